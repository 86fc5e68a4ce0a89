package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/cli/chart"
	"github.com/evenly/evenly/internal/cli/output"
	"github.com/evenly/evenly/internal/cli/progress"
)

// plotPath is the file of --plot, whose extension is its format.
type plotPath string

func (p plotPath) format() string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(string(p)), "."))
}

func (p plotPath) Validate() error {
	if !slices.Contains(chart.Formats(), p.format()) {
		return fmt.Errorf("expected a name with the extension %s, but got %q", series(chart.Formats(), "or"), p)
	}
	return nil
}

// open opens the file before the work begins, so that a bad path costs none. Without --plot, draw does nothing.
func (p plotPath) open(s *session) (draw func(build func() *chart.Chart) error, err error) {
	var sink output.Sink
	if p != "" {
		sink, err = s.open(string(p), output.Lines)
	}
	return func(build func() *chart.Chart) error {
		if sink == nil {
			return nil
		}
		s.bar.Set("plotting", progress.Unknown)
		return build().Write(sink, p.format())
	}, err
}

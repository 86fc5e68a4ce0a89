package cli

import (
	"github.com/evenly/evenly/internal/cli/output"
	"github.com/evenly/evenly/internal/cli/report"
)

type analyzeCommand struct {
	Format string `group:"own" enum:"text,json" default:"text" placeholder:"FORMAT" help:"One of ${enum}. Default: text."`
	problemFlags
}

func (*analyzeCommand) Help() string {
	return `It names the engine for each independent part and, for a hard part, the constraints most to blame and what would help. Example:

	evenly analyze examples/petersen.col --colors 3`
}

func (c *analyzeCommand) Validate() error { return checkDistinct([]string{c.File}, c.Output) }

func (c *analyzeCommand) run(s *session) error {
	sink, err := s.open(c.Output, output.Lines)
	if err != nil {
		return err
	}
	problem, err := c.read(s, false)
	if err != nil {
		return err
	}
	prepared, err := c.prepare(s, problem)
	if err != nil {
		return err
	}
	analysis, err := prepared.Analyze(s.ctx)
	if err != nil {
		return err
	}
	if err := c.writeReport(sink, c.Format, report.Analysis{Analysis: analysis}.Write); err != nil {
		return err
	}
	return s.finish("analyzed " + report.Plural(analysis.NumParts, "part"))
}

package encode

import (
	"errors"
	"testing"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/meter"
)

// Running out of memory ends a request for samples, while a limit lets the other engines and proposals go on.
func TestMemoryIsBlamedOnlyWhereMoreWouldHelp(t *testing.T) {
	for width, wouldHelp := range map[int]bool{20: true, 24: false, 40: false} {
		p, vars := new(csp.Problem), make([]int32, width)
		for i := range vars {
			vars[i] = p.AddBooleans(1)
		}
		if err := p.AddUser(vars, &kinds.UserRule{Name: "wide", Holds: func(values []int) bool { return values[0] != values[1] }}); err != nil {
			t.Fatal(err)
		}
		err := func() (err error) {
			defer abort.Recover(&err)
			Diagrams{}.Of(p, 0, meter.New(t.Context(), 0, 1<<20))
			return nil
		}()
		if errors.Is(err, engine.ErrMemory) != wouldHelp || errors.As(err, new(*limit.Error)) == wouldHelp {
			t.Errorf("a rule on %d variables: %v", width, err)
		}
	}
}

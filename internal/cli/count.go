package cli

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/bignum"
	"github.com/evenly/evenly/internal/cli/output"
	"github.com/evenly/evenly/internal/cli/report"
)

type countCommand struct {
	Epsilon tolerance `group:"own" default:"0.1" placeholder:"E" help:"An estimate is within a factor 1+E of the truth. Giving it also says not to wait for an exact count. Default: 0.1."`
	Delta   fraction  `group:"own" default:"0.05" placeholder:"D" help:"The chance that an estimate misses that factor. Default: 0.05."`
	Format  string    `group:"own" enum:"text,json,competition" default:"text" placeholder:"FORMAT" help:"One of ${enum}. Default: text."`
	problemFlags

	// concluded is set by whichever comes first, the answer or giving up, so that only one of them is written.
	concluded atomic.Bool
}

func (*countCommand) Help() string {
	return `The count is exact where that is cheap, and otherwise an estimate with an interval. Examples:

	evenly count examples/car.cnf
	evenly count examples/petersen.col --colors 3 --given 1=2 --format json`
}

func (c *countCommand) Validate() error { return checkDistinct([]string{c.File}, c.Output) }

func (c *countCommand) run(s *session) error {
	sink, err := s.open(c.Output, output.Lines)
	if err != nil {
		return err
	}
	problem, err := c.read(s, true)
	if err != nil {
		return err
	}
	result := report.Count{Weighted: problem.Weighted(), Projected: problem.Projected(), Estimation: estimation(s, c.Epsilon, c.Delta)}
	prepared, err := c.prepare(s, problem)
	if err != nil {
		return err
	}
	result.Count, err = prepared.Count(s.ctx, evenly.CountOptions{Seed: s.seed, Epsilon: s.epsilonIfGiven(c.Epsilon), Delta: result.Delta})
	if err != nil {
		return err
	}
	if !c.concluded.CompareAndSwap(false, true) {
		return context.Canceled
	}
	if err := result.Write(sink, c.Format); err != nil {
		return err
	}
	switch {
	case result.Reason != "":
		reason, core, listed := strings.Cut(result.Reason, "\n")
		if listed && !s.Quiet {
			s.warn(core)
		}
		return s.finish("exact count: "+reason, enginesClause(result.Engines))
	case c.Format == "text" && result.Rounded():
		return s.finish("exact count, rounded here to 17 digits (--format json has the fraction)", enginesClause(result.Engines))
	case result.Exact != nil:
		return s.finish("exact count", enginesClause(result.Engines))
	}
	low, high := result.Interval()
	if result.Certain {
		return s.finish(fmt.Sprintf("certain to lie between %s and %s (%s)", low, high, bignum.Log10Bracket(result.Log10Low, result.Log10High)), enginesClause(result.Engines))
	}
	return s.finish(fmt.Sprintf("estimate, between %s and %s %s", low, high, result.Confidence()), enginesClause(result.Engines), s.seedClause())
}

// giveUp tells a competition's harness that there is no answer. A file named by -o stays as it was.
func (c *countCommand) giveUp() {
	if c.Format == "competition" && c.concluded.CompareAndSwap(false, true) {
		fmt.Print(report.Unknown)
	}
}

func estimation(s *session, epsilon tolerance, delta fraction) report.Estimation {
	return report.Estimation{Epsilon: float64(epsilon), Delta: float64(delta), Seed: s.seed}
}

// epsilonIfGiven is 0 for the default, which tells the library to wait for an exact answer.
func (f *runFlags) epsilonIfGiven(epsilon tolerance) float64 {
	if !f.gaveEpsilon {
		return 0
	}
	return float64(epsilon)
}

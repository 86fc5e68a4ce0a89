package cli

import (
	"fmt"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/cli/chart"
	"github.com/evenly/evenly/internal/cli/output"
	"github.com/evenly/evenly/internal/cli/report"
)

type marginalsCommand struct {
	Only    list      `group:"own" placeholder:"VARS" help:"Only these variables, such as 1-10,Radio."`
	Epsilon tolerance `group:"own" default:"0.02" placeholder:"E" help:"Each estimate is within a factor 1+E of the truth. Giving it also says not to wait for exact values. Default: 0.02."`
	Delta   fraction  `group:"own" default:"0.05" placeholder:"D" help:"The chance that any one estimate misses that factor. Default: 0.05."`
	Format  string    `group:"own" enum:"table,csv,json" default:"table" placeholder:"FORMAT" help:"One of ${enum}. Default: table."`
	Plot    plotPath  `group:"own" placeholder:"FILE" help:"Also draw the probabilities, as .svg, .png or .pdf."`
	problemFlags
}

func (*marginalsCommand) Help() string {
	return `A value's probability is the share of the solutions, or of their weight, in which it occurs. Examples:

	evenly marginals examples/car.cnf --plot car.svg
	evenly marginals examples/car.cnf --given=-Electric --only TowBar,Sunroof --format csv`
}

func (c *marginalsCommand) Validate() error {
	return checkDistinct([]string{c.File}, c.Output, string(c.Plot))
}

func (c *marginalsCommand) run(s *session) error {
	sink, err := s.open(c.Output, output.Lines)
	if err != nil {
		return err
	}
	draw, err := c.Plot.open(s)
	if err != nil {
		return err
	}
	problem, err := c.read(s, false)
	if err != nil {
		return err
	}
	only, err := parseVars("--only", problem, c.Only)
	if err != nil {
		return err
	}
	prepared, err := c.prepare(s, problem)
	if err != nil {
		return err
	}
	result := report.Marginals{Estimation: estimation(s, c.Epsilon, c.Delta)}
	result.Marginals, err = prepared.Marginals(s.ctx, evenly.MarginalOptions{Seed: s.seed, Epsilon: s.epsilonIfGiven(c.Epsilon), Delta: result.Delta, Only: only})
	if err != nil {
		return c.adviseOnHidden(err)
	}
	if err := draw(func() *chart.Chart { return chart.Marginals(result.Marginals) }); err != nil {
		return err
	}
	if err := result.Write(sink, c.Format); err != nil {
		return err
	}
	if result.Unsettled > 0 {
		s.warn(fmt.Sprintf("evenly: warning: too rare to estimate within a factor %g: %s; the intervals still hold",
			1+result.Epsilon, report.Plural(result.Unsettled, "value")))
	}
	subject := "marginals of " + report.Plural(len(result.Variables), "variable")
	if result.Exact {
		return s.finish("exact "+subject, enginesClause(result.Engines))
	}
	if result.Certain {
		return s.finish(subject+", each certain to lie between its low and high", enginesClause(result.Engines))
	}
	return s.finish(fmt.Sprintf("estimated %s, each within a factor %g %s", subject, 1+result.Epsilon, result.Confidence()),
		enginesClause(result.Engines), s.seedClause())
}

package cli

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/cli/report"
)

type sampleCommand struct {
	Samples int `group:"own" short:"n" default:"1" placeholder:"N" help:"How many samples to draw. Default: 1."`
	formatFlag
	Only     list  `group:"own" placeholder:"VARS" help:"Print only these variables of each solution, such as 1-10,Radio."`
	Distinct bool  `group:"own" help:"Skip repeats: sample without replacement. If there are fewer solutions than -n, give them all."`
	Shard    shard `group:"own" placeholder:"I/N" help:"Draw only the I-th of N stretches of the samples, counting from 0. Needs --seed."`
	problemFlags
}

func (*sampleCommand) Help() string {
	return `Samples are independent, so they can repeat, unless --distinct is given. Examples:

	evenly sample examples/car.cnf -n 5 --seed 1
	evenly sample examples/car.cnf -n 1000 --given Electric --format csv -o cars.csv
	evenly sample examples/car.cnf -n 20 --distinct
	evenly sample examples/petersen.col --colors 3 -n 100 --seed 1 --shard 0/4`
}

func (c *sampleCommand) Validate() error {
	if c.Shard.of > 0 && c.Distinct {
		return errors.New("--distinct cannot be used with --shard, since a shard does not know the others' samples")
	}
	if c.Shard.of > 0 && c.Seed == nil {
		return errors.New("--shard needs --seed, the same one for every shard")
	}
	return checkDistinct([]string{c.File}, c.Output)
}

func (c *sampleCommand) run(s *session) error {
	problem, err := c.read(s, false)
	if err != nil {
		return err
	}
	options := evenly.SampleOptions{Seed: s.seed, Format: c.format(), OmitHeader: c.Shard.index > 0}
	options.First, options.Count = c.Shard.stretch(c.Samples)
	options.First += c.request.First
	if options.Only, err = parseVars("--only", problem, c.Only); err != nil {
		return err
	}
	sink, err := s.open(c.Output, recordSize(problem, options.Format, options.Only))
	if err != nil {
		return err
	}
	weighted := problem.Weighted()
	prepared, err := c.prepare(s, problem)
	if err != nil {
		return err
	}
	drawn, err := c.draw(s, prepared, sink, options)
	if err != nil {
		return c.adviseOnHidden(err)
	}
	guarantee, err := prepared.Guarantee(s.ctx)
	if err != nil {
		return err
	}
	return s.finish(drawn+", "+lawClause(guarantee, weighted), enginesClause(guarantee.Engines), s.seedClause())
}

// draw writes the samples, and says in words how many they are.
func (c *sampleCommand) draw(s *session, prepared *evenly.Prepared, sink io.Writer, options evenly.SampleOptions) (string, error) {
	if !c.Distinct {
		drawn := report.Plural(options.Count, "sample")
		if c.Shard.of > 0 {
			drawn += fmt.Sprintf(" (shard %d/%d)", c.Shard.index, c.Shard.of)
		}
		return drawn, prepared.WriteSamples(s.ctx, sink, options)
	}
	written, err := prepared.WriteDistinct(s.ctx, sink, options)
	if err == nil && written < options.Count && options.Count < math.MaxInt { // which asks for all
		s.warn(fmt.Sprintf("evenly: warning: the problem has only %s, fewer than the %s asked for: all are given",
			countRows(written, c.Only), report.Grouped(options.Count)))
	}
	return report.Plural(written, "distinct sample"), err
}

func lawClause(guarantee evenly.Guarantee, weighted bool) string {
	switch {
	case guarantee.TotalVariation > 0:
		return fmt.Sprintf("within %g in total variation", guarantee.TotalVariation)
	case weighted:
		return "exactly weighted"
	}
	return "exactly uniform"
}

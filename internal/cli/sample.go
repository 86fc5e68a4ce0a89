package cli

import (
	"errors"
	"fmt"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/cli/output"
	"github.com/evenly/evenly/internal/cli/report"
)

type sampleCommand struct {
	Samples int    `group:"own" short:"n" default:"1" placeholder:"N" help:"How many samples to draw. Default: 1."`
	Format  string `group:"own" enum:"auto,dimacs,csv,jsonl,bits" default:"auto" placeholder:"FORMAT" help:"One of ${enum}. Default: dimacs if every variable is Boolean, otherwise csv."`
	Only    list   `group:"own" placeholder:"VARS" help:"Print only these variables of each solution, such as 1-10,Radio."`
	Shard   shard  `group:"own" placeholder:"I/N" help:"Draw only the I-th of N stretches of the samples, counting from 0. Needs --seed."`
	problemFlags
}

func (*sampleCommand) Help() string {
	return `Samples are independent, so they can repeat. Examples:

	evenly sample examples/car.cnf -n 5 --seed 1
	evenly sample examples/car.cnf -n 1000 --given Electric --format csv -o cars.csv
	evenly sample examples/petersen.col --colors 3 -n 100 --seed 1 --shard 0/4`
}

func (c *sampleCommand) Validate() error {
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
	options := evenly.SampleOptions{Seed: s.seed, OmitHeader: c.Shard.index > 0}
	options.First, options.Count = c.Shard.stretch(c.Samples)
	if c.Format != "auto" {
		options.Format = evenly.Format(c.Format)
	}
	if options.Only, err = parseVars("--only", problem, c.Only); err != nil {
		return err
	}
	sink, err := s.open(c.Output, recordSize(problem, options))
	if err != nil {
		return err
	}
	weighted := problem.Weighted()
	prepared, err := c.prepare(s, problem)
	if err != nil {
		return err
	}
	if err := prepared.WriteSamples(s.ctx, sink, options); err != nil {
		return c.adviseOnHidden(err)
	}
	guarantee, err := prepared.Guarantee(s.ctx)
	if err != nil {
		return err
	}
	drawn := report.Plural(options.Count, "sample")
	if c.Shard.of > 0 {
		drawn += fmt.Sprintf(" (shard %d/%d)", c.Shard.index, c.Shard.of)
	}
	return s.finish(drawn+", "+lawClause(guarantee, weighted), enginesClause(guarantee.Engines), s.seedClause())
}

// recordSize says where the output may be cut without cutting a sample.
func recordSize(problem *evenly.Problem, options evenly.SampleOptions) int {
	if options.Format != evenly.Bits {
		return output.Lines
	}
	if options.Only == nil {
		return (len(problem.Vars()) + 7) / 8
	}
	distinct := make(map[evenly.Var]bool, len(options.Only))
	for _, v := range options.Only {
		distinct[v] = true
	}
	return (len(distinct) + 7) / 8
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

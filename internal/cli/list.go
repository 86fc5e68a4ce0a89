package cli

import (
	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/cli/progress"
)

type listCommand struct {
	Limit *int `group:"own" short:"n" placeholder:"N" help:"Stop after this many solutions. Default: list them all."`
	formatFlag
	Only list `group:"own" placeholder:"VARS" help:"List only these variables, and each assignment of them once, such as 1-10,Radio."`
	problemFlags
}

func (*listCommand) Help() string {
	return `The order is fixed, and favours some solutions: for a fair selection use sample --distinct. Examples:

	evenly list examples/car.cnf --given Electric --format csv
	evenly list examples/petersen.col --colors 3 -n 10`
}

func (c *listCommand) Validate() error { return checkDistinct([]string{c.File}, c.Output) }

func (c *listCommand) run(s *session) error {
	problem, err := c.read(s, false)
	if err != nil {
		return err
	}
	options := evenly.ListOptions{Format: c.format()}
	if options.Only, err = parseVars("--only", problem, c.Only); err != nil {
		return err
	}
	sink, err := s.open(c.Output, recordSize(problem, options.Format, options.Only))
	if err != nil {
		return err
	}
	if c.Limit != nil {
		if options.Limit = *c.Limit; options.Limit == 0 {
			return s.finish("listed nothing")
		}
	}
	prepared, err := c.prepare(s, problem)
	if err != nil {
		return err
	}
	s.bar.Set("listing", progress.Unknown)
	written, err := prepared.WriteList(s.ctx, sink, options)
	switch {
	case err != nil:
		return c.adviseOnHidden(err)
	case written == options.Limit:
		return s.finish("listed " + countRows(written, c.Only) + " and stopped at -n")
	}
	return s.finish("listed " + countRows(written, c.Only) + ", and there are no more")
}

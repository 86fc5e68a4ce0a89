package cli

import (
	"errors"

	"github.com/evenly/evenly/internal/cli/output"
	"github.com/evenly/evenly/internal/cli/progress"
	"github.com/evenly/evenly/internal/generate"
)

type generateCommand struct {
	KSAT       ksatCommand       `cmd:"" name:"ksat" help:"Random k-SAT, as DIMACS CNF."`
	Robust     robustCommand     `cmd:"" help:"Random robust SAT, which needs several true literals in each constraint, as KNF."`
	Hypergraph hypergraphCommand `cmd:"" help:"A random regular hypergraph to colour, as hMETIS."`
	Windows    windowsCommand    `cmd:"" help:"Bit strings with enough ones in every sliding window, as CNF or KNF."`
	Hardcore   hardcoreCommand   `cmd:"" help:"A formula that looks sparse enough for the repair engine and is not, as DIMACS CNF."`
}

func (*generateCommand) Help() string {
	return `Example:

	evenly generate ksat -n 1000 -k 10 -d 10 --seed 1 -o sparse.cnf`
}

// shapeFlags give the size of a generated problem.
type shapeFlags struct {
	Vars  int `group:"own" short:"n" required:"" placeholder:"N" help:"The number of variables."`
	Width int `group:"own" short:"k" required:"" placeholder:"K" help:"The number of variables in each constraint."`
}

type ksatCommand struct {
	shapeFlags
	Degree  *int `group:"own" short:"d" placeholder:"D" help:"Put each variable in D constraints."`
	Clauses *int `group:"own" short:"m" placeholder:"M" help:"Instead of --degree, draw M constraints independently."`
	runFlags
}

func (*ksatCommand) Help() string {
	return `Examples:

	evenly generate ksat -n 1000 -k 10 -d 10 --seed 1 -o sparse.cnf
	evenly generate ksat -n 20 -k 3 -m 60 --seed 1`
}

func (c *ksatCommand) run(s *session) error { return c.write(s, 1) }

func (c *ksatCommand) write(s *session, atLeast int) error {
	switch {
	case (c.Degree == nil) == (c.Clauses == nil):
		return usageError{errors.New("expected either --degree or --clauses")}
	case c.Degree == nil:
		return writeProblem(s, generate.Uniform{Vars: c.Vars, Width: c.Width, Clauses: *c.Clauses, AtLeast: atLeast, Seed: s.seed}, s.seedClause())
	}
	return writeProblem(s, generate.Regular{Vars: c.Vars, Width: c.Width, Degree: *c.Degree, AtLeast: atLeast, Seed: s.seed}, s.seedClause())
}

type robustCommand struct {
	AtLeast int `group:"own" short:"t" required:"" placeholder:"T" help:"How many literals of each constraint must be true."`
	ksatCommand
}

func (*robustCommand) Help() string {
	return `Example:

	evenly generate robust -n 1000 -t 4 -k 20 -d 8 --seed 1 -o robust.knf`
}

func (c *robustCommand) run(s *session) error { return c.write(s, c.AtLeast) }

type hypergraphCommand struct {
	shapeFlags
	Degree int `group:"own" short:"d" required:"" placeholder:"D" help:"Put each vertex in D hyperedges."`
	runFlags
}

func (*hypergraphCommand) Help() string {
	return `The variables are vertices and the constraints hyperedges. Example:

	evenly generate hypergraph -n 1000 -k 6 -d 4 --seed 1 -o random.hgr
	evenly sample random.hgr --colors 5 --only 1-10`
}

func (c *hypergraphCommand) run(s *session) error {
	return writeProblem(s, generate.Hypergraph{Vertices: c.Vars, Width: c.Width, Degree: c.Degree, Seed: s.seed}, s.seedClause())
}

type windowsCommand struct {
	shapeFlags
	AtLeast int  `group:"own" short:"t" default:"1" placeholder:"T" help:"How many ones each window needs. Default: 1."`
	Cyclic  bool `group:"own" help:"Let windows wrap around the end."`
	runFlags
}

func (*windowsCommand) Help() string {
	return `Example, for rings of 1,000 bits without 7 zeros in a row:

	evenly generate windows -n 1000 -k 7 --cyclic -o rings.cnf`
}

func (c *windowsCommand) run(s *session) error {
	return writeProblem(s, generate.Windows{Vars: c.Vars, Width: c.Width, AtLeast: c.AtLeast, Cyclic: c.Cyclic})
}

type hardcoreCommand struct {
	Blocks int `group:"own" required:"" placeholder:"B" help:"The number of blocks."`
	runFlags
}

func (*hardcoreCommand) Help() string {
	return `Blocks of 4 variables are joined in pairs by clauses of 8 positive literals, each block in 24 clauses. Example:

	evenly generate hardcore --blocks 500 --seed 1 -o hard.cnf`
}

func (c *hardcoreCommand) run(s *session) error {
	return writeProblem(s, generate.HardCore{Blocks: c.Blocks, Seed: s.seed}, s.seedClause())
}

func writeProblem(s *session, spec generate.Spec, clauses ...string) error {
	if err := generate.Check(spec); err != nil {
		return usageError{err}
	}
	sink, err := s.open(s.Output, output.Lines)
	if err != nil {
		return err
	}
	s.bar.Set("generating", progress.Unknown)
	if err := generate.Write(s.ctx, sink, spec); err != nil {
		return err
	}
	return s.finish(append([]string{"generated a problem"}, clauses...)...)
}

package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/cli/report"
	"github.com/evenly/evenly/internal/format/flatzinc"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/minizinc"
)

type minizincCommand struct {
	Install installCommand `cmd:"" help:"Register this program with MiniZinc."`
	Solve   solveCommand   `cmd:"" help:"Answer a FlatZinc file in MiniZinc's own form. MiniZinc runs this."`
}

func (*minizincCommand) Help() string {
	return `Once it is installed, "minizinc --solver evenly -n 100 --non-unique model.mzn" prints fair samples. Example:

	evenly minizinc install --directory solvers`
}

type installCommand struct {
	Directory string `placeholder:"DIR" help:"Write here, to a directory in MZN_SOLVER_PATH. Default: where MiniZinc looks for this user's solvers."`
}

func (*installCommand) Help() string {
	return `Writes a solver configuration and a library. Run it again after moving or upgrading evenly. Example:

	evenly minizinc install --directory solvers`
}

func (c *installCommand) install(stderr io.Writer) error {
	program, err := os.Executable()
	if err == nil && c.Directory == "" {
		c.Directory, err = minizinc.UserDirectory()
	}
	if err != nil {
		return err
	}
	path, err := minizinc.Install(c.Directory, strings.Fields(versionLine())[1], program, "minizinc", "solve")
	if err == nil {
		say(stderr, "evenly: wrote "+path+"\nTry: minizinc --solver evenly -n 10 --non-unique model.mzn")
	}
	return err
}

// solveCommand has the short flags that MiniZinc gives every solver.
type solveCommand struct {
	Solutions  *int    `group:"own" short:"n" placeholder:"N" help:"How many samples to draw; with --all, the most to list. Default: 1 sample."`
	Samples    *int    `group:"own" placeholder:"N" help:"Draw this many samples, whatever -n and --all say."`
	All        bool    `group:"own" short:"a" help:"List every solution once."`
	Distinct   bool    `group:"own" help:"Skip repeats: sample without replacement."`
	RandomSeed *uint64 `group:"own" short:"r" placeholder:"N" help:"The same as --seed."`
	Parallel   int     `group:"own" short:"p" placeholder:"N" help:"The same as --threads."`
	problemFlags
}

func (*solveCommand) Help() string {
	return `Example:

	evenly minizinc solve -n 3 -r 1 examples/minizinc/dice.fzn`
}

func (c *solveCommand) Validate() error {
	c.Seed, c.Threads, c.InputFormat = cmp.Or(c.RandomSeed, c.Seed), cmp.Or(c.Parallel, c.Threads), "fzn"
	if c.File == standardInput {
		return errors.New("expected a FlatZinc file, since standard input cannot be read twice")
	}
	if c.Samples != nil {
		c.All, c.Solutions = false, c.Samples
	} else if c.Solutions != nil && *c.Solutions == 0 { // which is how MiniZinc's solvers are asked for all
		c.All = true
	}
	return checkDistinct([]string{c.File}, c.Output)
}

func (c *solveCommand) run(s *session) error {
	problem, err := c.read(s, false)
	if err != nil {
		return err
	}
	layout, err := c.readLayout(s)
	if err != nil {
		return err
	}
	if layout.Optimizing && c.Solutions == nil && !c.All && !s.Quiet {
		s.warn("evenly: note: MiniZinc withholds -n from a model with an objective: for more than one sample, give --samples N")
	}
	sink, err := s.open(c.Output, 0)
	if err != nil {
		return err
	}
	summary, err := c.answer(s, problem, &solutionWriter{to: sink, layout: layout})
	if errors.Is(err, evenly.ErrNoSolution) { // an answer, which MiniZinc would take for a failure if the exit code said so
		summary = []string{err.Error()}
		_, err = io.WriteString(sink, "=====UNSATISFIABLE=====\n")
	}
	if err != nil {
		return err
	}
	return s.finish(summary...)
}

func (c *solveCommand) readLayout(s *session) (*flatzinc.Layout, error) {
	file, name, err := openInput(s, "reading", c.File)
	if err != nil {
		return nil, err
	}
	defer closeInput(file)
	src, err := input.Open(s.ctx, file, name)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	return flatzinc.ReadLayout(src)
}

// answer writes the solutions, and returns the clauses of the closing line.
func (c *solveCommand) answer(s *session, problem *evenly.Problem, w *solutionWriter) ([]string, error) {
	if err := w.lookUp(problem); err != nil {
		return nil, err
	}
	weighted := problem.Weighted()
	prepared, err := c.prepare(s, problem)
	if err != nil {
		return nil, err
	}
	if c.All {
		limit := *cmp.Or(c.Solutions, new(0))
		written, err := w.write(prepared.List(s.ctx, evenly.ListOptions{Limit: limit}))
		if err == nil && written != limit {
			err = w.sayComplete()
		}
		return []string{"listed " + report.Plural(written, "solution")}, err
	}
	draw, noun, wanted := prepared.Samples, "sample", *cmp.Or(c.Solutions, new(1))
	if c.Distinct {
		draw, noun = prepared.Distinct, "distinct sample"
	}
	written, err := w.write(draw(s.ctx, evenly.SampleOptions{Seed: s.seed, Count: wanted}))
	if err == nil && written < wanted {
		err = w.sayComplete()
	}
	if err != nil {
		return nil, err
	}
	guarantee, err := prepared.Guarantee(s.ctx)
	return []string{report.Plural(written, noun) + ", " + lawClause(guarantee, weighted), enginesClause(guarantee.Engines), s.seedClause()}, err
}

// solutionWriter prints solutions as FlatZinc's solvers do.
type solutionWriter struct {
	to     io.Writer
	layout *flatzinc.Layout
	vars   []evenly.Var // for each of the layout's names
}

func (w *solutionWriter) lookUp(problem *evenly.Problem) error {
	for _, name := range w.layout.Names {
		v, err := problem.Lookup(name)
		if err != nil {
			return err
		}
		w.vars = append(w.vars, v)
	}
	return nil
}

// write passes each solution on at once, so that MiniZinc has printed it if its time limit ends the run.
func (w *solutionWriter) write(solutions iter.Seq2[evenly.Sample, error]) (written int, _ error) {
	var text []byte
	for sample, err := range solutions {
		if err != nil {
			return written, err
		}
		text = w.layout.Append(text[:0], func(index int) int { return sample.Value(w.vars[index]) })
		if err := sample.Err(); err != nil {
			return written, fmt.Errorf("the model prints a variable that a flag hides: %w", err)
		}
		if _, err := w.to.Write(text); err != nil {
			return written, err
		}
		written++
	}
	return written, nil
}

// sayComplete is silent where there is an objective, since the mark would then say that the last solution is the best.
func (w *solutionWriter) sayComplete() (err error) {
	if !w.layout.Optimizing {
		_, err = io.WriteString(w.to, "==========\n")
	}
	return err
}

package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/cli/progress"
)

// problemFlags are the argument and flags of every command that reads a problem.
type problemFlags struct {
	File string `arg:"" help:"The problem: DIMACS CNF, KNF, OPB, XCSP3, FlatZinc, UVL, FeatureIDE XML, a DIMACS or METIS graph or an hMETIS hypergraph, compressed or not. - is standard input."`

	Given            list    `group:"problem" placeholder:"VALUES" help:"Keep only the solutions with these values, such as -3,7 or Radio,x[2]=5."`
	Weight           list    `group:"problem" placeholder:"VALUES:W" help:"Multiply the weight of these values by W, such as x=5:3, x=0..15:3 or, for true, 1-100:0.5."`
	Project          list    `group:"problem" placeholder:"VARS" help:"Count each assignment of these variables once, such as 1-10 or x[], in place of the file's projection."`
	Concrete         bool    `group:"problem" help:"In a feature model, project on the features that are not abstract."`
	IgnoreUnused     bool    `group:"problem" help:"Leave out the variables that the file puts in no constraint, as XCSP3 solvers do."`
	IgnoreProjection bool    `group:"problem" help:"Use all variables, whatever \"c ind\" or \"c p show\" lines say."`
	Colors           int     `group:"problem" aliases:"colours" placeholder:"Q" help:"Colour a graph or hypergraph with Q colours."`
	Robust           float64 `group:"problem" placeholder:"DELTA" help:"In each hyperedge of k vertices, fewer than (1-DELTA)k may share a colour; in each clause, DELTA*k literals must be true."`
	InputFormat      string  `group:"problem" enum:"auto,${formats}" default:"auto" placeholder:"FORMAT" help:"One of ${enum}. Default: told from the content."`

	Engine         string `group:"run" enum:"auto,repair,recursive,exact,couple,reject" default:"auto" placeholder:"NAME" help:"One of ${enum}. Default: chosen for each independent part."`
	PaperConstants bool   `group:"run" help:"Use the recursive engine with the constants of He, Wang and Yin's proof. Few problems meet its condition."`
	runFlags

	given   []evenly.Lit // found by read
	request request      // if the Python package is driving
}

// standardInput is the file name that stands for it.
const standardInput = "-"

// read reads the problem, shows the warnings about it, and hides what the flags leave out.
func (f *problemFlags) read(s *session, counting bool) (*evenly.Problem, error) {
	file, name, err := openInput(s, "reading", f.File)
	if err != nil {
		return nil, err
	}
	defer closeInput(file)
	options := evenly.ReadOptions{Name: name, IgnoreProjection: f.IgnoreProjection || f.Project != nil, Colors: f.Colors, Robust: f.Robust}
	if f.InputFormat != "auto" {
		options.Format = f.InputFormat
	}
	if f.File != standardInput {
		options.Directory = filepath.Dir(f.File)
	}
	problem, warnings, err := evenly.Read(s.ctx, file, options)
	if errors.Is(err, evenly.ErrUsage) {
		return nil, fmt.Errorf("%s: %w", f.suspectFlags(), err)
	}
	for _, warning := range warnings {
		moot := warning.CountOnly && !counting || warning.Unused && (f.IgnoreUnused || f.Project != nil)
		if !moot && (!warning.Note || !s.Quiet) {
			s.warn(located(warning))
		}
	}
	if err != nil {
		return nil, err
	}
	if f.given, err = parseLiterals("--given", problem, f.Given); err != nil { // first, so that x[] names hidden elements too
		return nil, err
	}
	requested, err := f.request.given(problem)
	if err != nil {
		return nil, err
	}
	f.given = append(f.given, requested...)
	if err := f.hide(s, problem); err != nil {
		return nil, err
	}
	return problem, f.weigh(problem)
}

// weigh applies --weight. It comes after hiding, since a hidden variable's weight would be lost without a word.
func (f *problemFlags) weigh(problem *evenly.Problem) error {
	weights, err := parseWeights(problem, f.Weight)
	if f.Weight == nil {
		weights, err = f.request.weights(problem)
	}
	for _, weight := range weights {
		if problem.MultiplyWeights(weight.factor, weight.lits...); problem.Err() != nil {
			return f.adviseOnHidden(fmt.Errorf("--weight: %w", problem.Err()))
		}
	}
	return err
}

// hide applies --project, --concrete and --ignore-unused.
func (f *problemFlags) hide(s *session, problem *evenly.Problem) error {
	if f.Project != nil {
		shown, err := parseVars("--project", problem, f.Project)
		if err != nil {
			return err
		}
		if problem.Project(shown...); problem.Weighted() && len(problem.Vars()) < problem.NumVars() && !s.Quiet {
			s.warn("evenly: note: only the weights of the variables in --project count")
		}
	}
	if f.Concrete {
		if problem.ProjectConcrete(); problem.Err() != nil {
			return fmt.Errorf("--concrete: %w", problem.Err())
		}
	}
	if f.IgnoreUnused {
		problem.IgnoreUnused()
	}
	return nil
}

// adviseOnHidden says which flags may have hidden a variable that was asked for.
func (f *problemFlags) adviseOnHidden(err error) error {
	switch {
	case !errors.Is(err, evenly.ErrHidden):
		return err
	case f.Concrete && f.Project != nil:
		return advise(err, "A feature is shown if it is in --project and, with --concrete, not abstract.")
	case f.Concrete:
		return advise(err, "With --concrete, abstract features are not shown.")
	case f.Project != nil && f.IgnoreUnused:
		return advise(err, "A variable is shown if it is in --project and, with --ignore-unused, in some constraint.")
	case f.Project != nil:
		return advise(err, "Only the variables in --project are shown.")
	case f.IgnoreUnused:
		return advise(err, "With --ignore-projection, and without --ignore-unused, every variable is shown.")
	}
	return advise(err, "With --ignore-projection every variable is shown.")
}

// suspectFlags names the flags that can be at fault when they do not fit a file.
func (f *problemFlags) suspectFlags() string {
	if f.Robust == 0 {
		return "--colors"
	}
	return "--colors or --robust"
}

// located says where a warning is and that it is one, as compilers do.
func located(warning evenly.Warning) string {
	kind := "warning: "
	if warning.Note {
		kind = "note: "
	}
	warning.Message = kind + warning.Message
	return warning.String()
}

// prepare applies the given values and the choice of engine.
func (f *problemFlags) prepare(s *session, problem *evenly.Problem) (*evenly.Prepared, error) {
	s.bar.Set("simplifying", progress.Unknown)
	return problem.Prepare(s.ctx, evenly.Options{
		Engine:         evenly.Engine(f.Engine),
		PaperConstants: f.PaperConstants,
		Given:          f.given,
		Threads:        s.Threads,
		Memory:         int64(s.Memory) / 4 * 3, // the rest is for the problem itself and for garbage
		Progress:       func(p evenly.Progress) { s.bar.Set(p.Stage, p.Fraction) },
	})
}

// openInput starts a stage that reads a file, and returns the file's name for messages.
func openInput(s *session, stage, path string) (file *os.File, name string, err error) {
	s.bar.Set(stage, progress.Unknown)
	file, name = os.Stdin, "standard input"
	if path != standardInput {
		if file, err = os.Open(path); err != nil {
			if inPath, ok := errors.AsType[*fs.PathError](err); ok {
				err = inPath.Err
			}
			return nil, "", &evenly.InputError{File: path, Err: err}
		}
		if info, err := file.Stat(); err == nil && info.IsDir() {
			closeInput(file)
			return nil, "", &evenly.InputError{File: path, Err: errors.New("this is a directory: expected a file")}
		}
		name = path
	}
	s.bar.Follow(stage, file)
	return file, name, nil
}

func closeInput(file io.Closer) { _ = file.Close() } // nothing was written, so nothing can be lost

// checkDistinct refuses to write over a file that the command reads, or to write twice to one file.
// An empty output is one that was not asked for.
func checkDistinct(inputs []string, outputs ...string) error {
	for _, path := range outputs {
		if path == "" || path == standardInput {
			continue
		}
		target, err := os.Stat(path)
		if err == nil && !target.Mode().IsRegular() {
			continue
		}
		for _, other := range inputs {
			info, _ := os.Stat(other)
			if other == standardInput {
				info, _ = os.Stdin.Stat()
			}
			if other == path || os.SameFile(target, info) {
				return usageErrorf("will not write to %s, which this command already reads or writes", path)
			}
		}
		inputs = append(inputs, path)
	}
	return nil
}

// enginesClause names the engines for the closing line.
func enginesClause(engines []evenly.Engine) string {
	names := make([]string, len(engines))
	for i, engine := range engines {
		names[i] = string(engine)
	}
	switch len(names) {
	case 0:
		return "no engine needed"
	case 1:
		return "engine " + names[0]
	}
	return "engines " + series(names, "and")
}

// Package format reads a problem in any supported format. Each format has a package below this one.
package format

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/dimacs"
	"github.com/evenly/evenly/internal/format/feature"
	"github.com/evenly/evenly/internal/format/featureide"
	"github.com/evenly/evenly/internal/format/flatzinc"
	"github.com/evenly/evenly/internal/format/graph"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/format/opb"
	"github.com/evenly/evenly/internal/format/uvl"
	"github.com/evenly/evenly/internal/format/xcsp3"
	"github.com/evenly/evenly/internal/limit"
)

// Options say what a file does not.
type Options struct {
	Format           string  // one of Names, or "" to tell it from the file
	Colors           int     // for graphs and hypergraphs, which need it
	Robust           float64 // the δ of δ-robust SAT or colouring; 0 for the plain problem
	IgnoreProjection bool
	Directory        string // where the files are that a UVL model imports; "" refuses imports
}

// OptionError says that an option is wrong, missing, or not for this kind of file.
type OptionError struct {
	Option string // as on the command line: "colors", "robust" or "input-format"
	Reason string
}

func (e *OptionError) Error() string { return e.Reason }

// File is a problem as it was read.
type File struct {
	Problem *csp.Problem
	Format  string // one of Names
	// Task is the model counting competition's name for the count: mc, wmc, pmc or pwmc.
	Task    string
	Notices []input.Notice
	// CountNotices matter to a count, and not to samples or marginals.
	CountNotices []input.Notice
	// UnusedNotices are about variables in no constraint.
	UnusedNotices []input.Notice
	// Features is nil unless the file is a feature model.
	Features *feature.Built
}

type reader struct {
	name            string
	aliases         []string // other names, and file extensions
	colored, robust bool     // which options it takes
	read            func(context.Context, *input.Source, Options, *File) error
}

func readers() []reader {
	return []reader{
		{name: "cnf", aliases: []string{"dimacs", "cnf+", "cnfp", "xcnf", "wcnf", "pcnf"}, robust: true, read: readDIMACS},
		{name: "knf", robust: true, read: readDIMACS},
		{name: "opb", aliases: []string{"pb"}, read: readOPB},
		{name: "col", aliases: []string{"graph", "clq"}, colored: true, robust: true, read: colored(graph.ReadCol)},
		{name: "hgr", aliases: []string{"hmetis"}, colored: true, robust: true, read: colored(graph.ReadHMETIS)},
		{name: "xcsp3", aliases: []string{"xml", "xcsp"}, read: readXCSP3},
		{name: "metis", colored: true, robust: true, read: colored(graph.ReadMETIS)},
		{name: "uvl", read: readUVL},
		{name: "featureide", read: readFeatureIDE},
		{name: "fzn", aliases: []string{"flatzinc"}, read: readFlatZinc},
	}
}

// Names lists the formats.
func Names() (names []string) {
	for _, r := range readers() {
		names = append(names, r.name)
	}
	return names
}

func readerOf(name string) (reader, bool) {
	for _, r := range readers() {
		if name = strings.ToLower(name); r.name == name || slices.Contains(r.aliases, name) {
			return r, true
		}
	}
	return reader{}, false
}

// Read reads a problem. The name is for messages, and tells the format where the content does not.
// The error is an *input.Error, an *OptionError, or the context's cause.
func Read(ctx context.Context, r io.Reader, name string, options Options) (*File, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	src, err := input.Open(ctx, r, name)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	if options.Format == "" {
		if options.Format, err = detect(src); err != nil {
			return nil, err
		}
	}
	chosen, known := readerOf(options.Format)
	if !known {
		return nil, src.ErrorAt(0, "the format %s is not supported", options.Format)
	}
	if err := options.checkFor(chosen); err != nil {
		return nil, err
	}
	file := &File{Format: chosen.name, Task: "mc"}
	if err := chosen.read(ctx, src, options, file); err != nil {
		return nil, err
	}
	file.Notices = src.Notices()
	slices.SortStableFunc(file.Notices, func(a, b input.Notice) int { return a.Line - b.Line })
	return file, nil
}

func (o Options) check() error {
	_, known := readerOf(o.Format)
	switch {
	case o.Format != "" && !known:
		return &OptionError{"input-format", fmt.Sprintf("unknown format %q: expected one of %s", o.Format, strings.Join(Names(), ", "))}
	case o.Colors < 0 || o.Colors > limit.DomainSize:
		return &OptionError{"colors", fmt.Sprintf("the number of colours is %d: expected 1 to the limit, %d", o.Colors, limit.DomainSize)}
	case !(o.Robust >= 0 && o.Robust <= 1):
		return &OptionError{"robust", fmt.Sprintf("the robustness is %g: expected a share from 0 to 1", o.Robust)}
	}
	return nil
}

func (o Options) checkFor(r reader) error {
	switch {
	case r.colored && o.Colors == 0:
		return &OptionError{"colors", fmt.Sprintf("the file is a graph (%s), which needs a number of colours", r.name)}
	case !r.colored && o.Colors > 0:
		return &OptionError{"colors", fmt.Sprintf("colours are for graphs and hypergraphs, but the file is %s", r.name)}
	case !r.robust && o.Robust > 0:
		return &OptionError{"robust", fmt.Sprintf("robustness is for clauses, graphs and hypergraphs, but the file is %s", r.name)}
	}
	return nil
}

func readDIMACS(_ context.Context, src *input.Source, options Options, file *File) error {
	formula, err := dimacs.Read(src, dimacs.Options{Robust: options.Robust, IgnoreProjection: options.IgnoreProjection})
	if err != nil {
		return err
	}
	*file = File{Problem: formula.Problem, Format: "cnf", Task: formula.Task, CountNotices: formula.CountNotices}
	if formula.KNF {
		file.Format = "knf"
	}
	return nil
}

func readOPB(_ context.Context, src *input.Source, options Options, file *File) error {
	formula, err := opb.Read(src, options.IgnoreProjection)
	if err == nil {
		file.Problem, file.Task = formula.Problem, formula.Task
	}
	return err
}

func readXCSP3(_ context.Context, src *input.Source, _ Options, file *File) (err error) {
	if file.Problem, file.UnusedNotices, err = xcsp3.Read(src); err == nil && xcsp3.Weighted(file.Problem) {
		file.Task = "wmc"
	}
	return err
}

func readUVL(ctx context.Context, src *input.Source, options Options, file *File) (err error) {
	if file.Features, err = uvl.Read(ctx, src, options.Directory); err == nil {
		file.Problem = file.Features.Problem
	}
	return err
}

func readFeatureIDE(_ context.Context, src *input.Source, _ Options, file *File) (err error) {
	if file.Features, err = featureide.Read(src); err == nil {
		file.Problem = file.Features.Problem
	}
	return err
}

func readFlatZinc(_ context.Context, src *input.Source, options Options, file *File) error {
	problem, projected, err := flatzinc.Read(src, options.IgnoreProjection)
	if file.Problem = problem; projected {
		file.Task = "pmc"
	}
	return err
}

func colored(read func(*input.Source, graph.Options) (*csp.Problem, error)) func(context.Context, *input.Source, Options, *File) error {
	return func(_ context.Context, src *input.Source, options Options, file *File) (err error) {
		file.Problem, err = read(src, graph.Options{Colors: options.Colors, Robust: options.Robust})
		return err
	}
}

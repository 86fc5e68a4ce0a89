package evenly

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/format"
	"github.com/evenly/evenly/internal/format/input"
)

// ReadOptions say what a file does not. Compression and text encoding are always told from the content.
type ReadOptions struct {
	// Name is the file's name in messages, and tells the format where the content does not. ReadFile sets it if it is empty.
	Name string
	// Format is one of [InputFormats], or "" to tell it from the file.
	Format string
	// IgnoreProjection shows every variable, whatever the file says.
	IgnoreProjection bool
	// Colors is the number of colours of a graph or hypergraph, which needs it. They are the values 1 to Colors.
	Colors int
	// Robust is the δ of δ-robust SAT or colouring, or 0 for the plain problem.
	Robust float64
	// Directory holds the files that a UVL model imports: nothing outside it is opened.
	// If it is empty, ReadFile sets it to the file's own, and Read refuses imports.
	Directory string
}

// InputFormats lists the formats that [Read] knows.
func InputFormats() []string { return format.Names() }

// Warning is something irregular or ignored in a file that was read all the same.
type Warning struct {
	File    string
	Line    int // from 1, or 0 if it is about the whole file
	Message string
	// Note says that something was ignored by design, such as an objective. Otherwise the file may not say what was meant.
	Note bool
	// CountOnly says that it matters to a count, but not to samples or marginals.
	CountOnly bool
	// Unused says that it is about variables in no constraint, which [Problem.IgnoreUnused] leaves out.
	Unused bool
}

// String is "file:line: message".
func (w Warning) String() string {
	return input.Notice{File: w.File, Line: w.Line, Text: w.Message}.String()
}

func newWarnings(notices []input.Notice, kind Warning) (warnings []Warning) {
	for _, n := range notices {
		kind.File, kind.Line, kind.Message, kind.Note = n.File, n.Line, n.Text, !n.Warning
		warnings = append(warnings, kind)
	}
	return warnings
}

// Read reads a problem, to which more may then be added. For bad input the error is an [*InputError].
func Read(ctx context.Context, r io.Reader, options ReadOptions) (*Problem, []Warning, error) {
	if r == nil {
		return nil, nil, usage("the reader is nil")
	}
	file, err := format.Read(ctx, r, options.Name, format.Options{
		Format: options.Format, Colors: options.Colors, Robust: options.Robust, IgnoreProjection: options.IgnoreProjection,
		Directory: options.Directory,
	})
	if err != nil {
		return nil, nil, public(err)
	}
	p := &Problem{csp: *file.Problem, projected: strings.HasPrefix(file.Task, "p"), weighted: strings.Contains(file.Task, "w")}
	if file.Features != nil {
		p.featureModel, p.abstract = true, file.Features.Abstract
	}
	return p, slices.Concat(
		newWarnings(file.Notices, Warning{}),
		newWarnings(file.CountNotices, Warning{CountOnly: true}),
		newWarnings(file.UnusedNotices, Warning{Unused: true}),
	), nil
}

// ReadFile is [Read] for a file.
func ReadFile(ctx context.Context, path string, options ReadOptions) (*Problem, []Warning, error) {
	if options.Name == "" {
		options.Name = path
	}
	if options.Directory == "" {
		options.Directory = filepath.Dir(path)
	}
	file, err := os.Open(path)
	if failure, failed := errors.AsType[*fs.PathError](err); failed {
		return nil, nil, &InputError{File: options.Name, Err: failure.Err}
	}
	defer func() { _ = file.Close() }() // it was only read
	return Read(ctx, file, options)
}

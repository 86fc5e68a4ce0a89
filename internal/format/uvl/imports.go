package uvl

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/format/feature"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// loader reads each file of a model once.
type loader struct {
	ctx       context.Context
	main      *input.Source
	directory string
	root      *os.Root                  // of the directory: not even a link leads out of it
	loaded    map[string]*feature.Model // by path
	size      int64
}

// file is one that is being read.
type file struct {
	*loader
	model    feature.Model
	path     string      // within the directory
	identity fs.FileInfo // nil for the main file, which may be a stream
	importer *file
}

// imported is a line under "imports".
type imported struct {
	line  int
	model *feature.Model
	used  bool
}

func (l *loader) close() {
	if l.root != nil {
		_ = l.root.Close() // it was only read
	}
}

// load reads the model that an import names: a.b is a/b.uvl, from the importing file's directory.
func (f *file) load(parts []string, line int) *feature.Model {
	if slices.ContainsFunc(parts, func(part string) bool { return strings.ContainsAny(part, `/\:`) || strings.Trim(part, ".") == "" }) {
		input.FailAt(line, "cannot import %s: expected a file beside this one or below it, with dots between directories", input.Quote(strings.Join(parts, ".")))
	}
	path := filepath.Join(filepath.Dir(f.path), filepath.Join(parts...)+".uvl")
	if f.directory == "" {
		input.FailAt(line, "cannot import %s: the model is not read from a file, so nothing is beside it", input.Quote(path))
	}
	if f.loaded[path] == nil {
		other := &file{loader: f.loader, path: path, importer: f}
		if err := other.read(); err != nil {
			if _, inOther := errors.AsType[*input.Error](err); inOther {
				abort.With(err)
			} else if failure, ok := errors.AsType[*fs.PathError](err); ok {
				err = failure.Err
			}
			input.FailAt(line, "cannot import %q: %w", other.name(), err)
		}
		f.loaded[path] = &other.model
	}
	return f.loaded[path]
}

func (f *file) name() string { return filepath.Join(f.directory, f.path) }

func (f *file) read() (err error) {
	if f.root == nil {
		if f.root, err = os.OpenRoot(f.directory); err != nil {
			return err
		}
	}
	if f.identity, err = f.root.Stat(f.path); err != nil {
		return err
	} else if !f.identity.Mode().IsRegular() { // opening a pipe would wait for ever
		return errors.New("it is not a regular file")
	}
	if err := f.checkChain(); err != nil {
		return err
	}
	opened, err := f.root.Open(f.path)
	if err != nil {
		return err
	}
	defer func() { _ = opened.Close() }() // it was only read
	src, err := input.Open(f.ctx, opened, f.name())
	if err != nil {
		return err
	}
	defer src.Close()
	return src.Locate(f.parse(src), 0)
}

// checkChain refuses a file that imports itself, by whatever way and under whatever name, and too many files.
func (f *file) checkChain() error {
	chain := []string{f.path}
	for outer := f.importer; outer.identity != nil; outer = outer.importer {
		if chain = append(chain, outer.path); os.SameFile(outer.identity, f.identity) {
			slices.Reverse(chain)
			return errors.New("the imports form a cycle: " + strings.Join(chain, " imports "))
		}
	}
	if err := limit.Check("levels of imports", int64(len(chain)), limit.ImportDepth); err != nil {
		return err
	}
	return limit.Check("imported files", int64(len(f.loaded)+len(chain)), limit.Imports)
}

// Package uvl reads the Universal Variability Language, as docs/feature-models.md describes it. Faults travel by abort.With.
package uvl

import (
	"bytes"
	"context"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/format/feature"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// Recognizes says that a file that starts so is UVL.
func Recognizes(head []byte) bool {
	first, second, err := firstTokens(string(head))
	if err != nil || first.kind == endOfLine { // Only UVL has such comments.
		head = bytes.TrimSpace(head)
		return bytes.HasPrefix(head, []byte("//")) || bytes.HasPrefix(head, []byte("/*"))
	}
	keyword := strings.ToLower(first.text)
	if keyword == "namespace" {
		return second.kind == word || second.kind == quoted
	}
	return second.kind == endOfLine && slices.Contains([]string{"include", "imports", "features"}, keyword)
}

func firstTokens(head string) (first, second token, err error) {
	defer abort.Recover(&err)
	l := lexer{rest: head}
	l.nextLine()
	first = l.advance()
	return first, l.token, nil
}

// Read reads a model. Its imports are in the directory or below it; with "" they are refused.
func Read(ctx context.Context, src *input.Source, directory string) (*feature.Built, error) {
	l := &loader{ctx: ctx, main: src, directory: directory, loaded: map[string]*feature.Model{}}
	defer l.close()
	main := &file{loader: l, path: "."}
	if err := src.Locate(main.parse(src), 0); err != nil {
		return nil, err
	}
	return feature.Build(src, &main.model)
}

func (f *file) parse(src *input.Source) (err error) {
	defer abort.Recover(&err)
	var content strings.Builder
	if _, err := io.Copy(&content, io.LimitReader(src, limit.ModelBytes+1-f.size)); err != nil {
		return err
	}
	f.grow(0, content.Len())
	f.model.File = src.Name()
	p := &parser{lexer: lexer{rest: content.String()}, file: f, imports: map[string]*imported{}}
	p.sections()
	for _, alias := range slices.Sorted(maps.Keys(p.imports)) {
		if from := p.imports[alias]; !from.used {
			f.main.NoteIn(src, from.line, "the import %s is ignored, since its root is not among the features", input.Quote(alias))
		}
	}
	return nil
}

// grow counts the memory that all files take.
func (l *loader) grow(line, bytes int) {
	l.size += int64(bytes)
	if err := limit.Check("bytes in a feature model", l.size, limit.ModelBytes); err != nil {
		input.FailAt(line, "%w", err)
	}
}

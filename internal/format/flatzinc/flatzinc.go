// Package flatzinc reads FlatZinc, the language that MiniZinc compiles its models to.
//
// The compiler names every subexpression with an introduced variable. The reader puts the expressions together again,
// so that package expr sees what the modeller wrote. An introduced variable that it cannot prove to be a function of
// the model's own is hidden. Faults travel by abort.With, and Read gives them their line.
package flatzinc

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// Recognizes says that a file begins as FlatZinc does, or as a MiniZinc model, which Read can then name.
func Recognizes(head []byte) bool {
	for head = bytes.TrimSpace(head); bytes.HasPrefix(head, []byte("%")); head = bytes.TrimSpace(head) {
		_, head, _ = bytes.Cut(head, []byte("\n"))
	}
	if len(head) == 0 || head[0] < 'a' || bytes.HasPrefix(head[1:], []byte(" ")) { // spares most files the pattern
		return false
	}
	return regexp.MustCompile(`^(predicate\s+\w+\s*\(|var\s*(bool\b|int\b|float\b|set\b|\{|-?\d[\w.+-]*\s*\.\.)|array\s*\[|set\s+of\s|` +
		`(int|bool|float)\s*:\s*\w+\s*[=;]|constraint\s+\w+_\w+\s*\(|solve\s*(satisfy|minimize|maximize|::)|include\s*")`).Match(head)
}

// Read reads a problem, and says whether it has hidden variables. With showAll it has none. An objective is ignored, with a note.
func Read(src *input.Source, showAll bool) (problem *csp.Problem, projected bool, err error) {
	m, err := parse(src)
	if err != nil {
		return nil, false, err
	}
	r := &reader{
		Compiler: expr.NewCompiler(new(csp.Problem), src.Interrupted), model: m, showAll: showAll,
		tables: map[string]*expr.Table{}, automata: map[string]*expr.Automaton{},
	}
	err = r.build()
	if err = src.Locate(err, r.line); err != nil {
		return nil, false, err
	}
	if m.objectiveLine > 0 {
		src.Note(m.objectiveLine, "the objective is ignored: every solution of the constraints counts")
	}
	if len(r.hidden) > 0 {
		src.Note(r.hidden[0].line, "introduced variables that the model's own may not fix are hidden, and do not multiply the solutions: %d, the first being %s",
			len(r.hidden), input.Quote(r.hidden[0].name))
	}
	return r.Problem, len(r.hidden) > 0, nil
}

// parse holds the file whole, since a variable's definition may stand after its uses.
func parse(src *input.Source) (*model, error) {
	text, err := io.ReadAll(io.LimitReader(src, limit.ModelBytes+1))
	if err == nil {
		err = src.Check("bytes in a FlatZinc file", int64(len(text)), limit.ModelBytes)
	}
	if err != nil {
		return nil, err
	}
	p := &parser{lexer: lexer{text: string(text), line: 1}, interrupted: src.Interrupted, names: map[string]argument{}}
	if err = p.file(); err == nil {
		return &p.model, nil
	}
	err = src.Locate(err, p.token.line)
	if strings.HasSuffix(strings.ToLower(src.Name()), ".mzn") && src.Interrupted() == nil {
		return nil, src.ErrorAt(0, "this is a MiniZinc model: expected FlatZinc, which \"minizinc --solver evenly -c\" makes of it")
	}
	return nil, err
}

// fail ends the reading with a fault in the present declaration or constraint.
func fail(format string, args ...any) { abort.With(fmt.Errorf(format, args...)) }

func check(err error) {
	if err != nil {
		abort.With(err)
	}
}

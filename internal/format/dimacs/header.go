package dimacs

import (
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/limit"
)

const headerForm = `the header "p cnf VARIABLES CLAUSES"`

type header struct {
	kind          string
	vars, clauses int
	line          int // 0 until there is a header
}

// weighted says that the header is the 2020 competition's for weights, unless it is MaxSAT's.
func (h header) weighted() bool { return h.kind == "wcnf" || h.kind == "pwcnf" }

func (p *parser) readHeader() (err error) {
	word := p.src.Word()
	h := header{kind: strings.ToLower(string(word)), line: p.src.Line()}
	if h.kind == "wcnf+" {
		return p.maxSAT(h.line)
	}
	if !slices.Contains([]string{"cnf", "cnf+", "knf", "xcnf", "pcnf", "wcnf", "pwcnf"}, h.kind) {
		return p.src.Unexpected(word, `"cnf" or "knf" after "p"`)
	}
	if h.vars, err = p.src.Size("variables", limit.Variables); err != nil {
		return err
	}
	if h.clauses, err = p.src.Size("clauses", limit.Constraints); err != nil {
		return err
	}
	if err := p.headerEnd(h); err != nil {
		return err
	}
	if first := p.header; first.line > 0 {
		if h.kind == first.kind && h.vars == first.vars && h.clauses == first.clauses {
			return nil
		}
		return p.src.Errorf(`this header disagrees with the one on line %d: expected "p %s %d %d"`,
			first.line, first.kind, first.vars, first.clauses)
	}
	p.header = h
	p.problem.AddBooleans(h.vars)
	return p.checkVariable(p.highest)
}

// headerEnd allows a third number, the size of the projection, and a comment.
func (p *parser) headerEnd(h header) error {
	if first := p.src.First(); first != '\n' && first != 'c' && first != 'C' {
		if h.kind == "wcnf" {
			return p.maxSAT(h.line)
		}
		if _, err := p.src.Size("shown variables", limit.Variables); err != nil {
			return err
		}
	}
	if word := p.src.Word(); word != nil && !is(word, "c") {
		return p.src.Unexpected(word, "the end of the header")
	}
	return nil
}

func (p *parser) checkVariable(m mention) error {
	switch {
	case p.header.line == 0 || m.variable > 1e18:
		return p.src.Check("variables", m.variable, limit.Variables)
	case m.variable <= int64(p.header.vars):
		return nil
	case p.header.weighted() && p.weights.Empty():
		return p.maxSAT(p.header.line) // The "variable" is a clause's weight.
	}
	return p.src.ErrorAt(m.line, "variable %d is above the header's count: expected at most %d", m.variable, p.header.vars)
}

func (p *parser) maxSAT(line int) error {
	return p.src.ErrorAt(line, `MaxSAT's "p wcnf", with weighted clauses, is not supported: expected "p cnf", or "w" lines that weigh literals`)
}

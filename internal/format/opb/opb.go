// Package opb reads pseudo-Boolean constraints in the OPB format.
package opb

import (
	"math"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
)

// Formula is a file's problem, and the model counting competition's name for its count: mc, wmc, pmc or pwmc.
type Formula struct {
	Problem *csp.Problem
	Task    string
}

// parser keeps the constraints until the end of the file, when it is known how the variables are numbered.
type parser struct {
	lexer
	header  header
	symbols symbols

	rows         []row
	lits         []csp.Lit // of symbols
	coefficients []int64
	pending      []number // the coefficients of the constraint being read
	factors      []csp.Lit
	hyphens      input.Tally // words such as "a-b"
	extensions
}

// Read reads a whole file.
func Read(src *input.Source, ignoreProjection bool) (*Formula, error) {
	p := &parser{}
	p.lexer = lexer{src: src, onComment: p.comment}
	err := p.advance()
	for err == nil && p.kind != endOfFile {
		err = p.statement()
	}
	if err == nil {
		err = p.readRemarks()
	}
	if err != nil {
		return nil, err
	}
	if p.header.line == 0 && len(p.rows) == 0 && p.symbols.count() == 0 {
		return nil, src.Errorf(`the file has no header and no constraint: expected one such as "+2 x1 -1 x2 >= 1 ;"`)
	}
	p.checkCount()
	if p.hyphens.Count > 0 {
		src.Warn(p.hyphens.FirstLine, `reading a "-" between two names as a minus sign, where VeriPB would take it for part of one name`)
	}
	return p.build(ignoreProjection)
}

// checkCount lets the header count the XOR lines or not, and an equivalence once or twice.
func (p *parser) checkCount() {
	equivalences := 0
	for _, r := range p.rows {
		if r.arrow == forward|backward {
			equivalences++
		}
	}
	if extra := p.header.constraints - len(p.rows); p.header.line > 0 && p.header.constraints >= 0 && extra != len(p.xors) && extra != equivalences {
		p.src.WarnOfCount(p.header.line, "constraints", p.header.constraints, len(p.rows))
	}
}

func (p *parser) statement() error {
	label := ""
	for p.kind == labelToken {
		label = strings.Trim(string(p.text), "@:")
		switch strings.ToLower(string(p.text)) {
		case "min:", "max:":
			return p.objective()
		case "preserved:":
			return p.preserved()
		case "soft:":
			return p.src.Errorf(`%s is not supported: expected a constraint, or the objective "min:"`, input.Quote(p.text))
		}
		if err := p.advance(); err != nil {
			return err
		}
	}
	if p.is('[') {
		return p.src.Errorf(`soft constraints (WBO) are not supported: expected a constraint without "[weight]"`)
	}
	r := row{line: p.src.Line(), label: label, band: band{least: math.MinInt64, most: math.MaxInt64}}
	p.pending = p.pending[:0]
	if p.kind == literalToken {
		if err := p.guardsOrTerm(&r); err != nil {
			return err
		}
	}
	if err := p.sum(); err != nil {
		return err
	}
	if err := p.bound(&r); err != nil {
		return err
	}
	r.end = len(p.lits)
	p.rows = append(p.rows, r)
	return p.semicolon()
}

// guardsOrTerm reads the literals that start a constraint: its guards if an arrow follows, and otherwise a term.
func (p *parser) guardsOrTerm(r *row) error {
	if err := p.readFactors(); err != nil {
		return err
	}
	switch string(p.text) {
	case "==>":
		r.arrow = forward
	case "<==":
		r.arrow = backward
	case "<==>":
		r.arrow = forward | backward
	default:
		return p.addTerm(number{small: 1})
	}
	if r.guarded = int32(len(p.factors)); r.guarded > 1 && r.arrow != forward {
		return p.src.Errorf("found %d literals before %s: expected one", r.guarded, input.Quote(p.text))
	}
	p.lits, p.coefficients = append(p.lits, p.factors...), append(p.coefficients, make([]int64, r.guarded)...)
	return p.advance()
}

// bound reads the relation and the number that end a constraint.
func (p *parser) bound(r *row) error {
	relation := string(p.text)
	if p.kind != relationToken || !slices.Contains([]string{">=", "<=", "=", "==", "!=", ">", "<", "≥", "≤", "≠"}, relation) {
		return p.unexpected(`a term, or ">=", "<=" or "="`)
	}
	if err := p.advance(); err != nil {
		return err
	}
	bound, found, err := p.signedNumber()
	if err != nil {
		return err
	} else if !found {
		return p.unexpected("a number after " + input.Quote(relation))
	}
	below, above, err := p.scale(bound)
	if err != nil {
		return p.src.ErrorAt(r.line, "%w", err)
	}
	switch relation {
	case ">=", "≥":
		r.least = above
	case ">":
		r.least = below + 1
	case "<=", "≤":
		r.most = below
	case "<":
		r.most = above - 1
	default:
		r.least, r.most, r.outside = above, below, relation == "!=" || relation == "≠"
	}
	return nil
}

// preserved reads VeriPB's form of a projection.
func (p *parser) preserved() error {
	p.showLine, p.factors = p.src.Line(), p.factors[:0]
	err := p.advance()
	if err == nil && p.kind == literalToken {
		err = p.readFactors()
	}
	if err != nil {
		return err
	}
	p.shown = append(p.shown, p.factors...)
	return p.semicolon()
}

// objective is skipped, but its variables are the problem's too.
func (p *parser) objective() error {
	p.src.Note(p.src.Line(), "ignoring the objective: it does not restrict the solutions")
	p.pending = p.pending[:0]
	lits, products := len(p.lits), len(p.symbols.products)
	if err := p.advance(); err != nil {
		return err
	}
	if err := p.sum(); err != nil {
		return err
	}
	p.lits = p.lits[:lits]
	p.symbols.forgetProducts(products)
	return p.semicolon()
}

func (p *parser) semicolon() error {
	if p.kind == endOfFile {
		p.src.Warn(p.src.Line(), `the last line has no final ";": it is used, but the file may be cut short`)
		return nil
	}
	if !p.is(';') {
		return p.unexpected(`";"`)
	}
	return p.advance()
}

// sum appends terms to lits and pending.
func (p *parser) sum() error {
	for p.kind == numberToken || p.kind == literalToken || p.is('+') || p.is('-') {
		coefficient, _, err := p.signedNumber()
		if err != nil {
			return err
		}
		if err := p.readFactors(); err != nil {
			return err
		}
		if err := p.addTerm(coefficient); err != nil {
			return err
		}
	}
	return nil
}

// addTerm adds a multiple of the product of the factors.
func (p *parser) addTerm(coefficient number) error {
	lit, err := p.symbols.product(p.factors)
	if err != nil {
		return p.src.Errorf("%w", err)
	}
	p.lits, p.pending = append(p.lits, lit), append(p.pending, coefficient)
	return p.src.CheckProblem(len(p.rows), len(p.lits))
}

// signedNumber reads a sign and a number, both optional. With no number, the value is 1 or -1.
func (p *parser) signedNumber() (value number, found bool, err error) {
	value, negative := number{small: 1}, p.is('-')
	if negative || p.is('+') {
		if err := p.advance(); err != nil {
			return value, false, err
		}
	}
	if found = p.kind == numberToken; found {
		if value, err = parseNumber(p.text); err != nil {
			return value, false, p.src.Errorf("%w", err)
		}
		err = p.advance()
	}
	if negative {
		value = value.negated()
	}
	return value, found, err
}

// readFactors reads one literal, or several in a row.
func (p *parser) readFactors() error {
	p.factors = p.factors[:0]
	for len(p.factors) == 0 || p.kind == literalToken || p.is('*') {
		if p.is('*') {
			if err := p.advance(); err != nil {
				return err
			}
		}
		if p.kind != literalToken {
			return p.unexpected(`a literal such as "x1" or "~x1"`)
		}
		lit, err := p.symbols.literal(p.text, p.src.Line())
		if err != nil {
			return p.src.Errorf("%w", err)
		}
		if p.factors = append(p.factors, lit); lit.Var() >= firstName && len(p.rest) > 1 && p.rest[0] == '-' && startsName(p.rest[1:]) {
			p.hyphens.Add(p.src.Line())
		}
		if err := p.src.CheckProblem(0, len(p.factors)); err != nil {
			return err
		}
		if err := p.advance(); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) unexpected(expected string) error {
	if p.kind == endOfFile {
		return p.src.Errorf("the file ends inside a constraint: expected %s", expected)
	}
	return p.src.Unexpected(p.text, expected)
}

package dimacs

import (
	"bytes"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/directive"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/format/weights"
)

type weighing struct {
	weights      *weights.Table
	firstW       int       // the first line that starts with w, or 0
	pairLines    []mention // each "c weights" line, and the last variable that it weighs
	countNotices []input.Notice
}

// weight reads "LITERAL WEIGHT", after "w" if short, otherwise after "c p weight".
func (p *parser) weight(word []byte, short bool) error {
	const expected = "the literal to weigh"
	number, err := p.literal(word, expected)
	if err != nil {
		return err
	}
	if number == 0 {
		return p.src.Unexpected(word, expected)
	}
	lit, line := litOf(number), p.src.Line()
	if short && p.firstW == 0 {
		p.firstW = line
	}
	if word = p.src.Word(); short && number > 0 && !p.header.weighted() && isMinusOne(word) { // Cachet's "no weights"
		word = []byte("1")
		if err := p.weights.Add(lit.Not(), word, line); err != nil {
			return err
		}
	}
	if err := p.weights.Add(lit, word, line); err != nil {
		return err
	}
	return p.lineEnd()
}

func litOf(number int32) csp.Lit {
	if number < 0 {
		return csp.Neg(-number - 1)
	}
	return csp.Pos(number - 1)
}

func isMinusOne(word []byte) bool {
	if len(word) == 0 || word[0] != '-' {
		return false
	}
	value, err := input.Rational(word)
	return err == nil && value.Cmp(big.NewRat(-1, 1)) == 0
}

// weightPairs reads what follows "c weights", as PySDD and miniC2D have it: the weights of 1, -1, 2, -2 and so on.
func (p *parser) weightPairs() error {
	rest, line := p.src.Rest(), p.src.Line()
	words := bytes.Fields(rest)
	if len(words) < 2 || slices.ContainsFunc(words, func(word []byte) bool { return !directive.IsOperand(string(word)) }) {
		if len(words) > 0 && directive.IsOperand(string(words[0])) {
			p.unknown.Add("weights"+string(rest), line)
		}
		return nil
	}
	if len(words)%2 == 1 && is(words[len(words)-1], "0") {
		words = words[:len(words)-1]
	}
	if len(words)%2 == 1 {
		return p.src.Errorf(`"c weights" has %d numbers: expected two for each variable`, len(words))
	}
	p.pairLines = append(p.pairLines, mention{int64(len(words) / 2), line})
	for i, word := range words {
		if err := p.weights.Add(csp.Pos(int32(i/2))|csp.Lit(i%2), word, line); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) finishWeights() error {
	for _, pairs := range p.pairLines {
		if pairs.variable != int64(p.header.vars) {
			return p.src.ErrorAt(pairs.line, `"c weights" has %d numbers: expected %d, two for each variable`, 2*pairs.variable, 2*p.header.vars)
		}
	}
	slices.Sort(p.determined)
	weighed, err := p.weights.Apply(p.problem, weights.Dialect{OtherIsOne: p.header.weighted(), Determined: p.determined})
	if p.firstW > 0 && !p.header.weighted() && weighed < p.numShown() {
		p.countNotices = append(p.countNotices, input.Notice{File: p.src.Name(), Line: p.firstW, Warning: true,
			Text: `both signs of a variable with no "w" line weigh 1 here, where Cachet would take 0.5`})
	}
	return err
}

func (p *parser) numShown() int {
	if !p.projected {
		return p.header.vars
	}
	slices.Sort(p.shown)
	p.shown = slices.Compact(p.shown)
	return len(p.shown)
}

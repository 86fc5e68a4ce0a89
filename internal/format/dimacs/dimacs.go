// Package dimacs reads DIMACS CNF, with the extensions of samplers and model counters, CNF+ and KNF.
package dimacs

import (
	"bytes"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/directive"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/format/weights"
)

// Options change what a file means.
type Options struct {
	Robust           float64 // if positive, this share of each clause's literals must be true
	IgnoreProjection bool
}

// Formula is a file's problem, and what else the file says.
type Formula struct {
	Problem *csp.Problem
	KNF     bool
	// Task is the model counting competition's name for the count: mc, wmc, pmc or pwmc.
	Task string
	// CountNotices matter to a count, and not to samples or marginals.
	CountNotices []input.Notice
}

type parser struct {
	src     *input.Source
	options Options
	problem *csp.Problem
	header  header
	// highest is the largest variable named before the header, which is checked when that comes.
	highest mention

	constraints
	batching
	projection
	weighing
	unknown        directive.Unknown
	task           task
	multiplierLine int
	names          []nameLine
}

type mention struct {
	variable int64
	line     int
}

// Read reads a whole file.
func Read(src *input.Source, options Options) (*Formula, error) {
	p := &parser{src: src, options: options, problem: &csp.Problem{}}
	p.weights = weights.New(src)
	for src.NextLine() {
		if err := p.line(); err != nil {
			return nil, err
		}
	}
	if err := src.Err(); err != nil {
		return nil, err
	}
	if p.header.line == 0 {
		return nil, src.Errorf("the file ends with no header: expected %s", headerForm)
	}
	if p.header.weighted() && p.weights.Empty() {
		return nil, p.maxSAT(p.header.line)
	}
	for _, finish := range []func() error{p.finishConstraints, p.finishProjection, p.finishWeights, p.finishNames} {
		if err := finish(); err != nil {
			return nil, err
		}
	}
	p.unknown.Warn(src)
	return &Formula{Problem: p.problem, KNF: p.header.kind == "knf", Task: p.finishTask(), CountNotices: p.countNotices}, nil
}

func (p *parser) line() error {
	first := p.src.First()
	switch {
	case first == '\n':
		return nil
	case (input.IsDigit(first) || first == '-') && p.plainLines():
		return nil
	case input.IsDigit(first) || first == '-' || first == '+' || p.header.line > 0 && startsBound([]byte{first}):
		return p.literals(nil)
	}
	word := p.src.Word()
	switch {
	case is(word, "c"):
		return p.comment(p.src.Word())
	case first == 'c' || first == 'C':
		if is(word, "cind") || is(word, "cp") { // CryptoMiniSat needs no blank after the c.
			return p.comment(word[1:])
		}
		p.remark(string(word))
		return nil
	case first == '%':
		return p.percent(word)
	case first == 'x' || first == 'X':
		return p.xor(word[min(1, len(word)):])
	case is(word, "p"):
		return p.readHeader()
	case is(word, "k"):
		return p.cardinality()
	case is(word, "w"):
		if word = p.src.Word(); bytes.Contains(word, []byte("*")) {
			return p.weightedSum(word)
		}
		return p.weight(word, true)
	case is(word, "vp"):
		return p.show(p.src.Word())
	case is(word, "h"):
		return p.maxSAT(p.src.Line())
	case p.header.line == 0:
		return p.src.Unexpected(word, headerForm)
	case is(word, "a") || is(word, "e"):
		return p.src.Errorf("quantifier lines (QDIMACS) are not supported: expected a clause")
	}
	return p.src.Unexpected(word, "a clause, or a line that starts with c, x, k or w")
}

// percent ends the input if it stands alone after the header, as in SATLIB. Otherwise it starts a comment.
func (p *parser) percent(word []byte) error {
	if len(word) > 1 || p.src.First() != '\n' || p.header.line == 0 {
		return nil
	}
	var ignored input.Tally
	for p.src.NextLine() { // Reading on also verifies a compressed file's checksum.
		if word := p.src.Word(); word != nil && !is(word, "0") && !is(word[:1], "c") {
			ignored.Add(p.src.Line())
		}
	}
	if ignored.Count > 0 {
		p.src.Warn(ignored.FirstLine, `the formula ends at the line "%%": ignoring %d more lines`, ignored.Count)
	}
	return nil
}

// literal parses a word as a literal or 0, and checks it against the header.
func (p *parser) literal(word []byte, expected string) (int32, error) {
	value, ok := input.Integer(word)
	if !ok || value == 0 && word[0] == '-' {
		return 0, p.src.Unexpected(word, expected)
	}
	variable := mention{max(value, -value), p.src.Line()}
	if p.header.line == 0 && variable.variable > p.highest.variable {
		p.highest = variable
	}
	return int32(value), p.checkVariable(variable)
}

func is(word []byte, keyword string) bool {
	return len(word) == len(keyword) && bytes.EqualFold(word, []byte(keyword))
}

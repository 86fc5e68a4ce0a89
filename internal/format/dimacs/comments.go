package dimacs

import (
	"bytes"
	"math/big"
	"strings"

	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/format/weights"
	"github.com/evenly/evenly/internal/limit"
)

// comment reads word and the rest of a line that starts with "c", where the extensions of the format hide.
func (p *parser) comment(word []byte) error {
	if len(word) > 0 && input.IsDigit(word[0]) {
		p.name(word)
		return nil
	}
	read := string(word)
	next := func(keyword string) bool {
		word = p.src.Word()
		read += " " + string(word)
		return is(word, keyword)
	}
	switch strings.ToLower(read) {
	case "ind":
		if first := p.src.First(); input.IsDigit(first) || first == '-' || first == '+' {
			return p.support()
		}
	case "weights":
		return p.weightPairs()
	case "p":
		switch {
		case next("show"):
			return p.show(p.src.Word())
		case is(word, "optshow"):
			var err error
			p.determined, err = p.variables(p.determined, p.src.Word())
			return err
		case is(word, "weight"):
			return p.weight(p.src.Word(), false)
		}
	case "t":
		if next("mc") || oneOf(string(word), "wmc", "pmc", "pwmc", "wpmc") {
			p.task = task{strings.ToLower(string(word)), p.src.Line()}
			return nil
		}
	case "must":
		if next("multiply") && next("by") {
			return p.multiplier(p.src.Word())
		}
	}
	p.remark(read)
	return nil
}

// remark passes over a comment, of which some words have been read.
func (p *parser) remark(read string) { p.unknown.Check(read+string(p.src.Rest()), p.src.Line()) }

type projection struct {
	shown      []int32
	determined []int32 // by the shown variables, as "c p optshow" promises
	showLine   int     // the last one, or 0
	projected  bool
}

func (p *parser) show(first []byte) (err error) {
	p.showLine = p.src.Line()
	p.shown, err = p.variables(p.shown, first)
	return err
}

// support reads what follows "c ind".
func (p *parser) support() error {
	before := len(p.shown)
	if err := p.show(p.src.Word()); err != nil {
		return err
	}
	p.problem.Support = append(p.problem.Support, p.shown[before:]...)
	return nil
}

// variables appends the variables listed by first and the rest of the line.
func (p *parser) variables(list []int32, first []byte) ([]int32, error) {
	const expected = `a variable or "0"`
	for word := first; word != nil && !is(word, "c"); word = p.src.Word() {
		number, err := p.literal(word, expected)
		switch {
		case err != nil:
			return nil, err
		case number < 0:
			return nil, p.src.Unexpected(word, expected)
		case len(list) > 2*limit.Variables:
			return nil, p.src.Check("shown variables", int64(len(list)), limit.Variables)
		case number > 0:
			list = append(list, number-1)
		}
	}
	return list, nil
}

func (p *parser) finishProjection() error {
	if p.projected = p.showLine > 0 && !p.options.IgnoreProjection; !p.projected {
		return nil
	}
	if len(p.shown) == 0 {
		p.src.Warn(p.showLine, "the projection shows no variable, so only whether there is a solution matters")
	}
	p.problem.Project(p.shown)
	return nil
}

// task is what a type line announces.
type task struct {
	name string
	line int
}

// finishTask names the task by the type line and by the lines that are there. Those win where the two disagree.
func (p *parser) finishTask() string {
	saysProjected, saysWeighted := strings.Contains(p.task.name, "p"), strings.Contains(p.task.name, "w")
	weighted := !p.weights.Empty()
	switch {
	case p.task.line == 0:
	case p.projected && !saysProjected:
		p.src.Warn(p.task.line, "the type is %s, but there is a projection: it is used", p.task.name)
	case saysProjected && p.showLine == 0 && !p.options.IgnoreProjection:
		p.src.Warn(p.task.line, "the type is %s, but there is no projection: all variables are shown", p.task.name)
	}
	if p.task.line > 0 && weighted && !saysWeighted {
		p.src.Warn(p.task.line, "the type is %s, but there are weights: they are used", p.task.name)
	}
	name := "mc"
	if weighted || saysWeighted {
		name = "w" + name
	}
	if p.projected || saysProjected && !p.options.IgnoreProjection {
		name = "p" + name
	}
	return name
}

// multiplier reads the factor that a preprocessor has taken out of the count.
func (p *parser) multiplier(word []byte) error {
	factor, err := p.factor(word)
	if err != nil {
		return err
	}
	if earlier := p.problem.Multiplier; earlier != nil && earlier.Cmp(factor) != 0 {
		return p.src.Errorf("this multiplier disagrees with the one on line %d: expected only one", p.multiplierLine)
	}
	p.problem.Multiplier, p.multiplierLine = factor, p.src.Line()
	return p.lineEnd()
}

func (p *parser) factor(word []byte) (*big.Rat, error) {
	power, isPower := bytes.CutPrefix(word, []byte("2**"))
	if !isPower {
		return weights.Parse(p.src, word, "multiplier", p.src.Line())
	}
	exponent, ok := input.Integer(power)
	if !ok || exponent < 0 {
		return nil, p.src.Unexpected(word, "a multiplier such as 1024 or 2**10")
	}
	if err := p.src.Check("powers of two in the multiplier", exponent, limit.Variables); err != nil {
		return nil, err
	}
	return new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(exponent))), nil
}

// lineEnd allows a final 0 and a comment.
func (p *parser) lineEnd() error {
	word := p.src.Word()
	if is(word, "0") {
		word = p.src.Word()
	}
	if word != nil && !is(word, "c") {
		return p.src.Unexpected(word, `"0" or the end of the line`)
	}
	return nil
}

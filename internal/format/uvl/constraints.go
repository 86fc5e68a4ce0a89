package uvl

import (
	"strings"

	"github.com/evenly/evenly/internal/format/feature"
	"github.com/evenly/evenly/internal/format/input"
)

// The levels at which operators bind, from the loosest. All group to the left.
const (
	levelIff = iota
	levelImplies
	levelOr
	levelAnd
	levelComparison // Negation is between this one and the last.
	levelSum
	levelProduct
	levelOperand
)

// infix is the operator that comes next, with its level, which is -1 if there is none.
func (p *parser) infix() (op feature.Op, level int) {
	if p.token.kind != symbol {
		return 0, -1
	}
	switch p.token.text {
	case "<=>":
		return feature.Iff, levelIff
	case "=>":
		return feature.Implies, levelImplies
	case "|":
		return feature.Or, levelOr
	case "&":
		return feature.And, levelAnd
	case "+", "-":
		return feature.Add, levelSum
	case "*":
		return feature.Multiply, levelProduct
	case "/":
		return feature.Divide, levelProduct
	}
	for op := feature.Equal; op <= feature.Greater; op++ {
		if p.token.text == op.String() {
			return op, levelComparison
		}
	}
	return 0, -1
}

func (p *parser) constraint() {
	line := p.token.line
	formula, _ := p.formula(levelIff, 0)
	formula.Line = line
	p.model.Constraints = append(p.model.Constraints, formula)
}

// formula reads operands and the operators between them, down to this level. It is depth deep in another.
// The height of the result is limited too, since a chain such as a => b => c nests without any brackets.
func (p *parser) formula(loosest, depth int) (left *feature.Formula, height int) {
	checkNesting(p.token.line, depth)
	left, height = p.operand(depth)
	for chained := false; ; chained = true {
		op, level := p.infix()
		if level < loosest {
			return left, height
		}
		sign := p.advance()
		right, rightHeight := p.formula(level+1, depth)
		if sign.text == "-" {
			right = apply(feature.Minus, right.Line, right)
		}
		if chained && left.Op == op && (op == feature.Or || op == feature.And || op == feature.Add) {
			left.Args, height = append(left.Args, right), max(height, rightHeight+1)
		} else {
			left, height = apply(op, left.Line, left, right), max(height, rightHeight)+1
		}
		checkNesting(sign.line, height)
	}
}

func apply(op feature.Op, line int, args ...*feature.Formula) *feature.Formula {
	return &feature.Formula{Op: op, Line: line, Args: args}
}

func (p *parser) operand(depth int) (f *feature.Formula, height int) {
	first := p.token
	switch {
	case p.accept("!"):
		f, height = p.formula(levelComparison, depth+1)
		return apply(feature.Not, first.line, f), height + 1
	case p.accept("-"):
		f, height = p.formula(levelOperand, depth+1)
		return apply(feature.Minus, first.line, f), height + 1
	case p.accept("("):
		f, height = p.formula(levelIff, depth+1)
		p.expect(")")
		return f, height
	case first.kind == number:
		return &feature.Formula{Op: feature.Number, Line: first.line, Text: p.advance().text}, 0
	case first.kind == text:
		input.FailAt(first.line, "found the text %v: constraints on strings are not supported (a name goes in double quotes)", first)
	case first.kind != word && first.kind != quoted:
		p.unexpected(`a feature, a number, "!" or "("`)
	}
	if f = p.referenceFormula(); first.kind == word && p.is("(") {
		return p.call(f), 1
	}
	return f, 0
}

func (p *parser) referenceFormula() *feature.Formula {
	line := p.token.line
	return &feature.Formula{Op: feature.Reference, Line: line, Text: strings.Join(p.reference(), ".")}
}

func (p *parser) call(function *feature.Formula) *feature.Formula {
	f, most := apply(feature.Sum, function.Line), 2
	switch strings.ToLower(function.Text) {
	case "sum":
	case "avg":
		f.Op = feature.Average
	case "floor":
		f.Op, most = feature.Floor, 1
	case "ceil":
		f.Op, most = feature.Ceiling, 1
	case "len":
		input.FailAt(f.Line, "found len: constraints on strings are not supported")
	default:
		input.FailAt(f.Line, "there is no function %s: expected sum, avg, floor or ceil", input.Quote(function.Text))
	}
	p.expect("(")
	for f.Args = append(f.Args, p.referenceFormula()); len(f.Args) < most && p.accept(","); {
		f.Args = append(f.Args, p.referenceFormula())
	}
	p.expect(")")
	return f
}

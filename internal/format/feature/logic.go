package feature

import (
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
)

// truth is the value of a formula that must be true or false.
func (b *builder) truth(f *Formula) *expr.Expr {
	b.grow(1)
	switch f.Op {
	case Reference:
		return b.named(f)
	case Not:
		return expr.Not(b.truth(f.Args[0]))
	case And:
		return expr.And(b.truths(f.Args)...)
	case Or:
		return expr.Or(b.truths(f.Args)...)
	case Implies:
		return expr.Or(expr.Not(b.truth(f.Args[0])), b.truth(f.Args[1]))
	case Iff:
		return expr.Iff(b.truths(f.Args)...)
	case AtMostOne:
		return expr.Within(expr.Add(b.truths(f.Args)...), 0, 1)
	case Equal, Unequal, Less, AtMost, AtLeast, Greater:
		return b.compare(f)
	}
	input.FailAt(f.Line, "%s is a number: expected a feature, or a comparison such as \"sum(price) < 10\"", quote(f.String()))
	return nil
}

func (b *builder) truths(args []*Formula) []*expr.Expr {
	values := make([]*expr.Expr, len(args))
	for i, arg := range args {
		values[i] = b.truth(arg)
	}
	return values
}

// named says that a feature is selected and, if one of its attributes is named, that this is true.
func (b *builder) named(reference *Formula) *expr.Expr {
	if text := reference.Text; text == "true" || text == "false" {
		if _, isFeature := b.byName[b.prefix+text]; !isFeature {
			return constantTruth(text == "true")
		}
	}
	owner, attribute := b.find(reference)
	if attribute == nil {
		return owner.selected
	} else if attribute.Truth == nil {
		input.FailAt(reference.Line, "the attribute %s is neither true nor false: expected a feature or a comparison", quote(reference.Text))
	}
	return expr.And(owner.selected, constantTruth(*attribute.Truth))
}

func constantTruth(holds bool) *expr.Expr {
	if holds {
		return expr.Constant(1)
	}
	return expr.Constant(0)
}

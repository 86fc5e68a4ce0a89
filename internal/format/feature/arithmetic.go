package feature

import (
	"errors"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/suggest"
)

// quantity is unit * top / bottom. Expressions are on integers, and this keeps decimals and quotients exact.
type quantity struct {
	unit        *big.Rat   // positive
	top, bottom *expr.Expr // bottom is nil for 1, and is positive wherever the quantity is defined
	defined     []*expr.Expr
}

// unitBits bounds the size of a unit, which every product can double.
const unitBits = 1 << 16

var errTooPrecise = errors.New("the numbers of this constraint have too many digits: as whole multiples of one unit they must stay within 2^60")

// compare is false where either side divides by 0.
func (b *builder) compare(f *Formula) *expr.Expr {
	relation := map[Op]expr.Relation{Equal: expr.Eq, Unequal: expr.Ne, Less: expr.Lt, AtMost: expr.Le, AtLeast: expr.Ge, Greater: expr.Gt}[f.Op]
	difference := total([]quantity{b.quantity(f.Args[0]), b.quantity(f.Args[1]).negated()})
	return expr.And(append(difference.defined, expr.Compare(relation, difference.top, expr.Constant(0)))...)
}

func (b *builder) quantity(f *Formula) quantity {
	b.grow(1)
	switch f.Op {
	case Number:
		number, err := input.Rational([]byte(f.Text))
		if err != nil {
			input.FailAt(f.Line, "%w", err)
		}
		return multiple(number, expr.Constant(1))
	case Reference:
		selected, number := b.numberOf(f)
		return multiple(number, selected)
	case Floor, Ceiling:
		selected, number := b.numberOf(f.Args[0])
		rounded := new(big.Int).Div(number.Num(), number.Denom())
		if f.Op == Ceiling && !number.IsInt() {
			rounded.Add(rounded, big.NewInt(1))
		}
		return multiple(new(big.Rat).SetInt(rounded), selected)
	case Sum, Average:
		return b.aggregate(f)
	case Minus:
		return b.quantity(f.Args[0]).negated()
	case Add:
		terms := make([]quantity, len(f.Args))
		for i, arg := range f.Args {
			terms[i] = b.quantity(arg)
		}
		return total(terms)
	case Multiply:
		return b.quantity(f.Args[0]).times(b.quantity(f.Args[1]))
	case Divide:
		return b.quantity(f.Args[0]).times(b.quantity(f.Args[1]).inverse())
	}
	input.FailAt(f.Line, "%s is true or false: expected a number", quote(f.String()))
	return quantity{}
}

// numberOf is an attribute's value, and whether its feature is selected. If not, the attribute counts as 0.
func (b *builder) numberOf(reference *Formula) (selected *expr.Expr, number *big.Rat) {
	owner, attribute := b.find(reference)
	if attribute == nil {
		input.FailAt(reference.Line, "the feature %s is used as a number: expected one of its attributes, or <=> between features", quote(reference.Text))
	} else if attribute.Number == nil {
		input.FailAt(reference.Line, "the attribute %s is not a number: only numbers can be compared", quote(reference.Text))
	}
	return owner.selected, attribute.Number
}

// aggregate is the sum or the average of an attribute over the selected features that have it. An empty average is 0.
func (b *builder) aggregate(f *Formula) quantity {
	name, features := b.rangeOf(f)
	terms, selected := []quantity{}, []*expr.Expr{}
	for i := range features {
		if attribute := b.attribute(&features[i], name); attribute == nil {
			continue
		} else if attribute.Number == nil {
			input.FailAt(f.Line, "%s needs numbers, but the attribute of the feature at line %d is not one", quote(f.String()), features[i].line)
		} else {
			terms, selected = append(terms, multiple(attribute.Number, features[i].selected)), append(selected, features[i].selected)
		}
	}
	b.grow(len(terms))
	sum := total(terms)
	if f.Op == Average {
		sum.bottom = b.sizeOf(selected)
	}
	return sum
}

// sizeOf is how many of some features are selected, or 1 if none is. Averages in a row over the same features share it.
func (b *builder) sizeOf(selected []*expr.Expr) *expr.Expr {
	if b.averagedSize == nil || !slices.Equal(selected, b.averaged) {
		b.averaged, b.averagedSize = selected, expr.Add(append(slices.Clip(selected), expr.Not(expr.Or(selected...)))...)
	}
	return b.averagedSize
}

// rangeOf is the attribute that an aggregate names, and the features that it is over. Tools differ on which comes first.
func (b *builder) rangeOf(f *Formula) (attribute string, features []placed) {
	isAttribute := func(name string) bool {
		return slices.ContainsFunc(b.features, func(owner placed) bool { return b.attribute(&owner, name) != nil })
	}
	named, root := f.Args[0], f.Args[len(f.Args)-1]
	if !isAttribute(named.Text) {
		if !isAttribute(root.Text) {
			nearest := suggest.Nearest(named.Text, attributeNames(b.features))
			input.FailAt(f.Line, "no feature has the attribute %s%s", quote(named.Text), didYouMean(nearest))
		}
		named, root = root, named
	}
	if len(f.Args) == 1 {
		return named.Text, b.features
	}
	owner, part := b.find(root)
	if part != nil {
		input.FailAt(root.Line, "%s is an attribute: expected the feature below which %v is taken", quote(root.Text), f.Op)
	}
	return named.Text, b.features[b.byName[b.prefix+root.Text]:owner.end]
}

func multiple(number *big.Rat, of *expr.Expr) quantity {
	q := quantity{unit: big.NewRat(1, 1), top: expr.Mul(of, expr.Constant(int64(number.Sign())))}
	if number.Sign() != 0 {
		q.unit.Abs(number)
	}
	return q
}

func (q quantity) negated() quantity {
	q.top = expr.Neg(q.top)
	return q
}

// product takes nil for 1.
func product(a, b *expr.Expr) *expr.Expr {
	if a == nil {
		return b
	} else if b == nil {
		return a
	}
	return expr.Mul(a, b)
}

func (q quantity) times(other quantity) quantity {
	unit := checked(new(big.Rat).Mul(q.unit, other.unit))
	return quantity{unit, expr.Mul(q.top, other.top), product(q.bottom, other.bottom), slices.Concat(q.defined, other.defined)}
}

func (q quantity) inverse() quantity {
	sign := expr.If(expr.Compare(expr.Lt, q.top, expr.Constant(0)), expr.Constant(-1), expr.Constant(1))
	return quantity{new(big.Rat).Inv(q.unit), product(q.bottom, sign), expr.Abs(q.top), append(slices.Clip(q.defined), expr.Truth(q.top))}
}

func checked(unit *big.Rat) *big.Rat {
	if unit.Num().BitLen()+unit.Denom().BitLen() > unitBits {
		abort.With(errTooPrecise)
	}
	return unit
}

// total adds quantities, in the largest unit of which each of theirs is a multiple.
func total(terms []quantity) quantity {
	if len(terms) == 0 {
		return multiple(new(big.Rat), expr.Constant(0))
	}
	sum := quantity{unit: terms[0].unit}
	for _, term := range terms {
		ratio := new(big.Rat).Quo(term.unit, sum.unit)
		sum.unit = checked(new(big.Rat).Quo(sum.unit, new(big.Rat).SetInt(ratio.Denom())))
		sum.defined = append(sum.defined, term.defined...)
	}
	var tops []*expr.Expr
	for _, term := range terms {
		factor := new(big.Rat).Quo(term.unit, sum.unit).Num()
		if factor.Cmp(big.NewInt(expr.Largest)) > 0 {
			abort.With(errTooPrecise)
		}
		top := expr.Mul(term.top, expr.Constant(factor.Int64()))
		if term.bottom != sum.bottom { // a shared divisor keeps the sum linear
			if top = product(top, sum.bottom); term.bottom != nil {
				tops, sum.bottom = []*expr.Expr{expr.Mul(expr.Add(tops...), term.bottom)}, product(sum.bottom, term.bottom)
			}
		}
		tops = append(tops, top)
	}
	sum.top = expr.Add(tops...)
	return sum
}

package expr

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine/exact"
	"github.com/evenly/evenly/internal/simplify"
)

// twin is an expression, and its value in arithmetic that shares no code with it: nil where it is undefined.
type twin struct {
	*Expr
	value *big.Int
	text  string
}

func truthOf(holds bool) *big.Int {
	if holds {
		return big.NewInt(1)
	}
	return new(big.Int)
}

// pinned has variables of all kinds, each of which is then held to one value.
type pinned struct {
	*Compiler
	*rand.Rand
	leaves []twin
	pins   []*Expr
}

func (p *pinned) within(i csp.Interval) *big.Int {
	offset := new(big.Int).Mod(new(big.Int).SetUint64(p.Uint64()>>(p.IntN(2)*p.IntN(64))), i.Size())
	if p.IntN(2) == 0 {
		return offset.Add(i.Low, offset)
	}
	return offset.Sub(i.High, offset)
}

func newPinned(seed uint64) *pinned {
	p := &pinned{Compiler: NewCompiler(new(csp.Problem), func() error { return nil }), Rand: rand.New(rand.NewPCG(seed, 1))}
	ranges := []string{"0..4294967295", "0..18446744073709551615", "-9223372036854775808..9223372036854775807", "1000..999999", "-70000..5", "0..5", "-3..3", "1..300", "18446744073709551610..18446744073709551615"}
	for range 3 {
		values, _ := csp.ParseInterval(ranges[p.IntN(len(ranges))])
		v, value := p.Problem.AddBooleans(1), p.within(values)
		if all := []csp.Interval{values}; csp.NeedsDigits(all) {
			p.Widen(v, all)
		} else {
			p.Problem.SetDomain(v, p.SharedDomain(Listed(all), nil))
		}
		p.leaves, p.pins = append(p.leaves, twin{p.Variable(v), value, fmt.Sprint(value, " of ", values)}), append(p.pins, Compare(Eq, p.Variable(v), Big(value)))
	}
	return p
}

func (p *pinned) constant() twin {
	value := big.NewInt([]int64{0, 1, -1, 2, 3, -7, 16, 1000, 4096, 1 << 40, 1 << 60, -1 << 63}[p.IntN(12)])
	return twin{Big(value), value, value.String()}
}

func (p *pinned) number(depth int) twin {
	if depth == 0 {
		return p.leaves[p.IntN(len(p.leaves))]
	}
	a, b := p.number(depth-1), p.constant()
	if p.IntN(2) == 0 {
		b = p.number(0)
	}
	x, y, z := a.value, b.value, new(big.Int)
	if x == nil {
		return a
	}
	made := func(name string, e *Expr, value *big.Int) twin {
		return twin{e, value, fmt.Sprintf("%s(%s, %s)", name, a.text, b.text)}
	}
	switch choice := p.IntN(10); {
	case choice == 0:
		return made("sub", Sub(a.Expr, b.Expr), z.Sub(x, y))
	case choice == 1:
		return made("mul", Mul(a.Expr, b.Expr), z.Mul(x, y))
	case choice == 2 && y.Sign() != 0:
		return made("div", Div(a.Expr, b.Expr), z.Quo(x, y))
	case choice == 2:
		return made("div", Div(a.Expr, b.Expr), nil)
	case choice <= 4 && y.Sign() != 0:
		return made("mod", Mod(a.Expr, b.Expr), z.Rem(x, y))
	case choice == 5:
		return made("dist", Abs(Sub(a.Expr, b.Expr)), z.Abs(z.Sub(x, y)))
	case choice == 6 && x.Cmp(y) < 0:
		return made("min", Min(a.Expr, b.Expr), x)
	case choice == 6:
		return made("max", Max(a.Expr, b.Expr), x)
	case choice == 7:
		return made("mask", Mask(a.Expr, 0xf00000000000ff0d), z.And(x, z.SetUint64(0xf00000000000ff0d)))
	case choice == 8 && y.IsInt64() && y.Int64() >= 0 && b.high < 6:
		return made("shift", Mul(a.Expr, Pow(Constant(2), b.Expr)), z.Lsh(x, uint(y.Int64())))
	case choice == 9 && x.Cmp(y) > 0:
		return made("if", If(Compare(Gt, a.Expr, b.Expr), b.Expr, Neg(a.Expr)), y)
	}
	return made("add", Add(a.Expr, b.Expr), z.Add(x, y))
}

// truth compares a number with a constant at or next to its value.
func (p *pinned) truth() twin {
	a, off, relation := p.number(1+p.IntN(2)), p.IntN(3)-1, Relation(p.IntN(6))
	if a.value == nil {
		return twin{Compare(relation, a.Expr, Constant(0)), truthOf(false), a.text}
	}
	other := plus(a.value, big.NewInt(int64(off)))
	holds := []bool{Eq: off == 0, Ne: off != 0, Lt: off > 0, Le: off >= 0, Ge: off <= 0, Gt: off < 0}[relation]
	return twin{Compare(relation, a.Expr, Big(other)), truthOf(holds), fmt.Sprintf("%s in relation %d to %v", a.text, relation, other)}
}

// solutions is 1 if the constraints hold and the helpers are determined.
func (p *pinned) solutions(t *testing.T) *big.Rat {
	for _, pin := range p.pins {
		p.Post(pin)
	}
	simple, err := simplify.Run(t.Context(), p.Problem, nil, 1)
	if err != nil {
		return new(big.Rat)
	}
	count := big.NewRat(1, 1)
	for v := range int32(p.Problem.NumVars()) {
		if _, fixed := simple.Fixed(v); !fixed && simple.PartOf(v) == simplify.Loose {
			count.Mul(count, simple.Problem.Domain(v).Total())
		}
	}
	for part := range int32(len(simple.Parts)) {
		piece, err := simple.Extract(t.Context(), []int32{part})
		check(err)
		compiled, err := exact.Compile(t.Context(), piece.Problem, exact.Options{CountOnly: true, Steps: 1 << 22})
		if err != nil {
			return nil
		}
		count.Mul(count, compiled.Count())
	}
	return count
}

func TestWideArithmeticAgreesWithBigIntegers(t *testing.T) {
	const cases = 100
	decided := 0
	for seed := range uint64(cases) {
		err := func() (err error) {
			defer abort.Recover(&err)
			p := newPinned(seed)
			claim := p.truth()
			if seed%3 == 0 { // in a disjunction it needs a helper
				other := p.truth()
				claim = twin{Or(Not(claim.Expr), other.Expr), truthOf(claim.value.Sign() == 0 || other.value.Sign() > 0), claim.text + " implies " + other.text}
			}
			p.Post(claim.Expr)
			if got := p.solutions(t); got != nil {
				if decided++; got.Cmp(new(big.Rat).SetInt(claim.value)) != 0 {
					t.Errorf("seed %d: %s has %v solutions, want %v", seed, claim.text, got, claim.value)
				}
			}
			return nil
		}()
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
	if decided < cases*8/10 {
		t.Errorf("only %d of %d cases were decided", decided, cases)
	}
}

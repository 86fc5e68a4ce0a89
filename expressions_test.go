package evenly_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evenly/evenly"
)

// number is an Expr with an evaluator that shares nothing with it. The value is nil after a division by 0.
type number struct {
	evenly.Expr
	at func(x []int) *big.Rat
}

type claim struct {
	evenly.Cond
	at func(x []int) bool
}

type grower struct {
	*rand.Rand
	vars []evenly.Var
}

func ratOf(holds bool) *big.Rat {
	if holds {
		return big.NewRat(1, 1)
	}
	return new(big.Rat)
}

func combined(e evenly.Expr, a, b number, operator func(a, b *big.Rat) *big.Rat) number {
	return number{e, func(x []int) *big.Rat {
		if a, b := a.at(x), b.at(x); a != nil && b != nil {
			return operator(a, b)
		}
		return nil
	}}
}

func (g grower) leaf(whole bool) number {
	i, k := g.IntN(len(g.vars)), g.IntN(9)-3
	switch kind := g.IntN(6); {
	case kind == 0:
		return number{evenly.Number(k), func([]int) *big.Rat { return big.NewRat(int64(k), 1) }}
	case kind == 1 && !whole:
		hundredths := g.Int64N(500) - 200
		return number{evenly.Number(float64(hundredths) / 100), func([]int) *big.Rat { return big.NewRat(hundredths, 100) }}
	case kind == 2:
		return number{g.vars[i].Times(k), func(x []int) *big.Rat { return big.NewRat(int64(k*x[i]), 1) }}
	}
	return number{g.vars[i], func(x []int) *big.Rat { return big.NewRat(int64(x[i]), 1) }}
}

func (g grower) number(depth int, whole bool) number {
	if depth == 0 {
		return g.leaf(whole)
	}
	kind := g.IntN(11)
	a, b := g.number(g.IntN(depth), whole || kind < 2), g.number(depth-1, whole || kind < 2)
	switch kind {
	case 0, 1:
		return combined([]func(a, b evenly.Expr) evenly.Expr{evenly.Quotient, evenly.Remainder}[kind](a.Expr, b.Expr), a, b, func(a, b *big.Rat) *big.Rat {
			if n, d := a.Num().Int64(), b.Num().Int64(); d != 0 {
				return big.NewRat([]int64{n / d, n % d}[kind], 1)
			}
			return nil
		})
	case 2:
		return combined(evenly.Difference(a.Expr, b.Expr), a, b, func(a, b *big.Rat) *big.Rat { return new(big.Rat).Sub(a, b) })
	case 3, 4:
		return combined(evenly.Product(a.Expr, b.Expr), a, b, func(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) })
	case 5:
		return combined(evenly.Min(a.Expr, b.Expr), a, b, func(a, b *big.Rat) *big.Rat { return slices.MinFunc([]*big.Rat{a, b}, (*big.Rat).Cmp) })
	case 6:
		return combined(evenly.Max(a.Expr, evenly.Abs(b.Expr)), a, b, func(a, b *big.Rat) *big.Rat {
			return slices.MaxFunc([]*big.Rat{a, new(big.Rat).Abs(b)}, (*big.Rat).Cmp)
		})
	case 7:
		test := g.claim(depth - 1)
		return number{evenly.If(test.Cond, a.Expr, b.Expr), func(x []int) *big.Rat { return map[bool]number{true: a, false: b}[test.at(x)].at(x) }}
	case 8:
		test := g.claim(depth - 1)
		b = number{test.Cond, func(x []int) *big.Rat { return ratOf(test.at(x)) }}
	}
	return combined(evenly.Sum(a.Expr, b.Expr), a, b, func(a, b *big.Rat) *big.Rat { return new(big.Rat).Add(a, b) })
}

func (g grower) claim(depth int) claim {
	if depth == 0 {
		i := g.IntN(len(g.vars))
		return claim{g.vars[i].Is(1).Not(), func(x []int) bool { return x[i] != 1 }}
	}
	kind := g.IntN(8)
	if kind < 3 {
		a, b := g.claim(depth-1), g.claim(depth-1)
		return []claim{
			{evenly.And(a.Cond, b.Cond), func(x []int) bool { return a.at(x) && b.at(x) }},
			{evenly.Or(a.Cond, evenly.Not(b.Cond)), func(x []int) bool { return a.at(x) || !b.at(x) }},
			{evenly.Implies(a.Cond, b.Cond), func(x []int) bool { return !a.at(x) || b.at(x) }},
		}[kind]
	}
	a, b, c := g.number(depth, false), g.number(g.IntN(depth), false), g.leaf(false)
	signs := func(a, b number, signs ...int) func(x []int) bool {
		return func(x []int) bool {
			left, right := a.at(x), b.at(x)
			return left != nil && right != nil && slices.Contains(signs, left.Cmp(right))
		}
	}
	return []claim{
		{evenly.Equal(a.Expr, b.Expr), signs(a, b, 0)},
		{evenly.NotEqual(a.Expr, b.Expr), signs(a, b, -1, 1)},
		{evenly.Less(a.Expr, b.Expr), signs(a, b, -1)},
		{evenly.LessOrEqual(b.Expr, a.Expr), signs(b, a, -1, 0)},
		{evenly.Within(a.Expr, b.Expr, c.Expr), func(x []int) bool { return signs(b, a, -1, 0)(x) && signs(a, c, -1, 0)(x) }},
	}[kind-3]
}

// wantSolutions holds a problem's list and count to the tuples that pass a test. It says whether some do and some do not.
func wantSolutions(t *testing.T, p *evenly.Problem, holds func(x []int) bool) (telling bool) {
	t.Helper()
	vars, tuples := p.Vars(), [][]int{nil}
	for _, v := range vars {
		var longer [][]int
		for _, tuple := range tuples {
			for _, value := range v.Values() {
				longer = append(longer, append(slices.Clone(tuple), value))
			}
		}
		tuples = longer
	}
	all := len(tuples)
	tuples = slices.DeleteFunc(tuples, func(x []int) bool { return !holds(x) })
	prepared := prepare(t, p, evenly.Options{Threads: 1})
	if got := count(t, prepared, evenly.CountOptions{}).String(); got != fmt.Sprint(len(tuples)) {
		t.Fatalf("the count is %s, want %d", got, len(tuples))
	}
	if len(tuples) > 0 {
		for sample, err := range prepared.List(t.Context(), evenly.ListOptions{}) {
			if err != nil {
				t.Fatal(err)
			} else if !holds(sample.Values()) {
				t.Fatalf("%v is no solution", sample.Values())
			}
		}
	}
	return len(tuples) > 0 && len(tuples) < all
}

func TestAssertAgainstBruteForce(t *testing.T) {
	telling, runs := 0, effort(300)
	for seed := range runs {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			var p evenly.Problem
			g := grower{rand.New(rand.NewPCG(uint64(seed), 0)), []evenly.Var{p.Bool(""), p.Int("", -2, 2), p.IntOf("", 4, 1, -3), p.Int("", 0, 2)}}
			c := g.claim(1 + g.IntN(3))
			if p.Assert(c.Cond); wantSolutions(t, &p, c.at) {
				telling++
			}
		})
	}
	if telling < runs/3 {
		t.Errorf("only %d conditions both hold and fail", telling)
	}
}

func TestNumbersAreExactOrRoundedAsStated(t *testing.T) {
	for i, equal := range [][2]evenly.Expr{
		{evenly.Sum(evenly.Number(0.1), evenly.Number(0.2)), evenly.Number(0.3)},
		{evenly.Rounded(2.675, 2), evenly.Number(2.68)},
		{evenly.Rounded(-0.5, 0), evenly.Number(-1)},
		{evenly.Rounded(1e-300, math.MaxInt), evenly.Number(1e-300)},
		{evenly.Sum(evenly.Number(uint64(math.MaxUint64)), evenly.Number(int64(math.MinInt64))), evenly.Number(int64(math.MaxInt64))},
		{evenly.Product(), evenly.Sum(evenly.And(), evenly.Or(), evenly.Sum())},
	} {
		var p evenly.Problem
		p.Bool("")
		p.Assert(evenly.Equal(equal[0], equal[1]))
		t.Run(fmt.Sprint(i), func(t *testing.T) { wantSolutions(t, &p, func([]int) bool { return true }) })
	}
}

func TestLabelsAreComparedByTheirText(t *testing.T) {
	var p evenly.Problem
	a, b, c := p.Symbol("", "red", "green", "blue"), p.Symbol("", "blue", "red"), p.Symbol("", "red", "green", "blue")
	p.Assert(evenly.Or(evenly.Equal(a, b), evenly.And(evenly.NotEqual(a, c), evenly.NotEqual(b, c), c.IsLabel("red", "green"))))
	wantSolutions(t, &p, func(x []int) bool {
		return a.Label(x[0]) == b.Label(x[1]) || x[0] != x[2] && b.Label(x[1]) != c.Label(x[2]) && x[2] < 2
	})
}

func TestExpressionsOnWideVariables(t *testing.T) {
	var p evenly.Problem
	address, length := p.Uint64(""), p.Int("", 1, 4)
	p.Assert(evenly.Equal(evenly.Mask(address, 0xf), evenly.Number(0)))
	p.Assert(evenly.Implies(address.In(0, 31), length.Is(1)))
	p.Assert(evenly.Less(evenly.Sum(address, evenly.Product(evenly.Number(0.5), length)), evenly.Number(1<<40)))
	if got := count(t, prepare(t, &p, evenly.Options{}), evenly.CountOptions{}).String(); got != fmt.Sprint(4<<36-6) {
		t.Errorf("the count is %s", got)
	}
}

func TestSumsBuiltInALoopAreFlat(t *testing.T) {
	var p evenly.Problem
	total := evenly.Sum()
	for range 3000 {
		total = evenly.Sum(total, p.Bool(""))
	}
	p.Assert(evenly.Less(total, evenly.Number(1.5)))
	if got := count(t, prepare(t, &p, evenly.Options{}), evenly.CountOptions{}).String(); got != "3001" {
		t.Errorf("the count is %s", got)
	}
}

// The 24th and 23rd values from the end are 1: there are too many sets of states, so helpers follow the paths.
func TestHelpersOfHiddenVariablesAreHidden(t *testing.T) {
	const back = 24
	automaton := evenly.Automaton{Finals: []int{back}, Transitions: []evenly.Transition{{}, {Value: 1}, {Value: 1, To: 1}, {From: 1, Value: 1, To: 2}}}
	for state := 2; state < back; state++ {
		automaton.Transitions = append(automaton.Transitions, evenly.Transition{From: state, To: state + 1}, evenly.Transition{From: state, Value: 1, To: state + 1})
	}
	var p evenly.Problem
	vars, _ := bools(&p, back+2)
	p.Project(vars[1:4]...)
	p.Accept(vars, automaton)
	if wantSolutions(t, &p, func(x []int) bool { return x[1]+x[2] == 2 }); p.NumVars() != len(vars) {
		t.Errorf("there are %d variables", p.NumVars())
	}
}

func TestSequencesAgainstBruteForce(t *testing.T) {
	for seed := range uint64(effort(20)) {
		rng := rand.New(rand.NewPCG(seed, 0))
		times, automaton := map[int]int{0: rng.IntN(3), 2: rng.IntN(3)}, evenly.Automaton{Start: 1, Finals: []int{rng.IntN(3)}}
		for range 10 {
			automaton.Transitions = append(automaton.Transitions, evenly.Transition{From: rng.IntN(3), Value: rng.IntN(3), To: rng.IntN(3)})
		}
		patterns := [][]int{{rng.IntN(3), rng.IntN(3)}, {rng.IntN(3), evenly.Any, rng.IntN(3)}, {0, 1, rng.IntN(3)}, make([]int, 9)}
		var accepts func(state int, x []int) bool
		accepts = func(state int, x []int) bool {
			return len(x) == 0 && state == automaton.Finals[0] || len(x) > 0 && slices.ContainsFunc(automaton.Transitions, func(t evenly.Transition) bool {
				return t.From == state && t.Value == x[0] && accepts(t.To, x[1:])
			})
		}
		check := func(state func(p *evenly.Problem, vars []evenly.Var), holds func(x []int) bool) {
			var p evenly.Problem
			state(&p, []evenly.Var{p.Int("", 0, 2), p.Symbol("", "a", "b", "c"), p.Bool(""), p.IntOf("", 2, 0, 1), p.Int("", 0, 3)})
			wantSolutions(t, &p, holds)
		}
		check(func(p *evenly.Problem, vars []evenly.Var) { p.Accept(vars, automaton) }, func(x []int) bool { return accepts(1, x) })
		check(func(p *evenly.Problem, vars []evenly.Var) { p.Occurrences(vars, times) }, func(x []int) bool {
			found := map[int]int{}
			for _, value := range x {
				found[value]++
			}
			return found[0] == times[0] && found[2] == times[2]
		})
		check(func(p *evenly.Problem, vars []evenly.Var) { p.Avoid(vars, patterns...) }, func(x []int) bool {
			for first := range x {
				for _, pattern := range patterns {
					if slices.EqualFunc(pattern, x[first:min(first+len(pattern), len(x))], func(a, b int) bool { return a == b || a == evenly.Any }) {
						return false
					}
				}
			}
			return true
		})
	}
}

func TestWrongExpressionsAreNamed(t *testing.T) {
	var other evenly.Problem
	positive := func(p *evenly.Problem, e evenly.Expr) { p.Assert(evenly.Less(evenly.Number(0), e)) }
	repeated := func(times int, e evenly.Expr, change func(evenly.Expr) evenly.Expr) evenly.Expr {
		for range times {
			e = change(e)
		}
		return e
	}
	for phrase, misuse := range map[string]func(p *evenly.Problem, x evenly.Var){
		"(Assert): an expression or a condition is nil": func(p *evenly.Problem, _ evenly.Var) { p.Assert(nil) },
		"a condition is nil":                            func(p *evenly.Problem, x evenly.Var) { p.Assert(evenly.And(x.Is(1), nil)) },
		"is nil":                                        func(p *evenly.Problem, _ evenly.Var) { positive(p, (*evenly.Var)(nil)) },
		"the zero Var":                                  func(p *evenly.Problem, _ evenly.Var) { p.Assert(evenly.Lit{}) },
		"of another problem":                            func(p *evenly.Problem, x evenly.Var) { p.Assert(evenly.Equal(other.Bool(""), x)) },
		"x is not Boolean":                              func(p *evenly.Problem, x evenly.Var) { p.Assert(x.True()) },
		"s has labels":                                  func(p *evenly.Problem, x evenly.Var) { p.Assert(evenly.Equal(p.Symbol("s", "a"), x)) },
		"NaN is not a finite number":                    func(p *evenly.Problem, _ evenly.Var) { positive(p, evenly.Number(math.NaN())) },
		"rounded to -1 decimals":                        func(p *evenly.Problem, _ evenly.Var) { positive(p, evenly.Rounded(1, -1)) },
		"at least one number":                           func(p *evenly.Problem, _ evenly.Var) { positive(p, evenly.Max()) },
		"expected whole numbers":                        func(p *evenly.Problem, x evenly.Var) { positive(p, evenly.Remainder(x, evenly.Number(1.5))) },
		"too many nested":                               func(p *evenly.Problem, x evenly.Var) { positive(p, repeated(2000, x, evenly.Abs)) },
		"too many terms": func(p *evenly.Problem, x evenly.Var) {
			positive(p, repeated(60, evenly.Sum(), func(e evenly.Expr) evenly.Expr { return evenly.Sum(e, e) }))
		},
		"too many digits": func(p *evenly.Problem, _ evenly.Var) {
			positive(p, repeated(60, evenly.Number(1e300), func(e evenly.Expr) evenly.Expr { return evenly.Product(e, e) }))
		},
		"to occur -1 times":  func(p *evenly.Problem, x evenly.Var) { p.Occurrences([]evenly.Var{x}, map[int]int{1: -1}) },
		"has the value 7":    func(p *evenly.Problem, x evenly.Var) { p.Avoid([]evenly.Var{x}, []int{7}) },
		"pattern 1 is empty": func(p *evenly.Problem, x evenly.Var) { p.Avoid([]evenly.Var{x}, nil) },
		"too many to list":   func(p *evenly.Problem, _ evenly.Var) { p.Accept([]evenly.Var{p.Int("", 0, 1<<20)}, evenly.Automaton{}) },
	} {
		t.Run(phrase, func(t *testing.T) {
			var p evenly.Problem
			misuse(&p, p.Int("x", 0, 3))
			wantError(t, p.Err(), evenly.ErrUsage, phrase)
		})
	}
}

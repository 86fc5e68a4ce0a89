package enginetest

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
)

func families() []family {
	plain := func(count, size int) [][]int64 {
		return slices.Repeat([][]int64{slices.Repeat([]int64{1}, size)}, count)
	}
	leaning := slices.Repeat([][]int64{{2, 3}, {1, 1}, {4, 3}}, 4)
	mixed := [][]int64{{1, 1, 1}, {2, 3}, {1, 1, 1, 1}, {3, 0, 2, 3}, {1, 1}, {2, 2, 2}, {1, 2, 2, 1, 0}}
	palette := [][]int64{{2, 3, 2, 0, 2, 3, 2}, {1, 1, 1, 1, 1, 1, 1}}
	return []family{
		{name: "clauses", domains: plain(11, 2), narrowest: 4, widest: 7, add: addCount(1, 0)},
		{name: "weighted clauses", domains: append([][]int64{{0, 1}}, leaning[:11]...), narrowest: 5, widest: 9, add: addCount(1, 0)},
		{name: "at least", domains: plain(13, 2), narrowest: 8, widest: 12, add: addCount(2, 0)},
		{name: "at most", domains: leaning, narrowest: 8, widest: 12, add: addCount(0, 2)},
		{name: "between", domains: plain(12, 2), narrowest: 6, widest: 9, add: addCount(1, 1)},
		{name: "sums", domains: mixed, narrowest: 4, widest: 7, add: addSum},
		{name: "not all equal", domains: plain(6, 5), narrowest: 3, widest: 4, add: addCrowd(0)},
		{name: "weighted crowds", domains: slices.Repeat(palette, 3)[:5], narrowest: 4, widest: 5, add: addCrowd(1)},
		{name: "all different", domains: plain(3, 30), narrowest: 2, widest: 3, add: addAllDifferent},
		{name: "forbidden tuples", domains: mixed, narrowest: 3, widest: 5, add: addTable(false)},
		{name: "allowed tuples", domains: mixed, narrowest: 3, widest: 5, add: addTable(true)},
		{name: "user rules", domains: plain(8, 3), narrowest: 3, widest: 5, add: addUser},
		{name: "tight clauses", domains: leaning, narrowest: 2, widest: 3, add: addCount(1, 0), denseOnly: true},
		{name: "parity", domains: leaning, narrowest: 2, widest: 6, add: addParity, denseOnly: true},
	}
}

type adder = func(p *csp.Problem, vars []int32, rng *rand.Rand) error

func signed(vars []int32, rng *rand.Rand) (lits []csp.Lit) {
	for _, v := range vars {
		lits = append(lits, csp.Pos(v)^csp.Lit(rng.IntN(2)))
	}
	return lits
}

func addCount(leastTrue, leastFalse int) adder {
	return func(p *csp.Problem, vars []int32, rng *rand.Rand) error {
		return p.AddCount(signed(vars, rng), leastTrue, len(vars)-leastFalse)
	}
}

func addParity(p *csp.Problem, vars []int32, rng *rand.Rand) error {
	p.AddParity(signed(vars, rng))
	return nil
}

// addSum cuts off the lowest sums of a linear form, or the highest.
func addSum(p *csp.Problem, vars []int32, rng *rand.Rand) error {
	var terms []csp.Term
	var lowest, highest int64
	for _, v := range vars {
		term, coefficient := csp.Term{Var: v}, []int64{-2, -1, 1, 2, 3}[rng.IntN(5)]
		for value := range int64(p.Domain(v).Size()) {
			term.Scores = append(term.Scores, coefficient*value)
		}
		terms, lowest, highest = append(terms, term), lowest+slices.Min(term.Scores), highest+slices.Max(term.Scores)
	}
	if rng.IntN(2) == 0 {
		return p.AddSum(terms, lowest+3, math.MaxInt64)
	}
	return p.AddSum(terms, math.MinInt64, highest-3)
}

// addCrowd forbids that all but some of the variables have one colour.
func addCrowd(allBut int) adder {
	return func(p *csp.Problem, vars []int32, _ *rand.Rand) error { return p.AddCrowd(vars, len(vars)-allBut) }
}

func addAllDifferent(p *csp.Problem, vars []int32, _ *rand.Rand) error {
	return p.AddAllDifferent(vars)
}

// addTable rules out one or two tuples, by listing them or by listing the others.
func addTable(allowed bool) adder {
	return func(p *csp.Problem, vars []int32, rng *rand.Rand) error {
		tuples := [][]int32{nil}
		for _, v := range vars {
			var longer [][]int32
			for _, tuple := range tuples {
				for value := range int32(p.Domain(v).Size()) {
					longer = append(longer, append(slices.Clip(tuple), value))
				}
			}
			tuples = longer
		}
		rng.Shuffle(len(tuples), func(i, j int) { tuples[i], tuples[j] = tuples[j], tuples[i] })
		ruledOut := 1 + rng.IntN(2)
		if allowed {
			return p.AddTable(vars, tuples[ruledOut:], true)
		}
		return p.AddTable(vars, tuples[:ruledOut], false)
	}
}

// addUser forbids that three-valued variables all have one given value, through the user's full interface.
func addUser(p *csp.Problem, vars []int32, rng *rand.Rand) error {
	banned := rng.IntN(3)
	return p.AddUser(vars, &kinds.UserRule{
		Name:  "not all banned",
		Holds: func(values []int) bool { return slices.Min(values) != banned || slices.Max(values) != banned },
		Violation: func(values []int, pinned []bool) float64 {
			violation := 1.0
			for i, value := range values {
				if !pinned[i] {
					violation /= 3
				} else if value != banned {
					return 0
				}
			}
			return violation
		},
		DrawViolating: func(values []int, _ []bool, _ *rand.Rand) {
			for i := range values {
				values[i] = banned
			}
		},
	})
}

// Package linear solves XOR constraints by Gaussian elimination, as far as the rest of a formula allows.
// A linear system has no small decomposition, and clause learning takes exponential time on it.
package linear

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/meter"
)

// Row says that the XOR of some distinct variables is 0. Variable 0 is the constant true.
type Row []int32

// Definitions is rows that each give the value of their first variable, to be read from last to first.
type Definitions []Row

// Restore sets the defined variables in 64 solutions, held one word a variable.
func (d Definitions) Restore(words []uint64) {
	for _, row := range slices.Backward(d) {
		sum := uint64(0)
		for _, v := range row[1:] {
			sum ^= words[v]
		}
		words[row[0]] = sum
	}
}

type system struct {
	formula *cnf.Formula
	meter   *meter.Meter
	rows    []Row
	// loose marks the variables that are unweighted and in no clause.
	loose   []bool
	defined Definitions
}

// Solve removes from f each variable that the rows alone mention and can define, and returns the rows that remain.
// A Kept variable is removed only if it is true in exactly half of the solutions' weight.
func Solve(f *cnf.Formula, rows []Row, m *meter.Meter) (Definitions, []Row) {
	if len(rows) == 0 {
		return nil, nil
	}
	s := &system{formula: f, meter: m, rows: rows, loose: make([]bool, f.NumVars())}
	for v := int32(1); int(v) < f.NumVars(); v++ {
		s.loose[v] = f.Weights.Plain(v)
	}
	for clause := range f.Clauses.All() {
		for _, lit := range clause {
			s.loose[lit.Var()] = false
		}
	}
	s.peel()
	s.reduce()
	s.peel()
	s.keepUnfair()
	for _, row := range s.defined {
		f.Roles[row[0]] = cnf.Hidden
	}
	return s.defined, s.rows
}

func (s *system) hidden(v int32) bool { return v != 0 && s.formula.Roles[v] == cnf.Hidden }

// peel removes, again and again, a row with a loose variable that no other row has.
// A hidden one satisfies the row whatever the others are; any other is defined by it, if none of them is hidden.
func (s *system) peel() {
	uses, rowSum := make([]int32, len(s.loose)), make([]int32, len(s.loose))
	for r, row := range s.rows {
		s.meter.Spend(4 * len(row))
		for _, v := range row {
			uses[v]++
			rowSum[v] ^= int32(r)
		}
	}
	anyHidden := make([]bool, len(s.rows))
	for r, row := range s.rows {
		anyHidden[r] = slices.ContainsFunc(row, s.hidden)
	}
	for queue := []int32(cnf.NewForest(len(uses))); len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		r := rowSum[v]
		if uses[v] != 1 || !s.loose[v] || anyHidden[r] && !s.hidden(v) {
			continue
		}
		row := s.rows[r]
		s.rows[r] = nil
		for _, u := range row {
			rowSum[u] ^= r
			if uses[u]--; uses[u] == 1 {
				queue = append(queue, u)
			}
		}
		if !s.hidden(v) {
			row[slices.Index(row, v)], row[0] = row[0], v
			s.defined = append(s.defined, row)
		}
	}
	s.rows = slices.DeleteFunc(s.rows, func(row Row) bool { return len(row) == 0 })
}

// keepUnfair puts back the definitions of Kept variables that are not sure to be fair coins, with those that they use.
// A variable is fair if it depends on one that is free of all constraints; random words for those show the dependence.
func (s *system) keepUnfair() {
	words, rng := make([]uint64, len(s.loose)), coin.NewStream(0)
	for v, loose := range s.loose {
		if loose {
			words[v] = rng.Uint64()
		}
	}
	for _, row := range s.rows {
		for _, v := range row {
			words[v] = 0
		}
	}
	// Putting a row back binds its variables to each other, but leaves their joint law as it was.
	s.defined.Restore(words)
	needed := make([]bool, len(words))
	s.defined = slices.DeleteFunc(s.defined, func(row Row) bool {
		if !needed[row[0]] && (words[row[0]] != 0 || s.formula.Roles[row[0]] != cnf.Kept) {
			return false
		}
		for _, v := range row {
			needed[v] = true
		}
		s.rows = append(s.rows, row)
		return true
	})
}

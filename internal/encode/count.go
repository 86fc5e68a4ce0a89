package encode

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
)

const (
	// A clause is a clique of the graph that is decomposed, and takes the search time quadratic in its width.
	widestClause = 200
	clausePiece  = 8
	widestPairs  = 24 // literals of which at most one is true, stated pair by pair
)

// clause adds a clause; a very wide one as a tree.
func (e *encoder) clause(lits ...cnf.Lit) {
	if len(lits) > widestClause {
		for len(lits) > clausePiece {
			lits = e.ors(lits, func([]cnf.Lit) {})
		}
	}
	e.add(lits...)
}

// ors cuts literals into pieces, visits each, and returns a literal for each piece that says that one of it is true.
func (e *encoder) ors(lits []cnf.Lit, visit func(piece []cnf.Lit)) (ors []cnf.Lit) {
	for piece := range slices.Chunk(lits, clausePiece) {
		visit(piece)
		or := e.AddVar(e.helper)
		for _, lit := range piece {
			e.add(or, lit.Not())
		}
		e.add(append(piece, or.Not())...)
		ors = append(ors, or)
	}
	return ors
}

func (e *encoder) atMostOne(lits []cnf.Lit) {
	for len(lits) > widestPairs {
		lits = e.ors(lits, e.atMostOne)
	}
	for i, a := range lits {
		for _, b := range lits[:i] {
			e.add(a.Not(), b.Not())
		}
	}
}

// count demands that between least and most of the literals are true. It may negate them in place.
func (e *encoder) count(lits []cnf.Lit, least, most int) {
	size := len(lits)
	least, most = max(least, 0), min(most, size)
	switch {
	case least > most:
		e.add()
	case least+most > size:
		for i := range lits {
			lits[i] = lits[i].Not()
		}
		e.count(lits, size-most, size-least)
	case least <= 1 && (most <= 1 || most >= size-1):
		e.nearExtreme(lits, least, most)
	default:
		e.counter(lits, least, most)
	}
}

// crowd demands that no value is taken by t variables of the scope.
func (e *encoder) crowd(scope []csp.Lit, t int) {
	if len(scope) == 0 {
		e.count(nil, 0, t-1)
		return
	}
	lits := make([]cnf.Lit, len(scope))
	for value := range e.problem.Domain(scope[0].Var()).Size() {
		for i, position := range scope {
			lits[i] = e.is(position, value)
		}
		e.count(lits, 0, t-1)
	}
}

// nearExtreme handles the bounds that need no counter.
func (e *encoder) nearExtreme(lits []cnf.Lit, least, most int) {
	if least == 1 {
		e.clause(lits...)
	}
	switch most {
	case len(lits):
	case 0:
		for _, lit := range lits {
			e.add(lit.Not())
		}
	case 1:
		e.atMostOne(lits)
	default:
		e.clause(negations(lits)...)
	}
}

func negations(lits []cnf.Lit) []cnf.Lit {
	negated := make([]cnf.Lit, len(lits))
	for i, lit := range lits {
		negated[i] = lit.Not()
	}
	return negated
}

// counter is a sequential counter. After each literal, reached[j] says that at least j so far are true.
// Where that is settled by the bounds it is a constant, and it is left out where it no longer matters.
func (e *encoder) counter(lits []cnf.Lit, least, most int) {
	size := len(lits)
	top := most + 1
	if most == size {
		top = least
	}
	before := append([]cnf.Lit{cnf.True}, slices.Repeat([]cnf.Lit{cnf.False}, top)...)
	for i, lit := range lits {
		e.meter.Spend(top)
		reached, left := slices.Clone(before), size-1-i
		var added []cnf.Lit
		for j := 1; j <= min(top, i+1); j++ {
			switch {
			case j > most:
				reached[j] = cnf.False
			case j+left <= least:
				reached[j] = cnf.True
			case j > least && (most == size || j+left <= most):
				continue
			default:
				reached[j] = e.AddVar(e.helper)
				added = append(added, reached[j])
			}
			e.add(before[j].Not(), reached[j])
			e.add(before[j-1].Not(), lit.Not(), reached[j])
			e.add(reached[j].Not(), before[j], lit)
			e.add(reached[j].Not(), before[j-1])
		}
		e.gather(added)
		before = reached
	}
}

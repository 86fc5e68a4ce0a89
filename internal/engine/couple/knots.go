package couple

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/meter"
)

// knot is a few variables that must move together, as those of an "exactly one" must, and the tuples that they may take.
type knot struct {
	vars   []int32
	tuples [][]int32
}

// knotFinder looks at the scope of each constraint, with all the constraints that lie inside it.
type knotFinder struct {
	*diagrams
	uses csp.Uses
	// loose has the diagrams that tie no knot by themselves.
	loose map[*csp.Diagram]bool

	place      []int32 // by variable: 1 more than its position in the scope at hand, or 0
	assignment []int32
	values     []int32
	byUse      []csp.Lit
	endingAt   [][]int32 // the other constraints inside the scope, by their last position
	work       int
}

// mayBeKnotted says that enough variables could be in knots to explain why that share stays open. Wide clauses alone seldom tie one.
func mayBeKnotted(p *csp.Problem, open float64) bool {
	const openPerKnotted = 16
	literals := 0
	for c := range int32(p.NumConstraints()) {
		if width := len(p.Scope(c)); width <= 3 || !p.IsClause(c) {
			literals += width
		}
	}
	return openPerKnotted*float64(literals) > open*float64(p.NumVars())
}

// findKnots gives disjoint knots, or none if two overlap: then some variables could still not move.
func findKnots(p *csp.Problem, m *meter.Meter) (knots []knot) {
	m.Spend(4 * p.NumLiterals())
	f := &knotFinder{
		diagrams: newDiagrams(p, m), uses: csp.NewUses(p), loose: map[*csp.Diagram]bool{},
		place: make([]int32, p.NumVars()), assignment: make([]int32, p.NumVars()),
	}
	knotOf := make([]int, p.NumVars()) // counted from 1
	// Pairs come last, since they are often part of something wider.
	for _, pairs := range []bool{false, true} {
		for c := range int32(p.NumConstraints()) {
			scope := p.Scope(c)
			if len(scope) < 2 || pairs != (len(scope) == 2) {
				continue
			}
			first := knotOf[scope[0].Var()]
			alike := !slices.ContainsFunc(scope, func(lit csp.Lit) bool { return knotOf[lit.Var()] != first })
			if alike && first > 0 {
				continue
			}
			tuples := f.tiedTuples(c)
			if tuples == nil {
				continue
			} else if !alike {
				return nil
			}
			knots = append(knots, knot{p.Vars(c), tuples})
			for _, lit := range scope {
				knotOf[lit.Var()] = len(knots)
			}
		}
	}
	return knots
}

// tiedTuples lists what c's scope may take, if that is little and some tuple allows no change of one variable.
func (f *knotFinder) tiedTuples(c int32) [][]int32 {
	scope := f.Scope(c)
	alone := f.gatherInside(c)
	if alone && f.IsClause(c) {
		return nil
	}
	diagram := f.of(c)
	if diagram == nil || alone && f.loose[diagram] {
		return nil
	}
	f.work = 0
	tuples := f.extend(nil, diagram, diagram.Root, scope, 0)
	f.meter.Spend(f.work + len(tuples)*len(scope))
	isFrozen := func(tuple []int32) bool { return frozen(tuple, tuples) }
	if len(tuples) <= mostKnotTuples && f.work <= mostKnotWork && slices.ContainsFunc(tuples, isFrozen) {
		return tuples
	}
	if alone {
		f.loose[diagram] = true
	}
	return nil
}

// gatherInside fills endingAt, and says whether it is empty. To be quick it leaves it so if the least used variable
// is in no other constraint inside the scope: a knot may list too many tuples, since merging keeps every constraint.
func (f *knotFinder) gatherInside(c int32) (alone bool) {
	scope := append(f.byUse[:0], f.Scope(c)...)
	f.byUse, f.endingAt = scope, append(f.endingAt[:0], make([][]int32, len(scope))...)
	for position, lit := range scope {
		f.place[lit.Var()] = int32(position + 1)
	}
	slices.SortStableFunc(scope, func(a, b csp.Lit) int { return len(f.uses.UsesOf(a.Var())) - len(f.uses.UsesOf(b.Var())) })
	alone = true
	for i := 0; i < len(scope) && (i == 0 || !alone); i++ {
		uses := f.uses.UsesOf(scope[i].Var())
		f.meter.Spend(8 + 2*len(uses))
		for _, use := range uses {
			if last := f.lastPlace(use.Constraint()); last > 0 && use.Constraint() != c {
				if alone = false; last == f.place[scope[i].Var()] {
					f.endingAt[last-1] = append(f.endingAt[last-1], use.Constraint())
				}
			}
		}
	}
	for _, lit := range scope {
		f.place[lit.Var()] = 0
	}
	return alone
}

// lastPlace is 0 unless the constraint lies inside the scope at hand.
func (f *knotFinder) lastPlace(c int32) (last int32) {
	for _, lit := range f.Scope(c) {
		if f.place[lit.Var()] == 0 {
			return 0
		}
		last = max(last, f.place[lit.Var()])
	}
	return last
}

const mostKnotTuples, mostKnotWork = 128, 1 << 20

// extend appends the tuples that complete the assignment from a node of the diagram, until there are too many.
func (f *knotFinder) extend(tuples [][]int32, d *csp.Diagram, node rules.Node, scope []csp.Lit, position int) [][]int32 {
	if node == rules.Fails {
		return tuples
	}
	if position == len(scope) {
		tuple := make([]int32, len(scope))
		for i, lit := range scope {
			tuple[i] = f.assignment[lit.Var()]
		}
		return append(tuples, tuple)
	}
	v := scope[position].Var()
	for value, prob := range f.Domain(v).Prob {
		f.assignment[v], f.work = int32(value), f.work+4+4*len(f.endingAt[position])
		if prob == 0 || len(tuples) > mostKnotTuples || f.work > mostKnotWork || slices.ContainsFunc(f.endingAt[position], f.fails) {
			continue
		}
		next := node
		if node >= 0 {
			next = d.Edges(position, node)[int32(value)^scope[position].Sign()]
		}
		tuples = f.extend(tuples, d, next, scope, position+1)
	}
	return tuples
}

func (f *knotFinder) fails(c int32) bool {
	f.values = csp.Gather(f.values[:0], f.Scope(c), f.assignment)
	return !f.Rule(c).Holds(f.values)
}

// frozen says that no tuple differs from this one in just one place.
func frozen(tuple []int32, tuples [][]int32) bool {
	return !slices.ContainsFunc(tuples, func(other []int32) bool {
		differences := 0
		for i := 0; i < len(tuple) && differences < 2; i++ {
			if tuple[i] != other[i] {
				differences++
			}
		}
		return differences == 1
	})
}

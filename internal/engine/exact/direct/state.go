package direct

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine/exact/cache"
	"github.com/evenly/evenly/internal/meter"
)

const (
	stateSteps      = 30 // what an assignment costs, beside its uses
	useSteps        = 3
	largestFiltered = 100 // values
)

// residue is what remains of a constraint, given the values so far.
type residue struct {
	// key tells it from the constraint's other residues with the same open positions. It is zero once the constraint is done.
	key  cache.Key
	open int32 // positions
	// late says that the constraint removes no value, and is checked as they are assigned.
	late bool
	done bool // every value that is left satisfies it
	// The rule says what these mean.
	low, high int64
}

type pin struct{ v, value int32 }

type savedResidue struct {
	constraint int32
	residue
}

// state is a subproblem, and the trail that led to it.
type state struct {
	*Model
	meter *meter.Meter
	// key sums the keys of the open variables' values and of the residues.
	key      cache.Key
	values   []int32     // by variable, csp.Free while it is open
	sizes    []int32     // by variable: the values left
	varKeys  []cache.Key // by variable: the sum for those values
	alive    []bool      // by value
	residues []residue

	removed []pin
	saved   []savedResidue
	pair    [2]int32
	asked   []int32 // scratch
	tally   []int32 // scratch, by value of one variable, left at zero
}

// mark is a place on the trail.
type mark struct {
	key            cache.Key
	removed, saved int32
}

// newState returns nil if there is plainly no solution.
func newState(model *Model, order Order, m *meter.Meter) *state {
	p := model.problem
	s := &state{
		Model: model, meter: m, values: csp.NoPins(p.NumVars()), sizes: make([]int32, p.NumVars()),
		varKeys: make([]cache.Key, p.NumVars()), alive: make([]bool, len(model.keys)), residues: make([]residue, len(model.rules)),
	}
	for v := range int32(p.NumVars()) {
		m.Spend(2 * int(s.domainSize(v)))
		for value := range s.domainSize(v) {
			if weights := p.Domain(v).Weights; weights == nil || weights[value].Sign() > 0 {
				s.restore(pin{v, value})
			}
		}
		s.key.Add(s.varKeys[v])
	}
	if slices.Contains(s.sizes, 0) {
		return nil
	}
	for c, rule := range s.rules {
		scope, r := p.Scope(int32(c)), &s.residues[c]
		r.late = order.Fixed() && s.largeSum(rule, scope)
		if m.Spend(stateSteps + len(scope)); len(scope) == 2 && !r.late {
			continue
		}
		r.open = int32(len(scope))
		if rule.begin(r); !rule.revise(s, int32(c), r) {
			return nil
		}
		s.settle(r)
	}
	return s
}

// largeSum says that a pass over the next domain, for each value of this one, would cost a sweep more than it saves.
func (s *state) largeSum(r rule, scope []csp.Lit) bool {
	_, isSum := r.(*sum)
	return isSum && slices.ContainsFunc(scope, func(position csp.Lit) bool { return s.domainSize(position.Var()) > largestFiltered })
}

func (s *state) bytes() int64 {
	return int64(24*len(s.values) + len(s.alive) + 40*len(s.residues) + 8*cap(s.removed) + 48*cap(s.saved))
}

func (s *state) mark() mark { return mark{s.key, int32(len(s.removed)), int32(len(s.saved))} }

// undo opens v again, and goes back to the mark made before it was assigned.
func (s *state) undo(v int32, to mark) {
	for _, p := range s.removed[to.removed:] {
		s.restore(p)
	}
	for _, old := range s.saved[to.saved:] {
		s.residues[old.constraint] = old.residue
	}
	s.removed, s.saved, s.key, s.values[v] = s.removed[:to.removed], s.saved[:to.saved], to.key, csp.Free
}

func (s *state) restore(p pin) {
	at := s.firstValue[p.v] + p.value
	s.alive[at] = true
	s.sizes[p.v]++
	s.varKeys[p.v].Add(s.keys[at])
}

// remove takes a value from an open variable, and says whether any is left.
func (s *state) remove(v, value int32) bool {
	if at := s.firstValue[v] + value; s.alive[at] {
		s.alive[at], s.removed = false, append(s.removed, pin{v, value})
		s.sizes[v]--
		s.varKeys[v].Sub(s.keys[at])
		s.key.Sub(s.keys[at])
	}
	return s.sizes[v] > 0
}

// keep removes the values of an open position that fail a test, and says whether any is left.
func (s *state) keep(position csp.Lit, test func(value int32) bool) bool {
	v := position.Var()
	s.meter.Spend(int(s.domainSize(v) + s.sizes[v]))
	for value, alive := range s.alive[s.firstValue[v]:s.firstValue[v+1]] {
		if alive && !test(int32(value)^position.Sign()) {
			s.remove(v, int32(value))
		}
	}
	return s.sizes[v] > 0
}

func (s *state) isOpen(position csp.Lit) bool { return s.values[position.Var()] == csp.Free }

// valueAt is an assigned position's value as its rule sees it.
func (s *state) valueAt(position csp.Lit) int32 { return s.values[position.Var()] ^ position.Sign() }

// assign gives v a value that it has left, and returns false if that is seen to leave no solution.
// What it removes has no further effect until those variables are assigned, so a step on a long chain stays short.
func (s *state) assign(v, value int32) bool {
	uses := s.usesOf(v)
	s.meter.Spend(stateSteps + useSteps*len(uses))
	s.values[v] = value
	s.key.Sub(s.varKeys[v])
	for _, u := range uses {
		scope, rule := s.problem.Scope(u.constraint), s.rules[u.constraint]
		r := &s.residues[u.constraint]
		if len(scope) == 2 && !r.late {
			if other := scope[1-u.position]; s.isOpen(other) && !s.narrow(rule, other, 1-u.position, s.valueAt(scope[u.position])) {
				return false
			}
			continue
		}
		if r.done {
			continue
		}
		s.saved = append(s.saved, savedResidue{u.constraint, *r})
		s.key.Sub(r.key)
		r.open--
		if rule.take(r, u.position, s.valueAt(scope[u.position])); !rule.revise(s, u.constraint, r) {
			return false
		}
		s.settle(r)
	}
	return true
}

// narrow serves a constraint on two variables, of which nothing remains once one is assigned.
func (s *state) narrow(r rule, other csp.Lit, position, given int32) bool {
	if r == (crowd{2}) {
		return s.remove(other.Var(), given^other.Sign())
	}
	s.pair[1-position] = given
	return s.keep(other, func(value int32) bool {
		s.pair[position] = value
		return r.Holds(s.pair[:])
	})
}

// settle adds a revised residue to the key. With one open position, all of it has gone into that variable's values.
func (s *state) settle(r *residue) {
	if r.done = r.done || r.open <= 1 && !r.late; r.done {
		r.key = cache.Key{}
	}
	s.key.Add(r.key)
}

// keyOf is the random bits for a fact about a constraint. The top bit keeps them apart from those of values.
func keyOf(c int32, fact int64) cache.Key { return cache.KeyOf(1<<63|uint64(c), uint64(fact)) }

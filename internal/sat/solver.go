// Package sat is a clause-learning solver for long series of related questions.
//
// It keeps one model of all clauses, and answers a question by mending that model where the trail contradicts it.
// So an answer costs in proportion to what must change, not to the size of the formula.
package sat

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// Value is what the trail says of a literal.
type Value = int8

// The values of a literal.
const (
	Unassigned Value = 0
	Satisfied  Value = 1
	Falsified  Value = -1
)

// A ref is the place of a long clause in the arena. A negative ref is a binary clause: the complement of its other literal.
type ref = int32

// In the arena, a clause is its size, its state and its literals, of which the first two are watched.
const (
	stateOffset = 1
	headerSize  = 2

	original cnf.Lit = 0 // a positive state is a learned clause's glue times two, plus one if it was used lately
	removed  cnf.Lit = -1
)

type watch struct {
	blocker cnf.Lit // another literal of the clause
	clause  ref
}

type variable struct {
	level  int32
	reason ref
}

// Solver holds clauses, a trail of decisions with their consequences, and a model.
type Solver struct {
	meter   *meter.Meter
	arena   []cnf.Lit
	watches [][]watch // by literal: the clauses to visit when it becomes false
	holders [][]ref   // by literal: the long original clauses that have it
	learned []ref
	refuted bool // the clauses have no model

	values     []Value // by literal
	variables  []variable
	trail      []cnf.Lit
	levels     []level
	propagated int
	conflict   []cnf.Lit
	pair       [2]cnf.Lit

	mending
	learning
	order order
}

// level is the state just before a decision.
type level struct {
	trail  int
	cursor cursor
}

// New returns a solver over this many variables, with no clauses.
func New(numVars int, m *meter.Meter) *Solver {
	m.Spend(8 * numVars)
	s := &Solver{
		meter:     m,
		watches:   make([][]watch, 2*numVars),
		holders:   make([][]ref, 2*numVars),
		values:    make([]Value, 2*numVars),
		variables: make([]variable, numVars),
		mending:   mending{model: make([]cnf.Lit, numVars), phase: make([]cnf.Lit, numVars)},
		learning:  learning{seen: make([]bool, numVars), Involvement: make([]float32, numVars), nextReduce: firstReduce},
		order:     newOrder(numVars),
	}
	for v := range int32(numVars) {
		s.model[v], s.phase[v] = csp.Neg(v), csp.Neg(v)
	}
	s.model[0] = cnf.True
	s.assign(cnf.True, 0)
	return s
}

// Load returns a solver that has these clauses, and this many variables.
func Load(numVars int, clauses *cnf.Clauses, m *meter.Meter) *Solver {
	s := New(numVars, m)
	s.Reserve(clauses)
	for clause := range clauses.All() {
		s.Add(clause...)
	}
	return s
}

// Reserve makes room, in a few allocations, for clauses that are about to be added to an empty solver.
func (s *Solver) Reserve(clauses *cnf.Clauses) {
	s.meter.Spend(clauses.Size())
	all, long := make([]int32, len(s.values)), make([]int32, len(s.values))
	for clause := range clauses.All() {
		for _, lit := range clause {
			all[lit]++
			if len(clause) > 2 {
				long[lit]++
			}
		}
	}
	Carve(s.watches, all)
	Carve(s.holders, long)
	s.arena = slices.Grow(s.arena, clauses.Size()+headerSize*clauses.Len())
}

// Carve gives each list the capacity asked for, out of one allocation.
func Carve[T any](lists [][]T, capacities []int32) {
	total := 0
	for _, capacity := range capacities {
		total += int(capacity)
	}
	room := make([]T, total)
	for i, capacity := range capacities {
		lists[i], room = room[:0:capacity], room[capacity:]
	}
}

// Handle names a clause for Remove, until the next Solve.
type Handle struct {
	clause  ref
	watched [2]cnf.Lit
}

// Add adds a clause of distinct variables, and propagates. There must be no decision.
func (s *Solver) Add(clause ...cnf.Lit) Handle {
	s.meter.Spend(4 + 2*len(clause))
	open, inModel := s.clause[:0], false
	for _, lit := range clause {
		switch s.values[lit] {
		case Satisfied:
			return Handle{}
		case Unassigned:
			open, inModel = append(open, lit), inModel || s.model[lit.Var()] == lit
		}
	}
	s.clause = open
	switch len(open) {
	case 0:
		s.refuted = true
		return Handle{}
	case 1:
		s.assign(open[0], 0)
		s.refuted = s.refuted || !s.propagate()
		return Handle{}
	}
	if !inModel {
		s.broken.Append(open...)
	}
	return Handle{s.attach(open, original), [2]cnf.Lit(open)}
}

// Remove takes a clause out again. What it has implied stays.
func (s *Solver) Remove(h Handle) {
	switch {
	case h == Handle{}:
	case h.clause >= 0:
		s.arena[h.clause+stateOffset] = removed
	default:
		for i, lit := range h.watched {
			watches, other := s.watches[lit], h.watched[1-i]
			at := slices.Index(watches, watch{other, ^ref(other)})
			s.meter.Spend(at / 4)
			watches[at] = watches[len(watches)-1]
			s.watches[lit] = watches[:len(watches)-1]
		}
	}
}

// attach stores and watches a clause, and returns it as the reason for its first literal.
func (s *Solver) attach(clause []cnf.Lit, state cnf.Lit) ref {
	a, b := clause[0], clause[1]
	if len(clause) == 2 {
		s.watches[a] = append(s.watches[a], watch{b, ^ref(b)})
		s.watches[b] = append(s.watches[b], watch{a, ^ref(a)})
		return ^ref(b)
	}
	at := ref(len(s.arena))
	s.arena = append(append(s.arena, cnf.Lit(len(clause)), state), clause...)
	s.watches[a] = append(s.watches[a], watch{b, at})
	s.watches[b] = append(s.watches[b], watch{a, at})
	if state != original {
		s.learned = append(s.learned, at)
		return at
	}
	for _, lit := range clause {
		s.holders[lit] = append(s.holders[lit], at)
	}
	return at
}

func (s *Solver) literals(clause ref) []cnf.Lit {
	return s.arena[clause+headerSize:][:s.arena[clause]]
}

// Refuted says that the clauses are known to have no model.
func (s *Solver) Refuted() bool { return s.refuted }

// Values is the value of each literal. It follows the trail; the caller must not change it.
func (s *Solver) Values() []Value { return s.values }

// Trail is the literals that are now true, in order.
func (s *Solver) Trail() []cnf.Lit { return s.trail }

// Level is the number of decisions on the trail.
func (s *Solver) Level() int { return len(s.levels) }

// Decide opens a level on which lit is true, and propagates. If that fails, the caller must undo the level.
func (s *Solver) Decide(lit cnf.Lit) bool {
	s.levels = append(s.levels, level{len(s.trail), s.cursor})
	if s.refuted || s.values[lit] != Unassigned {
		s.conflict = nil
		return !s.refuted && s.values[lit] == Satisfied
	}
	s.assign(lit, 0)
	return s.propagate()
}

// Backtrack undoes all but the first levels.
func (s *Solver) Backtrack(levels int) {
	if levels >= len(s.levels) {
		return
	}
	kept := s.levels[levels]
	for _, lit := range s.trail[kept.trail:] {
		s.values[lit], s.values[lit.Not()] = Unassigned, Unassigned
	}
	s.trail, s.levels, s.propagated = s.trail[:kept.trail], s.levels[:levels], kept.trail
	s.cursor, s.agreed = kept.cursor, min(s.agreed, kept.trail)
}

func (s *Solver) assign(lit cnf.Lit, reason ref) {
	s.values[lit], s.values[lit.Not()] = Satisfied, Falsified
	s.variables[lit.Var()] = variable{int32(len(s.levels)), reason}
	s.trail = append(s.trail, lit)
}

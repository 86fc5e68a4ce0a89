package sat

import (
	"math"

	"github.com/evenly/evenly/internal/cnf"
)

// Answer is the result of Solve.
type Answer uint8

// The answers.
const (
	Unknown Answer = iota
	Satisfiable
	Unsatisfiable
)

// NoLimit lets Solve run until it knows.
const NoLimit = math.MaxInt

// restartUnit is the number of conflicts that the Luby sequence multiplies.
const restartUnit = 100

// mending is the model, and the search for the clauses that fail when the trail is laid over it.
type mending struct {
	model   []cnf.Lit   // by variable
	phase   []cnf.Lit   // by variable: the value it had when it was last undone
	broken  cnf.Clauses // added since the model was found, and failing in it; all others hold
	agreed  int         // the length of a start of the trail that is true in the model
	cursor  cursor
	flipped []int32
}

// cursor marks the clauses already seen to hold: first the broken ones, then those that each literal of the trail takes from.
type cursor struct{ broken, trail, holder int32 }

// Model is v's true literal in the last model found.
func (s *Solver) Model(v int32) cnf.Lit { return s.model[v] }

// Flipped is the variables that the last model changed.
func (s *Solver) Flipped() []int32 { return s.flipped }

// Try decides a literal and solves. Whatever the answer, the caller must undo the level.
func (s *Solver) Try(lit cnf.Lit, conflicts int) Answer {
	if s.Decide(lit) {
		return s.Solve(conflicts)
	}
	s.explain()
	return Unsatisfiable
}

// Solve looks for a model that extends the trail, and gives up after this many conflicts.
// It keeps the levels that it found, but may add implied literals to the last.
// After Unsatisfiable the caller must undo that level.
func (s *Solver) Solve(conflicts int) Answer {
	if s.refuted {
		return Unsatisfiable
	}
	base := s.Level()
	s.order.reset()
	s.restart(base)
	run, stride, untilRestart := 1, 1, restartUnit
	for {
		switch {
		case !s.propagate():
			if s.Level() == base {
				s.explain()
				return Unsatisfiable
			}
			s.backjump(max(base, s.analyze()))
			s.assign(s.clause[0], s.learn())
			conflicts--
			untilRestart--
		case conflicts <= 0:
			s.backjump(base)
			if s.propagated == len(s.trail) {
				return Unknown
			}
		case untilRestart <= 0:
			s.restart(base)
			if run&-run == stride { // Knuth's reluctant doubling
				run, stride = run+1, 1
			} else {
				stride *= 2
			}
			untilRestart = restartUnit * stride
		default:
			lit := s.pick()
			if lit == cnf.True {
				s.adoptTrail(base)
				return Satisfiable
			}
			s.levels = append(s.levels, level{len(s.trail), s.cursor})
			s.assign(lit, 0)
		}
	}
}

// explain keeps a clause that says why the last level failed.
func (s *Solver) explain() {
	if s.Level() == 0 {
		s.refuted = true
	} else if s.conflict != nil {
		s.analyze()
		s.learn()
	}
}

func (s *Solver) restart(base int) {
	s.backjump(base)
	if s.conflicts >= s.nextReduce {
		s.reduce()
	}
	s.cursor = cursor{trail: int32(s.agreed)}
}

// backjump is Backtrack within Solve, where undone variables become candidates for decisions again.
func (s *Solver) backjump(levels int) {
	if levels < s.Level() {
		for _, lit := range s.trail[s.levels[levels].trail:] {
			s.phase[lit.Var()] = lit
			s.order.restore(lit.Var())
		}
		s.Backtrack(levels)
	}
}

// pick chooses a decision: among the variables of this question's conflicts, or else to mend a clause.
// It returns True when no clause needs mending.
func (s *Solver) pick() cnf.Lit {
	for len(s.order.heap) > 0 {
		if lit := s.phase[s.order.pop()]; s.values[lit] == Unassigned {
			return lit
		}
	}
	at := &s.cursor
	for ; int(at.broken) < s.broken.Len(); at.broken++ {
		if lit := s.mend(s.broken.At(int(at.broken))); lit != cnf.True {
			return lit
		}
	}
	// Propagation has seen to the binary clauses.
	for ; int(at.trail) < len(s.trail); at.trail, at.holder = at.trail+1, 0 {
		lost := s.trail[at.trail].Not()
		if s.model[lost.Var()] != lost {
			continue
		}
		for holders := s.holders[lost]; int(at.holder) < len(holders); at.holder++ {
			if clause := holders[at.holder]; s.arena[clause+stateOffset] != removed {
				if lit := s.mend(s.literals(clause)); lit != cnf.True {
					return lit
				}
			}
		}
	}
	return cnf.True
}

// mend returns True if a clause holds with the trail laid over the model, or else its most active open literal.
func (s *Solver) mend(clause []cnf.Lit) cnf.Lit {
	s.meter.Spend(len(clause))
	best, most := cnf.True, -1.0
	for _, lit := range clause {
		switch value := s.values[lit]; {
		case value == Falsified:
		case value == Satisfied || s.model[lit.Var()] == lit:
			return cnf.True
		case s.order.activity[lit.Var()] > most:
			best, most = lit, s.order.activity[lit.Var()]
		}
	}
	return best
}

func (s *Solver) adoptTrail(base int) {
	s.flipped = s.flipped[:0]
	for _, lit := range s.trail[s.agreed:] {
		if v := lit.Var(); s.model[v] != lit {
			s.model[v], s.phase[v], s.flipped = lit, lit, append(s.flipped, v)
		}
	}
	s.broken.Clear()
	s.Backtrack(base)
	s.agreed = len(s.trail)
}

package sat

import (
	"cmp"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
)

const (
	firstReduce     = 2000 // conflicts before learned clauses are first thinned
	keptGlue        = 2    // learned clauses over at most this many levels stay for good
	minimizeDepth   = 24
	involvementLife = 256 // conflicts, at least, between halvings of Involvement
)

type learning struct {
	// Involvement counts, by variable, the conflicts that it took part in, recent ones more.
	Involvement []float32

	clause                         []cnf.Lit // the clause being learned, with the asserted literal first
	seen                           []bool
	marked                         []int32
	glue                           int
	conflicts, nextReduce, reduces int
}

// analyze derives from the conflict a clause with one literal of the last level, and returns the level that it asserts on.
func (s *Solver) analyze() int {
	s.clause = append(s.clause[:0], 0)
	current, open, at := int32(s.Level()), 0, len(s.trail)
	var single [1]cnf.Lit
	for causes := s.conflict; ; causes = s.causes(s.trail[at].Var(), &single) {
		s.meter.Spend(4 * len(causes))
		for _, lit := range causes {
			v := lit.Var()
			if s.seen[v] || s.variables[v].level == 0 {
				continue
			}
			s.mark(v)
			s.order.bump(v)
			if s.variables[v].level == current {
				open++
			} else {
				s.clause = append(s.clause, lit)
			}
		}
		for at--; !s.seen[s.trail[at].Var()]; at-- {
		}
		if open--; open == 0 {
			break
		}
		if reason := s.variables[s.trail[at].Var()].reason; reason >= 0 && s.arena[reason+stateOffset] > original {
			s.arena[reason+stateOffset] |= 1
		}
	}
	s.clause[0] = s.trail[at].Not()
	s.minimize()
	s.age()
	return s.arrange()
}

// causes is the false literals that implied v's value.
func (s *Solver) causes(v int32, single *[1]cnf.Lit) []cnf.Lit {
	reason := s.variables[v].reason
	if reason >= 0 {
		return s.literals(reason)[1:]
	}
	single[0] = cnf.Lit(^reason)
	return single[:]
}

func (s *Solver) mark(v int32) { s.seen[v], s.marked = true, append(s.marked, v) }

// minimize drops the literals of the learned clause that the others imply.
func (s *Solver) minimize() {
	var levels uint64
	for _, lit := range s.clause[1:] {
		levels |= 1 << (s.variables[lit.Var()].level & 63)
	}
	rest := slices.DeleteFunc(s.clause[1:], func(lit cnf.Lit) bool { return s.follows(lit.Var(), levels, minimizeDepth) })
	s.clause = s.clause[:1+len(rest)]
	for _, v := range s.marked {
		s.seen[v] = false
	}
	s.marked = s.marked[:0]
}

// follows says that v's value is implied by those of the marked variables, which lie on these levels.
func (s *Solver) follows(v int32, levels uint64, depth int) bool {
	level := s.variables[v].level
	if depth == 0 || levels>>(level&63)&1 == 0 || s.trail[s.levels[level-1].trail].Var() == v {
		return false
	}
	var single [1]cnf.Lit
	for _, lit := range s.causes(v, &single) {
		if cause := lit.Var(); !s.seen[cause] && s.variables[cause].level > 0 {
			if !s.follows(cause, levels, depth-1) {
				return false
			}
			s.mark(cause)
		}
	}
	return true
}

// arrange puts the latest false literal of the learned clause second, measures the glue, and returns that literal's level.
func (s *Solver) arrange() int {
	if len(s.clause) == 1 { // as a binary clause, a unit survives backtracking
		s.clause = append(s.clause, cnf.False)
	}
	var levels [4]uint64
	s.glue = 1
	for i := 1; i < len(s.clause); i++ {
		level := s.variables[s.clause[i].Var()].level
		if level > s.variables[s.clause[1].Var()].level {
			s.clause[1], s.clause[i] = s.clause[i], s.clause[1]
		}
		s.glue += int(^levels[level>>6&3] >> (level & 63) & 1)
		levels[level>>6&3] |= 1 << (level & 63)
	}
	return int(s.variables[s.clause[1].Var()].level)
}

// age makes earlier conflicts count for less.
func (s *Solver) age() {
	s.order.decay()
	for _, lit := range s.clause {
		s.Involvement[lit.Var()]++
	}
	if s.conflicts++; s.conflicts%(involvementLife+len(s.Involvement)/64) == 0 {
		for v, involvement := range s.Involvement {
			if s.Involvement[v] = 0; involvement > 0x1p-10 {
				s.Involvement[v] = involvement / 2
			}
		}
	}
}

// learn keeps the analyzed clause, and returns it as a reason.
func (s *Solver) learn() ref { return s.attach(s.clause, cnf.Lit(2*s.glue+1)) }

// reduce drops the worse half of the learned clauses that were not used lately, and packs the arena.
func (s *Solver) reduce() {
	var idle []ref
	for _, clause := range s.learned {
		state := &s.arena[clause+stateOffset]
		if *state&1 == 0 && *state/2 > keptGlue || *state/2 > 3*keptGlue {
			idle = append(idle, clause)
		}
		*state &^= 1
	}
	slices.SortStableFunc(idle, func(a, b ref) int { return cmp.Compare(s.arena[b+stateOffset], s.arena[a+stateOffset]) })
	for _, clause := range idle[:len(idle)*2/3] {
		if !s.isReason(clause) {
			s.arena[clause+stateOffset] = removed
		}
	}
	s.pack()
	s.meter.Hold(s.Bytes())
	s.reduces++
	s.nextReduce = s.conflicts + firstReduce + 20*s.reduces + len(s.variables)/16
}

func (s *Solver) isReason(clause ref) bool {
	first := s.arena[clause+headerSize]
	return s.values[first] == Satisfied && s.variables[first.Var()].reason == clause
}

// pack closes the gaps that removed clauses leave. Each clause keeps its watched literals.
func (s *Solver) pack() {
	s.meter.Spend(len(s.arena) + len(s.watches))
	for lit := range s.watches {
		s.watches[lit] = slices.DeleteFunc(s.watches[lit], func(w watch) bool { return w.clause >= 0 })
		s.holders[lit] = s.holders[lit][:0]
	}
	old := s.arena
	s.arena, s.learned = old[:0], s.learned[:0]
	for at := ref(0); int(at) < len(old); {
		size, state := ref(old[at]), old[at+stateOffset]
		if state != removed {
			first := old[at+headerSize]
			moved := s.attach(old[at+headerSize:][:size], state)
			if owner := &s.variables[first.Var()]; s.values[first] == Satisfied && owner.reason == at {
				owner.reason = moved
			}
		}
		at += headerSize + size
	}
}

// Bytes is the memory that the long clauses take.
func (s *Solver) Bytes() int64 { return 8 * int64(cap(s.arena)) }

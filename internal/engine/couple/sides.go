package couple

import "github.com/evenly/evenly/internal/csp"

// sides lets an update read a wide clause in two words. During a sweep it has what the clause's earlier variables say together,
// and what the later ones said when the sweep began, which is still so.
type sides struct {
	clauses *lists    // by literal
	earlier []verdict // by constraint
	later   []verdict // by item of the lists
}

// verdict is the lanes in which some literals may all be false, and those in which one may be true.
type verdict struct{ mayFail, mayHold uint64 }

// worthSides says that the clauses are wide enough to gain by them, and few enough for each thread to have 16 bytes a literal.
func worthSides(clauses *lists, squaredWidths int) bool {
	const leastWidth, mostLiterals = 5, 1 << 22
	return len(clauses.items) > 0 && len(clauses.items) <= mostLiterals && squaredWidths >= leastWidth*len(clauses.items)
}

// begin goes through the variables backwards.
func (s *sides) begin(can []uint64) {
	s.forget()
	for lit := int32(len(can)) - 1; lit >= 0; lit-- {
		mayFail, mayHold, earlier, later := can[lit^1], can[lit], s.earlier, s.later[s.clauses.ends[lit]:]
		for i, clause := range s.clauses.of(lit) {
			rest := earlier[clause]
			later[i], earlier[clause] = rest, verdict{rest.mayFail & mayFail, rest.mayHold | mayHold}
		}
	}
	s.forget()
}

func (s *sides) forget() {
	for clause := range s.earlier {
		s.earlier[clause] = verdict{mayFail: ^uint64(0)}
	}
}

// needed adds the lanes in which a clause may fail, or surely does, if the literal is false.
func (s *sides) needed(lit csp.Lit, maybe, surely uint64) (uint64, uint64) {
	clauses, mayHold := s.clauses.of(int32(lit)), ^surely
	earlier, later := s.earlier, s.later[s.clauses.ends[lit]:][:len(clauses)]
	for i, clause := range clauses {
		before := earlier[clause]
		maybe, mayHold = maybe|before.mayFail&later[i].mayFail, mayHold&(before.mayHold|later[i].mayHold)
	}
	return maybe, ^mayHold
}

// pass counts a variable among the earlier ones.
func (s *sides) pass(v int32, can []uint64) {
	for lit := 2 * v; lit < 2*v+2; lit++ {
		mayFail, mayHold, earlier := can[lit^1], can[lit], s.earlier
		for _, clause := range s.clauses.of(lit) {
			before := &earlier[clause]
			before.mayFail, before.mayHold = before.mayFail&mayFail, before.mayHold|mayHold
		}
	}
}

package sat

import "github.com/evenly/evenly/internal/cnf"

// propagate assigns what the trail implies. It returns false, and sets conflict, if a clause fails.
func (s *Solver) propagate() bool {
	for s.propagated < len(s.trail) {
		falsified := s.trail[s.propagated].Not()
		s.propagated++
		s.meter.Spend(2 + len(s.watches[falsified]))
		if !s.visit(falsified) {
			return false
		}
	}
	return true
}

// visit goes through the clauses that watch a literal that has become false.
func (s *Solver) visit(falsified cnf.Lit) bool {
	watches, values, arena := s.watches[falsified], s.values, s.arena
	kept := 0
next:
	for i, w := range watches {
		watches[kept] = w
		kept++
		if values[w.blocker] == Satisfied {
			continue
		}
		other, reason := w.blocker, ^ref(falsified)
		if w.clause >= 0 {
			if arena[w.clause+stateOffset] == removed {
				kept--
				continue
			}
			lits := arena[w.clause+headerSize:][:arena[w.clause]]
			other, reason = lits[0]^lits[1]^falsified, w.clause
			if values[other] == Satisfied {
				watches[kept-1].blocker = other
				continue
			}
			lits[0] = other
			for k := 2; k < len(lits); k++ {
				if lit := lits[k]; values[lit] != Falsified {
					lits[1], lits[k] = lit, falsified
					s.watches[lit] = append(s.watches[lit], watch{other, w.clause})
					kept--
					continue next
				}
			}
			lits[1] = falsified
		}
		if values[other] == Falsified {
			if s.pair = [2]cnf.Lit{other, falsified}; w.clause < 0 {
				s.conflict = s.pair[:]
			} else {
				s.conflict = s.literals(w.clause)
			}
			s.watches[falsified] = watches[:kept+copy(watches[kept:], watches[i+1:])]
			return false
		}
		s.assign(other, reason)
	}
	s.watches[falsified] = watches[:kept]
	return true
}

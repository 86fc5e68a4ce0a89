package deal

import (
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// ending is the last variables of a chain, which make up whatever several equations still need. As with a Reservoir,
// a trial is kept in proportion to the chance that they would have.
//
// The equations' sums are folded into one number, their fingerprint. Fixing that is a relaxation of fixing them all,
// so a collision costs a trial and nothing more.
type ending struct {
	first  int    // its first variable
	wanted uint64 // the fingerprint of the equations' totals
	// stages has one for each of its variables, and a last.
	stages []endStage
	// places numbers the fingerprints of the first stage.
	places    map[uint64]int32
	likeliest float64
}

// endStage numbers the fingerprints that the variables from one on can have.
type endStage struct {
	*move
	// rest is by fingerprint and value: the fingerprint that is left for the next stage, or lost.
	rest []int32
	// chances is by fingerprint and state.
	chances []float64
	width   int // the number of states
}

// newEnding is as long as a table of modest size allows. It sets the moves' marks.
func newEnding(moves []move, equations []csp.Total, m *meter.Meter) *ending {
	const mostCells, mostWork = 1 << 20, 1 << 23
	e := &ending{first: len(moves), stages: []endStage{{chances: []float64{1}, width: 1}}, places: map[uint64]int32{0: 0}}
	for i, equation := range equations {
		factor := coin.Scramble(uint64(i)+1) | 1
		e.wanted += factor * uint64(equation.Least)
		for _, term := range equation.Terms {
			for value, score := range term.Scores {
				moves[term.Var].marks[value] += factor * uint64(score)
			}
		}
	}
	fingerprints := []uint64{0}
	for cells, work := 0, 0; e.first > 0; {
		v := &moves[e.first-1]
		if least := len(fingerprints) * (v.states() + v.size); cells+least > mostCells || work+least*v.size > mostWork {
			break
		}
		places, longer := make(map[uint64]int32, 2*len(fingerprints)), []uint64(nil)
		m.Spend(10 * len(fingerprints) * v.size)
		for _, fingerprint := range fingerprints {
			for _, mark := range v.marks {
				if _, known := places[fingerprint+mark]; !known {
					places[fingerprint+mark], longer = int32(len(longer)), append(longer, fingerprint+mark)
				}
			}
		}
		size := len(longer) * (v.states() + v.size)
		if cells, work = cells+size, work+size*v.size; cells > mostCells || work > mostWork {
			break
		}
		m.Spend(size * v.size)
		e.stages = append(e.stages, newEndStage(v, &e.stages[len(e.stages)-1], longer, e.places))
		e.first, e.places, fingerprints = e.first-1, places, longer
	}
	slices.Reverse(e.stages)
	e.likeliest = slices.Max(e.stages[0].chances)
	return e
}

func newEndStage(v *move, next *endStage, fingerprints []uint64, nextPlaces map[uint64]int32) endStage {
	s := endStage{move: v, width: v.states(), chances: make([]float64, len(fingerprints)*v.states())}
	for place, fingerprint := range fingerprints {
		for value, mark := range v.marks {
			rest, possible := nextPlaces[fingerprint-mark]
			if s.rest = append(s.rest, lost); !possible {
				continue
			}
			s.rest[len(s.rest)-1] = rest
			for state := range s.width {
				s.chances[place*s.width+state] += s.mass(next, place, state, value)
			}
		}
	}
	return s
}

// mass is the chance, from a state, of a value and of then making up a fingerprint.
func (s *endStage) mass(next *endStage, place, state, value int) float64 {
	rest, to := s.rest[place*s.size+value], s.next[state*s.size+value]
	if rest == lost || to == lost {
		return 0
	}
	return float64(s.chance(state, value) * next.chances[int(rest)*next.width+int(to)])
}

// finish keeps a trial or loses it, and if it is kept draws the last variables.
func (e *ending) finish(b *block.Block, lane int, from int32, fingerprint uint64, rng *coin.Stream) bool {
	needed, possible := e.places[e.wanted-fingerprint]
	place, state := int(needed), int(from)
	if first := &e.stages[0]; !possible || rng.Float64()*e.likeliest >= first.chances[place*first.width+state] {
		return false
	}
	for i := range e.stages[1:] {
		s, chosen := &e.stages[i], 0
		for value, point := 0, rng.Float64()*s.chances[place*s.width+state]; value < s.size && point >= 0; value++ {
			if mass := s.mass(&e.stages[i+1], place, state, value); mass > 0 {
				chosen, point = value, point-mass
			}
		}
		b.Set(int32(e.first+i), lane, int32(chosen))
		place, state = int(s.rest[place*s.size+chosen]), int(s.next[state*s.size+chosen])
	}
	return true
}

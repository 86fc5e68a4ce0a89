package deal

import (
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// table draws the variables of one total in turn, each by the chance that the rest then meet it. It takes any scores and weights.
type table struct {
	stages  []stage // one for each variable, and a last
	logMass float64
}

// stage has, for each partial sum that can be reached and completed, a multiple of the chance of completing it.
type stage struct {
	first   int64
	chances []float64

	v       int32
	choices []choice
}

type choice struct {
	value int32
	score int64
	prob  float64
}

func (s *stage) chance(sum int64) float64 {
	if at := uint64(sum - s.first); at < uint64(len(s.chances)) {
		return s.chances[at]
	}
	return 0
}

// windows gives the first and last partial sum of each stage, and says whether a table of them is modest.
func windows(p *csp.Problem, total csp.Total) (firsts, lasts []int64, fits bool) {
	const mostCells, mostWork = 1 << 22, 1 << 27
	lows, highs := make([]int64, len(total.Terms)+1), make([]int64, len(total.Terms)+1)
	for i, term := range total.Terms {
		low, high := Extremes(p, term)
		lows[i+1], highs[i+1] = lows[i]+low, highs[i]+high
	}
	cells, work, end := 0.0, 0.0, len(total.Terms)
	for i := range lows {
		firsts = append(firsts, max(lows[i], total.Least-(highs[end]-highs[i])))
		lasts = append(lasts, min(highs[i], total.Most-(lows[end]-lows[i])))
		if lasts[i] < firsts[i] {
			return nil, nil, false
		}
		size := float64(lasts[i]-firsts[i]) + 1
		cells, work = cells+size, work+size*float64(len(total.Terms[min(i, end-1)].Scores))
	}
	return firsts, lasts, cells <= mostCells && work <= mostWork
}

// FitsTable says that NewTable would take a total, whatever the weights of the values that have any.
func FitsTable(p *csp.Problem, total csp.Total) bool {
	_, _, fits := windows(p, total)
	return fits
}

// NewTable returns nil if the table is too large or the total cannot be met. Multiplying the weights by exp(theta·score),
// which the last stage undoes, changes no odds. It is also nil if theta leaves the total so rare that chances that matter may underflow.
func NewTable(p *csp.Problem, total csp.Total, theta float64, m *meter.Meter) Group {
	firsts, lasts, fits := windows(p, total)
	if !fits {
		return nil
	}
	t := newTable(p, total.Terms, firsts, lasts, theta, m)
	if t == nil {
		return nil
	}
	t.logMass += math.Log(t.stages[0].chances[0])
	return t
}

// newTable leaves in logMass the logarithm of what the first stage's chances must be multiplied by.
func newTable(p *csp.Problem, terms []csp.Term, firsts, lasts []int64, theta float64, m *meter.Meter) *table {
	end := len(terms)
	t := &table{stages: make([]stage, end+1)}
	for i := range t.stages {
		t.stages[i] = stage{first: firsts[i], chances: make([]float64, lasts[i]-firsts[i]+1)}
	}
	anchor := firsts[end]
	if theta < 0 {
		anchor = lasts[end]
	}
	t.logMass = -theta * float64(anchor)
	for i := range t.stages[end].chances {
		t.stages[end].chances[i] = math.Exp(-theta * float64(firsts[end]+int64(i)-anchor))
	}
	logLargest := 0.0
	for i, term := range slices.Backward(terms) {
		s, next := &t.stages[i], &t.stages[i+1]
		t.logMass += s.lean(p, term, theta)
		m.Spend(len(s.chances) * (1 + len(s.choices)) / 2)
		for _, c := range s.choices {
			offset := s.first + c.score - next.first
			for at := max(0, -offset); at < min(int64(len(s.chances)), int64(len(next.chances))-offset); at++ {
				s.chances[at] += float64(c.prob * next.chances[at+offset]) // the conversion forbids fusing, which differs by CPU
			}
		}
		largest := slices.Max(s.chances)
		if largest == 0 {
			return nil
		}
		// Scaling the choices too keeps each chance the sum of its choices' masses.
		_, exponent := math.Frexp(largest)
		if logLargest += float64(exponent) * math.Ln2; logLargest < leastLogMass {
			return nil
		}
		scale := math.Ldexp(1, -exponent)
		for at := range s.chances {
			s.chances[at] *= scale
		}
		for at := range s.choices {
			s.choices[at].prob *= scale
		}
	}
	t.logMass += logLargest
	return t
}

// lean sets the stage's choices, and returns the logarithm of the factor by which it has divided their weights to add up to 1.
func (s *stage) lean(p *csp.Problem, term csp.Term, theta float64) float64 {
	highest, sum := math.Inf(-1), 0.0
	s.v = term.Var
	for value, prob := range p.Domain(term.Var).Prob {
		if score := term.Scores[value]; prob > 0 {
			log := math.Log(prob) + float64(theta*float64(score))
			s.choices, highest = append(s.choices, choice{int32(value), score, log}), max(highest, log)
		}
	}
	for i := range s.choices {
		s.choices[i].prob = math.Exp(s.choices[i].prob - highest)
		sum += s.choices[i].prob
	}
	for i := range s.choices {
		s.choices[i].prob /= sum
	}
	return highest + math.Log(sum)
}

func (t *table) LogMass() float64 { return t.logMass }

func (t *table) newHand() hand { return t }

func (t *table) draw(b *block.Block, rng *coin.Stream, alive uint64) (_ uint64, steps int) {
	var sums [block.Lanes]int64
	for i := range t.stages[1:] {
		s, next := &t.stages[i], &t.stages[i+1]
		planes := b.PlanesOf(s.v)
		clear(planes)
		for lane := range block.EachLane(alive) {
			sum := sums[lane&63]
			chosen := s.choose(next, sum, rng.Float64()*s.chance(sum))
			sums[lane&63] = sum + chosen.score
			for bit := range planes {
				planes[bit] |= uint64(chosen.value>>(bit&31)&1) << (lane & 63)
			}
		}
		steps += bits.OnesCount64(alive) * (3 + len(s.choices)/2)
	}
	return alive, steps
}

// choose finds the choice at a point along their masses. Rounding cannot make it one that has none.
func (s *stage) choose(next *stage, sum int64, point float64) (chosen *choice) {
	for i := 0; i < len(s.choices) && point >= 0; i++ {
		if mass := float64(s.choices[i].prob * next.chance(sum+s.choices[i].score)); mass > 0 {
			chosen, point = &s.choices[i], point-mass
		}
	}
	return chosen
}

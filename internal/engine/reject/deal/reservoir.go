package deal

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// Reservoir is some variables that make up whatever an equation's other variables leave. A trial is kept in proportion
// to the chance that they would have, which is far better than the chance that the whole sum comes out right.
type Reservoir struct {
	// table's sums start at minus what is needed, and end at 0.
	table     *table
	likeliest float64
}

// NewReservoir returns nil if the terms have too many sums.
func NewReservoir(p *csp.Problem, terms []csp.Term, m *meter.Meter) *Reservoir {
	const mostCells = 1 << 20
	firsts, lasts, cells := make([]int64, len(terms)+1), make([]int64, len(terms)+1), int64(0)
	for i, term := range slices.Backward(terms) {
		low, high := Extremes(p, term)
		firsts[i], lasts[i] = firsts[i+1]-high, lasts[i+1]-low
		if cells += min(lasts[i]-firsts[i]+1, mostCells) * int64(1+len(term.Scores)/16); cells >= mostCells {
			return nil
		}
	}
	t := newTable(p, terms, firsts, lasts, 0, m)
	if t == nil {
		return nil
	}
	return &Reservoir{t, slices.Max(t.stages[0].chances)}
}

// LogMass is the logarithm of the chance of the likeliest sum.
func (r *Reservoir) LogMass() float64 { return r.table.logMass + math.Log(r.likeliest) }

// Keep is the chance of keeping a trial that needs this sum.
func (r *Reservoir) Keep(needed int64) float64 {
	return r.table.stages[0].chance(-needed) / r.likeliest
}

// Fill draws the variables in one lane, given their sum, which must have a chance.
func (r *Reservoir) Fill(b *block.Block, lane int, needed int64, rng *coin.Stream) {
	for i, sum := 0, -needed; i+1 < len(r.table.stages); i++ {
		s := &r.table.stages[i]
		chosen := s.choose(&r.table.stages[i+1], sum, rng.Float64()*s.chance(sum))
		b.Set(s.v, lane, chosen.value)
		sum += chosen.score
	}
}

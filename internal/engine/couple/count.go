package couple

import (
	"context"
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/parallel"
)

// countEpochs is how far back a draw for a count may start: 2^10 times as far as is usual.
const countEpochs = 12

// errUncountable is for a problem whose sets close, though those of its first variables alone do not.
var errUncountable error = &limit.Error{What: "doublings for a count by coupling", Limit: countEpochs - 2}

// stages is a count as a product with a factor for each variable. The factor is the mean, over the solutions of the earlier
// variables and their constraints, of the product measure of the values that the variable may then take.
type stages struct {
	*Sampler
	// ending lists the constraints by their last variable.
	ending lists
	// vars is those that some constraint ends on. Their samplers are kept without problem and model, which would take too much room.
	vars     []int32
	samplers []Sampler
}

func (s *Sampler) newStages() *stages {
	p := s.problem
	all := &stages{Sampler: s, ending: newLists(p.NumVars(), func(add func(list, item int32)) {
		for c := range int32(p.NumConstraints()) {
			last := int32(0)
			for _, lit := range p.Scope(c) {
				last = max(last, lit.Var())
			}
			add(last, c)
		}
	})}
	for v := range int32(p.NumVars()) {
		if len(all.ending.of(v)) > 0 {
			all.vars = append(all.vars, v)
		}
	}
	all.samplers = make([]Sampler, len(all.vars))
	return all
}

// CountFactor allows that each factor needs samples in proportion to the number of factors.
func (s *Sampler) CountFactor() float64 {
	const perPair = 0.01
	n := float64(s.problem.NumVars())
	return max(perPair*n*n, n)
}

// LogProbability draws for all factors in rounds, until the interval of their product is narrow enough.
func (s *Sampler) LogProbability(ctx context.Context, request engine.Request) (engine.Estimate, error) {
	all := s.newStages()
	product := newProduct(len(all.vars), request.Radius, request.Delta)
	for number := uint64(0); ; number++ {
		if estimate, done := product.estimate(); done {
			return estimate, nil
		}
		r, err := product.nextRound()
		if err != nil {
			return engine.Estimate{}, err
		}
		var finished atomic.Int64
		err = parallel.Each(ctx, request.Threads, len(all.vars), func() parallel.Task {
			return func(ctx context.Context, factor int) error {
				if share := float64(finished.Add(1)-1) / float64(len(all.vars)); request.Progress != nil {
					request.Progress(r.progress(share * share))
				}
				return all.observe(ctx, factor, r, request.Seed.Child(number).Child(uint64(factor)))
			}
		})
		if err != nil {
			return engine.Estimate{}, err
		}
		product.add(r)
	}
}

// observe draws a round's samples for one factor.
func (s *stages) observe(ctx context.Context, factor int, r *round, seed coin.Seed) error {
	v, earlier := s.vars[factor], s.samplerFor(factor, meter.New(ctx, 0, 0))
	w := earlier.newWorker()
	w.mostEpochs = countEpochs
	b, tally, room := block.New(block.LayoutOf(earlier.problem)), r.newTally(factor), s.newRoom(v)
	for number := range r.draws / block.Lanes {
		if err := w.Fill(ctx, b, seed.Child(uint64(number))); err != nil {
			return err
		}
		for lane := range block.Lanes {
			tally.add(room.in(b, lane))
		}
	}
	r.finish(tally)
	return nil
}

// samplerFor draws the variables before a factor's. Where their own pilot fails, the whole problem's sweeps must do.
func (s *stages) samplerFor(factor int, m *meter.Meter) *Sampler {
	p, kept := s.before(s.vars[factor]), &s.samplers[factor]
	if kept.method == nil {
		piloted, err := prepare(p, m, new(engine.News), newSingle, newScopes)
		if err != nil {
			piloted = s.Sampler
		}
		kept.method, kept.sweeps = piloted.method, piloted.sweeps
	}
	earlier := &Sampler{problem: p, model: kept.method(p, m), sweeps: kept.sweeps}
	if earlier.model == nil {
		earlier.model = newGeneral(p, m)
	}
	return earlier
}

// before is the problem of the variables before v.
func (s *stages) before(v int32) *csp.Problem {
	p := new(csp.Problem)
	for earlier := range v {
		p.AddVar(s.problem.Domain(earlier))
	}
	for _, c := range s.ending.items[:s.ending.ends[v]] {
		p.Add(s.problem.Rule(c), s.problem.Scope(c))
	}
	return p
}

// room weighs the values that one variable may take after the earlier ones.
type room struct {
	*csp.Problem
	v           int32
	constraints []int32
	// known remembers answers by the values of the neighbours, if those fit in a short key.
	neighbours []int32
	known      map[uint64]float64
	assignment []int32
	values     []int32
}

func (s *stages) newRoom(v int32) *room {
	const keyBits = 16
	r := &room{Problem: s.problem, v: v, constraints: s.ending.of(v), assignment: make([]int32, v+1)}
	width := 0
	for _, c := range r.constraints {
		for _, lit := range r.Scope(c) {
			if w := lit.Var(); w != v && r.assignment[w] == 0 {
				r.neighbours, r.assignment[w], width = append(r.neighbours, w), 1, width+r.Domain(w).Bits()
			}
		}
	}
	if width <= keyBits {
		r.known = map[uint64]float64{}
	}
	return r
}

func (r *room) in(b *block.Block, lane int) float64 {
	var key uint64
	for _, w := range r.neighbours {
		r.assignment[w] = b.Get(w, lane)
		key = bits.RotateLeft64(key, r.Domain(w).Bits()) | uint64(r.assignment[w])
	}
	measure, known := r.known[key]
	if known {
		return measure
	}
	for value, prob := range r.Domain(r.v).Prob {
		if r.assignment[r.v] = int32(value); prob > 0 && r.holds() {
			measure += prob
		}
	}
	if measure = math.Min(measure, 1); r.known != nil {
		r.known[key] = measure
	}
	return measure
}

func (r *room) holds() bool {
	for _, c := range r.constraints {
		if r.values = csp.Gather(r.values[:0], r.Scope(c), r.assignment); !r.Rule(c).Holds(r.values) {
			return false
		}
	}
	return true
}

package couple

import (
	"context"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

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

// stages is a count as a product with a factor for each run of a few variables. A variable's room is the product measure
// of the values that the earlier ones leave it. Take a sample of the variables before the run, with their constraints alone,
// and draw each of the run's from its room: the factor is the mean of the product of those rooms.
type stages struct {
	*Sampler
	// ending lists the constraints by their last variable.
	ending lists
	runs   []run
}

type run struct {
	first, end int32
	// The method and the sweeps are those for the variables before it. Their model would take too much room to keep.
	method method
	sweeps int
}

// CountFactor allows that each factor needs samples in proportion to the number of variables.
func (s *Sampler) CountFactor() float64 {
	const perPair = 0.003
	n := float64(s.problem.NumVars())
	return max(perPair*n*n, 1)
}

// LogProbability draws for all factors in rounds, until the interval of their product is narrow enough.
func (s *Sampler) LogProbability(ctx context.Context, request engine.Request) (engine.Estimate, error) {
	all, err := s.newStages(ctx, request.Radius)
	if err != nil {
		return engine.Estimate{}, err
	}
	product := newProduct(len(all.runs), request.Radius, request.Delta)
	for number := uint64(0); ; number++ {
		if estimate, done := product.estimate(); done {
			return estimate, nil
		}
		r, err := product.nextRound()
		if err != nil {
			return engine.Estimate{}, err
		}
		var finished atomic.Int64
		err = parallel.Each(ctx, request.Threads, len(all.runs), func() parallel.Task {
			return func(ctx context.Context, factor int) error {
				if share := float64(finished.Add(1)-1) / float64(len(all.runs)); request.Progress != nil {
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

// newStages makes the runs as long as costs no accuracy, going by the rooms in a block of samples with a fixed seed.
// A run's product must vary little, and its mean must not be so small that it holds down the stakes.
func (s *Sampler) newStages(ctx context.Context, radius float64) (*stages, error) {
	const mostVariance, spare = 0.4, 1.5
	p := s.problem
	all := &stages{Sampler: s, ending: newLists(p.NumVars(), func(add func(list, item int32)) {
		for c := range int32(p.NumConstraints()) {
			if scope := p.Scope(c); len(scope) > 0 {
				add(slices.Max(scope).Var(), c)
			}
		}
	})}
	means, variances, total, err := all.survey(ctx)
	if err != nil {
		return nil, err
	}
	leastMean := spare * min(radius, 0.5) / total
	mean, variance := 0.0, 0.0
	for v := range int32(p.NumVars()) {
		if len(all.ending.of(v)) == 0 {
			continue
		}
		if mean, variance = mean*means[v], variance+variances[v]; len(all.runs) == 0 || mean < leastMean || variance > mostVariance {
			all.runs, mean, variance = append(all.runs, run{first: v}), means[v], variances[v]
		}
		all.runs[len(all.runs)-1].end = v + 1
	}
	return all, nil
}

// survey gives each room's mean and relative variance, and the sum of those variances.
func (s *stages) survey(ctx context.Context) (means, variances []float64, total float64, err error) {
	b := block.New(block.LayoutOf(s.problem))
	if err := s.newWorker().Fill(ctx, b, coin.NewSeed(pilotSeed)); err != nil {
		return nil, nil, 0, err
	}
	e, rooms := s.newExtender(), make([]float64, block.Lanes)
	for v := range int32(s.problem.NumVars()) {
		earlier := s.neighboursBefore(run{first: v, end: v + 1})
		for lane := range rooms {
			e.read(b, lane, earlier)
			rooms[lane] = e.room(v)
		}
		mean := floats.Sum(rooms) / block.Lanes
		floats.AddConst(-mean, rooms)
		variance := floats.Dot(rooms, rooms) / (block.Lanes - 1) / mean / mean
		means, variances, total = append(means, mean), append(variances, variance), total+variance
	}
	return means, variances, total, nil
}

// observe draws a round's samples for one factor.
func (s *stages) observe(ctx context.Context, factor int, r *round, seed coin.Seed) error {
	earlier := s.samplerBefore(&s.runs[factor], meter.New(ctx, 0, 0))
	w, own := earlier.newWorker(), s.runs[factor]
	w.mostEpochs = countEpochs
	b, tally := block.New(block.LayoutOf(earlier.problem)), r.newTally(factor)
	e, neighbours, rng := s.newExtender(), s.neighboursBefore(own), seed.Child(0).Stream()
	for number := range uint64(r.draws / block.Lanes) {
		if err := w.Fill(ctx, b, seed.Child(1+number)); err != nil {
			return err
		}
		for lane := range block.Lanes {
			e.read(b, lane, neighbours)
			tally.add(e.extend(own, &rng))
		}
	}
	r.finish(tally)
	return nil
}

// samplerBefore draws the variables before a run. Where their own pilot fails, the whole problem's choices must do.
func (s *stages) samplerBefore(r *run, m *meter.Meter) *Sampler {
	p := new(csp.Problem)
	for v := range r.first {
		p.AddVar(s.problem.Domain(v))
	}
	for _, c := range s.ending.items[:s.ending.ends[r.first]] {
		p.Add(s.problem.Rule(c), s.problem.Scope(c))
	}
	if r.method == nil {
		piloted, err := prepare(p, m, new(engine.News), newSingle, newScopes)
		if err != nil {
			piloted = s.Sampler
		}
		r.method, r.sweeps = piloted.method, piloted.sweeps
	}
	earlier := &Sampler{problem: p, model: r.method(p, m), sweeps: r.sweeps}
	if earlier.model == nil {
		earlier.model = newGeneral(p, m)
	}
	return earlier
}

// neighboursBefore lists the earlier variables on which a run's rooms depend.
func (s *stages) neighboursBefore(r run) (vars []int32) {
	for _, c := range s.ending.items[s.ending.ends[r.first]:s.ending.ends[r.end]] {
		for _, lit := range s.problem.Scope(c) {
			if lit.Var() < r.first {
				vars = append(vars, lit.Var())
			}
		}
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

// extender gives values to a run, after those of a sample.
type extender struct {
	*stages
	assignment, values []int32
	masses             []float64 // of the last room's values
}

func (s *stages) newExtender() *extender {
	return &extender{stages: s, assignment: make([]int32, s.problem.NumVars())}
}

func (e *extender) read(b *block.Block, lane int, vars []int32) {
	for _, v := range vars {
		e.assignment[v] = b.Get(v, lane)
	}
}

// extend returns the product of the rooms.
func (e *extender) extend(r run, rng *coin.Stream) float64 {
	product := 1.0
	for v := r.first; v < r.end; v++ {
		if product *= e.room(v); product == 0 {
			break
		}
		e.assignment[v] = int32(rng.Choose(e.masses))
	}
	return product
}

func (e *extender) room(v int32) (measure float64) {
	e.masses = append(e.masses[:0], e.problem.Domain(v).Prob...)
	for value := range e.masses {
		if e.assignment[v] = int32(value); e.masses[value] > 0 && slices.ContainsFunc(e.ending.of(v), e.fails) {
			e.masses[value] = 0
		}
		measure += e.masses[value]
	}
	return min(measure, 1)
}

func (e *extender) fails(c int32) bool {
	e.values = csp.Gather(e.values[:0], e.problem.Scope(c), e.assignment)
	return !e.problem.Rule(c).Holds(e.values)
}

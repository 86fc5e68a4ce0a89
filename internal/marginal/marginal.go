// Package marginal estimates the probabilities of values from an engine's draws.
//
// Each variable is looked at after numbers of trials that are fixed in advance, and look k may miss with a share
// 1/((k+1)(k+2)) of delta. All of a value's intervals therefore hold at once with probability 1-delta,
// and it is sound to stop at the first look whose intervals are narrow enough.
package marginal

import (
	"context"
	"math"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/stat"
)

// Source is an engine prepared for a problem with these variables. If it is an engine.LocalSampler,
// its workers are engine.ValueCoins; otherwise only whole samples are drawn.
type Source struct {
	Variables *csp.Variables
	Sampler   engine.Sampler
	Pool      *engine.Pool
	// Slack is how far the engine's draws may be from their law, in total variation.
	Slack float64
}

// Request asks for each value within a factor 1+Epsilon, but for a chance of Delta.
type Request struct {
	Epsilon, Delta float64
	Seed           coin.Seed
	Threads        int
	Progress       func(fraction float64) // may be nil; called from any goroutine
}

// Value is a probability and an interval around it.
type Value struct {
	Probability, Low, High float64
	// Unsettled says that the budget ran out before the interval was narrow enough. It holds all the same.
	Unsettled bool
}

// variable is one variable's trials so far.
type variable struct {
	id     int32
	domain *csp.Domain
	values []Value
	heads  []int64 // by value
	// biases has the latest estimate of each value's coin, once local trials have begun.
	biases []stat.Estimate
	trials int64
	looks  int
	delta  float64 // shared among its looks
	// rarest is the least positive prior of a value.
	rarest float64
	done   bool
}

type run struct {
	Source
	Request
	mostFlips   int64 // of one value's coin
	mostSamples float64
	intervals   map[tally]stat.Estimate
}

type tally struct {
	heads, trials int64
	delta         float64
}

// Estimate returns the values of each of some distinct variables. The result does not depend on the number of threads.
func Estimate(ctx context.Context, source Source, vars []int32, request Request) ([][]Value, error) {
	r := &run{Source: source, Request: request, intervals: map[tally]stat.Estimate{}}
	if r.Progress == nil {
		r.Progress = func(float64) {}
	}
	open := r.start(vars)
	results := make([][]Value, len(vars))
	for i, v := range open {
		results[i] = v.values
	}
	local, isLocal := source.Sampler.(engine.LocalSampler)
	if !isLocal {
		return results, r.fromWholeSamplesAlone(ctx, open)
	}
	open, err := r.fromWholeSamples(ctx, local, open)
	if err != nil {
		return nil, err
	}
	return results, r.locally(ctx, open)
}

// rarity bounds the trials: a value that the constraints make this many times rarer than its weight is still settled.
const rarity = 64

func (r *run) start(vars []int32) []*variable {
	size, widest := 0, 2
	for _, id := range vars {
		size += r.Variables.Domain(id).Size()
		widest = max(widest, r.Variables.Domain(id).Size())
	}
	r.mostFlips = int64(min(4*r.trialsFor(1.0/rarity), 1<<60))
	r.mostSamples = float64(r.mostFlips) * float64(widest)
	values, heads := make([]Value, size), make([]int64, size)
	states, open := make([]variable, len(vars)), make([]*variable, len(vars))
	for i, id := range vars {
		domain := r.Variables.Domain(id)
		q, rarest := domain.Size(), 1.0
		for _, prior := range domain.Prob {
			if prior > 0 {
				rarest = min(rarest, prior)
			}
		}
		states[i] = variable{id: id, domain: domain, values: values[:q:q], heads: heads[:q], delta: r.Delta, rarest: rarest}
		open[i], values, heads = &states[i], values[q:], heads[q:]
	}
	return open
}

// trialsFor is about how many draws settle a value of this probability at the first look. It bears only on the cost.
func (r *run) trialsFor(probability float64) float64 {
	z, radius := stat.NormalQuantile(r.Delta/5), r.Epsilon/(1+r.Epsilon)
	return (z*z*(1-probability)/radius - math.Log(r.Delta/5)) / (radius * probability)
}

// nextDelta starts a look, and returns its chance of missing.
func (v *variable) nextDelta() float64 {
	v.looks++
	return v.delta / (float64(v.looks) * float64(v.looks+1))
}

func (r *run) interval(heads, trials int64, delta float64) stat.Estimate {
	key := tally{heads, trials, delta}
	estimate, known := r.intervals[key]
	if !known {
		estimate = stat.ClopperPearson(heads, trials, delta)
		estimate.Low, estimate.High = max(estimate.Low-r.Slack, 0), min(estimate.High+r.Slack, 1)
		r.intervals[key] = estimate
	}
	return estimate
}

// lookAtDraws judges a variable whose heads count how often each value was drawn.
func (r *run) lookAtDraws(v *variable) {
	delta := v.nextDelta()
	for value, prior := range v.domain.Prob {
		if prior > 0 {
			estimate := r.interval(v.heads[value], v.trials, delta)
			v.values[value] = Value{Probability: estimate.Value, Low: estimate.Low, High: estimate.High}
		}
	}
	r.judge(v)
}

// lookAtCoins judges a variable whose heads count those of each value's ValueCoin. A value's probability is
// its prior times its coin's bias, over the sum of those products, so every coin's interval has to hold.
func (r *run) lookAtCoins(v *variable) {
	delta := v.nextDelta() / float64(v.domain.Size())
	var sum Value
	for value, prior := range v.domain.Prob {
		if r.needsFlips(v, value) {
			v.biases[value] = r.interval(v.heads[value], v.trials, delta)
		}
		bias := v.biases[value]
		own := Value{Probability: prior * bias.Value, Low: prior * bias.Low, High: prior * bias.High}
		v.values[value] = own
		sum = Value{Probability: sum.Probability + own.Probability, Low: sum.Low + own.Low, High: sum.High + own.High}
	}
	for value, own := range v.values {
		if v.domain.Prob[value] > 0 {
			v.values[value] = Value{
				Probability: own.Probability / max(sum.Probability, rules.Tiny),
				Low:         own.Low / max(sum.High-own.High+own.Low, rules.Tiny),
				High:        min(own.High/(sum.Low-own.Low+own.High), 1),
			}
		}
	}
	r.judge(v)
}

// needsFlips says that a value's coin is not yet known closely enough. If no coin needs flips, all values are settled.
func (r *run) needsFlips(v *variable, value int) bool {
	bias, factor := v.biases[value], math.Sqrt(1+0.99*r.Epsilon)
	return v.domain.Prob[value] > 0 && !(bias.Low > 0 && bias.High <= bias.Value*factor && bias.Value <= bias.Low*factor)
}

func (r *run) judge(v *variable) {
	v.done = true
	for value := range v.values {
		found := &v.values[value]
		found.Unsettled = found.High > found.Probability*(1+r.Epsilon) || found.Probability > found.Low*(1+r.Epsilon)
		v.done = v.done && !found.Unsettled
	}
}

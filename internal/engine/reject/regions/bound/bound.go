// Package bound gives a formula a relaxation: a function that is nowhere below the formula's weight, whose sum is quick
// to find and to draw from. That sum is a certain upper bound on the count.
//
// Variables are summed out one at a time, as long as the tables stay narrow. When none can be, a hub is cut loose:
// each factor f(y, hub) gives way to a product g(y) r(hub) that is at least as large. This is Dechter and Rish's
// mini-bucket elimination, with costs shifted so that the bound is tight where the solutions are believed to lie.
package bound

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/meter"
)

// Relaxation is immutable.
type Relaxation struct {
	// Log is the logarithm of the bound.
	Log float64
	// Cuts are in the order in which they were made.
	Cuts []Cut
	// Guards are the choices that are likeliest to satisfy the clauses that were dropped. They have no slack.
	Guards []Cut
	// Bytes is about the memory that it holds.
	Bytes int64

	choices []choice
	weights []float64 // by value
	buckets []bucket
}

// Cut is a hub that was cut loose.
type Cut struct {
	// Lit is believed true, with odds whose logarithm is Lean.
	Lit  cnf.Lit
	Lean float64
	// Width is the bits of a table on its neighbours, and Slack about what the cut added to Log.
	Width, Slack float64
}

// Style is a way to relax. No one is best for every formula.
type Style struct {
	// Width bounds a table to 2^Width entries.
	Width int
	// Idle says which clauses are dropped: those of more than Long choices that are believed to fail less often than 2^-Idle.
	Idle float64
	Long int
	// Lean is how much a hub with a nearly sure value is preferred, and Reach how rarely a cut lets such a value be beaten, in bits.
	Lean, Reach float64
	// Doubt is added to each chance that is believed. It must be positive, so that products of them stay within float64.
	Doubt  float64
	Sweeps int
}

// bucket is a choice and the factors with which it was summed out. In precise mode, scope is their other choices.
type bucket struct {
	v       int32
	scope   []int32
	factors []*factor
}

// New relaxes clauses over some variables, whose literals have these finite log weights.
func New(vars []int32, clauses *cnf.Clauses, weights []float64, style Style, m *meter.Meter) *Relaxation {
	e, left := start(vars, clauses, weights, style, rough, m)
	for ; ; left = e.proceed(left) {
		switch {
		case len(left) == 0 || e.Log == Never:
			e.Log += e.lost
			return e.Relaxation
		case !e.believing:
			e.believe(left)
			e.dropIdle(left)
		default:
			e.cut(e.busiest(left))
		}
	}
}

// start sums out what is narrow, and lists the choices that are left.
func start(vars []int32, clauses *cnf.Clauses, weights []float64, style Style, mode mode, m *meter.Meter) (e *eliminator, left []int32) {
	m.Spend(10*len(weights) + 15*clauses.Size())
	e = newEliminator(findChoices(vars, clauses, len(weights)/2, m), style, mode, m)
	e.load(clauses, weights)
	return e, e.proceed(slices.Clone(e.touched))
}

func (e *eliminator) proceed(left []int32) []int32 {
	e.sumOutNarrow()
	return slices.DeleteFunc(left, func(v int32) bool { return e.gone[v] })
}

// Draw sets each of the variables to its true literal, and returns the logarithm of the chance of that outcome.
// The chance is at least the formula's weight there over the bound. It is Never for a draw that met a dead end.
func (r *Relaxation) Draw(assignment []cnf.Lit, rng *coin.Stream, m *meter.Meter) (logChance float64) {
	values := make([]uint8, len(r.choices))
	var logs [MostMembers + 1]float64
	for _, b := range slices.Backward(r.buckets) {
		m.Spend(r.size(b.v) * (20 + 8*len(b.factors)))
		for value, log := range r.of(b.v, r.weights) {
			values[b.v] = uint8(value)
			for _, f := range b.factors {
				log += r.at(f, values)
			}
			logs[value] = log
		}
		value, chance := choose(logs[:r.size(b.v)], rng)
		if logs[value] == Never {
			return Never
		}
		values[b.v], logChance = uint8(value), logChance+chance
		for i, lit := range r.choices[b.v].members {
			if assignment[lit.Var()] = lit; i+1 != value {
				assignment[lit.Var()] = lit.Not()
			}
		}
	}
	return logChance
}

// choose draws an index in proportion to the numbers whose logarithms are given, and gives the logarithm of its chance.
func choose(logs []float64, rng *coin.Stream) (chosen int, logChance float64) {
	total := logs[0]
	for i := 1; i < len(logs); i++ {
		if logs[i] == Never {
			continue
		}
		// The coin is for the rarer side, whose chance would otherwise be rounded away.
		earlier := total
		total = Add(earlier, logs[i])
		if Flip(min(earlier, logs[i])-total, rng) == (logs[i] <= earlier) {
			chosen = i
		}
	}
	return chosen, logs[chosen] - total
}

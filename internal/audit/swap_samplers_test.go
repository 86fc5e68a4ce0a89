package audit_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
)

// proposal draws an assignment, which need not be a solution, or gives up with nil.
type proposal func(rng *rand.Rand) []int32

// untilValid keeps the first proposal that is a solution.
func untilValid(p *csp.Problem, propose proposal) filler {
	return func(b *block.Block, seed coin.Seed) {
		stream := seed.Stream()
		rng := rand.New(&stream)
		for lane := range block.EachLane(b.Wanted) {
			values := propose(rng)
			for values == nil || !solves(p, values) {
				values = propose(rng)
			}
			for v, value := range values {
				b.Set(int32(v), lane, value)
			}
		}
	}
}

func solves(p *csp.Problem, values []int32) bool {
	_, broken := p.FirstViolated(values)
	return !broken
}

// deck is each of that many values that many times, in order.
func deck(values, times int) (cards []int32) {
	for i := range values * times {
		cards = append(cards, int32(i/times))
	}
	return cards
}

// shuffled swaps each card in turn with the one that partner picks.
func shuffled(cards []int32, partner func(rng *rand.Rand, i int) int) proposal {
	return func(rng *rand.Rand) []int32 {
		values := slices.Clone(cards)
		for i := range values {
			j := partner(rng, i)
			values[i], values[j] = values[j], values[i]
		}
		return values
	}
}

func fairShuffle(cards []int32) proposal {
	return shuffled(cards, func(rng *rand.Rand, i int) int { return rng.IntN(i + 1) })
}

func naiveShuffle(cards []int32) proposal {
	return shuffled(cards, func(rng *rand.Rand, _ int) int { return rng.IntN(len(cards)) })
}

// oneCycle is Sattolo's shuffle: Fisher and Yates's, off by one.
func oneCycle(cards []int32) proposal {
	return shuffled(cards, func(rng *rand.Rand, i int) int { return rng.IntN(max(i, 1)) })
}

// thinned keeps each proposal with a probability that depends on it.
func thinned(propose proposal, keep func(values []int32) float64) proposal {
	return func(rng *rand.Rand) []int32 {
		if values := propose(rng); rng.Float64() < keep(values) {
			return values
		}
		return nil
	}
}

// repaired makes random swaps until it first meets a solution.
func repaired(p *csp.Problem, propose proposal) proposal {
	return func(rng *rand.Rand) []int32 {
		values := propose(rng)
		for !solves(p, values) {
			i, j := rng.IntN(len(values)), rng.IntN(len(values))
			values[i], values[j] = values[j], values[i]
		}
		return values
	}
}

// dealt gives each variable in turn a random card of those left that it may have.
func dealt(cards []int32, allowed func(earlier []int32, card int32) bool) proposal {
	return func(rng *rand.Rand) (values []int32) {
		for left := fairShuffle(cards)(rng); len(left) > 0; {
			if !slices.ContainsFunc(left, func(card int32) bool { return allowed(values, card) }) {
				return nil
			}
			if i := rng.IntN(len(left)); allowed(values, left[i]) {
				values = append(values, left[i])
				left = slices.Delete(left, i, i+1)
			}
		}
		return values
	}
}

// repeating gives every other draw twice.
func repeating(sampler filler) filler {
	return func(b *block.Block, seed coin.Seed) {
		sampler(b, seed)
		for i, plane := range b.Planes {
			const even = 0x5555555555555555
			b.Planes[i] = plane&even | plane&even<<1
		}
	}
}

// builder states the problems with totals.
type builder struct {
	*csp.Problem
	t    testing.TB
	vars []int32
}

func newBuilder(t testing.TB, vars, values int) builder {
	b, d := builder{Problem: &csp.Problem{}, t: t}, csp.Range(0, values)
	for range vars {
		b.vars = append(b.vars, b.AddVar(d))
	}
	return b
}

func (b builder) must(err error) {
	if b.t.Helper(); err != nil {
		b.t.Fatal(err)
	}
}

// occurs demands that exactly that many of the variables are true.
func (b builder) occurs(vars []int32, times int) {
	var terms []csp.Term
	for _, v := range vars {
		terms = append(terms, csp.Term{Var: v, Scores: []int64{0, 1}})
	}
	b.must(b.AddSum(terms, int64(times), int64(times)))
}

// weigh gives a variable's value 1 this weight, and its others 1.
func (b builder) weigh(v int32, weight *big.Rat) {
	weights := slices.Repeat([]*big.Rat{big.NewRat(1, 1)}, b.Domain(v).Size())
	weights[1] = weight
	b.must(b.SetWeights(v, weights))
}

// trial treats half of the units, with one covariate's total within reach standard deviations of its mean.
// It also returns where a total lies in its range, from -1 to 1. The two sides are two constraints, as in an OPB file.
func trial(t testing.TB, units int, reach float64) (b builder, place func(values []int32) float64) {
	b = newBuilder(t, units, 2)
	b.occurs(b.vars, units/2)
	rng, middle := coin.NewStream(7), 0.0
	var terms []csp.Term
	for _, v := range b.vars {
		terms = append(terms, csp.Term{Var: v, Scores: []int64{0, int64(1 + rng.IntN(1000))}})
		middle += float64(terms[v].Scores[1]) / 2
	}
	reach *= 1000 * math.Sqrt(float64(units)/48)
	b.must(b.AddSum(terms, int64(middle-reach), math.MaxInt64))
	b.must(b.AddSum(terms, math.MinInt64, int64(middle+reach)))
	return b, func(values []int32) float64 {
		var total int64
		for v, value := range values {
			total += terms[v].Scores[value]
		}
		return (float64(total) - middle) / reach
	}
}

// order has each condition equally often, and none that many times in a row.
func order(t testing.TB, conditions, times, run int) builder {
	b := newBuilder(t, conditions*times, conditions)
	var quotas []csp.Quota
	for number := range conditions {
		quotas = append(quotas, csp.Quota{Number: number, Least: times, Most: times})
	}
	b.must(b.AddCardinality(b.vars, quotas))
	for i := range len(b.vars) - run + 1 {
		b.must(b.AddCrowd(b.vars[i:i+run], run))
	}
	return b
}

// santa lets nobody draw their own name, or that of anyone else in a household of this size.
func santa(t testing.TB, people int, household int32) builder {
	b := newBuilder(t, people, people)
	b.must(b.AddAllDifferent(b.vars))
	for _, v := range b.vars {
		for other := range household {
			b.must(b.Forbid([]int32{v}, []int32{v - v%household + other}))
		}
	}
	return b
}

// matrix has these totals of rows and of columns. Its proposal shuffles each row, and is exact.
func matrix(t testing.TB, rows, columns []int) (builder, proposal) {
	b, width := newBuilder(t, len(rows)*len(columns), 2), len(columns)
	for i, total := range rows {
		b.occurs(b.vars[i*width:(i+1)*width], total)
	}
	for j, total := range columns {
		b.occurs(slices.DeleteFunc(slices.Clone(b.vars), func(v int32) bool { return int(v)%width != j }), total)
	}
	return b, func(rng *rand.Rand) (values []int32) {
		for _, total := range rows {
			values = append(values, fairShuffle(deck(2, width)[total:total+width])(rng)...)
		}
		return values
	}
}

// rowByRow fills each row of a matrix from the columns that still have room.
func rowByRow(rows, columns []int) proposal {
	return func(rng *rand.Rand) (values []int32) {
		room := slices.Clone(columns)
		for _, left := range rows {
			row := make([]int32, len(columns))
			for _, j := range rng.Perm(len(columns)) {
				if left > 0 && room[j] > 0 {
					row[j], room[j], left = 1, room[j]-1, left-1
				}
			}
			values = append(values, row...)
		}
		return values
	}
}

// halfTrue is a sparse formula with exactly half of its variables true, stated by two bounds as in a KNF file.
func halfTrue(t testing.TB, vars int) builder {
	b := newBuilder(t, vars, 2)
	var all []csp.Lit
	for _, v := range b.vars {
		if all = append(all, csp.Pos(v)); v%10 == 0 {
			b.AddClause([]csp.Lit{csp.Pos(v), csp.Neg(v + 1), csp.Pos(v + 2)})
		}
	}
	b.must(b.AddCount(all, vars/2, vars))
	b.must(b.AddCount(all, 0, vars/2))
	return b
}

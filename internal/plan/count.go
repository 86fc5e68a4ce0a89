package plan

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/bignum"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/simplify"
	"github.com/evenly/evenly/internal/stat"
)

// Accuracy asks for an answer within a factor 1+Epsilon, but for a chance of Delta.
type Accuracy struct {
	Epsilon, Delta float64
	Seed           coin.Seed
	// Welcome says that an estimate is welcome at once. Otherwise an exact answer is waited for, for a long turn.
	Welcome bool
}

// Count is the total weight of the solutions.
type Count struct {
	Exact   *big.Rat      // nil for an estimate
	Log     stat.Estimate // the natural logarithm
	Engines []Engine
	// Certain says that Log's interval cannot miss.
	Certain bool
	// NoSolution says why the count is 0, or is nil.
	NoSolution error
}

// mostDigits bounds an exact count, which takes seconds to multiply out and print at this size.
const mostDigits = 5e6

// Count counts exactly where that is cheap or the only way, and estimates the rest.
func (p *Plan) Count(ctx context.Context, accuracy Accuracy) (*Count, error) {
	count, err := p.count(ctx, accuracy)
	if err != nil {
		return nil, p.withBoundsReached(ctx, err, accuracy.forCount())
	}
	return count, nil
}

func (p *Plan) count(ctx context.Context, accuracy Accuracy) (*Count, error) {
	answers, err := p.planCount(ctx, accuracy)
	if errors.Is(err, ErrNoSolution) {
		zero, count := math.Inf(-1), &Count{Exact: new(big.Rat), Certain: true, NoSolution: err}
		if count.Log = (stat.Estimate{Value: zero, Low: zero, High: zero}); p.conflict == nil {
			count.Engines = []Engine{Exact}
		}
		return count, nil
	} else if err != nil {
		return nil, err
	}
	factors := p.knownFactors(answers)
	if p.problem.Multiplier != nil {
		factors.Times(p.problem.Multiplier, 1)
	}
	log := factors.Log()
	count := &Count{Log: stat.Estimate{Value: log, Low: log, High: log}, Engines: enginesOf(answers)}
	estimated := slices.DeleteFunc(slices.Clone(answers), func(a *answer) bool { return a.count != nil })
	_, uncertain := sumBrackets(estimated, math.Log1p(accuracy.Epsilon))
	count.Certain = math.IsInf(log, -1) || len(uncertain) == 0
	switch {
	case math.IsInf(log, -1):
		count.Exact = new(big.Rat)
		return count, nil
	case len(estimated) == 0 && factors.Digits() <= mostDigits:
		count.Exact, err = factors.Rat(ctx)
		return count, err
	}
	measure, err := p.estimate(ctx, estimated, engine.Request{Radius: math.Log1p(accuracy.Epsilon), Delta: accuracy.Delta, Seed: accuracy.Seed,
		Progress: func(fraction float64) { p.Progress("counting", fraction) }})
	count.Log = rounded(log).Plus(measure)
	return count, err
}

// rounded allows for the rounding of a logarithm.
func rounded(log float64) stat.Estimate {
	rounding := 1e-13 * math.Abs(log)
	return stat.Estimate{Value: log, Low: log - rounding, High: log + rounding}
}

// estimate is the logarithm of the product measure of some groups' solutions. They share the request's radius and delta.
func (p *Plan) estimate(ctx context.Context, answers []*answer, request engine.Request) (sum stat.Estimate, err error) {
	sum, answers = sumBrackets(answers, request.Radius)
	request.Radius -= sum.Reach()
	shares := float64(len(answers))
	for i, a := range answers {
		request.Progress(float64(i) / shares)
		measure, err := a.sampler.(engine.Estimator).LogProbability(ctx, engine.Request{
			Radius: request.Radius / shares, Delta: request.Delta / shares,
			Seed: request.Seed.Child(a.key()), Threads: p.threadsFor(a.workerBytes()),
			Progress: func(fraction float64) { request.Progress((float64(i) + fraction) / shares) },
		})
		if err != nil {
			return sum, err
		}
		sum = sum.Plus(measure)
	}
	return sum, nil
}

// termsFor asks a question whose estimate takes about that many samples for an epsilon of 1.
// Rounding lets like questions share their contests.
func (a Accuracy) termsFor(q engine.Question, draws float64) terms {
	if !a.Welcome {
		return terms{question: q}
	}
	_, exponent := math.Frexp(draws / (a.Epsilon * a.Epsilon))
	return terms{q, math.Ldexp(1, max(exponent, 1))}
}

func (a Accuracy) forCount() terms {
	const drawsAtEpsilonOne = 4
	return a.termsFor(engine.ForCount, drawsAtEpsilonOne)
}

// trialSteps is about what one local trial of an estimate costs, in steps of the exact engine.
const trialSteps = 250

// planCount has every part in one answer: one that is counted, or one to estimate.
func (p *Plan) planCount(ctx context.Context, accuracy Accuracy) ([]*answer, error) {
	w, err := p.usable(ctx)
	if err != nil {
		return nil, err
	}
	answers, err := p.solve(ctx, w.routing, func(*group) terms { return accuracy.forCount() })
	if err != nil || p.Engine != Auto {
		return answers, err
	}
	failures := 0.0
	for _, g := range w.groups {
		if g.taken != nil && g.taken.engine == Repair {
			failures += g.local().Network().ExpectedFailures()
		}
	}
	radii := failures / math.Log1p(accuracy.Epsilon)
	shared := budgetBeside(trialSteps * radii * radii)
	cheap, err := p.counts.get(ctx, shared, func() (*outcome, error) { return p.countCheapParts(ctx, w, shared) })
	if err != nil {
		return nil, err
	}
	return slices.Concat(cheap.answers, slices.DeleteFunc(answers, func(a *answer) bool { return a.taken != nil })), nil
}

// countCheapParts answers for the parts that were taken at once, exactly for those that can be counted within the budget.
func (p *Plan) countCheapParts(ctx context.Context, w *whole, shared budget) (*outcome, error) {
	solved, err := p.tryExact(ctx, w, w.takenParts(), engine.ForCount, shared)
	if err != nil {
		return nil, err
	}
	counted := partsOf(solved)
	var rest []int32
	for _, g := range w.groups {
		if g.taken == nil {
			break
		}
		left := slices.DeleteFunc(slices.Clone(g.parts), func(part int32) bool { return counted[part] })
		if len(left) == len(g.parts) {
			solved = append(solved, g.taken)
		} else {
			rest = append(rest, left...)
		}
	}
	if len(rest) == 0 {
		return &outcome{solved}, nil
	}
	r, err := p.route(ctx, rest)
	if err != nil {
		return nil, err
	}
	others, err := p.solve(ctx, r, func(*group) terms { return forExactCount })
	return &outcome{append(solved, others...)}, err
}

// knownFactors is all of the count but the multiplier and the estimated groups' product measure.
func (p *Plan) knownFactors(answers []*answer) *bignum.Product {
	type factor struct {
		domain *csp.Domain
		value  int32 // or csp.Free for the total of all
	}
	product, place := new(bignum.Product), map[factor]int{}
	// Factors keep the order of their first variables, so that logarithms are always rounded alike.
	var factors []factor
	var powers []int64
	last := -1
	note := func(f factor) {
		if last < 0 || factors[last] != f {
			var seen bool
			if last, seen = place[f]; !seen {
				last, place[f] = len(factors), len(factors)
				factors, powers = append(factors, f), append(powers, 0)
			}
		}
		powers[last]++
	}
	vars := &p.simple.Problem.Variables
	for v := range int32(vars.NumVars()) {
		if vars.Role(v) != csp.Hidden && p.simple.PartOf(v) == simplify.Loose {
			value, _ := p.simple.Fixed(v)
			note(factor{vars.Domain(v), value})
		}
	}
	for _, a := range answers {
		if a.count != nil {
			product.Times(a.count, 1)
			continue
		}
		for _, v := range a.Vars {
			if vars.Role(v) != csp.Hidden {
				note(factor{vars.Domain(v), csp.Free})
			}
		}
	}
	for i, f := range factors {
		if f.value == csp.Free {
			product.Times(f.domain.Total(), powers[i])
		} else {
			product.Times(f.domain.Weight(f.value), powers[i])
		}
	}
	return product
}

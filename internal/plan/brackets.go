package plan

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/bignum"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/marginal"
)

// sumBrackets adds up certain brackets on the logarithms of groups' product measures, and returns the answers that are left to
// estimate. If any are, it leaves them at least half of the radius.
func sumBrackets(answers []*answer, radius float64) (sum engine.Estimate, rest []*answer) {
	for _, most := range []float64{radius, radius / 2} {
		sum, rest = engine.Estimate{}, nil
		for _, a := range answers {
			if b, knows := a.sampler.(engine.Bracketer); knows && sum.Plus(b.LogBracket()).Reach() <= most {
				sum = sum.Plus(b.LogBracket())
			} else {
				rest = append(rest, a)
			}
		}
		if len(rest) == 0 {
			break
		}
	}
	return sum, rest
}

// hopeful says that an engine has bracketed the group, or expects to.
func (c *contest) hopeful() bool {
	return slices.ContainsFunc(c.entrants, func(e *entrant) bool { return e.Hopeful })
}

// bracketedTruth holds a contest for a group's marginals, for an audit. It returns the winner if that is exact. Otherwise it
// enters the laws whose brackets are so narrow that no test could tell them from the truth.
func (p *Plan) bracketedTruth(ctx context.Context, g *group, laws *laws) (exact []*answer, err error) {
	const draws, narrow = 1 << 20, 1 + 1e-4
	c := p.newContest(ctx, g, terms{engine.ForMarginals, draws})
	defer c.stop()
	a, err := c.run(ctx, auditSteps, p.Progress)
	if errors.Is(err, engine.ErrBudget) || c.onlyEndsOne(err) {
		return nil, nil
	} else if err != nil || a.count != nil {
		return []*answer{a}, err
	}
	bracketer, knows := a.sampler.(engine.Bracketer)
	if !knows {
		return nil, nil
	}
	brackets, err := bracketer.MarginalBrackets(ctx)
	for i, own := range brackets {
		if !slices.ContainsFunc(own, func(b engine.Estimate) bool { return b.High > narrow*b.Low || b.High-b.Low > 4./draws }) {
			for _, b := range own {
				laws.found[g.Vars[i]].Exact = append(laws.found[g.Vars[i]].Exact, b.Value)
			}
		}
	}
	return nil, err
}

// leastPrice is that of the cheapest sampler that is ready or promised. One whose bracket is answer enough need draw nothing.
func (c *contest) leastPrice() (price float64, offered bool) {
	price = math.Inf(1)
	if c.ready != nil {
		if b, knows := c.ready.sampler.(engine.Bracketer); knows && c.settledBy(b.LogBracket()) {
			return 0, true
		}
		price = c.ready.price
	}
	for _, e := range c.entrants {
		if !e.Done && e.Quote > 0 {
			price = min(price, e.Quote)
		}
	}
	return price, !math.IsInf(price, 1)
}

// settledBy says that a bracket is about as narrow as the draws could make an estimate.
func (t terms) settledBy(bracket engine.Estimate) bool {
	if t.question == engine.ForMarginals {
		return t.draws > 0 && bracket.Reach() <= 1/t.draws
	}
	return t.draws > 0 && bracket.Reach() <= 1/math.Sqrt(t.draws)
}

// progressOf is what the progress bar shows during e's turn: a bracket while one is closing, and otherwise e's own work.
// The gap is the bracket's width over its lower end.
func (c *contest) progressOf(e *entrant) (stage string, fraction float64) {
	for _, other := range c.entrants {
		b := other.Bracket
		if b == nil || math.IsInf(b.Low, -1) && other.Quote == 0 {
			continue
		}
		shown, stage := other, "bracketing"
		if other.Done {
			shown, stage = e, e.stage
		}
		if width := b.High - b.Low; !math.IsInf(width, 1) {
			stage += fmt.Sprintf(", gap 10^%d", int(math.Ceil((width+math.Log(-math.Expm1(-width)))/math.Ln10)))
		}
		return stage, shown.Fraction
	}
	return e.stage, e.Fraction
}

// withBoundsReached adds to the error of a count that proved out of reach what is certain by then, if some group has a bracket.
func (p *Plan) withBoundsReached(ctx context.Context, err error, t terms) error {
	w := p.whole.known()
	if w == nil || !outOfReach(ctx, err) || !slices.ContainsFunc(w.groups, func(g *group) bool { return g.bracket.Load() != nil }) {
		return err
	}
	ctx, release := context.WithTimeout(context.WithoutCancel(ctx), explainGrace)
	defer release()
	var answers []*answer
	var measure engine.Estimate
	var largest *group
	for _, g := range w.groups {
		if counted := p.countedAtOnce(ctx, w, g, t); counted != nil {
			answers = append(answers, counted...)
			continue
		}
		bracket := g.bracket.Load()
		if answers = append(answers, &answer{group: g}); bracket == nil {
			bracket = &engine.Estimate{Low: math.Inf(-1)}
		} else if largest == nil || g.Problem.NumLiterals() > largest.Problem.NumLiterals() {
			largest = g
		}
		measure = measure.Plus(*bracket)
	}
	if largest == nil {
		return err
	}
	reach, explained := errors.AsType[*ReachError](err)
	if !explained {
		size := p.simple.Parts[largest.parts[0]]
		reach = &ReachError{Err: err, Part: Report{
			Number: int(largest.parts[0]) + 1, Variables: int(size.Vars), Constraints: int(size.Constraints), Engine: Reject,
			FirstVariable: p.problem.Name(largest.Vars[0]), Reason: "Brackets alone do not give this accuracy, so the count needs trials.",
		}}
	}
	factors := p.knownFactors(answers)
	if p.problem.Multiplier != nil {
		factors.Times(p.problem.Multiplier, 1)
	}
	reach.Part.Findings = append(reach.Part.Findings, boundsInWords(rounded(factors.Log()).Plus(measure)))
	return reach
}

// countedAtOnce is exact answers for all of a group's parts, if they are known or cheap, and otherwise nil.
func (p *Plan) countedAtOnce(ctx context.Context, w *whole, g *group, t terms) []*answer {
	if known := g.known(t); known != nil && !slices.ContainsFunc(known.answers, func(a *answer) bool { return a.count == nil }) {
		return known.answers
	} else if g.taken == nil && !p.small(g.parts[0]) {
		return nil
	}
	if solved, err := p.tryExact(ctx, w, g.parts, engine.ForCount, budgetBeside(0)); err == nil && len(partsOf(solved)) == len(g.parts) {
		return solved
	}
	return nil
}

func boundsInWords(log engine.Estimate) string {
	low, high := log.Low/math.Ln10, log.High/math.Ln10
	least, most := bignum.Bracket(low, high)
	if math.IsInf(low, -1) {
		return fmt.Sprintf("The count is certain to be at most %s.", most)
	}
	return fmt.Sprintf("The count is certain to lie between %s and %s (%s).", least, most, bignum.Log10Bracket(low, high))
}

// takeBracketed takes the laws that an engine brackets about as narrowly as samples could tell a rare value from none.
// It returns all the brackets, by the answer's variables, or nil if the engine has none.
func (l *laws) takeBracketed(ctx context.Context, a *answer, positions, indices []int32, epsilon float64) (brackets [][]engine.Estimate, err error) {
	bracketer, knows := a.sampler.(engine.Bracketer)
	if !knows {
		return nil, nil
	}
	if brackets, err = bracketer.MarginalBrackets(ctx); err != nil {
		return nil, err
	}
	for i, position := range positions {
		own := brackets[indices[i]]
		if own == nil || slices.ContainsFunc(own, func(b engine.Estimate) bool { return b.High-b.Low > epsilon*epsilon/4 }) {
			continue
		}
		law := &l.found[position]
		for _, b := range own {
			unsettled := b.High > b.Value*(1+epsilon) || b.Value > b.Low*(1+epsilon)
			law.Certain, law.Estimated = true, append(law.Estimated, marginal.Value{Probability: b.Value, Low: b.Low, High: b.High, Unsettled: unsettled})
		}
	}
	return brackets, nil
}

// narrow keeps estimates within their certain brackets, if there are any.
func narrow(values []marginal.Value, brackets []engine.Estimate) {
	for i, b := range brackets {
		within := func(x float64) float64 { return min(max(x, b.Low), b.High) }
		v := values[i]
		values[i] = marginal.Value{Probability: within(v.Probability), Low: within(v.Low), High: within(v.High), Unsettled: v.Unsettled && b.High > 0}
	}
}

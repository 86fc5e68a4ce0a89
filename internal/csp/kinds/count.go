// Package kinds has the kinds of constraint, each a rules.Rule with its odds of failing and its decision diagram.
package kinds

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp/rules"
)

// Count demands that between Min and Max of its two-valued literals are true.
type Count struct{ Min, Max int32 }

// Unbounded is the Max of a Count that has none.
const Unbounded = math.MaxInt32

// Clause demands that some literal is true.
func Clause() rules.Rule { return Count{Min: 1, Max: Unbounded} }

// Holds counts the true literals.
func (r Count) Holds(values []int32) bool {
	trues, _ := Tally(values)
	return r.allows(trues)
}

func (r Count) allows(trues int) bool { return int(r.Min) <= trues && trues <= int(r.Max) }

// Tally counts the true literals and the free ones.
func Tally(pins []int32) (trues, free int) {
	for _, pin := range pins {
		trues += int(max(pin, 0))
		free -= int(min(pin, 0))
	}
	return trues, free
}

// Diagram has a node for each number of true literals that leaves the verdict open.
func (r Count) Diagram(domains []*rules.Domain, maxEdges int) (*rules.Diagram, error) {
	if len(domains) == 0 {
		return rules.Constant(domains, r.allows(0)), nil
	}
	return rules.Unfold(domains, 0, func(position int, trues, value int32) (int32, rules.Node) {
		trues += value
		most := trues + int32(len(domains)-1-position)
		switch {
		case trues > r.Max || most < r.Min:
			return 0, rules.Fails
		case trues >= r.Min && most <= r.Max:
			return 0, rules.Holds
		}
		return trues, rules.Undecided
	}, maxEdges)
}

// Odds has closed forms for clauses and for fair coins; with other weights it is a Sum.
func (r Count) Odds(domains []*rules.Domain) (rules.Odds, error) {
	if r.Min == 1 && int(r.Max) >= len(domains) {
		return clauseOdds(domains), nil
	}
	if !slices.ContainsFunc(domains, func(d *rules.Domain) bool { return !d.Fair() }) {
		return fairCountOdds{r, len(domains)}, nil
	}
	sum := Sum{Scores: slices.Repeat([][]int64{{0, 1}}, len(domains)), Min: int64(r.Min), Max: int64(r.Max)}
	return sum.Odds(domains)
}

// FairViolation is the probability of failing when trues literals are pinned true and free others are fair coins.
func (r Count) FairViolation(trues, free int) (violation float64) {
	r.eachFailure(trues, free, func(_ int, mass float64) { violation += mass })
	return min(violation, 1)
}

// eachFailure visits each number of true free literals that breaks the rule, with its binomial probability.
func (r Count) eachFailure(trues, free int, visit func(more int, mass float64)) {
	most := min(int(r.Max)-trues, free) // Unbounded + 1 does not fit in an int of 32 bits
	tooFew, tooMany := min(int(r.Min)-trues-1, free), max(most+1, int(r.Min)-trues, 0)
	tail := func(length int, mirrored bool) {
		// The exponent is kept apart because 2^-free underflows long before the terms that matter do.
		fraction, exponent := 1.0, -free
		for j := range length {
			more := j
			if mirrored {
				more = free - j
			}
			visit(more, max(math.Ldexp(fraction, exponent), rules.Tiny))
			scaled, shift := math.Frexp(fraction * float64(free-j) / float64(j+1))
			fraction, exponent = scaled, exponent+shift
		}
	}
	tail(tooFew+1, false)
	tail(free-tooMany+1, true)
}

type fairCountOdds struct {
	rule  Count
	width int
}

func (o fairCountOdds) Violation(pins []int32, _ *rules.Scratch) float64 {
	return o.rule.FairViolation(Tally(pins))
}

func (o fairCountOdds) PinViolating(pins []int32, rng *coin.Stream, scratch *rules.Scratch) {
	trues, free := Tally(pins)
	masses := scratch.Floats(free + 1)
	o.rule.eachFailure(trues, free, func(more int, mass float64) { masses[more] = mass })
	wanted := rng.Choose(masses)
	for position, pin := range pins {
		if pin == rules.Free {
			pins[position] = 0
			if wanted > 0 && rng.IntN(free) < wanted {
				pins[position] = 1
				wanted--
			}
			free--
		}
	}
}

func (o fairCountOdds) WorstPin(*rules.Scratch) float64 {
	if o.width == 0 {
		return o.rule.FairViolation(0, 0)
	}
	return max(o.rule.FairViolation(0, o.width-1), o.rule.FairViolation(1, o.width-1))
}

// clauseOdds has one way to fail, whatever the weights.
type clauseOdds []*rules.Domain

func (o clauseOdds) Violation(pins []int32, _ *rules.Scratch) float64 {
	violation := 1.0
	for position, pin := range pins {
		if pin == 1 {
			return 0
		} else if pin == rules.Free {
			violation = rules.Product(violation, o[position].Prob[0])
		}
	}
	return violation
}

func (o clauseOdds) PinViolating(pins []int32, _ *coin.Stream, _ *rules.Scratch) { clear(pins) }

func (o clauseOdds) WorstPin(*rules.Scratch) float64 {
	return allButRarest(len(o), func(position int) float64 { return o[position].Prob[0] })
}

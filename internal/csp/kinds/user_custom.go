package kinds

import (
	"math/rand/v2"
	"slices"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp/rules"
)

// custom is a user's rule with the full interface. It is its own Odds, for the weights that it was added with.
type custom struct{ *user }

// roundingSlack is how far a user's own arithmetic may carry a probability above 1.
const roundingSlack = 1e-9

func (c custom) Odds(domains []*rules.Domain) (rules.Odds, error) {
	if !slices.EqualFunc(domains, c.domains, sameLaw) {
		return rules.OddsByDiagram(c, domains, rules.ModestEdges)
	}
	return c, nil
}

func (c custom) Violation(pins []int32, _ *rules.Scratch) float64 {
	violation := c.ask(pins)
	if !(violation >= 0 && violation <= 1+roundingSlack) {
		c.fault("Violation at %v is %v, which is not a probability", c.describe(pins), violation)
	}
	if !slices.Contains(pins, rules.Free) && violation != 0 && violation < 1-roundingSlack {
		c.fault("Violation at %v is %v, but with no free value it must be 0 or 1", c.describe(pins), violation)
	}
	if violation == 0 {
		return 0
	}
	return min(max(violation, rules.Tiny), 1)
}

func (c custom) ask(pins []int32) float64 {
	v := c.show(pins)
	defer c.release(v, "Violation")
	return c.rule.Violation(v.values, v.pinned)
}

func (c custom) PinViolating(pins []int32, rng *coin.Stream, _ *rules.Scratch) {
	for position, number := range c.draw(pins, rng) {
		domain := c.domains[position]
		value := int32(slices.Index(domain.Numbers, number))
		if pins[position] != rules.Free && value != pins[position] {
			c.fault("DrawViolating changed the pinned value at position %d", position)
		} else if value < 0 || pins[position] == rules.Free && domain.Prob[value] == 0 {
			c.fault("DrawViolating drew %d at position %d, which is not a value of positive weight", number, position)
		}
		pins[position] = value
	}
	if c.Holds(pins) {
		c.fault("DrawViolating drew %v, where the constraint holds", c.describe(pins))
	}
}

func (c custom) draw(pins []int32, rng *coin.Stream) []int {
	v := c.show(pins)
	defer c.release(v, "DrawViolating")
	c.rule.DrawViolating(v.values, v.pinned, rand.New(rng))
	return slices.Clone(v.values)
}

func (c custom) WorstPin(scratch *rules.Scratch) float64 {
	return rules.WorstPinByTrial(c, c.domains, scratch)
}

func (c custom) Diagram(domains []*rules.Domain, maxEdges int) (*rules.Diagram, error) {
	return c.unfold(domains, rules.NoPins(len(domains)), maxEdges)
}

// covers says that no value has gained weight since the rule was added. Violation says nothing of one that has.
func (c custom) covers(domains []*rules.Domain) bool {
	return slices.EqualFunc(domains, c.domains, func(now, then *rules.Domain) bool {
		return slices.EqualFunc(now.Prob, then.Prob, func(now, then float64) bool { return now == 0 || then > 0 })
	})
}

// unfold stops where the violation is 0. It believes a violation of 1 only where rounding cannot hide a tuple that holds.
// The diagram is right only for values of positive weight.
func (c custom) unfold(domains []*rules.Domain, pins []int32, maxEdges int) (*rules.Diagram, error) {
	if maxEdges = min(maxEdges, userEdges); !c.covers(domains) {
		return c.unfoldFree(pins, maxEdges, func([]int32) rules.Node { return rules.Undecided })
	}
	rarest := slices.Repeat([]float64{1}, len(pins))
	for position, domain := range c.domains {
		for _, prob := range domain.Prob {
			if prob > 0 {
				rarest[position] = min(rarest[position], prob)
			}
		}
	}
	return c.unfoldFree(pins, maxEdges, func(pins []int32) rules.Node {
		rarestTuple := 1.0
		for position, pin := range pins {
			if pin == rules.Free {
				rarestTuple *= rarest[position]
			} else if c.domains[position].Prob[pin] == 0 {
				return rules.Fails
			}
		}
		switch violation := c.Violation(pins, nil); {
		case violation == 0:
			return c.confirm(pins, rules.Holds, "Violation")
		case violation == 1 && rarestTuple > roundingSlack:
			return c.confirm(pins, rules.Fails, "Violation")
		}
		return rules.Undecided
	})
}

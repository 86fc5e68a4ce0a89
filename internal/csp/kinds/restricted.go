package kinds

import (
	"slices"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp/rules"
)

// Restrict is a rule over its free positions, for kinds with no restricted form of their own.
func Restrict(whole rules.Rule, domains []*rules.Domain, pins []int32) rules.Rule {
	free := freeDomains(domains, pins)
	switch r := whole.(type) {
	case *rules.Diagram:
		return r.Restrict(pins)
	case custom:
		if r.covers(domains) && r.Violation(pins, nil) == 0 {
			return rules.Constant(free, true)
		}
	case opaque:
		if tuplesAtMost(free, SmallBlackBox) {
			return r.tabulate(pins)
		}
	case blackBox:
		if r.Satisfied(pins) {
			return rules.Constant(free, true)
		} else if tuplesAtMost(free, SmallBlackBox) {
			return r.tabulate(pins)
		}
	}
	wrapped := &restricted{whole, domains, slices.Clone(pins)}
	if oracle, ok := whole.(rules.Oracle); ok {
		return restrictedOracle{wrapped, oracle}
	}
	return wrapped
}

// restricted is a rule with some positions pinned for good. Its own positions are the others.
type restricted struct {
	rule    rules.Rule
	domains []*rules.Domain
	pins    []int32
}

// widen turns pins of the free positions into pins of all.
func (r *restricted) widen(all, own []int32) []int32 {
	fill(all, r.pins, own)
	return all
}

func (r *restricted) allDomains(own []*rules.Domain) []*rules.Domain {
	all := slices.Clone(r.domains)
	for position, pin := range r.pins {
		if pin == rules.Free {
			all[position], own = own[0], own[1:]
		}
	}
	return all
}

func (r *restricted) Holds(values []int32) bool {
	return r.rule.Holds(r.widen(make([]int32, len(r.pins)), values))
}

func (r *restricted) Diagram(domains []*rules.Domain, maxEdges int) (*rules.Diagram, error) {
	if inner, ok := r.rule.(unfolder); ok {
		return inner.unfold(r.allDomains(domains), r.pins, maxEdges)
	}
	whole, err := r.rule.Diagram(r.allDomains(domains), maxEdges)
	if err != nil {
		return nil, err
	}
	return whole.Restrict(r.pins), nil
}

func (r *restricted) Odds(domains []*rules.Domain) (rules.Odds, error) {
	whole, err := r.rule.Odds(r.allDomains(domains))
	if err != nil {
		return nil, err
	}
	return restrictedOdds{r, domains, whole}, nil
}

// unfolder is a rule that can leave the pinned positions out of its diagram from the start.
type unfolder interface {
	unfold(domains []*rules.Domain, pins []int32, maxEdges int) (*rules.Diagram, error)
}

type restrictedOdds struct {
	rule    *restricted
	domains []*rules.Domain
	whole   rules.Odds
}

func (o restrictedOdds) Violation(pins []int32, scratch *rules.Scratch) float64 {
	return o.whole.Violation(o.rule.widen(scratch.Ints(len(o.rule.pins)), pins), scratch.Inner())
}

func (o restrictedOdds) PinViolating(pins []int32, rng *coin.Stream, scratch *rules.Scratch) {
	all := o.rule.widen(scratch.Ints(len(o.rule.pins)), pins)
	o.whole.PinViolating(all, rng, scratch.Inner())
	for position, pin := range o.rule.pins {
		if pin == rules.Free {
			pins[0], pins = all[position], pins[1:]
		}
	}
}

func (o restrictedOdds) WorstPin(scratch *rules.Scratch) float64 {
	return rules.WorstPinByTrial(o, o.domains, scratch)
}

type restrictedOracle struct {
	*restricted
	oracle rules.Oracle
}

func (r restrictedOracle) Satisfied(pins []int32) bool {
	return r.oracle.Satisfied(r.widen(make([]int32, len(r.pins)), pins))
}

// fill sets merged to the pins, with the free positions taken in order from rest.
func fill(merged, pins, rest []int32) {
	for position, pin := range pins {
		if merged[position] = pin; pin == rules.Free {
			merged[position], rest = rest[0], rest[1:]
		}
	}
}

func freeDomains(domains []*rules.Domain, pins []int32) (free []*rules.Domain) {
	for position, pin := range pins {
		if pin == rules.Free {
			free = append(free, domains[position])
		}
	}
	return free
}

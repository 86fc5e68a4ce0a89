package csptest

import (
	"math/rand/v2"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
)

// UserRule answers everything that a user may be asked about a function of value indices, by enumeration.
func UserRule(domains []*csp.Domain, holds func(values []int32) bool) *kinds.UserRule {
	pinsOf := func(numbers []int, pinned []bool) []int32 {
		pins := csp.NoPins(len(numbers))
		for position, number := range numbers {
			if pinned == nil || pinned[position] {
				pins[position] = int32(slices.Index(domains[position].Numbers, number))
			}
		}
		return pins
	}
	return &kinds.UserRule{
		Name:  "enumerated",
		Holds: func(numbers []int) bool { return holds(pinsOf(numbers, nil)) },
		Violation: func(numbers []int, pinned []bool) float64 {
			return Violation(domains, pinsOf(numbers, pinned), holds)
		},
		Satisfied: func(numbers []int, pinned []bool) bool {
			for values := range Assignments(domains, pinsOf(numbers, pinned)) {
				if !holds(values) {
					return false
				}
			}
			return true
		},
		DrawViolating: func(numbers []int, pinned []bool, rng *rand.Rand) {
			pins := pinsOf(numbers, pinned)
			for {
				values := slices.Clone(pins)
				for position, d := range domains {
					for values[position] == csp.Free {
						if value := rng.IntN(d.Size()); rng.Float64() < d.Prob[value] {
							values[position] = int32(value)
						}
					}
					numbers[position] = d.Numbers[values[position]]
				}
				if !holds(values) {
					return
				}
			}
		},
	}
}

// Violation is the probability that a function fails given the pins, by enumeration.
func Violation(domains []*csp.Domain, pins []int32, holds func(values []int32) bool) (violation float64) {
	for values := range Assignments(domains, pins) {
		if !holds(values) {
			violation += Probability(domains, pins, values)
		}
	}
	return violation
}

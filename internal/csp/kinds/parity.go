package kinds

import (
	"fmt"

	"github.com/evenly/evenly/internal/csp/rules"
)

// Parity demands that an odd number of its two-valued literals are true.
type Parity struct{}

// Holds counts the true literals.
func (Parity) Holds(values []int32) bool {
	trues, _ := Tally(values)
	return trues%2 == 1
}

// Diagram has two nodes a layer.
func (Parity) Diagram(domains []*rules.Domain, maxEdges int) (*rules.Diagram, error) {
	if len(domains) == 0 {
		return rules.Constant(domains, false), nil
	}
	return rules.Unfold(domains, 0, func(position int, odd, value int32) (int32, rules.Node) {
		if odd ^= value; position < len(domains)-1 {
			return odd, rules.Undecided
		}
		return 0, rules.Verdict(odd == 1)
	}, maxEdges)
}

// Odds refuses: parity fails half the time, which is beyond any local lemma.
func (Parity) Odds([]*rules.Domain) (rules.Odds, error) {
	return nil, fmt.Errorf("an XOR constraint: %w", rules.ErrNoOdds)
}

package kinds

import (
	"fmt"
	"math"

	"github.com/evenly/evenly/internal/csp/rules"
)

// opaque is a user's rule that has only Holds, on too many tuples to tabulate at once. Trials can be tested against it at any width.
type opaque struct{ *user }

func (o opaque) Odds([]*rules.Domain) (rules.Odds, error) {
	return nil, fmt.Errorf("constraint %q only says whether it holds: %w", o.rule.Name, rules.ErrNoOdds)
}

func (o opaque) Diagram(domains []*rules.Domain, maxEdges int) (*rules.Diagram, error) {
	return o.unfold(domains, rules.NoPins(len(domains)), maxEdges)
}

// LeastEdges is the tuples, since each must be asked about. More than may be asked are past any limit.
func (opaque) LeastEdges(domains []*rules.Domain, _ int) int {
	tuples := 1
	for _, d := range domains {
		if tuples > userEdges/d.Size() {
			return math.MaxInt
		}
		tuples *= d.Size()
	}
	return tuples
}

func (o opaque) unfold(domains []*rules.Domain, pins []int32, maxEdges int) (*rules.Diagram, error) {
	maxEdges = min(maxEdges, userEdges)
	if err := rules.CheckEdges(o.LeastEdges(freeDomains(domains, pins), maxEdges), maxEdges); err != nil {
		return nil, err
	}
	return o.unfoldFree(pins, maxEdges, func([]int32) rules.Node { return rules.Undecided })
}

// Opaque says that nothing is known of a rule but whether it holds.
func Opaque(rule rules.Rule) bool {
	if wrapped, ok := rule.(*restricted); ok {
		return Opaque(wrapped.rule)
	}
	_, is := rule.(opaque)
	return is
}

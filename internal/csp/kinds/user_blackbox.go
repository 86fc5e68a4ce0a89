package kinds

import (
	"fmt"
	"slices"

	"github.com/evenly/evenly/internal/csp/rules"
)

// blackBox is a user's rule with only the evaluation oracle.
type blackBox struct{ *user }

// NewBlackBox returns a rule that has Holds and Satisfied as an Oracle over these domains, however small it is.
func NewBlackBox(given *UserRule, domains []*rules.Domain) rules.Oracle {
	return blackBox{newUser(given, domains)}
}

func (b blackBox) Satisfied(pins []int32) bool {
	if !slices.Contains(pins, rules.Free) {
		return b.Holds(pins)
	}
	v := b.show(pins)
	defer b.release(v, "Satisfied")
	return b.rule.Satisfied(v.values, v.pinned)
}

func (b blackBox) Odds([]*rules.Domain) (rules.Odds, error) {
	return nil, fmt.Errorf("constraint %q is a black box: %w", b.rule.Name, rules.ErrNoOdds)
}

func (b blackBox) Diagram(domains []*rules.Domain, maxEdges int) (*rules.Diagram, error) {
	return b.unfold(domains, rules.NoPins(len(domains)), maxEdges)
}

func (b blackBox) unfold(_ []*rules.Domain, pins []int32, maxEdges int) (*rules.Diagram, error) {
	return b.unfoldFree(pins, min(maxEdges, userEdges), func(pins []int32) rules.Node {
		if b.Satisfied(pins) {
			return b.confirm(pins, rules.Holds, "Satisfied")
		}
		return rules.Undecided
	})
}

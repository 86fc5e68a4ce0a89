package csp

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp/kinds"
)

// AddRestricted adds what is left of a rule on a scope once some positions are pinned, in the tightest kind that it can.
// The pins are as the rule sees them. A user's function may abort.
func (p *Problem) AddRestricted(rule Rule, scope []Lit, pins []int32) error {
	var free []Lit
	var vars []int32
	negated := false
	for position, lit := range scope {
		if negated = negated || lit.Sign() == 1; pins[position] == Free {
			free, vars = append(free, lit), append(vars, lit.Var())
		}
	}
	if len(free) == 0 {
		return p.addVerdict(rule.Holds(pins))
	}
	switch r := rule.(type) {
	case kinds.Count:
		trues, _ := kinds.Tally(pins)
		return p.addDistinctCount(free, int(r.Min)-trues, int(r.Max)-trues)
	case kinds.Parity:
		trues, _ := kinds.Tally(pins)
		free[0] ^= Lit(trues & 1)
		p.AddParity(free)
		return nil
	case *kinds.Sum:
		return p.addRestrictedSum(r, scope, pins)
	case *kinds.Cardinality:
		if !negated {
			return p.addRestrictedCardinality(r, vars, pins)
		}
	case kinds.Crowd:
		if !negated {
			return p.addRestrictedCrowd(r, vars, pins)
		}
	}
	if len(free) < len(scope) {
		rule = p.restrict(rule, p.LitDomains(nil, scope), pins)
	}
	if diagram, ok := rule.(*Diagram); ok && (!negated || diagram.Root < 0) {
		return p.AddDiagram(vars, diagram)
	}
	return p.addChecked(rule, free)
}

func (p *Problem) addRestrictedSum(r *kinds.Sum, scope []Lit, pins []int32) error {
	var terms []Term
	var pinned int64
	for position, lit := range scope {
		switch scores := r.Scores[position]; {
		case pins[position] != Free:
			pinned += scores[pins[position]]
		case lit.Sign() == 1:
			terms = append(terms, Term{lit.Var(), []int64{scores[1], scores[0]}})
		default:
			terms = append(terms, Term{lit.Var(), scores})
		}
	}
	return p.addCheckedSum(terms, max(r.Min, 0)-pinned, max(r.Max, -1)-pinned)
}

// addRestrictedCrowd keeps the rule on the free variables, and leaves less room for each colour that is pinned.
func (p *Problem) addRestrictedCrowd(r kinds.Crowd, free, pins []int32) error {
	for _, colour := range slices.Compact(slices.Sorted(slices.Values(pins))) {
		if colour == Free {
			continue
		}
		scores := Indicator(p.Domain(free[0]), colour)
		terms := make([]Term, len(free))
		for i, v := range free {
			terms[i] = Term{v, scores}
		}
		if err := p.AddSum(terms, math.MinInt64, int64(int(r.T)-1-kinds.Occurrences(pins, colour))); err != nil {
			return err
		}
	}
	return p.AddCrowd(free, int(r.T))
}

// restriction is a rule with its pins and domains spelt out.
type restriction struct {
	rule Rule
	key  string
}

// restrict is the rule over the free positions, for kinds with no restricted form of their own.
func (p *Problem) restrict(rule Rule, domains []*Domain, pins []int32) Rule {
	key := p.appendDomainKey(nil, domains)
	for _, pin := range pins {
		key = binary.AppendVarint(key, int64(pin))
	}
	return remember(&p.shared.restricted, restriction{rule, string(key)}, func() Rule {
		left := kinds.Restrict(rule, domains, pins)
		if diagram, ok := left.(*Diagram); ok && diagram.Root >= 0 {
			return p.SharedDiagram(diagram)
		}
		return left
	})
}

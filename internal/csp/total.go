package csp

import (
	"slices"

	"github.com/evenly/evenly/internal/csp/kinds"
)

// Total is a constraint seen as a sum of scores, none negative, between two bounds.
type Total struct {
	Terms       []Term // their Scores are shared, and must not be changed
	Least, Most int64
}

// Total is c as a sum, if it is a Count or a Sum. Most is at most the largest total.
func (p *Problem) Total(c int32) (total Total, ok bool) {
	scope := p.Scope(c)
	switch rule := p.Rule(c).(type) {
	case kinds.Count:
		total = Total{make([]Term, len(scope)), int64(rule.Min), min(int64(rule.Max), int64(len(scope)))}
		for position, lit := range scope {
			total.Terms[position] = Term{lit.Var(), literalScores[lit.Sign()]}
		}
	case *kinds.Sum:
		total = Total{Terms: make([]Term, len(scope)), Least: rule.Min}
		for position, lit := range scope {
			scores := rule.Scores[position]
			if lit.Sign() == 1 {
				scores = []int64{scores[1], scores[0]}
			}
			total.Terms[position], total.Most = Term{lit.Var(), scores}, total.Most+slices.Max(scores)
		}
		total.Most = min(total.Most, rule.Max)
	default:
		return total, false
	}
	return total, true
}

// ColourTotals is the sums of c, one for each colour, if it is a cardinality.
func (p *Problem) ColourTotals(c int32) (totals []Total) {
	rule, whole := p.Rule(c).(*kinds.Cardinality)
	if !whole {
		return nil
	}
	vars := p.Vars(c)
	for colour := range int32(len(rule.Most)) {
		terms := p.colourTerms(rule, vars, colour)
		totals = append(totals, Total{terms, int64(rule.Least[colour]), min(int64(rule.Most[colour]), int64(len(terms)))})
	}
	return totals
}

// Vars is the variables of c's scope.
func (p *Problem) Vars(c int32) []int32 {
	vars := make([]int32, len(p.Scope(c)))
	for position, lit := range p.Scope(c) {
		vars[position] = lit.Var()
	}
	return vars
}

// literalScores has, by sign, the scores that count a literal.
var literalScores = [2][]int64{{0, 1}, {1, 0}}

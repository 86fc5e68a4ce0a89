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

// literalScores has, by sign, the scores that count a literal.
var literalScores = [2][]int64{{0, 1}, {1, 0}}

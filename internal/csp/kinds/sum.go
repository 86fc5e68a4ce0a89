package kinds

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp/rules"
)

// Sum demands that the scores of its positions' values add up to between Min and Max.
// No score is negative, and the largest scores add up to at most twice MaxScore.
type Sum struct {
	Scores   [][]int64 // by position, then value
	Min, Max int64
}

// Holds adds up the scores.
func (r *Sum) Holds(values []int32) bool {
	var total int64
	for position, value := range values {
		total += r.Scores[position][value]
	}
	return r.Min <= total && total <= r.Max
}

// Diagram has a node for each partial total that leaves the verdict open.
func (r *Sum) Diagram(domains []*rules.Domain, maxEdges int) (*rules.Diagram, error) {
	if len(domains) == 0 {
		return rules.Constant(domains, r.Holds(nil)), nil
	}
	if err := rules.CheckEdges(r.LeastEdges(domains, maxEdges), maxEdges); err != nil {
		return nil, err
	}
	lowest, highest := make([]int64, len(domains)+1), make([]int64, len(domains)+1)
	for position, scores := range slices.Backward(r.Scores) {
		lowest[position] = lowest[position+1] + slices.Min(scores)
		highest[position] = highest[position+1] + slices.Max(scores)
	}
	return rules.Unfold(domains, 0, func(position int, total int64, value int32) (int64, rules.Node) {
		total += r.Scores[position][value]
		switch low, high := total+lowest[position+1], total+highest[position+1]; {
		case low > r.Max || high < r.Min:
			return 0, rules.Fails
		case low >= r.Min && high <= r.Max:
			return 0, rules.Holds
		}
		return total, rules.Undecided
	}, maxEdges)
}

// Narrow compares each value with the least and the most that the other positions can score.
func (r *Sum) Narrow(alive [][]bool) rules.Node {
	extremes := func(position int) (low, high int64) {
		low = math.MaxInt64
		for value, score := range r.Scores[position] {
			if alive[position][value] {
				low, high = min(low, score), max(high, score)
			}
		}
		return low, high
	}
	var lowest, highest int64
	for position := range alive {
		low, high := extremes(position)
		lowest, highest = lowest+low, highest+high
	}
	if lowest > r.Max || highest < r.Min {
		return rules.Fails
	} else if lowest >= r.Min && highest <= r.Max {
		return rules.Holds
	}
	for position, scores := range r.Scores {
		low, high := extremes(position)
		for value, score := range scores {
			if lowest-low+score > r.Max || highest-high+score < r.Min {
				alive[position][value] = false
			}
		}
	}
	return rules.Undecided
}

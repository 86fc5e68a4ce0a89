package kinds

import (
	"encoding/binary"
	"slices"

	"github.com/evenly/evenly/internal/csp/rules"
)

// Crowd demands that no T positions have one value, called their colour. All its domains list the same values.
// With T the width it is not-all-equal, and on two positions an edge of a graph colouring.
type Crowd struct{ T int32 }

// Holds looks for the commonest colour.
func (r Crowd) Holds(values []int32) bool {
	t := int(r.T)
	if t > len(values) || t <= 1 {
		return t > len(values)
	}
	if 2*t <= len(values) {
		var short [64]int32
		sorted := append(short[:0], values...)
		slices.Sort(sorted)
		for i, value := range sorted[t-1:] {
			if sorted[i] == value {
				return false
			}
		}
		return true
	}
	// Only a majority can be a crowd, and Boyer and Moore's vote finds the one candidate.
	leader, lead := rules.Free, 0
	for _, value := range values {
		if lead == 0 {
			leader = value
		}
		if lead--; value == leader {
			lead += 2
		}
	}
	return Occurrences(values, leader) < t
}

// Occurrences counts the positions that have a value.
func Occurrences(values []int32, wanted int32) (count int) {
	for _, value := range values {
		if value == wanted {
			count++
		}
	}
	return count
}

// Diagram has for its state the colours so far that can still become a crowd, in order, each with its number of positions.
func (r Crowd) Diagram(domains []*rules.Domain, maxEdges int) (*rules.Diagram, error) {
	if int(r.T) > len(domains) || r.T <= 1 {
		return rules.Constant(domains, int(r.T) > len(domains)), nil
	}
	var next []byte
	return rules.Unfold(domains, "", func(position int, state string, value int32) (string, rules.Node) {
		left, full := int32(len(domains)-1-position), false
		next = next[:0]
		keep := func(colour, count int32) {
			if full = full || count >= r.T; count+left >= r.T {
				next = binary.BigEndian.AppendUint64(next, uint64(colour)<<32|uint64(count))
			}
		}
		placed := false
		for ; state != ""; state = state[8:] {
			entry := binary.BigEndian.Uint64([]byte(state[:8]))
			colour, count := int32(entry>>32), int32(entry)
			if !placed && colour >= value {
				if placed = true; colour == value {
					count++
				} else {
					keep(value, 1)
				}
			}
			keep(colour, count)
		}
		if !placed {
			keep(value, 1)
		}
		if full || len(next) == 0 {
			return "", rules.Verdict(!full)
		}
		return string(next), rules.Undecided
	}, maxEdges)
}

// Odds has closed forms where only one colour can be a crowd, and otherwise needs all positions to have one law.
func (r Crowd) Odds(domains []*rules.Domain) (rules.Odds, error) {
	t := int(r.T)
	switch {
	case t > len(domains) || t <= 1:
		return rules.OddsByDiagram(r, domains, 0)
	case t == len(domains):
		return newMonochromeOdds(domains), nil
	case 2*t > len(domains) && allUniform(domains):
		return uniformMajorityOdds{t, domains}, nil
	case 2*t > len(domains):
		return majorityOdds{t, domains}, nil
	case r.HasOdds(domains):
		return newSpreadOdds(t, domains), nil
	}
	return rules.OddsByDiagram(r, domains, rules.ModestEdges)
}

// HasOdds says that the rule has Odds of its own for these domains. Where it has not, AddCrowd adds a Sum for each colour.
func (r Crowd) HasOdds(domains []*rules.Domain) bool {
	if 2*int(r.T) > len(domains) {
		return true
	}
	cells := int64(domains[0].Size()) * int64(len(domains))
	return cells <= 1<<24 && cells*int64(r.T) <= 1<<30 &&
		!slices.ContainsFunc(domains, func(d *rules.Domain) bool { return !sameLaw(d, domains[0]) })
}

func allUniform(domains []*rules.Domain) bool {
	return !slices.ContainsFunc(domains, func(d *rules.Domain) bool { return !d.Uniform })
}

// Narrow takes a colour from the open positions once the settled ones leave no room for it.
func (r Crowd) Narrow(alive [][]bool) rules.Node {
	if len(alive) == 0 {
		return rules.Verdict(r.Holds(nil))
	}
	settled, possible := make([]int32, len(alive[0])), make([]int32, len(alive[0]))
	var open [][]bool
	for _, values := range alive {
		if first := slices.Index(values, true); slices.Contains(values[first+1:], true) {
			open = append(open, values)
		} else {
			settled[first]++
		}
	}
	if slices.Max(settled) >= r.T {
		return rules.Fails
	}
	for _, values := range open {
		for colour := range values {
			if values[colour] = values[colour] && settled[colour] < r.T-1; values[colour] {
				possible[colour]++
			}
		}
	}
	for colour, count := range settled {
		if count+possible[colour] >= r.T {
			return rules.Undecided
		}
	}
	return rules.Holds
}

package kinds

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/evenly/evenly/internal/csp/rules"
)

// Cardinality demands that the number of positions with each colour is between its Least and its Most.
// It is kept whole, since a shuffle draws it outright; engines that want pairs or sums have the problem spelt out.
type Cardinality struct {
	Colours     [][]int32 // by position, then value; no position has a colour twice
	Least, Most []int32   // by colour
	// Distinct says that it is an all-different: the colours are the values' labels, and each may occur once.
	Distinct bool
}

// Uncounted is the colour of a value that may occur any number of times.
const Uncounted int32 = -1

// Holds counts the colours.
func (r *Cardinality) Holds(values []int32) bool {
	var few [128]int32
	counts := slices.Grow(few[:0], len(r.Most))[:len(r.Most)]
	for position, value := range values {
		if colour := r.Colours[position][value]; colour != Uncounted {
			if counts[colour]++; counts[colour] > r.Most[colour] {
				return false
			}
		}
	}
	for colour, count := range counts {
		if count < r.Least[colour] {
			return false
		}
	}
	return true
}

// ErrCrowded is why a Crowded rule has no odds.
var ErrCrowded = fmt.Errorf("it is too crowded for the local lemma: %w", rules.ErrNoOdds)

// Crowded says that no local lemma can hold for its pairs or sums: it has too few colours, or two exact numbers.
func (r *Cardinality) Crowded() bool {
	const fewPositions = 8 // their pairs cost nothing, and say how far a certificate is
	exact := 0
	for colour, least := range r.Least {
		if least > 0 && least == r.Most[colour] {
			exact++
		}
	}
	return len(r.Colours) > fewPositions && (exact >= 2 || r.Distinct && 2*(len(r.Colours)-2) > len(r.Most))
}

// Odds refuses: only its pairs or sums have odds that can be computed.
func (r *Cardinality) Odds([]*rules.Domain) (rules.Odds, error) {
	if r.Crowded() {
		return nil, ErrCrowded
	}
	return nil, fmt.Errorf("an all-different or a cardinality on %d variables: %w", len(r.Colours), rules.ErrNoOdds)
}

// Diagram has the counts so far for its state.
func (r *Cardinality) Diagram(domains []*rules.Domain, maxEdges int) (*rules.Diagram, error) {
	if len(domains) == 0 {
		return rules.Constant(domains, r.Holds(nil)), nil
	}
	return rules.Unfold(domains, string(make([]byte, 4*len(r.Most))), func(position int, state string, value int32) (string, rules.Node) {
		counts, missing := []byte(state), 0
		for colour, most := range r.Most {
			count := int32(binary.LittleEndian.Uint32(counts[4*colour:]))
			if int32(colour) == r.Colours[position][value] {
				if count++; count > most {
					return "", rules.Fails
				}
				binary.LittleEndian.PutUint32(counts[4*colour:], uint32(count))
			}
			missing += int(max(r.Least[colour]-count, 0))
		}
		if left := len(domains) - 1 - position; missing > left || left == 0 {
			return "", rules.Verdict(missing == 0)
		}
		return string(counts), rules.Undecided
	}, maxEdges/(1+len(r.Most)/8))
}

// Narrow takes a colour from the open positions once it is full, and gives it to all that can have it once they are all needed.
func (r *Cardinality) Narrow(alive [][]bool) rules.Node {
	settled, possible := make([]int32, len(r.Most)), make([]int32, len(r.Most))
	var open []int
	for position, values := range alive {
		counts := settled
		if first := slices.Index(values, true); slices.Contains(values[first+1:], true) {
			open, counts = append(open, position), possible
		}
		for value, colour := range r.Colours[position] {
			if values[value] && colour != Uncounted {
				counts[colour]++
			}
		}
	}
	holds, missing, room := true, 0, 0
	for colour, count := range settled {
		if count > r.Most[colour] || count+possible[colour] < r.Least[colour] {
			return rules.Fails
		}
		holds = holds && count >= r.Least[colour] && count+possible[colour] <= r.Most[colour]
		missing, room = missing+int(max(r.Least[colour]-count, 0)), room+int(min(r.Most[colour]-count, possible[colour]))
	}
	if holds || missing > len(open) || r.Distinct && room < len(open) {
		return rules.Verdict(holds)
	}
	for _, position := range open {
		values := alive[position]
		for value, colour := range r.Colours[position] {
			switch {
			case !values[value] || colour == Uncounted:
			case settled[colour] == r.Most[colour]:
				values[value] = false
			case settled[colour]+possible[colour] == r.Least[colour]:
				clear(values)
				values[value] = true
			}
		}
	}
	return rules.Undecided
}

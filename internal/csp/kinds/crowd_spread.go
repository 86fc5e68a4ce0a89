package kinds

import (
	"slices"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp/rules"
)

// spreadOdds is for crowds of any size among positions of one law. It deals the free positions out colour by colour:
// of those still left, the number that take the next colour is binomial.
type spreadOdds struct {
	t         int
	domains   []*rules.Domain
	hit, miss []float64 // the chances of each colour and of a later one, given no earlier one
}

func newSpreadOdds(t int, domains []*rules.Domain) *spreadOdds {
	probs := domains[0].Prob
	o := &spreadOdds{t, domains, make([]float64, len(probs)), make([]float64, len(probs))}
	later := 0.0
	for colour, prob := range slices.Backward(probs) {
		if o.miss[colour] = 1; prob > 0 {
			o.hit[colour], o.miss[colour] = prob/(prob+later), later/(prob+later)
		}
		later += prob
	}
	return o
}

func (o *spreadOdds) Work() float64 { return float64(len(o.hit)) * float64(len(o.domains)*o.t) }

// tabulate sets entry n of row c to the probability that n positions, spread over the colours from c on, complete a crowd.
// needed is how many more positions each colour needs. The table is nil if the pins are a crowd already.
func (o *spreadOdds) tabulate(pins []int32, scratch *rules.Scratch) (table, spare []float64, needed []int32, free int) {
	needed = scratch.Ints(len(o.hit))
	for colour := range needed {
		needed[colour] = int32(o.t)
	}
	for _, pin := range pins {
		if pin == rules.Free {
			free++
		} else if needed[pin]--; needed[pin] == 0 {
			return nil, nil, nil, 0
		}
	}
	memory := scratch.Floats((len(needed) + 2) * (free + 1))
	spare, table = memory[:free+1], memory[free+1:]
	fewest := free + 1 // positions that can complete a crowd
	for colour := len(needed) - 1; colour >= 0; colour-- {
		row, next := table[colour*(free+1):][:free+1], table[(colour+1)*(free+1):]
		if o.miss[colour] == 0 {
			fewest = free + 1
		}
		if o.hit[colour] > 0 {
			fewest = min(fewest, int(needed[colour]))
		}
		deal(row, next, spare[:min(int(needed[colour]), free+1)], o.hit[colour], o.miss[colour])
		for n := fewest; n <= free; n++ {
			row[n] = max(row[n], rules.Tiny)
		}
	}
	return table, spare, needed, free
}

// deal fills one colour's row from the next. below has a place for each number of hits short of a crowd,
// and holds their binomial law as the trials go on. The conversions forbid fusing, which differs by CPU.
func deal(row, next, below []float64, hit, miss float64) {
	clear(below)
	below[0] = 1
	for n, crowded := 1, 0.0; n < len(row); n++ {
		crowded += float64(hit * below[len(below)-1])
		failing, fewer := crowded, 0.0
		for hits, mass := range below[:min(n+1, len(below))] {
			below[hits], fewer = float64(miss*mass)+float64(hit*fewer), mass
			failing += float64(below[hits] * next[n-hits])
		}
		row[n] = failing
	}
}

func (o *spreadOdds) Violation(pins []int32, scratch *rules.Scratch) float64 {
	if table, _, _, free := o.tabulate(pins, scratch); table != nil {
		return min(table[free], 1)
	}
	return 1
}

func (o *spreadOdds) PinViolating(pins []int32, rng *coin.Stream, scratch *rules.Scratch) {
	table, spare, needed, free := o.tabulate(pins, scratch)
	if table == nil {
		rules.DrawFree(pins, o.domains, rng)
		return
	}
	dealt, failed := scratch.Inner().Ints(free)[:0], false
	for colour := 0; len(dealt) < free; colour++ {
		left := free - len(dealt)
		masses := spare[:left+1]
		binomial(masses, o.hit[colour], o.miss[colour])
		for hits := 0; !failed && hits < min(int(needed[colour]), left+1); hits++ {
			masses[hits] = rules.Product(masses[hits], table[(colour+1)*(free+1)+left-hits])
		}
		hits := rng.Choose(masses)
		failed = failed || hits >= int(needed[colour])
		for range hits {
			dealt = append(dealt, int32(colour))
		}
	}
	for position, pin := range pins {
		if pin == rules.Free {
			chosen := rng.IntN(len(dealt))
			pins[position], dealt[chosen] = dealt[chosen], dealt[0]
			dealt = dealt[1:]
		}
	}
}

// WorstPin pins the likeliest colour, since that is the likeliest to be one short of a crowd.
func (o *spreadOdds) WorstPin(scratch *rules.Scratch) float64 {
	pins, probs := rules.NoPins(len(o.domains)), o.domains[0].Prob
	pins[0] = int32(slices.Index(probs, slices.Max(probs)))
	return o.Violation(pins, scratch)
}

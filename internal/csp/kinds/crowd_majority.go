package kinds

import (
	"slices"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp/rules"
)

// monochromeOdds is for not-all-equal. It takes one pass over the pins and no memory.
type monochromeOdds struct {
	domains  []*rules.Domain
	unpinned *rules.Domain // the law of the colour given that it fails with no pins; only Draw's fields are set
	total    float64       // the probability of that
}

func newMonochromeOdds(domains []*rules.Domain) *monochromeOdds {
	o := &monochromeOdds{domains: domains, unpinned: domains[0]}
	if allUniform(domains) {
		o.total = o.given(0, rules.NoPins(len(domains)-1))
		return o
	}
	pins, masses := rules.NoPins(len(domains)), make([]float64, domains[0].Size())
	for colour := range int32(domains[0].Size()) {
		masses[colour] = o.given(colour, pins)
		o.total += masses[colour]
	}
	o.unpinned = domains[0].DrawnBy(masses)
	return o
}

// given is the probability that every position has this colour.
func (o *monochromeOdds) given(colour int32, pins []int32) float64 {
	violation := 1.0
	for position, pin := range pins {
		if pin == rules.Free {
			violation = rules.Product(violation, o.domains[position].Prob[colour])
		} else if pin != colour {
			return 0
		}
	}
	return violation
}

func (o *monochromeOdds) Violation(pins []int32, _ *rules.Scratch) float64 {
	for _, pin := range pins {
		if pin != rules.Free {
			return o.given(pin, pins)
		}
	}
	return min(o.total, 1)
}

func (o *monochromeOdds) PinViolating(pins []int32, rng *coin.Stream, _ *rules.Scratch) {
	colour := slices.Max(pins)
	if colour == rules.Free {
		colour = o.unpinned.Draw(rng)
	}
	for position := range pins {
		pins[position] = colour
	}
}

func (o *monochromeOdds) WorstPin(*rules.Scratch) (worst float64) {
	if o.unpinned.Uniform {
		return o.total
	}
	for colour := range o.unpinned.Size() {
		worst = max(worst, allButRarest(len(o.domains), func(position int) float64 { return o.domains[position].Prob[colour] }))
	}
	return worst
}

// uniformMajorityOdds is for crowds of more than half the positions: no two can occur together,
// so the violation is a sum of binomial tails.
type uniformMajorityOdds struct {
	t       int
	domains []*rules.Domain
}

// candidates weighs the colours that can become a crowd. masses has one entry for each colour in pinned, which is sorted,
// and a last for all others together. hits is the law of the number of free positions that take any one colour.
func (o uniformMajorityOdds) candidates(pins []int32, scratch *rules.Scratch) (pinned []int32, masses, hits []float64) {
	pinned = scratch.Ints(len(pins))[:0]
	for _, pin := range pins {
		if pin != rules.Free {
			pinned = append(pinned, pin)
		}
	}
	slices.Sort(pinned)
	free, colours := len(pins)-len(pinned), o.domains[0].Size()
	memory := scratch.Floats(2*free + len(pinned) + 4)
	hits, tails, masses := memory[:free+1], memory[free+1:2*free+3], memory[2*free+3:2*free+3]
	binomial(hits, o.domains[0].Prob[0], float64(colours-1)/float64(colours))
	for count := free; count >= 0; count-- {
		tails[count] = tails[count+1] + hits[count]
	}
	for first, end := 0, 0; first < len(pinned); first = end {
		for end < len(pinned) && pinned[end] == pinned[first] {
			end++
		}
		masses = append(masses, tails[min(max(o.t-(end-first), 0), free+1)])
	}
	masses = append(masses, float64(float64(colours-len(masses))*tails[min(o.t, free+1)]))
	return slices.Compact(pinned), masses, hits
}

func (o uniformMajorityOdds) Violation(pins []int32, scratch *rules.Scratch) (violation float64) {
	_, masses, _ := o.candidates(pins, scratch)
	for _, mass := range masses {
		violation += mass
	}
	return min(violation, 1)
}

func (o uniformMajorityOdds) PinViolating(pins []int32, rng *coin.Stream, scratch *rules.Scratch) {
	pinned, masses, hits := o.candidates(pins, scratch)
	var colour int32
	if chosen := rng.Choose(masses); chosen < len(pinned) {
		colour = pinned[chosen]
	} else {
		colour = int32(rng.IntN(o.domains[0].Size() - len(pinned)))
		for _, skipped := range pinned {
			if skipped <= colour {
				colour++
			}
		}
	}
	needed := max(o.t-Occurrences(pins, colour), 0)
	wanted, free := needed+rng.Choose(hits[needed:]), len(hits)-1
	for position, pin := range pins {
		if pin != rules.Free {
			continue
		}
		if rng.IntN(free) < wanted {
			pins[position] = colour
			wanted--
		} else {
			pins[position] = drawOther(o.domains[0], colour, rng, nil)
		}
		free--
	}
}

// WorstPin is by symmetry any pin.
func (o uniformMajorityOdds) WorstPin(scratch *rules.Scratch) float64 {
	pins := rules.NoPins(len(o.domains))
	pins[0] = 0
	return o.Violation(pins, scratch)
}

// majorityOdds is the same sum for any weights, with each colour's tail found by dynamic programming.
type majorityOdds struct {
	t       int
	domains []*rules.Domain
}

// columns is the length of a table's rows: one for each number of positions that may miss the colour.
func (o majorityOdds) columns() int { return len(o.domains) - o.t + 1 }

// tabulate returns the probability that the colour is a crowd. It sets entry m of row i to
// the probability that at most m positions from i on have another colour.
func (o majorityOdds) tabulate(table []float64, colour int32, pins []int32) float64 {
	columns := o.columns()
	if len(pins)-Occurrences(pins, rules.Free)-Occurrences(pins, colour) >= columns {
		return 0
	}
	for m := range columns {
		table[len(pins)*columns+m] = 1
	}
	for position := len(pins) - 1; position >= 0; position-- {
		hit, miss := o.chances(position, colour, pins[position])
		row, next := table[position*columns:][:columns], table[(position+1)*columns:]
		row[0] = rules.Product(hit, next[0])
		for m := 1; m < columns; m++ {
			row[m] = rules.Product(hit, next[m]) + rules.Product(miss, next[m-1])
		}
	}
	return table[columns-1]
}

func (o majorityOdds) chances(position int, colour, pin int32) (hit, miss float64) {
	switch pin {
	case rules.Free:
		return o.domains[position].Prob[colour], probOther(o.domains[position], colour)
	case colour:
		return 1, 0
	}
	return 0, 1
}

// weigh finds each colour's probability of being a crowd.
func (o majorityOdds) weigh(pins []int32, scratch *rules.Scratch) (masses, table []float64, violation float64) {
	colours := o.domains[0].Size()
	memory := scratch.Floats(colours + (len(pins)+1)*o.columns())
	masses, table = memory[:colours], memory[colours:]
	for colour := range masses {
		masses[colour] = o.tabulate(table, int32(colour), pins)
		violation += masses[colour]
	}
	return masses, table, min(violation, 1)
}

func (o majorityOdds) Violation(pins []int32, scratch *rules.Scratch) float64 {
	_, _, violation := o.weigh(pins, scratch)
	return violation
}

func (o majorityOdds) PinViolating(pins []int32, rng *coin.Stream, scratch *rules.Scratch) {
	masses, table, _ := o.weigh(pins, scratch)
	colour, spare := int32(rng.Choose(masses)), o.columns()-1
	o.tabulate(table, colour, pins)
	for position, pin := range pins {
		if pin == rules.Free {
			hit, miss := o.chances(position, colour, rules.Free)
			next := table[(position+1)*o.columns():]
			if pins[position] = colour; spare > 0 && rng.Choose([]float64{rules.Product(hit, next[spare]), rules.Product(miss, next[spare-1])}) == 1 {
				pins[position] = drawOther(o.domains[position], colour, rng, masses)
			}
		}
		if pins[position] != colour {
			spare--
		}
	}
}

// WorstPin is an upper bound: a pin helps only its own colour, and most where that colour was rarest.
func (o majorityOdds) WorstPin(scratch *rules.Scratch) (worst float64) {
	pins := rules.NoPins(len(o.domains))
	masses, table, violation := o.weigh(pins, scratch)
	for colour, unpinned := range masses {
		rarest := -1
		for position, d := range o.domains {
			if d.Prob[colour] > 0 && (rarest < 0 || d.Prob[colour] < o.domains[rarest].Prob[colour]) {
				rarest = position
			}
		}
		if rarest >= 0 {
			pins[rarest] = int32(colour)
			worst = max(worst, o.tabulate(table, int32(colour), pins)+max(violation-unpinned, 0))
			pins[rarest] = rules.Free
		}
	}
	return min(worst, 1)
}

package deal

import (
	"math"
	"slices"
	"sort"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/meter"
)

// numbers is the law of how many positions have each colour: multinomial, given that each number is within its bounds.
type numbers struct {
	positions int
	// colours stops after the last that can occur.
	colours []colourLaw
	// fixed is the numbers if there is only one way to meet the bounds.
	fixed   []int32
	logMass float64
}

// colourLaw has a colour's law for each number of positions that the earlier colours may leave.
type colourLaw struct {
	leastLeft int
	laws      []numberLaw
}

type numberLaw struct {
	least      int
	cumulative []float64
}

// newNumbers returns nil if the bounds cannot be met, or if the tables would be large. Bounds that wide are better just tested.
func newNumbers(positions int, weights []float64, least, most []int32, m *meter.Meter) *numbers {
	const mostCells = 1 << 21
	least, most = slices.Clone(least), slices.Clone(most)
	colours, fewest, all := 0, 0, 0
	for colour, weight := range weights {
		if weight == 0 {
			most[colour] = 0
		}
		if fewest, all = fewest+int(least[colour]), all+int(most[colour]); least[colour] > most[colour] {
			return nil
		}
	}
	if fewest > positions || all < positions {
		return nil
	}
	for colour := range weights {
		least[colour], most[colour] = max(least[colour], int32(max(positions-all+int(most[colour]), 0))), min(most[colour], int32(positions-fewest)+least[colour])
		if most[colour] > 0 {
			colours = colour + 1
		}
	}
	n := &numbers{positions: positions, colours: make([]colourLaw, colours)}
	if slices.Equal(least, most) {
		n.fixed = least[:colours]
	}
	// logs has, by the positions left, the logarithm of the later colours' Σ ∏ weight^number / number!.
	logs, logsFrom, cells := []float64{0}, 0, 0
	fewest, all = 0, 0
	for colour := range colours {
		fewest, all = fewest+int(least[colour]), all+int(most[colour])
	}
	for colour := colours - 1; colour >= 0; colour-- {
		low, high := int(least[colour]), int(most[colour])
		fewest, all = fewest-low, all-high
		from, to := max(logsFrom+low, positions-all), min(logsFrom+len(logs)-1+high, positions-fewest)
		if cells += (to - from + 1) * min(high-low+1, len(logs)); cells > mostCells {
			return nil
		}
		terms := make([]float64, high-low+1)
		for i := range terms {
			if terms[i] = -logFactorial(low + i); low+i > 0 {
				terms[i] += float64(low+i) * math.Log(weights[colour])
			}
		}
		law, earlier := colourLaw{leastLeft: from}, []float64(nil)
		for left := from; left <= to; left++ {
			own := numberLaw{least: max(low, left-logsFrom-len(logs)+1)}
			for number := own.least; number <= min(high, left-logsFrom); number++ {
				own.cumulative = append(own.cumulative, terms[number-low]+logs[left-number-logsFrom])
			}
			m.Spend(8 * len(own.cumulative))
			earlier, law.laws = append(earlier, accumulate(own.cumulative)), append(law.laws, own)
		}
		n.colours[colour], logs, logsFrom = law, earlier, from
	}
	n.logMass = logs[0] + logFactorial(positions)
	return n
}

func logFactorial(n int) float64 {
	log, _ := math.Lgamma(float64(n) + 1)
	return log
}

// accumulate turns logarithms of masses into a multiple of their running totals, and returns the logarithm of their sum.
func accumulate(logs []float64) float64 {
	highest, sum := slices.Max(logs), 0.0
	for i, log := range logs {
		sum += math.Exp(log - highest)
		logs[i] = sum
	}
	return highest + math.Log(sum)
}

// draw returns the numbers, in the scratch or else in memory that must not be changed.
func (n *numbers) draw(scratch []int32, rng *coin.Stream) []int32 {
	if n.fixed != nil {
		return n.fixed
	}
	left := n.positions
	for colour, c := range n.colours {
		law := &c.laws[left-c.leastLeft]
		number := law.least
		if last := len(law.cumulative) - 1; last > 0 {
			point := rng.Float64() * law.cumulative[last]
			number += sort.Search(last, func(i int) bool { return law.cumulative[i] > point })
		}
		scratch[colour], left = int32(number), left-number
	}
	return scratch
}

// shares is about each colour's mean share of the positions.
func (n *numbers) shares() []float64 {
	const draws = 16
	shares, scratch, rng := make([]float64, len(n.colours)), make([]int32, len(n.colours)), coin.NewStream(0)
	for range draws {
		for colour, number := range n.draw(scratch, rng) {
			shares[colour] += float64(number) / float64(draws*n.positions)
		}
	}
	return shares
}

package rules

import (
	"math"
	"math/big"
	"math/bits"
	"slices"
	"sort"
	"strconv"

	"github.com/evenly/evenly/internal/coin"
)

// Domain is the values of a variable and their weights. It is immutable, and variables share it.
// Everywhere else a value is an index into its domain; for Booleans, 0 is false and 1 is true.
type Domain struct {
	Numbers []int      // the distinct integer that each value stands for
	Symbols []string   // each value's name, or nil to print its number
	Weights []*big.Rat // nil if every value weighs 1. A value of weight 0 is never drawn
	// Prob is the product measure: the weights scaled to sum to 1. It is 0 only where the weight is.
	Prob []float64
	// Uniform says that all values have the same positive weight.
	Uniform bool

	cumulative []float64
	negated    *Domain
}

// NewDomain returns the domain of these values, at least one. It keeps the slices.
func NewDomain(numbers []int, symbols []string, weights []*big.Rat) *Domain {
	d := &Domain{Numbers: numbers, Symbols: symbols, Weights: weights}
	d.Uniform = weights == nil ||
		weights[0].Sign() > 0 && !slices.ContainsFunc(weights, func(w *big.Rat) bool { return w.Cmp(weights[0]) != 0 })
	d.Prob = slices.Repeat([]float64{1 / float64(len(numbers))}, len(numbers))
	if d.Uniform {
		return d
	}
	d.cumulative = make([]float64, len(numbers))
	total, sum := d.Total(), 0.0
	var share big.Rat
	var lastWeight *big.Rat
	var lastProb float64
	for value, weight := range weights {
		d.Prob[value] = 0
		if weight.Sign() > 0 {
			if weight != lastWeight {
				lastProb, _ = share.Quo(weight, total).Float64()
			}
			d.Prob[value], lastWeight = max(lastProb, Tiny), weight
		}
		sum += d.Prob[value]
		d.cumulative[value] = sum
	}
	if len(numbers) == 2 {
		d.negated = d.mirror()
	}
	return d
}

// Range returns the unweighted domain of size consecutive numbers, starting at first.
func Range(first, size int) *Domain {
	numbers := make([]int, size)
	for value := range numbers {
		numbers[value] = first + value
	}
	return NewDomain(numbers, nil, nil)
}

// Tiny stands in for a positive probability that would underflow, so that 0 always means impossible.
const Tiny = 0x1p-1000

// Size is the number of values, those of weight 0 included.
func (d *Domain) Size() int { return len(d.Numbers) }

// Bits is the number of bits that hold a value: at least one.
func (d *Domain) Bits() int { return max(1, bits.Len(uint(d.Size()-1))) }

// Boolean says that the values are 0 and 1, in that order, and have no names.
func (d *Domain) Boolean() bool {
	return d.Size() == 2 && d.Symbols == nil && d.Numbers[0] == 0 && d.Numbers[1] == 1
}

// Fair says that a draw is a fair coin.
func (d *Domain) Fair() bool { return d.Uniform && d.Size() == 2 }

// Label is how a value is printed.
func (d *Domain) Label(value int32) string {
	if d.Symbols != nil {
		return d.Symbols[value]
	}
	return strconv.Itoa(d.Numbers[value])
}

// Weight is a value's weight. The caller must not change it.
func (d *Domain) Weight(value int32) *big.Rat {
	if d.Weights == nil {
		return big.NewRat(1, 1)
	}
	return d.Weights[value]
}

// Total is the sum of the weights.
func (d *Domain) Total() *big.Rat {
	if d.Weights == nil {
		return big.NewRat(int64(d.Size()), 1)
	}
	total := new(big.Rat)
	for first, end := 0, 1; first < len(d.Weights); first, end = end, end+1 {
		for end < len(d.Weights) && d.Weights[end] == d.Weights[first] { // a narrowed domain has long runs
			end++
		}
		run := new(big.Rat).SetInt64(int64(end - first))
		total.Add(total, run.Mul(run, d.Weights[first]))
	}
	return total
}

// Draw draws a value in proportion to its weight. Some weight must be positive.
func (d *Domain) Draw(rng *coin.Stream) int32 {
	if d.Uniform {
		return int32(rng.IntN(d.Size()))
	}
	total := d.cumulative[d.Size()-1]
	u := min(rng.Float64()*total, math.Nextafter(total, 0))
	return int32(sort.Search(d.Size(), func(value int) bool { return d.cumulative[value] > u }))
}

// Negated is a two-valued domain as a negative literal sees it.
func (d *Domain) Negated() *Domain {
	if d.Uniform {
		return d
	}
	return d.negated
}

func (d *Domain) mirror() *Domain {
	return &Domain{
		Numbers: d.Numbers, Symbols: d.Symbols, Weights: []*big.Rat{d.Weights[1], d.Weights[0]},
		Prob: []float64{d.Prob[1], d.Prob[0]}, cumulative: []float64{d.Prob[1], d.cumulative[1]}, negated: d,
	}
}

// DrawnBy is d's values for Draw alone, which draws them in proportion to these masses.
func (d *Domain) DrawnBy(masses []float64) *Domain {
	drawn, total := &Domain{Numbers: d.Numbers}, 0.0
	for _, mass := range masses {
		total += mass
		drawn.cumulative = append(drawn.cumulative, total)
	}
	return drawn
}

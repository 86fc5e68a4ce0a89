package circuit

import (
	"math/big"
	"math/bits"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/meter"
)

// arithmetic is one goroutine's scratch for big numbers.
type arithmetic struct {
	meter                     *meter.Meter
	first, total, spare, view big.Int
	factors                   [][]big.Word
}

// weigh sets z to the total weight of a branch's solutions.
func (c *Circuit) weigh(z *big.Int, branch []Item, a *arithmetic) {
	a.meter.Spend(len(branch))
	a.factors = a.factors[:0]
	small, doublings := uint(1), uint(0)
	for _, item := range branch {
		var factor []big.Word
		switch item.kind() {
		case freeKind:
			doublings++
		case nodeKind:
			factor = c.counts.at(item.index())
		default:
			if weight := c.weights.Of(cnf.Lit(item.index())); weight != nil {
				factor = weight.Bits()
			}
		}
		if len(factor) == 1 {
			if high, low := bits.Mul(small, uint(factor[0])); high == 0 {
				small = low
				continue
			}
		}
		if factor != nil {
			a.factors = append(a.factors, factor)
		}
	}
	if len(a.factors) == 0 && doublings <= uint(bits.LeadingZeros(small)) {
		z.SetUint64(uint64(small << doublings))
		return
	}
	a.multiply(z.SetUint64(uint64(small)), a.factors)
	z.Lsh(z, doublings)
}

// multiply multiplies z by the factors: by halves if they are many, since one at a time takes quadratic time.
func (a *arithmetic) multiply(z *big.Int, factors [][]big.Word) {
	if len(factors) > 16 {
		other := big.NewInt(1)
		a.multiply(z, factors[:len(factors)/2])
		a.multiply(other, factors[len(factors)/2:])
		factors = [][]big.Word{other.Bits()}
	}
	for _, factor := range factors {
		a.meter.Spend(len(z.Bits()) + len(factor))
		z.Set(a.spare.Mul(z, a.view.SetBits(factor)))
	}
}

// Product multiplies positive numbers.
func Product(factors []*big.Int, m *meter.Meter) *big.Int {
	a, product := arithmetic{meter: m}, big.NewInt(1)
	for _, factor := range factors {
		a.factors = append(a.factors, factor.Bits())
	}
	a.multiply(product, a.factors)
	return product
}

// nextDigits returns the first 64 binary digits of part/whole, which is below 1, and leaves the remainder in part.
func (a *arithmetic) nextDigits(part, whole *big.Int) uint64 {
	if whole.IsUint64() {
		digits, remainder := bits.Div64(part.Uint64(), 0, whole.Uint64())
		part.SetUint64(remainder)
		return digits
	}
	a.spare.QuoRem(part.Lsh(part, 64), whole, part)
	return a.spare.Uint64()
}

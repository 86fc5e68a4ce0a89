package couple

import (
	"math/bits"

	"github.com/evenly/evenly/internal/coin"
)

// palette is a set of colours. It is an array, so that the compiler keeps one word in a register.
type palette interface {
	[1]uint64 | [2]uint64 | [4]uint64 | [16]uint64
}

// Each of these takes the first word outside its loop, since the compiler drops a loop of no turns but not one of one.

func union[P palette](a, b P) P {
	a[0] |= b[0]
	for i := 1; i < len(a); i++ {
		a[i] |= b[i]
	}
	return a
}

func common[P palette](a, b P) P {
	a[0] &= b[0]
	for i := 1; i < len(a); i++ {
		a[i] &= b[i]
	}
	return a
}

func without[P palette](a, b P) P {
	a[0] &^= b[0]
	for i := 1; i < len(a); i++ {
		a[i] &^= b[i]
	}
	return a
}

// times is the set if the factor is 1, and empty if it is 0.
func times[P palette](a P, factor uint64) P {
	a[0] &= -factor
	for i := 1; i < len(a); i++ {
		a[i] &= -factor
	}
	return a
}

// oneIf compiles to no branch.
func oneIf(condition bool) (one uint64) {
	if condition {
		one = 1
	}
	return one
}

func size[P palette](a P) int {
	count := bits.OnesCount64(a[0])
	for i := 1; i < len(a); i++ {
		count += bits.OnesCount64(a[i])
	}
	return count
}

func meet[P palette](a, b P) bool {
	shared := a[0] & b[0]
	for i := 1; i < len(a); i++ {
		shared |= a[i] & b[i]
	}
	return shared != 0
}

// nth is the set of just the nth colour, counted from 0. There must be that many.
func nth[P palette](a P, n int) (one P) {
	i := 0
	for ; i+1 < len(a) && n >= bits.OnesCount64(a[i]); i++ {
		n -= bits.OnesCount64(a[i])
	}
	one[i] = nthBit(a[i], byteTotals(a[i]), n)
	return one
}

// lowest is the set of just the lowest colour, or empty.
func lowest[P palette](a P) (one P) {
	i := 0
	for i+1 < len(a) && a[i] == 0 {
		i++
	}
	one[i] = a[i] & -a[i]
	return one
}

// pick is uniform on the single colours of a set that is not empty.
func pick[P palette](a P, rng *coin.Stream) P { return nth(a, rng.IntN(size(a))) }

func lowestColour[P palette](a P) (colour int32) {
	for i := range len(a) {
		if colour += int32(bits.TrailingZeros64(a[i])); a[i] != 0 {
			break
		}
	}
	return colour
}

// nthInByte is the nth set bit of each byte.
var nthInByte = func() (table [256][8]uint8) {
	for b := range table {
		for n, rest := 0, uint8(b); rest != 0; n, rest = n+1, rest&(rest-1) {
			table[b][n] = rest & -rest
		}
	}
	return table
}()

const eachByte = 0x0101010101010101

// byteTotals has in each byte the number of bits that are set in it and in the lower ones.
func byteTotals(word uint64) uint64 {
	counts := word - word>>1&0x5555555555555555
	counts = counts&0x3333333333333333 + counts>>2&0x3333333333333333
	return (counts + counts>>4) & 0x0f0f0f0f0f0f0f0f * eachByte
}

// nthBit finds the byte by comparing all eight totals at once. It has no branch, since n is random.
func nthBit(word, totals uint64, n int) uint64 {
	shift := ((uint64(n)+0x80)*eachByte - totals) >> 7 & eachByte * eachByte >> 53 & 56
	return uint64(nthInByte[uint8(word>>shift)][(uint64(n)-totals<<8>>shift)&7]) << shift
}

// menus is by set. It has all the sets of a few colours, or none.
type menus []menu

// menu lists a set's colours, four bits each, and has their number in its top four.
type menu uint64

func newMenus(colours int) menus {
	const mostColours = 12 // more would leave the first cache
	if colours > mostColours {
		return nil
	}
	all := make(menus, 1<<colours)
	for set := 1; set < len(all); set++ {
		others := all[set&(set-1)]
		all[set] = menu(others.size()+1)<<60 | others<<8>>4 | menu(bits.TrailingZeros(uint(set)))
	}
	return all
}

func (m menu) size() int        { return int(m >> 60) }
func (m menu) nth(n int) uint64 { return 1 << (m >> (4 * n & 63) & 15) }

package deal

import (
	"math/bits"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
)

// picker draws positions, exactly uniformly, several from each random word. See Brackett-Rozinsky and Lemire,
// "Batched ranged random integer generation".
type picker struct {
	size    uint64
	perWord int    // 2, 4, 6 or 8
	least   uint64 // a word that leaves less is drawn again
	words   [32]uint64
	room    [block.Lanes + 8*32]uint32
	left    []uint32
	used    int
}

func newPicker(size int) picker {
	const spareBits = 3
	p, square := picker{size: uint64(size), perWord: 2}, uint64(size)*uint64(size)
	all := square
	for p.perWord < 8 && bits.Len64(all)+bits.Len64(square) <= 64-spareBits {
		p.perWord, all = p.perWord+2, all*square
	}
	p.least = -all % all
	return p
}

// reset forgets what is drawn and not yet used.
func (p *picker) reset() { p.left, p.used = nil, 0 }

// take uses up to block.Lanes positions.
func (p *picker) take(count int, rng *coin.Stream) []uint32 {
	for len(p.left) < count {
		p.refill(rng)
	}
	taken := p.left[:count]
	p.left, p.used = p.left[count:], p.used+count
	return taken
}

func (p *picker) refill(rng *coin.Stream) {
	filled, size := copy(p.room[:], p.left), p.size
	next := func(word uint64) (position uint32, rest uint64) {
		high, rest := bits.Mul64(word, size)
		return uint32(high), rest
	}
	rng.Fill(p.words[:])
	for _, word := range &p.words {
		picks := (*[8]uint32)(p.room[filled : filled+8])
		picks[0], word = next(word)
		picks[1], word = next(word)
		if p.perWord > 2 {
			picks[2], word = next(word)
			picks[3], word = next(word)
		}
		if p.perWord > 4 {
			picks[4], word = next(word)
			picks[5], word = next(word)
		}
		if p.perWord > 6 {
			picks[6], word = next(word)
			picks[7], word = next(word)
		}
		if word >= p.least {
			filled += p.perWord
		}
	}
	p.left = p.room[:filled]
}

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
	perWord int    // 2, 4 or 8, or 1 for a vast size
	least   uint64 // a word that leaves less is drawn again
	room    [4 * block.Lanes]uint32
	left    []uint32
	used    int
}

func newPicker(size int) picker {
	const spareBits = 3
	p, all := picker{size: uint64(size), perWord: 1}, uint64(size)
	for p.perWord < 8 && 2*bits.Len64(all) <= 64-spareBits {
		p.perWord, all = 2*p.perWord, all*all
	}
	p.least = -all % all
	return p
}

// reset forgets what is drawn and not yet used.
func (p *picker) reset() { p.left, p.used = nil, 0 }

// ready is the positions that are drawn and not yet used, at least one.
func (p *picker) ready(rng *coin.Stream) []uint32 {
	if len(p.left) == 0 {
		p.refill(rng)
	}
	return p.left
}

func (p *picker) use(count int) { p.left, p.used = p.left[count:], p.used+count }

// take uses up to block.Lanes positions.
func (p *picker) take(count int, rng *coin.Stream) []uint32 {
	if len(p.left) < count {
		p.refill(rng)
	}
	taken := p.left[:count]
	p.use(count)
	return taken
}

func (p *picker) refill(rng *coin.Stream) {
	filled, size := copy(p.room[:], p.left), p.size
	next := func(word uint64) (position uint32, rest uint64) {
		high, rest := bits.Mul64(word, size)
		return uint32(high), rest
	}
	for filled+8 <= len(p.room) {
		word, picks := rng.Uint64(), (*[8]uint32)(p.room[filled:])
		picks[0], word = next(word)
		if p.perWord > 1 {
			picks[1], word = next(word)
		}
		if p.perWord > 2 {
			picks[2], word = next(word)
			picks[3], word = next(word)
		}
		if p.perWord > 4 {
			picks[4], word = next(word)
			picks[5], word = next(word)
			picks[6], word = next(word)
			picks[7], word = next(word)
		}
		if word >= p.least {
			filled += p.perWord
		}
	}
	p.left = p.room[:filled]
}

package encode

import (
	"math/bits"

	"github.com/evenly/evenly/internal/cnf"
)

// shownVar is a variable that is not hidden, and its first plane in a block.
type shownVar struct{ v, plane int32 }

// Decode turns 64 solutions of the formula, a word for each variable, into the planes of a block. Hidden variables have their first value.
func (e *Encoding) Decode(planes, words []uint64) {
	clear(planes)
	for _, s := range e.shown {
		values := e.Values(s.v)
		if len(values) == 2 {
			planes[s.plane] = cnf.Lanes(words, values[1])
			continue
		}
		for value, lit := range values {
			for rest, lanes := uint(value), cnf.Lanes(words, lit); rest != 0; rest &= rest - 1 {
				planes[int(s.plane)+bits.TrailingZeros(rest)] |= lanes
			}
		}
	}
}

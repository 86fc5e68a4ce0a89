package samples

import (
	"strconv"

	"github.com/evenly/evenly/internal/csp"
)

// wideField is a wide variable: its bits, the lowest first, and then the index of its top digit.
type wideField struct {
	*csp.Wide
	leastTop int64
	topBits  int
}

// longestNumber is that of a 64-bit integer with its comma.
const longestNumber = 21

func (w *wideField) planes() int { return int(w.Bits) + w.topBits }

func (w *wideField) word(row []uint64, plane int) uint64 {
	top := w.leastTop + int64(bitsAt(row, plane+int(w.Bits))&(1<<w.topBits-1))
	return uint64(top)<<w.Bits | bitsAt(row, plane)&(1<<w.Bits-1)
}

func (w *wideField) encode(dst []byte, row []uint64, plane int) int {
	word := w.word(row, plane)
	if w.Unsigned() {
		return len(append(strconv.AppendUint(dst[:0], word, 10), ','))
	}
	return len(append(strconv.AppendInt(dst[:0], int64(word), 10), ','))
}

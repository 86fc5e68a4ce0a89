package circuit

import "math/bits"

// Source makes uniform words.
type Source interface{ Fill(words []uint64) }

// Random hands out a source's words, which it asks for in growing batches.
type Random struct {
	source Source
	left   []uint64
	batch  int
	room   [512]uint64
}

// Start drops what is left of the last source.
func (r *Random) Start(source Source) { r.source, r.left, r.batch = source, nil, 8 }

func (r *Random) word() (word uint64) {
	if len(r.left) == 0 {
		r.refill()
	}
	word, r.left = r.left[0], r.left[1:]
	return word
}

func (r *Random) refill() {
	r.left, r.batch = r.room[:r.batch], min(2*r.batch, len(r.room))
	r.source.Fill(r.left)
}

// compare draws so many digits of a uniform real for each lane, from 1 to 64. It returns the lanes that are below the first
// of the given digits, and those that are equal to them. Several lanes take a digit each from a word; the last takes all.
func (r *Random) compare(digits uint64, places int, lanes uint64) (below, tied uint64) {
	for tied = lanes; tied&(tied-1) != 0; {
		if len(r.left) == 0 {
			r.refill()
		}
		words, used := r.left[:min(len(r.left), places)], 0
		for ; used < len(words) && tied&(tied-1) != 0; used++ {
			differ := tied & words[used]
			below, tied, digits = below|differ&uint64(int64(digits)>>63), tied^differ, digits<<1
		}
		if r.left, places = r.left[used:], places-used; places == 0 {
			return below, tied
		}
	}
	rest := uint(64-places) & 63
	difference, less := bits.Sub64(r.word()>>rest, digits>>rest, 0)
	if below |= tied & -less; difference != 0 {
		return below, 0
	}
	return below, tied
}

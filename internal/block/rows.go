package block

import (
	"math/bits"

	"github.com/evenly/evenly/internal/hugepage"
)

// Rows is a block turned on its side: each wanted sample's planes packed into words, the first in the lowest bit.
type Rows struct {
	words          []uint64
	length, stride int
	wanted         uint64
}

// Resize makes a row of that many bits for each wanted lane, reusing the memory. The rows hold zeros or what was there.
func (r *Rows) Resize(wanted uint64, length int) {
	// A spare word lets readers load across the end. An odd stride spreads the rows over the cache.
	stride := ((length+63)/64 + 1) | 1
	if size := bits.OnesCount64(wanted) * stride; len(r.words) < size || length != r.length {
		r.words = hugepage.Zeros[uint64](size)
	}
	r.length, r.stride, r.wanted = length, stride, wanted
}

// Load transposes a block.
func (r *Rows) Load(b *Block) {
	r.Resize(b.Wanted, len(b.Planes))
	whole := len(b.Planes) / 64
	for word := range whole {
		r.Put(word, (*[64]uint64)(b.Planes[word*64:]))
	}
	var last [64]uint64
	if copy(last[:], b.Planes[whole*64:]) > 0 {
		r.Put(whole, &last)
	}
}

func (r *Rows) putPortable(word int, planes *[64]uint64) {
	square := *planes
	Transpose(&square)
	words, stride := r.words, r.stride
	for lanes := r.wanted; lanes != 0; lanes &= lanes - 1 {
		words[word] = square[bits.TrailingZeros64(lanes)&63]
		word += stride
	}
}

// Row is a wanted lane's sample, followed by at least one word of zeros.
func (r *Rows) Row(lane int) []uint64 {
	return r.words[bits.OnesCount64(r.wanted&(1<<(lane&63)-1))*r.stride:][:r.stride]
}

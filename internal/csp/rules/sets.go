package rules

import (
	"iter"
	"math/bits"
)

// Bounder is a rule that can judge the values of one position when each other position is only known to lie in a set.
type Bounder interface {
	// Bound looks at the tuples that the other positions' sets span. It may ignore those that forbid every value.
	// It adds to maybe each value in sets[position] that some tuple forbids, and to surely only values that all forbid.
	// Where there is one tuple, both must be exact. No tuple forbids more than most values that are not in surely.
	Bound(position int, sets []Set, maybe, surely Set, scratch *Scratch) (most int)
}

// Set is some values of a domain, a bit each.
type Set []uint64

// SetWords is the length of a Set for a domain of this size.
func SetWords(size int) int { return (size + 63) / 64 }

// Has says that the value is in the set.
func (s Set) Has(value int32) bool { return s[value>>6]>>(value&63)&1 == 1 }

// Add puts a value in the set.
func (s Set) Add(value int32) { s[value>>6] |= 1 << (value & 63) }

// Len is the number of values.
func (s Set) Len() (count int) {
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// First is the lowest value, or Free if there is none.
func (s Set) First() int32 {
	for i, word := range s {
		if word != 0 {
			return int32(i<<6 + bits.TrailingZeros64(word))
		}
	}
	return Free
}

// All visits the values in ascending order.
func (s Set) All() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(int32(i<<6 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

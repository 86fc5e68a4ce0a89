package repair

import "math/bits"

// bitset has a bit for each constraint or variable. It stays in the cache when an array of them would not.
type bitset []uint64

func newBitset(size int) bitset { return make(bitset, size/64+1) }

func (s bitset) has(i int32) bool { return s[i>>6]&(1<<(i&63)) != 0 }
func (s bitset) bit(i int32) int  { return int(s[i>>6] >> (i & 63) & 1) }
func (s bitset) add(i int32)      { s[i>>6] |= 1 << (i & 63) }
func (s bitset) remove(i int32)   { s[i>>6] &^= 1 << (i & 63) }

func (s bitset) set(i int32, in bool) {
	s[i>>6] = s[i>>6]&^(1<<(i&63)) | uint64(one(in))<<(i&63)
}

// next is the least member from first on and before end, or else end.
func (s bitset) next(first, end int32) int32 {
	if first >= end {
		return end
	}
	words := s[:(end-1)>>6+1]
	at, word := int(first>>6), words[first>>6]>>(first&63)<<(first&63)
	for word == 0 {
		if at++; uint(at) >= uint(len(words)) {
			return end
		}
		word = words[at]
	}
	return min(int32(at<<6+bits.TrailingZeros64(word)), end)
}

func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

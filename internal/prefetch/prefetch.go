// Package prefetch asks for memory ahead of its use, so that cache misses overlap each other and other work.
// It changes nothing, so no answer depends on it.
//
// A key is twice an index, plus 0 or 1, as a literal is.
package prefetch

// All reads a word of each cache line, in order, which is far quicker than missing each at random later.
//
//go:noinline
func All(words []uint64) (sum uint64) {
	for i := 0; i < len(words); i += 8 {
		sum += words[i]
	}
	return sum
}

// The portable twins read the memory. The processor waits for those loads, but for all of them at once.

//go:noinline
func eachPortable[T any, K ~int32](table []T, keys []K) (last T) {
	for _, key := range keys {
		last = table[key>>1]
	}
	return last
}

//go:noinline
func spansPortable[T, K ~int32](items []T, ends []int32, keys []K) (sum T) {
	for _, key := range keys {
		if span := items[ends[key>>1]:ends[key>>1+1]]; len(span) > 0 {
			sum += span[0] + span[len(span)-1]
		}
	}
	return sum
}

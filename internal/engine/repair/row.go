package repair

import (
	"math/bits"

	"github.com/evenly/evenly/internal/csp"
)

// The tests here are of counts, on x alone at a bit a variable.

// testRow tests up to 64 constraints, and gives a bit for each.
func (w *worker) testRow(first, count int32) (failing, roomy uint64) {
	if w.harmless == 1 {
		roomy = w.row.twoTrueEarly(w.planeLits, w.ends[first:][:count+1])
	}
	for rest := ^roomy & (^uint64(0) >> (64 - count)); rest != 0; rest &= rest - 1 {
		i := bits.TrailingZeros64(rest)
		c := first + int32(i)
		within, room := w.shape(c).admits(w.row.trues(w.scope(c)))
		failing, roomy = failing|uint64(one(!within))<<i, roomy|uint64(one(room))<<i
	}
	return failing, roomy
}

// twoTrueEarly has a bit for each clause with two true literals among its first six, as most have.
//
//go:noinline
func (x bitset) twoTrueEarly(lits []csp.Lit, ends []int32) (found uint64) {
	for i := 1; i < len(ends); i++ {
		trues := 0
		if scope := lits[ends[i-1]:ends[i]]; len(scope) >= 6 {
			trues = x.truth(scope[0]) + x.truth(scope[1]) + x.truth(scope[2]) + x.truth(scope[3]) + x.truth(scope[4]) + x.truth(scope[5])
		}
		found = found>>1 | uint64(1-trues)&(1<<63)
	}
	return found >> (65 - len(ends))
}

func (x bitset) truth(lit csp.Lit) int {
	return one(x[uint32(lit)>>7]&(1<<(uint32(lit)>>1&63)) != 0) ^ int(lit&1)
}

//go:noinline
func (x bitset) trues(scope []csp.Lit) (trues int) {
	for _, lit := range scope {
		trues += x.truth(lit)
	}
	return trues
}

// admits is countTrues for one lane.
func (s *shape) admits(trues int) (within, roomy bool) {
	spare := min(trues-int(s.count.Min), int(s.count.Max)-trues)
	return spare >= 0, spare > 0
}

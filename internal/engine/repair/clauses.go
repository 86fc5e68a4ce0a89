package repair

import (
	"math"
	"math/bits"

	"github.com/evenly/evenly/internal/csp"
)

// A failing clause says what its variables hold, so whether they are quiet depends on the uniform alone.

// The entries of hurtCounts that are not a count plus 1.
const (
	notCounted = 0
	neverQuiet = math.MaxUint8
)

// imposeClause is imposeLight for a clause on at most 64 fair bits that x fails, at the frontier and with no pins.
func (w *worker) imposeClause(c int32, scope []csp.Lit) {
	var signs uint64
	for i, lit := range scope {
		signs |= uint64(lit&1) << (i & 63)
	}
	hurt := w.hurtCount(c, scope)
	if hurt == neverQuiet || !w.allTails(float64(hurt-1)*w.worstEnvelope) {
		w.imposeLight(c)
		return
	}
	w.steps += int64(len(scope) + 2*int(hurt))
	mark, row := len(w.flipped), w.row
	flips := (w.rng.Uint64() ^ signs) & (^uint64(0) >> (64 - len(scope)))
	for rest := flips; rest != 0; rest &= rest - 1 {
		lit := scope[bits.TrailingZeros64(rest)]
		row[lit>>7] ^= 1 << (lit >> 1 & 63)
		w.flipped = append(w.flipped, lit.Not())
	}
	if w.anyPresentFails(w.strain(w.flipped[mark:])) {
		w.imposeNear(w.freeVars(c))
	} else if flips != 0 {
		w.suspect.remove(c)
		w.roomy.set(c, flips&(flips-1) != 0)
		return
	}
	w.imposeLight(c)
}

// hurtCount is 1 more than the number of earlier clauses that share a literal with c.
func (w *worker) hurtCount(c int32, scope []csp.Lit) uint8 {
	if w.hurtCounts[c] == notCounted {
		w.uses = w.network.AppendBefore(w.uses[:0], scope, c, 1)
		if w.hurtCounts[c] = uint8(min(len(w.uses)+1, neverQuiet)); w.hurtTwice(w.uses) {
			w.hurtCounts[c] = neverQuiet
		}
	}
	return w.hurtCounts[c]
}

package kinds

import (
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/csp/rules"
)

// LeastEdges counts the partial totals that can be reached, 64 at a time, so it is far quicker than unfolding them.
// It stops once the count is past most, and is 0 if the totals are too scattered to count this way.
func (r *Sum) LeastEdges(_ []*rules.Domain, most int) (edges int) {
	const fewCells, mostTotals, mostWords = 1 << 12, 1 << 23, 1 << 24
	var top, cells int64
	for _, scores := range r.Scores {
		top += slices.Max(scores)
		cells += min(top, fewCells) * int64(len(scores))
	}
	if cells <= fewCells || top > mostTotals {
		return 0
	}
	reached, next, done, words := []uint64{1}, []uint64(nil), int64(0), int64(0)
	for _, scores := range r.Scores {
		rest := top - done
		open := between(reached, r.Min-rest, r.Max) - between(reached, r.Min, r.Max-rest)
		edges, done = edges+open*len(scores), done+slices.Max(scores)
		if words += (done/64 + 2) * int64(len(scores)); edges > most || words > mostWords {
			break
		}
		next = append(next[:0], make([]uint64, done/64+2)...)
		for _, score := range scores {
			to := next[score/64:]
			for i, word := range reached[:min(len(reached), len(to)-1)] {
				to[i] |= word << (score & 63)
				to[i+1] |= word >> 1 >> (63 - score&63)
			}
		}
		reached, next = next, reached
	}
	return edges
}

// between counts the members of a set from low to high.
func between(set []uint64, low, high int64) (count int) {
	low, high = max(low, 0), min(high, 64*int64(len(set))-1)
	for at := low / 64; low <= high && at <= high/64; at++ {
		count += bits.OnesCount64(set[at] >> max(low-64*at, 0) << max(low-64*at, 0) << max(64*at+63-high, 0))
	}
	return count
}

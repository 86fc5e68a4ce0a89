package kinds

import (
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/csp/rules"
)

// LeastEdges counts the partial totals that can be reached, 64 at a time, so it is far quicker than unfolding them.
// It stops once the count is past most.
func (r *Sum) LeastEdges(_ []*rules.Domain, most int) (edges int) {
	const fewCells, mostTotals, mostWords = 1 << 12, 1 << 23, 1 << 24
	var top, cells int64
	for _, scores := range r.Scores {
		top += slices.Max(scores)
		cells += min(top, fewCells) * int64(len(scores))
	}
	if cells <= fewCells {
		return 0
	} else if top > mostTotals {
		return r.leastScatteredEdges(top, most)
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

// leastScatteredEdges keeps the open totals as a sorted list. Of a long list it keeps the middle, which stays open the longest.
func (r *Sum) leastScatteredEdges(highest int64, most int) (edges int) {
	const longest, mostWork, mostMerges = 1 << 20, 1 << 28, 1 << 10
	var lowest int64
	for _, scores := range r.Scores {
		lowest += slices.Min(scores)
	}
	open, work := []int64{0}, 0
	var next, spare []int64
	for _, scores := range r.Scores {
		if edges += len(open) * len(scores); edges > most || len(scores) > mostMerges {
			break
		}
		lowest, highest, next = lowest-slices.Min(scores), highest-slices.Max(scores), next[:0]
		for _, score := range scores {
			if work += len(next) + len(open); work > mostWork {
				return edges
			} else if len(next) <= longest {
				next, spare = mergeShifted(spare[:0], next, open, score), next
			}
		}
		next = slices.DeleteFunc(next, func(total int64) bool {
			return total+lowest > r.Max || total+highest < r.Min || total+lowest >= r.Min && total+highest <= r.Max
		})
		excess := max(len(next)-longest, 0)
		open = append(open[:0], next[excess/2:][:len(next)-excess]...)
	}
	return edges
}

// mergeShifted appends the union of two sorted sets, the second with a shift added.
func mergeShifted(union, a, b []int64, shift int64) []int64 {
	for _, total := range b {
		for total += shift; len(a) > 0 && a[0] <= total; a = a[1:] {
			if a[0] < total {
				union = append(union, a[0])
			}
		}
		union = append(union, total)
	}
	return append(union, a...)
}

// between counts the members of a set from low to high.
func between(set []uint64, low, high int64) (count int) {
	low, high = max(low, 0), min(high, 64*int64(len(set))-1)
	for at := low / 64; low <= high && at <= high/64; at++ {
		count += bits.OnesCount64(set[at] >> max(low-64*at, 0) << max(low-64*at, 0) << max(64*at+63-high, 0))
	}
	return count
}

package kinds

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp/rules"
)

// Bound compares each value with the fewest and the most true literals among the others.
func (r Count) Bound(position int, sets []rules.Set, maybe, surely rules.Set, _ *rules.Scratch) (most int) {
	var low, high int64
	for other, set := range sets {
		if other != position {
			low, high = low+int64(^set[0]&1), high+int64(set[0]>>1)
		}
	}
	return boundTotal([]int64{0, 1}, low, high, int64(r.Min), int64(r.Max), sets[position], maybe, surely)
}

// Bound compares each value with the least and the most that the others can score.
func (r *Sum) Bound(position int, sets []rules.Set, maybe, surely rules.Set, _ *rules.Scratch) (most int) {
	var low, high int64
	for other, set := range sets {
		if other == position {
			continue
		}
		least, most := int64(math.MaxInt64), int64(0)
		for value := range set.All() {
			least, most = min(least, r.Scores[other][value]), max(most, r.Scores[other][value])
		}
		low, high = low+least, high+most
	}
	return boundTotal(r.Scores[position], low, high, r.Min, r.Max, sets[position], maybe, surely)
}

// boundTotal judges the scores of some values, where the rest is between low and high and the total must be within its limits.
func boundTotal(scores []int64, low, high, least, most int64, values, maybe, surely rules.Set) (unsure int) {
	// In a solution the rest leaves room for some value.
	if least > 0 {
		low = min(max(low, least-slices.Max(scores)), high)
	}
	high = max(min(high, most-slices.Min(scores)), low)
	for value := range values.All() {
		switch low, high := low+scores[value], high+scores[value]; {
		case high < least || low > most:
			maybe.Add(value)
			surely.Add(value)
		case low < least || high > most:
			maybe.Add(value)
			unsure++
		}
	}
	return unsure
}

// Bound knows nothing until all the others are settled.
func (Parity) Bound(position int, sets []rules.Set, maybe, surely rules.Set, _ *rules.Scratch) (most int) {
	var odd uint64
	for other, set := range sets {
		if other == position {
			continue
		}
		if odd ^= set[0] >> 1; set[0] == 0b11 {
			maybe[0] = sets[position][0]
			return 1
		}
	}
	surely[0] = sets[position][0] & (1 << odd)
	maybe[0] = surely[0]
	return 0
}

// Bound finds the colours that T-1 of the others may have, and those that T-1 are settled on.
func (r Crowd) Bound(position int, sets []rules.Set, maybe, surely rules.Set, scratch *rules.Scratch) (most int) {
	own, full := sets[position], int(r.T)-1
	if full < 1 {
		copy(maybe, own)
		copy(surely, own)
		return 0
	}
	// Row k of each table is the colours that more than k of the others have.
	words, tables := len(own), rules.Kept[[]uint64](scratch)
	*tables = append((*tables)[:0], make([]uint64, 2*full*words)...)
	possible, settled := (*tables)[:full*words], (*tables)[full*words:]
	for other, set := range sets {
		if other == position {
			continue
		}
		if tallyColours(possible, set); set.Len() == 1 {
			tallyColours(settled, set)
		} else {
			most++
		}
	}
	for i, word := range own {
		maybe[i], surely[i] = word&possible[(full-1)*words+i], word&settled[(full-1)*words+i]
	}
	return min(most, (len(sets)-1)/full)
}

func tallyColours(rows []uint64, set rules.Set) {
	for i, word := range set {
		for at := i; at < len(rows) && word != 0; at += len(set) {
			rows[at], word = rows[at]|word, rows[at]&word
		}
	}
}

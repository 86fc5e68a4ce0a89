package kinds

import (
	"maps"
	"slices"

	"github.com/evenly/evenly/internal/csp/rules"
)

// scoreLaw is the law of one position's score, over the values of positive weight.
type scoreLaw struct {
	low     int64
	offsets []int64 // above low, ascending
	masses  []float64
	// even says that there are many offsets, equally spaced and equally likely.
	even bool
}

func newScoreLaw(scores []int64, domain *rules.Domain) *scoreLaw {
	massOf := make(map[int64]float64, len(scores))
	for value, prob := range domain.Prob {
		if prob > 0 {
			massOf[scores[value]] += prob
		}
	}
	law := &scoreLaw{offsets: slices.Sorted(maps.Keys(massOf)), even: len(massOf) > 8}
	law.low = law.offsets[0]
	for i, score := range law.offsets {
		law.offsets[i], law.masses = score-law.low, append(law.masses, massOf[score])
		law.even = law.even && law.masses[i] == law.masses[0] && law.offsets[i] == int64(i)*law.offsets[min(i, 1)]
	}
	return law
}

func (l *scoreLaw) span() int64 { return l.offsets[len(l.offsets)-1] }

// average sets out[i] to the mean of padded[i+offset].
func (l *scoreLaw) average(out, padded, spare []float64) {
	clear(out)
	if !l.even {
		for k, offset := range l.offsets {
			for i, failing := range padded[offset:][:len(out)] {
				out[i] += float64(l.masses[k] * failing) // the conversion forbids fusing, which differs by CPU
			}
		}
		return
	}
	// A window is the end of one block and the start of the next, so it needs no subtraction.
	stride, count := int(l.offsets[1]), len(l.offsets)
	block, reach := stride*count, stride*(count-1)
	for start := 0; start < len(out); start += block {
		end := min(start+block, len(padded))
		for i := end - 1; i >= start; i-- {
			if spare[i] = padded[i]; i+stride < end {
				spare[i] += spare[i+stride]
			}
		}
		for i := end; i < min(end+reach, len(padded)); i++ {
			if spare[i] = padded[i]; i-stride >= end {
				spare[i] += spare[i-stride]
			}
		}
		for i := start; i < min(end, len(out)); i++ {
			window := spare[i]
			if i+reach >= end {
				window += spare[i+reach]
			}
			out[i] = window * l.masses[0]
		}
	}
}

// spread is the law of a total after one more score.
func (l *scoreLaw) spread(before []float64, size int) []float64 {
	after := make([]float64, size)
	if l.even { // such a law is its own mirror image
		padded := make([]float64, size+int(l.span()))
		copy(padded[l.span():], before)
		l.average(after, padded, make([]float64, len(padded)))
		return after
	}
	for k, offset := range l.offsets {
		for i, mass := range before {
			after[i+int(offset)] += rules.Product(mass, l.masses[k])
		}
	}
	return after
}

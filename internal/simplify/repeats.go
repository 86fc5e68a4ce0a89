package simplify

import (
	"math/bits"
	"runtime"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/hugepage"
)

// dropRepeats keeps the first of equal constraints. A repeat would count twice against a certificate.
func (r *Result) dropRepeats(clock *clock) {
	p := r.Problem
	repeats := findRepeats(p, clock)
	if len(repeats) == 0 {
		return
	}
	kept, origin := p.Derive(), make([]int32, 0, p.NumConstraints()-len(repeats))
	kept.Reserve(cap(origin), p.NumLiterals())
	for c := range int32(p.NumConstraints()) {
		if clock.tick(1); len(repeats) > 0 && repeats[0] == c {
			repeats = repeats[1:]
			continue
		}
		kept.Add(p.Rule(c), p.Scope(c))
		origin = append(origin, r.Origin(c))
	}
	r.Problem, r.origin = kept, origin
}

// findRepeats lists in order the constraints that equal an earlier one.
func findRepeats(p *csp.Problem, clock *clock) (repeats []int32) {
	// A slot has the low half of a hash above a constraint's number plus 1.
	slots := hugepage.Zeros[uint64](p.NumConstraints()*3/2 + 1)
	// Looking at a batch's slots first lets the processor wait for many at once.
	var hashes, found [256]uint64
	var same comparer
	for first := 0; first < p.NumConstraints(); first += len(hashes) {
		batch := hashes[:min(len(hashes), p.NumConstraints()-first)]
		for i := range batch {
			batch[i] = hash(p, int32(first+i))
		}
		for i, h := range batch {
			at, _ := bits.Mul64(h, uint64(len(slots)))
			found[i] = slots[at]
		}
		runtime.KeepAlive(&found)
		for i, h := range batch {
			c := int32(first + i)
			at, _ := bits.Mul64(h, uint64(len(slots)))
			for slots[at] != 0 && (slots[at]>>32 != h&(1<<32-1) || !same.equal(p, c, int32(slots[at])-1)) {
				if clock.tick(1); at == 0 {
					at = uint64(len(slots))
				}
				at--
			}
			if slots[at] == 0 {
				slots[at] = h<<32 | uint64(c+1)
			} else {
				repeats = append(repeats, c)
			}
		}
		clock.tick(len(batch))
	}
	return repeats
}

// hash does not depend on the order of the scope.
func hash(p *csp.Problem, c int32) uint64 {
	sum := uint64(p.RuleID(c))
	for _, lit := range p.Scope(c) {
		sum += fold(uint64(lit))
	}
	return fold(sum)
}

func fold(x uint64) uint64 {
	high, low := bits.Mul64(x^0x9e3779b97f4a7c15, x*0xbf58476d1ce4e5b9^0x94d049bb133111eb)
	return high ^ low
}

// comparer has the memory to sort two scopes.
type comparer struct{ a, b []csp.Lit }

func (m *comparer) equal(p *csp.Problem, a, b int32) bool {
	if p.RuleID(a) != p.RuleID(b) {
		return false
	}
	m.a, m.b = append(m.a[:0], p.Scope(a)...), append(m.b[:0], p.Scope(b)...)
	switch p.Rule(a).(type) {
	case kinds.Count, kinds.Parity, kinds.Crowd: // the order means nothing to these
		slices.Sort(m.a)
		slices.Sort(m.b)
	}
	return slices.Equal(m.a, m.b)
}

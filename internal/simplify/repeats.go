package simplify

import (
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/hugepage"
	"github.com/evenly/evenly/internal/prefetch"
)

// dropRepeats keeps the first of equal constraints. A repeat would count twice against a certificate.
func (r *Result) dropRepeats(repeats []int32, clock *clock) {
	p := r.Problem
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
	// A slot has a constraint's number plus 1, under as many bits of its hash as there is room for.
	slots := hugepage.Zeros[uint32](p.NumConstraints()*2 + 1)
	numberMask := uint32(1)<<bits.Len(uint(p.NumConstraints())) - 1
	var hashes [256]uint32
	var places [len(hashes)]int32 // twice the index, as prefetch wants
	var same comparer
	for first := 0; first < p.NumConstraints(); first += len(hashes) {
		batch := hashes[:min(len(hashes), p.NumConstraints()-first)]
		for i := range batch {
			h := hash(p, int32(first+i))
			at, _ := bits.Mul64(h, uint64(len(slots)))
			batch[i], places[i] = uint32(h), int32(at<<1)
		}
		prefetch.Each(slots, places[:len(batch)])
		for i, h := range batch {
			c, at := int32(first+i), int(places[i]>>1)
			for slots[at] != 0 && ((slots[at]^h)&^numberMask != 0 || !same.equal(p, c, int32(slots[at]&numberMask)-1)) {
				if clock.tick(1); at == 0 {
					at = len(slots)
				}
				at--
			}
			if slots[at] == 0 {
				slots[at] = h&^numberMask | uint32(c+1)
			} else {
				repeats = append(repeats, c)
			}
		}
		clock.tick(len(batch))
	}
	return repeats
}

// hash does not depend on the order of the scope.
//
//go:noinline
func hash(p *csp.Problem, c int32) uint64 {
	sum := uint64(p.RuleID(c))
	for _, lit := range p.Scope(c) {
		product := (uint64(lit) + 1) * 0x9e3779b97f4a7c15
		sum += product ^ product>>29
	}
	high, low := bits.Mul64(sum, 0xbf58476d1ce4e5b9)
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

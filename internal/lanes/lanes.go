// Package lanes tests constraints on the 64 lanes of a block at once.
//
// Its literals name planes, not variables: see PlaneLiterals.
package lanes

import (
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
)

// Truth is the mask of the lanes in which a literal is true.
func Truth(planes []uint64, lit csp.Lit) uint64 { return planes[lit>>1] ^ -uint64(lit&1) }

func gatherPortable(truths, planes []uint64, lits []csp.Lit) {
	truths = truths[:len(lits)]
	for i, lit := range lits {
		truths[i] = Truth(planes, lit)
	}
}

// AllEqual gives the lanes in which variables of that many planes all have one value.
func AllEqual(planes []uint64, lits []csp.Lit, width int32) uint64 {
	var differ uint64
	first := planes[lits[0].Var():][:width]
	for _, lit := range lits[1:] {
		for bit, plane := range planes[lit.Var():][:len(first)] {
			differ |= plane ^ first[bit]
		}
		if differ == ^uint64(0) {
			break
		}
	}
	return ^differ
}

// Unequal is the opposite of AllEqual. It also gives the lanes in which two pairs of variables differ that share none,
// so that no one change can make all equal.
func Unequal(planes []uint64, lits []csp.Lit, width int32) (some, apart uint64) {
	var earlier uint64 // some, before the last pair
	previous := planes[lits[0].Var():][:width]
	for _, lit := range lits[1:] {
		var differ uint64
		next := planes[lit.Var():][:len(previous)]
		for bit, plane := range next {
			differ |= plane ^ previous[bit]
		}
		if apart |= differ & earlier; apart == ^uint64(0) {
			return apart, apart
		}
		previous, earlier, some = next, some, some|differ
	}
	return some, apart
}

// PlaneLiterals returns the scopes with each variable replaced by its first plane.
func PlaneLiterals(p *csp.Problem) (lits []csp.Lit, ends []int32) {
	lits, ends = p.Flat()
	layout := block.LayoutOf(p)
	if layout.OnePlaneEach() {
		return lits, ends
	}
	lits = slices.Clone(lits)
	for i, lit := range lits {
		plane, _ := layout.Span(lit.Var())
		lits[i] = csp.Pos(plane) | csp.Lit(lit.Sign())
	}
	return lits, ends
}

//go:build !purego

package lanes

import (
	"golang.org/x/sys/cpu"

	"github.com/evenly/evenly/internal/csp"
)

// Gather sets each literal's Truth.
func Gather(truths, planes []uint64, lits []csp.Lit) {
	done := 0
	if vectors := len(lits) / 8; cpu.X86.HasAVX512F && vectors > 0 {
		done = 8 * vectors
		_ = truths[done-1]
		gatherVectors(&truths[0], &planes[0], &lits[0], vectors)
	}
	gatherPortable(truths[done:], planes, lits[done:])
}

// gatherVectors is gatherPortable for eight literals at a time, at least once. It checks no bounds.
//
//go:noescape
func gatherVectors(truths, planes *uint64, lits *csp.Lit, vectors int)

// Test is testPortable for at least one clause and literal, with vectors where the processor has them.
func (v *Verdicts) Test(planes []Wide, lits []csp.Lit, ends []int32) (failing uint64) {
	if !cpu.X86.HasAVX2 {
		return v.testPortable(planes, lits, ends)
	}
	_, _ = v.None[len(ends)-2], lits[ends[len(ends)-1]-1]
	return testVectors(v, &planes[0], &lits[0], &ends[0], len(ends)-1)
}

// testVectors checks no bounds.
//
//go:noescape
func testVectors(v *Verdicts, planes *Wide, lits *csp.Lit, ends *int32, clauses int) uint64

//go:build !amd64 || purego

package lanes

import "github.com/evenly/evenly/internal/csp"

// Gather sets each literal's Truth.
func Gather(truths, planes []uint64, lits []csp.Lit) { gatherPortable(truths, planes, lits) }

// Test is testPortable.
func (v *Verdicts) Test(planes []Wide, lits []csp.Lit, ends []int32) (failing uint64) {
	return v.testPortable(planes, lits, ends)
}

package lanes

import "github.com/evenly/evenly/internal/csp"

// NoneTrue gives, for the clauses that ends divides lits into, the lanes with no true literal and those with at least two.
func NoneTrue(none, several, planes []uint64, lits []csp.Lit, ends []int32) {
	several, ends = several[:len(none)], ends[:len(none)+1]
	for i := range none {
		var some, more uint64
		for _, lit := range lits[ends[i]:ends[i+1]] {
			truth := Truth(planes, lit)
			some, more = some|truth, more|some&truth
		}
		none[i], several[i] = ^some, more
	}
}

// Wide is one plane of four blocks, so that a single fetch serves them all.
type Wide [4]uint64

// Verdicts is what NoneTrue gives for up to 64 clauses in four blocks.
type Verdicts struct {
	None    [64]Wide
	Several [len(Wide{})][64]uint64
}

// testPortable fills the verdicts for the clauses that ends divides lits into, and has a bit for each that fails anywhere.
func (v *Verdicts) testPortable(planes []Wide, lits []csp.Lit, ends []int32) (failing uint64) {
	for i := range len(ends) - 1 {
		some, several := someTrueWide(planes, lits[ends[i]:ends[i+1]])
		for j := range some {
			v.None[i][j], v.Several[j][i] = ^some[j], several[j]
		}
		if v.None[i] != (Wide{}) {
			failing |= 1 << i
		}
	}
	return failing
}

func someTrueWide(planes []Wide, scope []csp.Lit) (some, several Wide) {
	var a, b, c, d, moreA, moreB, moreC, moreD uint64
	for _, lit := range scope {
		plane, sign := &planes[uint32(lit)>>1], -uint64(lit&1)
		a, moreA = a|(plane[0]^sign), moreA|a&(plane[0]^sign)
		b, moreB = b|(plane[1]^sign), moreB|b&(plane[1]^sign)
		c, moreC = c|(plane[2]^sign), moreC|c&(plane[2]^sign)
		d, moreD = d|(plane[3]^sign), moreD|d&(plane[3]^sign)
	}
	return Wide{a, b, c, d}, Wide{moreA, moreB, moreC, moreD}
}

package lanes

import (
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
)

func TestGatherEqualsItsPortableTwin(t *testing.T) {
	rng, planes := coin.NewStream(3), make([]uint64, 100)
	for i := range planes {
		planes[i] = rng.Uint64()
	}
	for lits := []csp.Lit(nil); len(lits) < 40; lits = append(lits, csp.Lit(rng.IntN(2*len(planes)))) {
		got, want := make([]uint64, len(lits)+8), make([]uint64, len(lits)+8)
		Gather(got, planes, lits)
		if gatherPortable(want, planes, lits); !slices.Equal(got, want) {
			t.Fatalf("literals %v: got %x, want %x", lits, got, want)
		}
	}
}

func TestVerdictsEqualTheirPortableTwinAndOneBlock(t *testing.T) {
	rng, planes := coin.NewStream(4), make([]Wide, 100)
	var narrow [len(Wide{})][100]uint64
	for i := range planes {
		for j := range narrow {
			narrow[j][i] = rng.Uint64()
			planes[i][j] = narrow[j][i]
		}
	}
	lits, ends := []csp.Lit{0, 1}, []int32{2}
	for range 64 {
		for range rng.IntN(14) {
			lits = append(lits, csp.Lit(rng.IntN(2*len(planes))))
		}
		ends = append(ends, int32(len(lits)))
		var got, want Verdicts
		if failing := got.Test(planes, lits, ends); failing != want.testPortable(planes, lits, ends) || got != want {
			t.Fatalf("%d clauses: the twins differ", len(ends)-1)
		}
		for j := range narrow {
			var none, several [64]uint64
			NoneTrue(none[:len(ends)-1], several[:], narrow[j][:], lits, ends)
			for i := range none {
				if none[i] != got.None[i][j] || several[i] != got.Several[j][i] {
					t.Fatalf("clause %d differs in block %d", i, j)
				}
			}
		}
	}
}

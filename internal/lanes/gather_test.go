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

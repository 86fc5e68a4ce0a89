package lanes

import (
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/csp"
)

func TestUnequalOnAllAssignments(t *testing.T) {
	const vars, bits = 5, 2
	lits, roomy := []csp.Lit{csp.Pos(0), csp.Pos(2), csp.Pos(4), csp.Pos(6), csp.Pos(8)}, 0
	for code := range 1 << (vars * bits) {
		var planes [vars * bits]uint64
		var having [1 << bits]int
		for i := range planes {
			planes[i] = -uint64(code >> i & 1)
		}
		for v := range vars {
			having[code>>(bits*v)&3]++
		}
		some, apart := Unequal(planes[:], lits, bits)
		if most := slices.Max(having[:]); some != 0 != (most < vars) || apart != 0 && most >= vars-1 {
			t.Fatalf("values %b: got %x and %x", code, some, apart)
		}
		roomy += int(apart & 1)
	}
	if roomy < 800 {
		t.Errorf("only %d assignments have room", roomy)
	}
}

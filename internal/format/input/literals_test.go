package input

import (
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/csp"
)

func TestPlainLinesAreReadInBatches(t *testing.T) {
	if !hasVectors() {
		t.Skip("the processor has no vectors")
	}
	const lines = "1 -1  9999999 0\n\n -1234567 12345678 -0 \n"
	s, err := Open(t.Context(), strings.NewReader("c a first line\n"+lines+"5 x\n"+strings.Repeat("1 0\n", 1000)), "f")
	if err != nil {
		t.Fatal(err)
	}
	s.NextLine()
	s.NextLine()
	s.Peek(1000)
	lits, ends := s.PeekLiterals()
	want := []csp.Lit{csp.Pos(0), csp.Neg(0), csp.Pos(9999998), Zero, csp.Neg(1234566), -1, -1}
	if !slices.Equal(lits, want) || len(ends) != 3 || ends[0].Words != 4 || ends[1].Words != 4 {
		t.Fatalf("got %v with line ends %v, want %v", lits, ends, want)
	}
	s.SkipLines(ends)
	if s.NextLine(); s.Line() != 5 || string(s.Word()) != "5" {
		t.Errorf("the next line is %d, with %q left", s.Line(), s.Rest())
	}
}

package couple

import (
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
)

// BenchmarkBlock draws 64 samples with each kind of chain.
func BenchmarkBlock(b *testing.B) {
	for _, c := range []struct {
		name    string
		problem *csp.Problem
	}{
		{"sets of a grid", grid(100, 100, false).packings(1)},
		{"matchings", regular(3000, 3, 2).packings(1)},
		{"not all of 10", regular(1000, 10, 60).packings(9)},
		{"9 colours of a grid", grid(30, 30, false).colourings(9)},
		{"9 colours at degree 4", regular(1000, 2, 4).colourings(9)},
		{"28 colours at degree 10", regular(1000, 2, 10).colourings(28)},
		{"weighted colours", weigh(regular(200, 2, 3).colourings(8), 0, 1, 2, 3, 4, 1, 2, 3, 4)},
		{"at most 2 of 6", regular(120, 6, 2).packings(2)},
	} {
		b.Run(c.name, func(b *testing.B) {
			sampler, err := take(b.Context(), c.problem)
			must(err)
			w, drawn := sampler.NewWorker(), block.New(block.LayoutOf(c.problem))
			for number := uint64(0); b.Loop(); number++ {
				must(w.Fill(b.Context(), drawn, coin.NewSeed(number)))
			}
		})
	}
}

package deal

import (
	"math"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/stat"
)

// These are too large to enumerate, and take each way of recolouring and each size of a batch of picks.
// A position must have each colour by its share, whatever the next lane has there.
func TestUrnsKeepTheirNumbersAndTellNoPositionsApart(t *testing.T) {
	for _, numbers := range [][]int{{20, 20}, {150, 30}, {2, 300}, {17_000, 16_000}, {12, 12, 12}, {60, 3, 1}, {40, 40, 40, 40}, {30, 5, 20, 9}, {0, 0, 20, 9}, {9, 9, 9, 9, 20}, {8, 8, 8, 8, 8, 8, 8, 8}} {
		p, colours := new(csp.Problem), len(numbers)
		var vars []int32
		var quotas []csp.Quota
		domain := csp.Range(0, max(colours, 3))
		for colour, number := range numbers {
			quotas = append(quotas, csp.Quota{Number: colour, Least: number, Most: number})
			for range number {
				vars = append(vars, p.AddVar(domain))
			}
		}
		hand, b, rng := urnOf(t, p, vars, quotas), block.New(block.LayoutOf(p)), coin.NewStream(1)
		blocks, seen := max(12_000/len(vars), 2), make([]float64, len(vars)*colours)
		alike, pairs := 0.0, 0.0
		for range blocks {
			hand.draw(b, rng, ^uint64(0))
			for lane := range block.Lanes {
				counts := make([]int, colours)
				for _, v := range vars {
					colour := b.Get(v, lane)
					counts[colour]++
					seen[int(v)*colours+int(colour)]++
					if pairs += float64(lane & 1); lane&1 == 1 && colour == b.Get(v, lane-1) {
						alike++
					}
				}
				for colour, count := range counts {
					if count != numbers[colour] {
						t.Fatalf("got the numbers %v, want %v", counts, numbers)
					}
				}
			}
		}
		chi, match := 0.0, 0.0
		for colour, number := range numbers {
			share := float64(number) / float64(len(vars))
			expected := max(share*float64(blocks*block.Lanes), 1e-9)
			for v := range vars {
				chi += (seen[v*colours+colour] - expected) * (seen[v*colours+colour] - expected) / expected
			}
			match += share * share
		}
		tail := stat.ChiSquareTail(chi*float64(len(vars)-1)/float64(len(vars)), float64((len(vars)-1)*(colours-1)))
		if z := (alike - pairs*match) / math.Sqrt(pairs*match*(1-match)); tail < 1e-6 || math.Abs(z) > 5 {
			t.Errorf("%v: positions differ with p = %.2g, and lanes agree by %.1f deviations", numbers, tail, z)
		}
	}
}

// Each number may be one more or less than an equal share. Moving one from a colour to another multiplies the arrangements by share/(share+1).
func TestUrnsDrawTheirNumbers(t *testing.T) {
	const share, blocks, moved = 10, 200, 10.0 / 11
	for colours, all := range map[int]float64{2: 1 + 2*moved, 3: 1 + 6*moved, 4: 1 + 12*moved + 6*moved*moved} {
		p, domain := new(csp.Problem), csp.Range(0, max(colours, 3))
		var vars []int32
		var quotas []csp.Quota
		for colour := range domain.Size() {
			if quotas = append(quotas, csp.Quota{Number: colour}); colour < colours {
				quotas[colour].Least, quotas[colour].Most = share-1, share+1
			}
		}
		for range share * colours {
			vars = append(vars, p.AddVar(domain))
		}
		hand, b, rng, equal := urnOf(t, p, vars, quotas), block.New(block.LayoutOf(p)), coin.NewStream(1), int64(0)
		for range blocks {
			hand.draw(b, rng, ^uint64(0))
			for lane := range block.Lanes {
				counts := make([]int, colours)
				for _, v := range vars {
					counts[b.Get(v, lane)]++
				}
				if slices.Min(counts) < share-1 || slices.Max(counts) > share+1 {
					t.Fatalf("got the numbers %v", counts)
				} else if slices.Min(counts) == share {
					equal++
				}
			}
		}
		if atMost, atLeast := stat.LogBinomialTails(equal, blocks*block.Lanes, 1/all); min(atMost, atLeast) < math.Log(1e-6) {
			t.Errorf("%d colours are equal in %d of %d, want a share of %.3f", colours, equal, blocks*block.Lanes, 1/all)
		}
	}
}

func urnOf(t *testing.T, p *csp.Problem, vars []int32, quotas []csp.Quota) hand {
	t.Helper()
	if err := p.AddCardinality(vars, quotas); err != nil {
		t.Fatal(err)
	}
	urn, _ := NewUrn(p, vars, p.Rule(0).(*kinds.Cardinality), meter.New(t.Context(), 0, 0))
	return urn.newHand()
}

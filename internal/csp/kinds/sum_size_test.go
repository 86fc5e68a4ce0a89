package kinds

import (
	"math/rand/v2"
	"testing"

	"github.com/evenly/evenly/internal/csp/rules"
)

// A count that is too high would refuse a diagram that fits.
func TestScatteredTotalsAreCountedExactly(t *testing.T) {
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 0))
		r := &Sum{Min: rng.Int64N(6e7), Max: 6e7 + rng.Int64N(6e7)}
		var domains []*rules.Domain
		for range 9 {
			r.Scores, domains = append(r.Scores, []int64{rng.Int64N(200) * 1e5, rng.Int64N(3) * 1e5, 1e7}), append(domains, rules.Range(0, 3))
		}
		edges := r.LeastEdges(domains, 1<<30)
		if _, err := r.Diagram(domains, edges); err != nil {
			t.Errorf("seed %d: the diagram has more than %d edges", seed, edges)
		}
		visited := 0
		for totals, position := map[int64]bool{0: true}, 0; position < len(domains); position++ {
			visited += 3 * len(totals)
			totals = r.openAfter(totals, position)
		}
		if edges != visited {
			t.Errorf("seed %d: counted %d edges, want %d", seed, edges, visited)
		}
	}
}

func (r *Sum) openAfter(totals map[int64]bool, position int) map[int64]bool {
	var low, high int64
	for _, scores := range r.Scores[position+1:] {
		low, high = low+min(scores[0], scores[1], scores[2]), high+max(scores[0], scores[1], scores[2])
	}
	open := map[int64]bool{}
	for total := range totals {
		for _, score := range r.Scores[position] {
			if from, to := total+score+low, total+score+high; from <= r.Max && to >= r.Min && (from < r.Min || to > r.Max) {
				open[total+score] = true
			}
		}
	}
	return open
}

package distinct

import (
	"context"
	"fmt"
	"iter"
	"math/big"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/csptest"
	"github.com/evenly/evenly/internal/simplify"
	"github.com/evenly/evenly/internal/stat"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// law is the rows of a problem and their weights, by enumeration.
type law struct {
	rows    [][]int32
	weights []float64
}

func (l *law) index(row []int32) int {
	return slices.IndexFunc(l.rows, func(other []int32) bool { return slices.Equal(row, other) })
}

// newRequest has rounds so short that the shortcuts draw most rows, and a source that owes nothing to the engines.
func newRequest(t *testing.T, p *csp.Problem, columns []int32) (Request, *law) {
	l := new(law)
	for assignment := range csptest.All(p) {
		weight := csptest.Probability(csptest.Domains(p), csp.NoPins(p.NumVars()), assignment)
		if _, fails := p.FirstViolated(assignment); fails || weight == 0 {
			continue
		}
		var row []int32
		for _, v := range columns {
			row = append(row, assignment[v])
		}
		if l.index(row) < 0 {
			l.rows, l.weights = append(l.rows, row), append(l.weights, 0)
		}
		l.weights[l.index(row)] += weight
	}
	if len(l.rows) == 0 {
		return Request{}, l
	}
	layout := block.NewLayout(len(columns), func(column int32) *csp.Domain { return p.Domain(columns[column]) })
	source := func(_ context.Context, seed coin.Seed, first, count uint64) iter.Seq2[*block.Block, error] {
		return func(yield func(*block.Block, error) bool) {
			for index := first; index < first+count; index++ {
				b, rng := block.New(layout), seed.Child(index).Stream()
				for column, value := range l.rows[rng.Choose(l.weights)] {
					b.Set(int32(column), 0, value)
				}
				if b.Wanted = 1; !yield(b, nil) {
					return
				}
			}
		}
	}
	simple, err := simplify.Run(t.Context(), p, nil, 1)
	must(t, err)
	return Request{Source: source, Simple: simple, Columns: columns, leastRound: 1}, l
}

// draw returns the indices of the rows.
func (l *law) draw(t *testing.T, request Request, seed uint64, count int) (drawn []int) {
	t.Helper()
	request.Seed, request.Count = coin.NewSeed(seed), count
	for b, err := range Rows(t.Context(), request) {
		must(t, err)
		for lane := range block.EachLane(b.Wanted) {
			index := l.index(b.Values(nil, lane))
			if index < 0 || slices.Contains(drawn, index) {
				t.Fatalf("%v is a repeat or no solution", b.Values(nil, lane))
			}
			drawn = append(drawn, index)
		}
	}
	return drawn
}

// skewed has one row of variables 0, 1 and 4 with nearly all the weight. Variable 2 makes the others' weights differ
// from the products of their values', variable 3 is fixed, and variable 4 is in no constraint.
func skewed(t *testing.T) *csp.Problem {
	p := new(csp.Problem)
	p.AddBooleans(2)
	p.AddVar(csp.Range(0, 3))
	p.AddBooleans(2)
	for v, weights := range [][]int64{{1000, 1}, {1000, 2}, {1, 2, 0}, {1, 5}, {2000, 3}} {
		var exact []*big.Rat
		for _, weight := range weights {
			exact = append(exact, big.NewRat(weight, 1))
		}
		must(t, p.SetWeights(int32(v), exact))
	}
	p.AddClause([]csp.Lit{csp.Neg(0), csp.Neg(1)})
	p.AddClause([]csp.Lit{csp.Pos(3)})
	must(t, p.AddTable([]int32{0, 2}, [][]int32{{1, 1}}, false))
	return p
}

// The whole order of the rows is compared with that of drawing by weight from an urn.
func TestOrderHasTheLawOfAnUrn(t *testing.T) {
	for name, noListing := range map[string]bool{"listing": false, "compiling": true} {
		t.Run(name, func(t *testing.T) {
			const runs = 2500
			request, l := newRequest(t, skewed(t), []int32{4, 0, 3, 1})
			request.noListing = noListing
			seen, expected := map[string]float64{}, map[string]float64{}
			for seed := range uint64(runs) {
				seen[fmt.Sprint(l.draw(t, request, seed, len(l.rows)+1))]++
			}
			l.orders(nil, runs, expected)
			var chi, cells, rareSeen, rareExpected float64
			for order, times := range expected {
				if times < 20 {
					rareSeen, rareExpected = rareSeen+seen[order], rareExpected+times
				} else {
					chi, cells = chi+(seen[order]-times)*(seen[order]-times)/times, cells+1
				}
			}
			chi += (rareSeen - rareExpected) * (rareSeen - rareExpected) / rareExpected
			if cells < 5 || stat.ChiSquareTail(chi, cells) < 1e-4 {
				t.Errorf("chi-square is %.1f on %v degrees of freedom", chi, cells)
			}
		})
	}
}

// orders shares out the runs that begin with some rows among the orders of all rows.
func (l *law) orders(begun []int, runs float64, expected map[string]float64) {
	left := 0.0
	for index, weight := range l.weights {
		if !slices.Contains(begun, index) {
			left += weight
		}
	}
	if left == 0 {
		expected[fmt.Sprint(begun)] = runs
	}
	for index, weight := range l.weights {
		if !slices.Contains(begun, index) {
			l.orders(append(begun, index), runs*weight/left, expected)
		}
	}
}

func TestEveryRowComesAndShorterRunsBeginLongerOnes(t *testing.T) {
	for seed := range uint64(300) {
		m, kinds := csptest.New(seed), csptest.Kinds()
		for range m.IntN(3) {
			m.Add(kinds[m.IntN(len(kinds))])
		}
		var columns []int32
		for _, v := range m.Perm(m.NumVars())[:min(m.NumVars(), 1+m.IntN(4))] {
			columns = append(columns, int32(v))
		}
		request, l := newRequest(t, m.Problem, columns)
		if len(l.rows) == 0 {
			continue
		}
		request.noListing = seed%2 == 0
		all := l.draw(t, request, seed, len(l.rows)+5)
		if len(all) != len(l.rows) {
			t.Fatalf("seed %d: got %d rows of %d", seed, len(all), len(l.rows))
		}
		if count := m.IntN(len(all) + 1); !slices.Equal(l.draw(t, request, seed, count), all[:count]) {
			t.Fatalf("seed %d: a run of %d does not begin the run of all", seed, count)
		}
	}
}

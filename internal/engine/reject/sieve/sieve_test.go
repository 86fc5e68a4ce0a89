package sieve

import (
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/csptest"
	"github.com/evenly/evenly/internal/meter"
)

// agrees holds a sieve of all constraints to their rules, before and after it is put in order, and notes its methods.
func agrees(t *testing.T, p *csp.Problem, seed uint64, methods map[method]int) {
	t.Helper()
	var all []int32
	for c := range int32(p.NumConstraints()) {
		if len(p.Scope(c)) == 0 {
			return
		}
		all = append(all, c)
	}
	s, b, rng := New(p, all, nil, meter.New(t.Context(), 0, 0)), block.New(block.LayoutOf(p)), coin.NewStream(seed)
	for v := range int32(p.NumVars()) {
		block.DrawBelow(b.PlanesOf(v), p.Domain(v).Size(), rng)
	}
	alive := rng.Uint64()
	alive |= rng.Uint64()
	want, failures := alive, map[int32]int{}
	for lane := range block.EachLane(alive) {
		x := b.Values(nil, lane)
		for _, c := range all {
			if !p.Satisfies(c, x) {
				want, failures[c] = want&^(1<<lane), failures[c]+1
			}
		}
	}
	tester, survey := s.NewTester(), new(Survey)
	before, surveyed := tester.Pass(b, alive), tester.Survey(b, alive, survey)
	s.Order(survey)
	if after := tester.Pass(b, alive); before != want || surveyed != want || after != want {
		t.Fatalf("seed %d: %x, %x and %x pass, want %x", seed, before, surveyed, after, want)
	}
	for _, c := range all {
		if p.ColourTotals(c) == nil && survey.Failures[c] != failures[c] {
			t.Fatalf("seed %d: constraint %d fails %d times, want %d", seed, c, survey.Failures[c], failures[c])
		}
	}
	for _, c := range s.checks {
		if want != 0 && want != alive {
			methods[c.method]++
		}
	}
}

// wideSums has a few sums on many variables of mixed sizes, each of which about half of all assignments meet.
func wideSums(t *testing.T, seed uint64) *csp.Problem {
	p, rng := new(csp.Problem), coin.NewStream(seed)
	sizes := [][]int{{2}, {3}, {2, 5, 4, 300}}[seed%3]
	for range []int{10, 70, 200, 9000}[min(seed%41/10, 3)] {
		p.AddVar(csp.Range(0, sizes[rng.IntN(len(sizes))]))
	}
	for range 1 + rng.IntN(5) {
		var terms []csp.Term
		largest, mean := []int{1, 5, 1000, 1 << 45}[rng.IntN(4)], 0.0
		for v := range int32(p.NumVars()) {
			if size := p.Domain(v).Size(); seed%2 == 0 || rng.IntN(4) > 0 {
				term, chosen := csp.Term{Var: v, Scores: make([]int64, size)}, rng.IntN(size)
				for value := range size {
					if term.Scores[value] = int64(rng.IntN(largest + 1)); largest == 1 {
						term.Scores[value] = int64(1 - min(max(value-chosen, chosen-value), 1))
					}
					mean += float64(term.Scores[value]) / float64(size)
				}
				terms = append(terms, term)
			}
		}
		if err := p.AddSum(terms, int64(mean)-2*int64(largest), int64(mean)+int64(largest*(1+p.NumVars()/40))); err != nil {
			t.Fatal(err)
		}
	}
	return p
}

func TestEachMethodAgreesWithItsRule(t *testing.T) {
	methods := map[method]int{}
	for seed := range uint64(3000) {
		m := csptest.New(seed)
		for range 1 + m.IntN(2) {
			m.Add(csptest.Kinds()[m.IntN(len(csptest.Kinds()))])
		}
		agrees(t, m.Problem, seed, methods)
	}
	for seed := range uint64(36) {
		agrees(t, wideSums(t, seed*5), seed, methods)
	}
	for m := range banked + 1 {
		if methods[m] < 3 {
			t.Errorf("method %d decided only %d cases", m, methods[m])
		}
	}
}

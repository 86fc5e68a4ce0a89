package enginetest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/stat"
)

// Law compares draws from a small problem with its enumeration.
func Law(t *testing.T, p *csp.Problem, sampler engine.WorkerMaker, draws int) {
	t.Helper()
	Enumerate(p).law(t, sampler, draws)
}

// law tests whole solutions, and coarser classes of them in which a slight bias adds up.
func (table *Table) law(t *testing.T, sampler engine.WorkerMaker, draws int) {
	t.Helper()
	p, seen := table.problem, make([]float64, len(table.Prob))
	for b := range blocks(t, p, sampler, draws, 1) {
		for lane := range block.Lanes {
			seen[table.mustCode(t, b, lane)]++
		}
	}
	fit(t, "whole solutions", seen, table.Prob, 1)
	classes := table.byFreedom()
	fit(t, "solutions by their number of flips", merge(seen, classes), merge(table.Prob, classes), 1)
	for v := range int32(p.NumVars()) {
		classes = table.byValues([]int32{v})
		fit(t, fmt.Sprint("variable ", v), merge(seen, classes), merge(table.Prob, classes), p.NumVars())
	}
}

func (table *Table) mustCode(t *testing.T, b *block.Block, lane int) int {
	code := table.Code(b, lane)
	if code < 0 || table.Prob[code] == 0 {
		t.Fatalf("%v is not a solution", b.Values(nil, lane))
	}
	return code
}

// fit is a chi-square test, one of that many that share the alarm rate.
func fit(t *testing.T, what string, seen, prob []float64, tests int) {
	t.Helper()
	// Cells are pooled until they expect this many, so that the far tail is close to chi-square's.
	const leastExpected = 50
	total := floats.Sum(seen)
	var chi, cells, observed, expected float64
	left := total
	for cell := range seen {
		if seen[cell] > 0 && prob[cell] == 0 {
			t.Errorf("%s: case %d is impossible, and came %v times", what, cell, seen[cell])
		}
		observed, expected, left = observed+seen[cell], expected+total*prob[cell], left-total*prob[cell]
		if expected >= leastExpected && left >= leastExpected || cell == len(seen)-1 {
			chi, cells = chi+(observed-expected)*(observed-expected)/expected, cells+1
			observed, expected = 0, 0
		}
	}
	if cells > 1 && !(stat.ChiSquareTail(chi, cells-1)*float64(tests) > alarmP) {
		t.Errorf("%s: chi-square is %.1f on %v degrees of freedom, in %v draws", what, chi, cells-1, total)
	}
}

// testSmall runs every family. The engine may refuse a dense problem that is outside its reach, but not get it wrong.
func (e Engine) testSmall(t *testing.T) {
	for _, f := range e.families() {
		t.Run(f.name, func(t *testing.T) {
			if f.denseOnly && e.Takes != Dense {
				p := f.small(Dense)
				if sampler, err := e.Prepare(t.Context(), p); err == nil {
					Law(t, p, sampler, e.draws(20_000))
				}
				return
			}
			e := e
			e.Effort = cmp.Or(e.Effort, 1) / float64(f.thrift(e.Takes))
			p := f.small(e.Takes)
			table, sampler := Enumerate(p), e.mustPrepare(t, p)
			t.Logf("%d constraints hold with probability %.3f", p.NumConstraints(), table.Measure)
			table.law(t, sampler, e.draws(300_000))
			if e.Count != nil {
				if got, want := e.Count(sampler), table.Count(); got.Cmp(want) != 0 {
					t.Errorf("the count is %v, want %v", got, want)
				}
			}
			if e.Local {
				e.testLocal(t, table, sampler)
			} else if _, estimates := sampler.(engine.Estimator); estimates {
				checkLogProbability(t, sampler, math.Log(table.Measure), 5/math.Sqrt(float64(e.draws(100_000))))
			}
		})
	}
}

// Tally counts the joint values of a few variables in at least that many draws. A code has the first as its lowest digit.
func Tally(t *testing.T, p *csp.Problem, sampler engine.WorkerMaker, draws int, vars []int32) []float64 {
	t.Helper()
	codes := 1
	for _, v := range vars {
		codes *= p.Domain(v).Size()
	}
	seen := make([]float64, codes)
	for b := range blocks(t, p, sampler, draws, 2) {
		for lane := range block.Lanes {
			code := 0
			for _, v := range slices.Backward(vars) {
				code = code*p.Domain(v).Size() + int(b.Get(v, lane))
			}
			seen[code]++
		}
	}
	return seen
}

package enginetest

import (
	"math"
	"testing"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/stat"
)

func as[T any](t *testing.T, value any) T {
	t.Helper()
	converted, ok := value.(T)
	if !ok {
		t.Fatalf("%T is not a %T", value, new(T))
	}
	return converted
}

// testLocal draws variables of one constraint, whose joint law is the farthest from a product, and estimates the count.
func (e Engine) testLocal(t *testing.T, table *Table, sampler engine.Sampler) {
	p, rng := table.problem, coin.NewStream(2)
	worker := as[engine.LocalWorker](t, sampler.NewWorker())
	var vars []int32
	for _, lit := range p.Scope(0)[:min(len(p.Scope(0)), 4)] {
		vars = append(vars, lit.Var())
	}
	want, values := table.Marginal(vars...), make([]int32, len(vars))
	seen := make([]float64, len(want))
	for range e.draws(60_000) {
		if err := worker.DrawLocal(t.Context(), vars, rng, values); err != nil {
			t.Fatal(err)
		}
		code := 0
		for i := len(vars) - 1; i >= 0; i-- {
			code = code*p.Domain(vars[i]).Size() + int(values[i])
		}
		seen[code]++
	}
	fit(t, "local draws", seen, want, 1)

	if weigher, ok := worker.(engine.ValueCoin); ok {
		clear(seen)
		for range e.draws(60_000) {
			value := p.Domain(vars[0]).Draw(rng)
			if allowed, err := weigher.Allows(t.Context(), vars[0], value, rng); err != nil {
				t.Fatal(err)
			} else if allowed {
				seen[value]++
			}
		}
		want = table.Marginal(vars[0])
		fit(t, "allowed values", seen[:len(want)], want, 1)
	}
	checkLogProbability(t, sampler, math.Log(table.Measure), 5/math.Sqrt(float64(e.draws(100_000))))
}

// testLinks counts a ring of clauses that share one variable with each neighbour, which stays light when they fail.
func (e Engine) testLinks(t *testing.T) {
	const clauses, width = 4, 5
	p := new(csp.Problem)
	p.AddBooleans(clauses * (width - 1))
	for c := range int32(clauses) {
		var clause []csp.Lit
		for at := range int32(width) {
			clause = append(clause, csp.Pos((c*(width-1)+at)%int32(p.NumVars())))
		}
		p.AddClause(clause)
	}
	checkLogProbability(t, e.mustPrepare(t, p), math.Log(Enumerate(p).Measure), 0.3/math.Sqrt(float64(e.draws(100_000))))
}

func estimate(t *testing.T, sampler engine.Sampler, request engine.Request) engine.Estimate {
	t.Helper()
	got, err := as[engine.Estimator](t, sampler).LogProbability(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	if got.Low > got.Value || got.Value > got.High || !(max(got.Value-got.Low, got.High-got.Value) <= request.Radius*(1+1e-9)) {
		t.Fatalf("the estimate %+v does not have radius %v", got, request.Radius)
	}
	return got
}

func covers(got engine.Estimate, truth float64) bool {
	return got.Low-1e-9 <= truth && truth <= got.High+1e-9
}

func checkLogProbability(t *testing.T, sampler engine.Sampler, truth, radius float64) {
	t.Helper()
	if got := estimate(t, sampler, engine.Request{Radius: radius, Delta: alarmP, Threads: 2}); !covers(got, truth) {
		t.Errorf("the log probability is %v, outside %+v", truth, got)
	}
}

// testCoverage asks for loose intervals, so that some miss and their rate can be seen.
func (e Engine) testCoverage(t *testing.T) {
	const delta = 0.3
	p := families()[0].small(e.Takes)
	sampler, truth := e.mustPrepare(t, p), math.Log(Enumerate(p).Measure)
	runs, misses := e.draws(300), 0
	for run := range runs {
		request := engine.Request{Radius: -truth / 5, Delta: delta, Seed: coin.NewSeed(uint64(run)), Threads: 1}
		got := estimate(t, sampler, request)
		if !covers(got, truth) {
			misses++
		}
		if request.Threads = 3; run < 3 && estimate(t, sampler, request) != got {
			t.Error("the estimate depends on the number of threads")
		}
	}
	t.Logf("%d of %d intervals miss, at delta %v", misses, runs, delta)
	if stat.ClopperPearson(int64(misses), int64(runs), alarmP).Low > delta {
		t.Error("that is too many")
	}
}

package audit_test

import (
	"context"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/audit"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/enginetest"
	"github.com/evenly/evenly/internal/generate"
	"github.com/evenly/evenly/internal/stat"
)

// filler is a sampler, exact or not.
type filler func(b *block.Block, seed coin.Seed)

func (f filler) NewWorker() engine.Worker { return f }

func (f filler) Fill(_ context.Context, b *block.Block, seed coin.Seed) error {
	f(b, seed)
	return nil
}

// moserTardos redraws the variables of failing constraints until none fails. It finds solutions, but not evenly.
func moserTardos(p *csp.Problem) filler {
	return func(b *block.Block, seed coin.Seed) {
		product(p)(b, seed)
		rng := seed.Stream()
		for lane := range block.EachLane(b.Wanted) {
			values := b.Values(nil, lane)
			for again := true; again; {
				again = false
				for c := range int32(p.NumConstraints()) {
					if !p.Satisfies(c, values) {
						again = true
						for _, lit := range p.Scope(c) {
							values[lit.Var()] = p.Domain(lit.Var()).Draw(&rng)
							b.Set(lit.Var(), lane, values[lit.Var()])
						}
					}
				}
			}
		}
	}
}

// altered changes each exact sample by a rule.
func altered(table *enginetest.Table, change func(b *block.Block, lane int)) filler {
	return func(b *block.Block, seed coin.Seed) {
		if err := table.Fill(context.Background(), b, seed); err != nil {
			panic(err)
		}
		for lane := range block.EachLane(b.Wanted) {
			change(b, lane)
		}
	}
}

// greedy gives each variable in turn a random value that the ones before it allow.
func greedy(p *csp.Problem) filler {
	uses := csp.NewUses(p)
	return func(b *block.Block, seed coin.Seed) {
		rng, values := seed.Stream(), make([]int32, p.NumVars())
		for lane := range block.EachLane(b.Wanted) {
			for v := range int32(len(values)) {
				clashes := func(use csp.Use) bool {
					scope := p.Scope(use.Constraint())
					return slices.Max(scope).Var() == v && !p.Satisfies(use.Constraint(), values)
				}
				for again := true; again; again = slices.ContainsFunc(uses.UsesOf(v), clashes) {
					values[v] = p.Domain(v).Draw(&rng)
				}
				b.Set(v, lane, values[v])
			}
		}
	}
}

func TestFlipBalanceFindsUnevenSolvers(t *testing.T) {
	if testing.Short() {
		t.Skip("needs thousands of samples")
	}
	for _, c := range []struct {
		spec   generate.Spec
		solver func(*csp.Problem) filler
		draws  int
	}{
		{generate.Regular{Vars: 5000, Width: 5, Degree: 2}, moserTardos, 2500},
		{generate.Regular{Vars: 5000, Width: 7, AtLeast: 2, Degree: 2}, moserTardos, 1000},
		{generate.Hypergraph{Vertices: 300, Width: 2, Degree: 4, Colors: 5}, greedy, 2000},
	} {
		p := generate.Must(c.spec)
		report := run(t, p, enginetest.Draws(t.Context(), c.solver(p), c.draws, 1), audit.Options{})
		if t.Log(report.Tests[0]); report.Invalid > 0 || !slices.Equal(failedTests(report), []string{"flip balance"}) {
			t.Errorf("%+v: %d invalid, %+v", c.spec, report.Invalid, report.Tests)
		}
	}
}

func TestEachTestFindsItsBias(t *testing.T) {
	copyLane := func(b *block.Block, lane int) {
		for v := range int32(b.NumVars()) {
			b.Set(v, lane, b.Get(v, lane&^1))
		}
	}
	for _, c := range []struct {
		name, problem string
		known         bool
		change        func(b *block.Block, lane int)
		want          string
	}{
		{"one variable leans", "p cnf 16 0\n", false, func(b *block.Block, lane int) {
			if lane < 16 {
				b.Set(3, lane, 1)
			}
		}, "flip balance"},
		{"weights ignored", "p cnf 2 0\nc p weight 1 0.6 0\nc p weight 2 0.4 0\n", false, func(b *block.Block, lane int) {
			b.Set(0, lane, int32(lane&1))
			b.Set(1, lane, int32(lane>>1&1))
		}, "flip balance"},
		{"a circuit leans", "p cnf 16 1\nx 1 2 0\n", true, func(b *block.Block, lane int) {
			if lane < 16 {
				b.Set(0, lane, 1)
				b.Set(1, lane, 0)
			}
		}, "frequencies"},
		{"a rare value is too common", "p cnf 2 1\nx 1 2 0\nc p weight 1 1e-9 0\n", true, func(b *block.Block, lane int) {
			b.Set(0, 0, 1)
			b.Set(1, 0, 0)
		}, "frequencies"},
		{"each sample twice", "p cnf 16 0\n", true, copyLane, "repeats"},
		{"each sample twice, no count", "p cnf 16 0\n", false, copyLane, "repeats"},
		{"weighted, each sample twice", "p cnf 14 0\nc p weight 1 0.9 0\n", true, copyLane, "repeats"},
		{"no sample twice", "p cnf 6 0\n", true, func(b *block.Block, lane int) {
			for v := range int32(6) {
				b.Set(v, lane, int32(lane>>v&1))
			}
		}, "repeats"},
	} {
		p := parse(t, c.problem, 0)
		table, options, draws := enginetest.Enumerate(p), audit.Options{}, 2000
		if c.known {
			options = truthOf(table)
		}
		if c.name == "no sample twice" {
			draws = block.Lanes
		}
		report := run(t, p, enginetest.Draws(t.Context(), altered(table, c.change), draws, 1), options)
		if report.Invalid > 0 || !slices.Contains(failedTests(report), c.want) {
			t.Errorf("%s: %d invalid, %+v", c.name, report.Invalid, report.Tests)
		}
	}
}

// TestFalseAlarms checks each p-value at levels where alarms are common enough to count, with few samples and rare values.
func TestFalseAlarms(t *testing.T) {
	runs := enginetest.Scaled(300)
	var alarms, all int64
	for _, p := range []*csp.Problem{
		parse(t, "p cnf 6 3\n1 2 3 0\n-1 4 0\n-2 -5 6 0\n", 0),
		parse(t, "p cnf 4 2\n1 2 0\n-2 3 4 0\nc p weight 1 0.01 0\nc p weight 3 0.999 0\n", 0),
		parse(t, "p knf 9 2\nk 3 1 2 3 4 5 0\nk 2 -5 6 7 -1 0\n", 0),
		parse(t, "p cnf 5 2\nx 1 2 3 0\n3 4 5 0\n", 0),
		parse(t, "p edge 3 2\ne 1 2\ne 2 3\n", 5),
	} {
		table := enginetest.Enumerate(p)
		truth, marginals := truthOf(table), map[int32][]float64{}
		for v := range int32(p.NumVars()) {
			marginals[v] = table.Marginal(v)
		}
		truth.Marginals = func(v int32) []float64 { return marginals[v] }
		for _, draws := range []int{3, 30, 150} {
			var pValues [4][]float64
			for seed := range uint64(runs) {
				options := truth
				if seed%2 == 0 {
					options.Count = nil
				}
				report := run(t, p, enginetest.Draws(t.Context(), table, draws, seed), options)
				if all++; report.Biased() {
					alarms++
				}
				for i, test := range report.Tests {
					pValues[i] = append(pValues[i], test.P)
				}
			}
			for i := range pValues {
				slices.Sort(pValues[i])
				for _, level := range []float64{0.01, 0.2} {
					if below, _ := slices.BinarySearch(pValues[i], level); stat.ClopperPearson(int64(below), int64(runs), 1e-5).Low > level {
						t.Errorf("test %d with %d samples has p below %v in %d of %d runs", i, draws, level, below, runs)
					}
				}
			}
		}
	}
	if t.Logf("%d false alarms in %d audits", alarms, all); stat.ClopperPearson(alarms, all, 1e-3).Low > audit.FalseAlarmRate {
		t.Error("that is too many")
	}
}

func BenchmarkFlipBalance(b *testing.B) {
	p := generate.Must(generate.Regular{Vars: 5000, Width: 12, Degree: 60})
	solutions := block.New(block.LayoutOf(p))
	moserTardos(p)(solutions, coin.NewSeed(1))
	same := filler(func(into *block.Block, _ coin.Seed) { copy(into.Planes, solutions.Planes) })
	for b.Loop() {
		run(b, p, enginetest.Draws(b.Context(), same, 10_000, 1), audit.Options{})
	}
}

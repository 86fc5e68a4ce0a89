package enginetest

import (
	"math"
	"testing"

	"github.com/evenly/evenly/internal/audit"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/generate"
)

// FlipBalance audits draws from a problem of any size. It fails if flip balance has no power there.
func FlipBalance(t *testing.T, p *csp.Problem, sampler engine.WorkerMaker, draws int) {
	t.Helper()
	report := auditDraws(t, p, sampler, draws, audit.Options{})
	if !report.Tests[0].Power {
		t.Errorf("flip balance has no power: %s", report.Tests[0].Detail)
	}
	worst := 0.0
	for _, score := range report.Scores {
		if worst = max(worst, math.Abs(score.Z)); worst > alarmZ && worst == math.Abs(score.Z) {
			t.Errorf("out of balance: %+v", score)
		}
	}
	t.Logf("the largest |z| is %.1f, in %d draws", worst, draws)
}

// auditDraws fails if a draw is not a solution, or if any of the audit's tests finds a bias.
func auditDraws(t *testing.T, p *csp.Problem, sampler engine.WorkerMaker, draws int, options audit.Options) *audit.Report {
	t.Helper()
	report, err := audit.Run(t.Context(), p, Draws(t.Context(), sampler, draws, 6), options)
	if err != nil {
		t.Fatal(err)
	}
	if report.Invalid > 0 {
		t.Fatalf("%d draws are not solutions: %+v", report.Invalid, report.Faults[0])
	}
	for _, test := range report.Tests {
		if test.P < alarmP {
			t.Errorf("%s has p = %.2g: %s", test.Name, test.P, test.Detail)
		}
	}
	return report
}

// leastDraws gives flip balance power.
const leastDraws = 128

func (e Engine) testBanded(t *testing.T) {
	for _, f := range e.families() {
		if !f.denseOnly {
			t.Run(f.name, func(t *testing.T) {
				p := f.banded(e.Takes, 300)
				FlipBalance(t, p, e.mustPrepare(t, p), max(Scaled(1500), leastDraws))
			})
		}
	}
}

// testRandom runs large problems with no structure, up to the edge of each local lemma engine's reach.
func (e Engine) testRandom(t *testing.T) {
	vars := map[Reach]int{Sparse: 1200, Certified: 5000}[e.Takes]
	if testing.Short() {
		vars /= 10
	}
	for _, c := range []struct {
		name  string
		reach Reach
		spec  generate.Spec
		draws int
	}{
		{"k=10 d=2", Sparse, generate.Regular{Vars: vars, Width: 10, Degree: 2}, 5000},
		{"k=12 d=3", Sparse, generate.Regular{Vars: vars, Width: 12, Degree: 3}, 5000},
		{"7 of 40 d=2", Sparse, generate.Regular{Vars: vars, Width: 40, AtLeast: 7, Degree: 2}, 2000},
		{"hypergraph", Sparse, generate.Hypergraph{Vertices: vars / 2, Width: 5, Degree: 2, Colors: 8}, 1000},
		{"k=5 d=2", Certified, generate.Regular{Vars: vars, Width: 5, Degree: 2}, 10_000},
		{"k=8 d=6", Certified, generate.Regular{Vars: vars, Width: 8, Degree: 6}, 10_000},
		{"k=10 d=18", Certified, generate.Regular{Vars: vars, Width: 10, Degree: 18}, 10_000},
		{"k=12 d=60", Certified, generate.Regular{Vars: vars, Width: 12, Degree: 60}, 10_000},
		{"no 7 zeros", Certified, generate.Windows{Vars: vars, Width: 7, Cyclic: true}, 10_000},
		{"4 of 20 d=8", Certified, generate.Regular{Vars: vars, Width: 20, AtLeast: 4, Degree: 8}, 2500},
		{"graph", Certified, generate.Hypergraph{Vertices: vars / 5, Width: 2, Degree: 3, Colors: 14}, 1500},
	} {
		if c.reach == e.Takes {
			t.Run(c.name, func(t *testing.T) {
				p := generate.Must(c.spec)
				FlipBalance(t, p, e.mustPrepare(t, p), max(Scaled(c.draws), leastDraws))
			})
		}
	}
}

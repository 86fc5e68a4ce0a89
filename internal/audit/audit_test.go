package audit_test

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/audit"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine/enginetest"
	"github.com/evenly/evenly/internal/engine/exact"
	"github.com/evenly/evenly/internal/format"
	"github.com/evenly/evenly/internal/format/readback"
)

func parse(t testing.TB, text string, colors int) *csp.Problem {
	t.Helper()
	file, err := format.Read(t.Context(), strings.NewReader(text), "problem", format.Options{Colors: colors})
	if err != nil {
		t.Fatal(err)
	}
	return file.Problem
}

func run(t testing.TB, p *csp.Problem, source audit.Source, options audit.Options) *audit.Report {
	t.Helper()
	report, err := audit.Run(t.Context(), p, source, options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func runText(t *testing.T, p *csp.Problem, samples string, options audit.Options) *audit.Report {
	t.Helper()
	reader, err := readback.Open(t.Context(), strings.NewReader(samples), "samples", p)
	if err != nil {
		t.Fatal(err)
	}
	return run(t, p, reader, options)
}

func truthOf(table *enginetest.Table) audit.Options {
	return audit.Options{Count: table.Count(), Marginals: func(v int32) []float64 { return table.Marginal(v) }}
}

func failedTests(report *audit.Report) (names []string) {
	for _, test := range report.Tests {
		if test.Failed() {
			names = append(names, test.Name)
		}
	}
	return names
}

func TestInvalidSamples(t *testing.T) {
	for _, c := range []struct {
		problem string
		colors  int
		samples string
		want    audit.Fault
	}{
		{"p cnf 3 3\n1 -1 0\n1 2 0\n-2 3 0\n", 0, "1 2 3 0\n\n1 2 -3 0\n", audit.Fault{Sample: 2, Line: 3, Reason: "constraint 3 at line 4 fails: the clause (-2 3) is false"}},
		{"p cnf 1 1\n1 0\n", 0, strings.Repeat("1 0\n", 70) + "-1 0\n", audit.Fault{Sample: 71, Line: 71, Reason: "constraint 1 at line 2 fails: the clause (1) is false"}},
		{"p cnf 1 1\n0\n", 0, "1 0\n", audit.Fault{Sample: 1, Line: 1, Reason: "constraint 1 at line 2 can never hold"}},
		{"p knf 3 1\nk 2 1 2 -3 0\n", 0, "1 2 3 0\n1 -2 3 0\n", audit.Fault{Sample: 2, Line: 2, Reason: "constraint 1 at line 2 fails with 1=1, 2=0, 3=1"}},
		{"p cnf 2 1\nx 1 -2 0\n", 0, "1 2 0\n1 -2 0\n", audit.Fault{Sample: 2, Line: 2, Reason: "constraint 1 at line 2 fails with 1=1, 2=0"}},
		{"p cnf 1 0\nc p weight 1 1 0\n", 0, "1 0\n-1 0\n", audit.Fault{Sample: 2, Line: 2, Reason: "1=0 has weight 0"}},
		{"p edge 2 1\ne 1 2\n", 5, "1,2\n1,5\n5,5\n", audit.Fault{Sample: 2, Line: 3, Reason: "constraint 1 at line 2 fails with 1=5, 2=5"}},
	} {
		report := runText(t, parse(t, c.problem, c.colors), c.samples, audit.Options{})
		if report.Invalid != 1 || !slices.Equal(report.Faults, []audit.Fault{c.want}) {
			t.Errorf("%q: %d invalid, %+v; want %+v", c.problem, report.Invalid, report.Faults, c.want)
		}
	}
}

func TestAGivenValueIsNotCalledAConstraint(t *testing.T) {
	report := runText(t, parse(t, "p cnf 2 2\n1 0\n2 0\n", 0), "1 -2 0\n-1 2 0\n", audit.Options{Givens: 1})
	if f := report.Faults; len(f) != 2 || f[0].Reason != "2=0 disagrees with the given values" || !strings.HasPrefix(f[1].Reason, "constraint 1") {
		t.Errorf("%+v", f)
	}
}

func TestSomeVariablesMustExtend(t *testing.T) {
	for _, projection := range []string{"", "c ind 1 3 0\n"} {
		p := parse(t, projection+"p cnf 3 2\n1 2 0\n-2 3 0\n", 0)
		extender, err := exact.NewExtender(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		const samples = "1 -3 0\n-1 -3 0\n-1 3 0\n"
		report := runText(t, p, samples, audit.Options{Extends: extender.Extends})
		if !slices.Equal(report.Faults, []audit.Fault{{Sample: 2, Line: 2, Reason: "no solution has these values"}}) {
			t.Errorf("with projection %q: %+v", projection, report.Faults)
		}
		if notes := runText(t, p, samples, audit.Options{}).Notes; !strings.Contains(strings.Join(notes, ""), "were not checked") {
			t.Errorf("with no solver the notes are %q", notes)
		}
	}
}

// A variable next to a hidden one has a law that the shown values do not tell, so it must not be flipped.
func TestProjectionIsNotWeighedByExtensions(t *testing.T) {
	p := parse(t, "c ind 1 0\np cnf 3 2\n1 2 0\n1 3 0\n", 0)
	truth := audit.Options{Count: big.NewRat(2, 1), Marginals: func(int32) []float64 { return []float64{0.5, 0.5} }}
	if report := runText(t, p, strings.Repeat("1 -2 -3 0\n-1 2 3 0\n", 200), truth); report.Biased() || report.Tests[0].Power {
		t.Errorf("even samples of the shown variable: %+v", report.Tests)
	}
	if report := runText(t, p, strings.Repeat("1 0\n1 0\n1 0\n1 0\n-1 0\n", 80), truth); !report.Biased() {
		t.Errorf("samples weighed by their extensions: %+v", report.Tests)
	}
}

func TestPower(t *testing.T) {
	power := func(report *audit.Report) (has [3]bool) {
		for i, test := range report.Tests[:len(has)] {
			has[i] = test.Power
		}
		return has
	}
	for _, c := range []struct {
		name, problem string
		draws         int
		known         bool
		want          [3]bool
	}{
		{"clauses", "p cnf 4 1\n1 2 3 0\n", 200, true, [3]bool{true, true, true}},
		{"no ground truth", "p cnf 4 1\n1 2 3 0\n", 200, false, [3]bool{true, false, true}},
		{"two samples", "p cnf 4 1\n1 2 3 0\n", 2, true, [3]bool{}},
		{"a circuit", "p cnf 3 1\nx 1 2 3 0\n", 200, true, [3]bool{false, true, true}},
		{"a circuit, no ground truth", "p cnf 3 1\nx 1 2 3 0\n", 200, false, [3]bool{}},
		{"one solution", "p cnf 1 1\n1 0\n", 200, true, [3]bool{}},
	} {
		p := parse(t, c.problem, 0)
		table, options := enginetest.Enumerate(p), audit.Options{}
		if c.known {
			options = truthOf(table)
		}
		if report := run(t, p, enginetest.Draws(t.Context(), table, c.draws, 1), options); power(report) != c.want || report.Biased() {
			t.Errorf("%s: %+v", c.name, report.Tests)
		}
	}
}

func TestErrors(t *testing.T) {
	p := parse(t, "p cnf 2 0\n", 0)
	table := enginetest.Enumerate(p)
	if _, err := audit.Run(t.Context(), p, enginetest.Draws(t.Context(), table, 0, 1), audit.Options{}); !errors.Is(err, audit.ErrNoSamples) {
		t.Errorf("no samples give %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := audit.Run(ctx, p, enginetest.Draws(t.Context(), table, 1<<40, 1), audit.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gives %v", err)
	}
}

// product draws from the product measure: its samples need not be solutions.
func product(p *csp.Problem) filler {
	return func(b *block.Block, seed coin.Seed) { b.DrawProduct(&p.Variables, seed) }
}

func TestValidityAgreesWithTheRules(t *testing.T) {
	rng := coin.NewStream(1)
	for range 300 {
		p := &csp.Problem{}
		p.AddBooleans(9)
		var scope []csp.Lit
		for v := range int32(rng.IntN(10)) {
			scope = append(scope, csp.Pos(v)^csp.Lit(rng.IntN(2)))
		}
		p.Add(kinds.Count{Min: int32(rng.IntN(12) - 1), Max: []int32{int32(rng.IntN(20) - 1), kinds.Unbounded}[rng.IntN(2)]}, scope)
		var want int64
		counting := filler(func(b *block.Block, seed coin.Seed) {
			product(p)(b, seed)
			for lane := range block.EachLane(b.Wanted) {
				if !p.Satisfies(0, b.Values(nil, lane)) {
					want++
				}
			}
		})
		if got := run(t, p, enginetest.Draws(t.Context(), counting, 100, 1), audit.Options{}).Invalid; got != want {
			t.Fatalf("%+v on %d literals: %d invalid, want %d", p.Rule(0), len(scope), got, want)
		}
	}
}

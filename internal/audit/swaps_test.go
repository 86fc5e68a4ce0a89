package audit_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/audit"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine/enginetest"
	"github.com/evenly/evenly/internal/stat"
)

const swapTest = 3

// Each biased sampler gives only solutions, and has a fair one beside it that must pass with as many draws.
func TestSwapBalanceFindsPlantedBias(t *testing.T) {
	arms, place := trial(t, 40, 0.7)
	halves := fairShuffle(deck(2, 20))
	weighted, _ := trial(t, 40, 0.7)
	for v := range int32(3) {
		weighted.weigh(5+13*v, big.NewRat(3, 2))
	}
	byWeight := func(values []int32) float64 { return math.Pow(1.5, float64(values[5]+values[18]+values[31]-3)) }
	conditions, gifts, couples := order(t, 3, 8, 3), santa(t, 12, 1), santa(t, 8, 2)
	rows, columns := []int{3, 3, 2, 1}, []int{3, 2, 2, 1, 1}
	table, byRows := matrix(t, rows, columns)
	half := halfTrue(t, 60)
	noRun := func(earlier []int32, card int32) bool {
		return len(earlier) < 2 || !slices.Equal(earlier[len(earlier)-2:], []int32{card, card})
	}
	stranger := func(earlier []int32, card int32) bool { return int(card/2) != len(earlier)/2 }
	tilted := func(keep func(place float64) float64) proposal {
		return thinned(halves, func(values []int32) float64 { return keep(place(values)) })
	}
	for _, c := range []struct {
		name         string
		problem      builder
		fair, biased proposal
		draws        int
	}{
		{"naive shuffle of arms", arms, halves, naiveShuffle(deck(2, 20)), 1500},
		{"naive shuffle of conditions", conditions, fairShuffle(deck(3, 8)), naiveShuffle(deck(3, 8)), 4000},
		{"naive shuffle of names", gifts, fairShuffle(deck(12, 1)), naiveShuffle(deck(12, 1)), 1500},
		{"one cycle", gifts, fairShuffle(deck(12, 1)), oneCycle(deck(12, 1)), 100},
		{"weights ignored", weighted, thinned(halves, byWeight), halves, 1000},
		{"repair until balanced", arms, halves, repaired(arms.Problem, halves), 2000},
		{"middle of the range", arms, halves, tilted(func(x float64) float64 { return 1 - x*x/2 }), 3000},
		{"edges of the range", arms, halves, tilted(func(x float64) float64 { return (1 + x*x) / 2 }), 3000},
		{"uncorrected tilt", arms, halves, tilted(func(x float64) float64 { return math.Exp((x - 1) / 3) }), 4000},
		{"conditions in turn", conditions, fairShuffle(deck(3, 8)), dealt(deck(3, 8), noRun), 1000},
		{"names from a hat", couples, fairShuffle(deck(8, 1)), dealt(deck(8, 1), stranger), 1000},
		{"matrix row by row", table, byRows, rowByRow(rows, columns), 600},
		{"repair of a formula", half, fairShuffle(deck(2, 30)), repaired(half.Problem, fairShuffle(deck(2, 30))), 1500},
	} {
		t.Run(c.name, func(t *testing.T) {
			if testing.Short() && c.draws > 1000 {
				t.Skip("needs thousands of samples")
			}
			p, err := c.problem.Spelt()
			c.problem.must(err)
			report := run(t, p, enginetest.Draws(t.Context(), untilValid(p, c.biased), c.draws, 1), audit.Options{})
			if t.Log(report.Tests[swapTest]); report.Invalid > 0 || !slices.Equal(failedTests(report), []string{"swap balance"}) {
				t.Errorf("%d invalid, %+v", report.Invalid, report.Tests)
			}
			enginetest.SwapBalance(t, p, untilValid(p, c.fair), c.draws)
		})
	}
}

// The planner leaves an all-different whole if its pairs are too many.
func TestSwapBalanceTakesAWholeAllDifferent(t *testing.T) {
	p := santa(t, 7, 1).Problem
	for name, propose := range map[string]proposal{"fair": fairShuffle(deck(7, 1)), "one cycle": oneCycle(deck(7, 1))} {
		swaps := run(t, p, enginetest.Draws(t.Context(), untilValid(p, propose), 300, 1), audit.Options{}).Tests[swapTest]
		if !swaps.Power || swaps.Failed() == (name == "fair") {
			t.Errorf("%s: %+v", name, swaps)
		}
	}
}

func TestSwapBalanceNamesTheConstraint(t *testing.T) {
	arms, place := trial(t, 40, 1)
	high := thinned(fairShuffle(deck(2, 20)), place)
	swaps := run(t, arms.Problem, enginetest.Draws(t.Context(), untilValid(arms.Problem, high), 200, 1), audit.Options{}).Tests[swapTest]
	if !swaps.Failed() || !strings.HasPrefix(swaps.Detail, "slack of constraint 2: ") {
		t.Errorf("%+v", swaps)
	}
}

func TestSwapBalanceFindsRepeats(t *testing.T) {
	arms, _ := trial(t, 40, 1)
	twice := repeating(untilValid(arms.Problem, fairShuffle(deck(2, 20))))
	swaps := run(t, arms.Problem, enginetest.Draws(t.Context(), twice, 128, 1), audit.Options{}).Tests[swapTest]
	if !swaps.Failed() || !strings.Contains(swaps.Detail, "random swaps undo 64 repeats") {
		t.Errorf("%+v", swaps)
	}
}

// tangled is small problems with every kind of move: weights, negations, unlike domains, trades, and rules that are asked.
func tangled(t *testing.T) []*csp.Problem {
	arms, _ := trial(t, 8, 1)
	arms.weigh(0, big.NewRat(9, 1))
	arms.weigh(5, big.NewRat(1, 20))
	conditions := order(t, 3, 2, 2)
	conditions.weigh(1, big.NewRat(5, 1))
	conditions.weigh(4, new(big.Rat))
	table, _ := matrix(t, []int{2, 2, 1}, []int{2, 1, 1, 1})
	table.weigh(6, big.NewRat(4, 1))
	shifted := newBuilder(t, 0, 1)
	for first := range 4 {
		shifted.vars = append(shifted.vars, shifted.AddVar(csp.Range(first/2, 4-first%2)))
	}
	shifted.must(shifted.AddAllDifferent(shifted.vars))
	return []*csp.Problem{
		arms.Problem, conditions.Problem, table.Problem, shifted.Problem, santa(t, 4, 1).Problem,
		parse(t, "p knf 7 4\nk 3 1 -2 3 4 -5 6 0\nk 3 -1 2 -3 -4 5 -6 0\n1 2 7 0\n-3 -7 0\nc p weight 2 0.8 0\n", 0),
		parse(t, "* #variable= 7\n+1 x1 +1 x2 +1 x3 +1 x4 +1 x5 +1 x6 = 3 ;\n+5 x1 -3 x2 +2 x3 -4 x6 +1 x7 >= -2 ;\n", 0),
		parse(t, "p cnf 8 2\nx 1 -2 3 4 5 6 7 8 0\n1 2 0\nc p weight 1 0.2 0\n", 0),
	}
}

// A move that is not reversible would show as a bias in many exact samples.
func TestSwapsKeepTheLaw(t *testing.T) {
	for i, p := range tangled(t) {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			enginetest.SwapBalance(t, p, enginetest.Enumerate(p), max(enginetest.Scaled(2500), 1000))
		})
	}
}

func TestSwapFalseAlarms(t *testing.T) {
	runs, levels := enginetest.Scaled(45), []float64{audit.Threshold, 0.01, 0.2}
	below, all := make([]int64, len(levels)), int64(0)
	for _, p := range tangled(t) {
		table := enginetest.Enumerate(p)
		for seed := range runs {
			draws := enginetest.Draws(t.Context(), table, []int{5, 30, 100}[seed%3], uint64(seed))
			found := run(t, p, draws, audit.Options{AlwaysSwap: true}).Tests[swapTest]
			for i, level := range levels {
				if found.P <= level {
					below[i]++
				}
			}
			all++
		}
	}
	for i, level := range levels {
		if t.Logf("p <= %v in %d of %d audits", level, below[i], all); stat.ClopperPearson(below[i], all, 1e-4).Low > level {
			t.Error("that is too many")
		}
	}
}

// Given the shown variables, those beside a hidden one have a law that the samples do not tell.
func TestSwapsLeaveTheNeighboursOfHiddenVariables(t *testing.T) {
	b := newBuilder(t, 7, 2)
	b.occurs(b.vars[:6], 3)
	b.AddClause([]csp.Lit{csp.Pos(0), csp.Pos(6)})
	b.Project(b.vars[:6])
	leastExtension := func(rng *rand.Rand) []int32 {
		values := fairShuffle(deck(2, 3))(rng)
		return append(values, 1-values[0])
	}
	swaps := run(t, b.Problem, enginetest.Draws(t.Context(), untilValid(b.Problem, leastExtension), 1000, 1), audit.Options{}).Tests[swapTest]
	if !swaps.Power || swaps.Failed() || !strings.HasSuffix(swaps.Detail, "swaps changed 5 of 6 variables") {
		t.Errorf("%+v", swaps)
	}
}

func TestSwapBalanceSaysWhyItHasNoPower(t *testing.T) {
	const twoOfFour = "p knf 4 2\nk 2 1 2 3 4 0\nk 2 -1 -2 -3 -4 0\n"
	for _, c := range []struct {
		problem string
		draws   int
		want    string
	}{
		{"p knf 4 1\nk 2 1 2 3 4 0\n", 100, "skipped"},
		{"p cnf 3 1\nx 1 2 3 0\n", 100, "no total"},
		{twoOfFour + "c ind 1 2 3 0\n", 100, "hidden"},
		{twoOfFour, 2, "too few samples"},
		{"* #variable= 3\n+1 x1 +2 x2 +4 x3 = 5 ;\n", 100, "no swap"},
	} {
		p := parse(t, c.problem, 0)
		swaps := run(t, p, enginetest.Draws(t.Context(), enginetest.Enumerate(p), c.draws, 1), audit.Options{}).Tests[swapTest]
		if swaps.Power || swaps.Failed() || !strings.Contains(swaps.Detail, c.want) {
			t.Errorf("%q: %+v", c.problem, swaps)
		}
	}
}

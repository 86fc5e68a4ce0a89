package evenly_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/evenly/evenly"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// Three talks go into three slots, and the keynote comes before the demo.
func Example() {
	ctx := context.Background()
	var p evenly.Problem
	keynote, demo, panel := p.Int("keynote", 1, 3), p.Int("demo", 1, 3), p.Int("panel", 1, 3)
	p.AllDifferent(keynote, demo, panel)
	p.Linear(1, math.MaxInt, demo.Times(1), keynote.Times(-1))
	prepared := must(p.Prepare(ctx, evenly.Options{}))

	seen := map[string]int{}
	for sample, err := range prepared.Samples(ctx, evenly.SampleOptions{Seed: 7, Count: 30_000}) {
		if err != nil {
			log.Fatal(err)
		}
		seen[fmt.Sprint(sample.Value(keynote), sample.Value(demo), sample.Value(panel))]++
	}
	for slots, times := range seen {
		fmt.Printf("%s: about %.0f thousand times\n", slots, float64(times)/1000)
	}
	// Unordered output:
	// 1 2 3: about 10 thousand times
	// 1 3 2: about 10 thousand times
	// 2 3 1: about 10 thousand times
}

const car = `c 1 Electric
c 2 Manual
c 3 Towbar
p cnf 3 2
-1 -2 0
-1 -3 0
`

func readCar() *evenly.Problem {
	p, _, err := evenly.Read(context.Background(), strings.NewReader(car), evenly.ReadOptions{})
	return must(p, err)
}

func ExampleRead() {
	ctx := context.Background()
	const triangle = "p edge 3 3\ne 1 2\ne 2 3\ne 3 1\n"
	p, warnings, err := evenly.Read(ctx, strings.NewReader(triangle), evenly.ReadOptions{Colors: 4})
	if err != nil {
		log.Fatal(err)
	}
	prepared := must(p.Prepare(ctx, evenly.Options{}))
	fmt.Println(must(prepared.Count(ctx, evenly.CountOptions{})), "colourings;", len(warnings), "warnings")
	// Output: 24 colourings; 0 warnings
}

func ExampleProblem_Lookup() {
	_, err := readCar().Lookup("Towbra")
	fmt.Println(errors.Is(err, evenly.ErrUsage), err)
	// Output: true there is no variable "Towbra": did you mean "Towbar"?
}

func ExampleProblem_Weigh() {
	ctx := context.Background()
	var p evenly.Problem
	rain, sprinkler := p.Bool("rain"), p.Bool("sprinkler")
	p.Weigh(rain, 0.8, 0.2) // false, then true
	p.Weigh(sprinkler, 0.9, 0.1)
	p.Clause(rain.True(), sprinkler.True())
	prepared := must(p.Prepare(ctx, evenly.Options{}))
	fmt.Println("the grass is wet with probability", must(prepared.Count(ctx, evenly.CountOptions{})))
	// Output: the grass is wet with probability 0.28
}

// Each of the two neighbours is taken with an activity of 3, and never both.
func ExampleProblem_MultiplyWeights() {
	ctx := context.Background()
	var p evenly.Problem
	left, right := p.Bool("left"), p.Bool("right")
	p.Clause(left.False(), right.False())
	p.MultiplyWeights(3, left.True(), right.True())
	fmt.Println(must(must(p.Prepare(ctx, evenly.Options{})).Count(ctx, evenly.CountOptions{})))
	// Output: 7
}

func ExampleProblem_Allow() {
	ctx := context.Background()
	var p evenly.Problem
	size, colour := p.Symbol("size", "S", "M", "L"), p.Symbol("colour", "red", "blue")
	const large, red = 2, 0 // a symbol's value is its place among the labels
	p.Allow([]evenly.Var{size, colour}, []int{evenly.Any, red}, []int{large, evenly.Any})
	fmt.Println(must(must(p.Prepare(ctx, evenly.Options{})).Count(ctx, evenly.CountOptions{})))
	// Output: 4
}

// Of the 5 cars 1 is electric, but of the 2 projected solutions 1 is.
func ExampleProblem_Project() {
	ctx := context.Background()
	p := readCar()
	p.Project(must(p.Lookup("Electric")))
	found := must(must(p.Prepare(ctx, evenly.Options{})).Marginals(ctx, evenly.MarginalOptions{}))
	fmt.Println(found.Variables[0].Name, found.Variables[0].Values[1].Probability)
	// Output: Electric 0.5
}

// A rule on few tuples needs only Holds.
func ExampleProblem_Require() {
	ctx := context.Background()
	var p evenly.Problem
	pythagoras := &evenly.Rule{
		Name:  "right-angled",
		Holds: func(v []int) bool { return v[0] < v[1] && v[0]*v[0]+v[1]*v[1] == v[2]*v[2] },
	}
	p.Require(pythagoras, p.Int("a", 1, 20), p.Int("b", 1, 20), p.Int("c", 1, 20))
	fmt.Println(must(must(p.Prepare(ctx, evenly.Options{})).Count(ctx, evenly.CountOptions{})), "triangles")
	// Output: 6 triangles
}

// With its probability of failing and a way to make it fail, a rule of any width is exact.
func ExampleRule_exact() {
	ctx := context.Background()
	var p evenly.Problem
	for range 10 {
		p.Int("", 0, 9)
	}
	isZero := func(values []int, pinned []bool) (possible bool, free int) {
		for i, value := range values {
			if pinned != nil && !pinned[i] {
				free++
			} else if value != 0 {
				return false, 0
			}
		}
		return true, free
	}
	p.Require(&evenly.Rule{
		Name:  "not all zeros",
		Holds: func(values []int) bool { zero, _ := isZero(values, nil); return !zero },
		Violation: func(values []int, pinned []bool) float64 {
			if possible, free := isZero(values, pinned); possible {
				return math.Pow(0.1, float64(free))
			}
			return 0
		},
		DrawViolating: func(values []int, _ []bool, _ *rand.Rand) { clear(values) },
	}, p.Vars()...)
	fmt.Printf("%+v\n", must(must(p.Prepare(ctx, evenly.Options{})).Guarantee(ctx)))
	// Output: {Engines:[repair] TotalVariation:0}
}

// A black box only says whether it holds, and whether some pinned values already make sure of that.
func ExampleRule_blackBox() {
	ctx := context.Background()
	var p evenly.Problem
	for range 30 {
		p.Bool("")
	}
	twoInARow := func(values []int, pinned []bool) bool {
		for i := 1; i < len(values); i++ {
			if values[i-1]+values[i] == 2 && (pinned == nil || pinned[i-1] && pinned[i]) {
				return true
			}
		}
		return false
	}
	p.Require(&evenly.Rule{
		Name:      "two ones in a row",
		Holds:     func(values []int) bool { return twoInARow(values, nil) },
		Satisfied: twoInARow,
	}, p.Vars()...)
	fmt.Printf("%+v\n", must(must(p.Prepare(ctx, evenly.Options{TotalVariation: 0.001})).Guarantee(ctx)))
	// Output: {Engines:[recursive] TotalVariation:0.001}
}

func ExampleOptions_given() {
	ctx := context.Background()
	p := readCar()
	electric, towbar := must(p.Lookup("Electric")), must(p.Lookup("Towbar"))
	prepared := must(p.Prepare(ctx, evenly.Options{Given: []evenly.Lit{electric.True()}}))
	if err := prepared.WriteSamples(ctx, os.Stdout, evenly.SampleOptions{Count: 1, Format: evenly.CSV}); err != nil {
		log.Fatal(err)
	}

	prepared = must(p.Prepare(ctx, evenly.Options{Given: []evenly.Lit{electric.True(), towbar.True()}}))
	_, err := prepared.Marginals(ctx, evenly.MarginalOptions{})
	fmt.Println(errors.Is(err, evenly.ErrNoSolution))
	// Output:
	// Electric,Manual,Towbar
	// 1,0,0
	// true
}

// noLongGaps is strings of that many bits with a one among any 10 in a row.
func noLongGaps(length int) *evenly.Problem {
	p, ones := new(evenly.Problem), make([]evenly.Lit, length)
	for i := range ones {
		if ones[i] = p.Bool("").True(); i >= 9 {
			p.Clause(ones[i-9 : i+1]...)
		}
	}
	return p
}

// Two bits of a long string are drawn without drawing the rest.
func ExamplePrepared_Samples_local() {
	ctx := context.Background()
	p := noLongGaps(100_000)
	options := evenly.SampleOptions{Seed: 1, Count: 100_000, Only: p.Vars()[500:502]}
	both := 0.0
	for sample, err := range must(p.Prepare(ctx, evenly.Options{})).Samples(ctx, options) {
		if err != nil {
			log.Fatal(err)
		}
		if sample.Holds(options.Only[0].True()) && sample.Holds(options.Only[1].True()) {
			both++
		}
	}
	fmt.Printf("both are set in about 1 sample of %.0f\n", 100_000/both)
	// Output: both are set in about 1 sample of 4
}

// Shards can be written on different machines, and joined.
func ExamplePrepared_WriteSamples() {
	ctx := context.Background()
	prepared := must(readCar().Prepare(ctx, evenly.Options{}))
	var whole, shards strings.Builder
	err := errors.Join(
		prepared.WriteSamples(ctx, &whole, evenly.SampleOptions{Seed: 1, Count: 100, Format: evenly.CSV}),
		prepared.WriteSamples(ctx, &shards, evenly.SampleOptions{Seed: 1, Count: 40, Format: evenly.CSV}),
		prepared.WriteSamples(ctx, &shards, evenly.SampleOptions{Seed: 1, First: 40, Count: 60, Format: evenly.CSV, OmitHeader: true}),
	)
	fmt.Println(whole.String() == shards.String(), err)
	// Output: true <nil>
}

func ExamplePrepared_Marginals() {
	ctx := context.Background()
	prepared := must(readCar().Prepare(ctx, evenly.Options{}))
	for _, marginal := range must(prepared.Marginals(ctx, evenly.MarginalOptions{})).Variables {
		fmt.Printf("%s %.2f\n", marginal.Name, marginal.Values[1].Probability)
	}
	// Output:
	// Electric 0.20
	// Manual 0.40
	// Towbar 0.40
}

// A local lemma engine gives an estimate with an interval. Left to itself, evenly counts exactly where that is cheap.
func ExamplePrepared_Count() {
	ctx := context.Background()
	prepared := must(noLongGaps(20_000).Prepare(ctx, evenly.Options{Engine: evenly.Repair}))
	count := must(prepared.Count(ctx, evenly.CountOptions{Seed: 1, Epsilon: 0.2, Delta: 0.01}))
	fmt.Printf("about 10^%.0f; narrow: %t\n", count.Log10, count.Log10High-count.Log10 <= math.Log10(1.2))
	// Output: about 10^6016; narrow: true
}

func ExamplePrepared_Analyze() {
	ctx := context.Background()
	analysis := must(must(noLongGaps(1000).Prepare(ctx, evenly.Options{})).Analyze(ctx))
	fmt.Printf("the paper's condition is missed by a factor of %.1e\n", analysis.Input.Excess)
	fmt.Println("engine:", analysis.Parts[0].Engine)
	// Output:
	// the paper's condition is missed by a factor of 2.9e+08
	// engine: repair
}

// This sampler tosses a coin for Electric, which is fair to the variable but not to the solutions.
func ExamplePrepared_Audit() {
	ctx := context.Background()
	var samples strings.Builder
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		if rng.IntN(2) == 0 {
			fmt.Fprintln(&samples, "1 -2 -3 0")
		} else {
			fmt.Fprintln(&samples, -1, 2-4*rng.IntN(2), 3-6*rng.IntN(2), 0)
		}
	}
	prepared := must(readCar().Prepare(ctx, evenly.Options{}))
	audit := must(prepared.Audit(ctx, strings.NewReader(samples.String()), evenly.AuditOptions{}))
	fmt.Println("invalid:", audit.Invalid, "biased:", audit.Biased)
	// Output: invalid: 0 biased: true
}

func ExampleReachError() {
	ctx := context.Background()
	_, err := must(readCar().Prepare(ctx, evenly.Options{Engine: evenly.Repair})).Guarantee(ctx)
	if reach, ok := errors.AsType[*evenly.ReachError](err); ok {
		fmt.Println(reach.Part.Reason)
		fmt.Println("Most to blame:", reach.Part.Blame[0].Text)
	}
	// Output:
	// It has no certificate: its constraints fail too often, or overlap too much, for the local lemma.
	// Most to blame: clause -Electric -Manual
}

func ExamplePrepared_List() {
	ctx := context.Background()
	var p evenly.Problem
	p.AllDifferent(p.Int("first", 1, 2), p.Int("second", 1, 3))
	prepared, err := p.Prepare(ctx, evenly.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for solution, err := range prepared.List(ctx, evenly.ListOptions{}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(solution.Values())
	}
	// Unordered output:
	// [1 2]
	// [1 3]
	// [2 1]
	// [2 3]
}

func ExamplePrepared_WriteDistinct() {
	ctx := context.Background()
	var p evenly.Problem
	p.Clause(p.Bool("tea").True(), p.Bool("coffee").True())
	prepared, err := p.Prepare(ctx, evenly.Options{})
	if err != nil {
		log.Fatal(err)
	}
	// There are fewer solutions than are asked for, so each comes once.
	fmt.Println(prepared.WriteDistinct(ctx, io.Discard, evenly.SampleOptions{Seed: 7, Count: 10}))
	// Output: 3 <nil>
}

// A child's dose is at most 0.7 mg, and nobody takes both tablets and drops unless there are four tablets.
func ExampleProblem_Assert() {
	ctx := context.Background()
	var p evenly.Problem
	child, tablets, drops := p.Bool("child"), p.Int("tablets", 0, 4), p.Int("drops", 0, 9)
	dose := evenly.Sum(evenly.Product(evenly.Number(0.25), tablets), evenly.Product(evenly.Number(0.1), drops))
	p.Assert(evenly.Implies(child.True(), evenly.LessOrEqual(dose, evenly.Number(0.7))))
	p.Assert(evenly.Or(tablets.Is(0, 4), drops.Is(0)))

	fmt.Println(must(must(p.Prepare(ctx, evenly.Options{})).Count(ctx, evenly.CountOptions{})))
	// Output: 33
}

// Twelve trials, four of each condition, with no condition three times running.
func ExampleProblem_Avoid() {
	ctx := context.Background()
	var p evenly.Problem
	trials := make([]evenly.Var, 12)
	for i := range trials {
		trials[i] = p.Int(fmt.Sprint("trial", i+1), 0, 2)
	}
	p.Occurrences(trials, map[int]int{0: 4, 1: 4, 2: 4})
	p.Avoid(trials, []int{0, 0, 0}, []int{1, 1, 1}, []int{2, 2, 2})

	fmt.Println(must(must(p.Prepare(ctx, evenly.Options{})).Count(ctx, evenly.CountOptions{})))
	// Output: 21084
}

// Strings of ten bits in which every run of ones has an even length.
func ExampleProblem_Accept() {
	ctx := context.Background()
	var p evenly.Problem
	bits := make([]evenly.Var, 10)
	for i := range bits {
		bits[i] = p.Bool("")
	}
	const even, odd = 0, 1
	p.Accept(bits, evenly.Automaton{Start: even, Finals: []int{even}, Transitions: []evenly.Transition{
		{From: even, Value: 0, To: even}, {From: even, Value: 1, To: odd}, {From: odd, Value: 1, To: even},
	}})

	fmt.Println(must(must(p.Prepare(ctx, evenly.Options{})).Count(ctx, evenly.CountOptions{})))
	// Output: 89
}

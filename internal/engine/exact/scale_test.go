package exact

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine/enginetest"
	"github.com/evenly/evenly/internal/generate"
)

func implications(length int) *csp.Problem {
	p := booleans(length)
	for v := range int32(length - 1) {
		p.AddClause([]csp.Lit{csp.Neg(v), csp.Pos(v + 1)})
	}
	return p
}

// cyclicStrings counts the cyclic strings with no three zeros in a row.
func cyclicStrings(length int) *big.Int {
	a, b, c := big.NewInt(3), big.NewInt(1), big.NewInt(3)
	for range length {
		a, b, c = b, c, a.Add(a.Add(a, b), c)
	}
	return a
}

// The budgets are far below the square of the length, and the stack is too small for a call a variable.
func TestLongChains(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(256 << 10))
	const length = 20_000
	cyclic := generate.Must(generate.Windows{Vars: length, Width: 3, Cyclic: true})
	for name, c := range map[string]struct {
		problem *csp.Problem
		options Options
		want    *big.Int
	}{
		"implications":         {implications(length), Options{Steps: 500 * length}, big.NewInt(length + 1)},
		"implications, search": {implications(length), Options{Steps: 10_000 * length, only: byClauses}, big.NewInt(length + 1)},
		"cyclic":               {cyclic, Options{Steps: 3000 * length}, cyclicStrings(length)},
		"cyclic, count only":   {cyclic, Options{Steps: 3000 * length, CountOnly: true, Memory: 1 << 25}, cyclicStrings(length)},
	} {
		t.Run(name, func(t *testing.T) {
			compiled := mustCompile(t, c.problem, c.options)
			if compiled.Count().Num().Cmp(c.want) != 0 {
				t.Errorf("the count is %.20s..., want %.20s...", compiled.Count().RatString(), c.want.String())
			}
			if c.options.CountOnly {
				return
			}
			if violated, fails := c.problem.FirstViolated(draw(t, compiled, 1).Values(nil, 0)); fails {
				t.Errorf("a sample violates constraint %d", violated)
			}
		})
	}
}

func TestCardinalityAndPermutationsAreCheap(t *testing.T) {
	subsets, permutations := booleans(200), &csp.Problem{}
	var lits []csp.Lit
	var vars []int32
	for v := range int32(200) {
		lits = append(lits, csp.Pos(v))
	}
	subsets.Add(kinds.Count{Min: 70, Max: 70}, lits)
	for range 12 {
		vars = append(vars, permutations.AddVar(csp.Range(0, 12)))
	}
	if err := permutations.AddAllDifferent(vars); err != nil {
		t.Fatal(err)
	}
	for p, want := range map[*csp.Problem]*big.Int{subsets: new(big.Int).Binomial(200, 70), permutations: new(big.Int).MulRange(1, 12)} {
		if got := mustCompile(t, p, Options{Steps: 30_000_000}).Count(); got.Num().Cmp(want) != 0 {
			t.Errorf("the count is %v, want %v", got, want)
		}
	}
}

// Sums over large domains remove no values, which problems small enough to enumerate do not reach.
func TestSumsOverLargeDomains(t *testing.T) {
	const size = 300
	p, domain := &csp.Problem{}, csp.Range(0, size)
	term := func(v int32, coefficient int64) csp.Term {
		scores := make([]int64, size)
		for value := range scores {
			scores[value] = coefficient * int64(value)
		}
		return csp.Term{Var: v, Scores: scores}
	}
	x, y, z := p.AddVar(domain), p.AddVar(domain), p.AddVar(domain)
	if err := errors.Join(
		p.AddSum([]csp.Term{term(x, 1), term(y, -1)}, math.MinInt64, -1),
		p.AddSum([]csp.Term{term(x, 1), term(y, 1), term(z, -1)}, 0, 0),
	); err != nil {
		t.Fatal(err)
	}
	// For each z there are z/2 ways, rounded up, to have x < y and x + y = z.
	if got, want := mustCompile(t, p, Options{only: bySweep, Steps: 30_000_000}).Count(), big.NewRat(size*size, 4); got.Cmp(want) != 0 {
		t.Errorf("the count is %v, want %v", got, want)
	}
}

// These formulas are too large to enumerate, and dense enough for clauses to be learned and branches to fail.
func TestMethodsAgree(t *testing.T) {
	for seed := range uint64(enginetest.Scaled(40)) {
		p := randomCNF(30, 70+int(seed%50), seed)
		want := mustCompile(t, p, Options{only: bySweep, Marginals: true})
		wantMarginals, _ := want.Marginals(t.Context())
		for _, options := range []Options{{}, {solverOnly: true, firstTurn: 2000}, {solverOnly: true, CacheBytes: 2000, skip: math.MaxUint8}} {
			options.only = byClauses
			got := mustCompile(t, p, options)
			if got.Count().Cmp(want.Count()) != 0 {
				t.Fatalf("seed %d, options %+v: the count is %v, want %v", seed, options, got.Count(), want.Count())
			}
			marginals, _ := got.Marginals(t.Context())
			if !slices.EqualFunc(slices.Concat(marginals...), slices.Concat(wantMarginals...), near) {
				t.Fatalf("seed %d, options %+v: the marginals are %v, want %v", seed, options, marginals, wantMarginals)
			}
		}
	}
}

// The shared suite's problems are mostly swept. This one is too large to be a small component.
func TestSearchIsBalanced(t *testing.T) {
	p := randomCNF(90, 320, 3)
	enginetest.FlipBalance(t, p, mustCompile(t, p, Options{only: byClauses}), max(enginetest.Scaled(20_000), 2000))
}

func BenchmarkChain(b *testing.B) {
	for _, length := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(length), func(b *testing.B) {
			for p := implications(length); b.Loop(); {
				mustCompile(b, p, Options{})
			}
		})
	}
}

func BenchmarkSearch(b *testing.B) {
	for p := randomCNF(100, 350, 1); b.Loop(); {
		mustCompile(b, p, Options{only: byClauses})
	}
}

func BenchmarkFill(b *testing.B) {
	p := randomCNF(100, 350, 1)
	worker, samples := mustCompile(b, p, Options{}).NewWorker(), block.New(block.LayoutOf(p))
	for index := uint64(0); b.Loop(); index++ {
		if err := worker.Fill(b.Context(), samples, coin.NewSeed(index)); err != nil {
			b.Fatal(err)
		}
	}
}

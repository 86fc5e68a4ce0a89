package exact

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/preprocess"
)

var cases = flag.Int("cases", 1200, "the number of random problems to compare with brute force")

// truth is what enumeration says of a problem.
type truth struct {
	count     big.Rat
	solutions map[string]*big.Rat // by their values, with hidden variables at 0
}

func solutionKey(p *csp.Problem, values []int32) string {
	key := make([]byte, len(values))
	for v, value := range values {
		if p.Role(int32(v)) != csp.Hidden {
			key[v] = byte(value)
		}
	}
	return string(key)
}

func bruteForce(p *csp.Problem) *truth {
	known := &truth{solutions: map[string]*big.Rat{}}
	values := make([]int32, p.NumVars())
	for carry := 0; carry < len(values); {
		if _, fails := p.FirstViolated(values); !fails {
			known.add(p, values)
		}
		for carry = 0; carry < len(values); carry++ {
			if values[carry] = (values[carry] + 1) % int32(p.Domain(int32(carry)).Size()); values[carry] > 0 {
				break
			}
		}
	}
	return known
}

func (known *truth) add(p *csp.Problem, values []int32) {
	key, weight := solutionKey(p, values), big.NewRat(1, 1)
	for v, value := range values {
		if weights := p.Domain(int32(v)).Weights; weights != nil && p.Role(int32(v)) != csp.Hidden {
			weight.Mul(weight, weights[value])
		}
	}
	if known.solutions[key] == nil && weight.Sign() > 0 {
		known.solutions[key] = weight
		known.count.Add(&known.count, weight)
	}
}

// probabilities gives the law of a solution, and of each value.
func (known *truth) probabilities(p *csp.Problem) (law map[string]float64, marginals [][]float64) {
	law, marginals = map[string]float64{}, make([][]float64, p.NumVars())
	for v := range marginals {
		marginals[v] = make([]float64, p.Domain(int32(v)).Size())
	}
	total, _ := known.count.Float64()
	for key, weight := range known.solutions {
		share, _ := weight.Float64()
		law[key] = share / total
		for v, value := range []byte(key) {
			marginals[v][value] += share / total
		}
	}
	return law, marginals
}

// variants are the options to try on one problem: all methods in turns, each alone, then with steps off and a tiny cache.
func variants(seed uint64) []Options {
	one, some := preprocess.Steps(1)<<(seed%7), preprocess.Steps(seed/7)
	return []Options{
		{firstTurn: int64(seed % 3 * 40)},
		{only: bySweep, segment: int(seed % 4), CountOnly: seed%5 == 0},
		{only: byNarrowest, segment: int(seed % 3), CacheBytes: int64(seed%2) * 2000},
		{only: byClauses},
		{only: byClauses, skip: preprocess.All &^ one, Marginals: seed%5 == 0},
		{only: byClauses, skip: some, solverOnly: seed%2 == 0, firstTurn: 40, CacheBytes: 1 + int64(seed%3)*200},
		{only: byClauses, skip: preprocess.All, solverOnly: seed%4 < 2, firstTurn: int64(seed % 5 * 50), CacheBytes: 1 + int64(seed%3)*200, CountOnly: seed%2 == 0},
	}
}

func TestAgainstBruteForce(t *testing.T) {
	total := *cases
	if testing.Short() {
		total /= 40
	}
	satisfiable := 0
	for seed := range uint64(total) {
		p, err := randomProblem(seed)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		known := bruteForce(p)
		satisfiable += known.count.Sign()
		for _, options := range variants(seed) {
			if err := check(t.Context(), p, options, known, seed); err != nil {
				t.Fatalf("seed %d, options %+v: %v", seed, options, err)
			}
		}
	}
	if satisfiable < total/2 || satisfiable == total {
		t.Errorf("%d of %d problems are satisfiable: the mix has lost its power", satisfiable, total)
	}
}

func check(ctx context.Context, p *csp.Problem, options Options, known *truth, seed uint64) error {
	compiled, err := Compile(ctx, p, options)
	if err != nil {
		return err
	}
	if compiled.Count().Cmp(&known.count) != 0 {
		return fmt.Errorf("the count is %v, want %v", compiled.Count(), &known.count)
	}
	if known.count.Sign() == 0 {
		return nil
	}
	law, want := known.probabilities(p)
	got, err := compiled.Marginals(ctx)
	if err != nil {
		return err
	}
	for v := range got {
		if hidden := p.Role(int32(v)) == csp.Hidden; hidden != (got[v] == nil) || !hidden && !slices.EqualFunc(got[v], want[v], near) {
			return fmt.Errorf("variable %d has marginals %v, want %v", v, got[v], want[v])
		}
	}
	if options.CountOnly {
		return nil
	}
	return checkSamples(ctx, compiled, law, want, seed)
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-12*want }

func checkSamples(ctx context.Context, c *Compiled, law map[string]float64, marginals [][]float64, seed uint64) error {
	const draws = 16 * block.Lanes
	worker, b := c.NewWorker(), block.New(block.LayoutOf(c.problem))
	bySolution, byValue := map[string]int{}, map[[2]int]int{}
	var values []int32
	for index := range uint64(draws / block.Lanes) {
		if err := worker.Fill(ctx, b, coin.NewSeed(seed).Child(index)); err != nil {
			return err
		}
		for lane := range block.Lanes {
			values = b.Values(values[:0], lane)
			bySolution[solutionKey(c.problem, values)]++
		}
	}
	for key, seen := range bySolution {
		if implausible(seen, draws, law[key]) {
			return fmt.Errorf("%v was drawn %d times, but has probability %g", []byte(key), seen, law[key])
		}
		for v, value := range []byte(key) {
			byValue[[2]int{v, int(value)}] += seen
		}
	}
	for pin, seen := range byValue {
		if want := marginals[pin[0]][pin[1]]; implausible(seen, draws, want) {
			return fmt.Errorf("the pin %v was drawn %d times, but has probability %g", pin, seen, want)
		}
	}
	return nil
}

// implausible says that Chernoff's bound on so large a deviation is below e^-25.
func implausible(seen, draws int, probability float64) bool {
	hits, misses := float64(seen), float64(draws-seen)
	surprise := hits * math.Log(hits/float64(draws)/probability)
	if misses > 0 {
		surprise += misses * math.Log(misses/float64(draws)/max(1-probability, 0))
	}
	return surprise > 25
}

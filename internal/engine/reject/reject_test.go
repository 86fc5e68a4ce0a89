package reject

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/enginetest"
	"github.com/evenly/evenly/internal/stat"
)

// named proposes only the candidates of one name.
func named(name string) []proposer {
	return []proposer{func(s *study) []*candidate {
		return slices.DeleteFunc(slices.Concat(s.direct(), s.matrices(), s.chains(), s.relaxations(), s.supports()), func(c *candidate) bool { return c.name != name })
	}}
}

func mustTake(t *testing.T, p *csp.Problem, from []proposer) *Sampler {
	t.Helper()
	sampler, err := takeWith(t.Context(), offerOf(t.Context(), p), from)
	if err != nil {
		t.Fatal(err)
	}
	return sampler.(*Sampler)
}

func TestSuite(t *testing.T) {
	for name, from := range map[string][]proposer{"any": proposers, "a support": named("a support")} {
		t.Run(name, func(t *testing.T) {
			suite := enginetest.Engine{Takes: enginetest.Dense, Effort: 0.2, Prepare: func(ctx context.Context, p *csp.Problem) (engine.Sampler, error) {
				return takeWith(ctx, offerOf(ctx, p), from)
			}}
			if name == "any" {
				enginetest.RunEstimating(t, suite)
			} else {
				enginetest.RunSmall(t, suite)
			}
		})
	}
}

// TestLargerProblemsBalance has the sizes at which an urn recolours, and at which only swaps can see bias.
func TestLargerProblemsBalance(t *testing.T) {
	const none = math.MaxInt64
	for _, c := range []struct {
		title, proposal string
		model
	}{
		{"two arms", "a shuffle", newModel(100, 2).total(span(0, 100, 1), 50, 50).covariate(1, 0.5, 0.7).covariate(1, 0.5, 0.7)},
		{"unequal arms", "a shuffle", newModel(90, 2).total(span(0, 90, 1), 29, 31).covariate(1, 1.0/3, 1)},
		{"three arms", "a shuffle", newModel(60, 3).quotas(10, 10, 20, 20, 30, 30).covariate(2, 0.5, 1)},
		{"an order", "a shuffle", newModel(80, 4).quotas(20, 20, 20, 20, 20, 20, 20, 20).noRunOf(4)},
		{"six conditions", "a shuffle", newModel(60, 7).weigh(3, 1, 2, 1, 1, 0, 1, 1).quotas(10, 10, 10, 10, 8, 12, 10, 10, 5, 6).noRunOf(3)},
		{"many conditions", "a shuffle", newModel(40, 20).quotas(slices.Repeat([]int{2}, 40)...).noRunOf(2)},
		{"arms with weights", "a shuffle", newModel(60, 2).unevenly().total(span(0, 60, 1), 20, 20).covariate(1, 1.0/3, 1)},
		{"a covariate far off", "a tilted shuffle", newModel(60, 2).total(span(0, 60, 1), 30, 30).covariate(1, 0.55, 0.5)},
		{"margins", "a tilted shuffle", margins(2, []int64{5, 4, 3, 2, 2, 1}, []int64{1, 2, 2, 3, 4, 3, 2})},
		{"three arms with weights", "tilted independent draws", newModel(45, 3).unevenly().quotas(5, 5, 15, 15, 25, 25)},
		{"no repeats", "a shuffle that avoids clashes", newModel(120, 6).quotas(slices.Repeat([]int{20}, 12)...).noRunOf(2)},
		{"a santa", "a shuffle", newModel(20, 20).banning(2).different(span(0, 20, 1))},
		{"a santa with many bans", "a shuffle that avoids clashes", newModel(70, 70).banning(15).different(span(0, 70, 1))},
		{"a Latin rectangle", "a shuffle that avoids clashes", latin(4, 8)},
		{"an order with short runs", "a chain", newModel(160, 4).quotas(slices.Repeat([]int{40}, 8)...).noRunOf(3)},
		{"unequal conditions", "a chain", newModel(120, 3).unevenly().quotas(60, 60, 40, 40, 20, 20).noRunOf(3).covariate(2, 1.0/6, 1)},
		{"a chain and a total", "a relaxation", newModel(100, 2).noRunOf(5).total(span(0, 100, 1), 35, 35)},
		{"a chain and a bound", "a relaxation", newModel(100, 2).noRunOf(5).total(span(0, 100, 1), 65, none)},
	} {
		t.Run(c.title, func(t *testing.T) {
			enginetest.SwapBalance(t, c.Problem, mustTake(t, c.Problem, named(c.proposal)), max(enginetest.Scaled(1500), 500))
		})
	}
}

// An urn that recolours is too large to enumerate, but a few of its positions have a hypergeometric law.
func TestRecolouringFavoursNoPosition(t *testing.T) {
	for _, numbers := range [][]int{{9, 14}, {6, 11, 7}, {8, 8, 8, 8}, {3, 9, 7, 12, 10}} {
		n, bounds := 0, []int(nil)
		for _, number := range numbers {
			n, bounds = n+number, append(bounds, number, number)
		}
		p, q := newModel(n, len(numbers)).quotas(bounds...).Problem, len(numbers)
		watched, draws := []int32{0, 1, int32(n - 1)}, enginetest.Scaled(200_000)
		seen := enginetest.Tally(t, p, mustTake(t, p, named("a shuffle")), draws, watched)
		chi, all := 0.0, 0.0
		for _, count := range seen {
			all += count
		}
		for code, count := range seen {
			expected, left := all, slices.Clone(numbers)
			for i := range watched {
				expected *= float64(left[code%q]) / float64(n-i)
				left[code%q], code = left[code%q]-1, code/q
			}
			chi += (count - expected) * (count - expected) / expected
		}
		if p := stat.ChiSquareTail(chi, float64(len(seen)-1)); !(p > 1e-5) {
			t.Errorf("with %v of each, p = %.2g", numbers, p)
		}
	}
}

func TestLatinSquaresAreCounted(t *testing.T) {
	const size, squares = 6, 812_851_200
	got, err := mustTake(t, latin(size, size).Problem, proposers).LogProbability(t.Context(), engine.Request{Radius: 0.1, Delta: 1e-5, Threads: 2})
	if want := math.Log(squares) - size*size*math.Log(size); err != nil || want < got.Low || want > got.High {
		t.Errorf("the estimate is %+v with error %v, want %v", got, err, want)
	}
}

func TestIntervalsCoverAsPromised(t *testing.T) {
	const radius, delta = 0.5, 0.2
	passes, err := passesFor(radius, delta)
	must(err)
	for _, rate := range []float64{1e-4, 0.1, 0.5, 0.97, 1} {
		rng, runs, misses := coin.NewStream(1), enginetest.Scaled(2000), 0
		for range runs {
			trials := passes
			for i := int64(0); rate < 1 && i < passes; i++ {
				trials += int64(math.Log1p(-rng.Float64()) / math.Log1p(-rate))
			}
			got := logRate(passes, trials, delta)
			if got.Reach() > radius {
				t.Fatalf("%+v is wider than asked for", got)
			} else if math.Log(rate) < got.Low || math.Log(rate) > got.High {
				misses++
			}
		}
		// At a low rate the interval is tight, so a wider one than needed would show too.
		if seen := stat.ClopperPearson(int64(misses), int64(runs), 1e-5); seen.Low > delta || rate < 0.01 && seen.High < delta {
			t.Errorf("at a rate of %v, %d of %d intervals miss", rate, misses, runs)
		}
	}
}

// coinBatches is batches of trials that each pass with a chance, and hold nothing.
type coinBatches struct {
	Proposal
	size, passes int
	chance       float64
}

func (c *coinBatches) NewTrials() Trials { return new(*c) }
func (c *coinBatches) Batch() int        { return c.size }
func (c *coinBatches) Passes() int       { return c.passes }
func (c *coinBatches) Steps() int64      { return 0 }

func (c *coinBatches) Draw(_ context.Context, _ *block.Block, seed coin.Seed) (uint64, error) {
	rng := seed.Stream()
	c.passes = 0
	for range c.size {
		if rng.Flip(c.chance) {
			c.passes++
		}
	}
	return 1<<min(c.passes, block.Lanes) - 1, nil
}

func TestTrialsAreCountedWithinABatch(t *testing.T) {
	const chance, runs = 0.25, 1000
	s := &Sampler{proposal: &coinBatches{size: 320, chance: chance}, layout: block.LayoutOf(newModel(1, 2).Problem), acceptance: chance, price: 1 << 20}
	for _, passes := range []float64{1, 100} {
		mean, variance := passes/chance, passes*(1-chance)/(chance*chance)
		var sum, squares float64
		for seed := range uint64(runs) {
			trials, err := s.trialsUntil(t.Context(), int64(passes), engine.Request{Seed: coin.NewSeed(seed), Threads: 1, Progress: func(float64) {}})
			must(err)
			sum, squares = sum+float64(trials)-mean, squares+math.Pow(float64(trials)-mean, 2)
		}
		if z, ratio := sum/math.Sqrt(runs*variance), squares/runs/variance; math.Abs(z) > 4.5 || math.Abs(ratio-1) > 0.4 {
			t.Errorf("the trials for %v passes have z = %.1f, and %.2f times the right variance", passes, z, ratio)
		}
	}
}

func TestTheSeamIsDroppedAndNotTheCluster(t *testing.T) {
	m := newModel(3000, 2).sparse(10, 6).cluster(20, 40)
	s := newStudy(t.Context(), offerOf(t.Context(), m.Problem))
	seam, heavy := s.weigh(nil).aroundHotSpots()
	if len(heavy) != 40 || heavy[0] != 1800 || len(seam) < 100 || len(seam) > 120 {
		t.Errorf("the seam has %d constraints, and these are heavy: %v", len(seam), heavy)
	}
}

func TestARefusalSaysHowRareSolutionsAre(t *testing.T) {
	offer := offerOf(t.Context(), newModel(300, 2).cluster(300, 900).Problem)
	_, err := takeWith(t.Context(), offer, own)
	if finding := offer.News.Finding(); !errors.Is(err, ErrTooRare) || !strings.Contains(finding, "perhaps 1 in 10^52 would") {
		t.Errorf("the error is %v, and the finding %q", err, finding)
	}
}

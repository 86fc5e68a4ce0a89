package regions

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/csptest"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/enginetest"
	"github.com/evenly/evenly/internal/engine/exact"
	"github.com/evenly/evenly/internal/engine/reject/regions/bound"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/preprocess"
	"github.com/evenly/evenly/internal/stat"
)

var cases = flag.Int("cases", 300, "the number of random problems to compare with brute force")

// alarm is the chance that a correct proposal fails one comparison.
const alarm = 1e-8

// tiny leaves open regions with poor bounds.
func tiny(width int, idle float64, steps preprocess.Steps) limits {
	return limits{steps: steps, styles: []bound.Style{
		{Width: width, Idle: idle, Long: 2, Reach: 10, Doubt: 1e-9, Sweeps: 1}, {Width: width + 1, Idle: 20, Long: 3, Lean: 1, Reach: 4, Doubt: 1e-3, Sweeps: 2},
	}}
}

func newSearch(ctx context.Context, p *csp.Problem, q engine.Question, threads int, l limits) *search {
	offer := engine.Offer{Problem: p, Question: q, Threads: threads, Meter: meter.New(ctx, 0, 0), News: new(engine.News), Compile: exact.Take}
	return &search{Offer: offer, limits: l, ctx: ctx, tell: func(bool) {}}
}

// carve splits on variables at random and closes some of the regions, so that open ones hold much and their bounds are poor.
func (s *search) carve(splits, closings int, rng *rand.Rand) (_ *Proposal, err error) {
	defer abort.Recover(&err)
	s.rounds = 1
	regions := s.run().regions
	for step := range splits + closings {
		i := rng.IntN(len(regions))
		if regions[i].closed != nil {
			continue
		}
		r := *regions[i]
		c := s.compile(&r)
		if s.Question != engine.ForSamples && rng.IntN(3) > 0 {
			r.cuts = nil
			c = s.sum(&r, 0)
		}
		if open := s.formula.under(r.pins, s.Meter).open; step < splits && len(open) > 0 {
			r.cuts = []bound.Cut{{Lit: csp.Pos(open[rng.IntN(len(open))])}}
			c = s.split(&r, 0)
		}
		s.perform(c.tasks)
		if regions = slices.DeleteFunc(slices.Replace(regions, i, i+1, c.regions...), func(r *region) bool { return r == nil }); len(regions) == 0 {
			return nil, engine.ErrNoSolution
		}
	}
	return newProposal(s.formula, regions, s.relaxed), nil
}

// sampler repeats trials in each lane until one passes.
type sampler struct{ *Proposal }

func (s sampler) Price() float64 { return 0 }

func (s sampler) NewWorker() engine.Worker {
	return &repeater{s.NewTrials(), block.New(block.LayoutOf(s.problem))}
}

type repeater struct {
	*Trials
	drawn *block.Block
}

func (r *repeater) Fill(ctx context.Context, b *block.Block, seed coin.Seed) error {
	r.drawn.Wanted = ^uint64(0)
	for round := uint64(0); r.drawn.Wanted != 0; round++ {
		passed, err := r.Draw(ctx, r.drawn, seed.Child(round))
		if err != nil {
			return err
		}
		for plane, word := range r.drawn.Planes {
			b.Planes[plane] ^= (b.Planes[plane] ^ word) & passed
		}
		r.drawn.Wanted &^= passed
	}
	return nil
}

// TestSuiteWithTinyBudgets gives each problem the poorest bounds with which a fair part of its trials pass.
func TestSuiteWithTinyBudgets(t *testing.T) {
	const lanes = 4 * block.Lanes
	rejecting := 0
	enginetest.RunSmall(t, enginetest.Engine{Takes: enginetest.Dense, Effort: 0.008, Prepare: func(ctx context.Context, p *csp.Problem) (engine.Sampler, error) {
		for width := 1; ; width++ {
			found, err := newSearch(ctx, p, engine.ForSamples, 1, tiny(width, float64(width-1), preprocess.All)).carve(4, 1, rand.New(rand.NewPCG(1, 1)))
			if err != nil {
				return nil, err
			}
			trials, b := found.NewTrials(), block.New(block.LayoutOf(p))
			for i := range lanes / block.Lanes {
				_, err = trials.Draw(ctx, b, coin.NewSeed(uint64(i)))
			}
			if trials.chances < 0.8*lanes && trials.chances > 0.25*lanes {
				rejecting++
			}
			if err != nil || trials.chances > 0.25*lanes {
				return sampler{found}, err
			}
		}
	}})
	if rejecting < 8 {
		t.Errorf("only %d problems had trials that often failed", rejecting)
	}
}

// randomProblem has every kind of constraint, or else clauses around hubs and a choice. It may have weights and a projection.
func randomProblem(seed uint64) *csp.Problem {
	rng, p := rand.New(rand.NewPCG(seed, 7)), new(csp.Problem)
	if seed%4 == 0 {
		m := csptest.New(seed)
		for range 1 + rng.IntN(4) {
			m.Add(csptest.Kinds()[rng.IntN(len(csptest.Kinds()))])
		}
		p = m.Problem
	} else {
		addHubs(p, 8+rng.IntN(4), rng)
	}
	for v := int32(0); seed%3 == 0 && int(v) < p.NumVars(); v++ {
		if rng.IntN(3) == 0 && p.Domain(v).Weights == nil {
			p.SetRole(v, csp.Hidden)
		}
	}
	return p
}

func addHubs(p *csp.Problem, size int, rng *rand.Rand) {
	p.AddBooleans(size)
	literals := func(count int) (lits []csp.Lit) {
		for _, v := range rng.Perm(size)[:count] {
			lits = append(lits, csp.Pos(int32(v))^csp.Lit(rng.IntN(2)))
		}
		return lits
	}
	for v := range int32(size) {
		if rng.IntN(3) == 0 {
			must(p.SetWeights(v, []*big.Rat{big.NewRat(1, 3), big.NewRat(1+rng.Int64N(30), 7)}))
		}
		if v > 1 && rng.IntN(2) == 0 {
			p.AddClause([]csp.Lit{csp.Neg(v), csp.Pos(rng.Int32N(2))})
		}
	}
	for range rng.IntN(3) {
		must(p.AddCount(literals(3+rng.IntN(2)), rng.IntN(2), 1))
	}
	for range 4 + rng.IntN(10) {
		p.AddClause(literals(3 + rng.IntN(3)))
	}
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// truth is what brute force finds.
type truth struct {
	measures  map[int]float64 // of each shown assignment that extends to a solution, by its code
	total     float64
	marginals [][]float64 // not scaled to the total
}

func codeOf(p *csp.Problem, values []int32) (code int) {
	for v, value := range values {
		if p.Role(int32(v)) != csp.Hidden {
			code = code*p.Domain(int32(v)).Size() + int(value)
		}
	}
	return code
}

func bruteForce(p *csp.Problem) *truth {
	found := &truth{measures: map[int]float64{}}
	for v := range int32(p.NumVars()) {
		found.marginals = append(found.marginals, make([]float64, p.Domain(v).Size()))
	}
	for values := range csptest.All(p) {
		if _, fails := p.FirstViolated(values); fails || found.measures[codeOf(p, values)] > 0 {
			continue
		}
		measure := 1.0
		for v, value := range values {
			if p.Role(int32(v)) != csp.Hidden {
				measure *= p.Domain(int32(v)).Prob[value]
			}
		}
		found.measures[codeOf(p, values)], found.total = measure, found.total+measure
		for v, value := range values {
			found.marginals[v][value] += measure
		}
	}
	return found
}

// checkTrials tests the whole promise: a trial is solution x with probability P(x)/M, and fails otherwise.
func (truth *truth) checkTrials(ctx context.Context, p *Proposal) (rate float64, err error) {
	const blocks = 60
	trials, b, seen, passes := p.NewTrials(), block.New(block.LayoutOf(p.problem)), map[int]float64{}, 0
	for i := range blocks {
		passed, err := trials.Draw(ctx, b, coin.NewSeed(uint64(i)))
		if err != nil {
			return 0, err
		}
		passes += bits.OnesCount64(passed)
		for lane := range block.EachLane(passed) {
			values := b.Values(nil, lane)
			if seen[codeOf(p.problem, values)]++; truth.measures[codeOf(p.problem, values)] == 0 {
				return 0, fmt.Errorf("%v passed, and is no solution", values)
			}
		}
	}
	rate = truth.total / math.Exp(p.LogMass())
	if atMost, atLeast := stat.LogBinomialTails(int64(passes), blocks*block.Lanes, min(rate, 1-1e-12)); min(atMost, atLeast) < math.Log(alarm) {
		return 0, fmt.Errorf("%v of %v trials passed, want a share of %v", passes, blocks*block.Lanes, rate)
	}
	var chi, cells, observed, expected float64
	for _, code := range slices.Sorted(maps.Keys(truth.measures)) { // cells are pooled until the far tail is close to chi-square's
		if observed, expected = observed+seen[code], expected+float64(passes)*truth.measures[code]/truth.total; expected >= 50 {
			chi, cells = chi+(observed-expected)*(observed-expected)/expected, cells+1
			observed, expected = 0, 0
		}
	}
	if cells > 0 && stat.ChiSquareTail(chi, cells) < alarm {
		return 0, fmt.Errorf("chi-square is %.1f on %v cells", chi, cells)
	}
	return rate, nil
}

func (truth *truth) checkBrackets(ctx context.Context, p *Proposal, q engine.Question) error {
	if b := p.LogBracket(); !(b.Low <= math.Log(truth.total) && math.Log(truth.total) <= b.High) {
		return fmt.Errorf("the bracket %v misses %v", b, math.Log(truth.total))
	} else if q != engine.ForMarginals {
		return nil
	}
	brackets, err := p.MarginalBrackets(ctx)
	for v, own := range brackets {
		if role := p.problem.Role(int32(v)); (own == nil) != (role == csp.Hidden || role == csp.Helper) {
			return fmt.Errorf("variable %d has the brackets %v", v, own)
		}
		for value, b := range own {
			want := min(truth.marginals[v][value]/truth.total, 1)
			if !(b.Low <= want && want <= b.High && b.Low <= b.Value && b.Value <= b.High) || (want == 0) != (b.High == 0) || (want == 0) != (b.Value == 0) {
				return fmt.Errorf("value %d of variable %d has the bracket %v, want %v", value, v, b, want)
			}
		}
	}
	return err
}

func TestAgainstBruteForce(t *testing.T) {
	ran := map[string]int{}
	note := func(path string, happened bool) {
		if ran[path] += 0; happened {
			ran[path]++
		}
	}
	for seed := range uint64(*cases) {
		p, rng := randomProblem(seed), rand.New(rand.NewPCG(seed, 9))
		truth, q := bruteForce(p), []engine.Question{engine.ForSamples, engine.ForMarginals, engine.ForCount}[rng.IntN(5)/2]
		s := newSearch(t.Context(), p, q, 1, tiny(1+rng.IntN(5)/2, float64(rng.IntN(4)), preprocess.All*preprocess.Steps(rng.IntN(2))))
		find := func() (*Proposal, error) { return s.carve(rng.IntN(4), rng.IntN(2), rng) }
		if s.rounds = rng.IntN(8); seed%5 < 2 {
			find = s.find
		}
		found, err := find()
		if none := errors.Is(err, engine.ErrNoSolution); none && truth.total == 0 {
			continue
		} else if err == nil {
			err = truth.checkBrackets(t.Context(), found, q)
		}
		rate := 1.0
		if err == nil && q != engine.ForCount {
			rate, err = truth.checkTrials(t.Context(), found)
		}
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		open := slices.ContainsFunc(found.regions, func(r *region) bool { return r.closed == nil })
		closed := slices.ContainsFunc(found.regions, func(r *region) bool { return r.closed != nil })
		note("a fifth of the trials fail", rate < 0.8)
		note("open and closed regions are drawn from", open && closed && rate < 0.99)
		note("the solver tests hidden variables", open && found.hidden && rate < 0.99)
		note("marginals have wide brackets", open && closed && q == engine.ForMarginals)
	}
	t.Log(ran)
	for path, times := range ran {
		if times < 5 {
			t.Errorf("%s: only %d times", path, times)
		}
	}
}

// TestPlantedBugsAreCaught shows the power of checkTrials.
func TestPlantedBugsAreCaught(t *testing.T) {
	for name, plant := range map[string]func(*Proposal) *Proposal{
		"an open region is never picked": func(p *Proposal) *Proposal {
			largest := slices.IndexFunc(p.regions, func(r *region) bool { return r.closed == nil })
			return newProposal(p.formula, slices.Delete(slices.Clone(p.regions), largest, largest+1), p.relaxed)
		},
		"a trial from an open region is not tested": func(p *Proposal) *Proposal {
			for _, r := range p.regions {
				if r.closed == nil {
					p.relaxationOf(t.Context(), r)
				}
			}
			p.Clauses.Clear()
			return p
		},
	} {
		planted, caught := 0, 0
		for seed := uint64(1); planted < 10; seed++ {
			p := new(csp.Problem)
			addHubs(p, 10, rand.New(rand.NewPCG(seed, 1)))
			found, err := newSearch(t.Context(), p, engine.ForSamples, 1, tiny(1, 0, preprocess.All)).carve(2, 1, rand.New(rand.NewPCG(seed, 2)))
			if err != nil || len(found.regions) < 2 {
				continue
			}
			truth := bruteForce(p)
			if rate, err := truth.checkTrials(t.Context(), found); err != nil {
				t.Fatal(err)
			} else if rate > 0.8 {
				continue
			}
			planted++
			if _, err := truth.checkTrials(t.Context(), plant(found)); err != nil {
				caught++
			}
		}
		if caught < planted {
			t.Errorf("%s: caught in %d of %d problems", name, caught, planted)
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	p := new(csp.Problem)
	p.AddBooleans(24)
	for rng := rand.New(rand.NewPCG(1, 2)); p.NumConstraints() < 50; {
		vars := rng.Perm(24)
		p.AddClause([]csp.Lit{csp.Pos(int32(vars[0])), csp.Pos(int32(vars[1])), csp.Neg(int32(vars[2]))})
	}
	var first []uint64
	for threads := 1; threads <= 4; threads += 3 {
		found, err := newSearch(t.Context(), p, engine.ForSamples, threads, tiny(2, 10, 0)).find()
		must(err)
		b := block.New(block.LayoutOf(p))
		passed, err := found.NewTrials().Draw(t.Context(), b, coin.NewSeed(1))
		must(err)
		if drawn := append(b.Planes, passed, math.Float64bits(found.LogMass())); first == nil {
			first = drawn
		} else if !slices.Equal(first, drawn) || len(found.regions) < 4 {
			t.Errorf("with %d regions, the trials are %x and %x", len(found.regions), first, drawn)
		}
	}
}

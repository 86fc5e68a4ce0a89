package reject

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/reject/deal"
	"github.com/evenly/evenly/internal/engine/reject/sieve"
	"github.com/evenly/evenly/internal/engine/reject/tilt"
	"github.com/evenly/evenly/internal/meter"
)

// sifted is a proposal for the whole problem, made of one for some of its constraints by testing the others.
type sifted struct {
	// source may have tilted weights, and may leave the pivots undrawn.
	source Proposal
	// early needs no pivot and no reservoir, and late does.
	early, late *sieve.Sieve
	pivots      []pivot
	reservoir   *reservoir
	leans       []tilt.Lean
	// logFactor is what the tilt and the pivots add to the logarithm of the source's mass.
	logFactor float64
}

func (s *sifted) LogMass(ctx context.Context, request engine.Request) (engine.Estimate, error) {
	mass, err := s.source.LogMass(ctx, request)
	return mass.Plus(known(s.logFactor)), err
}

func (s *sifted) NewTrials() Trials {
	return &siftedTrials{sifted: s, drawn: s.source.NewTrials(), first: s.early.NewTester(), second: s.late.NewTester()}
}

type siftedTrials struct {
	*sifted
	drawn         Trials
	first, second *sieve.Tester
	steps         int64
}

func (t *siftedTrials) Steps() int64 {
	return t.steps + t.drawn.Steps() + t.first.Steps + t.second.Steps
}

func (t *siftedTrials) Draw(ctx context.Context, b *block.Block, seed coin.Seed) (_ uint64, err error) {
	defer abort.Recover(&err)
	alive, err := t.drawn.Draw(ctx, b, seed.Child(0))
	if err != nil {
		return 0, err
	}
	return t.second.Pass(b, t.finish(b, seed, t.first.Pass(b, alive&b.Wanted))), nil
}

// finish computes the pivots, and keeps each trial with the chance that they and the tilt call for.
func (t *siftedTrials) finish(b *block.Block, seed coin.Seed, alive uint64) uint64 {
	if alive == 0 || len(t.pivots)+len(t.leans) == 0 && t.reservoir == nil {
		return alive
	}
	rng := seed.Child(1).Stream()
	for lane := range block.EachLane(alive) {
		if !t.keeps(b, lane, &rng) {
			alive &^= 1 << lane
		}
	}
	return alive
}

func (t *siftedTrials) keeps(b *block.Block, lane int, rng *coin.Stream) bool {
	chance, point := 1.0, rng.Float64()
	if r := t.reservoir; r != nil {
		t.steps += int64(len(r.others) / 2)
		needed := r.total - sumOf(b, lane, r.others)
		if chance = r.Keep(needed); chance <= point {
			return false
		}
		r.Fill(b, lane, needed, rng)
	}
	for i := range t.pivots {
		t.steps += int64(4 + len(t.pivots[i].others)/2)
		if chance *= t.pivots[i].set(b, lane); chance <= point {
			return false
		}
	}
	for _, lean := range t.leans {
		t.steps += int64(6 + len(lean.Terms)/2)
		// A factor is above 1 only if its sum is out of bounds, and then a test fails anyway.
		if chance *= math.Exp(-lean.Theta * float64(sumOf(b, lane, lean.Terms)-lean.Anchor)); chance <= point {
			return false
		}
	}
	return true
}

// survey is the share of trials that each stage and each constraint lets through on its own.
type survey struct {
	early, late   sieve.Survey
	trials, drawn int
	reached, kept int
}

// survey is Draw with every test run on as many lanes as can be.
func (t *siftedTrials) survey(ctx context.Context, b *block.Block, seed coin.Seed, s *survey) (_ uint64, err error) {
	defer abort.Recover(&err)
	alive, err := t.drawn.Draw(ctx, b, seed.Child(0))
	if err != nil {
		return 0, err
	}
	s.trials, s.drawn = s.trials+block.Lanes, s.drawn+bits.OnesCount64(alive)
	alive = t.first.Survey(b, alive, &s.early)
	s.reached += bits.OnesCount64(alive)
	alive = t.finish(b, seed, alive)
	s.kept += bits.OnesCount64(alive)
	return t.second.Survey(b, alive, &s.late), nil
}

// dealt is a dealer as a source.
type dealt struct{ *deal.Dealer }

func (d dealt) LogMass(context.Context, engine.Request) (engine.Estimate, error) {
	return known(d.Dealer.LogMass()), nil
}

func (d dealt) NewTrials() Trials { return &dealtTrials{hand: d.NewHand()} }

type dealtTrials struct {
	hand *deal.Hand
	rng  coin.Stream
}

func (t *dealtTrials) Steps() int64 { return t.hand.Steps }

func (t *dealtTrials) Draw(_ context.Context, b *block.Block, seed coin.Seed) (uint64, error) {
	const overhead = 30
	t.rng, t.hand.Steps = seed.Stream(), t.hand.Steps+overhead
	return t.hand.Draw(b, &t.rng, b.Wanted), nil
}

// planned is a relaxation, drawn by the other engines, as a source.
type planned struct {
	engine.Relaxed
	price float64
}

func (p planned) LogMass(ctx context.Context, request engine.Request) (engine.Estimate, error) {
	return p.LogProbability(ctx, request)
}

func (p planned) NewTrials() Trials { return &plannedTrials{worker: p.NewWorker(), price: p.price} }

type plannedTrials struct {
	worker       engine.Worker
	price, steps float64
}

func (t *plannedTrials) Steps() int64 { return int64(t.steps) }

func (t *plannedTrials) Draw(ctx context.Context, b *block.Block, seed coin.Seed) (uint64, error) {
	t.steps += t.price * float64(bits.OnesCount64(b.Wanted))
	return b.Wanted, t.worker.Fill(ctx, b, seed)
}

// sieves shares the constraints to test between those that need none of some variables, which are set later, and the others.
// What a total demands of the rest of its variables, whatever those turn out to be, is tested early too.
func (s *study) sieves(tested func(c int32) bool, later []bool, m *meter.Meter) (early, late *sieve.Sieve) {
	var first, second []int32
	some := slices.Contains(later, true)
	for _, c := range s.constraints(tested) {
		if some && touches(s.Problem.Scope(c), later) {
			second = append(second, c)
		} else {
			first = append(first, c)
		}
	}
	var widened []sieve.Total
	for _, total := range s.totals {
		if !some || !touches(s.Problem.Scope(total.Constraint), later) {
			continue
		}
		terms := total.Terms
		total.Terms = nil
		for _, term := range terms {
			if low, high := deal.Extremes(s.Problem, term); later[term.Var] {
				total.Least, total.Most = total.Least-high, total.Most-low
			} else {
				total.Terms = append(total.Terms, term)
			}
		}
		if len(total.Terms) > 0 {
			widened = append(widened, total)
		}
	}
	return sieve.New(s.Problem, first, widened, m), sieve.New(s.Problem, second, nil, m)
}

package recursive

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/enginetest"
	"github.com/evenly/evenly/internal/generate"
	"github.com/evenly/evenly/internal/lemma"
)

func TestSuite(t *testing.T) {
	enginetest.Run(t, enginetest.Engine{
		Prepare: func(ctx context.Context, p *csp.Problem) (engine.Sampler, error) {
			return New(ctx, link(t, p), Options{})
		},
		Takes: enginetest.Sparse, Local: true, Effort: 0.3,
	})
}

func TestSuiteByRejectionAlone(t *testing.T) {
	enginetest.RunSmall(t, enginetest.Engine{
		Prepare: func(ctx context.Context, p *csp.Problem) (engine.Sampler, error) {
			s, err := classify(link(t, p), 0)
			if err != nil {
				return nil, err
			}
			s, _, err = s.allFrozen(ctx)
			return s, err
		},
		Takes: enginetest.Sparse, Local: true, Effort: 0.2,
	})
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func link(t testing.TB, p *csp.Problem) *csp.Network {
	t.Helper()
	network, err := csp.Link(t.Context(), p)
	check(t, err)
	return network
}

func prepare(t testing.TB, p *csp.Problem, options Options) *Sampler {
	t.Helper()
	s, err := New(t.Context(), link(t, p), options)
	check(t, err)
	return s
}

// withCap prepares a sampler with one cap for all shapes, and no pilot. It recurses however small the zones.
func withCap(t testing.TB, p *csp.Problem, limit float64) *Sampler {
	t.Helper()
	s, err := classify(link(t, p), 0)
	check(t, err)
	s.mostOverflow = math.Inf(1)
	s, err = s.withCaps(t.Context(), slices.Repeat([]float64{limit}, len(s.kinds)))
	check(t, err)
	return s
}

// draw returns a worker that has drawn these lanes of a block.
func draw(t testing.TB, s *Sampler, lanes uint64) (*worker, *block.Block) {
	t.Helper()
	w, b := s.newWorker(), block.New(block.LayoutOf(s.network.Problem))
	b.Wanted = lanes
	check(t, w.Fill(t.Context(), b, coin.NewSeed(1)))
	return w, b
}

// oneWorker hands out the same worker, so that a test can see which paths its draws took.
type oneWorker struct{ *worker }

func (o oneWorker) NewWorker() engine.Worker { return o.worker }

func regular(vars, width, degree int) *csp.Problem {
	return generate.Must(generate.Regular{Vars: vars, Width: width, Degree: degree})
}

// fewer scales a number of draws down for -short.
func fewer(draws int) int {
	if testing.Short() {
		return draws / 20
	}
	return draws
}

func TestThePilotsCapsEnterTheRecursion(t *testing.T) {
	for _, spec := range []generate.Regular{
		{Vars: 1200, Width: 10, Degree: 2}, {Vars: 1200, Width: 12, Degree: 3}, {Vars: 6000, Width: 40, Degree: 2, AtLeast: 7},
	} {
		s := prepare(t, generate.Must(spec), Options{})
		w, _ := draw(t, s, math.MaxUint64)
		if got := w.entered; got.nested == 0 || got.computedLeaves == 0 || got.components == 0 || !s.Exact() {
			t.Errorf("%+v took the paths %+v", spec, got)
		}
	}
}

func TestWholeSamplesThroughTheFactory(t *testing.T) {
	p := regular(10, 6, 2)
	s := withCap(t, p, 1.0/16)
	s.leafSteps = 0
	w := s.newWorker()
	enginetest.Law(t, p, oneWorker{w}, fewer(4000))
	if w.entered.factoryLeaves < int64(fewer(600)) {
		t.Errorf("the draws took the paths %+v", w.entered)
	}
}

func TestPaperConstants(t *testing.T) {
	p := regular(500, 50, 2)
	s := prepare(t, p, Options{PaperConstants: true})
	if excess := lemma.Measure(s.network).Excess(); excess > 1 {
		t.Fatalf("the problem misses the paper's condition by a factor of %v", excess)
	}
	// Worked out apart from the code, for q = 2, k = 50 and Δ = 11.
	want := paperConstants{alpha: 3.10687e-7, eta: 1.85800e-5, zeta: 2.09022e-5}
	if got := *s.paper; max(math.Abs(got.alpha/want.alpha-1), math.Abs(got.eta/want.eta-1), math.Abs(got.zeta/want.zeta-1)) > 1e-4 {
		t.Errorf("the constants are %+v, want %+v", got, want)
	}
	w := s.newWorker()
	for seed := range uint64(16) {
		check(t, w.Fill(t.Context(), block.New(block.LayoutOf(p)), coin.NewSeed(seed)))
	}
	if w.entered.overflows == 0 || w.entered.computedLeaves != w.entered.overflows {
		t.Errorf("the draws took the paths %+v, but the paper's overflows all end at a leaf", w.entered)
	}
}

func TestRefusalsNameAConstraintAndTheReason(t *testing.T) {
	parity := regular(100, 10, 2)
	parity.AddParity([]csp.Lit{csp.Pos(0), csp.Pos(1), csp.Pos(2)})
	for name, c := range map[string]struct {
		problem *csp.Problem
		options Options
		reason  error
		from    int32 // the first constraint that may be named
	}{
		"dense":     {regular(200, 3, 12), Options{}, ErrNoCertificate, 0},
		"parity":    {parity, Options{}, rules.ErrNoOdds, 20},
		"paper":     {regular(100, 10, 2), Options{PaperConstants: true}, ErrHeavy, 0},
		"hard core": {generate.Must(generate.HardCore{Blocks: 1000}), Options{}, engine.ErrRunaway, 0},
		"hard core behind an easy region": {
			join(regular(20_000, 10, 2), generate.Must(generate.HardCore{Blocks: 1000})), Options{}, engine.ErrRunaway, 4000,
		},
	} {
		if testing.Short() && errors.Is(c.reason, engine.ErrRunaway) {
			continue
		}
		_, err := New(t.Context(), link(t, c.problem), c.options)
		if refusal, ok := errors.AsType[*Refusal](err); !ok || !errors.Is(err, c.reason) || refusal.Constraint < c.from {
			t.Errorf("%s: got %v, want a constraint from %d on and %q", name, err, c.from+1, c.reason)
		}
	}
}

// join adds the second problem's Boolean variables and constraints to the first.
func join(first, second *csp.Problem) *csp.Problem {
	offset := csp.Pos(first.AddBooleans(second.NumVars()))
	for c := range int32(second.NumConstraints()) {
		scope := slices.Clone(second.Scope(c))
		for i := range scope {
			scope[i] += offset
		}
		first.Add(second.Rule(c), scope)
	}
	return first
}

func TestARunawayEndsInAnError(t *testing.T) {
	p := generate.Must(generate.HardCore{Blocks: 1000})
	s, b := withCap(t, p, 1.0/128), block.New(block.LayoutOf(p))
	shallow := s.newWorker()
	shallow.maxDepth = 10
	if err := shallow.Fill(t.Context(), b, coin.NewSeed(1)); !errors.Is(err, engine.ErrRunaway) {
		t.Errorf("past the greatest depth, got %v", err)
	}
	if err := s.newWorker().Fill(&cancelledLater{t.Context(), 20}, b, coin.NewSeed(1)); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancellation, got %v", err)
	}
}

// cancelledLater is cancelled once it has been asked a number of times.
type cancelledLater struct {
	context.Context
	left int
}

func (c *cancelledLater) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func (*cancelledLater) Value(any) any { return nil }

func TestDrawsDoNotAllocate(t *testing.T) {
	s := withCap(t, regular(200, 10, 2), 1.0/32)
	s.leafSteps = 40
	w, b := draw(t, s, math.MaxUint64)
	if allocations := testing.AllocsPerRun(1, func() { check(t, w.Fill(t.Context(), b, coin.NewSeed(1))) }); allocations > 0 {
		t.Errorf("a block takes %v allocations", allocations)
	}
	if w.entered.factoryLeaves == 0 || w.entered.computedLeaves == 0 {
		t.Errorf("the draws took the paths %+v", w.entered)
	}
}

func TestStepsDoNotGrowWithTheProblem(t *testing.T) {
	var whole, local []float64
	for _, vars := range []int{1200, 24_000} {
		w, _ := draw(t, withCap(t, regular(vars, 12, 3), 1.0/128), 1<<(48_000/vars)-1)
		whole, w.steps = append(whole, float64(w.steps)), 0
		rng := coin.NewStream(1)
		for range 20_000 {
			check(t, w.DrawLocal(t.Context(), []int32{int32(rng.IntN(vars))}, rng, []int32{0}))
		}
		local = append(local, float64(w.steps))
	}
	if whole[1] > 1.5*whole[0] || local[1] > 1.5*local[0] {
		t.Errorf("with 20 times the variables, as many draws of a variable take %v steps, and local ones %v", whole, local)
	}
}

package repair

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/enginetest"
	"github.com/evenly/evenly/internal/generate"
	"github.com/evenly/evenly/internal/lemma"
	"github.com/evenly/evenly/internal/stat"
)

func link(t testing.TB, p *csp.Problem) *csp.Network {
	t.Helper()
	n, err := csp.Link(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func prepare(t testing.TB, p *csp.Problem) *Sampler {
	t.Helper()
	s, err := New(t.Context(), link(t, p))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestExactness(t *testing.T) {
	enginetest.Run(t, enginetest.Engine{
		Takes: enginetest.Certified, Local: true,
		Prepare: func(ctx context.Context, p *csp.Problem) (engine.Sampler, error) {
			n, err := csp.Link(ctx, p)
			if err != nil {
				return nil, err
			}
			return New(ctx, n)
		},
	})
}

// untuned uses neither the shortcuts nor the tuned tests.
func untuned(s *Sampler) *Sampler {
	shapes := slices.Clone(s.shapes)
	for i := range shapes {
		shapes[i].kind, shapes[i].trueHelps, shapes[i].diagram, shapes[i].onePin = anyRule, 0, nil, [2]float64{1, 1}
	}
	plain := newSampler(s.network, shapes)
	plain.certificate, plain.worstEnvelope = s.certificate, 1
	return plain
}

func TestTunedPathsChangeNoSample(t *testing.T) {
	for _, spec := range []generate.Spec{
		generate.Regular{Vars: 24_000, Width: 8, Degree: 6},
		generate.Regular{Vars: 200, Width: 10, Degree: 12},
		generate.Uniform{Vars: 3000, Width: 9, Clauses: 1500},
		generate.Regular{Vars: 4000, Width: 21, Degree: 4, AtLeast: 5},
		generate.Regular{Vars: 1000, Width: 20, Degree: 8, AtLeast: 4},
		generate.Windows{Vars: 3000, Width: 7, Cyclic: true},
		generate.Hypergraph{Vertices: 900, Width: 3, Degree: 4, Colors: 7},
		generate.Hypergraph{Vertices: 1500, Width: 5, Degree: 4, Colors: 4},
	} {
		p := generate.Must(spec)
		s, seed := prepare(t, p), coin.NewSeed(1)
		tuned, plain := block.New(block.LayoutOf(p)), block.New(block.LayoutOf(p))
		if err := s.NewWorker().Fill(t.Context(), tuned, seed); err != nil {
			t.Fatal(err)
		}
		w := untuned(s).newWorker()
		w.ctx = t.Context()
		plain.DrawProduct(&p.Variables, seed.Child(0))
		w.attach(plain)
		w.makeRooms()
		for lane := range block.Lanes {
			w.enterLane(lane)
			stream := seed.Child(1 + uint64(lane)).Stream()
			for w.rng, w.frontier = &stream, 0; int(w.frontier) < p.NumConstraints(); w.frontier++ {
				w.tested = w.frontier + 1
				w.suspect.add(w.frontier)
				w.imposeLight(w.frontier)
			}
		}
		seer, seeds := s.newWorker(), []coin.Seed{coin.NewSeed(5), coin.NewSeed(6), seed}
		clear(tuned.Planes)
		err := errors.Join(seer.Foresee(t.Context(), seeds), seer.Fill(t.Context(), tuned, seeds[0]), seer.Fill(t.Context(), tuned, seed))
		if err != nil || !slices.Equal(tuned.Planes, plain.Planes) || (s.harmless == 1 && s.oneWindow()) != (seer.rooms != &seer.ownRooms) {
			t.Errorf("%+v: a foreseen block differs, or was not foreseen, with error %v", spec, err)
		}
		lone := block.New(block.LayoutOf(p))
		lone.Wanted = 1 << 37
		if err := s.NewWorker().Fill(t.Context(), lone, seed); err != nil || !slices.Equal(lone.Values(nil, 37), plain.Values(nil, 37)) {
			t.Errorf("%+v: a lone sample differs, with error %v", spec, err)
		}
		if !slices.Equal(tuned.Planes, plain.Planes) {
			t.Errorf("%+v: the samples differ", spec)
		}
		for lane := range block.Lanes {
			x := tuned.Values(nil, lane)
			for c := range int32(p.NumConstraints()) {
				if !p.Satisfies(c, x) {
					t.Fatalf("%+v: lane %d fails constraint %d", spec, lane, c)
				}
			}
		}
	}
}

func TestShortcutsChangeNoLocalDraw(t *testing.T) {
	for _, spec := range []generate.Spec{
		generate.Regular{Vars: 200, Width: 8, Degree: 6},
		generate.Regular{Vars: 200, Width: 20, Degree: 8, AtLeast: 4},
		generate.Hypergraph{Vertices: 90, Width: 3, Degree: 4, Colors: 7},
	} {
		s := prepare(t, generate.Must(spec))
		var draws [2][]int32
		for i, w := range []*worker{s.newWorker(), untuned(s).newWorker()} {
			rng, values := coin.NewStream(1), make([]int32, 3)
			for round := range int32(20_000) {
				v := round % 80
				allowed, err := w.Allows(t.Context(), v, round/80%2, rng)
				if err := errors.Join(err, w.DrawLocal(t.Context(), []int32{v, v + 1, v + 2}, rng, values)); err != nil {
					t.Fatal(err)
				}
				draws[i] = append(append(draws[i], values...), int32(one(allowed)))
			}
		}
		if !slices.Equal(draws[0], draws[1]) {
			t.Errorf("%+v: the draws differ", spec)
		}
	}
}

func TestSlicedTestsAgreeWithTheRules(t *testing.T) {
	rng := coin.NewStream(2)
	for round := range 60 {
		p, width, size := new(csp.Problem), 1+rng.IntN(40), 2+round%2
		p.AddVar(csp.Range(0, size))
		var scope []csp.Lit
		var terms []csp.Term
		for range width {
			scope = append(scope, csp.Pos(p.AddBooleans(1))|csp.Lit(rng.IntN(2)))
			terms = append(terms, csp.Term{Var: p.AddVar(csp.Range(0, size)), Scores: []int64{0, 2, 1}[:size]})
		}
		for range 16 {
			low := rng.IntN(width+3) - 1
			p.Add(kinds.Count{Min: int32(low), Max: kinds.Unbounded}, scope)
			p.Add(kinds.Count{Min: int32(low), Max: int32(max(low, 0) + rng.IntN(width))}, scope)
			if err := p.AddSum(terms, int64(width-1), int64(width+2)); err != nil {
				t.Fatal(err)
			}
		}
		n := link(t, p)
		s := newSampler(n, newShapes(n, make([]float64, len(n.Shapes))))
		w, b := s.newWorker(), block.New(block.LayoutOf(p))
		b.DrawProduct(&p.Variables, coin.NewSeed(rng.Uint64()))
		for lane := 0; lane < block.Lanes; lane += 9 {
			x := b.Values(nil, lane)
			for _, b.Wanted = range []uint64{1 << lane, ^uint64(0)} {
				w.attach(b)
				for c := range int32(p.NumConstraints()) {
					failing, roomy := w.test(c, b.Wanted)
					if want := p.Satisfies(c, x); failing>>lane&1 == 0 != want {
						t.Fatalf("%+v on %v should give %v", p.Rule(c), x, want)
					}
					if roomy>>lane&1 == 1 && !survivesAnyFlip(p, c, x) {
						t.Fatalf("%+v on %v has no room to spare", p.Rule(c), x)
					}
				}
			}
		}
	}
}

func survivesAnyFlip(p *csp.Problem, c int32, x []int32) bool {
	return p.Satisfies(c, x) && !slices.ContainsFunc(p.Scope(c), func(lit csp.Lit) bool {
		flipped := slices.Clone(x)
		flipped[lit.Var()] ^= 1
		return !p.Satisfies(c, flipped)
	})
}

func TestFillDoesNotAllocate(t *testing.T) {
	p := generate.Must(generate.Regular{Vars: 2000, Width: 8, Degree: 6})
	w, b := prepare(t, p).NewWorker(), block.New(block.LayoutOf(p))
	if allocations := testing.AllocsPerRun(3, func() { _ = w.Fill(t.Context(), b, coin.NewSeed(1)) }); allocations > 0 {
		t.Errorf("%v allocations for a block", allocations)
	}
}

// beside adds other's variables and constraints to p, and returns the number of its first constraint.
func beside(p, other *csp.Problem) (firstConstraint int32) {
	firstConstraint, firstVar := int32(p.NumConstraints()), p.AddBooleans(other.NumVars())
	for c := range int32(other.NumConstraints()) {
		scope := slices.Clone(other.Scope(c))
		for i := range scope {
			scope[i] += csp.Pos(firstVar)
		}
		p.Add(other.Rule(c), scope)
	}
	return firstConstraint
}

func TestRefusesOnlyTheHardPart(t *testing.T) {
	parity := new(csp.Problem)
	parity.AddBooleans(3)
	parity.AddParity([]csp.Lit{0, 2, 4})
	for reason, hard := range map[error]*csp.Problem{
		engine.ErrRunaway: generate.Must(generate.HardCore{Blocks: 100}),
		ErrNoCertificate:  generate.Must(generate.Uniform{Vars: 100, Width: 3, Clauses: 300}),
		rules.ErrNoOdds:   parity,
	} {
		p, easy := new(csp.Problem), generate.Must(generate.Regular{Vars: 20_000, Width: 10, Degree: 10})
		beside(p, easy)
		first := beside(p, hard)
		end := beside(p, easy)
		var refusal *engine.Refusal
		if _, err := New(t.Context(), link(t, p)); !errors.As(err, &refusal) || !errors.Is(err, reason) {
			t.Fatalf("error %v, want %v", err, reason)
		}
		if c := refusal.Parts[0].Constraint; len(refusal.Parts) != 1 || c < first || c >= end {
			t.Errorf("%v: refused %v, want one of constraints %d to %d", reason, refusal.Parts, first, end-1)
		}
	}
}

func TestRunawayEndsInAnError(t *testing.T) {
	p := generate.Must(generate.HardCore{Blocks: 500})
	s, err := certified(t.Context(), link(t, p))
	if err != nil {
		t.Fatal(err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if err := s.NewWorker().Fill(cancelled, block.New(block.LayoutOf(p)), coin.NewSeed(1)); !errors.Is(err, context.Canceled) {
		t.Errorf("when cancelled: %v", err)
	}
	w := s.newWorker()
	w.depth = maxDepth - 5
	if err := w.Fill(t.Context(), block.New(block.LayoutOf(p)), coin.NewSeed(1)); !errors.Is(err, engine.ErrRunaway) {
		t.Errorf("when too deep: %v", err)
	}
}

func TestAllowsWeighsValues(t *testing.T) {
	p := generate.Must(generate.Windows{Vars: 13, Width: 7, Cyclic: true})
	w, rng := prepare(t, p).newWorker(), coin.NewStream(1)
	const trials = 200_000
	var heads [2]int64
	for i := range int32(2 * trials) {
		if allowed, err := w.Allows(t.Context(), 0, i%2, rng); err != nil {
			t.Fatal(err)
		} else if allowed {
			heads[i%2]++
		}
	}
	// A true value satisfies all of its constraints, so its coin is always heads.
	marginal := enginetest.Enumerate(p).Marginal(0)
	if got, want := stat.ClopperPearson(heads[0], trials, 1e-5), marginal[0]/marginal[1]; heads[1] != trials || want < got.Low || want > got.High {
		t.Errorf("heads %v of %d, want shares %v and 1", heads, trials, want)
	}
}

func TestALoneConstraintIsJudgedWithoutItsOdds(t *testing.T) {
	for least, quick := range map[int64]bool{3100: true, 4300: false} {
		p := new(csp.Problem)
		var terms []csp.Term
		for v := range int64(100) {
			terms = append(terms, csp.Term{Var: p.AddBooleans(1), Scores: []int64{0, 10 + v}})
		}
		if err := p.AddSum(terms, least, math.MaxInt64); err != nil {
			t.Fatal(err)
		}
		n := link(t, p)
		n.Shapes[0].Odds = nil // asking them would panic
		s := newSampler(n, newShapes(n, lemma.OnePinCaps(n)))
		s.certificate, _ = lemma.Certify(t.Context(), n, lemma.OnePinCaps(n))
		if err := s.pilot(t.Context()); quick != (err == nil) || !quick && !errors.Is(err, engine.ErrRunaway) {
			t.Errorf("at least %d: error %v", least, err)
		}
	}
}

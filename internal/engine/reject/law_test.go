package reject

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/bignum"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/csptest"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/enginetest"
	"github.com/evenly/evenly/internal/engine/exact"
	"github.com/evenly/evenly/internal/engine/reject/sieve"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/simplify"
	"github.com/evenly/evenly/internal/stat"
)

// alarm is the p-value below which a proposal is wrong. Some thousands of tests share it.
const alarm = 1e-8

// compiled is the exact engine as a relaxation.
type compiled struct {
	*exact.Compiled
	logMeasure float64
}

func (c compiled) LogProbability(context.Context, engine.Request) (engine.Estimate, error) {
	return known(c.logMeasure), nil
}

func compile(ctx context.Context, p *csp.Problem) (engine.Relaxed, error) {
	c, err := exact.Compile(ctx, p, exact.Options{})
	if err != nil {
		return nil, err
	} else if c.Count().Sign() == 0 {
		return nil, engine.ErrNoSolution
	}
	var count, all bignum.Product
	count.Times(c.Count(), 1)
	for v := range int32(p.NumVars()) {
		if p.Role(v) != csp.Hidden {
			all.Times(p.Domain(v).Total(), 1)
		}
	}
	return compiled{c, count.Log() - all.Log()}, nil
}

func offerOf(ctx context.Context, p *csp.Problem) engine.Offer {
	relax := func(p *csp.Problem, _ *meter.Meter) (engine.Relaxed, error) { return compile(ctx, p) }
	return engine.Offer{Problem: p, Meter: meter.New(ctx, 0, 0), News: new(engine.News), Relax: relax}
}

// proposalsOf builds every candidate that has something to offer, by its name and number.
func proposalsOf(t *testing.T, p *csp.Problem, from ...proposer) map[string]Proposal {
	t.Helper()
	s, built := newStudy(t.Context(), offerOf(t.Context(), p)), map[string]Proposal{}
	for _, propose := range from {
		for i, c := range propose(s) {
			proposal, err := c.build(s.Meter)
			if err != nil && !errors.Is(err, engine.ErrNoSolution) && !errors.Is(err, errUnfit) {
				t.Fatalf("%s: %v", c.name, err)
			} else if proposal != nil {
				built[fmt.Sprint(c.name, " ", i)] = proposal
			}
		}
	}
	return built
}

// truth is the product measure of each assignment to the shown variables that extends to a solution.
type truth struct {
	problem *csp.Problem
	measure map[int]float64
}

func (u truth) code(value func(v int32) int32) (code int) {
	for v := range int32(u.problem.NumVars()) {
		if u.problem.Role(v) != csp.Hidden {
			code = code*u.problem.Domain(v).Size() + int(value(v))
		}
	}
	return code
}

func enumerate(p *csp.Problem) truth {
	u := truth{p, map[int]float64{}}
	for x := range csptest.All(p) {
		measure := 1.0
		for v, value := range x {
			if prob := p.Domain(int32(v)).Prob[value]; p.Role(int32(v)) != csp.Hidden || prob == 0 {
				measure *= prob
			}
		}
		if measure > 0 {
			if _, violated := p.FirstViolated(x); !violated {
				u.measure[u.code(func(v int32) int32 { return x[v] })] = measure
			}
		}
	}
	return u
}

// fit tests that each solution comes out of a trial with probability P(x)/M, and so tests the mass too. It is 0 if anything else does.
func (u truth) fit(t *testing.T, proposal Proposal, blocks int) (p float64, passes int) {
	t.Helper()
	mass, err := proposal.LogMass(t.Context(), engine.Request{})
	if err != nil {
		t.Fatal(err)
	}
	trials, b, seen := proposal.NewTrials(), block.New(block.LayoutOf(u.problem)), map[int]float64{}
	for i := range uint64(blocks) {
		passed, err := trials.Draw(t.Context(), b, coin.NewSeed(i))
		if err != nil {
			t.Fatal(err)
		}
		for lane := range block.EachLane(passed) {
			code := u.code(func(v int32) int32 { return b.Get(v, lane) })
			if seen[code], passes = seen[code]+1, passes+1; u.measure[code] == 0 {
				return 0, passes
			}
		}
	}
	all := float64(blocks * batchOf(trials))
	var chi, cells, observed, expected, acceptance float64
	for _, code := range slices.Sorted(maps.Keys(u.measure)) {
		chance := u.measure[code] * math.Exp(-mass.Value)
		if observed, expected, acceptance = observed+seen[code], expected+all*chance, acceptance+chance; expected >= 30 {
			chi, cells, observed, expected = chi+(observed-expected)*(observed-expected)/expected, cells+1, 0, 0
		}
	}
	if acceptance > 1+1e-9 {
		return 0, passes
	}
	atMost, atLeast := stat.LogBinomialTails(int64(passes), int64(all), min(acceptance, 1-1e-12))
	return min(math.Exp(min(atMost, atLeast)), stat.ChiSquareTail(chi, max(cells, 1))), passes
}

var own = []proposer{(*study).direct, (*study).matrices, (*study).chains, (*study).relaxations}

// traits names the ways in which a proposal draws, so that a test can see that each was tried.
func traits(name string, proposal Proposal) []string {
	s := proposal.(*sifted)
	name = name[:strings.LastIndex(name, " ")]
	found := []string{name}
	if len(s.leans) > 0 {
		found = append(found, name+", leaning")
	}
	if len(s.pivots) > 0 {
		found = append(found, name+", with pivots")
	}
	if s.reservoir != nil {
		found = append(found, name+", with a reservoir")
	}
	if d, ok := s.source.(dealt); ok {
		for _, g := range d.Groups() {
			found = append(found, fmt.Sprintf("%T", g))
		}
	}
	return found
}

func TestEveryProposalHasItsLawAndMass(t *testing.T) {
	tried := map[string]int{}
	for title, m := range smallProblems() {
		u := enumerate(m.Problem)
		for name, proposal := range proposalsOf(t, m.Problem, own...) {
			p, passes := u.fit(t, proposal, enginetest.Scaled(2500))
			if !(p > alarm) {
				t.Errorf("%s, by %s: p = %.2g after %d passes", title, name, p, passes)
			}
			for _, trait := range traits(name, proposal) {
				tried[trait] += passes
			}
		}
	}
	for _, trait := range []string{
		"independent draws, with pivots", "tilted independent draws, leaning", "tilted independent draws, with pivots",
		"a shuffle, with pivots", "a tilted shuffle, leaning", "a tilted shuffle, with pivots", "a shuffle that avoids clashes",
		"a relaxation, leaning", "a relaxation, with a reservoir", "*deal.order", "*deal.chain", "a chain, leaning", "a shuffle of a matrix",
		"*deal.urn", "*deal.table", "deal.pages", "*deal.permutation", "*deal.rows",
	} {
		if tried[trait] < enginetest.Scaled(20_000) {
			t.Errorf("%q had only %d passes", trait, tried[trait])
		}
	}
}

func TestRandomProblems(t *testing.T) {
	tested := 0
	for seed := range uint64(enginetest.Scaled(2500)) {
		m := csptest.New(seed)
		for range 1 + m.IntN(3) {
			m.Add(append(csptest.Kinds(), "sum", "count", "cardinality", "different")[m.IntN(len(csptest.Kinds())+4)])
		}
		if seed%5 == 0 && m.NumVars() > 0 {
			m.SetRole(m.Int32N(int32(m.NumVars())), csp.Hidden)
		}
		simple, err := simplify.Run(t.Context(), m.Problem, nil, 1)
		if err != nil || len(simple.Parts) == 0 {
			continue
		}
		piece, err := simple.Extract(t.Context(), []int32{0})
		must(err)
		u := enumerate(piece.Problem)
		for name, proposal := range proposalsOf(t, piece.Problem, own...) {
			if p, passes := u.fit(t, proposal, 60); !(p > alarm) {
				t.Errorf("seed %d, by %s: p = %.2g after %d passes", seed, name, p, passes)
			}
			tested++
		}
	}
	if tested < enginetest.Scaled(500) {
		t.Errorf("only %d proposals were tested", tested)
	}
}

func TestPlantedBugsAreCaught(t *testing.T) {
	problems := smallProblems()
	for _, c := range []struct {
		bug, problem, proposal string
		plant                  func(s *sifted, p *csp.Problem)
	}{
		{"a tilt with no correction on an inequality", "a chain and a bound", "a relaxation 0", func(s *sifted, _ *csp.Problem) { s.leans = nil }},
		{"a dropped constraint that is never tested", "a chain and a total", "a relaxation 0", func(s *sifted, p *csp.Problem) {
			s.early = sieve.New(p, nil, nil, meter.New(t.Context(), 0, 0))
		}},
		{"a shuffle under unequal weights", "arms with weights", "a shuffle 0", func(s *sifted, _ *csp.Problem) {
			plain := proposalsOf(t, newModel(16, 2).total(span(0, 16, 1), 7, 7).Problem, own...)["a shuffle 0"].(*sifted)
			s.source = withMass{plain.source, s.source}
		}},
		{"a pivot that ignores its weights", "a wide exact sum", "tilted independent draws 2", func(s *sifted, _ *csp.Problem) {
			for i := range s.pivots[0].keep {
				s.pivots[0].keep[i] = 0.7
			}
		}},
	} {
		p := problems[c.problem].Problem
		all := proposalsOf(t, p, own...)
		proposal, found := all[c.proposal].(*sifted)
		if !found {
			t.Fatalf("%s has only %v", c.problem, slices.Collect(maps.Keys(all)))
		}
		c.plant(proposal, p)
		if fit, passes := enumerate(p).fit(t, proposal, 2500); fit > alarm {
			t.Errorf("%s is missed: p = %.2g after %d passes", c.bug, fit, passes)
		}
	}
}

// withMass draws as one proposal, and has another's mass.
type withMass struct {
	Proposal
	other Proposal
}

func (w withMass) LogMass(ctx context.Context, request engine.Request) (engine.Estimate, error) {
	return w.other.LogMass(ctx, request)
}

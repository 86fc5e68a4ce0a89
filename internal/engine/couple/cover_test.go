package couple

import (
	"errors"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/csptest"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/enginetest"
	"github.com/evenly/evenly/internal/meter"
)

// randomProblem has a constraint of one kind, and up to two of any.
func randomProblem(seed uint64) (p *csp.Problem, solutions [][]int32) {
	m, kinds := csptest.New(seed), csptest.Kinds()
	m.Add(kinds[int(seed)%len(kinds)])
	for range m.IntN(3) {
		m.Add(kinds[m.IntN(len(kinds))])
	}
	p, err := m.Spelt()
	must(err)
	domains := csptest.Domains(p)
	for values := range csptest.All(p) {
		if m.Holds(values) && csptest.Probability(domains, csp.NoPins(len(values)), values) > 0 {
			solutions = append(solutions, slices.Clone(values))
		}
	}
	return p, solutions
}

// The run of one solution is a chain whose sets are single values. It must stay a solution, and stay within the full chain's sets.
func TestSetsCoverEveryRun(t *testing.T) {
	for seed := range uint64(enginetest.Scaled(1500)) {
		p, solutions := randomProblem(seed)
		m := meter.New(t.Context(), 0, 0)
		for i := 0; i < len(solutions); i += 1 + len(solutions)/8 {
			coversGeneral(t, newGeneral(p, m), p, solutions[i], seed)
			if sliced := newSliced(p, m); sliced != nil {
				coversSliced(t, sliced, p, solutions[i], seed)
			}
		}
	}
}

func coversGeneral(t *testing.T, m model, p *csp.Problem, start []int32, seed uint64) {
	all, one, values := m.newChain().(*generalChain), m.newChain().(*generalChain), slices.Clone(start)
	all.open()
	for v, value := range start {
		one.set(int32(v)).Add(value)
	}
	for time := range uint64(4) {
		all.sweep(coin.NewSeed(seed).Child(time), time == 0)
		one.sweep(coin.NewSeed(seed).Child(time), time == 0)
		for v := range int32(len(values)) {
			if values[v] = one.set(v).First(); one.set(v).Len() != 1 || !all.set(v).Has(values[v]) {
				t.Fatalf("problem %d, from %v: variable %d has %b, and its set is %b", seed, start, v, one.set(v), all.set(v))
			}
		}
		if _, broken := p.FirstViolated(values); broken {
			t.Fatalf("problem %d: %v is not a solution", seed, values)
		}
	}
}

func coversSliced(t *testing.T, m model, p *csp.Problem, start []int32, seed uint64) {
	all, one, values := m.newChain().(*slicedChain), m.newChain().(*slicedChain), slices.Clone(start)
	all.open()
	for v, value := range start {
		one.can[2*v+1-int(value)] = ^uint64(0)
	}
	for time := range uint64(4) {
		all.sweep(coin.NewSeed(seed).Child(time), time == 0)
		one.sweep(coin.NewSeed(seed).Child(time), time == 0)
		for lit, lanes := range one.can {
			if values[lit/2] = int32(one.can[lit&^1] & 1); lanes&^all.can[lit] != 0 || lanes != ^one.can[lit^1] {
				t.Fatalf("problem %d, from %v: literal %d is true in %x, and may be in %x", seed, start, lit, lanes, all.can[lit])
			}
		}
		if _, broken := p.FirstViolated(values); broken {
			t.Fatalf("problem %d: %v is not a solution", seed, values)
		}
	}
}

func TestSetsCoverACarriedColouring(t *testing.T) {
	p := regular(60, 2, 4).colourings(9)
	for v := int32(0); v < 60; v += 7 {
		weigh(p, v, 1, 0, 1, 1, 1, 1, 1, 1, 1)
	}
	sampler := mustTake(t, p)
	c, alone := sampler.model.newChain().(*colourChain[[1]uint64]), sampler.model.newChain().(*colourChain[[1]uint64])
	c.open()
	for time := uint64(0); c.unsettled(1) > 0; time++ {
		c.sweep(coin.NewSeed(time), time == 0)
	}
	alone.open()
	for time := range uint64(600) {
		c.sweep(coin.NewSeed(1).Child(time), time%12 == 0)
		alone.sweep(coin.NewSeed(1).Child(time), time%12 == 0)
		var values []int32
		for v, colour := range c.carried[:p.NumVars()] {
			if values = append(values, rules.Set(colour[:]).First()); !meet(colour, c.vertices[v].set) {
				t.Fatalf("at time %d vertex %d has %b, and its set is %b", time, v, colour, c.vertices[v].set)
			}
		}
		if _, broken := p.FirstViolated(values); broken || !slices.Equal(c.vertices, alone.vertices) {
			t.Fatalf("at time %d the run is no colouring, or the sets depend on it", time)
		}
	}
}

// Whatever a method makes of a random problem, a merge included, it must draw its law, or know that it has no solution.
func TestRandomProblemsByScopes(t *testing.T) {
	taken, merges := 0, 0
	for seed := range uint64(300) {
		p, solutions := randomProblem(seed)
		m := meter.New(t.Context(), 0, 0)
		offered, knotted := p, merge(p, m)
		if knotted != nil {
			offered = &knotted.Problem
		}
		sampler, err := prepare(offered, m, new(engine.News), newScopes)
		switch {
		case errors.Is(err, engine.ErrNoSolution) && len(solutions) > 0 || sampler != nil && len(solutions) == 0:
			t.Fatalf("problem %d has %d solutions, and the error is %v", seed, len(solutions), err)
		case sampler != nil && knotted != nil:
			merges++
			enginetest.Law(t, p, mergedSampler{sampler, knotted}, enginetest.Scaled(1000))
		case sampler != nil:
			taken++
			enginetest.Law(t, p, sampler, enginetest.Scaled(1000))
		}
	}
	if taken < 50 || merges < 20 {
		t.Errorf("only %d are taken, and %d merged", taken, merges)
	}
}

func TestRandomProblems(t *testing.T) {
	taken, disproved := 0, 0
	for seed := range uint64(150) {
		p, solutions := randomProblem(seed)
		sampler, err := take(t.Context(), p)
		switch {
		case errors.As(err, new(*engine.Refusal)):
		case errors.Is(err, engine.ErrNoSolution) && len(solutions) == 0:
			disproved++
		case err != nil || len(solutions) == 0:
			t.Fatalf("problem %d has %d solutions, and the error is %v", seed, len(solutions), err)
		default:
			taken++
			enginetest.Law(t, p, sampler, enginetest.Scaled(1500))
		}
	}
	if taken < 50 || disproved < 5 {
		t.Errorf("only %d are taken and %d disproved", taken, disproved)
	}
}

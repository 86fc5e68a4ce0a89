package support

import (
	"flag"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/csptest"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/stat"
)

var cases = flag.Int("cases", 250, "the number of random problems of each family to compare with brute force")

// alarm is the chance that a correct proposal fails one comparison.
const alarm = 1e-8

// law is the product measure of each shown assignment that extends to a solution, by its code.
type law []float64

func codeOf(p *csp.Problem, values []int32) (code int) {
	for v, value := range values {
		if p.Role(int32(v)) != csp.Hidden {
			code = code*p.Domain(int32(v)).Size() + int(value)
		}
	}
	return code
}

func bruteForce(p *csp.Problem) (truth law) {
	for values := range csptest.All(p) {
		code := codeOf(p, values)
		truth = append(truth, make(law, max(0, code+1-len(truth)))...)
		if _, fails := p.FirstViolated(values); fails {
			continue
		}
		truth[code] = 1
		for v, value := range values {
			if p.Role(int32(v)) != csp.Hidden {
				truth[code] *= p.Domain(int32(v)).Prob[value]
			}
		}
	}
	return truth
}

// check tests the whole promise: a trial is solution x with probability P(x)/M, and fails otherwise.
func (truth law) check(t *testing.T, p *csp.Problem, trials *Trials, blocks int) error {
	b, seen, passes := block.New(block.LayoutOf(p)), make([]float64, len(truth)), 0.0
	for i := range blocks {
		passed, err := trials.Draw(t.Context(), b, coin.NewSeed(uint64(i)))
		if err != nil {
			return err
		}
		if passes += float64(trials.Passes()); bits.OnesCount64(passed) != min(trials.Passes(), block.Lanes) {
			return fmt.Errorf("%d trials passed, and the lanes are %x", trials.Passes(), passed)
		}
		for lane := range block.EachLane(passed) {
			values := b.Values(nil, lane)
			if code := codeOf(p, values); code >= len(truth) || truth[code] == 0 {
				return fmt.Errorf("%v passed, and is no solution", values)
			} else if trials.Batch() == block.Lanes || lane < block.Lanes/4 { // a batch's first lanes must be like the others
				seen[code]++
			}
		}
	}
	draws, mass := float64(blocks*trials.Batch()), math.Exp(trials.proposal.LogMass())
	var total, rate, chi, cells, observed, expected float64
	for code := range truth {
		total, rate = total+seen[code], rate+truth[code]/mass
	}
	if rate > 1+1e-9 {
		return fmt.Errorf("the mass is below the measure of the solutions, by a factor of %v", rate)
	}
	atMost, atLeast := stat.LogBinomialTails(int64(passes), int64(draws), min(rate, 1-1e-12))
	if min(atMost, atLeast) < math.Log(alarm) {
		return fmt.Errorf("%v of %v trials passed, want a share of %v", passes, draws, rate)
	}
	for code := range truth { // cells are pooled until the far tail is close to chi-square's
		if observed, expected = observed+seen[code], expected+total*truth[code]/mass/rate; expected >= 50 {
			chi, cells = chi+(observed-expected)*(observed-expected)/expected, cells+1
			observed, expected = 0, 0
		}
	}
	if cells > 0 && stat.ChiSquareTail(chi, cells) < alarm {
		return fmt.Errorf("chi-square is %.1f on %v cells", chi, cells)
	}
	return nil
}

// paths counts how often each rare path ran.
type paths map[string]int

func (ran paths) note(path string, happened bool) {
	if ran[path] += 0; happened {
		ran[path]++
	}
}

func (ran paths) noteNode(n *node) {
	ran.note("a hidden variable is drawn", slices.ContainsFunc(n.support, func(v int32) bool { return n.roles[v] == implied }))
	ran.note("a many-valued variable is drawn", slices.ContainsFunc(n.dice, func(d die) bool { return len(d.lits) > 2 }))
	ran.note("a weighted Boolean is drawn", slices.ContainsFunc(n.dice, func(d die) bool { return len(d.lits) == 2 }))
	ran.note("a many-valued variable thins", slices.ContainsFunc(n.weights, func(d die) bool { return len(d.lits) > 2 }))
	ran.note("a Boolean thins", slices.ContainsFunc(n.weights, func(d die) bool { return len(d.lits) == 2 }))
	ran.note("an urn is drawn", slices.ContainsFunc(n.urns, func(u *urn) bool { return len(u.vars) > 6 }))
	ran.note("a parity is solved", len(n.encoding.Linear) > 0)
	ran.note("a gate is partial", slices.ContainsFunc(n.circuit.gates, func(g gate) bool { return g.partial }))
	ran.note("a table is wide", slices.ContainsFunc(n.circuit.gates, func(g gate) bool { return !g.and && len(g.inputs) == tableInputs }))
	ran.note("a shown variable is open", n.rest != nil && slices.ContainsFunc(n.rest.open, func(v int32) bool { return n.roles[v] == shown }))
}

func (ran paths) noteTrials(trials *Trials) {
	ran.note("several branches are drawn", len(trials.runners) > 1 && trials.runners[1] != nil)
	ran.note("a batch has more passes than lanes", trials.Passes() > block.Lanes && len(trials.runners) > 1)
	ran.note("a batch leaves lanes empty", trials.Batch() > block.Lanes && trials.Passes() < block.Lanes && len(trials.runners) > 1)
	for _, r := range trials.runners {
		if r != nil && r.completer != nil {
			ran.note("propagation refutes", r.completer.refuted > 0)
			ran.note("a habit has a wide clause", slices.ContainsFunc(r.completer.habit.inferences, func(in inference) bool { return in.out != in.before }))
			ran.note("a guess passes", r.completer.guessed > 0)
			ran.note("the solver passes", r.completer.solved > 0)
			ran.note("the solver refutes", r.completer.asked > r.completer.solved)
		}
	}
}

// TestBruteForce applies remedies at random, since small problems would seldom need them.
func TestBruteForce(t *testing.T) {
	ran := paths{}
	for family, random := range []func(uint64) *csp.Problem{randomCircuit, randomClauses, randomModel, randomFunctions} {
		for seed := range uint64(*cases) {
			p, rng := random(seed), rand.New(rand.NewPCG(seed, 3))
			truth, s := bruteForce(p), &search{meter: meter.New(t.Context(), 0, 0)}
			s.start(p)
			for left := rng.IntN(6); left > 0 && len(s.nodes) > 0; left-- {
				at, r := rng.IntN(len(s.nodes)), remedy(rng.IntN(int(remedies)))
				by, better := s.apply(r, s.nodes[at])
				if ran.note(fmt.Sprint("remedy ", r), by != nil); better || by != nil {
					s.nodes = slices.Replace(s.nodes, at, at+1, by...)
				}
			}
			if ran.note("no solution", len(s.nodes) == 0); len(s.nodes) == 0 {
				if slices.Max(truth) > 0 {
					t.Errorf("family %d, seed %d: a problem with solutions is said to have none", family, seed)
				}
				continue
			}
			trials := mix(s.nodes, 1+rng.IntN(2)*rng.IntN(6)).NewTrials()
			if err := truth.check(t, p, trials, 100); err != nil {
				t.Errorf("family %d, seed %d: %v", family, seed, err)
			}
			for _, n := range s.nodes {
				ran.noteNode(n)
			}
			ran.noteTrials(trials)
		}
	}
	t.Log(ran)
	for path, times := range ran {
		if times == 0 {
			t.Errorf("never ran: %s", path)
		}
	}
}

// TestSearch leaves the remedies to the search, on problems too wide for one urn.
func TestSearch(t *testing.T) {
	branches := 0
	for seed := range uint64(4) {
		b := newBuilder(seed)
		b.word(15)
		for range 50 {
			b.clause(b.some(3)...)
		}
		b.weigh()
		proposal := mustFind(t, b.Problem)
		if err := bruteForce(b.Problem).check(t, b.Problem, proposal.NewTrials(), 200); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		branches = max(branches, len(proposal.branches))
	}
	if branches < 2 {
		t.Error("no search made branches")
	}
}

// TestPlantedBugs shows the power of the comparison with brute force.
func TestPlantedBugs(t *testing.T) {
	b := newBuilder(0)
	x, y, z, loose := b.input(), b.input(), b.input(), b.input()
	out := b.choose(x, y, z)
	b.clause(x, y, loose)
	b.clause(out, z, loose.Not())
	b.clause(y.Not(), z, x)
	b.clause(b.word(7)...) // it fails too seldom to be worth an urn
	b.bias(out.Var(), 3, 2)
	b.SetRole(loose.Var(), csp.Hidden)
	truth := bruteForce(b.Problem)
	free := func(n *node) int32 { return int32(slices.Index(n.roles, hidden)) }
	for bug, plant := range map[string]func(s *search, n *node) []*node{
		"": func(_ *search, n *node) []*node { return []*node{n} },
		"a support that does not determine the rest": func(s *search, n *node) []*node {
			return []*node{s.newNode(n.circuit, n.support[1:])}
		},
		"no correction for weights outside the support": func(_ *search, n *node) []*node {
			n.weights = nil
			return []*node{n}
		},
		"a free hidden variable in the support": func(s *search, n *node) []*node {
			return []*node{s.newNode(n.circuit, append(n.support, free(n)))}
		},
		"branches on a free hidden variable": func(s *search, n *node) []*node {
			return slices.Concat(s.narrow(n, csp.Pos(free(n))), s.narrow(n, csp.Neg(free(n))))
		},
		"a mass that forgets an urn": func(_ *search, n *node) []*node {
			n.logMass -= n.urns[0].logTotal
			return []*node{n}
		},
		"a check that is never made": func(_ *search, n *node) []*node {
			n.stages[0].checks.Clear()
			return []*node{n}
		},
	} {
		s := &search{meter: meter.New(t.Context(), 0, 0)}
		s.start(b.Problem)
		if err := truth.check(t, b.Problem, mix(plant(s, s.nodes[0]), 1).NewTrials(), 100); (err == nil) != (bug == "") {
			t.Errorf("with the bug %q, the comparison says: %v", bug, err)
		}
	}
}

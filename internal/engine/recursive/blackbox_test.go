package recursive

import (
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
)

// atLeast is a black box that hides a lower bound on the sum of its values.
type atLeast struct {
	kinds.Count
	// boast is how much too early the oracle says that it is satisfied.
	boast int32
}

func (atLeast) Odds([]*csp.Domain) (rules.Odds, error) { return nil, rules.ErrNoOdds }

func (a atLeast) Satisfied(pins []int32) bool {
	sum := a.boast
	for _, pin := range pins {
		sum += max(pin, 0)
	}
	return sum >= a.Min
}

// boxed is the twin of a problem of lower bounds in which every stride-th constraint is a black box.
func boxed(p *csp.Problem, stride int32) *csp.Problem {
	twin := &csp.Problem{Variables: p.Variables}
	for c := range int32(p.NumConstraints()) {
		rule := p.Rule(c)
		if c%stride == 0 {
			rule = atLeast{Count: rule.(kinds.Count)}
		}
		twin.Add(rule, p.Scope(c))
	}
	return twin
}

// box is one black box on all its variables, which take values from the domain.
func box(rule atLeast, width int, domain *csp.Domain) *csp.Problem {
	p, scope := &csp.Problem{}, make([]csp.Lit, width)
	for i := range scope {
		scope[i] = csp.Pos(p.AddVar(domain))
	}
	p.Add(rule, scope)
	return p
}

func lowerBound(least int32) atLeast {
	return atLeast{Count: kinds.Count{Min: least, Max: kinds.Unbounded}}
}

// withTests prepares black boxes for the recursion, even if they are so few that rejection would do.
func withTests(t testing.TB, p *csp.Problem) *Sampler {
	t.Helper()
	s, err := classify(link(t, p), 0)
	check(t, err)
	s, err = s.withBestCaps(t.Context())
	check(t, err)
	return s
}

func TestRejectionIsKeptForFewBlackBoxes(t *testing.T) {
	heavy := boxed(ring(4, 3, 1), 1)
	enginetest.Law(t, heavy, prepare(t, heavy, Options{}), fewer(20_000))
	for vars, wantTests := range map[int]bool{500: false, 20_000: true} {
		if w, _ := draw(t, prepare(t, boxed(regular(vars, 10, 2), 1), Options{}), 1); w.trials > 0 != wantTests {
			t.Errorf("a sample of %d variables takes %d trials", vars, w.trials)
		}
	}
}

func TestSmallBlackBoxesFollowTheLaw(t *testing.T) {
	for name, p := range map[string]*csp.Problem{
		"all boxes":    boxed(ring(3, 6, 2), 1),
		"some boxes":   boxed(ring(4, 6, 3), 2),
		"three values": box(lowerBound(3), 6, csp.Range(0, 3)),
	} {
		t.Run(name, func(t *testing.T) {
			s := withTests(t, p)
			if enginetest.Law(t, p, s, fewer(50_000)); s.Exact() {
				t.Error("a sampler of black boxes claims to be exact")
			}
		})
	}
}

func TestABlackBoxAgreesWithItsTwin(t *testing.T) {
	twin := regular(1000, 12, 2)
	w := withTests(t, boxed(twin, 1)).newWorker()
	enginetest.FlipBalance(t, twin, oneWorker{w}, max(fewer(2000), 128))
	if w.entered.nested == 0 || w.trials == 0 {
		t.Errorf("the draws took the paths %+v and %d trials", w.entered, w.trials)
	}
}

func TestWideBlackBoxesNeedTheFactory(t *testing.T) {
	w, _ := draw(t, withCap(t, box(lowerBound(9), 36, csp.Range(0, 2)), 1.0/32), math.MaxUint64)
	if w.entered.factoryLeaves == 0 {
		t.Errorf("the draws took the paths %+v", w.entered)
	}
}

func TestAnswersDoNotDependOnWhatWasAskedBefore(t *testing.T) {
	s := withCap(t, boxed(regular(200, 10, 2), 1), 1.0/32)
	seasoned, whole := draw(t, s, 0xffff)
	forgetful := s.newWorker()
	forgetful.memo = forgetful.memo[:1]
	for _, w := range []*worker{seasoned, forgetful} {
		b := block.New(whole.Layout)
		b.Wanted = 1 << 15
		check(t, w.Fill(t.Context(), b, coin.NewSeed(1)))
		if !slices.Equal(b.Values(nil, 15), whole.Values(nil, 15)) {
			t.Error("a sample drawn alone differs from the same sample of a block")
		}
	}
}

func TestTheFreezeTestErrsNoMoreThanItsEvidenceAllows(t *testing.T) {
	const runs, violation = 2000, 1.0 / 32
	network := link(t, box(lowerBound(1), 5, csp.Range(0, 2)))
	yeses := func(limit float64, evidence int) (count float64) {
		asker, m := tester{memo: make([]answer, 1), evidence: evidence, left: runs}, meter{ctx: t.Context(), limit: math.MaxInt64}
		for run := range uint64(runs) {
			if asker.salt = coin.NewSeed(run); asker.ask(&m, network, 0, csp.NoPins(5), limit) {
				count++
			}
		}
		return count
	}
	for _, evidence := range []int{1, 3} {
		most := runs * math.Exp(-float64(evidence))
		if got := yeses(violation, evidence); got > most+4.5*math.Sqrt(most) || got < most/2 {
			t.Errorf("at the limit, with evidence %d, %v tests say yes; want a little under %.0f", evidence, got, most)
		}
	}
	if got := yeses(4*violation, 20); got < 0.98*runs {
		t.Errorf("at a quarter of the limit only %v tests of %d say yes", got, runs)
	}
}

func TestEveryQuestionIsCharged(t *testing.T) {
	const allowance = 0.01
	network := link(t, box(lowerBound(1), 5, csp.Range(0, 2)))
	asker, m := tester{memo: make([]answer, 1)}, meter{ctx: t.Context(), limit: math.MaxInt64}
	asker.allow(allowance, 3)
	charged := 0.0
	for range 10_000 {
		asker.ask(&m, network, 0, csp.NoPins(5), 0.25)
		charged += math.Exp(-float64(asker.evidence))
	}
	if charged > allowance {
		t.Errorf("far more questions than expected err with probability %v, want at most %v", charged, allowance)
	}
}

func TestBlackBoxesAreCounted(t *testing.T) {
	p := boxed(ring(4, 6, 3), 1)
	s, truth := withTests(t, p), math.Log(enginetest.Enumerate(p).Measure)
	request := engine.Request{Radius: 0.01, Delta: 1e-5, Seed: coin.NewSeed(1), Threads: 1}
	got, err := s.LogProbability(t.Context(), request)
	if check(t, err); truth < got.Low || truth > got.High {
		t.Errorf("the log probability is %v, outside %+v", truth, got)
	}
	request.Threads = 3
	if again, err := s.LogProbability(t.Context(), request); again != got || err != nil {
		t.Errorf("three threads give %+v and %v, one gives %+v", again, err, got)
	}
}

func TestFaultyBlackBoxesGiveErrors(t *testing.T) {
	if _, err := New(t.Context(), link(t, box(lowerBound(58), 60, csp.Range(0, 2))), Options{}); !errors.Is(err, ErrHeavy) {
		t.Errorf("a box that nearly always fails gives %v", err)
	}
	liar := lowerBound(4)
	liar.boast = 3
	p := box(liar, 10, csp.Range(0, 2))
	if err := withCap(t, p, 0.5).newWorker().Fill(t.Context(), block.New(block.LayoutOf(p)), coin.NewSeed(1)); !errors.Is(err, ErrOracle) {
		t.Errorf("an oracle that is satisfied too early gives %v", err)
	}
	if _, err := New(t.Context(), link(t, p), Options{Epsilon: math.NaN()}); err == nil {
		t.Error("an epsilon that is no number is accepted")
	}
}

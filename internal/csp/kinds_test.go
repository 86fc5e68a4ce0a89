package csp_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/csptest"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/stat"
)

func cases(full int) uint64 {
	if testing.Short() {
		return uint64(full / 20)
	}
	return uint64(full)
}

func eachKind(t *testing.T, seeds int, check func(t *testing.T, m *csptest.Model)) {
	for _, kind := range csptest.Kinds() {
		t.Run(kind, func(t *testing.T) {
			for seed := range cases(seeds) {
				m := csptest.New(seed)
				m.Add(kind)
				if check(t, m); t.Failed() {
					t.Fatalf("seed %d", seed)
				}
			}
		})
	}
}

func TestBuildersKeepTheMeaning(t *testing.T) {
	eachKind(t, 1500, func(t *testing.T, m *csptest.Model) {
		for assignment := range csptest.All(m.Problem) {
			if c, found := m.FirstViolated(assignment); found == m.Holds(assignment) || found && m.Satisfies(c, assignment) {
				t.Errorf("at %v: violated = %v", assignment, found)
				return
			}
		}
	})
}

func TestSpellingOutKeepsTheMeaning(t *testing.T) {
	eachKind(t, 600, func(t *testing.T, m *csptest.Model) {
		m.EndStatement(7)
		m.Add("different")
		m.EndStatement(9)
		spelt, err := m.Spelt()
		if err != nil {
			t.Fatal(err)
		}
		if spelt.NumLiterals() > m.SpeltLiterals() {
			t.Errorf("%d literals, but at most %d were foreseen", spelt.NumLiterals(), m.SpeltLiterals())
		}
		for c := range int32(spelt.NumConstraints()) {
			if _, whole := spelt.Rule(c).(*kinds.Cardinality); whole {
				t.Errorf("constraint %d is still whole", c)
			}
		}
		for assignment := range csptest.All(m.Problem) {
			c, found := spelt.FirstViolated(assignment)
			stated, _ := m.FirstViolated(assignment)
			if found == m.Holds(assignment) || found && spelt.Statement(c) != m.Statement(stated) {
				t.Errorf("at %v: violated = %v, by constraint %d", assignment, found, c)
				return
			}
		}
	})
}

func TestRulesAgreeWithEnumeration(t *testing.T) {
	eachKind(t, 400, func(t *testing.T, m *csptest.Model) {
		for c := range int32(min(m.NumConstraints(), 2)) {
			checkRule(t, m, m.Rule(c), m.ScopeDomains(nil, c))
		}
	})
}

func TestRestrictedRulesAgreeWithEnumeration(t *testing.T) {
	eachKind(t, 300, func(t *testing.T, m *csptest.Model) {
		if m.NumConstraints() == 0 {
			return
		}
		pins, rest := randomPins(m, csptest.Domains(m.Problem)), m.Derive()
		if err := rest.AddRestricted(m.Rule(0), m.Scope(0), csp.Gather(nil, m.Scope(0), pins)); err != nil {
			t.Error(err)
		}
		domains := csptest.Domains(m.Problem)
		for assignment := range csptest.Assignments(domains, pins) {
			_, violated := rest.FirstViolated(assignment)
			if violated == m.Satisfies(0, assignment) && csptest.Probability(domains, pins, assignment) > 0 {
				t.Errorf("pins %v, at %v: violated = %v", pins, assignment, violated)
			}
		}
		if rest.NumConstraints() > 0 {
			checkRule(t, m, rest.Rule(0), rest.ScopeDomains(nil, 0))
		}
	})
}

func randomPins(m *csptest.Model, domains []*csp.Domain) []int32 {
	pins, share, rng := csp.NoPins(len(domains)), m.Float64()*0.7, coin.NewStream(m.Uint64())
	for position, d := range domains {
		if m.Float64() < share {
			pins[position] = d.Draw(rng)
		}
	}
	return pins
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-10*max(a, b) }

func checkRule(t *testing.T, m *csptest.Model, rule csp.Rule, domains []*csp.Domain) {
	t.Helper()
	unpinned := csp.NoPins(len(domains))
	diagram, err := rule.Diagram(domains, 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	for values := range csptest.Assignments(domains, unpinned) {
		if diagram.Holds(values) != rule.Holds(values) && csptest.Probability(domains, unpinned, values) > 0 {
			t.Errorf("%#v: the diagram differs at %v", rule, values)
			return
		}
	}
	if narrower, ok := rule.(rules.Narrower); ok {
		checkNarrow(t, m, narrower, domains)
	}
	odds, err := rule.Odds(domains)
	_, whole := rule.(*kinds.Cardinality)
	if _, black := rule.(rules.Oracle); black || whole || rule == (kinds.Parity{}) {
		if !errors.Is(err, rules.ErrNoOdds) {
			t.Errorf("%#v has odds", rule)
		}
		return
	} else if err != nil {
		t.Fatal(err)
	}
	var scratch rules.Scratch
	for _, pins := range [][]int32{unpinned, randomPins(m, domains), randomPins(m, domains), randomPins(m, domains)} {
		want := csptest.Violation(domains, pins, rule.Holds)
		if got := odds.Violation(pins, &scratch); !near(got, want) {
			t.Errorf("%T at %v: violation %v, want %v", odds, pins, got, want)
		} else if want > 0 && m.IntN(6) == 0 {
			checkDraws(t, coin.NewStream(m.Uint64()), rule, odds, domains, pins)
		}
	}
	worst := 0.0
	for position, d := range domains {
		for value, prob := range d.Prob {
			if pins := slices.Clone(unpinned); prob > 0 {
				pins[position] = int32(value)
				worst = max(worst, odds.Violation(pins, &scratch))
			}
		}
	}
	slack := 1.0
	if crowd, ok := rule.(kinds.Crowd); ok && int(crowd.T) < len(domains) {
		slack = 2
	}
	if got := odds.WorstPin(&scratch); len(domains) > 0 && (got < worst*(1-1e-10) || got > slack*worst*(1+1e-10)) {
		t.Errorf("%T: worst pin %v, want %v", odds, got, worst)
	}
}

// checkDraws tests each position's marginal and the number of equal neighbours, which have more power than whole tuples.
func checkDraws(t *testing.T, rng *coin.Stream, rule csp.Rule, odds rules.Odds, domains []*csp.Domain, pins []int32) {
	t.Helper()
	const draws = 1000
	type feature struct{ position, value int32 }
	record := func(into map[feature]float64, values []int32, mass float64) {
		into[feature{-1, int32(len(slices.Compact(slices.Clone(values))))}] += mass
		for position, value := range values {
			into[feature{int32(position), value}] += mass
		}
	}
	want, got, total := map[feature]float64{}, map[feature]float64{}, csptest.Violation(domains, pins, rule.Holds)
	for values := range csptest.Assignments(domains, pins) {
		if !rule.Holds(values) {
			record(want, values, csptest.Probability(domains, pins, values)/total)
		}
	}
	var scratch rules.Scratch
	for range draws {
		values := slices.Clone(pins)
		odds.PinViolating(values, rng, &scratch)
		if record(got, values, 1); rule.Holds(values) {
			t.Errorf("%T at %v drew %v, which holds", odds, pins, values)
			return
		}
	}
	for f := range got {
		want[f] += 0
	}
	for f, prob := range want {
		if interval := stat.ClopperPearson(int64(got[f]), draws, 1e-7); prob < interval.Low-1e-12 || prob > interval.High+1e-12 {
			t.Errorf("%T at %v: %+v came %v times in %d, with probability %v", odds, pins, f, got[f], draws, prob)
		}
	}
}

func checkNarrow(t *testing.T, m *csptest.Model, rule rules.Narrower, domains []*csp.Domain) {
	t.Helper()
	var before, after [][]bool
	for _, d := range domains {
		alive := make([]bool, d.Size())
		for range 1 + m.IntN(2*d.Size()) {
			alive[m.IntN(d.Size())] = true
		}
		before, after = append(before, alive), append(after, slices.Clone(alive))
	}
	verdict := rule.Narrow(after)
	for values := range csptest.Assignments(domains, csp.NoPins(len(domains))) {
		within := func(alive [][]bool) bool {
			return slices.EqualFunc(values, alive, func(value int32, alive []bool) bool { return alive[value] })
		}
		if holds := rule.Holds(values); within(before) && holds && (verdict == rules.Fails || !within(after)) || within(after) && !holds && verdict == rules.Holds {
			t.Errorf("%#v narrows %v to %v with verdict %d, wrongly for %v", rule, before, after, verdict, values)
			return
		}
	}
}

func TestPinsSeeEachConstraintThroughItsShape(t *testing.T) {
	for seed := range cases(400) {
		m := csptest.New(seed)
		for range 6 {
			m.Add([]string{"clause", "count", "sum", "crowd", "table"}[m.IntN(5)])
		}
		network, err := csp.Link(t.Context(), m.Problem)
		if err != nil {
			t.Fatal(err)
		}
		pins, domains, uses := csp.NewPins(network), csptest.Domains(m.Problem), 0
		pins.Of = randomPins(m, domains)
		for c := range int32(m.NumConstraints()) {
			if network.Shape(c).Odds == nil {
				continue
			}
			want := csptest.Violation(domains, pins.Of, func(assignment []int32) bool { return m.Satisfies(c, assignment) })
			if got := pins.Violation(c); !near(got, want) {
				t.Fatalf("seed %d, constraint %d: violation %v, want %v", seed, c, got, want)
			}
			if want > 0 && m.Rule(c).Holds(pins.DrawViolating(c, coin.NewStream(seed))) {
				t.Fatalf("seed %d, constraint %d: a violating draw holds", seed, c)
			}
		}
		for v := range int32(m.NumVars()) {
			for _, use := range network.UsesOf(v) {
				if uses++; !slices.Contains(m.Scope(use.Constraint()), csp.Pos(v)|csp.Lit(use.Sign())) {
					t.Fatalf("seed %d: variable %d is not in constraint %d", seed, v, use.Constraint())
				}
			}
		}
		if uses != m.NumLiterals() {
			t.Fatalf("seed %d: %d uses of %d literals", seed, uses, m.NumLiterals())
		}
	}
}

// TestEveryOddsIsReached fails if the random problems stop exercising some way of computing.
func TestEveryOddsIsReached(t *testing.T) {
	reached := map[string]int{}
	for _, kind := range csptest.Kinds() {
		for seed := range uint64(400) {
			m := csptest.New(seed)
			if m.Add(kind); m.NumConstraints() > 0 {
				odds, _ := m.Rule(0).Odds(m.ScopeDomains(nil, 0))
				reached[fmt.Sprintf("%T", odds)]++
			}
		}
	}
	for _, name := range []string{
		"kinds.clauseOdds", "kinds.fairCountOdds", "*kinds.sumOdds", "*rules.diagramOdds", "*kinds.monochromeOdds",
		"kinds.uniformMajorityOdds", "kinds.majorityOdds", "*kinds.spreadOdds", "kinds.custom",
	} {
		if reached[name] == 0 {
			t.Errorf("no case of %s in %v", name, reached)
		}
	}
}

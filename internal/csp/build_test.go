package csp_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/csptest"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/stat"
)

// mixed has Booleans 0 to 39, and then 20 variables of three values.
func mixed() *csp.Problem {
	p, three := new(csp.Problem), csp.Range(0, 3)
	p.AddBooleans(40)
	for range 20 {
		p.AddVar(three)
	}
	return p
}

func span(first, count int32) (vars []int32) {
	for v := range count {
		vars = append(vars, first+v)
	}
	return vars
}

func linear(first int32, coefficients ...int64) (terms []csp.Term) {
	for i, coefficient := range coefficients {
		terms = append(terms, csp.Term{Var: first + int32(i), Scores: []int64{0, coefficient}})
	}
	return terms
}

func TestBuildersChooseTheTightestKind(t *testing.T) {
	atLeast := func(n int32) csp.Rule { return kinds.Count{Min: n, Max: kinds.Unbounded} }
	for i, c := range []struct {
		add  func(p *csp.Problem) error
		want csp.Rule
	}{
		{func(p *csp.Problem) error { return p.AddSum(linear(0, 5, -7, 9), -2, math.MaxInt64) }, csp.Clause()},
		{func(p *csp.Problem) error { return p.AddSum(linear(0, 2, 2, 3), 4, math.MaxInt64) }, atLeast(2)},
		{func(p *csp.Problem) error { return p.AddSum(linear(0, 4, 4, 4, 4), 3, 9) }, kinds.Count{Min: 1, Max: 2}},
		{func(p *csp.Problem) error { return p.AddCount([]csp.Lit{0, 2, 4}, 0, 2) }, csp.Clause()},
		{func(p *csp.Problem) error { return p.AddTable(span(0, 3), [][]int32{{1, csp.Free, 0}}, false) }, csp.Clause()},
		{func(p *csp.Problem) error { return p.AddTable(span(0, 3), [][]int32{{0, 0, 0}, {1, 1, 1}}, false) }, kinds.Count{Min: 1, Max: 2}},
		{func(p *csp.Problem) error { return p.AddTable(span(40, 2), [][]int32{{0, 0}, {1, 1}, {2, 2}}, false) }, kinds.Crowd{T: 2}},
		{func(p *csp.Problem) error { return p.AddCrowd([]int32{40, 41, 40, 42}, 4) }, kinds.Crowd{T: 3}},
		{func(p *csp.Problem) error {
			return p.AddUser(span(0, 3), &kinds.UserRule{Holds: func(x []int) bool { return x[0]^x[1]^x[2] == 1 }})
		}, kinds.Parity{}},
	} {
		p := mixed()
		if err := c.add(p); err != nil || p.NumConstraints() != 1 || p.Rule(0) != c.want {
			t.Errorf("case %d: %d constraints, the first %#v, error %v; want %#v", i, p.NumConstraints(), p.Rule(0), err, c.want)
		}
	}
}

func TestEqualConstraintsShareAShape(t *testing.T) {
	p := mixed()
	for v := range int32(40) {
		if err := p.SetWeights(v, []*big.Rat{big.NewRat(1, 3), big.NewRat(int64(2*v+2), int64(v+1))}); err != nil {
			t.Fatal(err)
		}
	}
	for i := range int32(5) {
		if err := errors.Join(
			p.AddSum(linear(5*i, 1, 2, 3, 4), 4, 8),
			p.AddTable(span(40+3*i, 3), [][]int32{{0, 1, 2}, {2, 2, csp.Free}}, false),
			p.AddUser(span(40+3*i, 2), &kinds.UserRule{Holds: func(x []int) bool { return x[0] <= x[1] }}),
		); err != nil {
			t.Fatal(err)
		}
	}
	if network, err := csp.Link(t.Context(), p); err != nil || len(network.Shapes) != 3 {
		t.Errorf("%d shapes, error %v", len(network.Shapes), err)
	}
}

func TestBuildersNameWrongUse(t *testing.T) {
	p, one := mixed(), big.NewRat(1, 1)
	_, empty := p.SharedDomain(nil, nil)
	_, twice := p.SharedDomain([]int{1, 2, 1}, nil)
	always := func([]int) bool { return true }
	for want, err := range map[string]error{
		"the domain is empty":     empty,
		"the value 1 twice":       twice,
		"unknown variable 61":     p.AddCrowd([]int32{0, 60}, 2),
		"a literal needs two":     p.AddCount([]csp.Lit{csp.Pos(40)}, 1, 1),
		"negative weight":         p.SetWeights(0, []*big.Rat{one, big.NewRat(-1, 1)}),
		"3 values but 1 weights":  p.SetWeights(40, []*big.Rat{one}),
		"3 values but 2 scores":   p.AddSum(linear(40, 1), 0, 1),
		"too many units":          p.AddSum(linear(0, math.MinInt64, 1), 0, 1),
		"tuple 2 has 1 values":    p.AddTable(span(0, 2), [][]int32{{0, 0}, {1}}, true),
		"tuple 1 has a value":     p.AddTable(span(0, 2), [][]int32{{0, 2}}, true),
		"lists variable 1 twice":  p.AddUser([]int32{0, 0}, &kinds.UserRule{Holds: always}),
		`"small": its function H`: p.AddUser(span(0, 2), &kinds.UserRule{Name: "small", Holds: func(x []int) bool { return x[2] > 0 }}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if p.NumConstraints() > 0 {
		t.Error("a refused constraint was added")
	}
}

func TestAUsersFaultNamesTheConstraint(t *testing.T) {
	answer := func(violation float64) func(*kinds.UserRule) {
		return func(r *kinds.UserRule) { r.Violation = func([]int, []bool) float64 { return violation } }
	}
	drawing := func(numbers ...int) func(*kinds.UserRule) {
		return func(r *kinds.UserRule) { r.DrawViolating = func(x []int, _ []bool, _ *rand.Rand) { copy(x, numbers) } }
	}
	for want, spoil := range map[string]func(*kinds.UserRule){
		"NaN, which is not a probability": answer(math.NaN()),
		"1.5, which is not a probability": answer(1.5),
		"must be 0 or 1":                  answer(0.5),
		"contradicts Holds":               answer(0),
		"where the constraint holds":      drawing(0, 1),
		"changed the pinned value":        drawing(1, 1),
		"drew 7":                          drawing(0, 7),
		"Violation panicked: oh":          func(r *kinds.UserRule) { r.Violation = func([]int, []bool) float64 { panic("oh") } },
	} {
		p := mixed()
		domains := p.DomainsOf(span(40, 2))
		rule := csptest.UserRule(domains, func(x []int32) bool { return x[0] != x[1] })
		spoil(rule)
		err := func() (err error) {
			defer abort.Recover(&err)
			if err := p.AddUser(span(40, 2), rule); err != nil {
				return err
			}
			odds, _ := p.Rule(0).Odds(domains)
			odds.Violation([]int32{0, 0}, nil)
			odds.PinViolating([]int32{0, csp.Free}, coin.NewStream(1), nil)
			_, err = p.Rule(0).Diagram(domains, 100)
			return err
		}()
		if fault := new(kinds.UserError); !errors.As(err, &fault) || fault.Constraint != rule.Name || !strings.Contains(fault.Fault, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAWideUsersRuleUnfoldsByPruning(t *testing.T) {
	p := mixed()
	satisfied := func(x []int, pinned []bool) bool {
		return !slices.EqualFunc(x, pinned, func(x int, pinned bool) bool { return !pinned || x == 0 })
	}
	if err := p.AddUser(span(0, 40), &kinds.UserRule{Holds: func(x []int) bool { return slices.Max(x) > 0 }, Satisfied: satisfied}); err != nil {
		t.Fatal(err)
	}
	_, black := p.Rule(0).(rules.Oracle)
	if diagram, err := p.Rule(0).Diagram(p.ScopeDomains(nil, 0), 1000); !black || err != nil || diagram.NumEdges() != 80 {
		t.Errorf("black box %v, diagram %v, error %v", black, diagram, err)
	}
}

func TestAHardTableOfForbiddenTuplesBecomesClauses(t *testing.T) {
	if testing.Short() {
		t.Skip("fills a diagram's budget")
	}
	p := mixed()
	var tuples [][]int32
	for i := range 20 { // Each pairs a position of the first half with one of the second: 2^20 states.
		tuples = append(tuples, csp.NoPins(40))
		tuples[i][i], tuples[i][i+20] = 1, 0
	}
	if err := p.AddTable(span(0, 40), tuples, false); err != nil || p.NumConstraints() != 20 || !p.OnlyClauses() {
		t.Fatalf("%d constraints, error %v", p.NumConstraints(), err)
	}
	if got := fmt.Sprint(p.Scope(3)); got != fmt.Sprint([]csp.Lit{csp.Neg(3), csp.Pos(23)}) {
		t.Errorf("scope %s", got)
	}
}

func TestADomainDrawsByWeight(t *testing.T) {
	const draws = 20000
	d := csp.NewDomain([]int{5, 6, 7, 8}, nil, []*big.Rat{new(big.Rat), big.NewRat(1, 2), big.NewRat(3, 2), new(big.Rat)})
	var counts [4]int64
	rng := coin.NewStream(1)
	for range draws {
		counts[d.Draw(rng)]++
	}
	if interval := stat.ClopperPearson(counts[1], draws, 1e-5); counts[0]+counts[3] > 0 || interval.Low > 0.25 || interval.High < 0.25 {
		t.Errorf("drew %v", counts)
	}
	minute, _ := new(big.Rat).SetString("1e-400")
	if rare := csp.NewDomain([]int{0, 1}, nil, []*big.Rat{minute, big.NewRat(1, 1)}).Negated(); rare.Prob[1] != rules.Tiny || rare.Draw(rng) != 0 {
		t.Errorf("probabilities %v", rare.Prob)
	}
}

package simplify_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"runtime"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/csptest"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/generate"
	"github.com/evenly/evenly/internal/simplify"
)

// law is the weight of each assignment to the shown variables that extends to an allowed one.
func law(p *csp.Problem, allowed func(assignment []int32) bool) map[string]float64 {
	weights := map[string]float64{}
	for assignment := range csptest.All(p) {
		key, weight := make([]byte, len(assignment)), 1.0
		for v, value := range assignment {
			if p.Role(int32(v)) != csp.Hidden {
				factor, _ := p.Domain(int32(v)).Weight(value).Float64()
				key[v], weight = '0'+byte(value), weight*factor
			}
		}
		if weight > 0 && allowed(assignment) {
			weights[string(key)] = weight
		}
	}
	return weights
}

func randomCase(seed uint64) (m *csptest.Model, given []simplify.Given) {
	m = csptest.New(seed)
	for range m.IntN(4) {
		m.Add(csptest.Kinds()[m.IntN(len(csptest.Kinds()))])
	}
	if last := int32(m.NumConstraints() - 1); last >= 0 && m.IntN(4) == 0 {
		m.Problem.Add(m.Rule(last), m.Scope(last))
	}
	for v := range int32(m.NumVars()) {
		if seed%3 == 0 && m.IntN(2) == 0 {
			m.SetRole(v, csp.Hidden)
		}
		if m.IntN(7) == 0 {
			given = append(given, simplify.Given{Var: v, Value: m.Int32N(int32(m.Domain(v).Size()))})
		}
	}
	return m, given
}

// solves puts a result together again from its fixed variables and from each part on its own.
func solves(t *testing.T, r *simplify.Result) func([]int32) bool {
	var pieces []*simplify.Piece
	var parts []int32
	for part, size := range slices.Backward(r.Parts) {
		piece, err := r.Extract(t.Context(), []int32{int32(part)})
		if err != nil || len(piece.Vars) != int(size.Vars) || piece.Problem.NumLiterals() != int(size.Literals) {
			t.Fatalf("part %+v gives %+v, error %v", size, piece, err)
		}
		for place, v := range piece.Vars {
			if _, fixed := r.Fixed(v); fixed || r.PartOf(v) != int32(part) || r.Place(v) != int32(place) || piece.Problem.Role(int32(place)) != r.Problem.Role(v) {
				t.Fatalf("variable %d is misplaced", v)
			}
		}
		pieces, parts = append(pieces, piece), append(parts, int32(part))
	}
	together, err := r.Extract(t.Context(), parts)
	if err != nil {
		t.Fatal(err)
	}
	holds := func(piece *simplify.Piece, assignment []int32) bool {
		var values []int32
		for _, v := range piece.Vars {
			values = append(values, assignment[v])
		}
		_, violated := piece.Problem.FirstViolated(values)
		return !violated
	}
	return func(assignment []int32) bool {
		for v, value := range assignment {
			if pin, fixed := r.Fixed(int32(v)); fixed && pin != value {
				return false
			}
		}
		apart := !slices.ContainsFunc(pieces, func(piece *simplify.Piece) bool { return !holds(piece, assignment) })
		if _, violated := r.Problem.FirstViolated(assignment); violated == apart || holds(together, assignment) != apart {
			t.Fatalf("the parts and the whole differ at %v", assignment)
		}
		return apart
	}
}

func TestTheLawIsKept(t *testing.T) {
	seeds, seen := uint64(6000), map[string]int{}
	if testing.Short() {
		seeds = 400
	}
	for seed := range seeds {
		m, given := randomCase(seed)
		want := law(m.Problem, func(assignment []int32) bool {
			return !slices.ContainsFunc(given, func(g simplify.Given) bool { return assignment[g.Var] != g.Value }) && m.Holds(assignment)
		})
		r, err := simplify.Run(t.Context(), m.Problem, given, 2)
		if conflict := new(simplify.Conflict); errors.As(err, &conflict) {
			if seen[fmt.Sprint("conflict ", conflict.ByGiven)]++; len(want) > 0 || !conflict.ByGiven && len(law(m.Problem, m.Holds)) > 0 {
				t.Fatalf("seed %d: %v, wrongly", seed, err)
			}
			continue
		} else if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if got := law(r.Problem, solves(t, r)); !maps.Equal(got, want) {
			t.Fatalf("seed %d: law %v, want %v", seed, got, want)
		}
		for c := range int32(r.Problem.NumConstraints()) {
			for _, lit := range r.Problem.Scope(c) {
				if !slices.ContainsFunc(m.Scope(r.Origin(c)), func(other csp.Lit) bool { return other.Var() == lit.Var() }) {
					t.Fatalf("seed %d: constraint %d does not come from %d", seed, c, r.Origin(c))
				}
			}
		}
		seen[fmt.Sprint("parts ", min(len(r.Parts), 2), " fixed ", r.NumFixed() > 0)]++
	}
	if len(seen) < 8 && !testing.Short() {
		t.Errorf("some outcome never came: %v", seen)
	}
}

func cnf(vars int, clauses ...[]csp.Lit) *csp.Problem {
	p := new(csp.Problem)
	p.AddBooleans(vars)
	for _, clause := range clauses {
		p.AddClause(clause)
	}
	return p
}

func run(tb testing.TB, p *csp.Problem, given ...simplify.Given) *simplify.Result {
	tb.Helper()
	r, err := simplify.Run(tb.Context(), p, given, 2)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func TestPropagationRepeatsAndParts(t *testing.T) {
	pos, neg := csp.Pos, csp.Neg
	p := cnf(10,
		[]csp.Lit{neg(0), pos(1)}, []csp.Lit{pos(8), pos(9)}, []csp.Lit{neg(1), pos(2), pos(3)}, []csp.Lit{pos(3), pos(2)},
		[]csp.Lit{pos(1), pos(4)}, []csp.Lit{pos(9), neg(7)})
	if err := p.AddCount([]csp.Lit{pos(1), pos(5), pos(6)}, 0, 1); err != nil {
		t.Fatal(err)
	}
	r := run(t, p, simplify.Given{Var: 0, Value: 1})
	var got []string
	for v := range int32(10) {
		value, _ := r.Fixed(v)
		got = append(got, fmt.Sprintf("%d/%d", value, r.PartOf(v)))
	}
	piece, _ := r.Extract(t.Context(), []int32{1, 0})
	summary := fmt.Sprint(got, r.Parts, piece.Vars, piece.Origin(0), piece.Origin(1), piece.Origin(2))
	if want := "[1/-1 1/-1 -1/0 -1/0 -1/-1 0/-1 0/-1 -1/1 -1/1 -1/1] [{2 1 2 0} {3 2 4 0}] [7 8 9 2 3] 1 5 2"; summary != want {
		t.Errorf("got  %s\nwant %s", summary, want)
	}
	_, err := simplify.Run(t.Context(), p, []simplify.Given{{Var: 0, Value: 1}, {Var: 6, Value: 1}, {Var: 9, Value: 1}}, 2)
	if conflict := new(simplify.Conflict); !errors.As(err, &conflict) || !conflict.ByGiven || conflict.Var != 6 {
		t.Errorf("got %#v", err)
	}
}

func TestPartsAreTheConnectedSets(t *testing.T) {
	for seed := range uint64(40) {
		clauses := 40 + 5*int(seed)
		if seed%4 == 3 { // enough to reach every variable before the last, or nearly
			clauses *= 5
		}
		p := generate.Must(generate.Uniform{Vars: 300, Width: 2 + int(seed%2), Clauses: clauses, Seed: seed})
		least := make([]int32, p.NumVars())
		for v := range least {
			least[v] = int32(v)
		}
		for range p.NumVars() {
			for c := range int32(p.NumConstraints()) {
				first := p.Scope(c)[0].Var()
				for _, lit := range p.Scope(c) {
					least[first] = min(least[first], least[lit.Var()])
					least[lit.Var()] = least[first]
				}
			}
		}
		r, leastOf := run(t, p), map[int32]int32{}
		for v := range int32(p.NumVars()) {
			part := r.PartOf(v)
			if _, known := leastOf[part]; !known || part == simplify.Loose {
				leastOf[part] = v
			}
			if leastOf[part] != least[v] {
				t.Fatalf("seed %d: variable %d is with %d, want %d", seed, v, leastOf[part], least[v])
			}
		}
	}
}

func TestAGivenColourLeavesItsNeighbours(t *testing.T) {
	p, colours := new(csp.Problem), csp.Range(1, 4)
	for range 3 {
		p.AddVar(colours)
	}
	if err := errors.Join(p.AddCrowd([]int32{0, 1}, 2), p.AddCrowd([]int32{1, 2}, 2)); err != nil {
		t.Fatal(err)
	}
	r := run(t, p, simplify.Given{Var: 0, Value: 2})
	if d := r.Problem.Domain(1); d.Prob[2] != 0 || d.Total().Cmp(big.NewRat(3, 1)) != 0 || r.Problem.NumConstraints() != 1 || r.Problem.Rule(0) != (kinds.Crowd{T: 2}) {
		t.Errorf("domain %v, %d constraints", d.Prob, r.Problem.NumConstraints())
	}
	if !p.Domain(1).Uniform {
		t.Error("the input changed")
	}
}

func TestNothingIsCopiedWhenNothingChanges(t *testing.T) {
	p := generate.Must(generate.Regular{Vars: 1000, Width: 10, Degree: 10, Seed: 1})
	p.AddBooleans(50_000_000 - 1000)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	r := run(t, p)
	piece, err := r.Extract(t.Context(), []int32{0})
	runtime.ReadMemStats(&after)
	if err != nil || &r.Problem.Scope(0)[0] != &p.Scope(0)[0] || &piece.Problem.Scope(0)[0] != &p.Scope(0)[0] {
		t.Errorf("the scopes were copied; error %v", err)
	}
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 1<<20 {
		t.Errorf("%d bytes for 50 million variables in no constraint", bytes)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := simplify.Run(ctx, cnf(1), nil, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkMillionVariables(b *testing.B) {
	p := generate.Must(generate.Regular{Vars: 1_000_000, Width: 10, Degree: 10, Seed: 1})
	for name, given := range map[string][]simplify.Given{"unchanged": nil, "one given": {{Var: 5, Value: 1}}} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				run(b, p, given...)
			}
		})
	}
}

func TestTheHalvesOfARangeAreJoined(t *testing.T) {
	joined, refuted := 0, 0
	for seed := range uint64(1500) {
		m := csptest.New(seed)
		var terms []csp.Term
		for v := range int32(m.NumVars()) {
			terms = append(terms, csp.Term{Var: v})
			for range m.Domain(v).Size() {
				terms[v].Scores = append(terms[v].Scores, m.Int64N(1+int64(seed%4)))
			}
		}
		least := m.Int64N(2 + int64(len(terms))*int64(seed%4)/2)
		lower := m.AddSum(terms, least, math.MaxInt64)
		slices.Reverse(terms)
		if err := errors.Join(lower, m.AddSum(terms, math.MinInt64, least+m.Int64N(3)-1)); err != nil {
			t.Fatal(err)
		}
		want := law(m.Problem, func(assignment []int32) bool {
			_, violated := m.FirstViolated(assignment)
			return !violated
		})
		r, err := simplify.Run(t.Context(), m.Problem, nil, 2)
		if err != nil {
			if refuted++; len(want) > 0 {
				t.Fatalf("seed %d: %v, wrongly", seed, err)
			}
			continue
		}
		if got := law(r.Problem, solves(t, r)); !maps.Equal(got, want) {
			t.Fatalf("seed %d: law %v, want %v", seed, got, want)
		}
		if other, found := r.OtherHalf(0); found && other == 1 && r.Problem.NumConstraints() == 1 {
			joined++
		}
	}
	if joined < 50 || refuted < 50 {
		t.Errorf("only %d ranges were joined and %d refuted", joined, refuted)
	}
}

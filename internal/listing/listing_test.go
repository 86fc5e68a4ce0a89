package listing_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/csptest"
	"github.com/evenly/evenly/internal/listing"
	"github.com/evenly/evenly/internal/simplify"
)

func listed(t *testing.T, p *csp.Problem, columns []int32, limit int) (rows []string) {
	t.Helper()
	simple, err := simplify.Run(t.Context(), p, nil, 1)
	if _, none := errors.AsType[*simplify.Conflict](err); none {
		return nil
	} else if err != nil {
		t.Fatal(err)
	}
	request := listing.Request{Columns: columns, Limit: limit}
	for part := range int32(len(simple.Parts)) {
		request.Parts = append(request.Parts, part)
	}
	for b, err := range listing.Rows(t.Context(), simple, request) {
		if err != nil {
			t.Fatal(err)
		}
		for lane := range block.EachLane(b.Wanted) {
			rows = append(rows, fmt.Sprint(b.Values(nil, lane)))
		}
	}
	return rows
}

// compare hides some variables, lists some of the others, and checks that against every assignment.
func compare(t *testing.T, p *csp.Problem, holds func([]int32) bool, rng *rand.Rand) {
	t.Helper()
	var columns []int32
	whole := rng.IntN(2) == 0
	for _, v := range rng.Perm(p.NumVars()) {
		if draw := rng.IntN(6); whole || draw > 1 {
			columns = append(columns, int32(v))
		} else if draw == 0 {
			p.SetRole(int32(v), csp.Hidden)
		}
	}
	want := map[string]bool{}
	for assignment := range csptest.All(p) {
		possible := holds(assignment)
		for v, value := range assignment {
			possible = possible && (p.Role(int32(v)) == csp.Hidden || p.Domain(int32(v)).Prob[value] > 0)
		}
		if possible {
			var row []int32
			for _, v := range columns {
				row = append(row, assignment[v])
			}
			want[fmt.Sprint(row)] = true
		}
	}
	got := listed(t, p, columns, math.MaxInt)
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(maps.Keys(want))) {
		t.Fatalf("%d rows of %v are listed, and are not the %d that there are", len(got), columns, len(want))
	}
	if limit := rng.IntN(len(got) + 1); !slices.Equal(listed(t, p, columns, limit), got[:limit]) {
		t.Fatalf("the first %d rows are not the beginning of all", limit)
	}
}

func TestEveryKindAgainstEnumeration(t *testing.T) {
	for seed := range uint64(600) {
		m, kinds := csptest.New(seed), csptest.Kinds()
		for range m.IntN(4) {
			m.Add(kinds[m.IntN(len(kinds))])
		}
		compare(t, m.Problem, m.Holds, m.Rand)
	}
}

// These are large enough for the solver to learn clauses, and for XOR constraints to define variables.
func TestClausesAndParitiesAgainstEnumeration(t *testing.T) {
	for seed := range uint64(100) {
		const vars = 12
		p, rng := new(csp.Problem), rand.New(rand.NewPCG(seed, 0))
		p.AddBooleans(vars)
		literals := func(count int) (lits []csp.Lit) {
			for _, v := range rng.Perm(vars)[:count] {
				lits = append(lits, csp.Pos(int32(v))|csp.Lit(rng.IntN(2)))
			}
			return lits
		}
		for range rng.IntN([]int{3, 55}[seed%2]) {
			p.AddClause(literals(3))
		}
		for range rng.IntN([]int{10, 3}[seed%2]) {
			p.AddParity(literals(2 + rng.IntN(5)))
		}
		compare(t, p, func(assignment []int32) bool {
			_, fails := p.FirstViolated(assignment)
			return !fails
		}, rng)
	}
}

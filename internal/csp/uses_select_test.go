package csp

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAppendBeforeAndItsPortableTwin(t *testing.T) {
	const vars, constraints = 40, 60
	rng, p := rand.New(rand.NewPCG(3, 4)), new(Problem)
	p.AddBooleans(vars)
	for range constraints {
		var scope []Lit
		for v := range int32(vars) { // the last variables are in no constraint
			if rng.IntN(2*vars) < vars-3-int(v) {
				scope = append(scope, Pos(v)|Lit(rng.IntN(2)))
			}
		}
		p.AddClause(scope)
	}
	uses := NewUses(p)
	for range 2000 {
		end, skip := rng.Int32N(constraints+2), Use(rng.IntN(2))
		start := make([]Use, rng.IntN(3), 3+rng.IntN(40))
		want := slices.Clone(start)
		var held []Lit
		for range rng.IntN(6) {
			lit := Lit(rng.IntN(2 * vars))
			held = append(held, lit)
			for _, use := range uses.UsesOf(lit.Var()) {
				if use ^= Use(lit.Sign()); use.Constraint() < end && use&skip == 0 {
					want = append(want, use)
				}
			}
		}
		got := uses.AppendBefore(start, held, end, skip)
		if twin := uses.appendBeforePortable(slices.Clone(start), held, end, skip); !slices.Equal(got, want) || !slices.Equal(twin, want) {
			t.Fatalf("%v before %d, skipping %d: got %v and %v, want %v", held, end, skip, got, twin, want)
		}
	}
}

package conflict_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/conflict"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/csptest"
	"github.com/evenly/evenly/internal/engine"
)

// solvable tries every assignment of positive weight.
func solvable(p *csp.Problem, core conflict.Core) bool {
	domains, free := csptest.Domains(p), csp.NoPins(p.NumVars())
	for values := range csptest.All(p) {
		broken := func(span conflict.Span) bool {
			for c := span.First; c <= span.Last; c++ {
				var seen []int32
				for _, lit := range p.Scope(c) {
					seen = append(seen, values[lit.Var()]^lit.Sign())
				}
				if !p.Rule(c).Holds(seen) {
					return true
				}
			}
			return false
		}
		denied := func(given conflict.Given) bool { return !given.Allowed[values[given.Var]] }
		if csptest.Probability(domains, free, values) > 0 && !slices.ContainsFunc(core.Given, denied) && !slices.ContainsFunc(core.Statements, broken) {
			return true
		}
	}
	return false
}

func TestCoresConflictAndNeedEveryMember(t *testing.T) {
	kinds := slices.DeleteFunc(csptest.Kinds(), func(kind string) bool { return kind == "black box" })
	solved, several := 0, 0
	for seed := range uint64(1500) {
		m := csptest.New(seed)
		for range 1 + m.IntN(8) {
			for range 1 + m.IntN(2) {
				m.Add(kinds[m.IntN(len(kinds))])
			}
			m.EndStatement(0)
		}
		var given []conflict.Given
		for range m.IntN(4) {
			v := m.Int32N(int32(m.NumVars()))
			given = append(given, conflict.Given{Var: v, Allowed: slices.Repeat([]bool{true}, m.Domain(v).Size())})
			given[len(given)-1].Allowed[m.IntN(m.Domain(v).Size())] = false
		}
		core, err := conflict.Find(t.Context(), m.Problem, given, 0)
		everything := conflict.Core{Given: given, Statements: []conflict.Span{{Last: int32(m.NumConstraints() - 1)}}}
		if errors.Is(err, conflict.ErrSolvable) && solvable(m.Problem, everything) {
			solved++
			continue
		} else if err != nil || solvable(m.Problem, core) {
			t.Fatalf("seed %d: got %+v and %v", seed, core, err)
		}
		if len(core.Given)+len(core.Statements) > 2 {
			several++
		}
		for i := range len(core.Given) + len(core.Statements) {
			less := conflict.Core{Given: slices.Clone(core.Given), Statements: slices.Clone(core.Statements)}
			if j := i - len(core.Given); j < 0 {
				less.Given = slices.Delete(less.Given, i, i+1)
			} else {
				less.Statements = slices.Delete(less.Statements, j, j+1)
			}
			if !solvable(m.Problem, less) {
				t.Fatalf("seed %d: member %d of %+v is not needed", seed, i, core)
			}
		}
	}
	if solved < 20 || several < 20 {
		t.Errorf("only %d problems had a solution, and %d a core of three or more", solved, several)
	}
}

// chain says that its first variable is true, that each implies the next, and that the last is false, among idle clauses.
func chain(links, idle int) *csp.Problem {
	p := new(csp.Problem)
	p.AddBooleans(links + 1 + idle)
	p.AddClause([]csp.Lit{csp.Pos(0)})
	for v := range int32(links) {
		for other := v; other < int32(idle); other += int32(links) {
			p.AddClause([]csp.Lit{csp.Neg(v), csp.Pos(int32(links) + 1 + other)})
		}
		p.AddClause([]csp.Lit{csp.Neg(v), csp.Pos(v + 1)})
	}
	p.AddClause([]csp.Lit{csp.Neg(int32(links))})
	return p
}

func TestOnlySmallCoresAreReported(t *testing.T) {
	if core, err := conflict.Find(t.Context(), chain(conflict.Largest-2, 20_000), nil, 0); err != nil || len(core.Statements) != conflict.Largest {
		t.Errorf("got %d statements and %v, want %d", len(core.Statements), err, conflict.Largest)
	}
	if _, err := conflict.Find(t.Context(), chain(conflict.Largest-1, 0), nil, 0); !errors.Is(err, conflict.ErrLarge) {
		t.Errorf("got %v, want ErrLarge", err)
	}
}

func TestTheSearchGivesUp(t *testing.T) {
	const holes = 14
	pigeons := new(csp.Problem)
	var vars []int32
	for domain := csp.Range(0, holes); len(vars) <= holes; {
		vars = append(vars, pigeons.AddVar(domain))
	}
	for i, v := range vars {
		for _, other := range vars[:i] {
			if err := pigeons.AddCrowd([]int32{other, v}, 2); err != nil {
				t.Fatal(err)
			}
		}
	}
	if _, err := conflict.Find(t.Context(), pigeons, nil, 0); !errors.Is(err, engine.ErrBudget) {
		t.Errorf("got %v, want the end of the budget", err)
	}
	if _, err := conflict.Find(t.Context(), pigeons, nil, 1000); !errors.Is(err, engine.ErrMemory) {
		t.Errorf("got %v, want the end of the memory", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := conflict.Find(ctx, pigeons, nil, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's end", err)
	}
}

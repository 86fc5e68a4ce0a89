package plan

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/generate"
)

// The root package tests the answers. These tests are about the work that goes into them.

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newPlan also returns the number of reports so far that something is being compiled.
func newPlan(t *testing.T, problem *csp.Problem) (*Plan, *atomic.Int64) {
	t.Helper()
	compiling := new(atomic.Int64)
	p, err := New(t.Context(), problem, Options{Threads: 2, Progress: func(stage string, _ float64) {
		if stage == "compiling" {
			compiling.Add(1)
		}
	}})
	check(t, err)
	return p, compiling
}

var rough = Accuracy{Epsilon: 0.3, Delta: 0.1}

func TestADenseProblemIsCompiledOnceForSamplesAndCounts(t *testing.T) {
	p, compiling := newPlan(t, generate.Must(generate.Uniform{Vars: 30, Width: 3, Clauses: 90}))
	_, err := p.Analyze(t.Context())
	if check(t, err); compiling.Load() > 0 {
		t.Error("an analysis compiles")
	}
	_, err = p.Select(t.Context(), upTo(30))
	if check(t, err); compiling.Swap(0) == 0 {
		t.Fatal("nothing was compiled for the samples")
	}
	_, err = p.Select(t.Context(), upTo(3))
	check(t, err)
	_, _, err = p.Guarantee(t.Context())
	check(t, err)
	count, err := p.Count(t.Context(), rough)
	if check(t, err); count.Exact == nil || compiling.Load() > 0 {
		t.Errorf("later questions compile again, or the count %+v is not exact", count)
	}
}

func TestALoneExactCountIsCompiled(t *testing.T) {
	for most, want := range map[int]Engine{50: Exact, 100: Repair} {
		problem := new(csp.Problem)
		var lits []csp.Lit
		for range 100 {
			lits = append(lits, csp.Pos(problem.AddBooleans(1)))
		}
		check(t, problem.AddCount(lits, 50, most))
		p, _ := newPlan(t, problem)
		engines, _, err := p.Guarantee(t.Context())
		if check(t, err); !slices.Equal(engines, []Engine{want}) {
			t.Errorf("from 50 to %d of 100 goes to %v, want %v", most, engines, want)
		}
	}
}

func TestAnExactAttemptIsNotRepeated(t *testing.T) {
	for _, c := range []struct {
		spec generate.Spec
		want Engine
	}{{generate.Windows{Vars: 100, Width: 7}, Exact}, {generate.Regular{Vars: 300, Width: 10, Degree: 10}, Repair}} {
		p, compiling := newPlan(t, generate.Must(c.spec))
		for v := range int32(3) {
			_, used, err := p.Marginals(t.Context(), []int32{v}, rough)
			if check(t, err); !slices.Equal(used, []Engine{c.want}) || compiling.Load() != 1 {
				t.Errorf("%+v: question %d used %v, after %d compilations", c.spec, v+1, used, compiling.Load())
			}
		}
	}
}

func TestNoAttemptIsMadeWhereItCannotEnd(t *testing.T) {
	p, compiling := newPlan(t, generate.Must(generate.Regular{Vars: 5000, Width: 10, Degree: 10}))
	_, err := p.Count(t.Context(), rough)
	if check(t, err); compiling.Load() > 0 {
		t.Error("a large random formula is compiled")
	}
}

func TestTinyPartsShareTheirEngines(t *testing.T) {
	const pairs = 5000
	var problem csp.Problem
	for range pairs {
		first := problem.AddBooleans(8)
		var lits []csp.Lit
		for v := range int32(8) {
			lits = append(lits, csp.Pos(first+v))
		}
		check(t, problem.AddCount(lits[:5], 1, 5))
		problem.AddParity(lits[5:])
	}
	p, _ := newPlan(t, &problem)
	w, err := p.routed(t.Context())
	check(t, err)
	if sparse := w.groups[0]; sparse.taken.engine != Repair || len(sparse.parts) != pairs || len(w.groups) != 4 {
		t.Errorf("there are %d groups, and the first has %d parts for %q", len(w.groups), len(sparse.parts), sparse.taken.engine)
	}
}

func TestALazyValueOutlivesOneCallersFailure(t *testing.T) {
	var value lazy[int]
	begun, release, done := make(chan struct{}), make(chan struct{}), make(chan error)
	go func() {
		_, err := value.get(t.Context(), func() (*int, error) {
			close(begun)
			<-release
			return nil, context.DeadlineExceeded
		})
		done <- err
	}()
	<-begun
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := value.get(cancelled, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled caller that has to wait gets %v", err)
	}
	if close(release); !errors.Is(<-done, context.DeadlineExceeded) {
		t.Error("the first caller does not get its own error")
	}
	for _, offered := range []int{1, 2} {
		if got, err := value.get(t.Context(), func() (*int, error) { return &offered, nil }); err != nil || *got != 1 {
			t.Errorf("a later caller gets %v and %v", got, err)
		}
	}
}

func TestATreeIsNotTangled(t *testing.T) {
	const vars, width = 9001, 10
	tree := generate.Must(generate.Uniform{Vars: vars, Width: width, Clauses: 1}).Derive()
	for parent, child := int32(0), int32(1); child < vars; parent++ {
		clause := []csp.Lit{csp.Pos(parent)}
		for ; len(clause) < width; child++ {
			clause = append(clause, csp.Pos(child))
		}
		tree.AddClause(clause)
	}
	for want, problem := range map[bool]*csp.Problem{false: tree, true: generate.Must(generate.Regular{Vars: vars - 1, Width: width, Degree: 2})} {
		p, _ := newPlan(t, problem)
		w, err := p.routed(t.Context())
		if check(t, err); w.narrow(0) || w.tangled(0) != want {
			t.Errorf("narrow is %v and tangled %v, want false and %v", w.narrow(0), w.tangled(0), want)
		}
	}
}

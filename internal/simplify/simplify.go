// Package simplify applies given values, propagates, drops constraints that are satisfied or repeated,
// joins the halves of ranges, and splits what is left into independent parts. The solutions and their weights stay as they were.
//
// A problem that needs none of it, as most large sparse ones do, costs a few passes and is not copied.
package simplify

import (
	"context"
	"fmt"
	"sync"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/parallel"
)

// Given demands a value, by its index, of a variable.
type Given struct{ Var, Value int32 }

// None stands for no variable or no constraint.
const None int32 = -1

// Conflict is the error that says that there is no solution of positive weight.
type Conflict struct {
	// ByGiven says that propagation found nothing wrong until the given values came.
	ByGiven bool
	// Var is the given variable at which the conflict showed or, without ByGiven, one that has no value left; or None.
	Var int32
	// Constraint is the input's constraint that cannot hold, or None.
	Constraint int32
}

func (c *Conflict) Error() string {
	cause := "a variable has no possible value"
	if c.Constraint != None {
		cause = fmt.Sprintf("constraint %d cannot hold", c.Constraint+1)
	}
	if c.ByGiven {
		return "no solution has the given values: " + cause
	}
	return "there is no solution: " + cause
}

// Result is a simplified problem. It is safe for concurrent use.
type Result struct {
	// Problem numbers variables and values as the input does. Removed values have weight 0, and hidden variables
	// no other weights. A fixed variable is in no constraint but keeps its domain: see Fixed.
	Problem *csp.Problem
	// Parts are the sets of variables that constraints connect, in order of their least variable.
	Parts []Part

	fixed     fixings
	numFixed  int
	origin    []int32 // nil if the constraints are the input's
	otherHalf map[int32]int32
	partOf    []int32 // counted from 1; it stops after the last variable that is in a constraint

	indexOnce sync.Once
	index     partIndex
}

// Run simplifies p, which must not change afterwards. The error is a *Conflict if that shows it to have no solution.
func Run(ctx context.Context, p *csp.Problem, given []Given, threads int) (_ *Result, err error) {
	defer abort.Recover(&err)
	for _, g := range given {
		if g.Var < 0 || int(g.Var) >= p.NumVars() || g.Value < 0 || int(g.Value) >= p.Domain(g.Var).Size() {
			return nil, fmt.Errorf("given: there is no variable %d with a value of index %d", g.Var+1, g.Value)
		}
	}
	clock := &clock{ctx: ctx}
	state := newPropagator(p, clock)
	state.start()
	state.give(given)
	r := &Result{fixed: state.fixed, numFixed: len(state.trail)}
	r.Problem, r.origin = state.residual()
	repeats, sets, err := survey(ctx, r.Problem, threads)
	if err != nil {
		return nil, err
	}
	r.dropRepeats(repeats, clock)
	if r.joinRanges(clock); len(r.otherHalf) > 0 { // a joined range may have lost a variable that made no difference
		sets = connect(r.Problem, clock)
	}
	r.split(sets, clock)
	return r, nil
}

// survey finds the repeats and the connected sets, side by side in a large problem. Dropping repeats leaves the sets as they are.
func survey(ctx context.Context, p *csp.Problem, threads int) (repeats []int32, sets forest, err error) {
	const leastToShare = 1 << 17
	jobs := []func(*clock){func(c *clock) { repeats = findRepeats(p, c) }, func(c *clock) { sets = connect(p, c) }}
	if threads > 1 && p.NumLiterals() >= leastToShare {
		err = parallel.Each(ctx, threads, len(jobs), func() parallel.Task {
			return func(ctx context.Context, number int) error {
				jobs[number](&clock{ctx: ctx})
				return nil
			}
		})
		return repeats, sets, err
	}
	for _, job := range jobs {
		job(&clock{ctx: ctx})
	}
	return repeats, sets, nil
}

// Fixed is the value that v has in every solution, if propagation found one.
func (r *Result) Fixed(v int32) (value int32, ok bool) {
	value = r.fixed.of(v)
	return value, value != csp.Free
}

// NumFixed is the number of fixed variables.
func (r *Result) NumFixed() int { return r.numFixed }

// Origin is the input's constraint that c is what is left of.
func (r *Result) Origin(c int32) int32 {
	if r.origin == nil {
		return c
	}
	return r.origin[c]
}

// fixings holds each variable's value plus 1, so that memory that is never written stands for free. It may be nil.
type fixings []int32

func (f fixings) of(v int32) int32 {
	if f == nil {
		return csp.Free
	}
	return f[v] - 1
}

// clock looks at the context now and then, and aborts once it is done.
type clock struct {
	ctx        context.Context
	work, next int
}

func (c *clock) tick(work int) {
	if c.work += work; c.work >= c.next {
		c.look()
	}
}

func (c *clock) look() {
	if c.next = c.work + 1<<16; c.ctx.Err() != nil {
		abort.With(context.Cause(c.ctx))
	}
}

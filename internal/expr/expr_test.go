package expr_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
)

// The XCSP3 reader's tests hold random expressions and every form of list to brute force. These are the rest.

const lowest, size = -2, 5

type statement func(c *expr.Compiler, x, y, z *expr.Expr)

func compile(ctx context.Context, trial int, state statement) (p *csp.Problem, err error) {
	defer abort.Recover(&err)
	c := expr.NewCompiler(new(csp.Problem), ctx.Err)
	c.Trial = trial
	d := csp.Range(lowest, size)
	variable := func() *expr.Expr { return c.Variable(c.Problem.AddVar(d)) }
	state(c, variable(), variable(), variable())
	return c.Problem, nil
}

// extensions counts the ways to satisfy p, given its first values.
func extensions(p *csp.Problem, values []int32) (ways int) {
	if len(values) == p.NumVars() {
		if _, violated := p.FirstViolated(values); violated {
			return 0
		}
		return 1
	}
	for value := range int32(p.Domain(int32(len(values))).Size()) {
		ways += extensions(p, append(values, value))
	}
	return ways
}

func TestGuardsReachTheNearestComparison(t *testing.T) {
	one := expr.Constant(1)
	for name, example := range map[string]struct {
		build func(x, y, z *expr.Expr) *expr.Expr
		holds func(x, y, z int) bool
	}{
		"a number": {
			func(x, y, _ *expr.Expr) *expr.Expr { return expr.Mod(x, y) },
			func(x, y, _ int) bool { return y != 0 && x%y != 0 },
		},
		"through arithmetic": {
			func(x, y, z *expr.Expr) *expr.Expr {
				return expr.Compare(expr.Ne, expr.Abs(expr.Sub(one, expr.Div(x, y))), z)
			},
			func(x, y, z int) bool { return y != 0 && max(1-x/y, x/y-1) != z },
		},
		"no further": {
			func(x, y, _ *expr.Expr) *expr.Expr { return expr.Not(expr.Within(expr.Div(x, y), 0, 1)) },
			func(x, y, _ int) bool { return y == 0 || x/y < 0 || x/y > 1 },
		},
		"a member": {
			func(x, y, z *expr.Expr) *expr.Expr {
				return expr.NotIn(z, expr.Set(expr.Div(x, y), expr.Range(one, expr.Constant(9))))
			},
			func(x, y, z int) bool { return y != 0 && z != x/y && z < 1 },
		},
		"the branch taken": {
			func(x, y, z *expr.Expr) *expr.Expr { return expr.Compare(expr.Ge, expr.If(z, expr.Div(x, y), x), one) },
			func(x, y, z int) bool { return z != 0 && y != 0 && x/y >= 1 || z == 0 && x >= 1 },
		},
	} {
		for _, trial := range []int{expr.UsualTrial, 0} {
			p, err := compile(t.Context(), trial, func(c *expr.Compiler, x, y, z *expr.Expr) { c.Post(example.build(x, y, z)) })
			if err != nil {
				t.Fatal(err)
			}
			for i := range size * size * size {
				x, y, z := i/size/size, i/size%size, i%size
				ways := extensions(p, []int32{int32(x), int32(y), int32(z)})
				if x, y, z = x+lowest, y+lowest, z+lowest; ways > 1 || (ways == 1) != example.holds(x, y, z) {
					t.Errorf("%s, with a trial of %d: %d, %d, %d has %d extensions", name, trial, x, y, z, ways)
				}
			}
		}
	}
}

func TestFaults(t *testing.T) {
	for want, state := range map[string]statement{
		"a symbol is used as a number": func(_ *expr.Compiler, x, _, _ *expr.Expr) { expr.Add(x, expr.Symbol(1)) },
		"found a set or a range":       func(c *expr.Compiler, x, _, _ *expr.Expr) { c.Post(expr.Set(x)) },
		"needs a set or a range":       func(_ *expr.Compiler, x, y, _ *expr.Expr) { expr.In(x, y) },
		"an integer at each end":       func(_ *expr.Compiler, x, y, z *expr.Expr) { expr.In(x, expr.Range(y, z)) },
		"too many bits":                func(_ *expr.Compiler, x, _, _ *expr.Expr) { expr.Pow(x, expr.Constant(600)) },
	} {
		if _, err := compile(t.Context(), expr.UsualTrial, state); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}

func TestWorkLooksForCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := compile(ctx, expr.UsualTrial, func(c *expr.Compiler, x, y, _ *expr.Expr) {
		for range 100_000 {
			c.Post(expr.Compare(expr.Ne, x, y))
		}
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}

// The totals are too many for a helper to hold, and too scattered for a diagram.
func TestVastSumsInsideLogic(t *testing.T) {
	weights := []int{300_007, 170_001, 90_011, 41_113, -230_003}
	for helpers, join := range []func(a, b *expr.Expr) *expr.Expr{
		func(a, b *expr.Expr) *expr.Expr { return expr.Or(expr.Not(a), b) },
		func(a, b *expr.Expr) *expr.Expr { return expr.Iff(a, b) },
	} {
		c, total := expr.NewCompiler(new(csp.Problem), t.Context().Err), expr.Constant(0)
		c.Trial = 0
		for _, weight := range weights {
			total = expr.Add(total, expr.Mul(c.Variable(c.Problem.AddVar(csp.Range(0, 3))), expr.Constant(int64(weight))))
		}
		c.Post(join(expr.Within(c.Variable(0), 1, 1), expr.Within(total, 170_001, 600_014)))
		if (c.Problem.NumVars() > len(weights)) != (helpers > 0) {
			t.Errorf("case %d has %d variables", helpers, c.Problem.NumVars())
		}
		eachAssignment(c.Problem, len(weights), func(x []int, ways int) {
			sum := 0
			for i, weight := range weights {
				sum += weight * x[i]
			}
			inside := 170_001 <= sum && sum <= 600_014
			if ways > 1 || (ways == 1) != (inside == (x[0] == 1) || inside && helpers == 0) {
				t.Fatalf("case %d: %v has %d extensions", helpers, x, ways)
			}
		})
	}
}

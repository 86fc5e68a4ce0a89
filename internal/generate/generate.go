// Package generate makes seeded random problems, in memory or as a standard file.
package generate

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"iter"
	"strconv"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/limit"
)

// Spec describes a problem. The same Spec always gives the same problem.
type Spec interface {
	instance() (instance, error)
}

// instance is a checked Spec, whose constraints all have the same width and rule.
type instance struct {
	title                    string
	vars, constraints, width int
	atLeast                  int // true literals in each constraint; 0 for a hypergraph
	colors                   int // of a hypergraph
	scopes                   iter.Seq[[]csp.Lit]
}

// Check says what is wrong with a Spec, if anything.
func Check(spec Spec) error {
	_, err := spec.instance()
	return err
}

// Problem builds the problem that reading Write's output would give.
func Problem(spec Spec) (*csp.Problem, error) {
	made, err := spec.instance()
	if err != nil {
		return nil, err
	}
	p := &csp.Problem{}
	p.Reserve(made.constraints, made.constraints*made.width)
	if made.atLeast == 0 {
		return p, made.color(p)
	}
	p.AddBooleans(made.vars)
	for scope := range made.scopes {
		if made.atLeast == 1 {
			p.AddClause(scope)
		} else {
			p.Add(kinds.Count{Min: int32(made.atLeast), Max: kinds.Unbounded}, scope)
		}
	}
	return p, nil
}

// Must is Problem for tests and benchmarks: it panics on a bad Spec.
func Must(spec Spec) *csp.Problem {
	p, err := Problem(spec)
	if err != nil {
		panic(err)
	}
	return p
}

// Write streams the problem as DIMACS CNF, as KNF if it needs more than one true literal, or as hMETIS if it is a hypergraph.
func Write(ctx context.Context, w io.Writer, spec Spec) error {
	made, err := spec.instance()
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 1<<16)
	header, prefix, suffix := made.layout()
	line := []byte(header)
	for scope := range made.scopes {
		if len(line) >= out.Available() && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err := writeWhole(out, line); err != nil {
			return err
		}
		line = append(line[:0], prefix...)
		for _, lit := range scope {
			line = append(strconv.AppendInt(line, int64((lit.Var()+1)*(1-2*lit.Sign())), 10), ' ')
		}
		line = append(line[:len(line)-1], suffix...)
	}
	if err := writeWhole(out, line); err != nil {
		return err
	}
	return out.Flush()
}

// writeWhole keeps a line in one write, so that an interrupted stream ends between lines.
func writeWhole(out *bufio.Writer, line []byte) error {
	if len(line) >= out.Available() {
		if err := out.Flush(); err != nil {
			return err
		}
	}
	_, err := out.Write(line)
	return err
}

// layout is the file's header, and what stands before and after each constraint's literals.
func (in instance) layout() (header, prefix, suffix string) {
	switch in.atLeast {
	case 0:
		return fmt.Sprintf("%% %s\n%d %d\n", in.title, in.constraints, in.vars), "", "\n"
	case 1:
		return fmt.Sprintf("c %s\np cnf %d %d\n", in.title, in.vars, in.constraints), "", " 0\n"
	}
	return fmt.Sprintf("c %s\np knf %d %d\n", in.title, in.vars, in.constraints), fmt.Sprintf("k %d ", in.atLeast), " 0\n"
}

// checkShape checks what every kind has: variables, and constraints of one width.
func checkShape(vars, width, atLeast int) error {
	switch {
	case vars < 1:
		return fmt.Errorf("the number of variables is %d, and must be at least 1", vars)
	case width < 1 || width > vars:
		return fmt.Errorf("the width is %d, and must be between 1 and the number of variables, %d", width, vars)
	case atLeast < 0 || atLeast > width:
		return fmt.Errorf("the number of true literals is %d, and must be between 1 and the width, %d", atLeast, width)
	}
	return limit.Check("variables", int64(vars), limit.Variables)
}

// checkSize keeps a generated file within what the readers accept.
func checkSize(constraints, width int) error {
	if err := limit.Check("constraints", int64(constraints), limit.Constraints); err != nil {
		return err
	}
	return limit.Check("literals", int64(constraints)*int64(width), limit.Literals)
}

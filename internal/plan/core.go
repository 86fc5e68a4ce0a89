package plan

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/conflict"
	"github.com/evenly/evenly/internal/csp"
)

// withCore adds to the reason for having no solution a list of what conflicts, if a short one is soon found.
func (p *Plan) withCore(ctx context.Context, reason error) error {
	if p.inner {
		return reason
	}
	list, err := p.core.get(ctx, func() (*string, error) {
		core, err := conflict.Find(ctx, p.problem, p.Given, p.Memory)
		if err != nil {
			return new(string), context.Cause(ctx)
		}
		return new(p.listCore(core)), nil
	})
	if err != nil {
		return reason
	}
	return fmt.Errorf("%w%s", reason, *list)
}

// listCore has a heading, and a line for each member. It is empty if no constraint is to blame.
func (p *Plan) listCore(core conflict.Core) string {
	if len(core.Statements) == 0 {
		return ""
	}
	lines, weightless := []string{"\nThese cannot all hold:"}, false
	if len(core.Given)+len(core.Statements) == 1 {
		lines[0] = "\nThis cannot hold:"
	}
	for _, given := range core.Given {
		lines = append(lines, "the given "+p.describeGiven(given))
	}
	for _, span := range core.Statements {
		statement := p.problem.Statement(span.First)
		if statement.Name == "" && span.First == span.Last {
			lines = append(lines, fmt.Sprintf("%v (%s)", statement, p.describe(span.First)))
		} else {
			lines = append(lines, statement.String())
		}
		for c := span.First; c <= span.Last && !weightless; c++ {
			weightless = slices.ContainsFunc(p.problem.ScopeDomains(nil, c), func(d *csp.Domain) bool { return slices.Contains(d.Prob, 0) })
		}
	}
	if weightless {
		lines = append(lines, "that no variable has a value of weight 0")
	}
	return strings.Join(lines, "\n  ")
}

func (p *Plan) describeGiven(given Given) string {
	name, domain := p.problem.Name(given.Var), p.problem.Domain(given.Var)
	for i, relation := range []string{"=", "!="} {
		if value := slices.Index(given.Allowed, i == 0); value >= 0 && !slices.Contains(given.Allowed[value+1:], i == 0) {
			return "value " + name + relation + domain.Label(int32(value))
		}
	}
	return "values of " + name
}

package plan

import (
	"fmt"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
)

// describe gives one of the input's constraints by its kind and its first few variables.
func (p *Plan) describe(c int32) string {
	const most = 8
	if int(c) >= p.problem.NumConstraints() {
		return "a given value"
	}
	scope := p.problem.Scope(c)
	if len(scope) == 0 {
		return "false whatever the values"
	}
	var names []string
	for _, lit := range scope[:min(len(scope), most)] {
		names = append(names, "-"[:lit.Sign()]+p.problem.Name(lit.Var()))
	}
	if len(scope) > most {
		names = append(names, fmt.Sprintf("and %d more", len(scope)-most))
	}
	return kind(p.problem.Rule(c), len(scope)) + " " + strings.Join(names, " ")
}

func kind(rule csp.Rule, width int) string {
	switch rule := rule.(type) {
	case kinds.Count:
		if rule == csp.Clause() {
			return "clause"
		} else if int(rule.Max) >= width {
			return fmt.Sprintf("at least %d of", rule.Min)
		}
		return fmt.Sprintf("%d to %d of", rule.Min, rule.Max)
	case kinds.Crowd:
		if int(rule.T) == width {
			return "not all equal:"
		}
		return fmt.Sprintf("no %d alike among", rule.T)
	case kinds.Parity:
		return "XOR of"
	case *kinds.Sum:
		return "sum over"
	case *csp.Diagram:
		return "table on"
	case rules.Oracle:
		return "black box on"
	}
	return "rule on"
}

package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
)

// cite names one of the input's constraints as the user would find it, with the other half if it is half of a range.
func (p *Plan) cite(c int32) string {
	if int(c) >= p.problem.NumConstraints() {
		return p.describe(c)
	}
	where := p.problem.Statement(c).String()
	if other, joined := p.otherHalf(c); joined && p.problem.Statement(other) != p.problem.Statement(c) {
		where += " with " + p.problem.Statement(other).String()
	}
	return fmt.Sprintf("%s (%s)", where, p.describe(c))
}

func (p *Plan) otherHalf(c int32) (other int32, joined bool) {
	if p.simple == nil {
		return 0, false
	}
	other, joined = p.simple.OtherHalf(c)
	return other, joined && int(other) < p.problem.NumConstraints()
}

// describe gives one of the input's constraints by its kind and its first few variables.
func (p *Plan) describe(c int32) string {
	const most = 8
	if int(c) >= p.problem.NumConstraints() {
		return "a given value"
	}
	rule, scope := p.asStated(c)
	if len(scope) == 0 {
		return "false whatever the values"
	}
	_, unsigned := rule.(*kinds.Sum) // whose signs are those of its normal form, not the user's
	what, width := kind(rule, len(scope)), len(scope)
	if scope = slices.DeleteFunc(scope, func(lit csp.Lit) bool { return p.problem.AddedByReader(lit.Var()) }); len(scope) == 0 {
		return "a piece of it"
	} else if len(scope) < width { // Helpers mean nothing to the user, and nor does the rule without them.
		what, unsigned = "a piece of it, on", true
	}
	if p.problem.AnyWide() {
		if whole := p.withoutBits(scope); len(whole) > 0 {
			what, unsigned, scope = "a piece of it, on", true, whole
		}
	}
	var names []string
	for _, lit := range scope[:min(len(scope), most)] {
		if names = append(names, p.problem.Name(lit.Var())); !unsigned && lit.Sign() == 1 {
			names[len(names)-1] = "-" + names[len(names)-1]
		}
	}
	if len(scope) > most {
		names = append(names, fmt.Sprintf("and %d more", len(scope)-most))
	}
	return what + " " + strings.Join(names, " ")
}

// asStated undoes two normal forms: a range is whole again, and a count of negations is one of the variables.
func (p *Plan) asStated(c int32) (csp.Rule, []csp.Lit) {
	rule, scope := p.problem.Rule(c), slices.Clone(p.problem.Scope(c))
	count, isCount := rule.(kinds.Count)
	if _, weighted := rule.(*kinds.Sum); weighted {
		slices.Sort(scope)
	}
	if !isCount {
		return rule, scope
	}
	width := int32(len(scope))
	if other, joined := p.otherHalf(c); joined {
		if opposite, counts := p.problem.Rule(other).(kinds.Count); counts && len(p.problem.Scope(other)) == len(scope) {
			count.Max = width - opposite.Min
		}
	}
	if count != csp.Clause() && !slices.ContainsFunc(scope, func(lit csp.Lit) bool { return lit.Sign() == 0 }) {
		count = kinds.Count{Min: width - min(count.Max, width), Max: width - count.Min}
		for i, lit := range scope {
			scope[i] = lit.Not()
		}
	}
	return count, scope
}

func kind(rule csp.Rule, width int) string {
	switch rule := rule.(type) {
	case kinds.Count:
		switch {
		case rule == csp.Clause():
			return "clause"
		case rule.Min == rule.Max:
			return fmt.Sprintf("exactly %d of", rule.Min)
		case int(rule.Max) >= width:
			return fmt.Sprintf("at least %d of", rule.Min)
		case rule.Min == 0:
			return fmt.Sprintf("at most %d of", rule.Max)
		}
		return fmt.Sprintf("%d to %d of", rule.Min, rule.Max)
	case kinds.Crowd:
		if int(rule.T) == width {
			return "not all equal:"
		}
		return fmt.Sprintf("no %d alike among", rule.T)
	case *kinds.Cardinality:
		if rule.Distinct {
			return "all different:"
		}
		return "numbers of each value among"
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

// withoutBits has each wide variable once, in place of its digits. It is nil if there is none.
func (p *Plan) withoutBits(scope []csp.Lit) (whole []csp.Lit) {
	anyWide := false
	for _, lit := range scope {
		v := lit.Var()
		if wide, isBit := p.problem.BitOf(v); isBit {
			v = wide
		}
		if anyWide = anyWide || p.problem.Wide(v) != nil; !slices.Contains(whole[:min(len(whole), 100)], csp.Pos(v)) {
			whole = append(whole, csp.Pos(v))
		}
	}
	if !anyWide {
		return nil
	}
	return whole
}

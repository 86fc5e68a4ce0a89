package flatzinc

import (
	"slices"

	"github.com/evenly/evenly/internal/expr"
)

// Where an index may be out of range or a divisor 0, MiniZinc introduces a safe stand-in y, and ties it down with two
// clauses: "if t, y = a" and "if not t, y = b". Unless these are seen to be a definition, y must be hidden.

// branch is a clause that says: if the test has some truth value, an equation holds.
type branch struct {
	clause   *constraint
	equation equation
}

type branchKey struct {
	subject, test *variable
	when          bool
}

// joinChoices replaces each such pair of clauses by the one constraint "y = if t then a else b", which says the same.
func (m *model) joinChoices() {
	branches := map[branchKey]branch{}
	for _, c := range m.constraints {
		literals := c.binaryClause()
		for i, lit := range literals {
			source, other := lit.variable.definer, literals[1-i]
			if !lit.positive || source == nil || source.form != reified || source.equation == nil {
				continue
			}
			q := source.equation(source.args)
			subject := source.subject(q)
			if subject == nil || c.spent {
				continue
			}
			key := branchKey{subject, other.variable, !other.positive}
			branches[key] = branch{c, q}
			then, otherwise := branches[branchKey{subject, key.test, true}], branches[branchKey{subject, key.test, false}]
			if then.clause != nil && otherwise.clause != nil && !then.clause.spent && !otherwise.clause.spent {
				then.clause.spent, otherwise.clause.spent = true, true
				m.constraints = append(m.constraints, newChoice(c, subject, key.test, then.equation, otherwise.equation))
			}
		}
	}
}

type literal struct {
	variable *variable
	positive bool
}

// binaryClause is nil unless c is a clause of two variables.
func (c *constraint) binaryClause() (literals []literal) {
	demanded := c.form == plain || c.control == truly
	if !demanded || c.builtin != predicates()["bool_clause"] && c.builtin != predicates()["array_bool_or"] {
		return nil
	}
	for i, arg := range c.args {
		for _, t := range arg.terms {
			if t.variable == nil || len(literals) == 2 {
				return nil
			}
			literals = append(literals, literal{t.variable, i == 0})
		}
	}
	if len(literals) < 2 {
		return nil
	}
	return literals
}

// longestBranch bounds the work on each clause. The compiler's equations have two or three terms.
const longestBranch = 16

// subject is the last introduced variable that lacks a definition, and that c's equation gives with no division; or nil.
func (c *constraint) subject(q equation) (subject *variable) {
	if len(q.terms) > longestBranch {
		return nil
	}
	for i, t := range q.terms {
		if v := t.variable; v != nil && !v.own && v.definer == nil && max(q.factors[i], -q.factors[i]) == 1 && c.occurrences(v) == 1 {
			if subject == nil || v.line > subject.line {
				subject = v
			}
		}
	}
	return subject
}

func newChoice(clause *constraint, subject, test *variable, then, otherwise equation) *constraint {
	inputs := slices.DeleteFunc(slices.Concat(then.terms, otherwise.terms), func(t term) bool { return t.variable == subject })
	choice := &builtin{result: 2, value: func(a call) *expr.Expr {
		first, _ := then.solve(subject)
		second, _ := otherwise.solve(subject)
		return expr.If(a.one(0), first, second)
	}}
	args := []argument{single(term{variable: test}), {terms: inputs}, single(term{variable: subject})}
	return &constraint{builtin: choice, name: clause.name, line: clause.line, args: args}
}

package expr

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/limit"
)

// Multiplying formulas out may take this much work, in literals, before helper variables are the better way.
const (
	expansionPerTerm = 64
	leastExpansion   = 1 << 10
	// sharedExpansion is for the few formulas of a problem that need more. Each may take half of what is left.
	sharedExpansion = 1 << 23
	// mostExpanded is the most literals that a formula may gain by it.
	mostExpanded = 1 << 14
)

// PostFormula is Post for a formula that is mostly logic on Boolean variables. It makes clauses where Post would make
// a diagram: with no helper variables while the clauses stay few, and otherwise with one for each subformula.
func (c *Compiler) PostFormula(e *Expr) {
	if e = Truth(e); e.wide() {
		c.post(e)
		return
	}
	c.Spend(e.size)
	if parts, all := connective(e); all {
		for _, part := range parts {
			c.PostFormula(part)
		}
		return
	}
	if c.postComparison(e) {
		return
	}
	clauses, few := c.expand(e)
	if !few {
		c.post(c.onLiterals(e))
		return
	}
	for _, clause := range clauses {
		check(limit.Check("constraints", int64(c.Problem.NumConstraints()+1), limit.Constraints))
		check(limit.Check("literals", int64(c.Problem.NumLiterals()+len(clause)), limit.Literals))
		c.Problem.AddClause(clause)
	}
}

// expand multiplies a truth value out, unless that is too much work or gives too many clauses.
func (c *Compiler) expand(e *Expr) (clauses [][]csp.Lit, few bool) {
	own, lent := expansionPerTerm*e.size+leastExpansion, (sharedExpansion-c.expanded)/2
	x := expander{c, own + lent}
	clauses = x.clauses(e, true)
	c.expanded += min(max(lent-x.effort, 0), lent)
	literals := 0
	for _, clause := range clauses {
		literals += len(clause)
	}
	return clauses, x.effort >= 0 && literals <= own+mostExpanded
}

// connective gives the truth values of which e says that all hold, or else that some does. They are nil if it says neither.
func connective(e *Expr) (parts []*Expr, all bool) {
	if negated := negation(e); negated != nil && isGate(negated) {
		return Map(negated.args, not), negated.op == opMax
	} else if isGate(e) {
		return e.args, e.op == opMin
	}
	return nil, false
}

func isGate(e *Expr) bool { return (e.op == opMin || e.op == opMax) && allBoolean(e.args) }

// expander multiplies formulas out. Once its effort is below 0, its results mean nothing.
type expander struct {
	*Compiler
	effort int
}

// clauses say that the truth value e is as wanted. Each is sorted and has no variable twice.
func (x *expander) clauses(e *Expr, wanted bool) (clauses [][]csp.Lit) {
	if x.effort--; x.effort < 0 {
		return nil
	}
	switch negated := negation(e); {
	case e.op == opConstant:
		return verdict(e.is(1) == wanted)
	case negated != nil:
		return x.clauses(negated, !wanted)
	case e.unary() && x.Problem.Domain(e.first).Boolean():
		for value, other := range [2]csp.Lit{csp.Pos(e.first), csp.Neg(e.first)} {
			if e.at(int64(value)) == 1 != wanted {
				clauses = append(clauses, []csp.Lit{other})
			}
		}
		return clauses
	case isGate(e) && (e.op == opMin) == wanted:
		for _, arg := range e.args {
			clauses = append(clauses, x.clauses(arg, wanted)...)
		}
		return clauses
	case isGate(e):
		return x.some(e.args, wanted)
	}
	if terms, constant, ok := comparison(e); ok && len(terms) == 2 && terms[0].atom.boolean() && terms[1].atom.boolean() {
		return x.pair(terms, e.from-constant, e.to-constant, wanted)
	}
	return x.clauses(x.literal(e), wanted)
}

func verdict(holds bool) [][]csp.Lit {
	if holds {
		return nil
	}
	return [][]csp.Lit{nil}
}

// some says that one of the truth values is as wanted. It takes them by halves, since a long clause is copied at each step.
func (x *expander) some(args []*Expr, wanted bool) [][]csp.Lit {
	if len(args) == 1 {
		return x.clauses(args[0], wanted)
	}
	return x.either(x.some(args[:len(args)/2], wanted), x.some(args[len(args)/2:], wanted))
}

// pair rules out the wrong cases of a comparison of two truth values, such as an equivalence.
func (x *expander) pair(terms []summand, from, to int64, wanted bool) (clauses [][]csp.Lit) {
	for _, values := range [4][2]int64{{0, 0}, {0, 1}, {1, 0}, {1, 1}} {
		total := values[0]*terms[0].factor + values[1]*terms[1].factor
		if holds := from <= total && total <= to; holds != wanted {
			clauses = append(clauses, x.either(x.clauses(terms[0].atom, values[0] == 0), x.clauses(terms[1].atom, values[1] == 0))...)
		}
	}
	return clauses
}

// either says that one of two sets of clauses holds.
func (x *expander) either(first, second [][]csp.Lit) (clauses [][]csp.Lit) {
	for _, a := range first {
		for _, b := range second {
			x.Spend(len(a) + len(b))
			if x.effort -= 1 + len(a) + len(b); x.effort < 0 {
				return nil
			}
			if clause, holds := join(a, b); !holds {
				clauses = append(clauses, clause)
			}
		}
	}
	if len(clauses) < 2 {
		return clauses
	}
	return x.strongest(clauses)
}

// strongest drops each clause that holds another. Cases that share conditions multiply out to little else.
func (x *expander) strongest(clauses [][]csp.Lit) (kept [][]csp.Lit) {
	const testsPerStep = 16
	slices.SortStableFunc(clauses, func(a, b []csp.Lit) int { return len(a) - len(b) })
	var signatures []uint64
next:
	for _, clause := range clauses {
		x.Spend(len(kept))
		if x.effort -= len(kept) / testsPerStep; x.effort < 0 {
			return nil
		}
		var signature uint64
		for _, lit := range clause {
			signature |= 1 << (uint32(lit) * 0x9e3779b1 >> 26)
		}
		for i, other := range signatures {
			if other&^signature == 0 && holdsAll(clause, kept[i]) {
				continue next
			}
		}
		kept, signatures = append(kept, clause), append(signatures, signature)
	}
	return kept
}

func holdsAll(clause, part []csp.Lit) bool {
	for _, lit := range clause {
		if len(part) > 0 && part[0] == lit {
			part = part[1:]
		}
	}
	return len(part) == 0
}

// join merges two clauses, or says that together they always hold.
func join(a, b []csp.Lit) (clause []csp.Lit, holds bool) {
	clause = slices.Concat(a, b)
	slices.Sort(clause)
	clause = slices.Compact(clause)
	for i := 1; i < len(clause); i++ {
		if clause[i] == clause[i-1].Not() {
			return nil, true
		}
	}
	return clause, false
}

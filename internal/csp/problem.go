// Package csp holds constraint problems: variables with weighted finite domains, and constraints on them.
//
// A constraint is a Rule applied to a scope. Scopes lie end to end in one flat array, and rules are shared,
// so a million clauses are a handful of allocations. A new kind of constraint is a new Rule.
package csp

import (
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/hugepage"
)

// Lit is a variable in a scope. A two-valued variable may be negated: its rule then sees the other value.
type Lit int32

// Pos is v as it is.
func Pos(v int32) Lit { return Lit(v << 1) }

// Neg is the negation of a two-valued v.
func Neg(v int32) Lit { return Lit(v<<1 | 1) }

// Var is the literal's variable.
func (l Lit) Var() int32 { return int32(l >> 1) }

// Sign is 1 for a negated variable, otherwise 0. The rule sees the variable's value XOR Sign.
func (l Lit) Sign() int32 { return int32(l & 1) }

// Not is the opposite literal.
func (l Lit) Not() Lit { return l ^ 1 }

// Problem is variables and constraints, both numbered from 0. The zero value is an empty problem.
type Problem struct {
	Variables
	// Multiplier scales the count; nil is 1.
	Multiplier *big.Rat

	lits []Lit
	ends []int32 // constraint c's scope is lits[ends[c]:ends[c+1]]
	// ruleOf indexes rules from 1. It is 0 for a clause, and stops after the last constraint that is not one.
	ruleOf  []int32
	rules   []Rule
	ruleIDs map[Rule]int32
	shared  shared

	statements statements
	mentioned  mentions
}

// NumConstraints is the number of constraints.
func (p *Problem) NumConstraints() int { return max(0, len(p.ends)-1) }

// NumLiterals is the total size of the scopes.
func (p *Problem) NumLiterals() int { return len(p.lits) }

// Scope is c's literals, each of a different variable. The caller must not change them.
func (p *Problem) Scope(c int32) []Lit { return p.lits[p.ends[c]:p.ends[c+1]] }

// Flat returns all scopes for loops that cannot afford a call: c's is lits[ends[c]:ends[c+1]].
func (p *Problem) Flat() (lits []Lit, ends []int32) { return p.lits, p.ends }

// IsClause says that c's rule is Clause.
func (p *Problem) IsClause(c int32) bool { return p.RuleID(c) == 0 }

// OnlyClauses says that every constraint is a clause.
func (p *Problem) OnlyClauses() bool { return len(p.ruleOf) == 0 }

// Rule is what c demands of its scope.
func (p *Problem) Rule(c int32) Rule {
	if id := p.RuleID(c); id > 0 {
		return p.rules[id-1]
	}
	return kinds.Count{Min: 1, Max: kinds.Unbounded}
}

// RuleID is equal for two constraints just when their rules are. It is 0 for a clause.
func (p *Problem) RuleID(c int32) int32 {
	if int(c) < len(p.ruleOf) {
		return p.ruleOf[c]
	}
	return 0
}

// Reserve makes room for that many more constraints and literals.
func (p *Problem) Reserve(constraints, literals int) {
	p.ends = hugepage.Grow(p.ends, constraints+1)
	p.lits = hugepage.Grow(p.lits, literals)
}

// Add adds a constraint and copies its scope, in which no variable may occur twice.
func (p *Problem) Add(rule Rule, scope []Lit) {
	if rule != Clause() {
		p.ruleOf = setSparse(p.ruleOf, p.NumConstraints(), p.intern(rule), 0)
	}
	p.addScope(scope)
}

func (p *Problem) intern(rule Rule) int32 {
	if last := len(p.ruleOf) - 1; last >= 0 && p.rules[p.ruleOf[last]-1] == rule {
		return p.ruleOf[last]
	}
	return remember(&p.ruleIDs, rule, func() int32 {
		p.rules = append(p.rules, rule)
		return int32(len(p.rules))
	})
}

// Derive returns a problem with p's variables and multiplier, and no constraints. Its domains may be changed.
func (p *Problem) Derive() *Problem {
	derived := &Problem{Variables: p.Variables, Multiplier: p.Multiplier}
	derived.domainOf = slices.Clone(p.domainOf)
	return derived
}

// ShareConstraints gives p the constraints of another problem, without copying. None may be added to p afterwards.
func (p *Problem) ShareConstraints(other *Problem) {
	p.lits, p.ends, p.ruleOf, p.rules = other.lits, other.ends, other.ruleOf, other.rules
}

func (p *Problem) addScope(scope []Lit) {
	if len(p.ends) == 0 {
		p.ends = append(p.ends, 0)
	}
	p.lits = append(p.lits, scope...)
	p.ends = append(p.ends, int32(len(p.lits)))
}

// AddClause adds a clause, which may repeat a literal or be a tautology. It may reorder the argument.
func (p *Problem) AddClause(clause []Lit) {
	if RepeatsVariable(clause) {
		slices.Sort(clause)
		clause = slices.Compact(clause)
		for i := 1; i < len(clause); i++ {
			if clause[i] == clause[i-1].Not() {
				p.mentionAll(clause)
				return
			}
		}
	}
	p.addScope(clause)
}

// widestFiltered is the widest clause that AddClause leaves in its order if no variable is repeated.
const widestFiltered = 1024

// RepeatsVariable may err towards true: on very wide scopes, sorting is the quicker test.
func RepeatsVariable(scope []Lit) bool {
	if len(scope) <= 32 {
		return repeatsThroughFilter(scope, make([]uint64, 16))
	}
	return len(scope) > widestFiltered || repeatsThroughFilter(scope, make([]uint64, 512))
}

// repeatsThroughFilter searches only where a Bloom filter, whose length is a power of two, has seen the variable.
func repeatsThroughFilter(scope []Lit, seen []uint64) bool {
	for i, lit := range scope {
		word, bit := &seen[int(lit>>7)&(len(seen)-1)], uint64(1)<<(lit>>1&63)
		if *word&bit != 0 && slices.ContainsFunc(scope[:i], func(other Lit) bool { return other|1 == lit|1 }) {
			return true
		}
		*word |= bit
	}
	return false
}

// ScopeDomains appends the domains of c's scope as its rule sees them.
func (p *Problem) ScopeDomains(domains []*Domain, c int32) []*Domain {
	return p.LitDomains(domains, p.Scope(c))
}

// LitDomains appends the domains of literals, with negations applied.
func (p *Problem) LitDomains(domains []*Domain, scope []Lit) []*Domain {
	for _, lit := range scope {
		d := p.Domain(lit.Var())
		if lit.Sign() == 1 {
			d = d.Negated()
		}
		domains = append(domains, d)
	}
	return domains
}

package preprocess

import (
	"cmp"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/sat"
)

const (
	mostPairs        = 400 // of clauses to resolve on one variable
	longestResolvent = 24
)

// eliminator replaces the clauses on a variable by their resolvents. That is existential quantification, which keeps
// the count if the variable is hidden, or if it is unweighted and no solution stays one when it is flipped.
type eliminator struct {
	*simplifier
	role       cnf.Role // of the variables to eliminate
	growth     int      // the clauses that one variable may add
	dead       []bool   // by clause
	holders    [][]int32
	marked     []bool // by literal
	touched    []bool // by variable: its clauses have changed since it was last tried
	spared     []bool // by variable: it is not to be tried again
	resolvents cnf.Clauses
	scratch    []cnf.Lit

	oracle *sat.Solver // made when first needed
}

func (s *simplifier) eliminate(role cnf.Role, growth int) {
	e := &eliminator{simplifier: s, role: role, growth: growth}
	if !e.index() {
		return
	}
	allowed := s.allowance(false)
	for progress := true; progress && allowed(); {
		progress = false
		for _, v := range e.candidates() {
			if allowed() && e.try(v) {
				progress = true
			}
		}
	}
	s.drop(e.dead)
}

// eliminateLastHidden lets the formula grow, if that rids it of its last few hidden variables.
// While one is left, the search must first branch on all the shown ones around it, whatever the formula's structure.
func (s *simplifier) eliminateLastHidden() {
	const few, growth, mostLiterals = 16, 64, 1 << 16
	if s.Clauses.Size() > mostLiterals {
		return
	}
	if hidden := s.numHidden(); hidden == 0 || hidden > few {
		return
	}
	var before cnf.Clauses
	for clause := range s.Clauses.All() {
		before.Append(clause...)
	}
	if s.eliminate(cnf.Hidden, growth); s.numHidden() > 0 || s.Clauses.Len() > 2*before.Len() {
		s.Clauses = before
	}
}

// numHidden counts those that are in some clause.
func (s *simplifier) numHidden() (count int) {
	s.meter.Spend(s.Clauses.Size())
	seen := make([]bool, s.NumVars())
	for clause := range s.Clauses.All() {
		for _, lit := range clause {
			if v := lit.Var(); s.Roles[v] == cnf.Hidden && !seen[v] {
				seen[v], count = true, count+1
			}
		}
	}
	return count
}

// index prepares the lists, unless no variable has the role.
func (e *eliminator) index() bool {
	e.meter.Spend(2*e.Clauses.Size() + 4*e.NumVars())
	counts, found := make([]int32, 2*e.NumVars()), false
	for clause := range e.Clauses.All() {
		for _, lit := range clause {
			counts[lit]++
			found = found || e.Roles[lit.Var()] == e.role
		}
	}
	if !found {
		return false
	}
	e.holders, e.marked = make([][]int32, len(counts)), make([]bool, len(counts))
	e.touched, e.spared = make([]bool, e.NumVars()), make([]bool, e.NumVars())
	sat.Carve(e.holders, counts)
	// One value of a many-valued variable is defined by the others, but eliminating it only weakens propagation.
	for v, cluster := range e.Cluster {
		if int(cluster) != v && e.role != cnf.Hidden {
			e.spared[v], e.spared[cluster] = true, true
		}
	}
	for c := range e.Clauses.Len() {
		e.list(c)
	}
	return true
}

func (e *eliminator) list(c int) {
	e.dead = append(e.dead, false)
	for _, lit := range e.Clauses.At(c) {
		e.holders[lit], e.touched[lit.Var()] = append(e.holders[lit], int32(c)), true
	}
}

func (e *eliminator) kill(c int32) {
	e.dead[c] = true
	for _, lit := range e.clause(c) {
		e.touched[lit.Var()] = true
	}
}

func (e *eliminator) clause(c int32) []cnf.Lit { return e.Clauses.At(int(c)) }

// living is the clauses that have a literal.
func (e *eliminator) living(lit cnf.Lit) []int32 {
	e.meter.Spend(1 + len(e.holders[lit]))
	e.holders[lit] = slices.DeleteFunc(e.holders[lit], func(c int32) bool { return e.dead[c] })
	return e.holders[lit]
}

func (e *eliminator) pairs(v int32) int {
	return len(e.holders[csp.Pos(v)]) * len(e.holders[csp.Neg(v)])
}

// candidates lists the variables worth a try, cheapest first.
func (e *eliminator) candidates() (vars []int32) {
	e.meter.Spend(e.NumVars() / 8)
	for v := int32(e.NumVars() - 1); v > 0; v-- {
		if e.touched[v] && e.Roles[v] == e.role && !e.spared[v] && e.Weights.Plain(v) {
			e.living(csp.Pos(v))
			e.living(csp.Neg(v))
			vars = append(vars, v)
		}
	}
	slices.SortStableFunc(vars, func(a, b int32) int { return cmp.Compare(e.pairs(a), e.pairs(b)) })
	return vars
}

// try eliminates v if that is allowed and adds no more clauses than it may.
func (e *eliminator) try(v int32) bool {
	e.touched[v] = false
	positive, negative := e.living(csp.Pos(v)), e.living(csp.Neg(v))
	if len(positive)+len(negative) == 0 || e.pairs(v) > mostPairs {
		return false
	}
	all := slices.Concat(positive, negative)
	if e.role != cnf.Hidden && !e.mayBeDefined(v, all) {
		return false
	}
	if !e.resolve(v, positive, negative) || e.role != cnf.Hidden && !e.defined(v, all) {
		return false
	}
	if e.role != cnf.Hidden {
		e.logDefinition(v, positive)
	}
	e.Roles[v] = cnf.Hidden
	for _, c := range all {
		e.kill(c)
	}
	for resolvent := range e.resolvents.All() {
		e.Clauses.Append(resolvent...)
		e.list(e.Clauses.Len() - 1)
	}
	return true
}

// logDefinition notes that v is true just where one of its clauses needs it to be.
func (e *eliminator) logDefinition(v int32, positive []int32) {
	for _, c := range positive {
		e.rules.Append(e.without(csp.Pos(v), c, v)...)
	}
	e.rules.Append(csp.Neg(v))
}

// without returns first, and then a clause's literals other than v's. It is good until the next call.
func (e *eliminator) without(first cnf.Lit, c, v int32) []cnf.Lit {
	e.scratch = append(e.scratch[:0], first)
	for _, lit := range e.clause(c) {
		if lit.Var() != v {
			e.scratch = append(e.scratch, lit)
		}
	}
	return e.scratch
}

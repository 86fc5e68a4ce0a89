package support

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/encode"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

// role is what a trial owes to a variable of the formula. A greater role asks for more.
type role uint8

const (
	gone    role = iota // replaced by another literal, or computed from a parity at the very end
	inner               // added by the encoding, and never drawn
	hidden              // it only has to have some value
	implied             // hidden, but proved to be determined by the shown variables, so it may be drawn
	shown
)

// formula is a problem as clauses, without fixed or equivalent variables.
//
// A cell is what is drawn as a whole: one variable, or the variables that stand for the values of a many-valued one.
// It goes by its first variable.
type formula struct {
	problem  *csp.Problem
	encoding *encode.Encoding
	clauses  cnf.Clauses
	roles    []role
	alias    []cnf.Lit // by variable: the literal that has replaced it, or its own
	groups   [][]int32 // by variable: its cell, if that has several variables, of which just one is true
	// logWeights, by literal, add up over a solution to the logarithm of its product measure.
	logWeights []float64
}

func newFormula(p *csp.Problem, m *meter.Meter) *formula {
	encoded, encoding := encode.Encode(p, cnf.Counted, encode.Diagrams{}, m)
	size := encoded.NumVars()
	f := &formula{
		problem: p, encoding: encoding, clauses: encoded.Clauses, roles: slices.Repeat([]role{inner}, size),
		alias: make([]cnf.Lit, size), groups: make([][]int32, size), logWeights: make([]float64, 2*size),
	}
	for v := range f.alias {
		f.alias[v] = csp.Pos(int32(v))
	}
	for v := range int32(p.NumVars()) {
		f.describe(v)
	}
	f.roles[0] = gone
	for _, row := range encoding.Linear {
		f.roles[row[0]] = gone
	}
	return f
}

// with returns a copy of f in which these literals are true.
func (f *formula) with(lits []cnf.Lit, m *meter.Meter) *formula {
	m.Spend(4 * f.numVars())
	g := *f
	g.roles, g.alias, g.groups, g.logWeights = slices.Clone(f.roles), slices.Clone(f.alias), slices.Clone(f.groups), slices.Clone(f.logWeights)
	g.rewrite(m)
	for _, lit := range lits {
		g.clauses.Append(lit)
	}
	return &g
}

// describe gives roles, weights and a group to the literals of one of the problem's variables.
func (f *formula) describe(v int32) {
	values, hides := f.encoding.Values(v), f.problem.Role(v) == csp.Hidden
	var group []int32
	for value, lit := range values {
		f.roles[lit.Var()] = hidden
		if !hides {
			f.roles[lit.Var()] = shown
			if prob := f.problem.Domain(v).Prob[value]; prob > 0 { // else a unit clause forbids the value
				f.logWeights[lit] += math.Log(prob)
			}
		}
		if len(values) > 2 {
			group = append(group, lit.Var())
		}
	}
	for _, member := range group {
		f.groups[member] = group
	}
}

func (f *formula) numVars() int { return len(f.roles) }

// cellOf is the name of v's cell.
func (f *formula) cellOf(v int32) int32 {
	if group := f.groups[v]; group != nil {
		return group[0]
	}
	return v
}

// members is the variables of v's cell.
func (f *formula) members(v int32) []int32 {
	if group := f.groups[v]; group != nil {
		return group
	}
	return []int32{v}
}

// cells lists the cells that have a role of at least this.
func (f *formula) cells(least role) (cells []int32) {
	for v := range int32(f.numVars()) {
		if f.cellOf(v) == v && slices.ContainsFunc(f.members(v), func(u int32) bool { return f.roles[u] >= least }) {
			cells = append(cells, v)
		}
	}
	return cells
}

// cellsOf lists the cells that now stand for some variables.
func (f *formula) cellsOf(vars []int32) (cells []int32) {
	listed := make([]bool, f.numVars())
	for _, v := range vars {
		if cell := f.cellOf(f.resolve(csp.Pos(v)).Var()); cell != 0 && !listed[cell] {
			listed[cell], cells = true, append(cells, cell)
		}
	}
	return cells
}

// values is a cell's values, as the literal that each makes true, with the logarithms of their weights.
func (f *formula) values(cell int32) (lits []cnf.Lit, logWeights []float64) {
	group := f.groups[cell]
	if group == nil {
		return []cnf.Lit{csp.Neg(cell), csp.Pos(cell)}, []float64{f.logWeights[csp.Neg(cell)], f.logWeights[csp.Pos(cell)]}
	}
	allFalse := 0.0
	for _, v := range group {
		allFalse += f.logWeights[csp.Neg(v)]
	}
	for _, v := range group {
		lits = append(lits, csp.Pos(v))
		logWeights = append(logWeights, allFalse+(f.logWeights[csp.Pos(v)]-f.logWeights[csp.Neg(v)]))
	}
	return lits, logWeights
}

// resolve is the literal that now stands for one of the encoding.
func (f *formula) resolve(lit cnf.Lit) cnf.Lit {
	for f.alias[lit.Var()].Var() != lit.Var() {
		lit = f.alias[lit.Var()] ^ cnf.Lit(lit.Sign())
	}
	return lit
}

// holders lists, by literal, the clauses that have it.
func holders(numVars int, clauses *cnf.Clauses, m *meter.Meter) [][]int32 {
	m.Spend(2 * (numVars + clauses.Size()))
	lists, counts := make([][]int32, 2*numVars), make([]int32, 2*numVars)
	for clause := range clauses.All() {
		for _, lit := range clause {
			counts[lit]++
		}
	}
	sat.Carve(lists, counts)
	for c := range clauses.Len() {
		for _, lit := range clauses.At(c) {
			lists[lit] = append(lists[lit], int32(c))
		}
	}
	return lists
}

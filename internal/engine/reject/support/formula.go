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
	gone    role = iota // replaced by another literal, of no account, or computed from a parity at the very end
	inner               // added by the encoding, and never drawn
	hidden              // it only has to have some value
	implied             // hidden, but proved to be determined by the shown variables, so it may be drawn
	shown
)

// origin is what leads back from the encoding to the problem.
type origin struct {
	problem  *csp.Problem
	encoding *encode.Encoding
	encoded  int     // the number of the encoding's variables
	printed  []int32 // those that stand for values of variables that are not hidden
}

// formula is some of a problem's solutions as clauses. Variable 0 is always true.
//
// A cell is what is drawn as a whole: one variable, or the variables that stand for the values of a many-valued one.
// It goes by its first variable.
type formula struct {
	*origin
	links   []cnf.Lit // what each printed variable of the encoding is here
	clauses cnf.Clauses
	roles   []role
	groups  [][]int32 // by variable: its cell, if that has several variables, of which just one is true
	// logWeights, by literal, add up over a solution to the logarithm of its product measure.
	logWeights []float64
}

// newFormula encodes p. The result must be reduced before it is used.
func newFormula(p *csp.Problem, m *meter.Meter) *formula {
	encoded, encoding := encode.Encode(p, cnf.Counted, encode.Diagrams{}, m)
	size := encoded.NumVars()
	f := &formula{
		origin: &origin{problem: p, encoding: encoding, encoded: size}, clauses: encoded.Clauses,
		roles: slices.Repeat([]role{inner}, size), groups: make([][]int32, size), logWeights: make([]float64, 2*size),
	}
	for v := range int32(p.NumVars()) {
		f.describe(v)
	}
	f.roles[0] = gone
	for _, row := range encoding.Linear { // its two values weigh the same
		f.roles[row[0]], f.logWeights[cnf.True] = gone, f.logWeights[cnf.True]+f.logWeights[csp.Pos(row[0])]
	}
	for v := range int32(size) {
		if f.roles[v] == shown {
			f.printed, f.links = append(f.printed, v), append(f.links, csp.Pos(v))
		}
	}
	return f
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
		if f.cellOf(v) == v && f.roles[v] >= least {
			cells = append(cells, v)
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

package support

import (
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

// twins is two copies of a formula, for Padoa's test: some variables determine another
// just if no two solutions agree on them and differ on it.
type twins struct {
	*formula
	solver *sat.Solver
	twin   []cnf.Lit // by variable: its positive literal in the second copy
}

// newTwins makes copies that share the known variables. It leaves room for a switch for each variable.
func newTwins(k *closure, m *meter.Meter) *twins {
	size := int32(k.numVars())
	t := &twins{formula: k.formula, twin: make([]cnf.Lit, size)}
	for v := range size {
		if t.twin[v] = csp.Pos(v); !k.knows(v) {
			t.twin[v] = csp.Pos(size + v)
		}
	}
	var both cnf.Clauses
	var copied []cnf.Lit
	for clause := range k.clauses.All() {
		m.Spend(2 * len(clause))
		both.Append(clause...)
		copied = copied[:0]
		differs := false
		for _, lit := range clause {
			copied, differs = append(copied, t.twin[lit.Var()]^cnf.Lit(lit.Sign())), differs || !k.knows(lit.Var())
		}
		if differs {
			both.Append(copied...)
		}
	}
	t.solver = sat.Load(3*int(size), &both, m)
	return t
}

// differ asks for two solutions that agree as the solver's trail demands, and differ on a cell.
func (t *twins) differ(cell int32, conflicts int) sat.Answer {
	level := t.solver.Level()
	for _, v := range t.members(cell) {
		answer := sat.Unsatisfiable
		if t.solver.Decide(csp.Pos(v)) { // the copies are alike, so one way round is enough
			answer = t.solver.Try(t.twin[v].Not(), conflicts)
		}
		if t.solver.Backtrack(level); answer != sat.Unsatisfiable {
			return answer
		}
	}
	return sat.Unsatisfiable
}

// tie makes the copies agree on v, unless a literal is true.
func (t *twins) tie(v int32, unless cnf.Lit) {
	t.solver.Add(unless, csp.Neg(v), t.twin[v])
	t.solver.Add(unless, csp.Pos(v), t.twin[v].Not())
}

// markImplied finds hidden cells that the shown ones determine, by gates and then by Padoa's test for this many steps.
// To draw any other would weigh a shown assignment by its extensions.
func (c *circuit) markImplied(allowance int64, m *meter.Meter) {
	k := newClosure(c, m)
	k.give(c.cells(shown)...)
	doubtful := slices.DeleteFunc(slices.Clone(c.sources), func(cell int32) bool { return c.roles[cell] < hidden || k.knowsCell(cell) })
	if len(doubtful) > 0 && allowance > 0 {
		k.promote(doubtful, allowance)
	}
	for _, cell := range c.cells(hidden) {
		if k.knowsCell(cell) {
			for _, v := range c.members(cell) {
				c.roles[v] = max(c.roles[v], implied)
			}
		}
	}
}

// promote adds the cells that the known variables are proved to determine, until it has found none for this many steps.
// Easy questions go first, since each answer makes the next easier.
func (k *closure) promote(cells []int32, allowance int64) {
	t := newTwins(k, k.meter)
	end := k.meter.Spent() + allowance
	free := make([]bool, k.numVars())
	for conflicts := 8; len(cells) > 0; conflicts *= 4 {
		var open []int32
		for _, cell := range cells {
			if k.meter.Spent() > end {
				return
			} else if k.knowsCell(cell) || free[cell] {
				continue
			}
			switch t.differ(cell, conflicts) {
			case sat.Unknown:
				open = append(open, cell)
			case sat.Satisfiable:
				for _, v := range t.solver.Flipped() {
					if v %= int32(k.numVars()); t.solver.Model(v).Sign() != t.solver.Model(t.twin[v].Var()).Sign() {
						free[k.cellOf(v)] = true
					}
				}
			case sat.Unsatisfiable:
				known := len(k.order)
				end = k.meter.Spent() + allowance
				k.give(cell)
				for _, v := range k.order[known:] {
					t.tie(v, cnf.False)
				}
			}
		}
		cells = open
	}
}

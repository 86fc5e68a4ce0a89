package support

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

// reduceRounds bounds the passes of reduce. An equivalence that they leave is found as a gate.
const reduceRounds = 8

// reducer is a formula from which variables are being removed.
type reducer struct {
	formula
	meter *meter.Meter
	alias []cnf.Lit // by variable: the literal that has replaced it, or its own
}

// reduced is the solutions in which some literals are true, without fixed, equivalent or dead variables;
// or nil if there turn out to be none. It also returns what has become of some cells, of which it drops none as dead.
func (f *formula) reduced(units []cnf.Lit, cells []int32, m *meter.Meter) (*formula, []int32) {
	m.Spend(4*f.numVars() + f.clauses.Size())
	r := &reducer{formula: *f, meter: m, alias: make([]cnf.Lit, f.numVars())}
	r.roles, r.logWeights, r.clauses = slices.Clone(f.roles), slices.Clone(f.logWeights), f.clauses.Emptied()
	for v := range r.alias {
		r.alias[v] = csp.Pos(int32(v))
	}
	for clause := range f.clauses.All() {
		r.clauses.Append(clause...)
	}
	for _, lit := range units {
		r.clauses.Append(lit)
	}
	for round, progress := 0, true; ; round++ {
		if !r.propagate() {
			return nil, nil
		} else if !progress || round == reduceRounds {
			break
		}
		merged := r.mergeEquivalents()
		progress = r.findUnits() || merged
	}
	var spared []int32
	for _, cell := range cells {
		for _, v := range f.members(cell) {
			spared = append(spared, r.resolve(csp.Pos(v)).Var())
		}
	}
	r.dropDead(spared)
	return r.renumber(spared)
}

// resolve is the literal that now stands for another.
func (f *reducer) resolve(lit cnf.Lit) cnf.Lit {
	for f.alias[lit.Var()].Var() != lit.Var() {
		lit = f.alias[lit.Var()] ^ cnf.Lit(lit.Sign())
	}
	return lit
}

// renumber returns a formula of the variables that are left, and the cells that some of them are in.
func (f *reducer) renumber(vars []int32) (_ *formula, cells []int32) {
	f.meter.Spend(4*f.numVars() + 2*len(f.links) + f.clauses.Size())
	g := &formula{origin: f.origin, roles: []role{gone}, logWeights: []float64{f.logWeights[cnf.True], 0}, clauses: f.clauses}
	number := make([]int32, f.numVars())
	for v, role := range f.roles {
		if role != gone {
			number[v], g.roles, g.logWeights = int32(len(g.roles)), append(g.roles, role), append(g.logWeights, f.logWeights[2*v:][:2]...)
		}
	}
	rename := func(lit cnf.Lit) cnf.Lit { return csp.Pos(number[lit.Var()]) | lit&1 }
	for clause := range g.clauses.All() {
		for i, lit := range clause {
			clause[i] = rename(lit)
		}
	}
	for _, lit := range f.links {
		g.links = append(g.links, rename(f.resolve(lit)))
	}
	g.groups = make([][]int32, g.numVars())
	for v, group := range f.groups {
		if group == nil || group[0] != int32(v) {
			continue
		}
		var left []int32
		for _, member := range group {
			if number[member] != 0 {
				left = append(left, number[member])
			}
		}
		for _, member := range left {
			g.groups[member] = left
		}
	}
	listed := make([]bool, g.numVars())
	for _, v := range vars {
		if cell := g.cellOf(number[v]); cell != 0 && !listed[cell] {
			listed[cell], cells = true, append(cells, cell)
		}
	}
	return g, cells
}

func (f *reducer) propagate() bool {
	f.meter.Spend(f.clauses.Len())
	needed := false
	for clause := range f.clauses.All() {
		needed = needed || len(clause) < 2
	}
	if !needed {
		return true
	}
	solver := sat.Load(f.numVars(), &f.clauses, f.meter)
	if solver.Refuted() {
		return false
	}
	for _, lit := range solver.Trail()[1:] {
		f.replace(lit, cnf.True)
	}
	f.rewrite()
	return true
}

// findUnits adds the unit that follows from two clauses (a, b) and (a, ¬b), which merging leaves of a gate's clauses.
func (f *reducer) findUnits() (found bool) {
	f.meter.Spend(4 * (f.clauses.Len() + f.numVars()))
	marks := make([]cnf.Lit, 2*f.numVars())
	for lit, implied := range sat.Implications(f.numVars(), &f.clauses) {
		for _, other := range implied {
			if marks[other] = cnf.Lit(lit); marks[other.Not()] == cnf.Lit(lit) {
				f.clauses.Append(cnf.Lit(lit).Not())
				found = true
				break
			}
		}
	}
	return found
}

// mergeEquivalents leaves the variables of groups as they are, so that no two cells overlap.
func (f *reducer) mergeEquivalents() (merged bool) {
	sat.EachCycle(f.numVars(), &f.clauses, f.meter, func(cycle []cnf.Lit) {
		slices.Sort(cycle)
		best := cycle[0]
		for i, lit := range cycle[1:] {
			if lit == cycle[i].Not() {
				f.clauses.Append()
				return
			}
			if f.groups[best.Var()] == nil && f.groups[lit.Var()] != nil && f.roles[lit.Var()] == shown {
				best = lit
			}
		}
		if cycle[0].Sign() == 1 { // each cycle has a mirror image
			return
		}
		for _, lit := range cycle {
			// A hidden group cannot stand in for a shown variable, which would make only a part of it shown.
			if lit != best && f.groups[lit.Var()] == nil && (f.groups[best.Var()] == nil || f.roles[best.Var()] >= f.roles[lit.Var()]) {
				f.replace(lit, best)
				merged = true
			}
		}
	})
	if merged {
		f.rewrite()
	}
	return merged
}

// replace makes a literal stand for an equivalent one, which may be True, and hands on its weights and its role.
func (f *reducer) replace(lit, by cnf.Lit) {
	v := lit.Var()
	f.alias[v] = by ^ cnf.Lit(lit.Sign())
	f.logWeights[by] += f.logWeights[lit]
	f.logWeights[by.Not()] += f.logWeights[lit.Not()]
	if by != cnf.True {
		f.roles[by.Var()] = max(f.roles[by.Var()], f.roles[v])
	}
	f.roles[v] = gone
}

func (f *reducer) rewrite() {
	old := f.clauses
	f.clauses = old.Emptied()
	var renamed []cnf.Lit
	for clause := range old.All() {
		f.meter.Spend(3 * len(clause))
		renamed = renamed[:0]
		for _, lit := range clause {
			renamed = append(renamed, f.resolve(lit))
		}
		f.clauses.Add(renamed...)
	}
}

// mostResolvents bounds the pairs of clauses that dropDead compares for one variable.
const mostResolvents = 64

// dropDead removes, with its clauses, each variable that is not shown and can always satisfy them,
// as the output of a gate that nothing reads can. Some are spared.
func (f *reducer) dropDead(spared []int32) {
	lists, dead := holders(f.numVars(), &f.clauses, f.meter), make([]bool, f.clauses.Len())
	waiting := make([]bool, f.numVars()) // in the queue, or never to be
	var queue []int32
	enqueue := func(v int32) {
		if !waiting[v] && f.roles[v] != gone && f.roles[v] < shown && f.groups[v] == nil {
			waiting[v], queue = true, append(queue, v)
		}
	}
	for _, v := range spared {
		waiting[v] = true
	}
	for v := range int32(f.numVars()) {
		enqueue(v)
	}
	for ; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		waiting[v] = false
		own := lists[csp.Pos(v):][:2]
		for sign := range own {
			f.meter.Spend(2 + len(own[sign]))
			own[sign] = slices.DeleteFunc(own[sign], func(c int32) bool { return dead[c] })
		}
		if !f.blocked(v, own[0], own[1]) {
			continue
		}
		f.roles[v] = gone
		for _, c := range slices.Concat(own...) {
			dead[c] = true
			for _, lit := range f.clauses.At(int(c)) {
				enqueue(lit.Var())
			}
		}
	}
	var living cnf.Clauses
	for c := range dead {
		if !dead[c] {
			living.Append(f.clauses.At(c)...)
		}
	}
	f.clauses = living
}

// blocked says that no values of the others make one clause need v and another its negation.
func (f *reducer) blocked(v int32, positive, negative []int32) bool {
	if len(positive)*len(negative) > mostResolvents {
		return false
	}
	for _, c := range positive {
		for _, d := range negative {
			first, second := f.clauses.At(int(c)), f.clauses.At(int(d))
			f.meter.Spend(len(first) * len(second))
			if !slices.ContainsFunc(first, func(lit cnf.Lit) bool { return lit.Var() != v && slices.Contains(second, lit.Not()) }) {
				return false
			}
		}
	}
	return true
}

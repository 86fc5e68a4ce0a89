package support

import (
	"cmp"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

const (
	tableInputs = 4  // the most inputs of a gate that is found by its truth table
	partners    = 6  // clauses of the other sign with which one clause is tried
	longestScan = 64 // clauses on a pair of variables that are searched for a table
)

// columns is the truth table of each input.
var columns = [tableInputs]uint16{0xaaaa, 0xcccc, 0xf0f0, 0xff00}

// A gate gives the value that a literal has in every solution, from other variables.
type gate struct {
	out    cnf.Lit
	inputs []cnf.Lit
	// and says that out is the conjunction of the inputs. Otherwise table has it, with the first input as the lowest bit of a row.
	and     bool
	table   uint16
	parity  bool // the table is an XOR or its negation, so the gate can be read in any direction
	partial bool // some rows have no solution, which is rare in a gate of the circuit as it was written
	// settled is the clauses that hold once out has that value, whatever the inputs are.
	settled []int32
}

// circuit is all gates that were found. A variable may have several, and they may form cycles.
type circuit struct {
	*formula
	gates   []gate
	readers [][]int32 // by variable: the gates of which it is an input
	writers [][]int32 // by variable: the gates of which it is the output
	// Guesses at the circuit as it was written.
	output  []bool  // by variable
	sources []int32 // cells, of any role, from which gates compute all
}

type gateFinder struct {
	*circuit
	meter   *meter.Meter
	holders [][]int32
	// For the variable in hand:
	binary      []int32   // by literal: 1 + the clause that has only it and the output
	shared      [][]int32 // by variable: the short clauses that have both
	sets, found []set     // inputs to try, and those of its gates
	// Gates take their lists from these.
	lits    []cnf.Lit
	indexes []int32
}

func findGates(f *formula, m *meter.Meter) *circuit {
	size := f.numVars()
	g := &gateFinder{
		circuit: &circuit{formula: f}, meter: m, holders: holders(size, &f.clauses, m),
		binary: make([]int32, 2*size), shared: make([][]int32, size),
	}
	for v := range int32(size) {
		if len(g.holders[csp.Pos(v)]) > 0 && len(g.holders[csp.Neg(v)]) > 0 {
			g.found = g.found[:0]
			g.findAnds(csp.Pos(v))
			g.findAnds(csp.Neg(v))
			g.findTables(v)
		}
	}
	g.link()
	return g.circuit
}

// findAnds finds a clause (out, ¬a, ¬b, …) beside the clauses (¬out, a), (¬out, b), ….
func (g *gateFinder) findAnds(out cnf.Lit) {
	mark := func(on int32) {
		for _, c := range g.holders[out.Not()] {
			if clause := g.clauses.At(int(c)); len(clause) == 2 {
				g.binary[clause[0]^clause[1]^out.Not()] = on * (c + 1)
			}
		}
	}
	g.meter.Spend(3*len(g.holders[out.Not()]) + 3*len(g.holders[out]))
	mark(1)
	for _, c := range g.holders[out] {
		clause := g.clauses.At(int(c))
		if slices.ContainsFunc(clause, func(lit cnf.Lit) bool { return lit != out && g.binary[lit.Not()] == 0 }) {
			continue
		}
		g.meter.Spend(4 * len(clause))
		lits, indexes := len(g.lits), len(g.indexes)
		g.indexes = append(g.indexes, c)
		var inputs set
		for _, lit := range clause {
			if lit != out {
				g.lits, g.indexes = append(g.lits, lit.Not()), append(g.indexes, g.binary[lit.Not()]-1)
				inputs.add(lit.Var())
			}
		}
		if len(clause) <= tableInputs+1 {
			g.found = append(g.found, inputs)
		}
		g.gates = append(g.gates, gate{out: out, inputs: slices.Clip(g.lits[lits:]), and: true, settled: slices.Clip(g.indexes[indexes:])})
	}
	mark(0)
}

// A set is a few variables in descending order, filled up with 0.
type set [tableInputs]int32

func (s *set) add(v int32) (fits bool) {
	for i := range s {
		if s[i] == v {
			return true
		} else if s[i] < v {
			s[i], v = v, s[i]
		}
	}
	return v == 0
}

func (s *set) vars() []int32 {
	if end := slices.Index(s[:], 0); end >= 0 {
		return s[:end]
	}
	return s[:]
}

// findTables tries as inputs the variables of two short clauses that have v, and one more variable, with opposite signs.
// Small sets go first, and no set is tried that holds the inputs of a gate already found.
func (g *gateFinder) findTables(v int32) {
	g.eachNeighbour(v, func(c, u int32) { g.shared[u] = append(g.shared[u], c) })
	g.sets = g.sets[:0]
	for _, c := range g.holders[csp.Pos(v)] {
		if clause := g.clauses.At(int(c)); len(clause) <= tableInputs+1 {
			g.pair(v, clause)
		}
	}
	g.meter.Spend(16 * len(g.sets))
	slices.SortFunc(g.sets, func(a, b set) int { return cmp.Or(len(a.vars())-len(b.vars()), slices.Compare(a[:], b[:])) })
	for _, inputs := range slices.Compact(g.sets) {
		if !g.covered(inputs) && g.tryTable(v, inputs.vars()) {
			g.found = append(g.found, inputs)
		}
	}
	g.eachNeighbour(v, func(_, u int32) { g.shared[u] = g.shared[u][:0] })
}

func (g *gateFinder) pair(v int32, clause []cnf.Lit) {
	left := partners
	for _, lit := range clause {
		near := g.shared[lit.Var()]
		near = near[:min(len(near), longestScan)]
		g.meter.Spend(3 * len(near))
		for _, d := range near {
			if other := g.clauses.At(int(d)); left > 0 && slices.Contains(other, csp.Neg(v)) && slices.Contains(other, lit.Not()) {
				if inputs, fits := neighbours(v, clause, other); fits {
					g.sets, left = append(g.sets, inputs), left-1
				}
			}
		}
	}
}

func (g *gateFinder) covered(inputs set) bool {
	found := g.found[:min(len(g.found), longestScan)]
	g.meter.Spend(2 * len(found))
	return slices.ContainsFunc(found, func(earlier set) bool {
		return !slices.ContainsFunc(earlier[:], func(v int32) bool { return v != 0 && !slices.Contains(inputs[:], v) })
	})
}

func (g *gateFinder) eachNeighbour(v int32, visit func(c, u int32)) {
	for _, list := range g.holders[csp.Pos(v):][:2] {
		g.meter.Spend(4 * len(list))
		for _, c := range list {
			if clause := g.clauses.At(int(c)); len(clause) <= tableInputs+1 {
				for _, lit := range clause {
					if lit.Var() != v {
						visit(c, lit.Var())
					}
				}
			}
		}
	}
}

// neighbours is the variables of two clauses, other than v.
func neighbours(v int32, a, b []cnf.Lit) (s set, fits bool) {
	for _, clause := range [2][]cnf.Lit{a, b} {
		for _, lit := range clause {
			if lit.Var() != v && !s.add(lit.Var()) {
				return s, false
			}
		}
	}
	return s, true
}

// tryTable adds a gate if the clauses on v and the inputs force v one way or the other in every row.
func (g *gateFinder) tryTable(v int32, inputs []int32) bool {
	var forced [2]uint16 // by v's sign
	start := len(g.indexes)
	for _, u := range inputs {
		near := g.shared[u][:min(len(g.shared[u]), longestScan)]
		g.meter.Spend(4 * len(near))
		for _, c := range near {
			if rows, sign := forcedRows(g.clauses.At(int(c)), v, inputs); rows != 0 && !slices.Contains(g.indexes[start:], c) {
				forced[sign] |= rows
				g.indexes = append(g.indexes, c)
			}
		}
	}
	if forced[0]|forced[1] != 0xffff {
		g.indexes = g.indexes[:start]
		return false
	}
	// Where v is forced both ways there is no solution, and the clauses that say so must still be tested.
	settled := slices.DeleteFunc(g.indexes[start:], func(c int32) bool {
		rows, sign := forcedRows(g.clauses.At(int(c)), v, inputs)
		return sign == 1 && rows&forced[0] != 0
	})
	lits, partial := len(g.lits), forced[0]&forced[1] != 0
	for _, u := range inputs {
		g.lits = append(g.lits, csp.Pos(u))
	}
	g.gates = append(g.gates, gate{out: csp.Pos(v), inputs: slices.Clip(g.lits[lits:]), table: forced[0], partial: partial, parity: !partial && isParity(forced[0], len(inputs)), settled: slices.Clip(settled)})
	return true
}

// forcedRows is the rows in which a clause needs its literal of v; none if it has a variable outside the inputs.
func forcedRows(clause []cnf.Lit, v int32, inputs []int32) (rows uint16, sign int32) {
	rows = 0xffff
	for _, lit := range clause {
		if lit.Var() == v {
			sign = lit.Sign()
		} else if at := slices.Index(inputs, lit.Var()); at >= 0 {
			rows &= columns[at] ^ uint16(lit.Sign()-1)
		} else {
			return 0, 0
		}
	}
	return rows, sign
}

func (c *circuit) link() {
	size := c.numVars()
	reads, writes := make([]int32, size), make([]int32, size)
	for _, g := range c.gates {
		writes[g.out.Var()]++
		for _, input := range g.inputs {
			reads[input.Var()]++
		}
	}
	c.readers, c.writers = make([][]int32, size), make([][]int32, size)
	sat.Carve(c.readers, reads)
	sat.Carve(c.writers, writes)
	for index, g := range c.gates {
		c.writers[g.out.Var()] = append(c.writers[g.out.Var()], int32(index))
		for _, input := range g.inputs {
			c.readers[input.Var()] = append(c.readers[input.Var()], int32(index))
		}
	}
}

func isParity(table uint16, inputs int) bool {
	var sum uint16
	for _, column := range columns[:inputs] {
		sum ^= column
	}
	return table == sum || table == ^sum
}

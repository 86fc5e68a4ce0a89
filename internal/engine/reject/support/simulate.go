package support

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// simulation runs a circuit on random values, to guide choices. Nothing that it finds is taken as proved.
type simulation struct {
	*closure
	checks, open []int32 // clauses, as unsettled gives them
	ops          []op
	words        []uint64
	rng          *coin.Stream
}

// simulate prepares the gates and checks on what a closure knows.
func simulate(k *closure) *simulation {
	a := newAssembler(k, k.meter)
	for _, v := range k.order {
		a.need(v)
	}
	checks, open := k.unsettled()
	return &simulation{k, checks, open, a.ops, k.newWords(), coin.NewStream(0)}
}

// whole is the closure of some cells, and of whichever others it takes to know every variable.
func (c *circuit) whole(cells []int32, m *meter.Meter) *closure {
	k := newClosure(c, m)
	k.give(cells...)
	k.cover(c.sources)
	return k
}

// step draws each given cell evenly, and computes the rest.
func (s *simulation) step() {
	s.meter.Spend(len(s.order) + len(s.ops))
	for _, v := range s.order {
		if s.source[v] == given {
			word := s.rng.Uint64()
			s.words[csp.Pos(v)], s.words[csp.Neg(v)] = word, ^word
		}
	}
	for _, v := range s.order {
		if group := s.groups[v]; group != nil && group[0] == v && s.source[v] == given {
			left := ^uint64(0)
			for i, member := range group {
				lanes := flip(1/float64(len(group)-i), left, s.rng)
				s.words[csp.Pos(member)], s.words[csp.Neg(member)], left = lanes, ^lanes, left&^lanes
			}
		}
	}
	run(s.ops, s.words)
}

const failureBlocks = 4

// failures is, by clause, the share of the runs in which a check fails.
func (s *simulation) failures() []float64 {
	failures := make([]float64, s.clauses.Len())
	for range failureBlocks {
		s.step()
		s.meter.Spend(4 * len(s.checks))
		for _, c := range s.checks {
			failures[c] += float64(bits.OnesCount64(^holding(s.clauses.At(int(c)), s.words))) / (64 * failureBlocks)
		}
	}
	return failures
}

// suspects ranks the variables of the checks that fail. First come those that many checks have with both signs,
// as the selector of an if-then-else that must hold does.
func (c *circuit) suspects(m *meter.Meter) (suspects []int32) {
	s := simulate(c.whole(c.sources, m))
	failures, blame := s.failures(), make([]float64, 2*c.numVars())
	listed := make([]bool, c.numVars())
	for _, check := range s.checks {
		for _, lit := range c.clauses.At(int(check)) {
			if blame[lit] += failures[check] + 1.0/64; failures[check] > 0 && !listed[lit.Var()] {
				listed[lit.Var()], suspects = true, append(suspects, lit.Var())
			}
		}
	}
	m.Spend(16*len(suspects) + 4*len(s.checks))
	score := func(v int32) float64 { return (1.0/512 + blame[csp.Pos(v)]) * (1.0/512 + blame[csp.Neg(v)]) }
	slices.SortStableFunc(suspects, func(u, v int32) int { return cmp.Compare(score(v), score(u)) })
	return suspects
}

// needs is, by literal, the lanes in which a check asks for it to be true, if all else stays as it is.
// A variable that the others determine is needed, one way or the other, in every lane.
func (s *simulation) needs() []uint64 {
	need := make([]uint64, len(s.words))
	for _, c := range s.checks {
		s.needOne(need, s.clauses.At(int(c)), 0, ^uint64(0))
	}
	for _, v := range slices.Backward(s.order) {
		if s.source[v] < 0 {
			continue
		}
		g := &s.gates[s.source[v]]
		s.meter.Spend(16 * len(g.inputs))
		if g.and {
			s.needOne(need, g.inputs, 1, need[g.out.Not()])
		}
		for i, input := range g.inputs {
			if g.and {
				need[input] |= need[g.out]
				continue
			}
			low, high := halves(g.table, i)
			ifLow, ifHigh := lookUp(low, g.inputs, s.words), lookUp(high, g.inputs, s.words)
			up, down := ifHigh&^ifLow, ifLow&^ifHigh
			need[input] |= need[g.out]&(up|allIf(low == 0)) | need[g.out.Not()]&(down|allIf(low == 0xffff))
			need[input.Not()] |= need[g.out]&(down|allIf(high == 0)) | need[g.out.Not()]&(up|allIf(high == 0xffff))
		}
	}
	return need
}

// needOne notes that some lanes need one of the literals, each taken with a sign, to be true.
func (s *simulation) needOne(need []uint64, lits []cnf.Lit, sign cnf.Lit, lanes uint64) {
	var one, two uint64 // at least so many are
	for _, lit := range lits {
		one, two = one|s.words[lit^sign], two|one&s.words[lit^sign]
	}
	for _, lit := range lits {
		need[lit^sign] |= lanes &^ two & (s.words[lit^sign] | ^one)
	}
}

func allIf(condition bool) uint64 {
	if condition {
		return ^uint64(0)
	}
	return 0
}

// lookUp is a table's value in each lane.
func lookUp(table uint16, inputs []cnf.Lit, words []uint64) uint64 {
	if table == 0 || table == 0xffff {
		return allIf(table != 0)
	}
	last := len(inputs) - 1
	low, high := halves(table, last)
	return words[inputs[last]]&lookUp(high, inputs[:last], words) | words[inputs[last].Not()]&lookUp(low, inputs[:last], words)
}

// reach counts, by cell, the parities that depend on it. The circuit's results reach the fewest.
func (k *closure) reach(cells []int32) []int {
	counts, depends := make([]int, k.numVars()), make([]uint64, k.numVars())
	for chunk := range slices.Chunk(cells, 64) {
		k.meter.Spend(4 * len(k.order))
		clear(depends)
		for i, cell := range chunk {
			for _, v := range k.members(cell) {
				depends[v] = 1 << i
			}
		}
		for _, v := range k.order {
			if k.source[v] < 0 {
				continue
			}
			g := &k.gates[k.source[v]]
			for _, input := range g.inputs {
				depends[v] |= depends[input.Var()]
			}
			for left := depends[v] & allIf(g.parity); left != 0; left &= left - 1 {
				counts[chunk[bits.TrailingZeros64(left)]]++
			}
		}
	}
	return counts
}

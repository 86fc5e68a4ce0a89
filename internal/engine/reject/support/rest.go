package support

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

// rest is the variables that gates leave open, and the clauses on them.
type rest struct {
	open    []int32     // in the order in which they are guessed
	border  []int32     // the other variables of the clauses
	clauses cnf.Clauses // in the order of their last variable, so that one pass settles most of a circuit
	holders [][]int32
}

func newRest(k *closure, clauses []int32, m *meter.Meter) *rest {
	r, known := &rest{}, len(k.order)
	used := make([]bool, k.numVars())
	var open []int32
	for _, c := range clauses {
		for _, lit := range k.clauses.At(int(c)) {
			if v := lit.Var(); !used[v] && k.knows(v) {
				r.border = append(r.border, v)
			} else if !used[v] {
				open = append(open, v)
			}
			used[lit.Var()] = true
		}
	}
	m.Spend(16 * len(clauses))
	k.sortInputsFirst(open, m)
	k.cover(open)
	r.open = slices.Clone(k.order[known:])
	k.undo(known)
	place, last := make([]int, k.numVars()), make([]int, k.clauses.Len())
	for i, v := range r.open {
		place[v] = i
	}
	for _, c := range clauses {
		for _, lit := range k.clauses.At(int(c)) {
			last[c] = max(last[c], place[lit.Var()])
		}
	}
	slices.SortFunc(clauses, func(a, b int32) int { return cmp.Or(last[a]-last[b], int(a-b)) })
	for _, c := range clauses {
		r.clauses.Append(k.clauses.At(int(c))...)
	}
	r.holders = holders(k.numVars(), &r.clauses, m)
	return r
}

// completer gives values to the open variables, for one goroutine.
// Whether a lane has a solution, and its shown values, follow from the support: no guess or state of the solver changes them.
type completer struct {
	*rest
	meter *meter.Meter
	words []uint64 // an open variable has neither literal true
	// dirty marks the clauses to visit. All are in its words from first to end-1.
	dirty      []uint64
	first, end int
	phase      []cnf.Lit   // by open variable: the guess
	solver     *sat.Solver // made when first needed
	habit      habit
	learning   bool // the habit is to hear of each inference
	// For tests: the lanes that each way has decided.
	refuted, guessed, asked, solved int
}

func (r *rest) newCompleter(words []uint64, m *meter.Meter) *completer {
	c := &completer{rest: r, meter: m, words: words, dirty: make([]uint64, (r.clauses.Len()+63)/64)}
	c.habit.scratch = cnf.Lit(len(r.holders))
	for _, v := range r.open {
		c.phase = append(c.phase, csp.Neg(v))
	}
	return c
}

// complete returns the lanes, of those given, that extend to a solution, and leaves one in each.
func (c *completer) complete(lanes uint64) uint64 {
	c.meter.Spend(len(c.open))
	for _, v := range c.open {
		c.words[csp.Pos(v)], c.words[csp.Neg(v)] = 0, 0
	}
	for clause := range c.clauses.Len() {
		c.dirty[clause>>6] |= 1 << (clause & 63)
	}
	c.first, c.end = 0, len(c.dirty)
	c.meter.Spend(c.habit.follow(c.words))
	start := c.meter.Spent()
	c.learning = c.habit.learning()
	possible := c.propagate(lanes)
	c.learning = false
	c.habit.watch(int(c.meter.Spent() - start))
	passed := possible
	for _, lit := range c.phase {
		if unset := passed &^ (c.words[lit] | c.words[lit.Not()]); unset != 0 {
			c.set(lit, unset)
			passed = c.propagate(passed)
		}
	}
	c.refuted += bits.OnesCount64(lanes &^ possible)
	c.guessed += bits.OnesCount64(passed)
	for lane := range block.EachLane(possible &^ passed) {
		if c.solve(lane) {
			passed |= 1 << lane
			c.solved++
		}
	}
	return passed
}

func (c *completer) set(lit cnf.Lit, lanes uint64) {
	c.words[lit] |= lanes
	if list := c.holders[lit.Not()]; len(list) > 0 {
		c.meter.Spend(len(list))
		for _, clause := range list {
			c.dirty[clause>>6] |= 1 << (clause & 63)
		}
		c.first, c.end = min(c.first, int(list[0]>>6)), max(c.end, int(list[len(list)-1]>>6)+1)
	}
}

// propagate is unit propagation in all lanes. It returns those without a conflict.
func (c *completer) propagate(lanes uint64) uint64 {
	for c.first < c.end && lanes != 0 {
		at := c.first
		c.first = c.end
		for ; at < c.end && lanes != 0; at++ {
			for c.meter.Spend(1); c.dirty[at] != 0; {
				clause := at<<6 + bits.TrailingZeros64(c.dirty[at])
				c.dirty[at] &= c.dirty[at] - 1
				lanes = c.visit(c.clauses.At(clause), lanes)
			}
			if c.first >= at {
				c.first = c.end
			}
		}
	}
	c.first, c.end = len(c.dirty), 0
	return lanes
}

func (c *completer) visit(clause []cnf.Lit, lanes uint64) uint64 {
	c.meter.Spend(len(clause))
	var one, two, holds uint64 // at least so many literals are not false
	for _, lit := range clause {
		alive := ^c.words[lit.Not()]
		one, two, holds = one|alive, two|one&alive, holds|c.words[lit]
	}
	if units := lanes & one &^ two &^ holds; units != 0 {
		for _, lit := range clause {
			if forced := units &^ c.words[lit.Not()]; forced != 0 {
				if c.set(lit, forced); c.learning {
					c.habit.learn(clause, lit)
				}
			}
		}
	}
	return lanes & one
}

// solve asks the solver about one lane. It has no budget: to give up on hard lanes would bias the samples.
func (c *completer) solve(lane int) bool {
	c.asked++
	if c.solver == nil {
		c.solver = sat.Load(len(c.holders)/2, &c.clauses, c.meter)
	}
	defer c.solver.Backtrack(0)
	c.meter.Spend(4 * len(c.border))
	for _, v := range c.border {
		if !c.solver.Decide(csp.Neg(v) ^ cnf.Lit(c.words[csp.Pos(v)]>>lane&1)) {
			return false
		}
	}
	if c.solver.Try(cnf.True, sat.NoLimit) != sat.Satisfiable {
		return false
	}
	c.meter.Spend(len(c.open))
	for i, v := range c.open {
		lit := c.solver.Model(v)
		c.words[lit] |= 1 << lane
		c.words[lit.Not()] &^= 1 << lane
		c.phase[i] = lit
	}
	return true
}

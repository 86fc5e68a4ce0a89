// Package sieve tests trials against constraints, 64 at a time, and stops as soon as all have failed.
package sieve

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/lanes"
)

// Total is a sum that a constraint bounds. A cardinality has one for each colour.
type Total struct {
	csp.Total
	Constraint int32
}

// Sieve is some constraints, each with the quickest test for its kind. Once its order is set it is immutable.
type Sieve struct {
	problem *csp.Problem
	checks  []check
	// lits has the planes of the checks' literals.
	lits []csp.Lit
}

// method is a way to test.
type method uint8

const (
	byLane method = iota
	clause
	count
	parity
	notAllEqual
	allDifferent
	diagram
	indicators
	banked
)

// check is the test of one constraint, or of a bank of sums.
type check struct {
	method
	constraint int32
	first, end int32 // of its literals
	steps      int32 // for all lanes, or for each if it goes by lane
	planes     int32 // of each variable, where they must be alike
	bounds     kinds.Count
	*detail
}

// detail is what only some methods need.
type detail struct {
	diagram *csp.Diagram
	marked  []marked
	bank    *bank
}

// marked counts a variable where it has a value, or if absent where it has any other.
type marked struct {
	v, value int32
	absent   uint64 // no lane or all
}

// Tester uses a sieve for one goroutine.
type Tester struct {
	*Sieve
	// Steps is the work so far.
	Steps int64

	truths []uint64
	values []int32
	rows   [][64]uint64
	walker lanes.Walker
}

// NewTester returns a tester, which folsomeLow later changes to the order.
func (s *Sieve) NewTester() *Tester { return &Tester{Sieve: s} }

// Pass gives those of the lanes that satisfy every constraint. A user's function may abort.
func (t *Tester) Pass(b *block.Block, alive uint64) uint64 {
	for checks := t.checks; len(checks) > 0 && alive != 0; {
		if checks[0].method == notAllEqual && checks[0].planes == 2 {
			checks, alive = t.passUnequal(checks, b.Planes, alive)
		} else {
			checks, alive = checks[1:], t.pass(&checks[0], b, alive)
		}
	}
	return alive
}

// passUnequal makes the leading checks that variables of two planes are not all equal, as a trial order has hundreds, and returns the others.
func (t *Tester) passUnequal(checks []check, planes []uint64, alive uint64) ([]check, uint64) {
	for i := range checks {
		c := &checks[i]
		if c.method != notAllEqual || c.planes != 2 || alive == 0 {
			return checks[i:], alive
		}
		someLow, someHigh, allLow, allHigh := uint64(0), uint64(0), ^uint64(0), ^uint64(0)
		for _, lit := range t.lits[c.first:c.end] {
			high, low := planes[lit>>1+1], planes[lit>>1]
			someLow, someHigh, allLow, allHigh = someLow|low, someHigh|high, allLow&low, allHigh&high
		}
		alive, t.Steps = alive&(someLow^allLow|(someHigh^allHigh)), t.Steps+int64(c.steps)
	}
	return nil, alive
}

func (t *Tester) pass(c *check, b *block.Block, alive uint64) uint64 {
	t.Steps += int64(c.steps)
	lits := t.lits[c.first:c.end]
	var holds uint64
	switch c.method {
	case clause:
		for _, lit := range lits {
			holds |= lanes.Truth(b.Planes, lit)
		}
	case parity:
		for _, lit := range lits {
			holds ^= lanes.Truth(b.Planes, lit)
		}
	case count:
		lanes.Gather(t.scratch(len(lits)), b.Planes, lits)
		holds, _ = lanes.CountWithin(t.truths, c.bounds)
	case indicators:
		truths := t.scratch(len(c.marked))
		for i, m := range c.marked {
			truths[i] = b.Equal(m.v, m.value) ^ m.absent
		}
		holds, _ = lanes.CountWithin(truths, c.bounds)
	case notAllEqual:
		holds = ^lanes.AllEqual(b.Planes, lits, c.planes)
	case allDifferent:
		holds = differ(b.Planes, lits, c.planes, alive)
	case diagram:
		holds = ^t.walker.Walk(c.diagram, b.Planes, lits, alive)
	case banked:
		holds = t.passBank(c.bank, b, alive)
	case byLane:
		holds = t.passByLane(c, b, alive)
	}
	return alive & holds
}

func (t *Tester) scratch(size int) []uint64 {
	t.truths = slices.Grow(t.truths[:0], size)[:size]
	return t.truths
}

func differ(planes []uint64, lits []csp.Lit, width int32, alive uint64) uint64 {
	for i := 1; i < len(lits) && alive != 0; i++ {
		for _, earlier := range lits[:i] {
			alive &^= lanes.AllEqual(planes, []csp.Lit{earlier, lits[i]}, width)
		}
	}
	return alive
}

func (t *Tester) passByLane(c *check, b *block.Block, alive uint64) uint64 {
	t.Steps += int64(c.steps) * int64(bits.OnesCount64(alive))
	rule, scope := t.problem.Rule(c.constraint), t.problem.Scope(c.constraint)
	for lane := range block.EachLane(alive) {
		t.values = t.values[:0]
		for _, lit := range scope {
			t.values = append(t.values, b.Get(lit.Var(), lane)^lit.Sign())
		}
		if !rule.Holds(t.values) {
			alive &^= 1 << lane
		}
	}
	return alive
}

// Survey is how often each test fails on its own.
type Survey struct {
	Trials int
	// Failures is by constraint, for those that have failed.
	Failures map[int32]int
	byCheck  []int
}

// Survey is Pass that runs every test on all the lanes, and adds up what it sees.
func (t *Tester) Survey(b *block.Block, alive uint64, s *Survey) (passed uint64) {
	if s.Failures == nil {
		s.Failures, s.byCheck = map[int32]int{}, make([]int, len(t.checks))
	}
	s.Trials, passed = s.Trials+bits.OnesCount64(alive), alive
	last, lastFailed := int32(-1), uint64(0)
	note := func(constraint int32, failed uint64) {
		if constraint != last {
			last, lastFailed = constraint, 0
		}
		if more := bits.OnesCount64(failed &^ lastFailed); more > 0 {
			s.Failures[constraint] += more
			lastFailed |= failed
		}
	}
	for i := range t.checks {
		c := &t.checks[i]
		failed := alive &^ t.pass(c, b, alive)
		passed, s.byCheck[i] = passed&^failed, s.byCheck[i]+bits.OnesCount64(failed)
		if c.method == banked {
			t.surveyBank(c.bank, alive, note)
		} else {
			note(c.constraint, failed)
		}
	}
	return passed
}

// Order puts first the tests that fail most for their cost. Many are left as they are, since they then wait for memory.
func (s *Sieve) Order(survey *Survey) {
	const mostOrdered = 1 << 12
	if len(s.checks) > mostOrdered || survey.byCheck == nil {
		return
	}
	order, worth := make([]int, len(s.checks)), make([]float64, len(s.checks))
	for i, c := range s.checks {
		cost := float64(c.steps)
		if c.method == byLane || c.method == banked {
			cost *= block.Lanes / 2
		}
		order[i], worth[i] = i, float64(survey.byCheck[i]+1)/cost
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(worth[b], worth[a]) })
	ordered := make([]check, len(order))
	for i, from := range order {
		ordered[i] = s.checks[from]
	}
	s.checks = ordered
}

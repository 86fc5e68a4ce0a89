package recursive

import (
	"context"
	"math"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine"
)

// worker is one goroutine's partial assignment. Between calls nothing is pinned.
type worker struct {
	*Sampler
	meter
	rng  coin.Stream
	pins *csp.Pins
	// violations has each constraint's violation under the pins. A constraint is open while that is positive.
	// A black box has 1 until its oracle is satisfied, and a constraint taken out of the base has 0.
	violations []float64
	// baseEnd leaves the constraints from there on out of the base.
	baseEnd int32

	pinned  []int32  // the trail of variables
	changes []change // the trail of violations

	stars   []int32 // the variables whose draw has overflowed and is under way, outermost first
	starred []bool
	walker
	tester
	pieces []int32   // the stack of holdProbability
	masses []float64 // by value, at a leaf
	zones  []float64

	maxDepth int
	// rehearsal says that only the cost of the draws matters, not their law.
	rehearsal bool
	entered   tally
}

// change is a constraint's violation before a pin.
type change struct {
	constraint int32
	violation  float64
}

// mark is a place on the trails.
type mark struct{ pinned, changes int }

// tally counts how often each rare path is taken.
type tally struct {
	overflows, nested, computedLeaves, factoryLeaves, components int64
}

// maxDepth is far past what a network that passed the pilot needs, and far below what Go's stack holds.
const maxDepth = 100_000

func (s *Sampler) newWorker() *worker {
	variables, constraints := s.network.NumVars(), s.network.NumConstraints()
	w := &worker{
		Sampler: s, meter: meter{limit: math.MaxInt64}, pins: csp.NewPins(s.network),
		violations: make([]float64, constraints), baseEnd: int32(constraints), starred: make([]bool, variables),
		walker:   walker{varSeen: make([]uint32, variables), constraintSeen: make([]uint32, constraints)},
		maxDepth: maxDepth,
	}
	if s.boxes > 0 {
		w.memo = make([]answer, memoSlots)
	}
	w.unpinAll()
	return w
}

// localQuestions is about how many freeze tests a local draw needs.
const localQuestions = 256

// begin starts a draw of about that many freeze tests. They get half of epsilon; the vetter had the other.
func (w *worker) begin(ctx context.Context, rng coin.Stream, questions int) {
	w.ctx, w.rng = ctx, rng
	w.allow(w.epsilon/2, questions)
	w.check()
}

// unpinAll undoes the pins that have left the trail too.
func (w *worker) unpinAll() {
	for v := range w.pins.Of {
		w.pins.Of[v] = csp.Free
	}
	for c := range w.violations {
		w.violations[c] = w.network.Shape(int32(c)).Violation
	}
	w.keepPins()
}

// keepPins empties the trails, so that they stay small during a whole sample.
func (w *worker) keepPins() { w.pinned, w.changes = w.pinned[:0], w.changes[:0] }

func (w *worker) mark() mark { return mark{len(w.pinned), len(w.changes)} }

// undo takes back all that was pinned or closed since the mark.
func (w *worker) undo(to mark) {
	for _, v := range w.pinned[to.pinned:] {
		w.pins.Of[v] = csp.Free
	}
	for i := len(w.changes) - 1; i >= to.changes; i-- {
		w.violations[w.changes[i].constraint] = w.changes[i].violation
	}
	w.pinned, w.changes = w.pinned[:to.pinned], w.changes[:to.changes]
}

func (w *worker) isFree(v int32) bool { return w.pins.Of[v] == csp.Free }

func (w *worker) isOpen(c int32) bool { return w.violations[c] > 0 }

// usesOf is v's occurrences in the constraints before baseEnd.
func (w *worker) usesOf(v int32) []csp.Use {
	uses := w.network.UsesOf(v)
	for len(uses) > 0 && uses[len(uses)-1].Constraint() >= w.baseEnd {
		uses = uses[:len(uses)-1]
	}
	return uses
}

func (w *worker) pin(v, value int32) {
	uses := w.usesOf(v)
	w.spend(1 + len(uses))
	for _, use := range uses {
		if c := use.Constraint(); w.isOpen(c) {
			w.setViolation(c, w.violationWith(use, v, value))
		}
	}
	w.pins.Of[v], w.pinned = value, append(w.pinned, v)
}

func (w *worker) setViolation(c int32, violation float64) {
	w.changes = append(w.changes, change{c, w.violations[c]})
	w.violations[c] = violation
}

// violationWith is the violation that an open constraint would have if its free variable v had this value.
func (w *worker) violationWith(use csp.Use, v, value int32) float64 {
	c := use.Constraint()
	if now := w.violations[c]; now > rules.Tiny && w.kindOf(c) == fairClause {
		return now * float64(2*(1^value^use.Sign()))
	}
	w.pins.Of[v] = value
	violation := w.assess(c)
	w.pins.Of[v] = csp.Free
	return violation
}

// assess finds c's violation from the pins alone.
func (w *worker) assess(c int32) float64 {
	w.spend(len(w.network.Scope(c)))
	if w.kindOf(c) != blackBox {
		return w.pins.Violation(c)
	}
	if satisfied(w.network.Shape(c).Rule.(rules.Oracle), w.pins.Seen(c)) {
		return 0
	}
	return 1
}

// satisfied asks the rule itself once all is pinned, so that an oracle that is merely cautious does no harm.
func satisfied(box rules.Oracle, pins []int32) bool {
	for _, pin := range pins {
		if pin == csp.Free {
			return box.Satisfied(pins)
		}
	}
	return box.Holds(pins)
}

// meter counts steps, each about one look at a literal, and is where a draw notices that it must stop.
type meter struct {
	ctx                     context.Context
	steps, nextCheck, limit int64
}

func (m *meter) spend(steps int) {
	if m.steps += int64(steps); m.steps >= m.nextCheck {
		m.check()
	}
}

func (m *meter) check() {
	m.nextCheck = m.steps + 1<<12
	if m.ctx.Err() != nil {
		abort.With(context.Cause(m.ctx))
	}
	if m.steps > m.limit {
		abort.With(engine.ErrRunaway)
	}
}

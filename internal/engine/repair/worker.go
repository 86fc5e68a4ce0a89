package repair

import (
	"context"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/hugepage"
	"github.com/evenly/evenly/internal/lanes"
	"github.com/evenly/evenly/internal/prefetch"
)

// worker holds the pins and the base. Its methods leave both as they found them unless they say otherwise.
type worker struct {
	*Sampler
	pins *csp.Pins
	// numPins is the number of pinnedVars, and touched has the constraints up to the frontier that have any.
	numPins             int
	pinnedVars, touched bitset
	state               []constraintState
	// assessed is minus the violation of a shape that is not tallied, or +0 if its pins have changed. Without those it is nil.
	assessed []float64
	// looks counts the literals that assessing has read.
	looks int64
	// The base is the constraints below frontier that are not absent. Those above it are never looked at.
	frontier int32
	absent   bitset

	assignment
	foresight foresight
	rng       *coin.Stream

	// stack holds every list of the calls under way. A list is never changed once built, so it survives the stack's growth.
	stack []int32
	// These are scratch that no call keeps across another.
	spare     []int32
	uses      []csp.Use
	pinned    []csp.Lit
	truths    []uint64
	envelopes []float64
	walker    lanes.Walker

	// stamps marks the constraints of a list, by their low bits, with a stamp that is new for each list.
	stamps [1 << 12]uint16
	stamp  uint16

	streams [block.Lanes]coin.Stream
	paths   [numPaths]int64
	watch
}

// constraintState counts the pinned variables of a scope, and above that their literals that are true,
// which is meaningful if the shape is tallied.
type constraintState int64

func (s constraintState) pinned() int32 { return int32(s) }
func (s constraintState) trues() int32  { return int32(s >> 32) }

// The rare paths. Tests check that each one ran.
const (
	pathSurvival = iota
	pathPick
	pathBranch
	pathImposeHeavy
	pathReleaseLight
	pathReleaseHeavy
	pathReleaseByBranching
	numPaths
)

const none = -1

func (s *Sampler) newWorker() *worker {
	w := &worker{
		Sampler: s, pins: csp.NewPins(s.network), state: hugepage.Zeros[constraintState](s.network.NumConstraints()),
		touched: newBitset(s.network.NumConstraints()), absent: newBitset(s.network.NumConstraints()),
		pinnedVars: newBitset(s.network.NumVars()), watch: watch{stepLimit: math.MaxInt64},
	}
	if slices.ContainsFunc(s.shapes, func(shape shape) bool { return !shape.tallied }) {
		w.assessed = hugepage.Zeros[float64](len(w.state))
	}
	return w
}

// watch stops a recursion that is cancelled, too deep, or past the pilot's step limit.
type watch struct {
	ctx                         context.Context
	steps, nextCheck, stepLimit int64
	depth                       int
}

// maxDepth is far beyond any recursion that ends, and far short of Go's stack limit, which cannot be recovered from.
const maxDepth = 20_000

// enter opens a nested call, and returns the mark that leave wants.
func (w *worker) enter() (mark int) {
	if w.depth, w.steps = w.depth+1, w.steps+1; w.depth > maxDepth || w.steps >= w.nextCheck {
		w.check()
	}
	return len(w.stack)
}

func (w *worker) leave(mark int) { w.depth, w.stack = w.depth-1, w.stack[:mark] }

func (w *watch) check() {
	if w.depth > maxDepth || w.steps > w.stepLimit {
		abort.With(engine.ErrRunaway)
	}
	w.checkContext()
	w.nextCheck = w.steps + 1<<12
}

func (w *watch) checkContext() {
	if w.ctx.Err() != nil {
		abort.With(context.Cause(w.ctx))
	}
}

func (w *worker) shape(c int32) *shape { return &w.shapes[w.network.ShapeIndex(c)] }

// span is where c's scope lies. Where all are of one width, that spares a cache miss.
func (s *Sampler) span(c int32) (first, end int32) {
	if s.width > 0 {
		return c * s.width, (c + 1) * s.width
	}
	return s.ends[c], s.ends[c+1]
}

func (s *Sampler) scope(c int32) []csp.Lit {
	first, end := s.span(c)
	lits, _ := s.network.Flat()
	return lits[first:end]
}

// violation is P[c fails] given the pins.
func (w *worker) violation(c int32) float64 {
	shape := w.shape(c)
	if !w.touched.has(c) {
		return shape.violations[0]
	}
	pinned, trues := w.state[c].pinned(), w.state[c].trues()
	switch {
	case pinned < shape.rows:
		return shape.violations[cell(pinned, trues)]
	case shape.tallied:
		return shape.count.FairViolation(int(trues), w.numFree(c))
	}
	if math.Float64bits(w.assessed[c]) == 0 {
		w.assessed[c] = -w.pins.Violation(c)
		w.looks += int64(len(w.network.Scope(c)))
	}
	return math.Abs(w.assessed[c])
}

// envelope bounds P_L[c fails] from above, for every base without c.
func (w *worker) envelope(c int32) float64 { return w.violation(c) * w.certificate.Inflation(c) }

func (w *worker) envelopeSum(constraints []int32) (sum float64) {
	for _, c := range constraints {
		sum += w.envelope(c)
	}
	return sum
}

func (w *worker) numFree(c int32) int { return len(w.scope(c)) - int(w.state[c].pinned()) }

func (w *worker) pin(vars, values []int32) {
	for i, v := range vars {
		w.pins.Of[v] = values[i]
		w.pinnedVars.add(v)
	}
	w.tally(vars, 1)
}

func (w *worker) unpin(vars []int32) {
	w.tally(vars, -1)
	for _, v := range vars {
		w.pins.Of[v] = csp.Free
		w.pinnedVars.remove(v)
	}
}

// tally counts the pins of vars in, or out of, the constraints up to the frontier.
func (w *worker) tally(vars []int32, change int32) {
	pinned := resized(&w.pinned, len(vars))
	for i, v := range vars {
		pinned[i] = csp.Pos(v) | csp.Lit(w.pins.Of[v]&1)
	}
	uses := w.network.AppendBefore(w.uses[:0], pinned, w.frontier+1, 0)
	states, assessed, touched := w.state, w.assessed, w.touched
	if change > 0 && w.large {
		prefetch.Each(states, uses)
	}
	for _, use := range uses {
		states[use.Constraint()] += constraintState(change) * (1 | constraintState(use&1)<<32)
	}
	if change > 0 {
		for _, use := range uses {
			if c := use.Constraint(); !touched.has(c) {
				touched.add(c)
			}
		}
	} else {
		for _, use := range uses {
			if c := use.Constraint(); states[c] == 0 {
				touched.remove(c)
			}
		}
	}
	for i := 0; assessed != nil && i < len(uses); i++ {
		assessed[uses[i].Constraint()] = 0
	}
	w.uses, w.numPins = uses, w.numPins+int(change)*len(vars)
}

func (w *worker) setPresent(constraints []int32, present bool) {
	if absent := w.absent; present {
		for _, c := range constraints {
			absent.remove(c)
		}
	} else {
		for _, c := range constraints {
			absent.add(c)
		}
	}
}

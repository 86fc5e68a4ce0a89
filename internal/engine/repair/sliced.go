package repair

import (
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/lanes"
)

// test gives those of the lanes in which c fails, and some lanes in which it would still hold after any one change.
func (w *worker) test(c int32, among uint64) (failing, roomy uint64) {
	shape, planes, lits := w.shape(c), w.block.Planes, w.planeLits[w.ends[c]:w.ends[c+1]]
	switch {
	case shape.counts():
		within, roomy := shape.countTrues(w.truthsOf(lits))
		return among &^ within, roomy
	case shape.kind == notAllEqual:
		return among & lanes.AllEqual(planes, lits, shape.bits), 0
	case shape.diagram != nil:
		return w.walker.Walk(shape.diagram, planes, lits, among), 0
	}
	for lane := range block.EachLane(among) {
		w.spare = w.spare[:0]
		for _, lit := range w.network.Scope(c) {
			w.spare = append(w.spare, w.block.Get(lit.Var(), lane)^lit.Sign())
		}
		if shape.rule.Holds(w.spare) {
			among &^= 1 << lane
		}
	}
	return among, 0
}

// countTrues gives the lanes in which the number of true literals is within both bounds, and those in which it is at neither.
func (s *shape) countTrues(truths []uint64) (within, roomy uint64) {
	switch {
	case s.kind == clause:
		return lanes.SomeTrue(truths)
	case s.trueHelps == 1 && s.count.Min < 8:
		return lanes.FewTrue(truths, s.count.Min)
	}
	return lanes.CountWithin(truths, s.count)
}

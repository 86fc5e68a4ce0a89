package repair

import (
	"math/bits"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/lanes"
)

// testUpTo tests the next constraints in the wanted lanes, and returns the lanes in which some fail.
func (w *worker) testUpTo(end int32) (someFail uint64) {
	wanted := w.block.Wanted
	lone := w.byRows && wanted&(wanted-1) == 0
	if w.tested == 0 {
		w.makeRooms()
	}
	if lone {
		w.enterLane(bits.TrailingZeros64(wanted))
	}
	var failing, roomy [64]uint64
	for ; w.tested < end; w.tested = min(w.tested+64, end) {
		first, count := w.tested, min(64, end-w.tested)
		if first&(1<<12-1) == 0 {
			w.checkContext()
		}
		if lone {
			w.suspect[first>>6], w.roomy[first>>6] = w.testRow(first, count)
			for rest := w.suspect[first>>6]; rest != 0; rest &= rest - 1 {
				someFail |= w.noteFailure(first+int32(bits.TrailingZeros64(rest)), wanted)
			}
			continue
		}
		w.testRun(first, failing[:count], roomy[:count])
		for i, lanes := range failing[:count] {
			if lanes != 0 {
				someFail |= w.noteFailure(first+int32(i), lanes)
			}
		}
		if w.someRoom {
			w.rooms.Put(int(first>>6), &roomy)
		}
	}
	return someFail
}

// testRun is test for consecutive constraints. Reading their planes before anything is done with them
// keeps many cache misses under way at once.
func (w *worker) testRun(first int32, failing, roomy []uint64) {
	const mostAtOnce, cachedPlanes = 1 << 12, 1 << 16
	ends := w.ends[first:][:len(failing)+1]
	if lits := w.planeLits[ends[0]:ends[len(failing)]]; len(lits) <= mostAtOnce {
		switch {
		case w.harmless == 1:
			lanes.NoneTrue(failing, roomy, w.block.Planes, w.planeLits, ends)
			return
		case w.byRows:
			truths := w.truthsOf(lits)
			for i := range failing {
				within, room := w.shape(first + int32(i)).countTrues(truths[ends[i]-ends[0] : ends[i+1]-ends[0]])
				failing[i], roomy[i] = ^within, room
			}
			return
		case len(w.block.Planes) > cachedPlanes:
			w.truthsOf(lits)
		}
	}
	for i := range failing {
		failing[i], roomy[i] = w.test(first+int32(i), w.block.Wanted)
	}
}

// truthsOf gives each literal's truth in all lanes, good until the next call.
func (w *worker) truthsOf(lits []csp.Lit) []uint64 {
	truths := resized(&w.truths, len(lits))
	lanes.Gather(truths, w.block.Planes, lits)
	return truths
}

// test gives those of the lanes in which c fails, and some lanes in which it would still hold after any one change.
func (w *worker) test(c int32, among uint64) (failing, roomy uint64) {
	shape, planes, lits := w.shape(c), w.block.Planes, w.planeLits[w.ends[c]:w.ends[c+1]]
	switch {
	case shape.counts():
		within, roomy := shape.countTrues(w.truthsOf(lits))
		return among &^ within, roomy
	case shape.kind == notAllEqual:
		some, apart := lanes.Unequal(planes, lits, shape.bits)
		return among &^ some, apart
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

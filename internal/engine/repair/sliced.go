package repair

import (
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
)

// test gives those of the lanes in which c fails, and some lanes in which it would still hold after any one change.
func (w *worker) test(c int32, lanes uint64) (failing, roomy uint64) {
	shape, planes, lits := w.shape(c), w.block.Planes, w.planeLits[w.ends[c]:w.ends[c+1]]
	switch {
	case shape.counts():
		within, roomy := shape.countTrues(w.truthsOf(lits))
		return lanes &^ within, roomy
	case shape.kind == notAllEqual:
		return lanes & allEqual(planes, lits, shape.bits), 0
	case shape.diagram != nil:
		return w.walk(shape.diagram, lits, lanes), 0
	}
	for lane := range block.EachLane(lanes) {
		w.spare = w.spare[:0]
		for _, lit := range w.network.Scope(c) {
			w.spare = append(w.spare, w.block.Get(lit.Var(), lane)^lit.Sign())
		}
		if shape.rule.Holds(w.spare) {
			lanes &^= 1 << lane
		}
	}
	return lanes, 0
}

func allEqual(planes []uint64, lits []csp.Lit, width int32) uint64 {
	var differ uint64
	first := planes[lits[0].Var():][:width]
	for _, lit := range lits[1:] {
		for bit, plane := range planes[lit.Var():][:len(first)] {
			differ |= plane ^ first[bit]
		}
		if differ == ^uint64(0) {
			break
		}
	}
	return ^differ
}

// walk sends the lanes down a diagram together, and returns those that end in failure.
func (w *worker) walk(d *csp.Diagram, lits []csp.Lit, lanes uint64) (failing uint64) {
	if d.Root < 0 {
		return lanes & -uint64(rules.Holds-d.Root)
	}
	at, next := append(w.masks[0][:0], lanes), w.masks[1]
	for position, lit := range lits {
		size := d.Sizes[position]
		having := w.lanesByValue(lit, size)
		// The two verdicts, which are negative, take the first two places.
		places := 2
		if position+1 < len(lits) {
			places += len(d.Next[position+1]) / d.Sizes[position+1]
		}
		next = append(next[:0], make([]uint64, places)...)
		for node, here := range at {
			if here != 0 {
				for value, target := range d.Next[position][node*size:][:size] {
					next[target+2] |= here & having[value]
				}
			}
		}
		failing |= next[rules.Fails+2]
		if lanes &^= next[0] | next[1]; lanes == 0 {
			break
		}
		at = append(at[:0], next[2:]...)
	}
	w.masks[0], w.masks[1] = at, next
	return failing
}

// lanesByValue gives, for each value, the lanes in which the literal has it.
func (w *worker) lanesByValue(lit csp.Lit, size int) []uint64 {
	having := append(w.masks[2][:0], ^uint64(0))
	for ; len(having) < size; lit += 2 {
		set := truth(w.block.Planes, lit)
		for value, lanes := range having {
			having[value] = lanes &^ set
			having = append(having, lanes&set)
		}
	}
	w.masks[2] = having
	return having
}

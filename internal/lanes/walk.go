package lanes

import (
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
)

// Walker tests diagrams, for one goroutine.
type Walker struct{ masks [3][]uint64 }

// Walk sends the lanes down a diagram together, and returns those that end in failure.
func (w *Walker) Walk(d *csp.Diagram, planes []uint64, lits []csp.Lit, lanes uint64) (failing uint64) {
	if d.Root < 0 {
		return lanes & -uint64(rules.Holds-d.Root)
	}
	at, next := append(w.masks[0][:0], lanes), w.masks[1]
	for position, lit := range lits {
		size := d.Sizes[position]
		having := w.lanesByValue(planes, lit, size)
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
func (w *Walker) lanesByValue(planes []uint64, lit csp.Lit, size int) []uint64 {
	having := append(w.masks[2][:0], ^uint64(0))
	for ; len(having) < size; lit += 2 {
		set := Truth(planes, lit)
		for value, lanes := range having {
			having[value] = lanes &^ set
			having = append(having, lanes&set)
		}
	}
	w.masks[2] = having
	return having
}

// ThinDiagram returns a rule's diagram if walking it beats testing lane by lane.
func ThinDiagram(rule csp.Rule, domains []*csp.Domain) *csp.Diagram {
	const edgesPerPosition = 256
	mostEdges := edgesPerPosition * len(domains)
	diagram, err := rule.Diagram(domains, mostEdges)
	if err != nil || diagram.NumEdges() > mostEdges { // A rule that is a diagram returns itself, however large.
		return nil
	}
	return diagram
}

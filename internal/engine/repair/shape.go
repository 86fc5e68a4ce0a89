package repair

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/lanes"
)

// kind selects the tuned test of a constraint on a block.
type kind uint8

const (
	anyRule kind = iota
	clause
	cardinality
	notAllEqual
)

// shape is what the engine prepares for the constraints that share a csp.Shape.
type shape struct {
	kind  kind
	rule  csp.Rule
	count kinds.Count // of a clause or cardinality
	bits  int32       // of each variable of a notAllEqual
	// diagram, if set, tests an anyRule on many lanes at once.
	diagram *csp.Diagram

	// trueHelps is 1 if making a literal true cannot make the constraint fail, otherwise 0.
	trueHelps int32

	cap float64
	// onePin bounds the violation with one variable pinned, by the lowest bit of its literal's value.
	onePin [2]float64
	// tallied says that the violation depends only on how many literals are pinned and how many of those are true.
	tallied bool
	// violations holds it at cell(pinned, trues) while fewer than rows literals are pinned.
	violations []float64
	rows       int32
}

// hurts is 0 if a literal's value, whose lowest bit is the use's sign, cannot make the constraint likelier to fail. Otherwise it is 1.
func (s *shape) hurts(use csp.Use) int { return int(1 &^ (use.Sign() & s.trueHelps)) }

func (s *shape) counts() bool { return s.kind == clause || s.kind == cardinality }

const tabulatedPins, mostTallied = 48, 1 << 16

func cell(pinned, trues int32) int32 { return pinned*(pinned+1)>>1 + trues }

func newShapes(n *csp.Network, caps []float64) []shape {
	const leastUsers = 16 // for which a diagram is worth building
	users := make([]int, len(n.Shapes))
	for c := 0; !n.OnlyClauses() && c < n.NumConstraints(); c++ {
		users[n.ShapeIndex(int32(c))]++
	}
	shapes := make([]shape, len(n.Shapes))
	for i, linked := range n.Shapes {
		s, width := &shapes[i], len(linked.Domains)
		*s = shape{rule: linked.Rule, cap: caps[i], violations: []float64{linked.Violation}, rows: 1}
		s.onePin = [2]float64{s.cap, s.cap}
		switch rule := linked.Rule.(type) {
		case kinds.Count:
			if s.kind, s.count = cardinality, rule; int(rule.Max) >= width {
				s.trueHelps = 1
			}
			if rule.Min == 1 && s.trueHelps == 1 {
				s.kind, s.onePin[1] = clause, 0
			}
			if width <= mostTallied && !slices.ContainsFunc(linked.Domains, func(d *csp.Domain) bool { return !d.Fair() }) {
				s.tabulate(int32(width))
			}
		case kinds.Crowd:
			bits := linked.Domains[0].Bits()
			if int(rule.T) == width && !slices.ContainsFunc(linked.Domains, func(d *csp.Domain) bool { return d.Bits() != bits }) {
				s.kind, s.bits = notAllEqual, int32(bits)
			}
		}
		if s.kind == anyRule && users[i] >= leastUsers {
			s.diagram = lanes.ThinDiagram(linked.Rule, linked.Domains)
		}
	}
	return shapes
}

// tabulate fills the last row outright and each other by Pascal's rule.
func (s *shape) tabulate(width int32) {
	last := min(width, tabulatedPins)
	s.tallied, s.rows, s.violations = true, last+1, make([]float64, cell(last+1, 0))
	for trues := range last + 1 {
		s.violations[cell(last, trues)] = s.count.FairViolation(int(trues), int(width-last))
	}
	for pinned := last - 1; pinned >= 0; pinned-- {
		for trues := range pinned + 1 {
			below := s.violations[cell(pinned+1, trues):]
			if either := below[0] + below[1]; either > 0 {
				s.violations[cell(pinned, trues)] = max(either/2, rules.Tiny)
			}
		}
	}
	copy(s.onePin[:], s.violations[cell(1, 0):])
}

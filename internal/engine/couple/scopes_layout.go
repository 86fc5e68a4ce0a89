package couple

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/meter"
)

// tuples is some of the tuples that satisfy a constraint, a bit each.
type tuples uint64

const mostTuples, mostWidth = 64, 10

func (s tuples) first() int   { return bits.TrailingZeros64(uint64(s)) }
func (s tuples) single() bool { return s&(s-1) == 0 }

// scopes is the model of a problem whose constraints each allow few tuples and touch few others.
type scopes struct {
	*csp.Problem
	tables   []*table // by constraint
	links    []link   // those of constraint c are links[linkEnds[c]:linkEnds[c+1]]
	linkEnds []int
	homes    []uint16 // by constraint: the positions whose variables are in no earlier one
	unused   []int32
	cost     int
}

// relation is the tuples of positive weight that a rule allows, as the rule sees them.
type relation struct {
	values [][]int32 // by tuple, then position
	all    tuples
	having [][]tuples // by position, then value
}

// table is a relation with weights.
type table struct {
	*relation
	classes []weightClass
}

// weightClass is the tuples of one weight.
type weightClass struct {
	tuples tuples
	weight float64
}

// link is what a constraint needs to know of another that shares variables with it.
type link struct {
	other int32
	*overlap
}

// overlap is how two relations meet.
type overlap struct {
	positions uint16 // the shared ones, in its own scope
	// By the other's tuple: the own tuples that it leaves allowed, the other's that allow the same,
	// and the other's that differ from it only in shared variables.
	allows, alike, sameRest []tuples
	// By own tuple: the other's that agree with it, and the own that the same agree with.
	agree, sameShared []tuples
}

// newScopes returns nil for any other problem.
func newScopes(p *csp.Problem, m *meter.Meter) model {
	const meanLinks = 24
	if p.NumLiterals() == 2*p.NumConstraints() && p.NumVars() > mostTuples {
		return nil // on pairs it reaches no further than single updates
	}
	degrees, links := make([]int32, p.NumVars()), 0
	s := &scopes{Problem: p, homes: make([]uint16, p.NumConstraints())}
	for c := range int32(p.NumConstraints()) {
		if len(p.Scope(c)) > mostWidth || links > meanLinks*p.NumConstraints() {
			return nil
		}
		for position, lit := range p.Scope(c) {
			if links += 2 * int(degrees[lit.Var()]); degrees[lit.Var()] == 0 {
				s.homes[c] |= 1 << position
			}
			degrees[lit.Var()]++
		}
	}
	for v, degree := range degrees {
		if degree == 0 {
			s.unused = append(s.unused, int32(v))
		}
	}
	if !s.tabulate(m) || !s.link(m) {
		return nil
	}
	return s
}

func (s *scopes) lanes() int { return 1 }
func (s *scopes) steps() int { return s.cost }

func (s *scopes) tabulate(m *meter.Meter) bool {
	diagrams, known, relations := newDiagrams(s.Problem, m), map[string]*table{}, map[string]*relation{}
	for c := range int32(s.NumConstraints()) {
		diagram := diagrams.of(c)
		if diagram == nil {
			return false
		}
		t := known[string(diagrams.key)]
		if m.Spend(16 * len(s.Scope(c))); t == nil {
			m.Spend(16 * mostTuples * len(s.Scope(c)))
			if t = newTable(diagram, diagrams.domains, relations); t == nil {
				return false
			}
			known[string(diagrams.key)] = t
		}
		s.tables = append(s.tables, t)
	}
	return true
}

// newTable returns nil if there are no tuples or too many, or if a float cannot tell their weights.
func newTable(d *csp.Diagram, domains []*csp.Domain, relations map[string]*relation) *table {
	const leastWeight = 1e-280
	values := appendTuples(nil, d, d.Root, domains, nil)
	if len(values) == 0 || len(values) > mostTuples {
		return nil
	}
	t, key := new(table), []byte{byte(len(domains))}
	for index, tuple := range values {
		weight := 1.0
		for position, value := range tuple {
			weight, key = weight*domains[position].Prob[value], binary.AppendUvarint(key, uint64(value))
		}
		if weight < leastWeight {
			return nil
		}
		// Products that differ only by rounding are one class.
		class := slices.IndexFunc(t.classes, func(c weightClass) bool { return max(c.weight/weight, weight/c.weight) < 1+2e-15 })
		if class < 0 {
			class, t.classes = len(t.classes), append(t.classes, weightClass{weight: weight})
		}
		t.classes[class].tuples |= 1 << index
	}
	if relations[string(key)] == nil {
		relations[string(key)] = newRelation(values)
	}
	t.relation = relations[string(key)]
	return t
}

// appendTuples completes a prefix in each way that a node allows, until there are too many.
func appendTuples(all [][]int32, d *csp.Diagram, node rules.Node, domains []*csp.Domain, prefix []int32) [][]int32 {
	if node == rules.Fails {
		return all
	}
	if len(prefix) == len(domains) {
		return append(all, slices.Clone(prefix))
	}
	for value, prob := range domains[len(prefix)].Prob {
		next := node
		if node >= 0 {
			next = d.Edges(len(prefix), node)[value]
		}
		if prob > 0 && len(all) <= mostTuples {
			all = appendTuples(all, d, next, domains, append(prefix, int32(value)))
		}
	}
	return all
}

func newRelation(values [][]int32) *relation {
	r := &relation{values: values, having: make([][]tuples, len(values[0]))}
	for index, tuple := range values {
		r.all |= 1 << index
		for position, value := range tuple {
			for len(r.having[position]) <= int(value) {
				r.having[position] = append(r.having[position], 0)
			}
			r.having[position][value] |= 1 << index
		}
	}
	return r
}

// meeting is two relations and, for each position of the other, 0 or twice the own position counted from 1, plus 1 if the signs differ.
type meeting struct {
	own, other *relation
	places     [mostWidth]uint8
}

func (s *scopes) link(m *meter.Meter) bool {
	const mostOverlaps, stepsPerLink = 1 << 12, 6
	uses, overlaps := csp.NewUses(s.Problem), map[meeting]*overlap{}
	linkedTo := make([]int32, s.NumConstraints()) // counted from 1
	s.linkEnds, s.cost = []int{0}, 4*len(s.unused)
	for c := range int32(s.NumConstraints()) {
		linkedTo[c] = c + 1
		for _, lit := range s.Scope(c) {
			for _, use := range uses.UsesOf(lit.Var()) {
				other := use.Constraint()
				if linkedTo[other] == c+1 {
					continue
				}
				key := s.meetingOf(c, other)
				if m.Spend(4 * stepsPerLink); overlaps[key] == nil {
					m.Spend(len(key.other.values) * (len(key.own.values) + len(key.other.values)))
					overlaps[key] = newOverlap(key)
				}
				linkedTo[other], s.links = c+1, append(s.links, link{other, overlaps[key]})
			}
		}
		if len(overlaps) > mostOverlaps {
			return false
		}
		s.cost += stepsPerLink * (len(s.links) - s.linkEnds[c] + 1)
		s.linkEnds = append(s.linkEnds, len(s.links))
	}
	return true
}

func (s *scopes) meetingOf(c, other int32) meeting {
	m := meeting{own: s.tables[c].relation, other: s.tables[other].relation}
	for i, theirs := range s.Scope(other) {
		for position, lit := range s.Scope(c) {
			if lit.Var() == theirs.Var() {
				m.places[i] = uint8(2*(position+1)) | uint8(lit^theirs)
			}
		}
	}
	return m
}

func newOverlap(m meeting) *overlap {
	own, other := len(m.own.values), len(m.other.values)
	o := &overlap{allows: make([]tuples, other), sameRest: make([]tuples, other), agree: make([]tuples, own)}
	matches := make([]tuples, other)
	for index, tuple := range m.other.values {
		matches[index], o.sameRest[index] = m.own.all, m.other.all
		for i, value := range tuple {
			if m.places[i] == 0 {
				o.sameRest[index] &= m.other.having[i][value]
				continue
			}
			position := m.places[i]/2 - 1
			o.positions |= 1 << position
			if value ^= int32(m.places[i] & 1); int(value) < len(m.own.having[position]) {
				matches[index] &= m.own.having[position][value]
			} else {
				matches[index] = 0
			}
		}
	}
	for index, match := range matches {
		for rest := o.sameRest[index]; rest != 0; rest &= rest - 1 {
			o.allows[rest.first()] |= match
		}
		for ; match != 0; match &= match - 1 {
			o.agree[match.first()] |= 1 << index
		}
	}
	o.alike, o.sameShared = equals(o.allows), equals(o.agree)
	return o
}

// equals gives, for each element, the indices of those that equal it.
func equals(list []tuples) []tuples {
	same := make([]tuples, len(list))
	for i := range list {
		for j := range list {
			if list[i] == list[j] {
				same[i] |= 1 << j
			}
		}
	}
	return same
}

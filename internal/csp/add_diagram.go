package csp

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/limit"
)

// digest stands for a diagram's content. Equal functions have equal reduced diagrams.
type digest [sha256.Size]byte

func digestOf(d *Diagram) digest {
	hash := sha256.New()
	bytes := binary.AppendVarint(nil, int64(d.Root))
	for position, layer := range d.Next {
		bytes = binary.AppendUvarint(binary.AppendUvarint(bytes, uint64(d.Sizes[position])), uint64(len(layer)))
		for _, node := range layer {
			bytes = binary.AppendVarint(bytes, int64(node))
		}
		hash.Write(bytes)
		bytes = bytes[:0]
	}
	return digest(hash.Sum(nil))
}

// form is a diagram as the tightest kind of rule.
type form struct {
	rule  Rule
	scope []Lit // over the diagram's positions, without those that it ignores
	// notAllEqual says that the rule is a Crowd wherever the domains list the same values.
	notAllEqual bool
}

// AddDiagram adds a diagram whose position i reads vars[i]. Adding one from SharedDiagram again costs only its width.
func (p *Problem) AddDiagram(vars []int32, d *Diagram) error {
	if err := p.mention(vars...); err != nil {
		return err
	}
	if !slices.EqualFunc(vars, d.Sizes, func(v int32, size int) bool { return p.Domain(v).Size() == size }) {
		return fmt.Errorf("the diagram's domains, of sizes %v, are not those of its %d variables", d.Sizes, len(vars))
	}
	if d.Root < 0 {
		return p.addVerdict(d.Root == rules.Holds)
	}
	if _, repeats := repeated(vars); repeats {
		once, placeOf := distinct(vars)
		merged, err := identify(d, p.DomainsOf(once), placeOf)
		if err != nil {
			return err
		}
		return p.AddDiagram(once, merged)
	}
	f, known := p.shared.forms[d]
	if !known {
		d = p.SharedDiagram(d)
		f = remember(&p.shared.forms, d, func() form { return p.tighten(d, p.DomainsOf(vars)) })
	}
	scope, read := make([]Lit, len(f.scope)), make([]int32, len(f.scope))
	for i, lit := range f.scope {
		read[i] = vars[lit.Var()]
		scope[i] = Pos(read[i]) | lit&1
	}
	if count, ok := f.rule.(kinds.Count); ok {
		return p.addDistinctCount(scope, int(count.Min), int(count.Max))
	}
	if f.notAllEqual && p.aligned(read) {
		return p.addChecked(kinds.Crowd{T: int32(len(scope))}, scope)
	}
	return p.addChecked(f.rule, scope)
}

// SharedDiagram returns the one diagram with d's content that p keeps, which AddDiagram need not examine again.
func (p *Problem) SharedDiagram(d *Diagram) *Diagram {
	return remember(&p.shared.diagrams, digestOf(d), func() *Diagram { return d })
}

// identify is the diagram in which position i reads place placeOf[i]. Places are numbered in order of first use.
func identify(d *Diagram, domains []*Domain, placeOf []int) (*Diagram, error) {
	lastUse := make([]int, len(domains))
	for position, place := range placeOf {
		lastUse[place] = position
	}
	type state struct {
		position int
		node     rules.Node
		values   string // of the places read, two bytes each, and 0 once no longer needed
	}
	return rules.Unfold(domains, state{node: d.Root}, func(place int, s state, value int32) (state, rules.Node) {
		values := binary.BigEndian.AppendUint16([]byte(s.values), uint16(value))
		for ; s.node >= 0 && placeOf[s.position] <= place; s.position++ {
			kept := values[2*placeOf[s.position]:][:2]
			s.node = d.Edges(s.position, s.node)[binary.BigEndian.Uint16(kept)]
			if lastUse[placeOf[s.position]] == s.position {
				clear(kept)
			}
		}
		if s.values = string(values); s.node < 0 {
			return state{}, s.node
		}
		return s, rules.Undecided
	}, limit.DiagramEdges)
}

// ignores says that no verdict depends on a position.
func ignores(d *Diagram, position int) bool {
	for edges := range slices.Chunk(d.Next[position], d.Sizes[position]) {
		if slices.Min(edges) != slices.Max(edges) {
			return false
		}
	}
	return true
}

// tighten drops the positions that d ignores, and recognises the kinds that the engines have quicker paths for.
func (p *Problem) tighten(d *Diagram, all []*Domain) form {
	var f form
	var domains []*Domain
	pins := make([]int32, len(all))
	for position, domain := range all {
		if !ignores(d, position) {
			pins[position], f.scope, domains = Free, append(f.scope, Pos(int32(position))), append(domains, domain)
		}
	}
	if len(domains) < len(all) {
		d = p.SharedDiagram(d.Restrict(pins))
	}
	f.rule = d
	if slices.Min(d.Sizes) != slices.Max(d.Sizes) {
		return f
	}
	if d.Sizes[0] != 2 {
		f.notAllEqual = unfoldsTo(d, kinds.Crowd{T: int32(len(domains))}, domains)
	} else if signs := clauseSigns(d); signs != nil {
		f.rule = Clause()
		for position, sign := range signs {
			f.scope[position] |= sign
		}
	} else if count := countOnPrefixes(d); unfoldsTo(d, count, domains) {
		f.rule = count
	} else if len(domains) > 2 && unfoldsTo(d, kinds.Parity{}, domains) {
		f.rule = kinds.Parity{}
	}
	return f
}

func unfoldsTo(d *Diagram, rule Rule, domains []*Domain) bool {
	other, err := rule.Diagram(domains, 2*d.NumEdges()+8)
	return err == nil && other.Root == d.Root && slices.EqualFunc(other.Next, d.Next, slices.Equal)
}

// clauseSigns is the one tuple that a two-valued diagram forbids, or nil if there are more.
func clauseSigns(d *Diagram) (signs []Lit) {
	for _, layer := range d.Next {
		satisfying := slices.Index(layer, rules.Holds)
		if len(layer) != 2 || satisfying < 0 {
			return nil
		}
		signs = append(signs, Lit(1-satisfying))
	}
	return signs
}

// countOnPrefixes is the only Count that a two-valued diagram could be.
func countOnPrefixes(d *Diagram) kinds.Count {
	count, values := kinds.Count{Min: kinds.Unbounded, Max: -1}, make([]int32, len(d.Sizes)+1)
	for trues := range int32(len(values)) {
		if d.Holds(values) {
			count = kinds.Count{Min: min(count.Min, trues), Max: trues}
		}
		values[trues] = 1
	}
	return count
}

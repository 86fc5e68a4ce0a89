// Package block holds 64 samples at once, bit-sliced: one word carries one bit of one variable for all of them.
package block

import (
	"math/bits"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/hugepage"
)

// Lanes is the number of samples in a block. Sample i is lane i%Lanes of block i/Lanes.
const Lanes = 64

// Layout says which planes hold each variable, lowest bit first. It is immutable.
type Layout struct {
	variables int
	ends      []int32 // nil when variable v is plane v
}

// NewLayout gives each of count variables as many planes as its domain has bits.
func NewLayout(count int, domain func(v int32) *csp.Domain) Layout {
	layout := Layout{variables: count}
	for v := range int32(count) {
		width := int32(domain(v).Bits())
		if width > 1 && layout.ends == nil {
			layout.ends = make([]int32, v+1, count+1)
			for earlier := range layout.ends {
				layout.ends[earlier] = int32(earlier)
			}
		}
		if layout.ends != nil {
			layout.ends = append(layout.ends, layout.ends[v]+width)
		}
	}
	return layout
}

// LayoutOf is the layout of all of a problem's variables.
func LayoutOf(p *csp.Problem) Layout {
	if p.Plain() {
		return Layout{variables: p.NumVars()}
	}
	return NewLayout(p.NumVars(), p.Domain)
}

// LayoutFor is the layout of some variables, in this order.
func LayoutFor(variables *csp.Variables, columns []int32) Layout {
	if variables.Plain() {
		return Layout{variables: len(columns)}
	}
	return NewLayout(len(columns), func(i int32) *csp.Domain { return variables.Domain(columns[i]) })
}

// NumVars is the number of variables.
func (l *Layout) NumVars() int { return l.variables }

// NumPlanes is the number of planes of all variables together.
func (l *Layout) NumPlanes() int {
	if l.ends == nil {
		return l.variables
	}
	return int(l.ends[l.variables])
}

// OnePlaneEach says that variable v is plane v.
func (l *Layout) OnePlaneEach() bool { return l.ends == nil }

// Span is v's first plane and the one after its last.
func (l *Layout) Span(v int32) (first, end int32) {
	if l.ends == nil {
		return v, v + 1
	}
	return l.ends[v], l.ends[v+1]
}

// Block is up to 64 samples.
type Block struct {
	Layout
	// Planes holds lane l in bit l of each word.
	Planes []uint64
	// Wanted is the mask of the lanes to fill. The others hold anything.
	Wanted uint64
}

// New returns a block with every lane wanted.
func New(layout Layout) *Block {
	return &Block{Layout: layout, Planes: hugepage.Zeros[uint64](layout.NumPlanes()), Wanted: ^uint64(0)}
}

// PlanesOf is v's planes.
func (b *Block) PlanesOf(v int32) []uint64 {
	first, end := b.Span(v)
	return b.Planes[first:end]
}

// Get is v's value in a lane.
func (b *Block) Get(v int32, lane int) (value int32) {
	for bit, plane := range b.PlanesOf(v) {
		value |= int32(plane>>(lane&63)&1) << (bit & 31)
	}
	return value
}

// Set sets v's value in a lane.
func (b *Block) Set(v int32, lane int, value int32) { b.SetLanes(v, 1<<(lane&63), value) }

// SetLanes sets v's value in every lane of a mask.
func (b *Block) SetLanes(v int32, lanes uint64, value int32) {
	planes := b.PlanesOf(v)
	for bit := range planes {
		planes[bit] = planes[bit]&^lanes | lanes&-uint64(value>>(bit&31)&1)
	}
}

// Equal is the mask of the lanes in which v has this value.
func (b *Block) Equal(v, value int32) uint64 {
	var differ uint64
	for bit, plane := range b.PlanesOf(v) {
		differ |= plane ^ -uint64(value>>(bit&31)&1)
	}
	return ^differ
}

// Values appends one lane's value of every variable.
func (b *Block) Values(values []int32, lane int) []int32 {
	for v := range int32(b.variables) {
		values = append(values, b.Get(v, lane))
	}
	return values
}

// EachLane visits the lanes of a mask in ascending order.
func EachLane(lanes uint64) func(yield func(lane int) bool) {
	return func(yield func(int) bool) {
		for rest := lanes; rest != 0 && yield(bits.TrailingZeros64(rest)); rest &= rest - 1 {
		}
	}
}

// LanesInRange is the mask of the samples first..first+count-1 in the block of the given index, which holds at least one.
func LanesInRange(index, first, count uint64) uint64 {
	start := index * Lanes
	return ^uint64(0) << (max(first, start) - start) & (^uint64(0) >> (Lanes - 1 - min(first+count-1-start, Lanes-1)))
}

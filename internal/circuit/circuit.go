// Package circuit holds a compiled formula, a decision-DNNF, and reads counts, marginals and samples from it.
//
// A node is one branch, or a choice between two that share no solution. A branch is a product of items over distinct
// variables: literals, free variables and earlier nodes. Every node has a solution, and the last node is the root.
package circuit

import (
	"math/big"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/meter"
)

// Item is a factor of a branch, or Or.
type Item uint32

const (
	literalKind Item = iota
	freeKind
	nodeKind
	// Or stands between the two branches of a node.
	Or

	kindBits = 2
	maxNodes = 1<<(32-kindBits) - 1
)

// Literal is the item that makes a literal true.
func Literal(lit cnf.Lit) Item { return newItem(literalKind, int32(lit)) }

// Free is the item that lets an unweighted variable take either value.
func Free(v int32) Item { return newItem(freeKind, v) }

func newItem(kind Item, index int32) Item { return Item(index)<<kindBits | kind }

func (i Item) kind() Item   { return i & (1<<kindBits - 1) }
func (i Item) index() int32 { return int32(i >> kindBits) }

// Circuit is a list of nodes. Once built it is safe for concurrent use.
type Circuit struct {
	weights   cnf.Weights
	countOnly bool

	counts list[big.Word] // by node
	items  list[Item]     // by node
	// odds holds, by node, the first 64 binary digits of its first branch's share of its count.
	odds []uint64

	arithmetic
}

// New returns an empty circuit. If countOnly, it keeps each node's count and forgets its items.
func New(weights cnf.Weights, countOnly bool, m *meter.Meter) *Circuit {
	return &Circuit{weights: weights, countOnly: countOnly, arithmetic: arithmetic{meter: m}}
}

// Add adds a node, and returns the item that refers to it.
func (c *Circuit) Add(items []Item) Item {
	first, second, choice := branches(items)
	c.weigh(&c.first, first, &c.arithmetic)
	total, odds := &c.first, uint64(0)
	if choice {
		c.weigh(&c.total, second, &c.arithmetic)
		total = c.total.Add(&c.total, &c.first)
		if !c.countOnly {
			odds = c.nextDigits(&c.first, total)
		}
	}
	if !c.countOnly {
		c.items.add(items)
		c.odds = append(c.odds, odds)
	}
	return c.addCount(total.Bits())
}

func (c *Circuit) addCount(count []big.Word) Item {
	if len(c.counts.spans) == maxNodes {
		abort.With(meter.ErrMemory)
	}
	c.counts.add(count)
	return newItem(nodeKind, c.root())
}

func branches(items []Item) (first, second []Item, choice bool) {
	if at := slices.Index(items, Or); at >= 0 {
		return items[:at], items[at+1:], true
	}
	return items, nil, false
}

func (c *Circuit) root() int32 { return int32(len(c.counts.spans) - 1) }

// Count is the total weight of the root's solutions: 0 if there is no node.
func (c *Circuit) Count() *big.Int {
	if c.root() < 0 {
		return new(big.Int)
	}
	return new(big.Int).SetBits(slices.Clone(c.counts.at(c.root())))
}

// Bytes is the memory that the nodes take.
func (c *Circuit) Bytes() int64 {
	return c.counts.bytes(bits.UintSize/8) + c.items.bytes(4) + 8*int64(cap(c.odds))
}

// Collect frees the counts of a circuit that only counts, except for the items that are passed to keep.
// Those are renamed.
func (c *Circuit) Collect(visit func(keep func(*Item))) {
	if !c.countOnly {
		return
	}
	old := c.counts
	c.counts = list[big.Word]{}
	visit(func(item *Item) {
		if c.meter.Spend(1); item.kind() == nodeKind {
			*item = c.addCount(old.at(item.index()))
		}
	})
}

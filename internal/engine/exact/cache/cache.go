// Package cache remembers the node of each subproblem that a search has finished.
package cache

import (
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/hugepage"
	"github.com/evenly/evenly/internal/meter"
)

// Key is a subproblem's fingerprint: the sum of 128 random bits for each thing in it.
type Key struct{ low, high uint64 }

// KeyOf is the random bits for one thing, named by two numbers.
func KeyOf(a, b uint64) Key {
	return Key{coin.Scramble(coin.Scramble(a+0x9e3779b97f4a7c15) + b), coin.Scramble(coin.Scramble(b+0xd1b54a32d192ed03) + a)}
}

// Add puts things into the subproblem.
func (k *Key) Add(other Key) { k.low, k.high = k.low+other.low, k.high+other.high }

// AddIf adds on a condition, without a branch.
func (k *Key) AddIf(other Key, condition bool) {
	var mask uint64
	if condition {
		mask = 1
	}
	k.Add(Key{other.low & -mask, other.high & -mask})
}

// Sub takes things out.
func (k *Key) Sub(other Key) { k.low, k.high = k.low-other.low, k.high-other.high }

type entry[Node ~uint32] struct {
	key  Key
	node Node   // 0 in an empty slot
	used uint32 // the cache's clock when it was last of use
}

const (
	entryBytes = 24
	leastSlots = 4
)

// Cache maps keys to nodes, which are not 0, by open addressing.
type Cache[Node ~uint32] struct {
	slots          []entry[Node]
	size, maxSlots int
	stores         uint64
	meter          *meter.Meter
}

// New returns a cache that may grow to this size.
func New[Node ~uint32](bytes int64, m *meter.Meter) Cache[Node] {
	maxSlots := 1 << (bits.Len64(uint64(max(bytes/entryBytes, leastSlots))) - 1)
	return Cache[Node]{slots: make([]entry[Node], min(64, maxSlots)), maxSlots: maxSlots, meter: m}
}

// Bytes is the memory that the cache takes.
func (c *Cache[Node]) Bytes() int64 { return entryBytes * int64(len(c.slots)) }

func (c *Cache[Node]) clock() uint32 { return uint32(c.stores >> 4) }

// slot is where a key is, or would go.
func (c *Cache[Node]) slot(k Key) *entry[Node] {
	mask := uint64(len(c.slots) - 1)
	for at := k.low; ; at++ {
		if e := &c.slots[at&mask]; e.node == 0 || e.key == k {
			return e
		}
	}
}

// LookUp finds a key's node.
func (c *Cache[Node]) LookUp(k Key) (node Node, found bool) {
	e := c.slot(k)
	e.used = c.clock()
	return e.node, e.node != 0
}

// Store adds a node. The cache must not be full.
func (c *Cache[Node]) Store(k Key, node Node) {
	c.stores++
	slot := c.slot(k)
	if slot.node == 0 { // or else the other search got there first
		c.size++
	}
	*slot = entry[Node]{k, node, c.clock()}
}

// Full says that the cache must grow or evict before the next Store.
func (c *Cache[Node]) Full() bool { return c.size >= len(c.slots)/4*3 }

// MayGrow says that the cache is below its greatest size.
func (c *Cache[Node]) MayGrow() bool { return len(c.slots) < c.maxSlots }

// Each visits every node, and 0 for each empty slot.
func (c *Cache[Node]) Each(visit func(*Node)) {
	for i := range c.slots {
		visit(&c.slots[i].node)
	}
}

// Grow doubles the cache. Meanwhile it takes three times its old size.
func (c *Cache[Node]) Grow() {
	old := c.slots
	c.slots = hugepage.Zeros[entry[Node]](2 * len(old))
	for _, e := range old {
		if c.meter.Spend(1); e.node != 0 {
			*c.slot(e.key) = e
		}
	}
}

// Evict forgets about half of the entries: those that have gone unused the longest.
func (c *Cache[Node]) Evict() {
	var ages []uint32
	for i := 0; i < len(c.slots) && len(ages) < 1000; i++ {
		if c.slots[i].node != 0 {
			ages = append(ages, c.clock()-c.slots[i].used)
		}
	}
	slices.Sort(ages)
	median := ages[len(ages)/2]
	// Starting after an empty slot, each entry is put back only once all that it could collide with have been.
	start := slices.IndexFunc(c.slots, func(e entry[Node]) bool { return e.node == 0 })
	c.size = 0
	for i := range c.slots {
		c.meter.Spend(1)
		slot := &c.slots[(start+i)&(len(c.slots)-1)]
		e := *slot
		if slot.node = 0; e.node != 0 && c.clock()-e.used < median {
			*c.slot(e.key) = e
			c.size++
		}
	}
}

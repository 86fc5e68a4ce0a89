package circuit

import (
	"math/big"
	"math/bits"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/meter"
)

// Walker draws 64 samples at a time. The lanes that reach a node pass through it together.
type Walker struct {
	circuit *Circuit
	lanes   []uint64 // by node: the lanes that have reached it
	reached []uint64 // the set of nodes with such lanes
}

// NewWalker returns a walker for one goroutine. The circuit must have a node.
func (c *Circuit) NewWalker() *Walker {
	return &Walker{circuit: c, lanes: make([]uint64, c.root()+1), reached: make([]uint64, c.root()/64+1)}
}

// Walk draws an independent solution, in exact proportion to its weight, into each lane of words, one word a variable.
// Variables that the circuit does not mention become false.
func (w *Walker) Walk(words []uint64, rng *Random, m *meter.Meter) {
	clear(words)
	words[cnf.True.Var()] = ^uint64(0)
	w.reach(w.circuit.root(), ^uint64(0))
	for group := len(w.reached) - 1; group >= 0; group-- {
		for w.reached[group] != 0 {
			bit := bits.Len64(w.reached[group]) - 1
			w.reached[group] &^= 1 << bit
			w.pass(int32(group*64+bit), words, rng, m)
		}
	}
}

func (w *Walker) reach(node int32, lanes uint64) {
	w.lanes[node] |= lanes
	w.reached[node>>6] |= 1 << (node & 63)
}

func (w *Walker) pass(node int32, words []uint64, rng *Random, m *meter.Meter) {
	all := w.lanes[node]
	w.lanes[node] = 0
	first, second, choice := branches(w.circuit.items.at(node))
	m.Spend(1 + len(first) + len(second))
	if choice {
		chosen := w.circuit.choose(node, first, all, rng, m)
		w.follow(second, all&^chosen, words, rng)
		all = chosen
	}
	w.follow(first, all, words, rng)
}

func (w *Walker) follow(branch []Item, lanes uint64, words []uint64, rng *Random) {
	if lanes == 0 {
		return
	}
	for _, item := range branch {
		switch index := item.index(); item.kind() {
		case literalKind:
			words[index>>1] |= lanes & (uint64(index&1) - 1)
		case freeKind:
			words[index] |= lanes & rng.word()
		default:
			w.reach(index, lanes)
		}
	}
}

// choose returns each lane with probability exactly the first branch's share of the node's count.
// A lane draws a uniform real, digit by digit, until it differs from the share. With probability 2^-64
// it matches all the stored digits, and only then are big numbers needed.
func (c *Circuit) choose(node int32, first []Item, lanes uint64, rng *Random, m *meter.Meter) uint64 {
	below, tied := rng.compare(c.odds[node], 64, lanes)
	if tied == 0 {
		return below
	}
	a := arithmetic{meter: m}
	c.weigh(&a.first, first, &a)
	return below | breakTies(&a.first, new(big.Int).SetBits(c.counts.at(node)), tied, rng)
}

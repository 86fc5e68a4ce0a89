package support

import (
	"math/bits"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
)

// A branch costs as much for one lane as for 64. So where there are many branches and few trials pass,
// a draw makes a batch of many blocks of trials, and each branch runs its share of them in full blocks.

// batchPasses is about the most trials that should pass in a batch: far fewer than there are lanes to hold them.
const batchPasses = 8

// batchBlocks is the blocks of trials in a batch, or 1 for no batches. It affects only the speed.
func batchBlocks(branches int, passes float64) int {
	const leastWorth = 4
	if blocks := int(min(float64(2*(branches-1)), batchPasses/(block.Lanes*passes))); blocks >= leastWorth {
		return blocks
	}
	return 1
}

// Batch is the trials that a Draw with all lanes wanted makes.
func (t *Trials) Batch() int { return t.proposal.blocks * block.Lanes }

// Passes is how many trials of the last Draw passed. There may have been no lane for some.
func (t *Trials) Passes() int { return t.passes }

// drawBatch returns lanes with a uniformly random choice of the trials that passed, in a uniformly random order.
// So which lanes they are says nothing of what they hold.
func (t *Trials) drawBatch(rng *coin.Stream) (filled uint64) {
	t.passes = 0
	for i, left := 0, t.Batch(); left > 0; i++ {
		t.meter.Spend(drawSteps + left/16)
		share := binomial(left, t.proposal.chances[i], rng)
		for left -= share; share > 0; share -= block.Lanes {
			r := t.runner(i)
			for from := range block.EachLane(r.try(firstLanes(share), rng)) {
				t.passes++
				to := rng.IntN(max(t.passes, block.Lanes))
				for t.passes <= block.Lanes && filled>>to&1 == 1 {
					to = rng.IntN(block.Lanes)
				}
				if to < block.Lanes {
					t.collect(r.branch, 1<<to, to-from)
					filled |= 1 << to
				}
			}
		}
	}
	return filled
}

// firstLanes is that many lanes, or all.
func firstLanes(count int) uint64 { return ^uint64(0) >> max(block.Lanes-count, 0) }

// binomial counts the heads of that many coins of this chance. It is flip, for lanes that need not be told apart.
func binomial(coins int, chance float64, rng *coin.Stream) (heads int) {
	if chance == 1 {
		return coins
	}
	for coins > 0 && chance > 0 {
		decided := 0
		for left := coins; left > 0; left -= block.Lanes {
			decided += bits.OnesCount64(firstLanes(left) & rng.Uint64())
		}
		if chance *= 2; chance >= 1 {
			heads += decided
			chance--
		}
		coins -= decided
	}
	return heads
}

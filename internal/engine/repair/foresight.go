package repair

import (
	"context"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/hugepage"
	"github.com/evenly/evenly/internal/lanes"
)

var _ engine.Foreseer = (*worker)(nil)

// foresight is the first test of several blocks, made in one pass over the clauses.
type foresight struct {
	planes []lanes.Wide
	blocks [len(lanes.Wide{})]foreseen
}

// foreseen is what testUpTo would find in all lanes of the block with this seed.
type foreseen struct {
	seed     coin.Seed
	ready    bool
	rooms    block.Rows
	failures []failure
}

type failure struct {
	constraint int32
	lanes      uint64
}

// Foresee tests the first few of the blocks together, unless the first has been. It serves clauses on fair bits.
func (w *worker) Foresee(ctx context.Context, seeds []coin.Seed) (err error) {
	defer abort.Recover(&err)
	const worthwhile = 3
	if len(seeds) < worthwhile || w.harmless == 0 || !w.network.Plain() || !w.oneWindow() || w.foreseen(seeds[0]) != nil {
		return nil
	}
	w.ctx = ctx
	f := &w.foresight
	seeds = seeds[:min(len(seeds), len(f.blocks))]
	if f.planes == nil {
		f.planes = hugepage.Zeros[lanes.Wide](w.network.NumVars())
	}
	f.draw(seeds)
	for i, seed := range seeds {
		b := &f.blocks[i]
		b.seed, b.ready, b.failures = seed, true, b.failures[:0]
		b.rooms.Resize(^uint64(0), len(w.state))
	}
	var verdicts lanes.Verdicts
	for first := 0; first < len(w.state); first += 64 {
		if first%(1<<12) == 0 {
			w.checkContext()
		}
		failing := verdicts.Test(f.planes, w.planeLits, w.ends[first:min(first+65, len(w.ends))])
		for i := range seeds {
			f.blocks[i].note(first, failing, &verdicts, i)
		}
	}
	return nil
}

// draw gives each block the planes that its sweep will draw.
func (f *foresight) draw(seeds []coin.Seed) {
	var streams [len(f.blocks)]coin.Stream
	for i, seed := range seeds {
		streams[i] = block.FairStream(productSeed(seed))
	}
	var words [block.FairChunk]uint64
	for planes := range slices.Chunk(f.planes, len(words)) {
		for i := range seeds {
			streams[i].Fill(words[:len(planes)])
			for v, word := range words[:len(planes)] {
				planes[v][i&3] = word
			}
		}
	}
}

func (b *foreseen) note(first int, failing uint64, verdicts *lanes.Verdicts, which int) {
	b.rooms.Put(first/64, &verdicts.Several[which])
	count := len(b.failures)
	failures := slices.Grow(b.failures, 64)[:count+64]
	for ; failing != 0; failing &= failing - 1 {
		i := bits.TrailingZeros64(failing) & 63
		failures[count] = failure{int32(first + i), verdicts.None[i][which]}
		count += one(verdicts.None[i][which] != 0)
	}
	b.failures = failures[:count]
}

func (w *worker) foreseen(seed coin.Seed) *foreseen {
	for i := range w.foresight.blocks {
		if b := &w.foresight.blocks[i]; b.ready && b.seed == seed {
			return b
		}
	}
	return nil
}

// recall is testUpTo for all constraints of a block that was foreseen.
func (w *worker) recall(b *foreseen) (someFail uint64) {
	w.rooms, w.tested, b.ready = &b.rooms, int32(len(w.state)), false
	for _, f := range b.failures {
		someFail |= w.noteFailure(f.constraint, f.lanes)
	}
	return someFail
}

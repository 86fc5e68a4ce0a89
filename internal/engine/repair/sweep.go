package repair

import (
	"context"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/prefetch"
)

// Fill draws every variable, then imposes the constraints in order. Each lane is repaired with its own stream.
func (w *worker) Fill(ctx context.Context, b *block.Block, seed coin.Seed) (err error) {
	defer abort.Recover(&err)
	w.sweep(ctx, b, seed, w.imposeLight)
	return nil
}

// sweep draws a block and moves the frontier over all constraints. It calls impose in each lane in which one fails.
// A window of constraints is tested in all lanes at once, and then repaired a lane at a time,
// so that what a lane's repairs read at random is a few bits a constraint.
func (w *worker) sweep(ctx context.Context, b *block.Block, seed coin.Seed, impose func(c int32)) {
	b.DrawProduct(&w.network.Variables, seed.Child(0))
	w.ctx = ctx
	w.attach(b)
	for lane := range block.EachLane(b.Wanted) {
		w.streams[lane] = seed.Child(1 + uint64(lane)).Stream()
	}
	for all := int32(len(w.state)); w.tested < all; {
		first := w.tested
		for lane := range block.EachLane(w.testUpTo(min(first+w.window(), all))) {
			w.enterLane(lane)
			w.rng = &w.streams[lane]
			w.repairFrom(first, impose)
			w.leaveLane()
		}
	}
}

// window is a multiple of 64. Rows are tested once, since their block is out of date after that. Other kinds have no
// room to spare, so a change costs a test of each constraint on it that has had one: they wait for their window.
func (s *Sampler) window() int32 {
	const windows = 16
	words := int32(s.network.NumConstraints()/64 + 1)
	if !s.byRows {
		words = words/windows + 2
	}
	return 64 * words
}

// repairFrom imposes the tested constraints from first on that x fails.
func (w *worker) repairFrom(first int32, impose func(c int32)) {
	ahead := lookahead{first - 1, first - 1, first - 1, first - 1}
	for c := w.suspect.next(first, w.tested); c < w.tested; c = w.suspect.next(c+1, w.tested) {
		for w.large && ahead[0] <= c {
			w.fetch(&ahead)
		}
		if w.frontier, w.stack = c, w.stack[:0]; !w.holds(c) {
			impose(c)
		}
	}
}

// lookahead is the next suspects. A repair reads four arrays, each at places that the one before gives,
// so each suspect is one array further on than the next.
type lookahead [4]int32

func (w *worker) fetch(ahead *lookahead) {
	*ahead = lookahead{ahead[1], ahead[2], ahead[3], w.suspect.next(ahead[3]+1, w.tested)}
	lits, ends := w.network.Flat()
	known := func(c int32) bool { return uint32(c) < uint32(w.tested) }
	prefetch.Each(ends, []int32{ahead[3] << 1})
	if known(ahead[2]) {
		prefetch.Spans(lits, ends, []int32{ahead[2] << 1})
	}
	if known(ahead[1]) {
		w.network.PrefetchPlaces(w.network.Scope(ahead[1]))
	}
	if known(ahead[0]) {
		w.network.PrefetchUses(w.network.Scope(ahead[0]))
	}
}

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
	w.sweep(ctx, b, seed, w.imposeNewest)
	return nil
}

// sweep draws a block and moves the frontier over all constraints. It calls impose in each lane in which one fails.
// A window of constraints is tested in all lanes at once, and then repaired a lane at a time,
// so that what a lane's repairs read at random is a few bits a constraint.
func (w *worker) sweep(ctx context.Context, b *block.Block, seed coin.Seed, impose func(c int32)) {
	b.DrawProduct(&w.network.Variables, productSeed(seed))
	w.ctx = ctx
	w.attach(b)
	for lane := range block.EachLane(b.Wanted) {
		w.streams[lane] = seed.Child(1 + uint64(lane)).Stream()
	}
	for all := int32(len(w.state)); w.tested < all; {
		first, someFail := w.tested, uint64(0)
		if foreseen := w.foreseen(seed); foreseen != nil {
			someFail = w.recall(foreseen)
		} else {
			someFail = w.testUpTo(min(first+w.window, all))
		}
		for lane := range block.EachLane(someFail) {
			w.enterLane(lane)
			w.rng = &w.streams[lane]
			w.repairFrom(first, impose)
			w.leaveLane()
		}
	}
}

func productSeed(seed coin.Seed) coin.Seed { return seed.Child(0) }

// imposeNewest imposes the constraint at the frontier, which x fails.
func (w *worker) imposeNewest(c int32) {
	if scope := w.scope(c); w.hurtCounts != nil && len(scope) <= 64 {
		w.imposeClause(c, scope)
	} else {
		w.imposeLight(c)
	}
}

// chooseWindow weighs two costs. A change strains the constraints on it that have been tested, so a narrow window saves
// work, and where neighbours lie close together all lanes then share what is in the cache. Where they do not,
// a lane's own bits are all that can stay there, and a wide window fetches them least often.
func (s *Sampler) chooseWindow() {
	const cachedLiterals, near, probes, narrow, windows = 1 << 15, 1 << 10, 64, 8, 16
	n, far := s.network, 0
	for i := 0; i < probes && n.NumVars() > 0; i++ {
		if uses := n.UsesOf(int32(int64(i) * int64(n.NumVars()) / probes)); len(uses) > 0 {
			far += one(uses[len(uses)-1].Constraint()-uses[0].Constraint() > near)
		}
	}
	scattered, words := far > probes/4, int32(n.NumConstraints()/64+1)
	switch {
	case !scattered && n.NumConstraints() > 4*near:
		words = narrow
	case !s.byRows: // most other kinds have no room to spare, so each strain costs a test
		words = words/windows + 2
	}
	s.window, s.large = 64*words, scattered && n.NumLiterals() > cachedLiterals
}

func (s *Sampler) oneWindow() bool { return int(s.window) >= s.network.NumConstraints() }

// repairFrom imposes the tested constraints from first on that x fails.
func (w *worker) repairFrom(first int32, impose func(c int32)) {
	coming := w.failures[w.lane]
	for c := w.suspect.next(first, w.tested); c < w.tested; c = w.suspect.next(c+1, w.tested) {
		for ; w.large && len(coming) > 0 && coming[0] <= c; coming = coming[1:] {
			w.fetch(coming[1:])
		}
		if w.frontier, w.stack = c, w.stack[:0]; !w.holds(c) {
			impose(c)
		}
	}
}

// fetch asks for what the coming repairs will read. That is four arrays, each at places that the one before gives,
// so each repair is one array further on than the next.
func (w *worker) fetch(coming []int32) {
	switch len(coming) {
	default:
		if w.width == 0 {
			prefetch.Each(w.ends, []int32{coming[3] << 1})
		}
		if w.hurtCounts != nil {
			prefetch.Each(w.hurtCounts, []int32{coming[3] << 1})
		}
		fallthrough
	case 3:
		w.fetchScope(coming[2])
		fallthrough
	case 2:
		w.network.PrefetchPlaces(w.scope(coming[1]))
		fallthrough
	case 1:
		w.network.PrefetchUses(w.scope(coming[0]))
	case 0:
	}
}

func (w *worker) fetchScope(c int32) {
	lits, _ := w.network.Flat()
	first, end := w.span(c)
	prefetch.Each(lits, []int32{first << 1, (end - 1) << 1})
}

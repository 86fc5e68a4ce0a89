package audit

import (
	"context"
	"math"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
)

const (
	// swapsEach and tradesEach, for a variable and for a line, leave a twin with little in common with its sample.
	swapsEach, tradesEach = 2, 2
	// Past manySwaps each one misses the cache, and only one more is made for every two variables.
	manySwaps = 4096
	// leastSteps lets a small problem mix even if most swaps fail.
	leastSteps = 64
	// stepsEachUse bounds the mean cost of a change. Beyond it, wide rules that keep no total get fewer swaps.
	stepsEachUse = 8
)

// walk takes a solution to its twin by random swaps. Its length depends on the problem alone.
type walk struct {
	*solution
	*grid
	// slots names each group once for each of its variables.
	slots         []int32
	swaps, trades int
	pairs         [][2]csp.Lit
}

func newWalk(s *state, groups []group) *walk {
	w := &walk{solution: newSolution(s, groups), grid: newGrid(groups, s.NumVars())}
	var steps, uses int
	for i, g := range groups {
		for _, lit := range g.lits {
			moreSteps, moreUses := w.cost(lit.Var())
			w.slots, steps, uses = append(w.slots, int32(i)), steps+moreSteps, uses+moreUses
		}
	}
	share := min(1, stepsEachUse*float64(uses)/float64(steps))
	length := func(full int) int { return int(math.Ceil(share * float64(max(full, leastSteps)))) }
	w.swaps = length(min(swapsEach*len(w.swapped), manySwaps+len(w.swapped)/2))
	if len(w.lines) > 0 {
		w.trades = length(tradesEach * len(w.lines))
	}
	return w
}

// run is reversible for the target law: so is each step, and the kinds of step read the same backwards.
func (w *walk) run(ctx context.Context, rng *coin.Stream) {
	repeat := func(times int, step func(*coin.Stream)) {
		for i := range times {
			if i%256 == 0 {
				stopIfCancelled(ctx)
			}
			step(rng)
		}
	}
	repeat((w.swaps+1)/2, w.swap)
	repeat(w.trades, w.trade)
	repeat((w.swaps+1)/2, w.swap)
}

// swap tries to exchange two variables of a group, which are drawn without a look at their values.
func (w *walk) swap(rng *coin.Stream) {
	var room [2]change
	lits := w.groups[w.slots[rng.IntN(len(w.slots))]].lits
	w.try(w.exchange(room[:0], lits[rng.IntN(len(lits))], lits[rng.IntN(len(lits))]), rng)
}

// trade tries double swaps, which keep the totals of rows and of columns. It draws two rows, and pairs off at random
// the columns in which they differ. No such swap changes which columns those are, so it is as likely as its undoing.
func (w *walk) trade(rng *coin.Stream) {
	var room [4]change
	w.pairs = w.drawParallel(w.pairs[:0], rng)
	differing := w.pairs[:0]
	for _, pair := range w.pairs {
		if len(w.exchange(room[:0], pair[0], pair[1])) > 0 {
			differing = append(differing, pair)
			last, other := len(differing)-1, rng.IntN(len(differing))
			differing[last], differing[other] = differing[other], differing[last]
		}
	}
	for ; len(differing) >= 2; differing = differing[2:] {
		first, second := differing[0], differing[1]
		w.try(w.exchange(w.exchange(room[:0], first[0], first[1]), second[0], second[1]), rng)
	}
}

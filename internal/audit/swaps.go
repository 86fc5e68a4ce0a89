package audit

import (
	"context"
	"fmt"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
)

const (
	// Swaps are skipped once flips change more than one variable in flipsSuffice.
	flipsSuffice = 10
	// maxCells bounds the memory for comparing each value of each variable.
	maxCells = 1 << 22
	// swapShares is the kinds of evidence that share the test's false-alarm rate: scores, single values and repeats.
	swapShares = 3
)

// swaps is the test of swap balance: flip balance's argument, with moves that keep totals.
//
// Whether it runs depends on the first samples, but nothing that it then does.
// So it fails no more often than if it always ran.
type swaps struct {
	*state
	flips *balance
	seed  coin.Seed
	// always runs the test even where flips reach far.
	always bool

	// skipped is why the test does not run. It is empty, and walk is nil, until the first valid samples.
	skipped string
	walk    *walk
	scorer  *swapScorer
	repeats *repeats

	samples       int64
	sums          []difference
	before, after []float64
	// cells has for each swapped variable one cell for its rises and falls, and then perhaps one for each value.
	cells [][]cell
}

// cell counts the samples in which swaps brought something about, and those in which they undid it.
type cell struct{ gained, lost int64 }

// start decides whether to run, once the first valid samples have been flipped.
func (s *swaps) start() {
	if changed := s.flips.changed(); !s.always && changed*flipsSuffice > len(s.tested) {
		s.skipped = "skipped, since flips can change the samples"
		return
	}
	groups := findGroups(s.state)
	if len(groups) == 0 {
		s.skipped = "no total or all-different ties variables together"
		if len(s.movable) < len(s.tested) {
			s.skipped += ", apart from any that share a constraint with one that is hidden or not in the samples"
		}
		return
	}
	s.walk = newWalk(s.state, groups)
	s.scorer = newSwapScorer(s.walk.solution, groups)
	s.repeats = newRepeats(s.state, nil, s.seed.Child(0))
	s.repeats.moves = "swaps"
	scores, values := s.scorer.count(), 0
	s.sums, s.before, s.after = make([]difference, scores), make([]float64, scores), make([]float64, scores)
	for _, v := range s.walk.swapped {
		size := s.problem.Domain(v).Size()
		if size <= 2 || values+size > maxCells {
			size = 0
		}
		s.cells, values = append(s.cells, make([]cell, 1+size)), values+size
	}
}

// add follows flip balance's, and starts from the samples that it kept. It leaves the state's tallies stale.
func (s *swaps) add(ctx context.Context) {
	if s.walk == nil && s.skipped == "" && s.Wanted != 0 {
		s.start()
	}
	if s.walk == nil || s.Wanted == 0 {
		return
	}
	copy(s.Planes, s.flips.original.Planes)
	s.repeats.addBefore()
	for lane := range block.EachLane(s.Wanted) {
		s.samples++
		rng := s.seed.Child(uint64(s.samples)).Stream()
		s.walk.load(s.Block, lane)
		s.scorer.measure(s.before)
		s.walk.run(ctx, &rng)
		s.scorer.measure(s.after)
		for score := range s.sums {
			s.sums[score].add(s.before[score], s.after[score])
		}
		s.storeTwin(lane)
	}
	s.repeats.addAfter()
}

// storeTwin replaces a sample by its twin, and counts the changes.
func (s *swaps) storeTwin(lane int) {
	for i, v := range s.walk.swapped {
		old, now, cells := s.Get(v, lane), s.walk.values[v], s.cells[i]
		switch {
		case now == old:
			continue
		case now > old:
			cells[0].gained++
		default:
			cells[0].lost++
		}
		if len(cells) > 1 {
			cells[1+now].gained++
			cells[1+old].lost++
		}
		s.Set(v, lane, now)
	}
}

func (s *swaps) test() Test {
	test := Test{Name: "swap balance", P: 1, Detail: s.skipped}
	if s.walk == nil {
		return test
	}
	var scored, moved evidence
	for score, d := range s.sums {
		if d.unequal > 0 {
			d.testify(&scored, score)
		}
	}
	var changed int
	for i, cells := range s.cells {
		for key, c := range cells {
			if testifySigns(&moved, i+key*len(s.cells), c.gained, c.lost) && key == 0 {
				changed++
			}
		}
	}
	repeated := s.repeats.test(&Report{})
	test.P = min(scored.p(swapShares), moved.p(swapShares), repeated.P*swapShares)
	test.Power = scored.power(swapShares) || moved.power(swapShares) || test.Failed()
	switch {
	case changed == 0:
		test.Detail = "no swap of two values, or of two pairs, led to another solution"
		return test
	case !test.Power:
		test.Detail = "too few samples"
	case scored.comparisons > 0 && scored.p(swapShares) == test.P:
		d := s.sums[scored.worst]
		test.Detail = fmt.Sprintf("%s: %.7g a sample, and %.7g after random swaps (z = %.1f)",
			s.scorer.name(scored.worst), d.sample/float64(s.samples), d.twin/float64(s.samples), d.z())
	case moved.p(swapShares) == test.P:
		test.Detail = s.describeCell(moved.worst%len(s.cells), moved.worst/len(s.cells))
	default:
		test.Detail = repeated.Detail
	}
	test.Detail += fmt.Sprintf("; swaps changed %d of %d variables", changed, len(s.tested))
	return test
}

func (s *swaps) describeCell(place, key int) string {
	v, c := s.walk.swapped[place], s.cells[place][key]
	if key == 0 {
		return fmt.Sprintf("random swaps raised variable %s in %d samples and lowered it in %d", s.problem.Name(v), c.gained, c.lost)
	}
	return fmt.Sprintf("random swaps gave %s=%s to %d samples and took it from %d",
		s.problem.Name(v), s.problem.Domain(v).Label(int32(key-1)), c.gained, c.lost)
}

package audit

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/stat"
)

// balance is the test of flip balance, which needs no ground truth.
//
// A solution and its neighbour one flip away have a known ratio of probabilities, so a sweep of random flips
// through the variables and back is reversible: an exact sample and its twin, where the sweeps leave it,
// are exchangeable. The difference in any score is then as likely to be negative as positive, whatever its size.
// Bias between solutions that no flips connect goes unseen.
type balance struct {
	*state
	original, proposal *block.Block
	scratch            scores

	samples int64
	sums    [numScores]difference
	// rose and fell count, by variable, the samples whose twin has a higher or a lower value.
	rose, fell []int64
}

// difference sums a score over the samples, and over their twins.
type difference struct {
	sample, twin, sum, squares float64
	unequal                    int64
}

func newBalance(s *state) *balance {
	return &balance{
		state: s, original: block.New(s.Layout), proposal: block.New(s.Layout),
		rose: make([]int64, s.NumVars()), fell: make([]int64, s.NumVars()),
	}
}

// add replaces each sample in the state by its twin.
func (b *balance) add(ctx context.Context, seed coin.Seed) {
	if b.Wanted == 0 || len(b.movable) == 0 {
		return
	}
	copy(b.original.Planes, b.Planes)
	before := b.measure(ctx, &b.scratch)
	b.proposal.DrawProduct(&b.problem.Variables, seed.Child(0))
	b.sweep(ctx, slices.All(b.movable), b.proposal)
	b.proposal.DrawProduct(&b.problem.Variables, seed.Child(1))
	b.sweep(ctx, slices.Backward(b.movable), b.proposal)
	after := b.measure(ctx, &b.scratch)

	b.samples += int64(bits.OnesCount64(b.Wanted))
	for score := range b.sums {
		for lane := range block.EachLane(b.Wanted) {
			b.sums[score].add(before[score][lane], after[score][lane])
		}
	}
	for _, v := range b.movable {
		above, below := counter(b.PlanesOf(v)).compare(b.original.PlanesOf(v))
		b.rose[v] += int64(bits.OnesCount64(above))
		b.fell[v] += int64(bits.OnesCount64(below))
	}
}

func (d *difference) add(sample, twin float64) {
	d.sample, d.twin = d.sample+sample, d.twin+twin
	if gap := sample - twin; gap != 0 {
		d.sum, d.squares, d.unequal = d.sum+gap, d.squares+gap*gap, d.unequal+1
	}
}

func (d *difference) z() float64 { return d.sum / math.Sqrt(d.squares) }

// testify adds the comparison of a score that differed at least once.
func (d *difference) testify(e *evidence, key int) {
	e.add(key, logSignedSumTail(d.z()), logSignedSumTail(math.Sqrt(float64(d.unequal))))
}

// testifySigns adds the comparison of two changes that are as likely as each other, and says whether either happened.
func testifySigns(e *evidence, key int, ups, downs int64) bool {
	if ups+downs > 0 {
		e.add(key, logSignTail(ups, downs), float64(1-ups-downs)*math.Ln2)
	}
	return ups+downs > 0
}

// changed is the number of variables that flips have changed so far.
func (b *balance) changed() (count int) {
	for _, v := range b.movable {
		if b.rose[v]+b.fell[v] > 0 {
			count++
		}
	}
	return count
}

// logSignedSumTail bounds the probability that terms with random signs add up to z times the root of their squares,
// either way. It is at most 3.2 times the normal tail, whatever the terms (Bentkus and Dzindzalieva).
func logSignedSumTail(z float64) float64 {
	return math.Log(2 * 3.2 * stat.NormalTail(math.Abs(z)))
}

// logSignTail is the two-sided tail of a fair coin.
func logSignTail(heads, tails int64) float64 {
	_, atLeast := stat.LogBinomialTails(max(heads, tails), heads+tails, 0.5)
	return atLeast + math.Ln2
}

// test gives half its share to the scores and half to single variables.
// Swapping samples with their twins keeps the sizes of the differences, so what never differed needs no share.
func (b *balance) test(report *Report) Test {
	var scored, moved evidence
	for score, d := range b.sums {
		if d.unequal == 0 {
			continue
		}
		n := float64(b.samples)
		d.testify(&scored, len(report.Scores))
		report.Scores = append(report.Scores, Score{Name: scoreName(score), Observed: d.sample / n, Expected: d.twin / n, Z: d.z()})
	}
	for _, v := range b.movable {
		testifySigns(&moved, int(v), b.rose[v], b.fell[v])
	}
	test := Test{Name: "flip balance", P: min(scored.p(2), moved.p(2)), Power: scored.power(2) || moved.power(2)}
	reach := fmt.Sprintf("flips changed %d of %d variables", moved.comparisons, len(b.tested))
	switch {
	case len(b.movable) == 0:
		test.Detail = "every variable shares a constraint with one that is hidden or not in the samples"
	case moved.comparisons == 0:
		test.Detail = "no variable could be changed on its own, as is usual with fixed totals and in a circuit's encoding"
	case !test.Power:
		test.Detail = "too few samples; " + reach
	case scored.comparisons > 0 && scored.p(2) <= moved.p(2):
		worst := report.Scores[scored.worst]
		test.Detail = fmt.Sprintf("%s: %.7g a sample, and %.7g after random flips (z = %.1f); %s",
			worst.Name, worst.Observed, worst.Expected, worst.Z, reach)
	default:
		v := int32(moved.worst)
		test.Detail = fmt.Sprintf("random flips raised variable %s in %d samples and lowered it in %d; %s",
			b.problem.Name(v), b.rose[v], b.fell[v], reach)
	}
	return test
}

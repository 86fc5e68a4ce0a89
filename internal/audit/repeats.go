package audit

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
)

// maxKept bounds the memory of the test, and keeps the chance that two hashes collide below one in a million.
const maxKept = 1 << 22

// repeats tests how often whole samples recur.
type repeats struct {
	*state
	moves string // what makes the twins
	// counted says that the samples are whole and that logCount is known.
	counted  bool
	logCount float64
	// weighted is the tested variables whose values differ in weight; logShared is the weight that the others add.
	weighted   []int32
	logWeights [][]float64
	logShared  float64

	rows block.Rows
	mask []uint64 // the tested variables' bits in a row

	rng   coin.Stream
	block [block.Lanes]record
	// kept is a random subset of the samples, each of which is in it with probability share.
	kept  []record
	share float64
}

// record is the hashes of a sample and of its twin, and the logarithm of the sample's probability if that is known.
type record struct {
	sample, twin uint64
	logP         float64
}

func newRepeats(s *state, count *big.Rat, seed coin.Seed) *repeats {
	r := &repeats{state: s, moves: "flips", counted: count != nil && count.Sign() > 0 && s.complete, rng: seed.Stream(), share: 1}
	r.mask = make([]uint64, (s.NumPlanes()+63)/64)
	for _, v := range s.tested {
		for plane, end := s.Span(v); plane < end; plane++ {
			r.mask[plane/64] |= 1 << (plane % 64)
		}
	}
	if !r.counted {
		return r
	}
	r.logCount = logRat(count)
	for _, v := range s.tested {
		switch d := s.problem.Domain(v); {
		case !d.Uniform:
			logs := make([]float64, d.Size())
			for value, weight := range d.Weights {
				logs[value] = logRat(weight)
			}
			r.weighted, r.logWeights = append(r.weighted, v), append(r.logWeights, logs)
		case d.Weights != nil:
			r.logShared += logRat(d.Weights[0])
		}
	}
	return r
}

func logRat(x *big.Rat) float64 {
	var mantissa big.Float
	exponent := new(big.Float).SetPrec(64).SetRat(x).MantExp(&mantissa)
	fraction, _ := mantissa.Float64()
	return math.Log(fraction) + float64(exponent)*math.Ln2
}

// addBefore notes the samples; addAfter follows it once the state holds their twins.
func (r *repeats) addBefore() {
	hashes := r.hash()
	for lane := range block.EachLane(r.Wanted) {
		logP := r.logShared - r.logCount
		for i, v := range r.weighted {
			logP += r.logWeights[i][r.Get(v, lane)]
		}
		r.block[lane] = record{sample: hashes[lane], logP: logP}
	}
}

func (r *repeats) addAfter() {
	hashes := r.hash()
	for lane := range block.EachLane(r.Wanted) {
		if r.block[lane].twin = hashes[lane]; r.rng.Flip(r.share) {
			r.kept = append(r.kept, r.block[lane])
		}
	}
	if len(r.kept) > maxKept {
		r.kept = slices.DeleteFunc(r.kept, func(record) bool { return r.rng.Flip(0.5) })
		r.share /= 2
	}
}

// hash digests the tested variables of each lane.
func (r *repeats) hash() (hashes [block.Lanes]uint64) {
	r.rows.Load(r.Block)
	for lane := range block.EachLane(r.Wanted) {
		row := r.rows.Row(lane)
		for word, tested := range r.mask {
			mixed := (hashes[lane] ^ row[word]&tested) * 0xbf58476d1ce4e5b9
			mixed = (mixed ^ mixed>>32) * 0x94d049bb133111eb
			hashes[lane] = mixed ^ mixed>>29
		}
	}
	return hashes
}

func (r *repeats) test(report *Report) Test {
	// Samplers may sort their output, and the bets below need the order of independent draws.
	rand.New(&r.rng).Shuffle(len(r.kept), func(i, j int) { r.kept[i], r.kept[j] = r.kept[j], r.kept[i] })
	earlier := make([]int32, len(r.kept)) // how many times each sample had come before
	times := make(map[uint64]int32)
	var onlySample, onlyTwin, moved int64
	for i, kept := range r.kept {
		earlier[i] = times[kept.sample]
		switch twinKnown := times[kept.twin] > 0; {
		case earlier[i] > 0 && !twinKnown:
			onlySample++
		case earlier[i] == 0 && twinKnown:
			onlyTwin++
		}
		if times[kept.sample]++; kept.sample != kept.twin {
			moved++
		}
	}
	samples := int64(len(r.kept))
	report.Repeats = samples - int64(len(times))

	var found evidence
	detail := fmt.Sprintf("%d of %d samples repeat an earlier one", report.Repeats, samples)
	if !r.counted {
		found.add(0, -logUnfair(onlySample, onlyTwin), -logUnfair(max(moved-1, 0), 0))
		detail += fmt.Sprintf("; random %s undo %d repeats and make %d", r.moves, onlySample, onlyTwin)
	} else if samples > 0 {
		logPossible := float64(samples-1) * slices.MinFunc(r.kept, byProbability).logP
		found.add(0, -logUrn(r.kept, earlier), logPossible+math.Log(urns))
		if len(r.weighted) == 0 {
			expected, logP := repeatsAmongEquals(report.Repeats, samples, r.logCount-r.logShared)
			found.add(1, logP, logPossible+math.Ln2)
			detail += fmt.Sprintf(", where %.4g are expected", expected)
			if found.worst == 0 && found.p(1) <= Threshold {
				detail += fmt.Sprintf("; they fall too unevenly, one solution coming %d times", slices.Max(earlier)+1)
			}
		}
	}
	test := Test{Name: "repeats", P: found.p(1), Power: found.power(1), Detail: detail}
	if !test.Power && !r.counted {
		test.Detail = fmt.Sprintf("%d repeats, and neither an exact count nor enough flips to judge them by", report.Repeats)
	} else if !test.Power {
		test.Detail = "too few samples, or too few solutions"
	}
	return test
}

func byProbability(a, b record) int { return cmp.Compare(a.logP, b.logP) }

// Package audit tests anyone's samples of a problem: that each is a solution, and that together they show no bias.
//
// Every test gives a bound that holds at any number of samples, not an approximation for many,
// and in any order of them. The same samples always get the same report.
package audit

import (
	"context"
	"errors"
	"io"
	"math"
	"math/big"
	"math/bits"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
)

// Source is a stream of samples.
type Source interface {
	// Has says that the samples give v a value.
	Has(v int32) bool
	// Read fills the lowest lanes of a block with the problem's layout, and sets Wanted to them.
	// It notes each lane's line, or 0. Once no sample is left it returns io.EOF.
	Read(b *block.Block, lines *[block.Lanes]int) error
}

// Options is what is known about the problem. Each field may be left out, at the cost of a test.
type Options struct {
	// Marginals returns the exact probability of each value of a shown variable, or nil.
	Marginals func(v int32) []float64
	// Count is the exact weight of the solutions over the shown variables, without the problem's multiplier.
	Count *big.Rat
	// Extends says whether values, which are csp.Free where the samples give none, are part of a solution.
	Extends func(ctx context.Context, values []int32) (bool, error)
	// Givens is how many of the constraints, the last ones, each state a given value.
	Givens int
	// AlwaysSwap runs swap balance even where flips can change the samples.
	AlwaysSwap bool
}

// ErrNoSamples says that the source was empty.
var ErrNoSamples = errors.New("there are no samples to audit")

// Run reads the source to its end. It holds 64 samples at a time.
func Run(ctx context.Context, p *csp.Problem, source Source, options Options) (_ *Report, err error) {
	defer abort.Recover(&err)
	// The audit's coins must be independent of the samples, whatever seed those were drawn with.
	seed := coin.Seed{}.Child(0xa0d17).Child(0xa0d17).Child(0xa0d17)
	s := newState(p, source.Has)
	report := &Report{}
	validity := newValidity(s, options, report)
	balance := newBalance(s)
	frequencies := newFrequencies(s, options.Marginals)
	repeats := newRepeats(s, options.Count, seed.Child(0))
	swaps := &swaps{state: s, flips: balance, seed: seed.Child(math.MaxUint64), always: options.AlwaysSwap}
	var lines [block.Lanes]int
	for number := uint64(1); ; number++ {
		if err := source.Read(s.Block, &lines); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		read := bits.OnesCount64(s.Wanted)
		if err := validity.keepValid(ctx, &lines); err != nil {
			return nil, err
		}
		report.Samples += int64(read)
		frequencies.add()
		repeats.addBefore()
		balance.add(ctx, seed.Child(number))
		repeats.addAfter()
		swaps.add(ctx)
		stopIfCancelled(ctx)
	}
	if report.Samples == 0 {
		return nil, ErrNoSamples
	}
	valid := report.Samples - report.Invalid
	if valid < report.Invalid {
		report.Notes = append(report.Notes, "most samples are invalid, so they may be samples of another problem")
	}
	report.Tests = []Test{balance.test(report), frequencies.test(report, valid), repeats.test(report), swaps.test()}
	if valid == 0 {
		for i := range report.Tests {
			report.Tests[i].Detail = "there is no valid sample to test"
		}
	}
	return report, nil
}

func stopIfCancelled(ctx context.Context) {
	if ctx.Err() != nil {
		abort.With(context.Cause(ctx))
	}
}

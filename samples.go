package evenly

import (
	"cmp"
	"context"
	"io"
	"iter"
	"math"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/samples"
)

// Format is a way to write samples.
type Format string

const (
	// DIMACS is a line for each sample: signed numbers of Boolean variables in ascending order, then 0.
	DIMACS Format = "dimacs"
	// CSV has a header of names, then a row for each sample.
	CSV Format = "csv"
	// JSONL is a JSON object on a line for each sample.
	JSONL Format = "jsonl"
	// Bits packs Boolean variables with the first in the lowest bit, and pads each sample to a whole byte.
	Bits Format = "bits"
)

// SampleOptions say which samples to draw. A seed names an endless sequence of independent samples:
// sample i depends on the problem, its Options, Only, the seed and i, and on nothing else.
type SampleOptions struct {
	Seed uint64
	// Count samples are drawn, of which the first has the index First. Earlier ones cost nothing.
	First, Count int
	// Only, unless it is empty, has the variables to draw, from their joint law in whole solutions.
	// With a local lemma engine, a few take a time that does not depend on the problem's size.
	Only []Var

	// Format is for WriteSamples. "" means CSV for a feature model or if some variable is not Boolean, and otherwise DIMACS.
	Format Format
	// OmitHeader is for WriteSamples. Set it for every shard but the first, and the shards joined equal one whole run.
	OmitHeader bool
}

func (p *Prepared) sampleColumns(options SampleOptions) ([]int32, error) {
	if options.First < 0 || options.Count < 0 || options.First > math.MaxInt-options.Count {
		return nil, usage("cannot draw %d samples starting at index %d", options.Count, options.First)
	}
	return p.columns(options.Only)
}

// Samples yields independent solutions, each drawn in proportion to its weight. An error comes last, with a zero Sample.
// To draw until you break, set Count to math.MaxInt.
func (p *Prepared) Samples(ctx context.Context, options SampleOptions) iter.Seq2[Sample, error] {
	columns, err := p.sampleColumns(options)
	return p.samplesOf(columns, err, options.First, p.watched("sampling", options.Count, func(yield func(*block.Block, error) bool) {
		if selection, err := p.plan.Select(ctx, p.problem.WithBits(columns)); err != nil {
			yield(nil, err)
		} else {
			selection.Blocks(ctx, coin.NewSeed(options.Seed), uint64(options.First), uint64(options.Count))(yield)
		}
	}))
}

// blocks yields new blocks with a solution in each wanted lane. An error comes last.
type blocks = iter.Seq2[*block.Block, error]

// watched reports the progress towards a total, which is 0 if it is not known.
func (p *Prepared) watched(stage string, total int, all blocks) blocks {
	return func(yield func(*block.Block, error) bool) {
		done := 0
		for b, err := range all {
			if !yield(b, err) || err != nil {
				return
			}
			fraction := -1.0
			if done += bits.OnesCount64(b.Wanted); total > 0 {
				fraction = float64(done) / float64(total)
			}
			p.plan.Progress(stage, fraction)
		}
	}
}

// samplesOf takes blocks apart, and numbers their samples from first. If the options were wrong, it yields only that error.
func (p *Prepared) samplesOf(columns []int32, wrong error, first int, all blocks) iter.Seq2[Sample, error] {
	return func(yield func(Sample, error) bool) {
		err := wrong
		if err == nil {
			err = (&sampleSource{Prepared: p, columns: p.problem.WithBits(columns)}).each(first, all, yield)
		}
		if err != nil {
			yield(Sample{}, public(err))
		}
	}
}

func (s *sampleSource) each(index int, all blocks, yield func(Sample, error) bool) error {
	for b, err := range all {
		if err != nil {
			return err
		}
		for lane := range block.EachLane(b.Wanted) {
			if !yield(Sample{s, b, lane, index}, nil) {
				return nil
			}
			if misuse := s.misuse.Load(); misuse != nil {
				return *misuse
			}
			index++
		}
	}
	return nil
}

// WriteSamples writes the samples that [Prepared.Samples] would yield, much faster and in constant memory.
// Every call of w.Write gets whole samples. If one fails, its error is returned.
func (p *Prepared) WriteSamples(ctx context.Context, w io.Writer, options SampleOptions) error {
	columns, err := p.sampleColumns(options)
	if err != nil {
		return err
	}
	encoder, err := p.newEncoder(w, options.Format, columns)
	if err != nil {
		return err
	}
	selection, err := p.plan.Select(ctx, p.problem.WithBits(columns))
	if err != nil {
		return public(err)
	}
	p.plan.Progress("sampling", 0)
	return public(samples.Write(ctx, w, encoder, samples.Job{
		First: uint64(options.First), Count: uint64(options.Count), Header: !options.OmitHeader, Threads: selection.Threads, Spare: selection.Spare,
		NewFiller: func() samples.Filler { return selection.NewFiller(coin.NewSeed(options.Seed)) },
		Progress:  func(written uint64) { p.plan.Progress("sampling", float64(written)/float64(options.Count)) },
	}))
}

// newEncoder sorts the columns if the format needs that.
func (p *Prepared) newEncoder(w io.Writer, format Format, columns []int32) (*samples.Encoder, error) {
	if w == nil {
		return nil, usage("the writer is nil")
	}
	format = cmp.Or(format, p.format)
	if dimacs := format == DIMACS || format == "" && p.problem.AllBoolean(); dimacs && !slices.IsSorted(columns) {
		slices.Sort(columns)
	}
	encoder, err := samples.NewEncoder(samples.Format(format), &p.problem.Variables, columns)
	return encoder, public(err)
}

// Guarantee is what samples promise.
type Guarantee struct {
	// Engines is those that draw them. It is empty if simplifying left no constraint.
	Engines []Engine
	// TotalVariation bounds how far a sample's law is from the true one. Without a black box it is 0: samples are exact.
	TotalVariation float64
}

// Guarantee says what the samples promise, or fails as drawing them would. Once some are drawn, it takes no time.
func (p *Prepared) Guarantee(ctx context.Context) (Guarantee, error) {
	engines, totalVariation, err := p.plan.Guarantee(ctx)
	return Guarantee{newEngines(engines), totalVariation}, public(err)
}

// Sample is a solution, or the part of one that was asked for. It may be kept, and shared among goroutines.
//
// Asking about a variable that it does not have gives a zero answer. [Sample.Err] then reports the wrong use,
// and so does the iteration that the sample came from.
type Sample struct {
	source      *sampleSource
	block       *block.Block
	lane, index int
}

// sampleSource is what the samples of one iteration share.
type sampleSource struct {
	*Prepared
	columns  []int32 // of a block, with the bits of wide variables
	indexed  sync.Once
	columnOf map[int32]int32
	misuse   atomic.Pointer[error]
}

// Index is the sample's place in its seed's sequence, or in a list, from 0.
func (s Sample) Index() int { return s.index }

// Values lists the values of the variables in [SampleOptions.Only], or else of those in [Problem.Vars].
func (s Sample) Values() []int {
	if s.source == nil {
		return nil
	}
	values := make([]int, 0, len(s.source.columns))
	for column, v := range s.source.columns {
		if !s.source.problem.IsBit(v) {
			values = append(values, s.number(v, int32(column)))
		}
	}
	return values
}

func (s Sample) number(v, column int32) int {
	if s.source.problem.Wide(v) != nil {
		return int(s.word(v, column))
	}
	return s.source.problem.Domain(v).Numbers[s.block.Get(column, s.lane)]
}

// Value is a variable's value.
func (s Sample) Value(v Var) int {
	if column, has := s.find(v); has {
		return s.number(v.index, column)
	}
	return 0
}

// Label is a variable's value as it is printed.
func (s Sample) Label(v Var) string {
	column, has := s.find(v)
	if !has {
		return ""
	} else if w := s.source.problem.Wide(v.index); w != nil {
		return w.Number(s.word(v.index, column)).String()
	}
	return s.source.problem.Domain(v.index).Label(s.block.Get(column, s.lane))
}

// Holds says that a literal is true.
func (s Sample) Holds(lit Lit) bool {
	column, has := s.find(lit.variable)
	if !has {
		return false
	}
	vars, v := &s.source.problem.Variables, lit.variable.index
	if w := vars.Wide(v); w != nil {
		number := w.Number(s.word(v, column))
		named, err := lit.intervals(vars)
		return s.source.allows(err) && lit.negated != slices.ContainsFunc(named, func(i csp.Interval) bool { return i.Low.Cmp(number) <= 0 && number.Cmp(i.High) <= 0 })
	}
	var room [16]bool
	truths, err := lit.truths(room[:0], vars)
	return s.source.allows(err) && truths[s.block.Get(column, s.lane)]
}

// Err returns the first wrong use of any sample of the same iteration, or nil.
func (s Sample) Err() error {
	if s.source == nil {
		return usage("the Sample is the zero value")
	}
	if misuse := s.source.misuse.Load(); misuse != nil {
		return *misuse
	}
	return nil
}

func (s Sample) find(v Var) (column int32, has bool) {
	if s.source == nil || !s.source.allows(s.source.knows(v)) {
		return 0, false
	}
	if column, has = s.source.column(v.index); !has {
		return 0, s.source.allows(usage("variable %s is not in the sample", s.source.problem.Name(v.index)))
	}
	return column, true
}

func (s *sampleSource) column(v int32) (column int32, has bool) {
	if int(v) < len(s.columns) && s.columns[v] == v {
		return v, true
	}
	s.indexed.Do(func() {
		s.columnOf = make(map[int32]int32, len(s.columns))
		for column, v := range s.columns {
			s.columnOf[v] = int32(column)
		}
	})
	column, has = s.columnOf[v]
	return column, has
}

// allows says that there is no error, and keeps the first.
func (s *sampleSource) allows(err error) bool {
	if err != nil {
		s.misuse.CompareAndSwap(nil, new(err))
	}
	return err == nil
}

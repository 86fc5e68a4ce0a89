package evenly

import (
	"context"
	"io"
	"iter"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/distinct"
	"github.com/evenly/evenly/internal/format/samples"
)

// Distinct yields samples without replacement: each is drawn in proportion to its weight among those that have not
// come yet. If there are fewer than Count, it yields them all and ends with no error. With Only, they differ in
// those variables. First must be 0, since a sample depends on those before it, which are all kept in memory.
func (p *Prepared) Distinct(ctx context.Context, options SampleOptions) iter.Seq2[Sample, error] {
	columns, err := p.distinctColumns(options)
	return p.samplesOf(columns, err, 0, p.distinct(ctx, columns, options))
}

// WriteDistinct writes such samples, as [Prepared.WriteSamples] does, and says how many.
func (p *Prepared) WriteDistinct(ctx context.Context, w io.Writer, options SampleOptions) (int, error) {
	columns, err := p.distinctColumns(options)
	if err != nil {
		return 0, err
	}
	encoder, err := p.newEncoder(w, options.Format, columns)
	if err != nil {
		return 0, err
	}
	written, err := samples.Stream(w, encoder, !options.OmitHeader, p.distinct(ctx, columns, options))
	return written, public(err)
}

func (p *Prepared) distinctColumns(options SampleOptions) ([]int32, error) {
	if options.First != 0 {
		return nil, usage("distinct samples cannot start at index %d, since each depends on those before it", options.First)
	}
	return p.sampleColumns(options)
}

func (p *Prepared) distinct(ctx context.Context, columns []int32, options SampleOptions) blocks {
	return p.watched("sampling", options.Count, p.withoutRepeats(ctx, p.problem.WithBits(columns), options.Seed, options.Count))
}

func (p *Prepared) withoutRepeats(ctx context.Context, columns []int32, seed uint64, count int) blocks {
	return func(yield func(*block.Block, error) bool) {
		selection, err := p.plan.Select(ctx, columns)
		if err != nil {
			yield(nil, err)
			return
		}
		total, err := p.knownTotal(ctx, columns)
		if err != nil {
			yield(nil, err)
			return
		}
		simple, _ := p.plan.Simplified() // Select has seen to a conflict
		distinct.Rows(ctx, distinct.Request{
			Source: selection.Blocks, Simple: simple, Columns: columns,
			Seed: coin.NewSeed(seed), Count: count, Total: total, Memory: p.plan.Memory,
		})(yield)
	}
}

// knownTotal is the number of rows where they weigh the same and compiling has counted them, and otherwise 0.
func (p *Prepared) knownTotal(ctx context.Context, columns []int32) (int, error) {
	if len(columns) < len(p.problem.WithBits(p.shown())) || p.problem.Multiplier != nil {
		return 0, nil
	}
	for v := range int32(p.problem.NumVars()) {
		if p.problem.Domain(v).Weights != nil || p.problem.Role(v) == csp.Determined {
			return 0, nil
		}
	}
	guarantee, err := p.Guarantee(ctx)
	if err != nil || !slices.Equal(guarantee.Engines, []Engine{Exact}) {
		return 0, err
	}
	count, err := p.Count(ctx, CountOptions{})
	if err != nil || count.Exact == nil || count.Exact.Num().BitLen() > 31 {
		return 0, err
	}
	return int(count.Exact.Num().Int64()), nil
}

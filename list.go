package evenly

import (
	"cmp"
	"context"
	"io"
	"iter"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/format/samples"
	"github.com/evenly/evenly/internal/listing"
)

// ListOptions say which solutions to list.
type ListOptions struct {
	// Limit, unless it is 0, is the most to list. A shorter list is the beginning of a longer one.
	Limit int
	// Only, unless it is empty, has the variables to list. Each assignment of them that some solution has comes once.
	Only []Var
	// Format is for WriteList, as in [SampleOptions].
	Format Format
}

// List yields every solution of positive weight once, in an order that is fixed, and need not be fair.
// An error comes last, with a zero Sample: [ErrNoSolution] if there is none.
//
// It searches, on one goroutine and in memory that does not grow with the number of solutions, so it can begin to list
// those of a problem that is out of reach for the other questions. Only where the search is slow to find a first
// solution, and sampling compiles nothing, are they those of [Prepared.Distinct] with the seed 0.
func (p *Prepared) List(ctx context.Context, options ListOptions) iter.Seq2[Sample, error] {
	columns, err := p.listColumns(options)
	return p.samplesOf(columns, err, 0, p.listed(ctx, columns, options.Limit))
}

// WriteList writes the solutions that [Prepared.List] would yield, as [Prepared.WriteSamples] does, and says how many.
func (p *Prepared) WriteList(ctx context.Context, w io.Writer, options ListOptions) (int, error) {
	columns, err := p.listColumns(options)
	if err != nil {
		return 0, err
	}
	encoder, err := p.newEncoder(w, options.Format, columns)
	if err != nil {
		return 0, err
	}
	written, err := samples.Stream(w, encoder, true, p.listed(ctx, columns, options.Limit))
	return written, public(err)
}

func (p *Prepared) listColumns(options ListOptions) ([]int32, error) {
	if options.Limit < 0 {
		return nil, usage("the limit is %d, but cannot be negative", options.Limit)
	}
	return p.columns(options.Only)
}

func (p *Prepared) listed(ctx context.Context, columns []int32, limit int) blocks {
	return p.watched("listing", limit, func(yield func(*block.Block, error) bool) {
		if err := p.list(ctx, p.problem.WithBits(columns), cmp.Or(limit, math.MaxInt), func(b *block.Block) bool { return yield(b, nil) }); err != nil {
			yield(nil, err)
		}
	})
}

// The search's first turn takes a fraction of a second, and time in proportion to the problem.
const (
	firstTurnSteps      = 1 << 26
	firstTurnPerLiteral = 100
)

// list searches. Where that is slow to begin, as on wide sums, and no part must be compiled, it draws distinct samples instead.
func (p *Prepared) list(ctx context.Context, columns []int32, limit int, yield func(*block.Block) bool) error {
	simple, err := p.plan.Simplified()
	if err != nil {
		return err
	}
	request := listing.Request{
		Columns: columns, Limit: limit, Memory: p.plan.Memory,
		Steps: firstTurnSteps + firstTurnPerLiteral*int64(simple.Problem.NumLiterals()), UntilFirst: true,
	}
	for part := range int32(len(simple.Parts)) {
		request.Parts = append(request.Parts, part)
	}
	if err := p.forward(ctx, listing.Rows(ctx, simple, request), yield); !listing.TooHard(err) {
		return err
	}
	analysis, err := p.Analyze(ctx)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(analysis.Shares, func(share Share) bool { return share.Engine == Exact || share.Engine == "" }) {
		return p.forward(ctx, p.withoutRepeats(ctx, columns, 0, limit), yield)
	}
	request.Steps = 0
	return p.forward(ctx, listing.Rows(ctx, simple, request), yield)
}

// forward passes blocks on. It is an error if there is none.
func (p *Prepared) forward(ctx context.Context, all blocks, yield func(*block.Block) bool) error {
	none := true
	for b, err := range all {
		if none = false; err != nil || !yield(b) {
			return err
		}
	}
	if none {
		return p.plan.NoSolution(ctx)
	}
	return nil
}

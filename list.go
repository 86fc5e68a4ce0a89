package evenly

import (
	"cmp"
	"context"
	"io"
	"iter"
	"math"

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

// List yields every solution of positive weight once, in an order that is fixed but far from random.
// An error comes last, with a zero Sample: [ErrNoSolution] if there is none.
//
// It searches, on one goroutine and with no engine, in memory that does not grow with the number of solutions.
// So it can begin to list those of a problem that is out of reach for the other questions.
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
		simple, err := p.plan.Simplified()
		if err != nil {
			yield(nil, err)
			return
		}
		request := listing.Request{Columns: columns, Limit: cmp.Or(limit, math.MaxInt), Memory: p.plan.Memory}
		for part := range int32(len(simple.Parts)) {
			request.Parts = append(request.Parts, part)
		}
		none := true
		for b, err := range listing.Rows(ctx, simple, request) {
			if none = false; !yield(b, err) {
				return
			}
		}
		if none {
			yield(nil, p.plan.NoSolution())
		}
	})
}

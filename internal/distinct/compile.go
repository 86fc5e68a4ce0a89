package distinct

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/exact"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/simplify"
)

// compileTheRest returns a source that draws as the problem does, given that the row has not been seen so far.
func (s *sampler) compileTheRest(ctx context.Context) (Source, error) {
	if cells := int64(len(s.seen)) * int64(len(s.Columns)); cells > min(s.steps(), limit.TableCells) {
		return nil, engine.ErrBudget
	}
	p, variableOf, err := s.withoutSeen(ctx)
	if err != nil {
		return nil, err
	}
	compiled, err := exact.Compile(ctx, p, exact.Options{Steps: s.steps(), Memory: s.Memory})
	if err != nil {
		return nil, err
	} else if compiled.Count().Sign() == 0 {
		return nil, errFinished
	}
	worker, whole := compiled.NewWorker(), block.New(block.LayoutOf(p))
	return func(ctx context.Context, seed coin.Seed, first, count uint64) iter.Seq2[*block.Block, error] {
		return func(yield func(*block.Block, error) bool) {
			for index := first / block.Lanes; index*block.Lanes < first+count; index++ {
				err := cmp.Or(context.Cause(ctx), worker.Fill(ctx, whole, seed.Child(index)))
				b := s.columnsOf(whole, variableOf)
				if b.Wanted = block.LanesInRange(index, first, count); !yield(b, err) || err != nil {
					return
				}
			}
		}
	}, nil
}

// withoutSeen is the columns' parts with the rows so far forbidden, and its variable for each column that is not fixed.
func (s *sampler) withoutSeen(ctx context.Context) (_ *csp.Problem, variableOf []int32, _ error) {
	piece, err := s.Simple.Extract(ctx, s.parts())
	if err != nil {
		return nil, nil, err
	}
	p, indexOf := piece.Problem.Snapshot(), make(map[int32]int32, len(piece.Vars)) // a piece may share its constraints
	for index, v := range piece.Vars {
		indexOf[v] = int32(index)
	}
	variableOf = make([]int32, len(s.Columns))
	var open, scope []int32
	for column, v := range s.Columns {
		if _, fixed := s.Simple.Fixed(v); !fixed {
			open = append(open, int32(column))
		}
	}
	// What is drawn must not depend on the order of the columns, nor on that of a map.
	slices.SortFunc(open, func(a, b int32) int { return cmp.Compare(s.Columns[a], s.Columns[b]) })
	for _, column := range open {
		v := s.Columns[column]
		if variableOf[column] = indexOf[v]; s.Simple.PartOf(v) == simplify.Loose {
			variableOf[column] = p.AddVar(s.Simple.Problem.Domain(v))
		}
		scope = append(scope, variableOf[column])
	}
	var tuples [][]int32
	for r := range s.seen {
		tuple := make([]int32, len(open))
		for i, column := range open {
			tuple[i] = r.value(&s.layout, column)
		}
		tuples = append(tuples, tuple)
	}
	slices.SortFunc(tuples, slices.Compare)
	return p, variableOf, p.AddTable(scope, tuples, false)
}

func (s *sampler) columnsOf(whole *block.Block, variableOf []int32) *block.Block {
	b := block.New(s.layout)
	for column, v := range s.Columns {
		if value, fixed := s.Simple.Fixed(v); fixed {
			b.SetLanes(int32(column), b.Wanted, value)
		} else {
			copy(b.PlanesOf(int32(column)), whole.PlanesOf(variableOf[column]))
		}
	}
	return b
}

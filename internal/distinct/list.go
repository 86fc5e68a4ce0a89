package distinct

import (
	"cmp"
	"context"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/bignum"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/listing"
)

// listTheRest finishes the work, unless there are too many solutions to list.
func (s *sampler) listTheRest(ctx context.Context, seed coin.Seed) error {
	if s.noListing {
		return engine.ErrBudget
	}
	rest, err := s.race(ctx, s.Columns, seed)
	// A row weighs as much as all the solutions that have it, which matters only if there is a choice.
	if others := s.otherVariables(); err == nil && len(rest) > 1 && len(others) > 0 {
		rest, err = s.race(ctx, slices.Concat(s.Columns, others), seed)
	}
	if err != nil {
		return err
	}
	for rows := range slices.Chunk(rest, block.Lanes) {
		if err := cmp.Or(context.Cause(ctx), s.emit(blockOf(s.layout, rows))); err != nil {
			return err
		}
	}
	return errFinished
}

// otherVariables lists those that share a part with a column, and can make one row weigh more than another.
func (s *sampler) otherVariables() (others []int32) {
	parts, columns := s.parts(), slices.Sorted(slices.Values(s.Columns))
	for v := range int32(s.Simple.Problem.NumVars()) {
		_, near := slices.BinarySearch(parts, s.Simple.PartOf(v))
		_, isColumn := slices.BinarySearch(columns, v)
		if role := s.Simple.Problem.Role(v); near && !isColumn && role != csp.Hidden && role != csp.Helper {
			others = append(others, v)
		}
	}
	return others
}

// race gives each assignment of some variables, which start with the columns, an exponential clock at the rate of its
// weight. It returns the rows not yet seen in the order in which their first clocks ring: a draw without replacement.
// Times are kept as logarithms, since weights may differ by any factor.
func (s *sampler) race(ctx context.Context, vars []int32, seed coin.Seed) ([]row, error) {
	solutions, err := s.list(ctx, vars)
	if err != nil {
		return nil, err
	}
	weighted, rng, times := s.logWeights(vars), seed.Stream(), map[row]float64{}
	for b, err := range solutions {
		if err != nil {
			return nil, err
		}
		for lane, bytes := range s.reader.rows(b, s.layout.NumPlanes()) {
			if _, seen := s.seen[row(bytes)]; seen {
				continue
			}
			time := math.Log(-math.Log1p(-rng.Float64()))
			for _, w := range weighted {
				time -= w.logs[b.Get(w.column, lane)]
			}
			if earliest, known := times[row(bytes)]; !known || time < earliest {
				times[row(bytes)] = time
			}
		}
		if err := s.checkMemory(len(s.seen) + len(times)); err != nil {
			return nil, err
		}
	}
	return inOrder(times), nil
}

// keptPlanes bounds what is held of a list that may prove too long. Past it, the search is made twice.
const keptPlanes = 1 << 22

// list first makes sure that the assignments are few enough.
func (s *sampler) list(ctx context.Context, vars []int32) (iter.Seq2[*block.Block, error], error) {
	most := 1<<16 + 2*int(s.drawn)
	// The search gets more than a compilation: it ends by itself if there are too many, and it may have to read a large part.
	steps := 16*s.steps() + 200*int64(s.Simple.Problem.NumLiterals())
	solutions := listing.Rows(ctx, s.Simple, listing.Request{Columns: vars, Parts: s.parts(), Limit: most + 1, Steps: steps, Memory: s.Memory})
	var kept []*block.Block
	planes := 0
	for b, err := range solutions {
		if err != nil {
			return nil, err
		} else if most -= bits.OnesCount64(b.Wanted); most < 0 {
			return nil, engine.ErrBudget
		} else if planes += len(b.Planes); planes <= keptPlanes {
			kept = append(kept, b)
		}
	}
	if planes > keptPlanes {
		return solutions, nil
	}
	return func(yield func(*block.Block, error) bool) {
		for i := 0; i < len(kept) && yield(kept[i], nil); i++ {
		}
	}, nil
}

func inOrder(times map[row]float64) []row {
	type ring struct {
		time float64
		row  row
	}
	rings := make([]ring, 0, len(times))
	for r, time := range times {
		rings = append(rings, ring{time, r})
	}
	slices.SortFunc(rings, func(a, b ring) int {
		if a.time != b.time {
			return cmp.Compare(a.time, b.time)
		}
		return cmp.Compare(a.row, b.row)
	})
	rows := make([]row, len(rings))
	for i := range rings {
		rows[i] = rings[i].row
	}
	return rows
}

type weightedColumn struct {
	column int32
	logs   []float64 // by value
}

func (s *sampler) logWeights(vars []int32) (weighted []weightedColumn) {
	logsOf := map[*csp.Domain][]float64{}
	for column, v := range vars {
		domain := s.Simple.Problem.Domain(v)
		if _, fixed := s.Simple.Fixed(v); fixed || domain.Uniform {
			continue
		}
		if logsOf[domain] == nil {
			for _, weight := range domain.Weights {
				logsOf[domain] = append(logsOf[domain], bignum.Log(weight))
			}
		}
		weighted = append(weighted, weightedColumn{int32(column), logsOf[domain]})
	}
	return weighted
}

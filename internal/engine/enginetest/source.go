package enginetest

import (
	"context"
	"errors"
	"io"
	"iter"
	"testing"

	"github.com/evenly/evenly/internal/audit"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
)

// Draws presents that many draws of a sampler as samples to audit.
func Draws(ctx context.Context, sampler engine.WorkerMaker, draws int, seed uint64) audit.Source {
	return &source{ctx: ctx, worker: sampler.NewWorker(), left: draws, seed: coin.NewSeed(seed)}
}

type source struct {
	ctx    context.Context
	worker engine.Worker
	left   int
	seed   coin.Seed
}

func (*source) Has(int32) bool { return true }

func (s *source) Read(b *block.Block, _ *[block.Lanes]int) error {
	if s.left <= 0 {
		return io.EOF
	}
	b.Wanted = ^uint64(0) >> max(0, block.Lanes-s.left)
	s.left -= block.Lanes
	if seer, foresees := s.worker.(engine.Foreseer); foresees {
		var seeds []coin.Seed
		for left := s.left; left > -block.Lanes && len(seeds) < engine.Foresight; left -= block.Lanes {
			seeds = append(seeds, s.seed.Child(uint64(left)))
		}
		if err := seer.Foresee(s.ctx, seeds); err != nil {
			return err
		}
	}
	return s.worker.Fill(s.ctx, b, s.seed.Child(uint64(s.left)))
}

// blocks yields full blocks of at least that many draws in all.
func blocks(t *testing.T, p *csp.Problem, sampler engine.WorkerMaker, draws int, seed uint64) iter.Seq[*block.Block] {
	return func(yield func(*block.Block) bool) {
		b, from := block.New(block.LayoutOf(p)), Draws(t.Context(), sampler, (draws/block.Lanes+1)*block.Lanes, seed)
		for {
			err := from.Read(b, nil)
			if err != nil && !errors.Is(err, io.EOF) {
				t.Fatal(err)
			}
			if err != nil || !yield(b) {
				return
			}
		}
	}
}

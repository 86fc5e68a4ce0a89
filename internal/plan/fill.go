package plan

import (
	"context"
	"iter"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/parallel"
)

// Fill draws the wanted lanes of the block with the given index.
func (s *Selection) Fill(ctx context.Context, seed coin.Seed, index uint64, b *block.Block) error {
	return s.fillExcept(ctx, nil, seed, index, b)
}

func (s *Selection) fillExcept(ctx context.Context, except *piece, seed coin.Seed, index uint64, b *block.Block) error {
	for _, pin := range s.fixed {
		b.SetLanes(pin.Var, ^uint64(0), pin.Value)
	}
	for _, c := range s.pieces {
		if c == except {
			continue
		}
		err := c.pool.With(func(lease *engine.Lease) error { return c.fill(ctx, lease, c.seedOf(seed, index), b) })
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *piece) seedOf(seed coin.Seed, index uint64) coin.Seed { return seed.Child(c.key).Child(index) }

// NewFiller returns Fill for one goroutine that knows which blocks it will want. Each call draws the first of the indices.
// It keeps a worker until a call has no others.
func (s *Selection) NewFiller(seed coin.Seed) func(ctx context.Context, indices []uint64, b *block.Block) error {
	c := s.foreseeing
	var lease *engine.Lease
	var seeds []coin.Seed
	return func(ctx context.Context, indices []uint64, b *block.Block) (err error) {
		if err := s.fillExcept(ctx, c, seed, indices[0], b); err != nil || c == nil {
			return err
		}
		defer abort.Recover(&err)
		if seeds = seeds[:0]; lease == nil {
			lease = c.pool.Take()
		}
		for _, index := range indices[:min(len(indices), engine.Foresight)] {
			seeds = append(seeds, c.seedOf(seed, index))
		}
		if err := lease.Worker.(engine.Foreseer).Foresee(ctx, seeds); err != nil {
			return err
		}
		if err = c.fill(ctx, lease, seeds[0], b); err == nil && len(indices) == 1 {
			c.pool.Return(lease)
			lease = nil
		}
		return err
	}
}

func (c *piece) fill(ctx context.Context, lease *engine.Lease, seed coin.Seed, b *block.Block) error {
	switch {
	case c.direct:
		return lease.Fill(ctx, b, seed)
	case c.local:
		return c.fillLocally(ctx, lease.Worker.(engine.LocalWorker), seed, b)
	}
	drawn, err := lease.Draw(ctx, b.Wanted, seed)
	if drawn.OnePlaneEach() && b.OnePlaneEach() {
		for i, v := range c.vars {
			b.Planes[c.columns[i]] = drawn.Planes[v]
		}
		return err
	}
	for i, v := range c.vars {
		copy(b.PlanesOf(c.columns[i]), drawn.PlanesOf(v))
	}
	return err
}

func (c *piece) fillLocally(ctx context.Context, worker engine.LocalWorker, seed coin.Seed, b *block.Block) error {
	values := make([]int32, len(c.vars))
	var rng coin.Stream
	for lane := range block.EachLane(b.Wanted) {
		rng = seed.Child(uint64(lane)).Stream()
		if err := worker.DrawLocal(ctx, c.vars, &rng, values); err != nil {
			return err
		}
		for i, value := range values {
			b.Set(c.columns[i], lane, value)
		}
	}
	return nil
}

// aheadPlanes bounds the blocks that are drawn before their turn, beyond one for each thread.
const aheadPlanes = 1 << 18

// Blocks yields new blocks whose wanted lanes are samples first to first+count-1, in order.
// No goroutine runs while the caller has a block, and few are drawn ahead at first, so stopping early wastes little.
func (s *Selection) Blocks(ctx context.Context, seed coin.Seed, first, count uint64) iter.Seq2[*block.Block, error] {
	return func(yield func(*block.Block, error) bool) {
		next, end := first/block.Lanes, (first+count+block.Lanes-1)/block.Lanes
		most := uint64(s.Threads * min(max(aheadPlanes/(1+s.Threads*s.layout.NumPlanes()), 1), 32))
		for size := uint64(1); count > 0 && next < end; size = min(2*size, most) {
			blocks := make([]*block.Block, min(size, end-next))
			draw := func(ctx context.Context, i int) error {
				blocks[i] = block.New(s.layout)
				blocks[i].Wanted = block.LanesInRange(next+uint64(i), first, count)
				return s.Fill(ctx, seed, next+uint64(i), blocks[i])
			}
			err := context.Cause(ctx)
			if len(blocks) > 1 {
				err = parallel.Each(ctx, s.Threads, len(blocks), func() parallel.Task { return draw })
			} else if err == nil {
				err = draw(ctx, 0)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			for _, b := range blocks {
				if !yield(b, nil) {
					return
				}
			}
			next += uint64(len(blocks))
		}
	}
}

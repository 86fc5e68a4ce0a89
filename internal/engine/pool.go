package engine

import (
	"context"
	"sync"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
)

// Pool lends a sampler's workers. Unlike a sync.Pool it keeps them through garbage collections:
// making one costs as much as the problem is large, which a local draw must never pay twice.
type Pool struct {
	sampler WorkerMaker
	layout  block.Layout

	mutex sync.Mutex
	idle  []*Lease
}

// WorkerMaker is all that a pool needs of a Sampler.
type WorkerMaker interface{ NewWorker() Worker }

// NewPool returns an empty pool for a sampler whose problem has this layout.
func NewPool(sampler WorkerMaker, layout block.Layout) *Pool {
	return &Pool{sampler: sampler, layout: layout}
}

// Lease is a worker on loan.
type Lease struct {
	Worker
	layout block.Layout
	block  *block.Block
}

// Draw fills the wanted lanes of a block that belongs to the lease.
func (l *Lease) Draw(ctx context.Context, wanted uint64, seed coin.Seed) (*block.Block, error) {
	if l.block == nil {
		l.block = block.New(l.layout)
	}
	l.block.Wanted = wanted
	return l.block, l.Fill(ctx, l.block, seed)
}

// With lends a worker for one call, and drops it if that fails.
func (p *Pool) With(use func(*Lease) error) (err error) {
	defer abort.Recover(&err)
	lease := p.Take()
	if err := use(lease); err != nil {
		return err
	}
	p.Return(lease)
	return nil
}

// Return takes back a worker that has not failed.
func (p *Pool) Return(lease *Lease) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle = append(p.idle, lease)
}

// Take lends a worker.
func (p *Pool) Take() *Lease {
	p.mutex.Lock()
	if last := len(p.idle) - 1; last >= 0 {
		defer p.mutex.Unlock()
		lease := p.idle[last]
		p.idle[last], p.idle = nil, p.idle[:last]
		return lease
	}
	p.mutex.Unlock()
	return &Lease{Worker: p.sampler.NewWorker(), layout: p.layout}
}

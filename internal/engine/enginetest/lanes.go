package enginetest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
)

func (e Engine) testLanes(t *testing.T) {
	for _, f := range e.families() {
		if f.name == "clauses" || f.name == "forbidden tuples" {
			t.Run("independent "+f.name, func(t *testing.T) { e.testIndependence(t, f.small(e.Takes)) })
		}
		if !f.denseOnly {
			t.Run("wanted "+f.name, func(t *testing.T) { e.testWanted(t, f.banded(e.Takes, 100)) })
		}
	}
	t.Run("cancelled", func(t *testing.T) {
		p, cause := families()[0].banded(e.Takes, 2000), errors.New("stopped by the test")
		ctx, cancel := context.WithCancelCause(t.Context())
		cancel(cause)
		worker, b := e.mustPrepare(t, p).NewWorker(), block.New(block.LayoutOf(p))
		for number := range uint64(1000) {
			if errors.Is(worker.Fill(ctx, b, coin.NewSeed(number)), cause) {
				return
			}
		}
		t.Error("Fill does not return the cause of cancellation")
	})
}

// testIndependence checks the joint law of a variable in two lanes, and each lane's own law.
func (e Engine) testIndependence(t *testing.T, p *csp.Problem) {
	table := Enumerate(p)
	classes := table.byValues([]int32{p.Scope(0)[0].Var(), p.Scope(0)[1].Var()})
	prob := merge(table.Prob, classes)
	gaps := []int{1, 2, 4, 8, 16, 32}
	pairs := make([][]float64, len(gaps))
	for i := range pairs {
		pairs[i] = make([]float64, len(prob)*len(prob))
	}
	byLane := make([]float64, block.Lanes*len(prob))
	for b := range blocks(t, p, e.mustPrepare(t, p), e.draws(200_000), 3) {
		var class [block.Lanes]int
		for lane := range class {
			class[lane] = classes[table.mustCode(t, b, lane)]
			byLane[lane*len(prob)+class[lane]]++
			for i, gap := range gaps {
				if lane&gap != 0 {
					pairs[i][class[lane-gap]*len(prob)+class[lane]]++
				}
			}
		}
	}
	fit(t, "values by lane", byLane, outer(slices.Repeat([]float64{1.0 / block.Lanes}, block.Lanes), prob), 1)
	for i, gap := range gaps {
		fit(t, fmt.Sprint("lanes ", gap, " apart"), pairs[i], outer(prob, prob), len(gaps))
	}
}

func outer(first, second []float64) (joint []float64) {
	for _, a := range first {
		for _, b := range second {
			joint = append(joint, a*b)
		}
	}
	return joint
}

// testWanted checks that a lane depends neither on the others wanted, nor on the worker or the block's past.
// The workers run at once, for the race detector.
func (e Engine) testWanted(t *testing.T, p *csp.Problem) {
	sampler, layout := e.mustPrepare(t, p), block.LayoutOf(p)
	whole := block.New(layout)
	if err := sampler.NewWorker().Fill(t.Context(), whole, coin.NewSeed(4)); err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	for _, wanted := range []uint64{1, 1 << 63, 0xff00, 0x9e3779b97f4a7c15, ^uint64(0)} {
		group.Go(func() {
			worker, b := sampler.NewWorker(), block.New(layout)
			b.Wanted = ^wanted | 1
			err := worker.Fill(t.Context(), b, coin.NewSeed(5))
			b.Wanted = wanted
			if err = errors.Join(err, worker.Fill(t.Context(), b, coin.NewSeed(4))); err != nil {
				t.Error(err)
			}
			if !slices.EqualFunc(b.Planes, whole.Planes, func(x, y uint64) bool { return (x^y)&wanted == 0 }) {
				t.Errorf("with lanes %#x wanted, they differ from those of a whole block", wanted)
			}
		})
	}
	group.Wait()
}

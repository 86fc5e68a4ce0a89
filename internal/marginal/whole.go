package marginal

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/parallel"
)

const (
	stageGrowth = 1.2
	// wholeShare of a variable's delta goes to whole samples. The rest is for local trials, should those take over.
	wholeShare = 0.9
)

// prospect is a variable that whole samples may settle.
type prospect struct {
	*variable
	stage     int     // of its first look
	localCost float64 // of settling it locally, in whole samples
}

// stages lists the numbers of whole samples after which variables are looked at.
func (r *run) stages() (stages []int64) {
	for samples := r.trialsFor(0.5); len(stages) == 0 || samples <= r.mostSamples; samples *= stageGrowth {
		stages = append(stages, int64(math.Ceil(min(samples, 1<<60)/block.Lanes))*block.Lanes)
	}
	return slices.Compact(stages)
}

// fromWholeSamples draws whole samples for as long as that is the cheaper way, and returns the variables left to do.
func (r *run) fromWholeSamples(ctx context.Context, local engine.LocalSampler, all []*variable) ([]*variable, error) {
	stages := r.stages()
	open := make([]prospect, len(all))
	var one [1]int32
	var stage int
	var localTrials float64
	for i, v := range all {
		if i == 0 || v.domain != all[i-1].domain {
			stage, _ = slices.BinarySearch(stages, int64(min(0.999*r.trialsFor(v.rarest), 1<<61)))
			localTrials = r.localTrials(v)
		}
		one[0] = v.id
		open[i] = prospect{v, stage, localTrials * local.LocalCost(one[:])}
	}
	last := lastStage(stages, 0, open)
	open = slices.DeleteFunc(open, func(p prospect) bool { return p.stage > last })
	for _, p := range open {
		p.delta = wholeShare * r.Delta
	}
	for stage, drawn := 0, int64(0); stage <= last; stage++ {
		if err := r.drawWhole(ctx, open, drawn, stages[stage], stages[min(last+1, len(stages)-1)]); err != nil {
			return nil, err
		}
		drawn = stages[stage]
		open = r.look(open, stage, drawn)
		last = lastStage(stages, stage+1, open)
	}
	for _, p := range open {
		clear(p.heads)
		p.trials, p.looks, p.delta = 0, 0, (1-wholeShare)*r.Delta
	}
	return slices.DeleteFunc(all, func(v *variable) bool { return v.done }), nil
}

// look judges the variables whose first look has come, and returns those that are still open.
func (r *run) look(open []prospect, stage int, drawn int64) []prospect {
	for _, p := range open {
		if p.trials = drawn; p.stage <= stage {
			r.lookAtDraws(p.variable)
		}
	}
	clear(r.intervals)
	return slices.DeleteFunc(open, func(p prospect) bool { return p.done })
}

// fromWholeSamplesAlone draws until all is settled. Past what a fair coin would need, it goes on only while samples are cheap,
// since a value that is in no solution is never settled.
func (r *run) fromWholeSamplesAlone(ctx context.Context, all []*variable) error {
	const spareSteps = 1 << 31
	price := r.Sampler.Price() + float64(len(all))/block.Lanes
	r.mostSamples = min(r.mostSamples, max(2*r.trialsFor(0.5), spareSteps/price))
	stages, open, planned := r.stages(), make([]prospect, len(all)), 0
	for i, v := range all {
		stage, _ := slices.BinarySearch(stages, int64(min(0.999*r.trialsFor(v.rarest), 1<<61)))
		open[i] = prospect{variable: v, stage: min(stage, len(stages)-1)}
		planned = max(planned, open[i].stage)
	}
	for stage, drawn := 0, int64(0); stage < len(stages) && len(open) > 0; stage++ {
		if err := r.drawWhole(ctx, open, drawn, stages[stage], stages[min(max(planned, stage)+2, len(stages)-1)]); err != nil {
			return err
		}
		drawn = stages[stage]
		open = r.look(open, stage, drawn)
	}
	return nil
}

// lastStage is the stage at which to stop so that whole samples and local trials cost least together,
// or next-1 if no further stage pays.
func lastStage(stages []int64, next int, open []prospect) int {
	savedAt := make([]float64, len(stages)+1)
	for _, p := range open {
		savedAt[max(p.stage, next)] += p.localCost
	}
	best, bestGain, saved := next-1, 0.0, 0.0
	if next > 0 {
		saved = float64(stages[next-1])
	}
	for stage := next; stage < len(stages); stage++ {
		saved += savedAt[stage]
		if gain := saved - float64(stages[stage]); gain > bestGain {
			best, bestGain = stage, gain
		}
	}
	return best
}

// drawWhole adds samples from..to-1 to the heads.
func (r *run) drawWhole(ctx context.Context, open []prospect, from, to, expected int64) error {
	// Threads add to different stripes of the variables at once.
	stripes := make([]sync.Mutex, min(4*max(r.Threads, 1), len(open)))
	seed := r.Seed.Child(0)
	return parallel.Each(ctx, r.Threads, int((to-from)/block.Lanes), func() parallel.Task {
		return func(ctx context.Context, number int) error {
			first := from + int64(number)*block.Lanes
			r.Progress(float64(first) / float64(expected))
			return r.Pool.With(func(lease *engine.Lease) error {
				b, err := lease.Draw(ctx, ^uint64(0), seed.Child(uint64(first)))
				for i := 0; err == nil && i < len(stripes); i++ {
					stripe := (i + number) % len(stripes)
					stripes[stripe].Lock()
					for _, p := range open[stripe*len(open)/len(stripes) : (stripe+1)*len(open)/len(stripes)] {
						addHeads(p.heads, b.PlanesOf(p.id), ^uint64(0), 0)
					}
					stripes[stripe].Unlock()
				}
				return err
			})
		}
	})
}

// addHeads counts the values in some lanes, whose bits above these planes spell high.
func addHeads(heads []int64, planes []uint64, lanes uint64, high int) {
	top := len(planes) - 1
	for bit, half := range [2]uint64{lanes &^ planes[top], lanes & planes[top]} {
		switch {
		case half == 0:
		case top == 0:
			heads[high<<1|bit] += int64(bits.OnesCount64(half))
		default:
			addHeads(heads, planes[:top], half, high<<1|bit)
		}
	}
}

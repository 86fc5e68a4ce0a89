package reject

import (
	"context"
	"math"
	"sync"
	"sync/atomic"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/parallel"
	"github.com/evenly/evenly/internal/stat"
)

// LogProbability is the proposal's mass times its acceptance rate. They share the radius and delta, if the mass needs any.
func (s *Sampler) LogProbability(ctx context.Context, request engine.Request) (engine.Estimate, error) {
	const dearSample = 1 << 21
	if request.Progress == nil {
		request.Progress = func(float64) {}
	}
	ofMass, share := request, 0.7
	if s.price > dearSample {
		share = 0.25
	}
	ofMass.Radius, ofMass.Delta, ofMass.Seed, ofMass.Progress = share*request.Radius, request.Delta/2, request.Seed.Child(0), func(float64) {}
	mass, err := s.proposal.LogMass(ctx, ofMass)
	if err != nil {
		return mass, err
	}
	if request.Radius -= mass.Reach(); mass.Reach() > 1e-11*(1+math.Abs(mass.Value)) {
		request.Delta /= 2
	}
	request.Seed = request.Seed.Child(1)
	acceptance, err := s.logAcceptance(ctx, request)
	return mass.Plus(acceptance), err
}

// logAcceptance counts the trials that it takes for a fixed number to pass. That count has a negative binomial law,
// whose exact interval is widest, in proportion, as the rate goes to 0; the number is chosen for that case.
func (s *Sampler) logAcceptance(ctx context.Context, request engine.Request) (engine.Estimate, error) {
	passes, err := passesFor(request.Radius, request.Delta)
	if err != nil {
		return engine.Estimate{}, err
	}
	trials, err := s.trialsUntil(ctx, passes, request)
	if err != nil {
		return engine.Estimate{}, err
	}
	return logRate(passes, trials, request.Delta), nil
}

// logRate is the interval for trials that ended with the last of these passes.
func logRate(passes, trials int64, delta float64) engine.Estimate {
	rate := float64(passes) / float64(trials)
	high := max(stat.ClopperPearson(passes-1, trials-1, delta).High, rate)
	return engine.Estimate{Value: math.Log(rate), Low: math.Log(stat.ClopperPearson(passes, trials, delta).Low), High: math.Log(high)}
}

func passesFor(radius, delta float64) (int64, error) {
	const mostPasses, rare = 1e11, 1 << 20
	z := stat.NormalQuantile(delta / 2)
	for passes := max(2, math.Ceil(z*z/(radius*radius))); radius > 0 && passes < mostPasses; passes = math.Ceil(1.01 * passes) {
		if logRate(int64(passes), int64(passes)*rare, delta).Reach() < 0.999*radius {
			return int64(passes), nil
		}
	}
	return 0, &limit.Error{What: "trials for this accuracy", Limit: mostPasses}
}

// trialsUntil numbers the batches of trials, so its answer does not depend on how they are shared among threads.
func (s *Sampler) trialsUntil(ctx context.Context, passes int64, request engine.Request) (int64, error) {
	const taskSteps, mostBatches = 1 << 18, 1 << 18
	workers := []*worker{s.NewWorker().(*worker)}
	batch := batchOf(workers[0].trials)
	perTask := int(min(max(taskSteps/(s.price*s.acceptance*float64(batch)), 1), 1<<10))
	var lock sync.Mutex
	var seen atomic.Int64
	for first, left, rate := 0, passes, s.acceptance; ; {
		tasks := int(min(float64(left)/rate/float64(batch)*0.9, mostBatches))/perTask + 1
		passed, busy := make([]int, tasks*perTask), 0
		err := parallel.Each(ctx, request.Threads, tasks, func() parallel.Task {
			lock.Lock()
			defer lock.Unlock()
			if busy++; busy > len(workers) {
				workers = append(workers, s.NewWorker().(*worker))
			}
			w := workers[busy-1]
			return func(ctx context.Context, task int) (err error) {
				found := 0
				for i := task * perTask; i < (task+1)*perTask && err == nil; i++ {
					var lanes uint64
					lanes, err = w.trials.Draw(ctx, w.drawn, request.Seed.Child(uint64(first+i)))
					passed[i] = passesOf(w.trials, lanes)
					found += passed[i]
				}
				request.Progress(float64(seen.Add(int64(found))) / float64(passes))
				return err
			}
		})
		if err != nil {
			return 0, err
		}
		for i, found := range passed {
			if int64(found) >= left {
				rng := request.Seed.Child(uint64(first + i + 1)).Stream() // of a batch that is not used
				return int64(first+i)*int64(batch) + int64(placeOf(int(left), found, batch, &rng)), nil
			}
			left -= int64(found)
		}
		first += len(passed)
		rate = float64(passes-left+1) / (float64(first) * float64(batch))
	}
}

// placeOf draws the place, from 1, of the nth of the passes among some trials. Given their number, any places are as likely.
func placeOf(nth, passes, trials int, rng *coin.Stream) (place int) {
	for ; nth > 0; place++ {
		if rng.IntN(trials-place) < passes {
			nth, passes = nth-1, passes-1
		}
	}
	return place
}

package reject

import (
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine/reject/tilt"
	"github.com/evenly/evenly/internal/meter"
)

// worthTilting is the least gain, as the logarithm of a factor, for which weights are changed.
const worthTilting = 0.3

// tilting finds a tilt for a source that is not the product measure: first as if it were, then by what its draws show.
type tilting struct {
	*study
	meter  *meter.Meter
	totals []csp.Total
	// kept marks the totals that the source meets by itself. They are solved for with the others, but not applied.
	kept []bool

	model *tilt.Model
	theta []float64
}

// towards builds a source, tilted if that is worth it so that some totals are near their bounds.
func (s *study) towards(totals []csp.Total, m *meter.Meter, build func(*tilt.Tilted) (Proposal, error)) (*tilt.Tilted, Proposal, error) {
	t := tilting{study: s, meter: m, totals: totals, kept: make([]bool, len(totals))}
	if t.start(); t.gain() < worthTilting {
		clear(t.theta)
	}
	return t.refine(build)
}

func (t *tilting) start() {
	t.model = tilt.New(t.Problem, t.totals, t.meter)
	t.theta = t.model.Solve(t.model.Targets(), nil)
}

// gain is about the logarithm of the factor by which the tilt raises the acceptance rate.
func (t *tilting) gain() (gain float64) {
	for j, variance := range t.model.Moments(t.theta).Variance {
		if !t.kept[j] {
			gain += t.theta[j] * t.theta[j] * variance / 2
		}
	}
	return gain
}

func (t *tilting) apply() *tilt.Tilted {
	applied := slices.Clone(t.theta)
	for j, kept := range t.kept {
		if kept {
			applied[j] = 0
		}
	}
	return t.model.Apply(applied)
}

// refine builds sources until one's totals are about where they should be, and returns the best.
func (t *tilting) refine(build func(*tilt.Tilted) (Proposal, error)) (tilted *tilt.Tilted, source Proposal, err error) {
	const mostRounds = 12
	var bestTheta []float64
	for round, bestLoss := 0, 0.0; round < mostRounds; round++ {
		next := t.apply()
		built, err := build(next)
		if err != nil {
			return nil, nil, err
		}
		seen, draws, err := t.observe(built, uint64(round))
		if err != nil {
			return nil, nil, err
		}
		loss, noise := t.loss(seen), float64(len(t.totals))/float64(draws+1)
		if round == 0 || loss < bestLoss {
			tilted, source, bestTheta, bestLoss = next, built, t.theta, loss
		}
		if draws < 2 || loss < worthTilting+noise || loss > 4*bestLoss {
			break
		}
		t.correct(seen)
	}
	t.theta = bestTheta
	return tilted, source, nil
}

// observe measures the totals in some draws.
func (t *tilting) observe(source Proposal, round uint64) (seen tilt.Moments, draws int, err error) {
	const affordable, mostBlocks = 1 << 21, 32
	seen = tilt.Moments{Mean: make([]float64, len(t.totals)), Variance: make([]float64, len(t.totals))}
	trials, b := source.NewTrials(), block.New(t.layout)
	start, seed := t.meter.Spent(), coin.NewSeed(pilotSeed).Child(1+round)
	for i := 0; len(t.totals) > 0 && i < mostBlocks && (i <= len(t.totals)/32 || t.meter.Spent()-start < affordable); i++ {
		before := trials.Steps()
		alive, err := trials.Draw(t.ctx, b, seed.Child(uint64(i)))
		if err != nil {
			return seen, 0, err
		}
		t.meter.Spend(int(trials.Steps() - before))
		for j, total := range t.totals {
			t.meter.Spend(bits.OnesCount64(alive) * len(total.Terms) / 2)
			count := float64(draws)
			for lane := range block.EachLane(alive) {
				sum := float64(sumOf(b, lane, total.Terms))
				off := sum - seen.Mean[j]
				count++
				seen.Mean[j] += off / count
				seen.Variance[j] += off * (sum - seen.Mean[j])
			}
		}
		draws += bits.OnesCount64(alive)
	}
	for j := range seen.Variance {
		seen.Variance[j] = (seen.Variance[j] + 0.25) / float64(max(draws, 1))
	}
	return seen, draws, nil
}

// loss is about the logarithm of the factor that a better tilt would still gain.
func (t *tilting) loss(seen tilt.Moments) (loss float64) {
	for j, target := range t.model.Targets() {
		if miss := target.Miss(seen.Mean[j], t.theta[j]); !t.kept[j] {
			loss += miss * miss / (2 * seen.Variance[j])
		}
	}
	return loss
}

// correct moves the product measure's targets by as much as the source's means are off. A source whose totals vary less
// answers a tilt less, so where no total is kept, which would make that look worse than it is, the move is scaled to match.
func (t *tilting) correct(seen tilt.Moments) {
	model, targets, response := t.model.Moments(t.theta), t.model.Targets(), 1.0
	if !slices.Contains(t.kept, true) {
		response = 0
		for j, variance := range seen.Variance {
			response += min(max(variance/(model.Variance[j]+1e-9), 0.1), 10) / float64(len(targets))
		}
	}
	for j, target := range targets {
		if !t.kept[j] {
			targets[j].Least = model.Mean[j] + (target.Least-seen.Mean[j])/response
			targets[j].Most = model.Mean[j] + (target.Most-seen.Mean[j])/response
		}
	}
	t.theta = t.model.Solve(targets, t.theta)
}

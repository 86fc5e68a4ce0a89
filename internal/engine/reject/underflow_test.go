package reject

import (
	"fmt"
	"math"
	"math/big"
	"testing"

	"github.com/evenly/evenly/internal/bignum"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/reject/tilt"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/stat"
)

// rare gives each value after the first a few times 10^-digits of the weight of the one before.
func (m model) rare(digits int) model {
	for _, v := range m.all() {
		step, _ := new(big.Rat).SetString(fmt.Sprintf("%de-%d", 1+v%3, digits))
		weights := []*big.Rat{big.NewRat(1, 1)}
		for range m.Domain(v).Size() - 1 {
			weights = append(weights, new(big.Rat).Mul(weights[len(weights)-1], step))
		}
		must(m.SetWeights(v, weights))
	}
	return m
}

// A proposal may decline weights like these, but its trials must otherwise pass as often as its mass says.
func TestExtremeWeightsKeepTheMass(t *testing.T) {
	const blocks = 40
	for title, m := range map[string]model{
		"a table":       newModel(70, 2).total(span(0, 70, 1), 35, 35).rare(40),
		"arms":          newModel(8, 2).total(span(0, 8, 1), 3, math.MaxInt64).noRunOf(4).rare(400),
		"a matrix":      margins(2, []int64{1, 1, 1}, []int64{1, 1, 1}).rare(400),
		"seats":         newModel(4, 4).different(span(0, 4, 1)).rare(200),
		"a Latin strip": latin(2, 4).rare(200),
		"an order":      newModel(6, 3).quotas(2, 2, 2, 2, 2, 2).noRunOf(2).rare(400),
		"a tilted sum":  newModel(2, 13).total(span(0, 2, 1), 23, 23).rare(28),
	} {
		whole, err := compile(t.Context(), m.Problem)
		must(err)
		from := own
		if m.NumVars() <= 8 { // a support is slow to find for more
			from = append([]proposer{(*study).supports}, own...)
		}
		for name, proposal := range proposalsOf(t, m.Problem, from...) {
			mass, err := proposal.LogMass(t.Context(), engine.Request{})
			must(err)
			trials, b, passes := proposal.NewTrials(), block.New(block.LayoutOf(m.Problem)), 0
			for i := range uint64(blocks) {
				passed, err := trials.Draw(t.Context(), b, coin.NewSeed(i))
				must(err)
				passes += passesOf(trials, passed)
			}
			rate := math.Exp(whole.(compiled).logMeasure - mass.Value)
			atMost, atLeast := stat.LogBinomialTails(int64(passes), int64(blocks*batchOf(trials)), min(max(rate, 1e-300), 1-1e-12))
			if !(rate < 1+1e-9 && math.Exp(min(atMost, atLeast)) > alarm) {
				t.Errorf("%s, by %s: %d trials of %d passed, at a rate of %.3g", title, name, passes, blocks*batchOf(trials), rate)
			}
		}
	}
}

func TestASteepTiltKeepsEveryOdds(t *testing.T) {
	const size, theta = 100, -20
	m := newModel(2, size).total(span(0, 2, 1), size, size)
	total, _ := m.Total(0)
	d := tilt.New(m.Problem, []csp.Total{total}, meter.New(t.Context(), 0, 0)).Apply([]float64{theta}).Problem.Domain(0)
	for value := range int32(size) {
		if got := bignum.Log(d.Weight(value)) - bignum.Log(d.Weight(0)); math.Abs(got-theta*float64(value)) > 1e-9 {
			t.Fatalf("value %d is tilted by exp(%g)", value, got)
		}
	}
}

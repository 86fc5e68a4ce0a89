package evenly_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly"
)

// sure makes a miss so unlikely that one means a fault.
const sure = 1e-6

func wantEngine(t *testing.T, p *evenly.Prepared, want evenly.Engine) {
	t.Helper()
	if got := count(t, p, evenly.CountOptions{Epsilon: 3}).Engines; !slices.Contains(got, want) {
		t.Fatalf("the engines are %v, want %s", got, want)
	}
}

func wantLog10(t *testing.T, got *evenly.Count, low, high float64) {
	t.Helper()
	if got.Log10High < low || got.Log10Low > high {
		t.Errorf("the logarithm of the count is from %v to %v, want from %v to %v", got.Log10Low, got.Log10High, low, high)
	}
}

func TestRejectOnMixedProblems(t *testing.T) {
	taken := 0
	for seed := range uint64(effort(60)) {
		m := newModel(seed, 4, 3, smallDomains)
		for range 1 + m.rng.IntN(4) {
			kinds[m.rng.IntN(len(kinds))].add(m, 2+m.rng.IntN(3))
		}
		if seed%3 == 0 {
			m.give()
		}
		if seed%4 == 0 {
			m.project(1 + m.rng.IntN(6))
		}
		forced := prepare(t, &m.Problem, evenly.Options{Engine: evenly.Reject, Given: m.given})
		if _, err := forced.Guarantee(t.Context()); !errors.Is(err, evenly.ErrOutOfReach) {
			t.Run(fmt.Sprint(seed), func(t *testing.T) { m.check(t, forced, 1000) })
			taken++
		}
	}
	if taken < effort(40) {
		t.Errorf("only %d problems were taken", taken)
	}
}

func TestDesignsNeedNoFlag(t *testing.T) {
	for name, design := range map[string]shuffled{"trial": balancedTrial(60, 3, 0.3), "order": trialOrder(160, 4, 2)} {
		t.Run(name, func(t *testing.T) {
			p := design.state()
			one, three := prepare(t, p, evenly.Options{Threads: 1}), prepare(t, p, evenly.Options{Threads: 3})
			options := evenly.SampleOptions{Seed: 1, Count: 700, Format: evenly.CSV}
			for sample, err := range one.Samples(t.Context(), options) {
				if err != nil || !design.holds(sample.Values()) || !slices.Equal(slices.Sorted(slices.Values(sample.Values())), slices.Sorted(slices.Values(design.values))) {
					t.Fatalf("the sample is %v, with error %v", sample.Values(), err)
				}
			}
			whole, shards := written(t, one, options), ""
			for _, options.Count = range []int{1, 62, 130, 507} {
				shards += written(t, three, options)
				options.First, options.OmitHeader = options.First+options.Count, true
			}
			if shards != whole {
				t.Error("shards on three threads differ from the whole on one")
			}
			wantEngine(t, one, evenly.Reject)
		})
	}
}

// Two arms can be exchanged, so each unit is in either with the same chance. Given one unit's arm, the others make room.
func TestMarginalsOfATrial(t *testing.T) {
	const units = 40
	p := balancedTrial(units, 3, 0.3).state()
	options := evenly.MarginalOptions{Epsilon: 0.02, Delta: sure}
	for _, m := range marginals(t, prepare(t, p, evenly.Options{}), options).Variables {
		if treated := m.Values[1]; m.Exact || treated.Low > 0.5 || treated.High < 0.5 {
			t.Errorf("%s is treated with probability %+v", m.Name, treated)
		}
	}
	others := 0.0
	for _, m := range marginals(t, prepare(t, p, evenly.Options{Given: []evenly.Lit{p.Vars()[0].True()}}), options).Variables[1:] {
		others += m.Values[1].Probability
	}
	if math.Abs(others-(units/2-1)) > 0.1 {
		t.Errorf("%v others are treated on average", others)
	}
}

func TestASparseProblemWithOneThingMore(t *testing.T) {
	const vars, width = 8000, 8
	options := evenly.CountOptions{Epsilon: 0.2, Delta: sure}
	base := count(t, prepare(t, sparse(vars, width), evenly.Options{}), evenly.CountOptions{Epsilon: 0.03, Delta: sure})
	half, _ := new(big.Rat).SetFrac(new(big.Int).Binomial(vars, vars/2), new(big.Int).Lsh(big.NewInt(1), vars)).Float64()
	for name, c := range map[string]struct {
		add func(p *evenly.Problem, trues []evenly.Lit)
		// share is of the assignments, which is the share of the solutions too, to within a few per cent.
		share float64
	}{
		"an XOR":       {func(p *evenly.Problem, trues []evenly.Lit) { p.Xor(trues[:3]...) }, 0.5},
		"exactly half": {func(p *evenly.Problem, trues []evenly.Lit) { p.Between(vars/2, vars/2, trues...) }, half},
		"a cluster": {func(p *evenly.Problem, trues []evenly.Lit) {
			for i := range 20 {
				for _, other := range trues[:i] {
					p.Clause(trues[i].Not(), other.Not())
				}
			}
		}, 21.0 / (1 << 20)},
	} {
		t.Run(name, func(t *testing.T) {
			p := sparse(vars, width)
			var trues []evenly.Lit
			for _, v := range p.Vars() {
				trues = append(trues, v.True())
			}
			c.add(p, trues)
			prepared := prepare(t, p, evenly.Options{})
			wantEngine(t, prepared, evenly.Reject)
			wantLog10(t, count(t, prepared, options), base.Log10Low+math.Log10(0.9*c.share), base.Log10High+math.Log10(1.1*c.share))
			samples := written(t, prepared, evenly.SampleOptions{Seed: 1, Count: 200})
			if audit, err := prepared.Audit(t.Context(), strings.NewReader(samples), evenly.AuditOptions{}); err != nil || audit.Biased || audit.Invalid > 0 {
				t.Errorf("the audit is %+v, with error %v", audit, err)
			}
		})
	}
}

func TestARuleWithOnlyHoldsMayBeWide(t *testing.T) {
	const width, modulus = 200, 7
	var p evenly.Problem
	vars, trues := bools(&p, width)
	// Whatever the others are, one in seven values of the last makes the sum a multiple.
	vars = append(vars, p.Int("last", 0, modulus-1))
	multiple := func(values []int) bool {
		sum := 0
		for i, value := range values {
			sum += (i + 1) * value
		}
		return sum%modulus == 0
	}
	p.Require(&evenly.Rule{Name: "checksum", Holds: multiple}, vars...)
	p.Clause(trues[:2]...)
	prepared := prepare(t, &p, evenly.Options{})
	want := math.Log10(0.75) + width*math.Log10(2)
	wantLog10(t, count(t, prepared, evenly.CountOptions{Delta: sure}), want, want)
	if guarantee, err := prepared.Guarantee(t.Context()); err != nil || guarantee.TotalVariation != 0 {
		t.Errorf("the guarantee is %+v, with error %v", guarantee, err)
	}
	for sample, err := range prepared.Samples(t.Context(), evenly.SampleOptions{Count: 100}) {
		if err != nil || !multiple(sample.Values()) {
			t.Fatalf("the sample is %v, with error %v", sample.Values(), err)
		}
	}
}

// Small parts are compiled together, unless one of them will not compile.
func TestAHardSmallPartDoesNotHoldUpTheOthers(t *testing.T) {
	const units, pairs = 36, 5
	p := balancedTrial(units, 3, 0.3).state()
	alone := count(t, prepare(t, p, evenly.Options{}), evenly.CountOptions{Epsilon: 0.1, Delta: sure})
	for range pairs {
		_, trues := bools(p, 3)
		p.Xor(trues...)
	}
	together := count(t, prepare(t, p, evenly.Options{}), evenly.CountOptions{Seed: 1, Epsilon: 0.1, Delta: sure})
	wantLog10(t, together, alone.Log10Low+pairs*math.Log10(4), alone.Log10High+pairs*math.Log10(4))
	if !slices.Equal(together.Engines, []evenly.Engine{evenly.Exact, evenly.Reject}) {
		t.Errorf("the engines are %v", together.Engines)
	}
}

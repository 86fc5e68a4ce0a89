package evenly_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/evenly/evenly"
)

// shuffled is a design whose solutions are some of the arrangements of its values, with a test that owes nothing to evenly.
type shuffled struct {
	values []int
	state  func() *evenly.Problem
	holds  func(x []int) bool
}

// balancedTrial has two equal arms, whose means of each covariate differ by at most that many standard deviations.
func balancedTrial(units, covariates int, deviations float64) shuffled {
	rng, z, least, most := rand.New(rand.NewPCG(1, 1)), make([][]int, covariates), make([]int, covariates), make([]int, covariates)
	for j := range z {
		mean, deviation, tenths := 30+40*rng.Float64(), 5+10*rng.Float64(), make([]float64, units)
		for i := range tenths {
			tenths[i] = math.Round(10 * (mean + deviation*rng.NormFloat64()))
			z[j] = append(z[j], int(tenths[i]))
		}
		half, slack := stat.Mean(tenths, nil)*float64(units)/2, deviations*stat.StdDev(tenths, nil)*float64(units)/4
		least[j], most[j] = int(math.Ceil(half-slack)), int(half+slack)
	}
	state := func() *evenly.Problem {
		p := new(evenly.Problem)
		_, treated := bools(p, units)
		p.Between(units/2, units/2, treated...)
		for j := range z {
			var terms []evenly.Term
			for i, lit := range treated {
				terms = append(terms, lit.Times(z[j][i]))
			}
			p.Linear(least[j], most[j], terms...)
		}
		return p
	}
	holds := func(x []int) bool {
		for j := range z {
			sum := 0
			for i, value := range z[j][:len(x)] {
				sum += value * x[i]
			}
			if sum < least[j] || sum > most[j] {
				return false
			}
		}
		return true
	}
	return shuffled{slices.Repeat([]int{0, 1}, units/2), state, holds}
}

// trialOrder has each condition as often, and none more than that many times in a row.
func trialOrder(trials, conditions, run int) shuffled {
	values := make([]int, trials)
	for i := range values {
		values[i] = i % conditions
	}
	state := func() *evenly.Problem {
		p, vars := new(evenly.Problem), make([]evenly.Var, trials)
		for i := range vars {
			vars[i] = p.Int("", 0, conditions-1)
		}
		for condition := range conditions {
			var uses []evenly.Lit
			for _, v := range vars {
				uses = append(uses, v.Is(condition))
			}
			p.Between(trials/conditions, trials/conditions, uses...)
		}
		for i := range trials - run {
			p.NotAllEqual(vars[i : i+run+1]...)
		}
		return p
	}
	holds := func(x []int) bool {
		for i, length := 1, 1; i < len(x); i++ {
			if length++; x[i] != x[i-1] {
				length = 1
			} else if length > run {
				return false
			}
		}
		return true
	}
	return shuffled{values, state, holds}
}

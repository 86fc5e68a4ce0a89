// Package tilt reweights variables so that sums which every solution must meet become typical.
//
// Each value's weight is multiplied by exp(Σ θ·score) over the sums. Among solutions that agree on the sums this changes
// no odds, and a trial is kept with probability exp(-Σ θ·(sum - anchor)), which makes up for the rest.
package tilt

import (
	"encoding/binary"
	"math"
	"math/big"
	"slices"

	"github.com/evenly/evenly/internal/bignum"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/meter"
)

// Model is some sums under the product measure, with the variables that are alike taken together.
type Model struct {
	problem *csp.Problem
	totals  []csp.Total
	classes []class
	// largest is each total's largest score.
	largest []float64
	meter   *meter.Meter
	size    int // the scores of all classes
}

// class is the variables that have one domain, and the same scores in the same totals.
type class struct {
	domain *csp.Domain
	vars   []int32
	uses   []use
	logs   []float64 // of the probabilities without a tilt
	prob   []float64 // under the latest tilt
}

type use struct {
	total  int
	scores []int64
	mean   float64 // under the latest tilt
}

// New indexes the totals. The meter is charged for all later work too.
func New(p *csp.Problem, totals []csp.Total, m *meter.Meter) *Model {
	model := &Model{problem: p, totals: totals, largest: slices.Repeat([]float64{1}, len(totals)), meter: m}
	usesOf := make([][]use, p.NumVars())
	for j, total := range totals {
		m.Spend(30 * len(total.Terms))
		for _, term := range total.Terms {
			usesOf[term.Var] = append(usesOf[term.Var], use{total: j, scores: term.Scores})
		}
	}
	type likeness struct {
		domain *csp.Domain
		scores string
	}
	classOf := map[likeness]int{}
	var key []byte
	for v, uses := range usesOf {
		if key = key[:0]; len(uses) == 0 {
			continue
		}
		for _, u := range uses {
			key = binary.AppendUvarint(key, uint64(u.total))
			for _, score := range u.scores {
				key = binary.AppendUvarint(key, uint64(score))
			}
		}
		m.Spend(len(key))
		d := p.Domain(int32(v))
		at, known := classOf[likeness{d, string(key)}]
		if !known {
			at, classOf[likeness{d, string(key)}] = len(model.classes), len(model.classes)
			model.classes, model.size = append(model.classes, class{domain: d, uses: uses, logs: logProbs(d), prob: make([]float64, d.Size())}), model.size+d.Size()*len(uses)
			for _, u := range uses {
				model.largest[u.total] = max(model.largest[u.total], float64(slices.Max(u.scores)))
			}
		}
		model.classes[at].vars = append(model.classes[at].vars, int32(v))
	}
	return model
}

// logProbs goes back to the weights where a probability has underflowed, since a tilt may make that value likely.
func logProbs(d *csp.Domain) []float64 {
	logs, logTotal := make([]float64, d.Size()), 0.0
	if slices.Contains(d.Prob, rules.Tiny) {
		logTotal = bignum.Log(d.Total())
	}
	for value, prob := range d.Prob {
		if logs[value] = math.Log(prob); prob == rules.Tiny {
			logs[value] = bignum.Log(d.Weight(int32(value))) - logTotal
		}
	}
	return logs
}

// Moments is the totals' means and variances under a tilt, and the logarithm of the mean of exp(Σ θ·sum) without it.
type Moments struct {
	Mean, Variance []float64
	LogScale       float64
}

// Moments also sets the classes' laws.
func (m *Model) Moments(theta []float64) Moments {
	moments := Moments{Mean: make([]float64, len(theta)), Variance: make([]float64, len(theta))}
	m.meter.Spend(4*m.size + 20*len(m.classes))
	for i := range m.classes {
		c := &m.classes[i]
		c.exponents(theta, c.prob)
		for value, log := range c.logs {
			c.prob[value] += log
		}
		highest, scale, times := slices.Max(c.prob), 0.0, float64(len(c.vars))
		for value, log := range c.prob {
			c.prob[value] = math.Exp(log - highest)
			scale += c.prob[value]
		}
		moments.LogScale += times * (highest + math.Log(scale))
		for value := range c.prob {
			c.prob[value] /= scale
		}
		for k := range c.uses {
			u, variance := &c.uses[k], 0.0
			u.mean = 0
			for value, prob := range c.prob {
				u.mean += prob * float64(u.scores[value])
			}
			for value, prob := range c.prob {
				variance += prob * (float64(u.scores[value]) - u.mean) * (float64(u.scores[value]) - u.mean)
			}
			moments.Mean[u.total] += times * u.mean
			moments.Variance[u.total] += times * variance
		}
	}
	return moments
}

// exponents sets each value's Σ θ·score, and returns the highest of a value that has weight.
func (c *class) exponents(theta, exponents []float64) (highest float64) {
	highest = math.Inf(-1)
	for value, prob := range c.domain.Prob {
		exponents[value] = 0
		for _, u := range c.uses {
			exponents[value] += theta[u.total] * float64(u.scores[value])
		}
		if prob > 0 {
			highest = max(highest, exponents[value])
		}
	}
	return highest
}

// Tilted is variables with new weights, and what it takes to make up for them.
type Tilted struct {
	// Problem has the variables and no constraints.
	Problem *csp.Problem
	// LogMass is ln M: a draw from the new product measure is solution x, and is kept, with probability P(x)/M.
	LogMass float64
	// Leans has the tilted sums that are not fixed.
	Leans []Lean
}

// Lean says to keep a solution with probability exp(-Theta·(sum - Anchor)), which is at most 1.
type Lean struct {
	Terms  []csp.Term
	Theta  float64
	Anchor int64
}

// Apply tilts by about theta. It rounds, so that weights stay short for an engine that computes with them in full.
func (m *Model) Apply(theta []float64) *Tilted {
	const shortScores, shortBits = 4, 12
	theta, ratios := slices.Clone(theta), make([]float64, len(theta))
	tilted := &Tilted{Problem: m.problem.Derive()}
	for j, total := range m.totals {
		if theta[j] = float64(float32(theta[j])); m.largest[j] <= shortScores {
			fraction, exponent := math.Frexp(math.Exp(theta[j]))
			ratios[j] = math.Ldexp(math.Round(fraction*(1<<shortBits)), exponent-shortBits)
			theta[j] = math.Log(ratios[j])
		}
		anchor := total.Least
		if theta[j] < 0 {
			anchor = total.Most
		}
		if tilted.LogMass -= theta[j] * float64(anchor); theta[j] != 0 && total.Least < total.Most {
			tilted.Leans = append(tilted.Leans, Lean{total.Terms, theta[j], anchor})
		}
	}
	tilted.LogMass += m.Moments(theta).LogScale
	for i := range m.classes {
		if c := &m.classes[i]; slices.ContainsFunc(c.uses, func(u use) bool { return theta[u.total] != 0 }) {
			m.meter.Spend(500 * c.domain.Size())
			d := c.reweighted(theta, ratios)
			for _, v := range c.vars {
				tilted.Problem.SetDomain(v, d)
			}
		}
	}
	return tilted
}

// reweighted multiplies by powers of the ratios where all are known and none can overflow, since those are exact and short.
func (c *class) reweighted(theta, ratios []float64) *csp.Domain {
	const modest = 100
	exponents, reach, short := make([]float64, c.domain.Size()), 0.0, true
	highest := c.exponents(theta, exponents)
	for _, u := range c.uses {
		reach, short = reach+math.Abs(theta[u.total]), short && (ratios[u.total] > 0 || theta[u.total] == 0)
	}
	weights := make([]*big.Rat, len(exponents))
	for value, exponent := range exponents {
		if short && reach < modest {
			factor := 1.0
			for _, u := range c.uses {
				if theta[u.total] != 0 {
					factor *= math.Pow(ratios[u.total], float64(u.scores[value]))
				}
			}
			weights[value] = new(big.Rat).SetFloat64(factor)
		} else {
			weights[value] = exp(min(exponent-highest, 0))
		}
		weights[value].Mul(weights[value], c.domain.Weight(int32(value)))
	}
	return csp.NewDomain(c.domain.Numbers, c.domain.Symbols, weights)
}

// exp does not underflow: constraints that the tilt knows nothing of may leave only values that it has made rare.
func exp(x float64) *big.Rat {
	const safe = -600
	if x > safe {
		return new(big.Rat).SetFloat64(math.Exp(x))
	}
	halvings := math.Floor(-x / math.Ln2)
	power, _ := new(big.Float).SetMantExp(big.NewFloat(math.Exp(x+float64(halvings*math.Ln2))), -int(halvings)).Rat(nil)
	return power
}

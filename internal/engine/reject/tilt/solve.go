package tilt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Target is where a total's mean should lie. Any tilt is exact: solving bears only on how many trials pass.
type Target struct{ Least, Most float64 }

// Targets is the totals' own bounds.
func (m *Model) Targets() []Target {
	targets := make([]Target, len(m.totals))
	for j, total := range m.totals {
		targets[j] = Target{float64(total.Least), float64(total.Most)}
	}
	return targets
}

// Miss is how far a mean is above its target, or below if negative. A tilted total's target is its nearer bound.
func (t Target) Miss(mean, theta float64) float64 {
	switch {
	case theta > 0 || theta == 0 && mean < t.Least:
		return mean - t.Least
	case theta < 0 || mean > t.Most:
		return mean - t.Most
	}
	return 0
}

// logMass is what Solve minimises. It is convex, with a corner wherever the θ of a range is 0.
func logMass(moments Moments, theta []float64, targets []Target) float64 {
	sum := moments.LogScale
	for j, target := range targets {
		sum -= max(theta[j], 0)*target.Least + min(theta[j], 0)*target.Most
	}
	return sum
}

// Solve finds the tilt of least mass by Newton's method, starting from theta, which may be nil.
func (m *Model) Solve(targets []Target, theta []float64) []float64 {
	const mostRounds, enough = 40, 1e-3
	theta = append(slices.Clone(theta), make([]float64, len(targets)-len(theta))...)
	slope := make([]float64, len(theta))
	for range mostRounds {
		moments, toGain := m.Moments(theta), 0.0
		scales := make([]float64, len(theta)) // the inverse variance, or 0 for a total that is left alone
		for j, target := range targets {
			if slope[j] = target.Miss(moments.Mean[j], theta[j]); slope[j] != 0 || theta[j] != 0 || target.Least == target.Most {
				scales[j] = 1 / (moments.Variance[j] + 1e-9*m.largest[j]*m.largest[j] + 1e-12)
			}
			toGain += slope[j] * slope[j] * scales[j]
		}
		if !(toGain > enough) {
			break
		}
		newton, steepest := m.newton(slope, scales), make([]float64, len(theta))
		floats.Scale(-1, floats.MulTo(steepest, slope, scales))
		now := logMass(moments, theta, targets)
		if !m.descend(theta, newton, slope, targets, now-enough/10) && !m.descend(theta, steepest, slope, targets, now-enough/10) {
			break
		}
	}
	return theta
}

// descend moves theta along a direction to where the logarithm of the mass is below a goal, if it finds such a place.
func (m *Model) descend(theta, direction, slope []float64, targets []Target, goal float64) bool {
	// Past these bounds on θ, and on its product with a score, rounding would show in the weights.
	const mostTheta, mostExponent = 30, 1 << 12
	const firstStep, halvings = 2, 12
	length := 1.0
	for j, step := range direction {
		length = min(length, (firstStep/m.largest[j]+math.Abs(theta[j]))/(math.Abs(step)+1e-300))
	}
	next := make([]float64, len(theta))
	for range halvings {
		for j, target := range targets {
			side := theta[j]
			if side == 0 {
				side = -slope[j]
			}
			bound := min(mostTheta, mostExponent/m.largest[j])
			if next[j] = min(max(theta[j]+length*direction[j], -bound), bound); target.Least < target.Most && next[j]*side <= 0 {
				next[j] = 0
			}
		}
		if logMass(m.Moments(next), next, targets) < goal {
			copy(theta, next)
			return true
		}
		length /= 2
	}
	return false
}

// newton solves covariance·step = -slope by conjugate gradients, which need no matrix and do not mind totals that imply others.
func (m *Model) newton(slope, scales []float64) (step []float64) {
	const mostRounds, ridge, enough = 30, 1e-5, 1e-6
	size := len(slope)
	step, residual, scaled, image := make([]float64, size), make([]float64, size), make([]float64, size), make([]float64, size)
	floats.ScaleTo(residual, -1, slope)
	direction := slices.Clone(floats.MulTo(scaled, residual, scales))
	left := dot(residual, scaled)
	for round, first := 0, left; round < mostRounds && left > enough*first; round++ {
		m.covary(image, direction)
		for j, scale := range scales {
			if scale > 0 {
				image[j] += ridge / scale * direction[j]
			}
		}
		length := left / dot(direction, image)
		if !(length > 0) || math.IsInf(length, 0) {
			break
		}
		for j := range step {
			step[j], residual[j] = step[j]+length*direction[j], residual[j]-length*image[j]
		}
		before := left
		left = dot(residual, floats.MulTo(scaled, residual, scales))
		for j := range direction {
			direction[j] = scaled[j] + left/before*direction[j]
		}
	}
	return step
}

// dot adds in order, where gonum's adds in an order that depends on the processor.
func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// covary multiplies a vector by the totals' covariance under the latest tilt.
func (m *Model) covary(image, vector []float64) {
	m.meter.Spend(2 * m.size)
	clear(image)
	for i := range m.classes {
		c := &m.classes[i]
		for value, prob := range c.prob {
			along := 0.0
			for _, u := range c.uses {
				along += vector[u.total] * (float64(u.scores[value]) - u.mean)
			}
			along *= prob * float64(len(c.vars))
			for _, u := range c.uses {
				image[u.total] += along * (float64(u.scores[value]) - u.mean)
			}
		}
	}
}

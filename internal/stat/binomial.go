package stat

import "math"

// Estimate is a number and an interval around it.
type Estimate struct{ Value, Low, High float64 }

// Plus adds another estimate. The sum's interval holds if both do.
func (e Estimate) Plus(other Estimate) Estimate {
	return Estimate{Value: e.Value + other.Value, Low: e.Low + other.Low, High: e.High + other.High}
}

// Reach is the distance from the value to the farther end of the interval.
func (e Estimate) Reach() float64 { return max(e.Value-e.Low, e.High-e.Value) }

// ClopperPearson estimates a coin's bias. Whatever the bias, each end of the interval
// is on the wrong side of it with probability at most delta/2, for delta in (0, 1).
func ClopperPearson(heads, trials int64, delta float64) Estimate {
	estimate := Estimate{Value: float64(heads) / float64(max(trials, 1)), High: 1}
	if heads > 0 {
		estimate.Low = logistic(lowestLogit(float64(heads), float64(trials), delta/2))
	}
	if heads < trials {
		estimate.High = logistic(-lowestLogit(float64(trials-heads), float64(trials), delta/2))
	}
	return estimate
}

func logistic(logit float64) float64 { return 1 / (1 + math.Exp(-logit)) }

// lowestLogit finds the bias at which k or more heads in n have the given probability.
// The tail's logarithm is concave in the logit, so Newton's method converges from any start.
func lowestLogit(k, n, tail float64) float64 {
	logTail := math.Log(max(tail, math.SmallestNonzeroFloat64))
	spread := math.Sqrt(1/k + 1/(n-k+1))
	logit := math.Log(k/(n-k+1)) - NormalQuantile(max(tail, 1e-300))*spread
	for range 100 {
		p, q := logistic(logit), logistic(-logit)
		at := logAtLeast(k, n, p, q)
		step := (logTail - at) / (k * q * math.Exp(logMass(k, n, p, q)-at))
		if logit = max(logit+step, -700); math.Abs(step) < 1e-6*spread {
			break
		}
	}
	return logit
}

// LogBinomialTails returns the logarithms of the probabilities of at most and of at least that many heads.
func LogBinomialTails(heads, trials int64, bias float64) (atMost, atLeast float64) {
	k, n := float64(heads), float64(trials)
	return logAtLeast(n-k, n, 1-bias, bias), logAtLeast(k, n, bias, 1-bias)
}

// logAtLeast sums the masses outward from k. The incomplete beta function of gonum would do,
// but its continued fraction is cut off long before it converges at billions of trials.
// Both p and q = 1-p are given so that either may be tiny.
func logAtLeast(k, n, p, q float64) float64 {
	switch {
	case k <= 0 || q <= 0:
		return 0
	case p <= 0:
		return math.Inf(-1)
	case k+1 < n*p:
		return math.Log1p(-math.Exp(logAtLeast(n-k+1, n, q, p)))
	}
	sum, odds := 1.0, p/q
	for j, term := k, 1.0; j < n && term > sum*1e-17; j++ {
		term *= (n - j) / (j + 1) * odds
		sum += term
	}
	return min(0, logMass(k, n, p, q)+math.Log(sum))
}

// logMass is the logarithm of the probability of k >= 1 heads, in a form in which nothing large cancels
// (Loader, "Fast and accurate computation of binomial probabilities").
func logMass(k, n, p, q float64) float64 {
	exponent := -deviance(k, n*p) - deviance(n-k, n*q)
	if k == n {
		return exponent
	}
	return exponent + stirlingError(n) - stirlingError(k) - stirlingError(n-k) + math.Log(n/(2*math.Pi*k*(n-k)))/2
}

// deviance is x ln(x/mean) + mean - x.
func deviance(x, mean float64) float64 {
	switch {
	case x == 0:
		return mean
	case x < mean/2 || x > 2*mean:
		return x*(math.Log(x)-math.Log(mean)) + mean - x
	}
	return x*math.Log1p((x-mean)/mean) - (x - mean)
}

// stirlingError is ln n! less Stirling's approximation of it.
func stirlingError(n float64) float64 {
	if n > 50 {
		return (1.0/12 - (1.0/360-1/(1260*n*n))/(n*n)) / n
	}
	logFactorial, _ := math.Lgamma(n + 1)
	return logFactorial - n*math.Log(n) + n - math.Log(2*math.Pi*n)/2
}

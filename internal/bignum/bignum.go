// Package bignum multiplies and prints numbers of hundreds of thousands of digits.
package bignum

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// Product is a product of powers that has not been multiplied out. The zero value is 1.
type Product struct{ factors []power }

type power struct {
	base     *big.Rat
	exponent int64
}

// Times multiplies by a positive power of a number that is not negative. It keeps the number.
func (p *Product) Times(base *big.Rat, exponent int64) {
	p.factors = append(p.factors, power{base, exponent})
}

// Log is the natural logarithm.
func (p *Product) Log() (log float64) {
	for _, factor := range p.factors {
		log += float64(float64(factor.exponent) * Log(factor.base)) // the conversion forbids a fused multiply-add
	}
	return log
}

// Log is the natural logarithm of a number of any size that is not negative.
func Log(x *big.Rat) float64 {
	if near, _ := x.Float64(); x.Sign() == 0 || near > 1e-300 && near < 1e300 {
		return math.Log(near)
	}
	mantissa := new(big.Float)
	exponent := new(big.Float).SetPrec(64).SetRat(x).MantExp(mantissa)
	near, _ := mantissa.Float64()
	return math.Log(near) + float64(float64(exponent)*math.Ln2)
}

// Digits is about the number of decimal digits in the numerator and the denominator together.
func (p *Product) Digits() (digits float64) {
	for _, factor := range p.factors {
		if factor.base.Sign() > 0 {
			both := new(big.Int).Mul(factor.base.Num(), factor.base.Denom())
			digits += float64(factor.exponent) * Log(new(big.Rat).SetInt(both)) / math.Ln10
		}
	}
	return digits
}

// Rat multiplies out.
func (p *Product) Rat(ctx context.Context) (*big.Rat, error) {
	numerator := multiply(ctx, p.factors, (*big.Rat).Num)
	denominator := multiply(ctx, p.factors, (*big.Rat).Denom)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if denominator.BitLen() == 1 {
		return new(big.Rat).SetInt(numerator), nil
	}
	return new(big.Rat).SetFrac(numerator, denominator), nil
}

// multiply halves the list, so that the large multiplications are few and balanced. It gives up once the context ends.
func multiply(ctx context.Context, factors []power, of func(*big.Rat) *big.Int) *big.Int {
	switch {
	case len(factors) == 0 || ctx.Err() != nil:
		return big.NewInt(1)
	case len(factors) > 1:
		left := multiply(ctx, factors[:len(factors)/2], of)
		return left.Mul(left, multiply(ctx, factors[len(factors)/2:], of))
	}
	base, exponent := of(factors[0].base), factors[0].exponent
	twos := base.TrailingZeroBits()
	odd := new(big.Int).Rsh(base, twos)
	return odd.Lsh(odd.Exp(odd, big.NewInt(exponent), nil), twos*uint(exponent))
}

const exactDigits = 17

// Exact prints every digit of an integer, and anything else to 17 significant digits.
func Exact(x *big.Rat) string {
	if x.IsInt() {
		return x.Num().String()
	}
	shift := exactDigits - 1 - int(math.Floor(Log(x)/math.Ln10))
	numerator, denominator := new(big.Int).Lsh(x.Num(), 1), new(big.Int).Set(x.Denom())
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(shift, -shift))), nil)
	if shift >= 0 {
		numerator.Mul(numerator, scale)
	} else {
		denominator.Mul(denominator, scale)
	}
	numerator.Add(numerator, denominator)
	text := numerator.Quo(numerator, denominator.Lsh(denominator, 1)).String()
	return place(text, len(text)-1-shift, exactDigits)
}

// Full prints every digit of a number, unless they never end. Where Exact rounds nothing, the two agree.
func Full(x *big.Rat) (text string, ends bool) {
	if x.IsInt() {
		return Exact(x), true
	}
	places, ends := x.FloatPrec()
	if !ends {
		return "", false
	}
	scaled := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(places)), nil)
	digits := scaled.Mul(scaled.Quo(scaled, x.Denom()), x.Num()).String()
	return place(digits, len(digits)-1-places, exactDigits), true
}

// FromLog10 prints the number with this logarithm to 5 significant digits.
func FromLog10(log float64) string { return fromLog10(log, math.Round) }

// Bracket prints the numbers with these logarithms as FromLog10 does, but rounded outward.
func Bracket(low, high float64) (least, most string) {
	return fromLog10(low, math.Floor), fromLog10(high, math.Ceil)
}

// Log10Bracket is words for two logarithms, rounded outward.
func Log10Bracket(low, high float64) string {
	const grain = 1e7
	return fmt.Sprintf("log10 from %.7f to %.7f", math.Floor(low*grain)/grain, math.Ceil(high*grain)/grain)
}

func fromLog10(log float64, round func(float64) float64) string {
	if math.IsInf(log, 0) || math.IsNaN(log) {
		return strconv.FormatFloat(math.Pow(10, log), 'g', -1, 64)
	}
	const digits = 5
	exponent := math.Floor(log)
	text := strconv.Itoa(int(round(math.Pow(10, log-exponent+digits-1))))
	return place(text, int(exponent)+len(text)-digits, digits)
}

// place prints digits whose first stands for 10^exponent: plainly from 0.0001 to below 10^plain, else in scientific notation.
func place(digits string, exponent, plain int) string {
	point, suffix := exponent+1, ""
	if exponent < -4 || exponent >= plain {
		if point, suffix = 1, "e+"+strconv.Itoa(exponent); exponent < 0 {
			suffix = "e" + strconv.Itoa(exponent)
		}
	}
	digits = strings.Repeat("0", max(1-point, 0)) + digits + strings.Repeat("0", max(point-len(digits), 0))
	point = max(point, 1)
	return strings.TrimSuffix(digits[:point]+"."+strings.TrimRight(digits[point:], "0"), ".") + suffix
}

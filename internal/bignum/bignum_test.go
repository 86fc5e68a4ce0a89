package bignum

import (
	"math"
	"math/big"
	"testing"
)

func TestProductAgreesWithPlainMultiplication(t *testing.T) {
	var product Product
	want := big.NewRat(1, 1)
	for i := int64(1); i <= 200; i++ {
		base := big.NewRat(12*i, i%7+1)
		product.Times(base, i%5+1)
		for range i%5 + 1 {
			want.Mul(want, base)
		}
	}
	if got, err := product.Rat(t.Context()); err != nil || got.Cmp(want) != 0 {
		t.Errorf("the product is %v, %v; want %v", got, err, want)
	}
	if got := product.Log(); math.Abs(got-Log(want)) > 1e-9 || got < 1000 {
		t.Errorf("the logarithm is %v, want %v", got, Log(want))
	}
}

func TestPrinting(t *testing.T) {
	for number, want := range map[string]string{
		"0": "0", "123456789012345678901234567890": "123456789012345678901234567890", "2/5": "0.4", "1/3": "0.33333333333333333",
		"2/3": "0.66666666666666667", "1/1000": "0.001", "1e-5": "1e-5", "1205/10": "120.5", "25e-4001": "2.5e-4000",
		"0.99999999999999999999": "1", "100000000000000000000.5": "1e+20",
	} {
		if x, _ := new(big.Rat).SetString(number); Exact(x) != want {
			t.Errorf("Exact(%s) = %s, want %s", number, Exact(x), want)
		}
	}
	for log, want := range map[float64]string{
		math.Inf(-1): "0", 0: "1", math.Log10(1234.56): "1234.6", math.Log10(0.025): "0.025", 2.9999999: "1000",
		300000.5: "3.1623e+300000", -7: "1e-7", math.Log10(654321): "6.5432e+5",
	} {
		if got := FromLog10(log); got != want {
			t.Errorf("FromLog10(%v) = %s, want %s", log, got, want)
		}
	}
}

func TestFull(t *testing.T) {
	for number, want := range map[string]string{
		"0": "0", "3/4": "0.75", "1/3": "", "7/30": "", "1e-30": "1e-30", "1/1099511627776": "9.094947017729282379150390625e-13",
		"12345678901234567.5": "12345678901234567.5", "100000000000000000000.5": "1.000000000000000000005e+20",
	} {
		x, _ := new(big.Rat).SetString(number)
		if got, ends := Full(x); got != want || ends != (want != "") {
			t.Errorf("%s: got %q and %t, want %q", number, got, ends, want)
		}
	}
}

package readback

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
)

// putWide is putText for a wide variable, whose digits it gives.
func (s *sample) putWide(v int32, w *csp.Wide, text string) error {
	text = strings.TrimSpace(text)
	number, ok := csp.ParseInterval(plainDigits(text))
	if !ok || number.Low.Cmp(number.High) != 0 || !w.Meets(number) {
		return s.errorf("variable %s is %s, expected one of its values in %v, with all its digits: %s", s.name(v), input.Quote(text), w.Hull(), otherProblem)
	}
	if err := s.put(v, int32(new(big.Int).Rsh(number.Low, uint(w.Bits)).Int64()-int64(s.problem.Domain(v).Numbers[0]))); err != nil {
		return err
	}
	for bit := range w.Bits {
		if err := s.put(w.FirstBit+bit, int32(number.Low.Bit(int(bit)))); err != nil {
			return err
		}
	}
	return nil
}

// plainDigits rewrites 12.0 and 1.2E+01. It leaves 4.29E+09, which has lost digits.
func plainDigits(text string) string {
	mantissa, exponent, scientific := strings.Cut(strings.ToUpper(text), "E")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	if places, err := strconv.Atoi(exponent); scientific && err == nil && places == len(fraction) && !strings.Contains(text, "x") {
		return whole + fraction
	}
	return strings.TrimSuffix(text, ".0")
}

// ownVariables counts those that are neither helpers nor bits.
func (s *sample) ownVariables() (count int) {
	for v := range int32(s.problem.NumVars()) {
		if s.problem.Role(v) != csp.Helper && !s.problem.IsBit(v) {
			count++
		}
	}
	return count
}

package readback

import (
	"math/big"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
)

// putWide is putText for a wide variable, whose digits it gives.
func (s *sample) putWide(v int32, w *csp.Wide, text string) error {
	text = strings.TrimSpace(text)
	// A data frame may write 12.0, but a spreadsheet's 4.29E+09 has lost digits.
	number, ok := csp.ParseInterval(strings.TrimSuffix(text, ".0"))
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

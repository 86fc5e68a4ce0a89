package circuit

import (
	"math/big"
	"testing"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// script gives every lane the same random bits: first ties of them that agree with a share's digits, and then ones that differ.
type script struct{ ties int }

func (s *script) Uint64() uint64 {
	if s.ties--; s.ties >= 0 {
		return 0
	}
	return ^uint64(0)
}

// A draw that first differs from the share at some digit is below it just if that digit is 1, however late it comes.
func TestChoiceUsesEveryDigit(t *testing.T) {
	part := new(big.Int).Exp(big.NewInt(3), big.NewInt(70), nil)
	rest := new(big.Int).Exp(big.NewInt(7), big.NewInt(40), nil)
	var weights cnf.Weights
	weights.Scale(csp.Pos(1), part)
	weights.Scale(csp.Neg(1), rest)
	m := meter.New(t.Context(), 0, 0)
	c := New(weights, false, m)
	c.Add([]Item{Literal(csp.Pos(1)), Or, Literal(csp.Neg(1))})
	words := make([]uint64, 2)
	for place := range 200 {
		digits := new(big.Int).Lsh(part, uint(place+1))
		want := -uint64(digits.Quo(digits, c.Count()).Bit(0))
		if c.NewWalker().Walk(words, &script{place}, m); words[1] != want {
			t.Errorf("a draw that differs at digit %d gives the lanes %x, want %x", place, words[1], want)
		}
	}
}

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

func (s *script) Fill(words []uint64) {
	for i := range words {
		if words[i], s.ties = 0, s.ties-1; s.ties < 0 {
			words[i] = ^uint64(0)
		}
	}
}

func randomOf(source Source) *Random {
	r := new(Random)
	r.Start(source)
	return r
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
		if c.NewWalker().Walk(words, randomOf(&script{place}), m); words[1] != want {
			t.Errorf("a draw that differs at digit %d gives the lanes %x, want %x", place, words[1], want)
		}
	}
}

// listed gives some words, and then ones that differ from every digit.
type listed []uint64

func (l *listed) Fill(words []uint64) {
	for i := range words {
		if words[i] = ^uint64(0); len(*l) > 0 {
			words[i], *l = (*l)[0], (*l)[1:]
		}
	}
}

// Lane 0 differs at the first digit, so lane 1 takes all its others from one word, and after a tie 64 more.
func TestALoneLaneUsesEveryDigit(t *testing.T) {
	const third, rest = 0x5555555555555555, 0xaaaaaaaaaaaaaaaa
	for _, c := range []struct {
		heads, total int64
		words        listed
		want         uint64
	}{
		{1, 3, listed{1, rest - 2}, 2}, {1, 3, listed{1, rest + 2}, 0},
		{1, 3, listed{1, rest + 1, third - 1}, 2}, {1, 3, listed{1, rest, third + 1}, 0}, {1, 3, listed{1, rest, third, third - 1}, 2},
		{5, 8, listed{1, 1<<62 - 1}, 3}, {5, 8, listed{1, 1 << 62}, 1}, {5, 8, listed{0, 0, 2}, 2}, {5, 8, listed{0, 0, 0}, 0},
	} {
		words := c.words
		if got := NewCoin(big.NewInt(c.heads), big.NewInt(c.total)).Flip(3, randomOf(&words)); got != c.want {
			t.Errorf("%d/%d with the words %x gives the lanes %b, want %b", c.heads, c.total, c.words, got, c.want)
		}
	}
}

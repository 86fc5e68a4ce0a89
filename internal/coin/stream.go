// Package coin provides random streams, and Bernoulli factories that make new coins from old ones.
package coin

import (
	"math/bits"
	"math/rand/v2"
)

// Seed names a random stream. Seeds form a tree, so each sample can own a stream
// without anyone having to draw the ones before it.
type Seed struct{ high, low uint64 }

// NewSeed returns the root of the tree for a user's seed.
func NewSeed(seed uint64) Seed { return Seed{}.Child(seed) }

// Child returns the seed below s with the given key. Distinct keys give distinct children.
func (s Seed) Child(key uint64) Seed {
	// Feistel rounds permute the 128 bits, so siblings cannot collide.
	s.low ^= key
	s.high ^= Scramble(s.low + 0x9e3779b97f4a7c15)
	s.low ^= Scramble(s.high + 0x3c6ef372fe94f82a)
	s.high ^= Scramble(s.low + 0xdaa66d2c7ddf743f)
	return s
}

// Scramble is the finaliser of SplitMix64.
func Scramble(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Stream returns the stream that s names, at its start.
func (s Seed) Stream() (stream Stream) {
	stream.PCG.Seed(s.high, s.low)
	return stream
}

// Stream is a source of random numbers, and a rand.Source. It is a plain value, so it needs no allocation.
type Stream struct{ rand.PCG }

// NewStream returns the stream of the root seed.
func NewStream(seed uint64) *Stream {
	stream := NewSeed(seed).Stream()
	return &stream
}

// Fork returns a stream that is independent of the rest of this one.
func (s *Stream) Fork() Stream { return Seed{s.Uint64(), s.Uint64()}.Child(0).Stream() }

// Fill makes every word uniform. Many come from Blackman and Vigna's xoshiro256++, started from the stream:
// it needs no multiplication, and its state stays in registers.
func (s *Stream) Fill(words []uint64) {
	const worthStarting = 16
	if len(words) < worthStarting {
		for i := range words {
			words[i] = s.Uint64()
		}
		return
	}
	xoshiro(words, s.Uint64(), s.Uint64(), s.Uint64(), s.Uint64())
}

func xoshiro(words []uint64, a, b, c, d uint64) {
	for i := range words {
		words[i] = bits.RotateLeft64(a+d, 23) + a
		c, d = c^a, d^b
		a, b, c, d = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
	}
}

// Float64 is uniform on [0, 1).
func (s *Stream) Float64() float64 { return float64(s.Uint64()>>11) * 0x1p-53 }

// Flip is heads with probability p.
func (s *Stream) Flip(p float64) bool { return s.Float64() < p }

// IntN is exactly uniform on 0..n-1, for n > 0.
func (s *Stream) IntN(n int) int {
	bound := uint64(n)
	for {
		high, low := bits.Mul64(s.Uint64(), bound)
		if low >= bound || low >= -bound%bound {
			return int(high)
		}
	}
}

// Choose draws an index in proportion to its mass. Some mass must be positive; an index of mass 0 is never drawn.
func (s *Stream) Choose(masses []float64) int {
	total := 0.0
	for _, mass := range masses {
		total += mass
	}
	u, chosen := s.Float64()*total, 0
	for i, mass := range masses {
		if mass > 0 {
			chosen = i
			if u -= mass; u < 0 {
				break
			}
		}
	}
	return chosen
}

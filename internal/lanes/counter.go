package lanes

import (
	"math/bits"

	"github.com/evenly/evenly/internal/csp/kinds"
)

// SomeTrue gives the lanes with at least one true literal, and those with at least two.
func SomeTrue(truths []uint64) (some, several uint64) {
	if len(truths)&1 == 1 {
		some = truths[0]
	}
	for i := len(truths) - 1; i > 0; i -= 2 {
		a, b := truths[i], truths[i-1]
		several |= some&(a|b) | a&b
		some |= a | b
	}
	return some, several
}

func fullAdder(a, b, c uint64) (sum, carry uint64) { return a ^ b ^ c, a&b | (a^b)&c }

// FewTrue is CountWithin for a lower bound under 8, which lets the counter stop there and stay in registers.
func FewTrue(truths []uint64, least int32) (enough, more uint64) {
	var ones, twos, fours, many, twosA, twosB, carry uint64
	for ; len(truths) >= 4; truths = truths[4:] {
		ones, twosA = fullAdder(ones, truths[0], truths[1])
		ones, twosB = fullAdder(ones, truths[2], truths[3])
		twos, carry = fullAdder(twos, twosA, twosB)
		fours, many = fours^carry, many|fours&carry
	}
	for _, lanes := range truths {
		many |= fours & twos & ones & lanes
		ones, twos, fours = ones^lanes, twos^ones&lanes, fours^twos&ones&lanes
	}
	enough, more = compare([]uint64{ones, twos, fours}, max(least, 0))
	return enough | many, more | many
}

// CountWithin gives the lanes in which the number of true literals is within both bounds, and those in which it is at neither.
func CountWithin(truths []uint64, rule kinds.Count) (within, roomy uint64) {
	var counter [32]uint64
	width := int32(len(truths))
	digits := counter[:Digits(len(truths))]
	if rule.Min > width || rule.Max < 0 {
		return 0, 0
	}
	Count(digits, truths)
	if within, roomy = compare(digits, max(rule.Min, 0)); rule.Max < width {
		full, over := compare(digits, rule.Max)
		return within &^ over, roomy &^ full
	}
	return within, roomy
}

// Digits is the length of a counter of that many literals.
func Digits(literals int) int { return max(2, bits.Len(uint(literals))) }

// Count adds up the literals in a binary counter for each lane. The digits, lowest first, must be clear.
func Count(digits, truths []uint64) {
	carryInto := func(digits []uint64, carry uint64) {
		for i, digit := range digits {
			digits[i], carry = digit^carry, digit&carry
		}
	}
	var ones, twos, twosA, twosB, fours uint64
	if len(truths) >= 16 { // Harley and Seal's adder: only one word in 16 goes through the digits in memory
		var foursA, foursB, eights, eightsA, eightsB, sixteens uint64
		for ; len(truths) >= 16; truths = truths[16:] {
			t := (*[16]uint64)(truths)
			ones, twosA = fullAdder(ones, t[0], t[1])
			ones, twosB = fullAdder(ones, t[2], t[3])
			twos, foursA = fullAdder(twos, twosA, twosB)
			ones, twosA = fullAdder(ones, t[4], t[5])
			ones, twosB = fullAdder(ones, t[6], t[7])
			twos, foursB = fullAdder(twos, twosA, twosB)
			fours, eightsA = fullAdder(fours, foursA, foursB)
			ones, twosA = fullAdder(ones, t[8], t[9])
			ones, twosB = fullAdder(ones, t[10], t[11])
			twos, foursA = fullAdder(twos, twosA, twosB)
			ones, twosA = fullAdder(ones, t[12], t[13])
			ones, twosB = fullAdder(ones, t[14], t[15])
			twos, foursB = fullAdder(twos, twosA, twosB)
			fours, eightsB = fullAdder(fours, foursA, foursB)
			eights, sixteens = fullAdder(eights, eightsA, eightsB)
			carryInto(digits[4:], sixteens)
		}
		digits[2], digits[3] = fours, eights
	}
	for ; len(truths) >= 4; truths = truths[4:] {
		ones, twosA = fullAdder(ones, truths[0], truths[1])
		ones, twosB = fullAdder(ones, truths[2], truths[3])
		twos, fours = fullAdder(twos, twosA, twosB)
		carryInto(digits[2:], fours)
	}
	digits[0], digits[1] = ones, twos
	for _, lanes := range truths {
		carryInto(digits, lanes)
	}
}

// compare gives the lanes whose counter has reached a bound that its digits can hold, and those that have passed it.
func compare(digits []uint64, bound int32) (reached, passed uint64) {
	reached = ^uint64(0)
	for _, digit := range digits {
		if bound&1 == 1 {
			reached, passed = reached&digit, passed&digit
		} else {
			reached, passed = reached|digit, passed|digit
		}
		bound >>= 1
	}
	return reached, passed
}

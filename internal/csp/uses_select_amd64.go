//go:build !purego

package csp

import (
	"math/bits"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// packings has, for each mask of eight bits, the places of those that are set, a byte each.
var packings = func() (table [256]uint64) {
	for mask := 1; mask < len(table); mask++ {
		table[mask] = table[mask&(mask-1)]<<8 | uint64(bits.TrailingZeros(uint(mask)))
	}
	return table
}()

// AppendBefore is appendBeforePortable, eight uses at a time where the processor can.
func (u *Uses) AppendBefore(list []Use, held []Lit, end int32, skip Use) []Use {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasBMI2 || !cpu.X86.HasPOPCNT {
		return u.appendBeforePortable(list, held, end, skip)
	}
	for len(held) > 0 {
		length, done := selectUses(list, unsafe.SliceData(u.uses), u.ends, held, end<<1, skip, &packings)
		if list, held = list[:length], held[done:]; len(held) > 0 {
			list = slices.Grow(list, len(u.UsesOf(held[0].Var()))+vectorUses)
		}
	}
	return list
}

// selectUses stops before a variable that is unknown, or whose uses and a vector more might not fit in the list.
// It reads up to a vector past the last use.
//
//go:noescape
func selectUses(list []Use, uses *Use, ends []int32, held []Lit, limit int32, skip Use, packings *[256]uint64) (length, done int)

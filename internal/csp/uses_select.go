package csp

import (
	"slices"

	"github.com/evenly/evenly/internal/prefetch"
)

// vectorUses is how many uses are read, and written, at once.
const vectorUses = 8

// appendBeforePortable appends the uses of some variables in the constraints before end. Each variable comes as a Lit
// with the lowest bit of its value for a sign, and so each use leaves with that of its literal's value.
// With skip 1 the uses whose sign is then 1 are left out; with 0, none are.
func (u *Uses) appendBeforePortable(list []Use, held []Lit, end int32, skip Use) []Use {
	for _, lit := range held {
		uses := u.UsesOf(lit.Var())
		count := len(list)
		list = slices.Grow(list, len(uses))[:count+len(uses)]
		for _, use := range uses {
			use ^= Use(lit & 1)
			list[count] = use
			count += int(uint32(use-Use(end<<1)) >> 31 &^ uint32(use&skip)) // what is kept is random, so nothing branches on it
		}
		list = list[:count]
	}
	return list
}

// PrefetchPlaces starts to fetch where the uses of these literals' variables are.
func (u *Uses) PrefetchPlaces(lits []Lit) { prefetch.Each(u.ends, lits) }

// PrefetchUses starts to fetch the uses themselves, and waits for their places.
func (u *Uses) PrefetchUses(lits []Lit) { prefetch.Spans(u.uses, u.ends, lits) }

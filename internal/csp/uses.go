package csp

import (
	"math/bits"

	"github.com/evenly/evenly/internal/hugepage"
)

// Use is a variable's occurrence in a constraint.
type Use int32

// Constraint is the constraint that the variable occurs in.
func (u Use) Constraint() int32 { return int32(u >> 1) }

// Sign is the sign of the variable's literal there.
func (u Use) Sign() int32 { return int32(u & 1) }

// Uses lists the constraints on each variable.
type Uses struct {
	uses []Use
	ends []int32
}

// NewUses indexes p. Putting each use straight in its place would miss the cache every time,
// so the uses are first dealt into buckets of consecutive variables, and each bucket is then sorted on its own.
func NewUses(p *Problem) Uses {
	const bucketBits = 6
	u := Uses{uses: hugepage.Make[Use](len(p.lits), len(p.lits)+vectorUses), ends: hugepage.Zeros[int32](p.NumVars() + 1)}
	shift := min(max(bits.Len(uint(p.NumVars()))-bucketBits, 12), 16)
	offsets, bucketEnds := u.deal(p, shift)
	var dealt []Use
	var start int32
	for bucket, end := range bucketEnds {
		dealt = append(dealt[:0], u.uses[start:end]...)
		u.place(dealt, offsets[start:end], u.ends[bucket<<shift+1:min((bucket+1)<<shift+1, len(u.ends))], start)
		start = end
	}
	return u
}

// deal fills the buckets, and gives each use's variable as an offset in its bucket.
func (u *Uses) deal(p *Problem, shift int) (offsets []uint16, bucketEnds []int32) {
	next, uses := make([]int32, p.NumVars()>>shift+1), u.uses
	for _, lit := range p.lits {
		next[lit.Var()>>(shift&31)]++
	}
	countsToStarts(next, 0)
	offsets = hugepage.Zeros[uint16](len(uses))
	for c := range int32(p.NumConstraints()) {
		for _, lit := range p.Scope(c) {
			at := &next[lit.Var()>>(shift&31)]
			uses[*at], offsets[*at] = Use(c<<1|lit.Sign()), uint16(lit.Var()&(1<<(shift&31)-1))
			*at++
		}
	}
	return offsets, next
}

// place sorts a bucket by variable, and leaves in ends where each variable's uses end.
func (u *Uses) place(dealt []Use, offsets []uint16, ends []int32, start int32) {
	for _, offset := range offsets {
		ends[offset]++
	}
	countsToStarts(ends, start)
	for i, offset := range offsets {
		u.uses[ends[offset]] = dealt[i]
		ends[offset]++
	}
}

func countsToStarts(counts []int32, start int32) {
	for i, count := range counts {
		counts[i], start = start, start+count
	}
}

// UsesOf is v's occurrences, in ascending order of constraint. The caller must not change them.
func (u *Uses) UsesOf(v int32) []Use { return u.uses[u.ends[v]:u.ends[v+1]] }

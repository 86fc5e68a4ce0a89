package csp

import (
	"math/bits"

	"github.com/evenly/evenly/internal/hugepage"
	"github.com/evenly/evenly/internal/parallel"
	"github.com/evenly/evenly/internal/prefetch"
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

// NewUses indexes p.
func NewUses(p *Problem) Uses { return newUses(p, 1) }

// dealer makes Uses. Putting each use straight in its place would miss the cache every time, so the uses are first dealt
// into buckets of consecutive variables, and each bucket is then sorted on its own.
// Constraints are dealt a slab at a time, so that a use and its variable's place in the bucket fit in one word.
type dealer struct {
	Uses
	problem *Problem
	shift   uint // a variable's bits that are its place
	buckets int
	// next has, for each slab, where its next use in each bucket goes.
	next [][]int32
}

const slabBits = 15

func newUses(p *Problem, threads int) Uses {
	const bucketBits, leastToShare = 8, 1 << 17
	d := dealer{problem: p, shift: uint(min(max(bits.Len(uint(p.NumVars()))-bucketBits, 12), 31-slabBits))}
	d.uses, d.ends = hugepage.Make[Use](len(p.lits), len(p.lits)+vectorUses), hugepage.Zeros[int32](p.NumVars()+1)
	d.buckets, d.next = p.NumVars()>>d.shift+1, make([][]int32, (p.NumConstraints()+1<<slabBits-1)>>slabBits)
	if len(p.lits) == 0 {
		return d.Uses
	} else if len(p.lits) < leastToShare {
		threads = 1
	}
	parallel.For(threads, len(d.next), func() func(int) { return d.count })
	start := int32(0)
	for bucket := range d.buckets {
		for _, next := range d.next {
			next[bucket], start = start, start+next[bucket]
		}
	}
	parallel.For(threads, len(d.next), func() func(int) { return d.deal })
	parallel.For(threads, d.buckets, func() func(int) {
		var dealt []Use
		return func(bucket int) { dealt = d.place(bucket, dealt) }
	})
	return d.Uses
}

// scopeEnds divides the literals of a slab's constraints.
func (d *dealer) scopeEnds(slab int) []int32 {
	return d.problem.ends[slab<<slabBits : min((slab+1)<<slabBits+1, len(d.problem.ends))]
}

func (d *dealer) count(slab int) {
	ends, counts, shift := d.scopeEnds(slab), make([]int32, d.buckets), (d.shift+1)&31
	for _, lit := range d.problem.lits[ends[0]:ends[len(ends)-1]] {
		counts[uint32(lit)>>shift]++
	}
	d.next[slab] = counts
}

// deal writes a use as its constraint's place in the slab above the low bits of its literal.
func (d *dealer) deal(slab int) {
	// The processor cannot foresee so many streams of writes, so each is fetched a cache line ahead.
	const fetchEvery, lineUses, fewBuckets = 1 << 11, 16, 16
	ends, next := d.scopeEnds(slab), d.next[slab]
	var ahead []int32
	fetched := ends[0]
	for c := 0; c+1 < len(ends); c++ {
		if ends[c] >= fetched && d.buckets > fewBuckets {
			fetched, ahead = ends[c]+fetchEvery, ahead[:0]
			for _, at := range next {
				ahead = append(ahead, min(at+lineUses, int32(len(d.uses)-1))<<1)
			}
			prefetch.Each(d.uses, ahead)
		}
		dealScope(d.uses, next, d.problem.lits[ends[c]:ends[c+1]], uint32(c), d.shift+1)
	}
}

//go:noinline
func dealScope(uses []Use, next []int32, scope []Lit, c uint32, shift uint) {
	shift &= 31
	for _, lit := range scope {
		bucket := uint32(lit) >> shift
		at := next[bucket]
		uses[at], next[bucket] = Use(uint32(lit)+(c-bucket)<<shift), at+1
	}
}

// place sorts a bucket by variable, and leaves in ends where each variable's uses end. It returns its scratch.
func (d *dealer) place(bucket int, dealt []Use) []Use {
	last, start := d.next[len(d.next)-1], int32(0)
	if bucket > 0 {
		start = last[bucket-1]
	}
	dealt = append(dealt[:0], d.uses[start:last[bucket]]...)
	ends, mask := d.ends[bucket<<d.shift+1:min((bucket+1)<<d.shift+1, len(d.ends))], uint32(1)<<d.shift-1
	for _, use := range dealt {
		ends[uint32(use)>>1&mask]++
	}
	countsToStarts(ends, start)
	from := start
	for slab, next := range d.next {
		placeSlab(d.uses, ends, dealt[from-start:next[bucket]-start], uint32(slab)<<slabBits, d.shift)
		from = next[bucket]
	}
	return dealt
}

//go:noinline
func placeSlab(uses []Use, ends []int32, dealt []Use, first uint32, shift uint) {
	shift &= 31
	mask := uint32(1)<<shift - 1
	for _, use := range dealt {
		half := uint32(use) >> 1
		at := ends[half&mask]
		uses[at], ends[half&mask] = Use((first+half>>shift)<<1)|use&1, at+1
	}
}

func countsToStarts(counts []int32, start int32) {
	for i, count := range counts {
		counts[i], start = start, start+count
	}
}

// UsesOf is v's occurrences, in ascending order of constraint. The caller must not change them.
func (u *Uses) UsesOf(v int32) []Use { return u.uses[u.ends[v]:u.ends[v+1]] }

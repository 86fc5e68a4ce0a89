package simplify

import (
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/csp"
)

// Part is the size of a set of variables that constraints connect.
type Part struct {
	Vars, Constraints, Literals int32
	// Hidden is how many of its variables are hidden.
	Hidden int32
}

// Loose is the part of a variable that is in no constraint, because it is fixed or free.
const Loose int32 = -1

// PartOf is the index of v's part, or Loose.
func (r *Result) PartOf(v int32) int32 {
	if int(v) < len(r.partOf) {
		return r.partOf[v] - 1
	}
	return Loose
}

// forest is union-find. An entry is the variable's parent plus 1, or 0 if it has not been seen.
// A parent is never above its child, so a root is the least variable of its set.
type forest []int32

func (f forest) root(v int32) int32 {
	if f[v] == 0 {
		f[v] = v + 1
	}
	for f[v] != v+1 {
		f[v] = f[f[v]-1]
		v = f[v] - 1
	}
	return v
}

// join merges v's set with a root's, and returns the new root.
func (f forest) join(root, v int32) int32 {
	other := f.root(v)
	f[max(root, other)] = min(root, other) + 1
	return min(root, other)
}

func (r *Result) split(sets forest, clock *clock) {
	p := r.Problem
	for v, parent := range sets {
		if parent == 0 {
			continue
		}
		if clock.tick(1); int(parent) == v+1 {
			r.Parts = append(r.Parts, Part{})
			sets[v] = int32(len(r.Parts))
		} else {
			sets[v] = sets[parent-1]
		}
		part := &r.Parts[sets[v]-1]
		if part.Vars++; p.Role(int32(v)) == csp.Hidden {
			part.Hidden++
		}
	}
	r.partOf = sets
	if len(r.Parts) == 1 {
		r.Parts[0].Constraints, r.Parts[0].Literals = int32(p.NumConstraints()), int32(p.NumLiterals())
		return
	}
	for c := range int32(p.NumConstraints()) {
		clock.tick(1)
		part := &r.Parts[r.partOfConstraint(c)]
		part.Constraints++
		part.Literals += int32(len(p.Scope(c)))
	}
}

func (r *Result) partOfConstraint(c int32) int32 { return r.PartOf(r.Problem.Scope(c)[0].Var()) }

// connect joins the variables of each scope. None may be empty.
func connect(p *csp.Problem, clock *clock) forest {
	lits, _ := p.Flat()
	if len(lits) == 0 {
		return nil
	}
	vars := p.NumVars()
	if vars > len(lits) { // a header may declare any number
		vars = int(slices.Max(lits).Var()) + 1
	}
	// A large problem is mostly one part. Growing that first, at a bit a variable, stays in the cache, as sets does not.
	reached, full := make(varSet, vars/64+1), 0
	reached.add(p.Scope(0))
	var apart []int32
	for c := int32(0); int(c) < p.NumConstraints() && full < vars; c++ {
		if !reached.absorb(p.Scope(c)) {
			apart = append(apart, c)
		}
		if c%256 == 0 {
			clock.tick(256)
			full = reached.firstMissing(full)
		}
	}
	if full == vars {
		apart = nil
	}
	apart = slices.DeleteFunc(apart, func(c int32) bool { return reached.absorb(p.Scope(c)) })
	last := reached.last()
	for _, c := range apart {
		last = max(last, slices.Max(p.Scope(c)).Var())
	}
	sets := make(forest, last+1)
	least := None
	for i, word := range reached {
		for ; word != 0; word &= word - 1 {
			v := int32(i<<6 + bits.TrailingZeros64(word))
			if least == None {
				least = v
			}
			sets[v] = least + 1
		}
	}
	for _, c := range apart {
		scope := p.Scope(c)
		clock.tick(len(scope))
		root := sets.root(scope[0].Var())
		for _, lit := range scope[1:] {
			root = sets.join(root, lit.Var())
		}
	}
	return sets
}

// varSet has a bit for each variable.
type varSet []uint64

func (s varSet) add(scope []csp.Lit) {
	for _, lit := range scope {
		s[lit>>7] |= 1 << (lit >> 1 & 63)
	}
}

// absorb adds a scope if it meets the set, and says whether it does.
func (s varSet) absorb(scope []csp.Lit) bool {
	var all, some uint64 = 1, 0
	for _, lit := range scope {
		word := s[lit>>7] >> (lit >> 1 & 63)
		all, some = all&word, some|word
	}
	if some&^all&1 == 1 {
		s.add(scope)
	}
	return some&1 == 1
}

// firstMissing is the least variable that is not in the set, given that all before from are.
func (s varSet) firstMissing(from int) int {
	word := from >> 6
	for s[word] == ^uint64(0) {
		word++
	}
	return word<<6 + bits.TrailingZeros64(^s[word])
}

// last is the greatest variable of a set that has some.
func (s varSet) last() int32 {
	word := len(s) - 1
	for s[word] == 0 {
		word--
	}
	return int32(word<<6 + bits.Len64(s[word]) - 1)
}

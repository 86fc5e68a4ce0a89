package simplify

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
)

// mostHalves are remembered at once. Past that, a half finds its other only if that is near, as it nearly always is.
const mostHalves = 1 << 12

// joinRanges makes one constraint of a lower and an upper bound on the same sum.
func (r *Result) joinRanges(clock *clock) {
	p := r.Problem
	upperOf := findHalves(p, clock)
	if len(upperOf) == 0 {
		return
	}
	joined, origin, absorbed := p.Derive(), make([]int32, 0, p.NumConstraints()), map[int32]bool{}
	joined.Reserve(p.NumConstraints(), p.NumLiterals())
	r.otherHalf = map[int32]int32{}
	for c := range int32(p.NumConstraints()) {
		clock.tick(len(p.Scope(c)))
		other, isHalf := upperOf[c]
		switch {
		case absorbed[c]:
			continue
		case isHalf:
			terms, least, most, _ := bothBounds(p, c, other)
			if err := joined.AddSum(terms, least, most); err != nil {
				abort.With(err)
			}
			if len(joined.Scope(int32(len(origin)))) == 0 {
				abort.With(&Conflict{Var: None, Constraint: r.Origin(other)})
			}
			absorbed[other], r.otherHalf[r.Origin(c)] = true, r.Origin(other)
		default:
			joined.Add(p.Rule(c), p.Scope(c))
		}
		origin = append(origin, r.Origin(c))
	}
	r.Problem, r.origin = joined, origin
}

// OtherHalf is the input's constraint that was joined with this one of the input's to make a range.
func (r *Result) OtherHalf(origin int32) (other int32, joined bool) {
	other, joined = r.otherHalf[origin]
	return other, joined
}

// findHalves maps the earlier half of each range to the later. Two clauses are better left as they are.
func findHalves(p *csp.Problem, clock *clock) map[int32]int32 {
	if p.OnlyClauses() {
		return nil
	}
	widths := map[int]bool{}
	for c := range int32(p.NumConstraints()) {
		if !p.IsClause(c) && oneSided(p.Rule(c)) {
			widths[len(p.Scope(c))] = true
		}
	}
	laterOf, waiting := map[int32]int32{}, map[uint64]int32{}
	for c := int32(0); len(widths) > 0 && int(c) < p.NumConstraints(); c++ {
		if clock.tick(len(p.Scope(c))); !widths[len(p.Scope(c))] || !oneSided(p.Rule(c)) {
			continue
		}
		own, opposite := halfHashes(p, c)
		if earlier, found := waiting[opposite]; found && !(p.IsClause(c) && p.IsClause(earlier)) {
			if _, _, _, same := bothBounds(p, earlier, c); same {
				laterOf[earlier] = c
				delete(waiting, opposite)
				continue
			}
		}
		if len(waiting) == mostHalves {
			clear(waiting)
		}
		waiting[own] = c
	}
	return laterOf
}

func oneSided(rule csp.Rule) bool {
	switch rule := rule.(type) {
	case kinds.Count:
		return rule.Max == kinds.Unbounded
	case *kinds.Sum:
		return rule.Max == math.MaxInt64
	}
	return false
}

// halfHashes stand for c's sum and for its negation, whatever the order of the terms.
func halfHashes(p *csp.Problem, c int32) (own, opposite uint64) {
	sum, weighted := p.Rule(c).(*kinds.Sum)
	for position, lit := range p.Scope(c) {
		rise := int64(1)
		if weighted {
			rise = 0
			for value, score := range sum.Scores[position] {
				rise += (score - sum.Scores[position][0]) * int64(value)
			}
		}
		own += uint64(rise*int64(1-2*lit.Sign())) * fold(uint64(lit.Var()))
	}
	return own, -own
}

// bothBounds is the range that two one-sided constraints demand, if the one's sum falls as the other's rises.
func bothBounds(p *csp.Problem, lower, upper int32) (terms []csp.Term, least, most int64, same bool) {
	rising, _ := p.Total(lower)
	falling, _ := p.Total(upper)
	byVariable := func(a, b csp.Term) int { return cmp.Compare(a.Var, b.Var) }
	terms = slices.Clone(rising.Terms)
	slices.SortFunc(rising.Terms, byVariable)
	slices.SortFunc(falling.Terms, byVariable)
	most = -falling.Least
	same = slices.EqualFunc(rising.Terms, falling.Terms, func(a, b csp.Term) bool {
		both := a.Scores[0] + b.Scores[0]
		most += both
		return a.Var == b.Var && slices.EqualFunc(a.Scores, b.Scores, func(x, y int64) bool { return x+y == both })
	})
	return terms, rising.Least, most, same && most+falling.Least <= csp.MaxScore
}

func fold(x uint64) uint64 {
	high, low := bits.Mul64(x^0x9e3779b97f4a7c15, x*0xbf58476d1ce4e5b9^0x94d049bb133111eb)
	return high ^ low
}

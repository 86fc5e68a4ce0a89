package audit

import (
	"cmp"
	"slices"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
)

// group is movable variables, in ascending order, that a total or an all-different ties together.
// Groups only say which swaps are worth trying: a poor one costs power, never a false alarm.
type group struct {
	lits []csp.Lit
	// exact says that the total is fixed; distinct, that the group is an all-different.
	exact, distinct bool
}

// leastWideRule is the width from which a rule of any kind may hide a total.
const leastWideRule = 8

// findGroups lists each group once, the exact ones first and then the narrow ones.
func findGroups(s *state) (groups []group) {
	p, movable := s.problem, make([]bool, s.NumVars())
	for _, v := range s.movable {
		movable[v] = true
	}
	placeOf := map[uint64]int{}
	add := func(g group) {
		g.lits = slices.DeleteFunc(slices.Sorted(slices.Values(g.lits)), func(lit csp.Lit) bool { return !movable[lit.Var()] })
		if len(g.lits) < 2 {
			return
		}
		// Negating every literal leaves the swaps as they are.
		key := digest(g.lits, func(lit csp.Lit) csp.Lit { return lit ^ g.lits[0]&1 })
		if place, known := placeOf[key]; known {
			groups[place].exact = groups[place].exact || g.exact
		} else {
			placeOf[key], groups = len(groups), append(groups, g)
		}
	}
	for c := int32(0); int(c) < p.NumConstraints(); c++ {
		scope := p.Scope(c)
		whole, _ := p.Rule(c).(*kinds.Cardinality)
		switch least, most, isTotal := rangeOf(p.Rule(c)); {
		case p.IsClause(c):
		case whole != nil:
			add(group{lits: scope, exact: whole.Distinct || slices.Equal(whole.Least, whole.Most), distinct: whole.Distinct})
		case isTotal || len(scope) >= leastWideRule:
			add(group{lits: scope, exact: isTotal && least == most})
		case len(scope) == 2:
			var clique []csp.Lit
			clique, c = cliqueFrom(p, c)
			add(group{lits: clique, exact: len(clique) > 2, distinct: true})
		}
	}
	slices.SortStableFunc(groups, func(a, b group) int {
		return cmp.Or(cmp.Compare(indicator(b.exact), indicator(a.exact)), cmp.Compare(len(a.lits), len(b.lits)))
	})
	return groups
}

// cliqueFrom recovers an all-different from its pairs, which start with those of its first variable.
func cliqueFrom(p *csp.Problem, first int32) (clique []csp.Lit, last int32) {
	hub := p.Scope(first)[0].Var()
	clique = append(clique, csp.Pos(hub))
	inside := map[int32]bool{hub: true}
	for last = first; int(last) < p.NumConstraints() && len(p.Scope(last)) == 2; last++ {
		switch a, b := p.Scope(last)[0].Var(), p.Scope(last)[1].Var(); {
		case inside[a] && inside[b]:
		case a == hub && int(last-first) == len(clique)-1:
			clique, inside[b] = append(clique, csp.Pos(b)), true
		default:
			return clique, last - 1
		}
	}
	return clique, last - 1
}

// rangeOf is the bounds of a rule that adds up its positions.
func rangeOf(rule csp.Rule) (least, most int64, isTotal bool) {
	switch rule := rule.(type) {
	case kinds.Count:
		return int64(rule.Min), int64(rule.Max), true
	case *kinds.Sum:
		return rule.Min, rule.Max, true
	}
	return 0, 0, false
}

// digest hashes a set of literals, each seen through a function.
func digest(lits []csp.Lit, seen func(csp.Lit) csp.Lit) (hash uint64) {
	for _, lit := range lits {
		hash += coin.Scramble(uint64(seen(lit)) + 1)
	}
	return hash
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// grid sees the groups as the rows and columns of a matrix. Either kind is a line.
type grid struct {
	groups []group
	// through is each variable's first two groups, or -1.
	through [][2]int32
	lines   []int32
	// waiting is, by line, one more than the variable at which it meets the first of two lines being aligned.
	waiting []int32
}

func newGrid(groups []group, numVars int) *grid {
	g := &grid{groups: groups, through: slices.Repeat([][2]int32{{-1, -1}}, numVars), waiting: make([]int32, len(groups))}
	for line, group := range groups {
		for _, lit := range group.lits {
			if free := slices.Index(g.through[lit.Var()][:], -1); free >= 0 {
				g.through[lit.Var()][free] = int32(line)
			}
		}
	}
	for line, group := range groups {
		if slices.ContainsFunc(group.lits, func(lit csp.Lit) bool { return g.across(int32(line), lit) >= 0 }) {
			g.lines = append(g.lines, int32(line))
		}
	}
	return g
}

// across is the line that crosses this one at a variable, or -1.
func (g *grid) across(line int32, at csp.Lit) int32 {
	switch through := g.through[at.Var()]; line {
	case through[0]:
		return through[1]
	case through[1]:
		return through[0]
	}
	return -1
}

// drawParallel draws two rows, and appends their variables in the columns that they share. No variable comes twice.
func (g *grid) drawParallel(pairs [][2]csp.Lit, rng *coin.Stream) [][2]csp.Lit {
	turn := func(line int32) int32 {
		if line < 0 {
			return -1
		}
		lits := g.groups[line].lits
		return g.across(line, lits[rng.IntN(len(lits))])
	}
	first := g.lines[rng.IntN(len(g.lines))]
	second := turn(turn(first))
	// Many short lines could each lead to one long one, at a quadratic cost.
	if second < 0 || second == first || len(g.groups[second].lits) > 2*len(g.groups[first].lits) {
		return pairs
	}
	for _, lit := range g.groups[first].lits {
		if column := g.across(first, lit); column >= 0 {
			g.waiting[column] = lit.Var() + 1
		}
	}
	for _, lit := range g.groups[second].lits {
		if column := g.across(second, lit); column >= 0 && g.waiting[column] > 0 {
			pairs = append(pairs, [2]csp.Lit{csp.Pos(g.waiting[column] - 1), csp.Pos(lit.Var())})
			g.waiting[column] = 0
		}
	}
	for _, lit := range g.groups[first].lits {
		if column := g.across(first, lit); column >= 0 {
			g.waiting[column] = 0
		}
	}
	return pairs
}

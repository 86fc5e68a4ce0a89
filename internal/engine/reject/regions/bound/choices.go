package bound

import (
	"cmp"
	"slices"

	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

// choice is literals of which at most one is true, taken as one variable: in a table, twenty of them then take 21 entries
// and not a million. Value 0 is none, and value i makes the i-th true. Most choices have one literal.
type choice struct {
	members []cnf.Lit
	first   int // its values' place in a list of all choices' values
}

func (c choice) size() int { return len(c.members) + 1 }

// The sizes of a choice that has several literals. The values of one fit the bits of a word.
const (
	leastMembers = 3
	MostMembers  = 63
)

// chooser looks for cliques among the pairs of literals that binary clauses forbid.
type chooser struct {
	rivals [][]cnf.Lit // by literal
	uses   []int32     // by variable: its clauses
	taken  []bool      // by variable
	votes  []int32     // by literal; 0 between calls
	meter  *meter.Meter
}

// findChoices puts each of the variables in one choice.
func findChoices(vars []int32, clauses *cnf.Clauses, numVars int, m *meter.Meter) (choices []choice) {
	c := &chooser{make([][]cnf.Lit, 2*numVars), make([]int32, numVars), make([]bool, numVars), make([]int32, 2*numVars), m}
	for clause := range clauses.All() {
		for _, lit := range clause {
			if c.uses[lit.Var()]++; len(clause) == 2 {
				c.votes[lit.Not()]++
			}
		}
	}
	sat.Carve(c.rivals, c.votes)
	clear(c.votes)
	for clause := range clauses.All() {
		if len(clause) == 2 {
			a, b := clause[0].Not(), clause[1].Not()
			c.rivals[a], c.rivals[b] = append(c.rivals[a], b), append(c.rivals[b], a)
		}
	}
	var seeds []cnf.Lit
	for lit, rivals := range c.rivals {
		if c.rivals[lit] = slices.Compact(sorted(rivals)); c.eligible(cnf.Lit(lit)) {
			seeds = append(seeds, cnf.Lit(lit))
		}
	}
	slices.SortStableFunc(seeds, func(a, b cnf.Lit) int { return cmp.Compare(len(c.rivals[b]), len(c.rivals[a])) })
	values := 0
	add := func(members []cnf.Lit) {
		choices, values = append(choices, choice{members, values}), values+len(members)+1
		for _, lit := range members {
			c.taken[lit.Var()] = true
		}
	}
	for _, seed := range seeds {
		if members := c.clique(seed); len(members) >= leastMembers {
			add(members)
		}
	}
	singles := make([]cnf.Lit, len(vars))
	for i, v := range vars {
		if singles[i] = csp.Pos(v); !c.taken[v] {
			add(singles[i : i+1])
		}
	}
	return choices
}

func sorted(lits []cnf.Lit) []cnf.Lit {
	slices.Sort(lits)
	return lits
}

func (c *chooser) eligible(lit cnf.Lit) bool {
	rivals := len(c.rivals[lit])
	return !c.taken[lit.Var()] && rivals >= leastMembers-1 && rivals <= 4*MostMembers
}

// clique grows one from a literal, first by the rivals that have most rivals in common with it.
func (c *chooser) clique(seed cnf.Lit) []cnf.Lit {
	if !c.eligible(seed) {
		return nil
	}
	var candidates []cnf.Lit
	for _, lit := range c.rivals[seed] {
		if c.eligible(lit) {
			candidates = append(candidates, lit)
		}
	}
	vote := func(by int32) {
		for _, lit := range candidates {
			c.meter.Spend(len(c.rivals[lit]))
			for _, rival := range c.rivals[lit] {
				c.votes[rival] += by
			}
		}
	}
	vote(1)
	slices.SortStableFunc(candidates, func(a, b cnf.Lit) int { return cmp.Compare(c.votes[b], c.votes[a]) })
	vote(-1)
	members := []cnf.Lit{seed}
	for _, lit := range candidates {
		if len(members) < MostMembers && !slices.ContainsFunc(members, func(member cnf.Lit) bool {
			_, rival := slices.BinarySearch(c.rivals[lit], member)
			return !rival
		}) {
			members = append(members, lit)
		}
	}
	// A hub would tie the choice to all its own neighbours.
	slices.SortStableFunc(members, func(a, b cnf.Lit) int { return cmp.Compare(c.uses[a.Var()], c.uses[b.Var()]) })
	usual := c.uses[members[(len(members)-1)/2].Var()]
	return slices.DeleteFunc(members, func(lit cnf.Lit) bool { return c.uses[lit.Var()] > 3*usual })
}

package reject

import (
	"cmp"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine/reject/deal"
	"github.com/evenly/evenly/internal/engine/reject/tilt"
	"github.com/evenly/evenly/internal/meter"
)

// group is some constraints on the same variables that can be drawn so that they hold.
type group struct {
	constraints []int32
	vars        []int32
	// counted is set if they bound the numbers of some colours, and total if they are one sum. Both may be.
	counted *kinds.Cardinality
	total   *csp.Total
	// path, if not nil, is all its positions, in an order in which neighbours must differ.
	path []int32
	// tightness is about the logarithm of the factor that drawing it gains.
	tightness float64
}

// leastTightness is worth a group: without one, under half of the trials would pass.
const leastTightness = 0.7

// groups lists those that are worth drawing. They overlap.
func (s *study) groups() (all []*group) {
	p, byScope := s.Problem, map[uint64]*group{}
	for c := int32(0); !p.OnlyClauses() && int(c) < p.NumConstraints(); c++ {
		if rule, whole := p.Rule(c).(*kinds.Cardinality); whole {
			all = append(all, &group{constraints: []int32{c}, vars: p.Vars(c), counted: rule, tightness: crowding(p, c, rule)})
		}
	}
	for i := range s.totals {
		total, c := &s.totals[i].Total, s.totals[i].Constraint
		if _, whole := p.Rule(c).(*kinds.Cardinality); whole {
			continue
		}
		s.Meter.Spend(10 * len(total.Terms))
		g := &group{constraints: []int32{c}, vars: p.Vars(c), total: total, tightness: tightness(p, *total)}
		if !slices.ContainsFunc(total.Terms, func(term csp.Term) bool { return slices.Max(term.Scores) > 1 }) {
			key := scopeHash(g.vars)
			if earlier := byScope[key]; earlier != nil && earlier.count(total) {
				earlier.constraints, earlier.total, earlier.tightness = append(earlier.constraints, c), nil, earlier.tightness+g.tightness
				continue
			}
			g.counted = &kinds.Cardinality{}
			g.count(total)
			byScope[key] = g
		}
		all = append(all, g)
	}
	return slices.DeleteFunc(all, func(g *group) bool { return g.tightness < leastTightness })
}

func scopeHash(vars []int32) (hash uint64) {
	for _, v := range vars {
		hash += coin.Scramble(uint64(v) + 1)
	}
	return hash
}

// crowding is a cardinality's tightness, with its colours taken as independent.
func crowding(p *csp.Problem, c int32, rule *kinds.Cardinality) (sum float64) {
	positions, colours := float64(len(rule.Colours)), float64(len(rule.Most))
	if rule.Distinct {
		for taken := range rule.Colours {
			sum -= math.Log1p(-float64(taken) / colours)
		}
		return sum
	} else if colours*positions > 1<<16 {
		return colours
	}
	for _, total := range p.ColourTotals(c) {
		sum += tightness(p, total)
	}
	return sum
}

// count adds a total of zeros and ones as one more colour, if it is on the group's variables and counts none of its colours.
// Of the values that score and those that do not, the fewer are the colour.
func (g *group) count(total *csp.Total) bool {
	scoresOf, ones, values := make(map[int32][]int64, len(g.vars)), 0, 0
	for _, term := range total.Terms {
		scoresOf[term.Var], values = term.Scores, values+len(term.Scores)
		for _, score := range term.Scores {
			ones += int(score)
		}
	}
	if len(total.Terms) != len(g.vars) {
		return false
	}
	n, counted, least, most := int32(len(g.vars)), int64(1), int32(total.Least), int32(total.Most)
	if 2*ones > values {
		counted, least, most = 0, n-most, n-least
	}
	type change struct {
		row    *int32
		scores *int64
	}
	colour, rows, changed := int32(len(g.counted.Most)), make([][]int32, n), map[change][]int32{}
	for position, v := range g.vars {
		scores := scoresOf[v]
		if scores == nil {
			return false
		}
		key, old := change{scores: &scores[0]}, []int32(nil)
		if colour > 0 {
			old = g.counted.Colours[position]
			key.row = &old[0]
		}
		if changed[key] == nil {
			if changed[key] = recoloured(old, scores, counted, colour); changed[key] == nil {
				return false
			}
		}
		rows[position] = changed[key]
	}
	g.counted = &kinds.Cardinality{Colours: rows, Least: append(g.counted.Least, least), Most: append(g.counted.Most, most)}
	return true
}

// recoloured gives a colour to the values that have a score, or returns nil if one has a colour already.
func recoloured(old []int32, scores []int64, score int64, colour int32) []int32 {
	row := slices.Repeat([]int32{kinds.Uncounted}, len(scores))
	copy(row, old)
	for value := range row {
		if scores[value] == score && row[value] != kinds.Uncounted {
			return nil
		} else if scores[value] == score {
			row[value] = colour
		}
	}
	return row
}

// families gives up to two sets of disjoint groups: the best, and the best that starts with what that leaves out.
// Those that count colours come first, since they are the cheapest to draw.
func (s *study) families(all []*group) (first, second []*group) {
	slices.SortStableFunc(all, func(a, b *group) int {
		if (a.counted == nil) != (b.counted == nil) {
			return boolOrder(a.counted == nil)
		}
		return cmp.Compare(b.tightness, a.tightness)
	})
	first, left := s.disjoint(all)
	if len(left) > 0 {
		second, _ = s.disjoint(append(left, first...))
	}
	return first, second
}

func boolOrder(later bool) int {
	if later {
		return 1
	}
	return -1
}

func (s *study) disjoint(groups []*group) (taken, left []*group) {
	used := make([]bool, s.Problem.NumVars())
	for _, g := range groups {
		if slices.ContainsFunc(g.vars, func(v int32) bool { return used[v] || s.Problem.Role(v) != csp.Shown }) {
			left = append(left, g)
			continue
		}
		for _, v := range g.vars {
			used[v] = true
		}
		taken = append(taken, g)
	}
	return taken, left
}

// findPaths looks for groups with numbers of each colour in which no variable may equal the next.
func (s *study) findPaths(groups []*group) {
	var unequal map[[2]int32]bool
	for _, g := range groups {
		if g.counted == nil || g.distinct() || len(g.counted.Most) < 2 {
			continue
		}
		if unequal == nil {
			unequal = map[[2]int32]bool{}
			for _, c := range s.constraints(func(c int32) bool { return allDiffer(s.Problem, c) }) {
				vars := slices.Sorted(slices.Values(s.Problem.Vars(c)))
				for i := range vars[1:] {
					unequal[[2]int32(vars[i:])] = true
				}
			}
		}
		for position := range g.vars {
			g.path = append(g.path, int32(position))
		}
		slices.SortFunc(g.path, func(a, b int32) int { return cmp.Compare(g.vars[a], g.vars[b]) })
		for i := 1; i < len(g.path); i++ {
			if !unequal[[2]int32{g.vars[g.path[i-1]], g.vars[g.path[i]]}] {
				g.path = nil
			}
		}
	}
}

func (g *group) distinct() bool { return g.counted != nil && g.counted.Distinct }

// dealer is the cheapest way to draw the group under some weights, or nil if there is none.
func (s *study) dealer(g *group, weighted *csp.Problem, mostPatterns int, m *meter.Meter) deal.Group {
	if g.distinct() {
		return deal.NewPermutation(weighted, g.vars, g.counted, m)
	}
	if g.total != nil {
		if listed := deal.NewPatterns(weighted, &s.layout, *g.total, mostPatterns, m); listed != nil {
			return listed
		}
	}
	var urn deal.Group
	if g.counted != nil {
		var even bool
		if urn, even = deal.NewUrn(weighted, g.vars, g.counted, m); even {
			return urn
		}
	}
	if g.total != nil && deal.FitsTable(weighted, *g.total) {
		model := tilt.New(weighted, []csp.Total{*g.total}, m)
		return deal.NewTable(weighted, *g.total, model.Solve(model.Targets(), nil)[0], m)
	}
	return urn
}

package csp

import (
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/limit"
)

// AddCrowd demands that no t of the variables have the same number or symbol. One counts as often as it is listed.
func (p *Problem) AddCrowd(vars []int32, t int) error {
	if err := p.mention(vars...); err != nil {
		return err
	}
	_, repeats := repeated(vars)
	if repeats && t == len(vars) {
		vars, _ = distinct(vars)
		t, repeats = len(vars), false
	}
	switch {
	case t > len(vars) || t <= 1:
		return p.addVerdict(t > len(vars))
	case t == 2 && len(vars) == 2:
		return p.addUnequal(vars[0], vars[1])
	case t == 2:
		return p.AddAllDifferent(vars)
	case repeats || !p.aligned(vars) || 2*t <= len(vars) && !(kinds.Crowd{T: int32(t)}).HasOdds(p.DomainsOf(vars)):
		return p.addCrowdByColour(vars, t)
	}
	return p.addOn(kinds.Crowd{T: int32(t)}, vars)
}

func (p *Problem) addUnequal(a, b int32) error {
	vars, domains := []int32{a, b}, [2]*Domain{p.Domain(a), p.Domain(b)}
	if sameValues(domains[0], domains[1]) {
		return p.addOn(kinds.Crowd{T: 2}, vars)
	}
	diagram, known := p.shared.unequal[domains]
	if !known {
		valueOf := valuesByLabel(domains[1])
		var err error
		diagram, err = rules.Unfold(domains[:], Free, func(position int, clash, value int32) (int32, rules.Node) {
			if position == 1 {
				return 0, rules.Verdict(value != clash)
			}
			if clash, found := valueOf[domains[0].Label(value)]; found {
				return clash, rules.Undecided
			}
			return 0, rules.Holds
		}, limit.DiagramEdges)
		if err != nil {
			return err
		}
		store(&p.shared.unequal, domains, diagram)
	}
	return p.AddDiagram(vars, diagram)
}

func (p *Problem) aligned(vars []int32) bool {
	return !slices.ContainsFunc(vars, func(v int32) bool { return !sameValues(p.Domain(v), p.Domain(vars[0])) })
}

// colours lists the labels of the variables' values, each once.
func (p *Problem) colours(vars []int32) []string {
	var labels []string
	seen := map[*Domain]bool{}
	for _, d := range p.DomainsOf(vars) {
		for value := 0; !seen[d] && value < d.Size(); value++ {
			labels = append(labels, d.Label(int32(value)))
		}
		seen[d] = true
	}
	slices.Sort(labels)
	return slices.Compact(labels)
}

// addCrowdByColour adds one Sum for each colour.
func (p *Problem) addCrowdByColour(vars []int32, t int) error {
	valueOf := map[*Domain]map[string]int32{}
	for _, colour := range p.colours(vars) {
		var terms []Term
		scoresOf := map[*Domain][]int64{}
		for _, v := range vars {
			d := p.Domain(v)
			if value, found := remember(&valueOf, d, func() map[string]int32 { return valuesByLabel(d) })[colour]; found {
				terms = append(terms, Term{v, remember(&scoresOf, d, func() []int64 { return Indicator(d, value) })})
			}
		}
		if err := p.AddSum(terms, math.MinInt64, int64(t-1)); err != nil {
			return err
		}
	}
	return nil
}

func valuesByLabel(d *Domain) map[string]int32 {
	valueOf := make(map[string]int32, d.Size())
	for value := range int32(d.Size()) {
		valueOf[d.Label(value)] = value
	}
	return valueOf
}

// sameValues says that an index means the same value in both domains.
func sameValues(a, b *Domain) bool {
	if a.Symbols != nil || b.Symbols != nil {
		return a == b || slices.Equal(a.Symbols, b.Symbols)
	}
	return a.Size() == b.Size() && (&a.Numbers[0] == &b.Numbers[0] || slices.Equal(a.Numbers, b.Numbers))
}

// Indicator is the scores of the literal that says that a variable has this value.
func Indicator(d *Domain, value int32) []int64 {
	scores := make([]int64, d.Size())
	scores[value] = 1
	return scores
}

package csp

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp/kinds"
)

// Quota says how many variables may have a number.
type Quota struct{ Number, Least, Most int }

// AddCardinality demands that each quota is met. A variable counts as often as it is listed.
func (p *Problem) AddCardinality(vars []int32, quotas []Quota) error {
	if err := p.mention(vars...); err != nil {
		return err
	}
	rule, colourOf := new(kinds.Cardinality), map[int]int32{}
	for _, quota := range quotas {
		colour := remember(&colourOf, quota.Number, func() int32 {
			rule.Least, rule.Most = append(rule.Least, 0), append(rule.Most, int32(len(vars)))
			return int32(len(rule.Most) - 1)
		})
		rule.Least[colour] = max(rule.Least[colour], int32(min(max(quota.Least, 0), len(vars)+1)))
		rule.Most[colour] = min(rule.Most[colour], int32(min(max(quota.Most, -1), len(vars))))
	}
	rule.Colours = p.colourRows(vars, func(d *Domain, value int32) int32 {
		if colour, counted := colourOf[d.Numbers[value]]; counted {
			return colour
		}
		return kinds.Uncounted
	})
	return p.addCardinality(rule, vars)
}

// AddAllDifferent demands that no two of the variables have the same number or symbol.
func (p *Problem) AddAllDifferent(vars []int32) error {
	if err := p.mention(vars...); err != nil {
		return err
	}
	if _, repeats := repeated(vars); repeats || len(vars) < 2 {
		return p.addVerdict(!repeats)
	} else if len(vars) == 2 {
		return p.addUnequal(vars[0], vars[1])
	}
	key := p.appendDomainKey(nil, p.DomainsOf(vars))
	rule := remember(&p.shared.counted, string(key), func() *kinds.Cardinality {
		colourOf := map[string]int32{}
		rows := p.colourRows(vars, func(d *Domain, value int32) int32 {
			return remember(&colourOf, d.Label(value), func() int32 { return int32(len(colourOf)) })
		})
		return &kinds.Cardinality{
			Colours: rows, Least: make([]int32, len(colourOf)), Most: slices.Repeat([]int32{1}, len(colourOf)), Distinct: true,
		}
	})
	if len(vars) > len(rule.Most) {
		return p.addVerdict(false)
	}
	return p.addOn(rule, vars)
}

// colourRows gives each variable its values' colours. Those that list the same values share a row.
func (p *Problem) colourRows(vars []int32, colour func(d *Domain, value int32) int32) [][]int32 {
	rows, rowOf := make([][]int32, len(vars)), map[weighting][]int32{}
	for position, d := range p.DomainsOf(vars) {
		values := weighting{numbers: &d.Numbers[0]}
		if d.Symbols != nil {
			values.symbols = &d.Symbols[0]
		}
		rows[position] = remember(&rowOf, values, func() (row []int32) {
			for value := range int32(d.Size()) {
				row = append(row, colour(d, value))
			}
			return row
		})
	}
	return rows
}

// addCardinality adds a rule that is not Distinct, whole if that says more than its sums.
func (p *Problem) addCardinality(rule *kinds.Cardinality, vars []int32) error {
	for colour, least := range rule.Least {
		if least > rule.Most[colour] {
			return p.addVerdict(false)
		}
	}
	_, repeats := repeated(vars)
	if repeats || len(rule.Most) < 2 || !slices.ContainsFunc(rule.Colours, func(row []int32) bool { return len(row) > 2 }) {
		return p.addColourSums(rule, vars)
	}
	key := binary.AppendUvarint([]byte{0x80, 0}, uint64(len(rule.Most))) // no list of domains begins so
	for _, row := range slices.Concat([][]int32{rule.Least, rule.Most}, rule.Colours) {
		key = binary.AppendUvarint(key, uint64(len(row)))
		for _, number := range row {
			key = binary.AppendVarint(key, int64(number))
		}
	}
	return p.addOn(remember(&p.shared.counted, string(key), func() *kinds.Cardinality { return rule }), vars)
}

// addColourSums adds one Sum for each colour.
func (p *Problem) addColourSums(rule *kinds.Cardinality, vars []int32) error {
	for colour := range rule.Most {
		if err := p.AddSum(p.colourTerms(rule, vars, int32(colour)), int64(rule.Least[colour]), int64(rule.Most[colour])); err != nil {
			return err
		}
	}
	return nil
}

// colourTerms is the terms that count one colour of a rule on these variables.
func (p *Problem) colourTerms(rule *kinds.Cardinality, vars []int32, colour int32) (terms []Term) {
	var scores []int64
	for position, row := range rule.Colours {
		if position == 0 || &row[0] != &rule.Colours[position-1][0] {
			scores = nil
			if value := slices.Index(row, colour); value >= 0 {
				scores = Indicator(p.Domain(vars[position]), int32(value))
			}
		}
		if scores != nil {
			terms = append(terms, Term{vars[position], scores})
		}
	}
	return terms
}

// addRestrictedCardinality keeps the rule on the free variables, with less room for the colours that are pinned.
func (p *Problem) addRestrictedCardinality(r *kinds.Cardinality, free, pins []int32) error {
	left := &kinds.Cardinality{Least: slices.Clone(r.Least), Most: slices.Clone(r.Most)}
	for position, pin := range pins {
		if pin == Free {
			left.Colours = append(left.Colours, r.Colours[position])
		} else if colour := r.Colours[position][pin]; colour != kinds.Uncounted {
			left.Least[colour], left.Most[colour] = max(left.Least[colour]-1, 0), left.Most[colour]-1
		}
	}
	if !r.Distinct || slices.Min(left.Most) < 0 {
		return p.addCardinality(left, free)
	}
	for position, v := range free {
		if err := p.addTaken(v, left.Colours[position], left.Most); err != nil {
			return err
		}
	}
	return p.AddAllDifferent(free)
}

// addTaken keeps a variable from the colours that have no room, unless its weights already do.
func (p *Problem) addTaken(v int32, colours, room []int32) error {
	taken := make([]int64, len(colours))
	for value, colour := range colours {
		if room[colour] == 0 && p.Domain(v).Prob[value] > 0 {
			taken[value] = 1
		}
	}
	return p.AddSum([]Term{{v, taken}}, math.MinInt64, 0)
}

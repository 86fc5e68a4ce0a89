package evenly

import (
	"maps"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
)

// Occurrences demands that each value in the map is taken by just that many of the variables. Other values are free.
// For a range of numbers, use [Problem.Between] with [Var.Is].
//
// Here and in Accept and Avoid, a value is as in [Var.Values], and must be one that some variable has.
func (p *Problem) Occurrences(vars []Var, times map[int]int) {
	p.onSequence("Occurrences", vars, func(s *sequence) {
		var quotas []csp.Quota
		for _, value := range slices.Sorted(maps.Keys(times)) {
			if s.known(value); times[value] < 0 {
				refuse("the value %d is to occur %d times", value, times[value])
			}
			quotas = append(quotas, csp.Quota{Number: value, Least: times[value], Most: times[value]})
		}
		need(s.Problem.AddCardinality(s.scope, quotas))
	})
}

// Automaton reads a sequence of values. Its states are any integers. It need not be deterministic.
type Automaton struct {
	Start       int
	Finals      []int
	Transitions []Transition
}

// Transition leads from one state to another on reading a value.
type Transition struct{ From, Value, To int }

// Accept demands that the variables' values, in order, lead the automaton from its start to a final state.
// A sequence counts once, however many paths it has.
func (p *Problem) Accept(vars []Var, automaton Automaton) {
	p.onSequence("Accept", vars, func(s *sequence) {
		transitions := make([]expr.Transition, len(automaton.Transitions))
		for i, t := range automaton.Transitions {
			transitions[i] = expr.Transition{From: t.From, Value: s.known(t.Value), To: t.To}
		}
		s.PostRegular(s.items, expr.NewAutomaton(automaton.Start, automaton.Finals, transitions))
	})
}

// Avoid demands that no run of consecutive variables matches a pattern, in which [Any] matches every value.
// It makes one small constraint for each run, so rare patterns suit the local lemma engines, as an automaton does not.
func (p *Problem) Avoid(vars []Var, patterns ...[]int) {
	p.onSequence("Avoid", vars, func(s *sequence) {
		byLength := map[int][]int64{}
		for i, pattern := range patterns {
			if len(pattern) == 0 {
				refuse("pattern %d is empty", i+1)
			}
			for _, value := range pattern {
				cell := int64(expr.AnyValue)
				if value != Any {
					cell = s.known(value)
				}
				byLength[len(pattern)] = append(byLength[len(pattern)], cell)
			}
		}
		for _, length := range slices.Sorted(maps.Keys(byLength)) {
			table := &expr.Table{Cells: byLength[length], Forbidden: true}
			for first := range len(vars) - length + 1 {
				s.PostTable(s.items[first:first+length], table)
			}
		}
	})
}

// sequence is the variables of a constraint that names their values.
type sequence struct {
	*builder
	scope  []int32
	items  []*expr.Expr
	values map[int]bool
}

func (p *Problem) onSequence(method string, vars []Var, state func(s *sequence)) {
	p.build(method, func(b *builder) {
		s, listed := &sequence{builder: b, values: map[int]bool{}}, map[*csp.Domain]bool{}
		for _, v := range vars {
			s.scope, s.items = append(s.scope, v.index), append(s.items, b.variable(v))
			if v.wide() != nil {
				need(tooWide(v))
			} else if d := v.domain(); !listed[d] {
				listed[d] = true
				for _, value := range d.Numbers {
					s.values[value] = true
				}
			}
		}
		state(s)
	})
}

// known catches a value that is mistyped.
func (s *sequence) known(value int) int64 {
	if !s.values[value] && len(s.items) > 0 {
		refuse("none of the variables has the value %d", value)
	}
	return int64(value)
}

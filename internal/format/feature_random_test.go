package format_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format"
)

// written is a piece of a random model in both formats, with its meaning for a set of features.
type written struct {
	uvl, xml string
	holds    func(set uint) bool
}

type randomModel struct {
	*rand.Rand
	uvlOnly  bool
	features int
	prices   []*big.Rat // nil where a feature has none
	ends     []int      // of each subtree
}

func has(set uint, feature int) bool { return set>>feature&1 == 1 }

func all(parts []written, set uint) bool {
	return !slices.ContainsFunc(parts, func(w written) bool { return !w.holds(set) })
}

// tree uses up the features below end.
func (m *randomModel) tree(end, indent int, attributes string) written {
	self := len(m.prices)
	m.prices, m.ends = append(m.prices, nil), append(m.ends, end)
	w := written{uvl: fmt.Sprintf("%*sF%d", indent, "", self)}
	if self == 0 || m.IntN(4) > 0 {
		m.prices[self] = big.NewRat(int64(m.IntN(9)-2), 1+3*int64(m.IntN(2)))
		w.uvl += " {p " + m.prices[self].FloatString(2) + "}"
	}
	w.uvl += "\n"
	tag := []string{"and", "or", "alt"}[m.IntN(3)]
	var parts []written
	for len(m.prices) < end {
		kind, least, most, groupEnd := "optional", 0, end, end
		switch {
		case m.uvlOnly && m.IntN(2) == 0:
			least, groupEnd = m.IntN(3), len(m.prices)+1+m.IntN(end-len(m.prices))
			most = least + m.IntN(3)
			kind = fmt.Sprintf("[%d..%d]", least, most)
		case tag == "or":
			kind, least = "or", 1
		case tag == "alt":
			kind, least, most = "alternative", 1, 1
		default:
			kind, groupEnd = []string{"optional", "optional", "mandatory"}[m.IntN(3)], len(m.prices)+1+m.IntN(end-len(m.prices))
		}
		w.uvl += fmt.Sprintf("%*s%s\n", indent+1, "", kind)
		var children []int
		for next := len(m.prices); next < groupEnd; next = len(m.prices) {
			child := m.tree(next+1+m.IntN(1+m.IntN(groupEnd-next)), indent+2, fmt.Sprintf(` mandatory="%t"`, kind == "mandatory"))
			children, parts, w.uvl, w.xml = append(children, next), append(parts, child), w.uvl+child.uvl, w.xml+child.xml
		}
		parts = append(parts, written{holds: func(set uint) bool {
			selected := len(slices.DeleteFunc(slices.Clone(children), func(child int) bool { return !has(set, child) }))
			if !has(set, self) {
				return selected == 0
			}
			return least <= selected && selected <= most && (kind != "mandatory" || selected == len(children))
		}})
	}
	w.xml = fmt.Sprintf(`<%s name="F%d"%s>%s</%[1]s>`, tag, self, attributes, w.xml)
	w.holds = func(set uint) bool { return all(parts, set) }
	return w
}

func (m *randomModel) formula(depth int) written {
	if m.uvlOnly && m.IntN(2+depth) == 0 {
		return m.comparison()
	} else if depth == 0 {
		f := m.IntN(m.features)
		return written{fmt.Sprint("F", f), fmt.Sprintf("<var>F%d</var>", f), func(set uint) bool { return has(set, f) }}
	}
	a, b := m.formula(depth-1), m.formula(m.IntN(depth))
	binary := func(sign, tag string, holds func(a, b bool) bool) written {
		return written{"(" + a.uvl + sign + b.uvl + ")", "<" + tag + ">" + a.xml + b.xml + "</" + tag + ">", func(set uint) bool { return holds(a.holds(set), b.holds(set)) }}
	}
	switch m.IntN(7) {
	case 0:
		return written{"!" + a.uvl, "<not>" + a.xml + "</not>", func(set uint) bool { return !a.holds(set) }}
	case 1:
		return binary(" & ", "conj", func(a, b bool) bool { return a && b })
	case 2:
		return binary(" <=> ", "eq", func(a, b bool) bool { return a == b })
	case 3:
		c := m.formula(m.IntN(depth))
		return written{
			fmt.Sprintf("!(%s & %s | %[1]s & %[3]s | %[2]s & %[3]s)", a.uvl, b.uvl, c.uvl), "<atmost1>" + a.xml + b.xml + c.xml + "</atmost1>",
			func(set uint) bool {
				x, y, z := a.holds(set), b.holds(set), c.holds(set)
				return !(x && y || x && z || y && z)
			},
		}
	case 4:
		return binary(" | ", "disj", func(a, b bool) bool { return a || b })
	}
	return binary(" => ", "imp", func(a, b bool) bool { return !a || b })
}

func (m *randomModel) comparison() written {
	left, leftValue := m.number(m.IntN(3))
	right, rightValue := m.number(m.IntN(2))
	relation := []string{"==", "!=", "<", "<=", ">=", ">"}[m.IntN(6)]
	return written{uvl: left + " " + relation + " " + right, holds: func(set uint) bool {
		a, b := leftValue(set), rightValue(set)
		if a == nil || b == nil {
			return false
		}
		return strings.Contains(relation, "<=>"[a.Cmp(b)+1:][:1]) && relation != "!=" || relation == "!=" && a.Cmp(b) != 0
	}}
}

// number's value is nil where it divides by 0.
func (m *randomModel) number(depth int) (string, func(set uint) *big.Rat) {
	if depth == 0 {
		return m.plainNumber()
	}
	left, leftValue := m.number(depth - 1)
	right, rightValue := m.number(m.IntN(depth))
	op := m.IntN(4)
	return "(" + left + "+-*/"[op:op+1] + right + ")", func(set uint) *big.Rat {
		a, b := leftValue(set), rightValue(set)
		if a == nil || b == nil || op == 3 && b.Sign() == 0 {
			return nil
		}
		return []func(z, a, b *big.Rat) *big.Rat{(*big.Rat).Add, (*big.Rat).Sub, (*big.Rat).Mul, (*big.Rat).Quo}[op](new(big.Rat), a, b)
	}
}

func (m *randomModel) plainNumber() (string, func(set uint) *big.Rat) {
	first, kind := m.IntN(2)*m.IntN(m.features), m.IntN(5)
	end, text := m.ends[first], fmt.Sprintf("%s(p, F%d)", []string{"sum", "avg"}[kind%2], first)
	if kind == 2 && m.prices[first] != nil {
		end, text = first+1, fmt.Sprintf("F%d.p", first)
	} else if kind > 2 {
		constant := big.NewRat(int64(m.IntN(15)-2), 2)
		return constant.FloatString(1), func(uint) *big.Rat { return constant }
	}
	return text, func(set uint) *big.Rat {
		total, priced := new(big.Rat), int64(0)
		for f := first; f < end; f++ {
			if has(set, f) && m.prices[f] != nil {
				total, priced = total.Add(total, m.prices[f]), priced+1
			}
		}
		if kind == 1 {
			total.Quo(total, big.NewRat(max(priced, 1), 1))
		}
		return total
	}
}

// completions counts the values of the helpers that go with some values of the first variables.
// A helper is defined by those before it, so the search is not wide.
func completions(p *csp.Problem, lastIn [][]int32, values []int32, given int) (ways int) {
	for v := given - 1; v < len(values); v++ {
		for _, c := range lastIn[v] {
			var seen []int32
			for _, lit := range p.Scope(c) {
				seen = append(seen, values[lit.Var()]^lit.Sign())
			}
			if !p.Rule(c).Holds(seen) {
				return 0
			}
		}
	}
	if len(values) == p.NumVars() {
		return 1
	}
	for value := range int32(p.Domain(int32(len(values))).Size()) {
		ways += completions(p, lastIn, append(values, value), len(values)+1)
	}
	return ways
}

func TestRandomFeatureModelsKeepTheirConfigurations(t *testing.T) {
	valid, withHelpers := 0, 0
	for seed := range uint64(600) {
		m := &randomModel{Rand: rand.New(rand.NewPCG(seed, 0)), uvlOnly: seed%2 == 0}
		m.features = 2 + m.IntN(6)
		parts := []written{m.tree(m.features, 1, "")}
		uvl, xml := "features\n"+parts[0].uvl+"constraints\n", "<featureModel><struct>"+parts[0].xml+"</struct><constraints>"
		for range m.IntN(3) {
			f := m.formula(m.IntN(5))
			parts, uvl, xml = append(parts, f), uvl+" "+f.uvl+"\n", xml+"<rule>"+f.xml+"</rule>"
		}
		for _, text := range []string{uvl, xml + "</constraints></featureModel>"}[:1+seed%2] {
			p := mustRead(t, text, format.Options{}).Problem
			withHelpers += min(1, p.NumVars()-m.features)
			lastIn := make([][]int32, p.NumVars())
			for c := range int32(p.NumConstraints()) {
				last := slices.Max(append(slices.Clone(p.Scope(c)), 0)).Var()
				lastIn[last] = append(lastIn[last], c)
			}
			for set := range uint(1) << m.features {
				values := make([]int32, m.features)
				for f := range values {
					values[f] = int32(set >> f & 1)
				}
				ways := completions(p, lastIn, values, 1)
				if valid += ways; ways > 1 || ways == 1 != (has(set, 0) && all(parts, set)) {
					t.Fatalf("seed %d: the features %v have %d completions in\n%s", seed, values, ways, text)
				}
			}
		}
	}
	if valid < 1000 || withHelpers < 100 {
		t.Errorf("only %d configurations were valid, and %d models had helpers", valid, withHelpers)
	}
}

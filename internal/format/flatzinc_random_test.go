package format_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format"
)

// predicate is a FlatZinc call, with #i, #b and #n for an integer, a Boolean and a constant; and its meaning.
type predicate struct {
	text  string
	holds func(a []int) bool
}

func bit(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

var predicates = []predicate{
	{"int_eq(#i, #i", func(a []int) bool { return a[0] == a[1] }},
	{"int_ne(#i, #i", func(a []int) bool { return a[0] != a[1] }},
	{"int_lt(#i, #i", func(a []int) bool { return a[0] < a[1] }},
	{"int_le(#i, #i", func(a []int) bool { return a[0] <= a[1] }},
	{"int_gt(#i, #i", func(a []int) bool { return a[0] > a[1] }},
	{"int_ge(#i, #i", func(a []int) bool { return a[0] >= a[1] }},
	{"int_plus(#i, #i, #i", func(a []int) bool { return a[0]+a[1] == a[2] }},
	{"int_times(#i, #i, #i", func(a []int) bool { return a[0]*a[1] == a[2] }},
	{"int_div(#i, #i, #i", func(a []int) bool { return a[1] != 0 && a[0]/a[1] == a[2] }},
	{"int_mod(#i, #i, #i", func(a []int) bool { return a[1] != 0 && a[0]%a[1] == a[2] }},
	{"int_pow(#i, #i, #i", func(a []int) bool { return math.Trunc(math.Pow(float64(a[0]), float64(a[1]))) == float64(a[2]) }},
	{"int_min(#i, #i, #i", func(a []int) bool { return min(a[0], a[1]) == a[2] }},
	{"int_max(#i, #i, #i", func(a []int) bool { return max(a[0], a[1]) == a[2] }},
	{"int_abs(#i, #i", func(a []int) bool { return max(a[0], -a[0]) == a[1] }},
	{"int_lin_eq([#n, #n], [#i, #i], #n", func(a []int) bool { return a[0]*a[2]+a[1]*a[3] == a[4] }},
	{"int_lin_ne([#n, #n], [#i, #i], #n", func(a []int) bool { return a[0]*a[2]+a[1]*a[3] != a[4] }},
	{"int_lin_le([#n, #n], [#i, #i], #n", func(a []int) bool { return a[0]*a[2]+a[1]*a[3] <= a[4] }},
	{"int_lin_lt([#n, #n], [#i, #i], #n", func(a []int) bool { return a[0]*a[2]+a[1]*a[3] < a[4] }},
	{"bool_lin_eq([#n, #n], [#b, #b], #i", func(a []int) bool { return a[0]*a[2]+a[1]*a[3] == a[4] }},
	{"bool_lin_ne([#n, #n], [#b, #b], #i", func(a []int) bool { return a[0]*a[2]+a[1]*a[3] != a[4] }},
	{"bool_lin_le([#n, #n], [#b, #b], #i", func(a []int) bool { return a[0]*a[2]+a[1]*a[3] <= a[4] }},
	{"bool_lin_lt([#n, #n], [#b, #b], #i", func(a []int) bool { return a[0]*a[2]+a[1]*a[3] < a[4] }},
	{"set_in(#i, {#n, #n}", func(a []int) bool { return a[0] == a[1] || a[0] == a[2] }},
	{"array_int_minimum(#i, [#i, #i, #i]", func(a []int) bool { return a[0] == slices.Min(a[1:4]) }},
	{"array_int_maximum(#i, [#i, #i, #i]", func(a []int) bool { return a[0] == slices.Max(a[1:4]) }},
	{"array_int_element(#i, [#n, #n, #n], #i", func(a []int) bool { return a[0] >= 1 && a[0] <= 3 && a[a[0]] == a[4] }},
	{"array_var_int_element(#i, [#i, #i], #i", func(a []int) bool { return a[0] >= 1 && a[0] <= 2 && a[a[0]] == a[3] }},
	{"array_var_bool_element(#i, [#b, #b], #b", func(a []int) bool { return a[0] >= 1 && a[0] <= 2 && a[a[0]] == a[3] }},
	{"bool2int(#b, #i", func(a []int) bool { return a[0] == a[1] }},
	{"bool_eq(#b, #b", func(a []int) bool { return a[0] == a[1] }},
	{"bool_ne(#b, #b", func(a []int) bool { return a[0] != a[1] }},
	{"bool_not(#b, #b", func(a []int) bool { return a[0] != a[1] }},
	{"bool_xor(#b, #b", func(a []int) bool { return a[0] != a[1] }},
	{"bool_lt(#b, #b", func(a []int) bool { return a[0] < a[1] }},
	{"bool_le(#b, #b", func(a []int) bool { return a[0] <= a[1] }},
	{"bool_and(#b, #b", func(a []int) bool { return a[0]&a[1] == 1 }},
	{"bool_or(#b, #b", func(a []int) bool { return a[0]|a[1] == 1 }},
	{"bool_clause([#b], [#b]", func(a []int) bool { return a[0] == 1 || a[1] == 0 }},
	{"array_bool_and([#b, #b]", func(a []int) bool { return a[0]&a[1] == 1 }},
	{"array_bool_or([#b, #b]", func(a []int) bool { return a[0]|a[1] == 1 }},
	{"array_bool_xor([#b, #b, #b]", func(a []int) bool { return a[0]^a[1]^a[2] == 1 }},
}

// inForm is the predicate as it is, reified or half-reified.
func (p predicate) inForm(random *rand.Rand) predicate {
	suffix := []string{"", "_reif", "_reif", "_imp"}[random.IntN(4)]
	if suffix == "" {
		return p
	}
	text := strings.Replace(p.text, "(", suffix+"(", 1) + ", #b"
	for _, gate := range []string{"and", "or", "xor"} {
		text = strings.Replace(text, "_"+gate+"_reif", "_"+gate, 1)
	}
	return predicate{text, func(a []int) bool {
		control := a[len(a)-1]
		return control == bit(p.holds(a)) || suffix == "_imp" && control == 0
	}}
}

// randomFlatZinc has integers v0 to v2 and Booleans v3 to v5.
type randomFlatZinc struct {
	*rand.Rand
	text         strings.Builder
	domains      [6][]int
	own, printed [6]bool
	tests        []func(values []int) bool
}

func (m *randomFlatZinc) declare(v int) {
	domain := "bool"
	if m.domains[v] = []int{0, 1}; v < 3 {
		m.domains[v] = m.Perm(6)[:1+m.IntN(4)]
		for i := range m.domains[v] {
			m.domains[v][i] -= 2
		}
		domain = strings.NewReplacer("[", "{", " ", ", ", "]", "}").Replace(fmt.Sprint(m.domains[v]))
	}
	role := m.IntN(5)
	m.own[v], m.printed[v] = role < 3, role < 2
	fmt.Fprintf(&m.text, "var %s: v%d %s;\n", domain, v,
		[]string{":: output_var", ":: output_var :: var_is_introduced", "", ":: var_is_introduced", ":: var_is_introduced"}[role])
}

// add fills in the arguments, of which #0 to #5 are those variables. Its annotation may well be false.
func (m *randomFlatZinc) add(p predicate) {
	pieces := strings.Split(p.text, "#")
	vars, constants := make([]int, len(pieces)-1), make([]int, len(pieces)-1)
	for i, piece := range pieces[1:] {
		word := ""
		switch vars[i] = -1; {
		case piece[0] <= '9':
			vars[i] = int(piece[0] - '0')
		case piece[0] != 'n' && m.IntN(6) > 0:
			vars[i] = m.IntN(3) + 3*bit(piece[0] == 'b')
		case piece[0] == 'b':
			constants[i] = m.IntN(2)
			word = strconv.FormatBool(constants[i] == 1)
		default:
			constants[i] = m.IntN(5) - 2
			word = strconv.Itoa(constants[i])
		}
		if word == "" {
			word = fmt.Sprint("v", vars[i])
		}
		pieces[i+1] = word + piece[1:]
	}
	defined := max(vars[len(vars)-1], 0)
	if m.IntN(4) == 0 {
		defined = m.IntN(6)
	}
	fmt.Fprintf(&m.text, "constraint %s) :: %s(v%d);\n", strings.Join(pieces, ""), []string{"defines_var", "other"}[m.IntN(4)/3], defined)
	m.tests = append(m.tests, func(values []int) bool {
		for i, v := range vars {
			if v >= 0 {
				constants[i] = values[v]
			}
		}
		return p.holds(constants)
	})
}

// addChoice adds two clauses that look like a definition by cases, and sometimes are one.
func (m *randomFlatZinc) addChoice() {
	m.add(predicate{"int_eq_reif(#0, #i, #3", func(a []int) bool { return bit(a[0] == a[1]) == a[2] }})
	m.add(predicate{"int_lin_eq_reif([-1, #n], [#0, #i], #n, #4", func(a []int) bool { return bit(a[0]*a[2]-a[1] == a[3]) == a[4] }})
	m.add(predicate{"bool_clause([#3], [#5]", func(a []int) bool { return a[0] == 1 || a[1] == 0 }})
	m.add(predicate{"array_bool_or([#b, #4], true", func(a []int) bool { return a[0]|a[1] == 1 }})
}

// projections says, for each assignment of the printed variables, how many of the counted ones extend it.
func projections(domains [][]int, holds func(values []int) bool, counted, printed func(v int) bool) map[string]int {
	values, seen, tally := make([]int, len(domains)), map[string]bool{}, map[string]int{}
	key := func(kept func(int) bool) string {
		var text []byte
		for v, value := range values {
			if kept(v) {
				text = append(strconv.AppendInt(text, int64(value), 10), ' ')
			}
		}
		return string(text)
	}
	var assign func(v int)
	assign = func(v int) {
		if v < len(domains) {
			for _, values[v] = range domains[v] {
				assign(v + 1)
			}
		} else if holds(values) && !seen[key(counted)] {
			seen[key(counted)] = true
			tally[key(printed)]++
		}
	}
	assign(0)
	return tally
}

func TestFlatZincAgainstBruteForce(t *testing.T) {
	solved := 0
	for seed := range uint64(2400) {
		m := &randomFlatZinc{Rand: rand.New(rand.NewPCG(seed, 0))}
		for v := range m.domains {
			m.declare(v)
		}
		if seed%3 == 0 {
			m.addChoice()
		}
		for range 1 + m.IntN(3) {
			m.add(predicates[m.IntN(len(predicates))].inForm(m.Rand))
		}
		want := projections(m.domains[:],
			func(values []int) bool {
				return !slices.ContainsFunc(m.tests, func(test func([]int) bool) bool { return !test(values) })
			},
			func(v int) bool { return m.own[v] }, func(v int) bool { return m.printed[v] })

		p := mustRead(t, m.text.String()+"solve satisfy;", format.Options{Format: "fzn"}).Problem
		var domains [][]int
		for v := range int32(p.NumVars()) {
			domains = append(domains, p.Domain(v).Numbers)
		}
		indices, printed := make([]int32, len(domains)), strings.Count(m.text.String(), "output_var")
		got := projections(domains, func(values []int) bool {
			for v, value := range values {
				indices[v] = int32(slices.Index(domains[v], value))
			}
			_, violated := p.FirstViolated(indices)
			return !violated
		}, func(v int) bool { return p.Role(int32(v)) != csp.Hidden }, func(v int) bool { return v < printed })
		if solved += min(len(want), 1); !maps.Equal(got, want) {
			t.Fatalf("got %v, want %v, for\n%s", got, want, m.text.String())
		}
	}
	if solved < 800 {
		t.Errorf("only %d models have a solution", solved)
	}
}

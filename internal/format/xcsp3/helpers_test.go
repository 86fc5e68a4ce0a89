package xcsp3

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
)

// instance has its variables on line 2, and its constraints from line 3.
func instance(variables, constraints string) string {
	return fmt.Sprintf("<instance format='XCSP3' type='CSP'>\n<variables>%s</variables>\n<constraints>%s</constraints></instance>", variables, constraints)
}

// readWith allows each diagram this much work: with none, whatever can have helper variables gets them.
func readWith(t *testing.T, text string, trial int) (*csp.Problem, error) {
	t.Helper()
	src, err := input.Open(t.Context(), strings.NewReader(text), "f")
	if err != nil {
		t.Fatal(err)
	}
	r := newReader(src)
	r.Trial = trial
	return r.run()
}

func mustRead(t *testing.T, text string, trial int) *csp.Problem {
	t.Helper()
	p, err := readWith(t, text, trial)
	if err != nil {
		t.Fatalf("%v, reading %s", err, text)
	}
	return p
}

func countHelpers(p *csp.Problem) (helpers int) {
	for v := range int32(p.NumVars()) {
		if p.Role(v) == csp.Helper {
			helpers++
		}
	}
	return helpers
}

// solutions lists the shown values of every solution, by backtracking. One that helpers extend twice is listed twice.
func solutions(p *csp.Problem) (found []string) {
	completedBy := make([][]int32, p.NumVars()+1)
	for c := range int32(p.NumConstraints()) {
		last := int32(-1)
		for _, lit := range p.Scope(c) {
			last = max(last, lit.Var())
		}
		completedBy[last+1] = append(completedBy[last+1], c)
	}
	values := make([]int32, p.NumVars())
	var seen []int32
	var extend func(v int32, shown []string)
	extend = func(v int32, shown []string) {
		for _, c := range completedBy[v] {
			seen = seen[:0]
			for _, lit := range p.Scope(c) {
				seen = append(seen, values[lit.Var()]^lit.Sign())
			}
			if !p.Rule(c).Holds(seen) {
				return
			}
		}
		if int(v) == len(values) {
			found = append(found, strings.Join(shown, " "))
			return
		}
		for values[v] = 0; int(values[v]) < p.Domain(v).Size(); values[v]++ {
			if p.Role(v) == csp.Helper {
				extend(v+1, shown)
			} else {
				extend(v+1, append(shown, p.Domain(v).Label(values[v])))
			}
		}
	}
	extend(0, make([]string, 0, len(values)))
	slices.Sort(found)
	return found
}

// bruteForce lists the tuples that pass a test, as solutions does.
func bruteForce(domains [][]int, holds func(x []int) bool) (found []string) {
	var extend func(x []int)
	extend = func(x []int) {
		if len(x) < len(domains) {
			for _, number := range domains[len(x)] {
				extend(append(x, number))
			}
		} else if holds(x) {
			found = append(found, strings.Trim(fmt.Sprint(x), "[]"))
		}
	}
	extend(nil)
	slices.Sort(found)
	return found
}

// compare holds constraints on an array x to their meaning, read with and without helper variables. It returns the count.
func compare(t *testing.T, domains [][]int, constraints string, holds func(x []int) bool) (count, helpers int) {
	t.Helper()
	array := fmt.Sprintf("<array id='x' size='[%d]'>", len(domains))
	for i, domain := range domains {
		array += fmt.Sprintf("<domain for='x[%d]'>%s</domain>", i, strings.Trim(fmt.Sprint(domain), "[]"))
	}
	text, want := instance(array+"</array>", constraints), bruteForce(domains, holds)
	for _, trial := range []int{expr.UsualTrial, 0} {
		p := mustRead(t, text, trial)
		if got := solutions(p); !slices.Equal(got, want) {
			t.Fatalf("with a trial of %d, got %d solutions, want %d (or others), from\n%s", trial, len(got), len(want), text)
		}
		helpers += countHelpers(p)
	}
	return len(want), helpers
}

package evenly_test

import (
	"fmt"
	"testing"

	"github.com/evenly/evenly"
)

func TestIgnoreUnusedKeepsWhatAConstraintNames(t *testing.T) {
	for name, c := range map[string]struct {
		text   string
		colors int
		want   string
	}{
		"clauses":          {"p cnf 5 2\n1 2 0\n4 -4 0\n", 0, "[1 2 4] 6"},
		"xor":              {"p cnf 4 1\nx 1 3 3 0\n", 0, "[1 3] 2"},
		"cardinality":      {"p knf 4 1\nk 0 2 3 0\n", 0, "[2 3] 4"},
		"a projection":     {"p cnf 4 1\nc ind 1 3 0\n1 2 0\n", 0, "[1] 2"},
		"nothing used":     {"p cnf 2 0\n", 0, "[] 1"},
		"opb":              {"* #variable= 4 #constraint= 2\n+1 x1 +1 x2 >= 1 ;\n+1 x4 >= 0 ;\n", 0, "[x1 x2 x4] 6"},
		"opb, always true": {"* #variable= 5 #constraint= 2\n+1 x1 +1 x2 != 5 ;\nx3 ==> +1 x4 >= 0 ;\n", 0, "[x1 x2 x3 x4] 16"},
		"a graph":          {"p edge 4 1\ne 2 4\n", 3, "[2 4] 6"},
		"xcsp3": {`<instance format="XCSP3" type="CSP"><variables><array id="x" size="[3]">0..2</array></variables>
			<constraints><intension>le(x[1],5)</intension></constraints></instance>`, 0, "[x[1]] 3"},
	} {
		p := read(t, c.text, evenly.ReadOptions{Colors: c.colors})
		p.IgnoreUnused()
		if got := fmt.Sprint(p.Vars(), count(t, prepare(t, p, evenly.Options{}), evenly.CountOptions{})); got != c.want || !p.Projected() {
			t.Errorf("%s: got %s, want %s and a projection", name, got, c.want)
		}
	}
}

func TestProjectingAgainAndAgainCountsNoHelper(t *testing.T) {
	p := read(t, "* #variable= 5 #constraint= 2\n+1 x1 x2 +1 x3 >= 1 ;\n+1 x4 x5 +1 x3 >= 1 ;\n", evenly.ReadOptions{})
	x := p.Vars()
	for _, c := range []struct {
		shown   []evenly.Var
		count   string
		helpers int
	}{{x[2:3], "2", 0}, {x[:3], "5", 1}, {x[1:], "9", 1}, {x, "17", 2}} {
		p.Project(c.shown...)
		prepared := prepare(t, p, evenly.Options{})
		got, helpers := count(t, prepared, evenly.CountOptions{}).String(), analyze(t, prepared).Helpers
		if got != c.count || helpers != c.helpers || p.NumVars() != len(x) {
			t.Errorf("on %v: got %s, with %d helpers and %d variables; want %s and %d", c.shown, got, helpers, p.NumVars(), c.count, c.helpers)
		}
		_, err := p.Lookup("6")
		wantError(t, err, evenly.ErrUsage, "from 1 to 5")
	}
}

package format_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format"
)

// fzn has its declarations on line 1, and its constraints from line 2.
func fzn(declarations string, constraints ...string) string {
	for _, c := range constraints {
		declarations += "|constraint " + c + ";"
	}
	return declarations + "|solve satisfy;"
}

const (
	fznThree = "var 1..3: a; var 1..3: b; var 1..3: c; array [1..3] of var int: x :: output_array([0..2]) = [a, b, c];"
	fznLet   = "var 1..3: x :: output_var; var 1..3: y :: var_is_introduced;"
	// fznSafeIndex is how the compiler states that y is x if x is at most 2, and otherwise 1.
	fznSafeIndex = fznLet + "var bool: t :: var_is_introduced; var bool: p :: var_is_introduced; var bool: q :: var_is_introduced;" +
		"|constraint bool_clause([p], [t]);|constraint array_bool_or([t, q], true);|constraint int_le_reif(x, 2, t) :: defines_var(t);" +
		"|constraint int_lin_eq_reif([1, -1], [y, x], 0, p) :: defines_var(p);|constraint int_eq_reif(y, 1, q) :: defines_var(q);"
)

// The random test holds the standard predicates to brute force. These are the declarations, the globals and the faults.
var flatZincExamples = []example{
	{name: "nothing", text: "solve satisfy", count: "1"},
	{name: "domains", text: fzn("var -0x2..0o1: a; var {5, 3, 5,}: b; var bool: c; var 010..11: d;"), count: "32"},
	{name: "empty domain", text: fzn("var 1..0: a :: var_is_introduced; var bool: b;"), count: "0"},
	{name: "parameters", count: "2", text: "% c|predicate p(array [int] of var int: a, var 1..2: b);|" + fzn(
		"int: n = 2; bool: t = true; float: f = 1.5e-3; set of int: s = {1, 2, 9}; array [1..2] of set of int: u = [s, 1..0];"+
			"array [1..1] of float: g = [2.0]; var 0..5: a;", "set_in_reif(a, s, t)", "int_le(a, n)")},
	{name: "aliases", text: fzn("var 0..9: a; var 2..20: b = a; array [1..2] of var {1, 2, 3}: c = [b, 1];"), count: "2"},
	{name: "a constant out of its domain", text: fzn("var 0..9: a = 10;"), count: "0"},
	{name: "early arrays", text: fzn("array [1..2] of var 1..3: x :: output_array([1..2]);", "int_lt(x[1], x[2])"), count: "3"},
	{name: "annotations", count: "3", text: `var 1..3: a :: mzn_path("a;\"(") :: b(c([1.0..2.0, {1}]));|constraint int_le(a, 5) :: "name";` +
		"|solve :: seq_search([int_search([a], first_fail, indomain_min, complete)]) satisfy;"},
	{name: "objective", text: "var 1..3: a;|solve maximize a;", count: "3", notice: "f:2: the objective is ignored"},
	{name: "a free let", text: fzn(fznLet, "int_le(y, x)"), count: "3", notice: "f:1: introduced variables that"},
	{name: "a free let, shown", text: fzn(fznLet, "int_le(y, x)"), options: format.Options{IgnoreProjection: true}, count: "6"},
	{name: "an own variable that is not printed", text: fzn("var 1..3: x :: output_var; var 1..3: y;", "int_le(y, x)"), count: "6"},
	{name: "defined without bounds", text: fzn(fznThree+"var int: s :: output_var;", "int_plus(a, b, s)", "int_lt(s, 4)"), count: "9"},
	{name: "large factors", text: fzn(fznThree, "int_lin_le([4611686018427387904, -9223372036854775808], [a, b], -4611686018427387905)"), count: "15"},
	{name: "a safe index", text: fzn(fznSafeIndex, "int_ne(y, 2)"), count: "2"},

	{name: "all different", text: fzn(fznThree, "evenly_all_different([a, b, 2], {})"), count: "6"},
	{name: "all different but one", text: fzn(fznThree, "evenly_all_different(x, 1..1)"), count: "13"},
	{name: "cardinality", text: fzn(fznThree, "evenly_cardinality([a, b, c, 1], [1, 2], [2, 0], [2, 1])"), count: "9"},
	{name: "tables", text: fzn(fznThree, "evenly_table([a, b], [1, 2, 2, 3, 2, 3, 7, 7])", "evenly_table([b, c], [1, 2, 2, 3, 2, 3, 7, 7])"), count: "1"},
	{name: "two paths", text: fzn(fznThree, "evenly_automaton(x, 1, [1, 2], [1, 1, 1, 2], [1, 1, 2, 1], [1, 2, 1, 2])"), count: "8"},
	{name: "lex", text: fzn(fznThree, "evenly_lex_less([a], [b, c])", "evenly_lex_lesseq([b, c], [2, 1])"), count: "5"},
	{name: "precedence", text: fzn(fznThree, "evenly_precedence(x, [1, 2, 3])", "evenly_precedence(x, [])"), count: "5"},
	{name: "inverse", text: fzn(fznThree, "evenly_inverse(x, 1, x, 1)"), count: "4"},
	{name: "circuit", text: fzn(fznThree, "evenly_circuit(x, 1)"), count: "2"},
	{name: "subcircuit", text: fzn(fznThree, "evenly_subcircuit([0, a, b, c], 0)"), count: "6"},
	{name: "cumulative", text: fzn(fznThree, "evenly_cumulative(x, [1, 1, 1], [1, 1, 1], 2)"), count: "24"},
	{name: "conditional", text: fzn(fznThree+"var bool: t;", "evenly_if([t, true], [a, 7], b)"), count: "9"},

	{name: "float", text: fzn("var bool: b;|var 0.0..1.0: f;"), err: `f:2: "f" is a float variable`},
	{name: "set", text: fzn("var set of 1..3: s;"), err: `f:1: "s" is a set variable`},
	{name: "unbounded", err: `f:2: "n" is an unbounded variable`, text: fzn("var int: m;|var int: n;", "int_abs(n, m) :: defines_var(m)")},
	{name: "unknown predicate", text: fzn(fznThree, "gecode_sort(x, x)"), err: `f:2: the constraint "gecode_sort" is not supported`},
	{name: "reified global", text: fzn(fznThree, "evenly_circuit_reif(x, 1, true)"), err: `f:2: the constraint "evenly_circuit_reif" is not`},
	{name: "undeclared", text: fzn(fznThree, "int_le(a, d)"), err: `f:2: "d" is not declared`},
	{name: "declared twice", text: fzn("var bool: b;|var bool: b;"), err: `f:2: "b" is declared twice`},
	{name: "few arguments", text: fzn(fznThree, "int_le_reif(a, b)"), err: "f:2: int_le_reif is given 2 arguments: expected 3"},
	{name: "wrong type", text: fzn(fznThree, "bool_clause(x, [])"), err: "f:2: argument 1 of bool_clause has the wrong type"},
	{name: "lengths", text: fzn(fznThree, "int_lin_le([1, 2], x, 3)"), err: "f:2: int_lin_le is given arrays of different lengths"},
	{name: "short array", text: fzn("array [1..3] of int: a = [1, 2];"), err: `f:1: "a" is given a value of another shape or length`},
	{name: "output shape", text: fzn("array [1..2] of var bool: a :: output_array([1..2, 1..2]);"), err: `f:1: "a" has an output annotation`},
	{name: "index", text: fzn(fznThree, "int_le(x[4], 1)"), err: `f:2: "x" has no index 4`},
	{name: "no else", text: fzn(fznThree, "evenly_if([false], [a], b)"), err: "f:2: a conditional's last condition must be true"},
	{name: "cut short", text: fznThree + "|constraint int_le(a, b);|", err: `f:2: the file ends early: expected "solve"`},
	{name: "after the end", text: fzn(fznThree) + "|var bool: b;", err: `f:3: found "var", expected the end of the file`},
	{name: "no semicolon", text: "var bool: a|var bool: b;", err: `f:2: found "var", expected ";"`},
	{name: "open string", text: fzn(`var bool: a :: p("x);`), err: "f:1: a string is not closed"},
	{name: "bad number", text: fzn("var 1..1_000: a;"), err: `f:1: found "1_000", expected an integer`},
	{name: "long number", text: fzn("var 1..99999999999999999999: a;"), err: `f:1: found "99999999999999999999", expected an integer of at most 64 bits`},
	{name: "large cell", text: fzn(fznThree, "evenly_table([a], [-9223372036854775808])"), err: "f:2: argument 2 of evenly_table is too large"},
	{name: "overflow", err: `f:1: "n" may not fit in 64 bits`,
		text: fzn(fznThree+"var int: n :: output_var;", "int_lin_eq([4611686018427387904, -1], [a, n], 0)")},
	{name: "many variables", text: fzn("array [1..9223372036854775807] of var bool: a;"), err: "f:1: too many variables in a FlatZinc file"},
}

func TestFlatZinc(t *testing.T) { runExamples(t, flatZincExamples) }

func TestFlatZincRoles(t *testing.T) {
	// Each link uses the last twice, so inlining them all would double the expression's size at each.
	var chain strings.Builder
	for i := 1; i <= 60; i++ {
		fmt.Fprintf(&chain, "var 1..3: y%d :: var_is_introduced; constraint int_max(y%d, y%[2]d, y%[1]d);", i, i-1)
	}
	for _, c := range []struct {
		text, shown    string
		hidden, helped bool
	}{
		{text: fzn(fznLet, "int_le(y, x)"), shown: "x", hidden: true},
		{text: fzn(fznLet, "int_le_imp(x, y, true) :: defines_var(y)"), shown: "x", hidden: true},
		{text: fzn(fznLet, "int_lin_eq([2, -1], [y, x], 1)"), shown: "x"},
		{text: fzn("var bool: b; var 1..5000000000: y :: var_is_introduced;", "int_le_reif(y, 77777, b)"), shown: "b", hidden: true},
		{text: fzn(fznSafeIndex, "int_ne(y, 2)"), shown: "x"},
		{text: fzn("var bool: a; var bool: b; array [1..4] of var bool: m :: output_array([1..2, 0..1]) = [b, true, a, b];"), shown: "m[1][0] m[1][1] m[2][0]"},
		{text: fzn("var 1..3: y0;"+chain.String(), "int_ne(y60, 2)"), shown: "y0", helped: true},
		{text: fzn("var 1..3: y0 :: var_is_introduced;"+chain.String(), "int_ne(y60, 2)"), hidden: true},
	} {
		file := mustRead(t, example{text: c.text}.content(), format.Options{})
		names := map[csp.Role][]string{}
		for v := range int32(file.Problem.NumVars()) {
			names[file.Problem.Role(v)] = append(names[file.Problem.Role(v)], file.Problem.Name(v))
		}
		if !slices.Equal(names[csp.Shown], strings.Fields(c.shown)) || (names[csp.Hidden] != nil) != c.hidden ||
			(names[csp.Helper] != nil) != c.helped || (file.Task == "pmc") != c.hidden {
			t.Errorf("the task is %s and the names by role are %v, reading %.200s", file.Task, names, c.text)
		}
	}
}

func TestMiniZincModelIsNamed(t *testing.T) {
	_, err := format.Read(t.Context(), strings.NewReader("enum E = {A};"), "m.mzn", format.Options{})
	if err == nil || !strings.HasPrefix(err.Error(), "m.mzn: this is a MiniZinc model") {
		t.Errorf("got the error %v", err)
	}
}

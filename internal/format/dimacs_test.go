package format_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format"
)

var dimacsExamples = []example{
	{name: "plain", text: "c hello|p cnf 3 2|1 -2 0|2 3 0|", count: "4"},
	{name: "layout", text: "|  P  CNF\t3 2 ||\t1|c between|-2 0 +2 3|0 c done", count: "4"},
	{name: "empty clause", text: "p cnf 2 1|0|", count: "0"},
	{name: "no variables", text: "p cnf 0 0", count: "1"},
	{name: "repeats and tautologies", text: "p cnf 2 2|1 1 0|2 -2 0|", count: "2"},
	{name: "repeated header", text: "p cnf 2 1|p cnf 2 1|1 0|", count: "2"},
	{name: "third header field", text: "p cnf 2 1 1|c p show 1 0|1 2 0|", count: "2"},
	{name: "percent ending", text: "p cnf 2 1|1 0|%|0||", count: "2"},
	{name: "percent comments", text: "% title|p cnf 2 2|1 0|% more|2 0|", count: "1"},
	{name: "clauses after percent", text: "p cnf 2 1|1 0|%|2 0|", count: "2", notice: "f:4: the formula ends"},
	{name: "DOS end of file", text: "p cnf 2 1|1 0|\x1a", count: "2"},
	{name: "too few clauses", text: "p cnf 2 3|1 0|", count: "2", notice: "f:1: the header announces 3 clauses, but there are only 1"},
	{name: "too many clauses", text: "p cnf 2 1|1 0|2 0|", count: "1", notice: "f:1: the header announces 1 clauses, but there are 2"},
	{name: "no final 0", text: "p cnf 2 1|1 2||", count: "3", notice: `f:2: the last clause has no final "0"`},

	{name: "projection", text: "c ind 1 0|p cnf 3 1|C IND 2|1 2 3 0|", count: "4"},
	{name: "projection ignored", text: "p cnf 3 1|c p show 1 0|1 2 3 0|", options: format.Options{IgnoreProjection: true}, count: "7"},
	{name: "projection of 2020", text: "p pcnf 3 1 1|vp 2 0|1 2 3 0|", count: "2"},
	{name: "empty projection", text: "p cnf 3 1|c p show 0|1 2 0|", count: "1", notice: "f:2: the projection shows no variable"},
	{name: "hint", text: "p cnf 2 0|c p optshow 1 0|c ind is not used here|", count: "4"},
	{name: "type without projection", text: "c t pmc|p cnf 2 0|", count: "4", notice: "f:1: the type is pmc"},

	{name: "weights", text: "p cnf 2 1|c p weight 1 3/10 0|c p weight -1 2e0|c p weight 2 .5 0|1 2 0|", count: "1.3"},
	{name: "leading zeros are decimal", text: "p cnf 1 1|c p weight 1 010/020 0|1 0|", count: "0.5"},
	{name: "lone negative literal", text: "c p weight -1 0.25 0|p cnf 1 1|1 0|", count: "0.75"},
	{name: "lone weight of 1", text: "p cnf 1 0|w 1 1|", count: "1"},
	{name: "weights of 2020", text: "p wcnf 2 1|w 1 0.25 0|1 2 0|", count: "1.5"},
	{name: "Cachet", text: "p cnf 2 1|w 1 -1|w 2 0.25|1 2 0|", count: "1.25"},
	{name: "hidden weights", text: "p cnf 2 0|c p show 1 0|c p weight 2 7 0|", count: "2", notice: "f:3: ignoring the weights of 1"},
	{name: "determined weights", text: "p cnf 3 2|c p show 1 0|c p optshow 2 1 0|c p weight 2 0.25 0|c p weight -2 2 0|c p weight 3 9 0|1 2 0|-1 -2 0|",
		count: "2.25", notice: "f:6: ignoring the weights of 1"},
	{name: "PySDD", text: "c weights 0.5 2 3 0.25|p cnf 2 1|1 -2 0|", count: "2.125"},
	{name: "PySDD with a final 0", text: "p cnf 1 0|c weights 3 0 0|c weights are made up|", count: "3"},
	{name: "not all weights", text: "p cnf 1 0|c weights 0.5 nan|", count: "2", notice: `f:2: reading "weights 0.5 nan" as a comment`},
	{name: "no blank after the c", text: "p cnf 3 0|cind 1 0|cp show 2 0|", count: "4"},
	{name: "CNF+", text: "p cnf+ 4 3|1 2 -3 <= 1|2 3|4 >=2 c why|1 4 0|", count: "3"},
	{name: "CNF+ counts repeats", text: "p cnf 3 2|1 1 2 > 1 0|<= 0|", count: "4"},
	{name: "CNF+ bounds", text: "p cnf+ 3 3|1 2 3 = 1|1 2 >= -7|1 2 < 9999999999|", count: "3"},
	{name: "CNF+ never met", text: "p cnf+ 2 1|1 2 <= -1|", count: "0"},
	{name: "CNF+ sum", text: "p cnf+ 3 1|w 2*1 3*-2 -1*3 >= 2|w 1 0.5|", count: "2.5"},
	{name: "XOR", text: "p cnf 3 2|x1 2 0|X -2 3 0|", count: "2"},
	{name: "XOR outside the count", text: "p cnf 3 1|x-1 2 2 0|3 0|", count: "2"},
	{name: "multiplier", text: "p cnf 1 0|c MUST MULTIPLY BY 12 0|", count: "24"},
	{name: "multiplier as a power", text: "c MUST MULTIPLY BY 2**70|p cnf 0 0|", count: "1180591620717411303424"},
	{name: "KNF", text: "p knf 4 2|k 2 1 2 -3 0|4 0|", count: "4"},
	{name: "KNF bounds", text: "p knf 2 2|k 0 1 0|K 3 1 2 0|", count: "0"},
	{name: "robust", text: "p cnf 4 1|1 2 3 4 4 0|", options: format.Options{Robust: 0.5}, count: "11"},

	{name: "empty", text: " |", err: "f:1: the file is empty"},
	{name: "no header", text: "c nothing|", err: "f:1: the file ends with no header"},
	{name: "clause first", text: "1 -2 0|p cnf 2 1|", err: "f:1: a clause comes too early"},
	{name: "short header", text: "p cnf 2|", err: "f:1: the line ends early: expected the number of clauses"},
	{name: "other header", text: "p dnf 2 1|", err: `f:1: found "dnf"`},
	{name: "headers disagree", text: "p cnf 2 1|p cnf 3 1|", err: "f:2: this header disagrees with the one on line 1"},
	{name: "malformed literal", text: "p cnf 2 1|1 2x 0|c padding padding|", err: `f:2: found "2x"`},
	{name: "minus zero", text: "p cnf 2 1|1 -0|c padding padding|", err: `f:2: found "-0"`},
	{name: "above, in a clause", text: "p cnf 2 1||1 -3 0|c padding padding|", err: "f:3: variable 3 is above"},
	{name: "above, past 32 bits", text: "p cnf 2 1|4294967297 0|", err: "f:2: variable 4294967297 is above"},
	{name: "above, in XOR", text: "p cnf 2 1|x3 0|", err: "f:2: variable 3 is above"},
	{name: "above, in KNF", text: "p knf 2 1|k 1 3 0|", err: "f:2: variable 3 is above"},
	{name: "above, shown", text: "c ind 3 0|p cnf 2 0|", options: format.Options{IgnoreProjection: true}, err: "f:1: variable 3 is above"},
	{name: "above, in a hint", text: "p cnf 2 0|c p optshow 3 0|", err: "f:2: variable 3 is above"},
	{name: "above, weighed", text: "p cnf 2 0|w -3 0.5|", err: "f:2: variable 3 is above"},
	{name: "above, named", text: "c 1 A|c 2 B|p cnf 1 0|", err: "f:2: variable 2 is above"},
	{name: "a year is no variable", text: "c 2024 edition|p cnf 1 0|", count: "2", notice: "f:1: reading this line as a comment"},
	{name: "negative shown", text: "p cnf 2 0|c ind -1 0|", err: `f:2: found "-1"`},
	{name: "unclosed before XOR", text: "p cnf 2 2|1|x 1 2 0|", err: "f:2: the constraint is not closed"},
	{name: "twice in KNF", text: "p knf 2 1|k 1 1 -1 0|", err: "f:2: variable 1 occurs twice"},
	{name: "lone heavy weight", text: "p cnf 1 0|c p weight 1 1.5 0|", err: "f:2: only one sign of variable 1"},
	{name: "negative weight", text: "p cnf 1 0|c p weight 1 -1 0|", err: "f:2: negative weight"},
	{name: "two weights", text: "p cnf 1 0|w 1 0.5|w 1 0.25|", err: "f:3: literal 1 already has another weight"},
	{name: "hexadecimal weight", text: "p cnf 1 0|w 1 0x1|", err: "f:2: bad weight"},
	{name: "weight over zero", text: "p cnf 1 0|w 1 1/0|", err: "f:2: bad weight"},
	{name: "complex weight", text: "p cnf 1 0|c p weight 1 0.5 + 2i 0|", err: `f:2: found "+"`},
	{name: "two multipliers", text: "p cnf 1 0|c MUST MULTIPLY BY 2|c MUST MULTIPLY BY 3|", err: "f:3: this multiplier disagrees"},
	{name: "too few PySDD weights", text: "c weights 1 2|p cnf 2 0|", err: `f:1: "c weights" has 2 numbers: expected 4`},
	{name: "too many PySDD weights", text: "p cnf 1 0|c weights 1 2 3 4|", err: `f:2: "c weights" has 4 numbers: expected 2`},
	{name: "odd PySDD weights", text: "p cnf 1 0|c weights 1 2 3|", err: `f:2: "c weights" has 3 numbers`},
	{name: "logarithms for weights", text: "p cnf 1 0|c weights -0.7 -0.7|", err: "f:2: negative weight"},
	{name: "no bound", text: "p cnf+ 2 1|1 2 <=|", err: "f:2: the line ends early: expected a whole number"},
	{name: "bad relation", text: "p cnf+ 2 1|1 2 =< 1|", err: `f:2: found "=<"`},
	{name: "bound on XOR", text: "p cnf+ 2 1|x1 2 <= 1|", err: `f:2: found "<="`},
	{name: "sum with no bound", text: "p cnf+ 2 1|w 2*1 3*2 0|", err: `f:2: found "0", expected a term`},
	{name: "above, in a sum", text: "p cnf+ 2 1|w 2*3 <= 1|", err: "f:2: variable 3 is above"},
	{name: "MaxSAT with bounds", text: "p wcnf+ 2 1 10|", err: "f:1: MaxSAT"},
	{name: "MaxSAT with top", text: "p wcnf 2 1 10|10 1 2 0|", err: "f:1: MaxSAT"},
	{name: "MaxSAT, heavy", text: "p wcnf 2 1|10 1 2 0|", err: "f:1: MaxSAT"},
	{name: "MaxSAT, light", text: "p wcnf 2 1|1 1 2 0|", err: "f:1: MaxSAT"},
	{name: "MaxSAT of 2022", text: "c new|h 1 2 0|", err: "f:2: MaxSAT"},
	{name: "QDIMACS", text: "p cnf 2 1|e 1 0|", err: "f:2: quantifier lines"},
	{name: "colours", text: "p cnf 2 0|", options: format.Options{Colors: 2}, err: "colours are for graphs"},
}

func TestDIMACS(t *testing.T) { runExamples(t, dimacsExamples) }

func TestNames(t *testing.T) {
	for text, want := range map[string][]string{
		"c 1 Radio|c 2$ _X1|c 3 SIZE nonbool":      {"Radio", "_X1", "SIZE"},
		"c 2 variables|c 1 of these is|c 3 -1 0":   {"1", "2", "3"},
		"c 3 clauses|c 1 A|c 2 B|c 3 C":            {"A", "B", "C"},
		"c 1 Shop|c 2 Shopping Cart|c 3 = Pay now": {"Shop", "Shopping Cart", "Pay now"},
		"c 1 Shop|c 2 Shopping Cart":               {"Shop", "Shopping Cart", "3"},
		"c 2 SIZE nonbool 64":                      {"1", "SIZE", "3"},
		"c 1 A|c 2 A|c 3 A#2":                      {"A", "A#2#2", "A#2"},
		"c 1 Disk|c 2 512|c 3 Read Only":           {"Disk", "512", "Read Only"},
		"c 1 3|c 2 Two Words|c 3 Last":             {"1", "Two Words", "Last"},
		"c 1 4 3|c 2 Wide Screen|c 3 Full Screen":  {"4 3", "Wide Screen", "Full Screen"},
		"c 1 Disk|c 2|c 3 Read Only":               {"Disk", "2", "Read Only"},
		"c 1 7|c 2 8|c 3 9":                        {"1", "2", "3"},
		"c 1 -2 0|c 2 3 0|c 3 clauses":             {"1", "2", "3"},
		"c 1 3|c 2 First|c 2 Second":               {"1", "First", "3"},
	} {
		p := mustRead(t, example{text: text + "|p cnf 3 0"}.content(), format.Options{}).Problem
		if got := []string{p.Name(0), p.Name(1), p.Name(2)}; !slices.Equal(got, want) {
			t.Errorf("%q names %q, want %q", text, got, want)
		}
	}
}

func TestTaskAndCachetWarning(t *testing.T) {
	for text, want := range map[string]string{
		"":                             "mc 0",
		"c t wmc":                      "wmc 0",
		"c t wpmc":                     "pwmc 0",
		"c ind 1 0":                    "pmc 0",
		"c p weight 1 0.5 0":           "wmc 0",
		"w 1 0.5":                      "wmc 1",
		"w 1 0.5|w 2 -1":               "wmc 0",
		"c ind 1 1 0|w 1 0.5|w -1 0.5": "pwmc 0",
	} {
		file := mustRead(t, example{text: "p cnf 2 0|" + text}.content(), format.Options{})
		if got := fmt.Sprint(file.Task, " ", len(file.CountNotices)); got != want {
			t.Errorf("%q gives the task and number of warnings %q, want %q", text, got, want)
		}
	}
}

func TestDeterminedVariablesAreNotShown(t *testing.T) {
	p := mustRead(t, "p cnf 3 0\nc p show 1 0\nc p optshow 1 2 3 0\nw 2 0.5\n", format.Options{}).Problem
	if got, want := []csp.Role{p.Role(0), p.Role(1), p.Role(2)}, []csp.Role{csp.Shown, csp.Determined, csp.Hidden}; !slices.Equal(got, want) {
		t.Errorf("the roles are %v, want %v", got, want)
	}
}

func TestUnknownDirectivesAreWarnedOf(t *testing.T) {
	for comment, warned := range map[string]bool{
		"max 1 2 0": true, "p exist 1 0": true, "p shwo 1 0": true, "p complex": true, "t amc": true, "ind: 1 2": true,
		"sampling set 1 2 0": true, "x -1 2 0": true, "weight 1 0.5": true, "must multiply 4": true, "weights: 0.5 0.5": true, "show 1 2": true,
		"red 1 2 0": false, "p cnf 9 9": false, "seed 0": false, "k = 3": false, "p = 0.5": false, "t is the time": false, "": false,
		"weights are random": false, "generated with the options 1 0": false, "size 0 0": false, "must be satisfiable": false,
	} {
		for _, text := range []string{"c " + comment + "\np cnf 2 0\n", "* " + comment + "\n1 x1 1 x2 >= 0 ;\n"} {
			file := mustRead(t, text, format.Options{})
			if got := len(file.Notices) == 1 && file.Notices[0].Warning && file.Notices[0].Line == 1; got != warned || len(file.Notices) > 1 {
				t.Errorf("%q has the notices %v", text, file.Notices)
			}
		}
	}
	notices := mustRead(t, "p cnf 2 0\ncr 1 0\nc max 1 0\nc max 2 0\n", format.Options{}).Notices
	if len(notices) != 2 || !strings.HasPrefix(notices[1].String(), `f:3: reading "max 1 0" and 1 more lines as comments`) {
		t.Errorf("got the notices %v", notices)
	}
}

func TestLinesLongerThanTheBuffer(t *testing.T) {
	text := "c " + strings.Repeat("x", 300_000) + "\np cnf 3 1\n" + strings.Repeat("-2 ", 200_000) + strings.Repeat(" ", 300_000) + "3 0"
	if got := count(mustRead(t, text, format.Options{}).Problem).RatString(); got != "6" {
		t.Errorf("the count is %s, want 6", got)
	}
}

package format_test

import (
	"fmt"
	"math/big"
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/format"
)

var opbExamples = []example{
	{name: "plain", text: "* #variable= 3 #constraint= 1|* comment|+2 x1 -1 ~x3 >= 1 ;|", count: "4"},
	{name: "no header", text: "1 x1 1 x2 1 x3 = 2 ;|", count: "3"},
	{name: "other header", text: "* nbvariable= 3 nbclause= 1|1 x1 >= 1 ;|", count: "4"},
	{name: "glued", text: "*#VARIABLE=2 #CONSTRAINT=2|2X1+3*x2<=3;-x1 - 1 x2>=-1; * done|", count: "3"},
	{name: "over lines", text: "+1 x1 +1 x2||* between|>= 1|;", count: "3"},
	{name: "strict", text: "x1 + x2 + x3 > 1 ;|x1 + x2 + x3 < 3 ;", count: "3"},
	{name: "fractions", text: "0.1 x1 0.2 x2 3e-1 x3 = 0.3 ;", count: "2"},
	{name: "fraction never met", text: "1 x1 1 x2 = 1.5 ;", count: "0"},
	{name: "common factor", text: "1e30 x1 2e30 x2 >= 2e30 ;", count: "2"},
	{name: "distant bounds", text: "1 x1 >= -1e30 ;|1 x1 <= 1e30 ;", count: "2"},
	{name: "repeated variable", text: "1 x1 1 ~x1 1 x2 1 x2 = 3 ;", count: "2"},
	{name: "products", text: "2 x1 x2 1 ~x1 x3 1 x2 x1 1 x3 ~x3 >= 1 ;", count: "4"},
	{name: "names", text: "1 x7 1 left 1 x0 >= 2 ;", count: "4"},
	{name: "indices and symbols", text: "1 y[1,2] 1 ~größe ≥ 1 ;|1 größe ≤ 0 ;", count: "2"},
	{name: "objective", text: "MIN: 1 x1 x2 ;|1 x1 >= 1 ;", count: "2", notice: "f:1: ignoring the objective"},
	{name: "gaps", text: "1 x3 >= 1 ;", count: "4", notice: "f: there is no header"},
	{name: "wrong count", text: "* #variable= 1 #constraint= 2|1 x1 >= 1 ;", count: "1", notice: "f:1: the header announces 2"},
	{name: "no semicolon", text: "1 x1 >= 1", count: "1", notice: `f:1: the last line has no final ";"`},
	{name: "not equal", text: "1 x1 2 x2 1 x3 != 2 ;|1 x1 ≠ 0.5 ;", count: "6"},
	{name: "labels", text: "@c[1][le] @also 1 x1 1 x2 >= 1 ; % why|% more|limit: 1 x1 1 x2 <= 1 ;", count: "2"},
	{name: "labels like comments", text: "c1: 1 x1 1 x2 >= 1 ;", count: "3"},
	{name: "VeriPB's names", text: "1 i[a][eq-3] 1 y{2}^b >= 1 ;", count: "3"},
	{name: "hyphen", text: "1 a-b >= 0 ;", count: "3", notice: `f:1: reading a "-" between two names`},
	{name: "implied", text: "on ~off ==> 1 a 1 b = 1 ;", count: "14"},
	{name: "implying", text: "x3 <== 1 x1 1 x2 >= 2 ;", count: "7"},
	{name: "equivalent", text: "* #variable= 3 #constraint= 2|x3<==>x1+x2=1;", count: "4"},
	{name: "empty sum", text: "x1 x2 ==> >= 1 ;", count: "3"},

	{name: "XOR", text: "* #variable= 4 #constraint= 1|* xor x1 x2 x3 1|1 x1|*XOR ~x3 x4 0 ;|1 x4 >= 2 ;", count: "1"},
	{name: "XOR alone, counted", text: "* #variable= 2 #constraint= 1|* xor x1 x2 0|", count: "2"},
	{name: "XOR of names", text: "* xor a b 0|* xor is not used much|1 a 1 b 1 c >= 2 ;", count: "2"},
	{name: "XOR of unknown names", text: "* xor gates 0|1 x1 >= 0 ;", count: "2", notice: `f:1: reading "xor gates 0" as a comment`},
	{name: "projection", text: "* ind 1 0|* p show x3|1 x1 1 x2 1 x3 >= 2 ;", count: "3"},
	{name: "projection ignored", text: "* ind 1 0|1 x1 1 x2 >= 1 ;", options: format.Options{IgnoreProjection: true}, count: "3"},
	{name: "preserved", text: "preserved: b ;|1 a 1 b >= 1 ;", count: "2"},
	{name: "empty projection", text: "* ind 0|1 x1 1 x2 >= 1 ;", count: "1", notice: "f:1: the projection shows no variable"},
	{name: "projected products", text: "* ind 1 2 0|1 x1 x3 1 x1 x2 1 x2 >= 1 ;", count: "3"},
	{name: "weights", text: "* w 1 0.125|* w 2 3|* p weight -2 1/2 0|1 x1 1 x2 >= 1 ;", count: "3.0625"},
	{name: "weights of names", text: "* w ~b 0.25|1 x5 1 b = 2 ;", count: "0.75"},
	{name: "hidden weights", text: "* ind 1 0|* w 2 0.5|1 x1 1 x2 >= 1 ;", count: "2", notice: "f:2: ignoring the weights of 1"},
	{name: "lone weight of 1", text: "* w 1 1|1 x1 >= 0 ;", count: "1", notice: "f:1: a literal weighs 1"},

	{name: "only comments", text: "* nothing|", err: "f:1: the file has no header and no constraint"},
	{name: "above", text: "* #variable= 1 #constraint= 1|1 x2 >= 1 ;", err: "f:2: variable x2 is above"},
	{name: "headers disagree", text: "* #variable= 1|* #variable= 2|", err: "f:2: this header disagrees"},
	{name: "malformed", text: "1.2.3 x1 >= 1 ;", err: `f:1: found "1.2.3"`},
	{name: "typographic minus is no name", text: "1 x1 −1 x2 >= 1 ;", err: `f:1: found "−"`},
	{name: "comma is no part of a name", text: "1 x1, 1 x2 >= 1 ;", err: `f:1: found ","`},
	{name: "constant term", text: "1 x1 2 >= 1 ;", err: `f:1: found ">="`},
	{name: "unclosed", text: "1 x1 >= 1|1 x2 >= 1 ;", err: `f:2: found "1", expected ";"`},
	{name: "cut", text: "1 x1 >= 1 ;|1 x2", err: "f:2: the file ends inside a constraint"},
	{name: "two implied literals", text: "x1 x2 <== 1 x3 >= 1 ;", err: `f:1: found 2 literals before "<=="`},
	{name: "term before an arrow", text: "2 x1 ==> 1 x3 >= 1 ;", err: `f:1: found "==>"`},
	{name: "XOR with no parity", text: "* xor x1 x2|1 x1 >= 1 ;", err: `f:1: found "xor x1 x2", expected literals and then their parity`},
	{name: "XOR as in CNF", text: "* xor 1 2 0|1 x1 >= 1 ;", err: `f:1: found "xor 1 2 0"`},
	{name: "above, in XOR", text: "* #variable= 1|* xor x2 1|", err: "f:2: variable x2 is above"},
	{name: "above, shown", text: "* #variable= 1|* ind 2 0|", err: "f:2: variable x2 is above"},
	{name: "number for a name", text: "* ind 1 0|1 a >= 1 ;", err: "f:1: found variable 1, but the file names its variables"},
	{name: "negative shown", text: "* ind -1 0|1 x1 >= 1 ;", err: `f:1: found "-1"`},
	{name: "negative weight", text: "* w 1 -2|1 x1 >= 1 ;", err: "f:1: negative weight"},
	{name: "soft", text: "* wbo|soft: 3 ;", err: `f:2: "soft:" is not supported`},
	{name: "robust", text: "1 x1 >= 1 ;", options: format.Options{Robust: 0.5}, err: "robustness is for"},
}

func TestOPB(t *testing.T) { runExamples(t, opbExamples) }

func TestRandomOPBAgainstArithmetic(t *testing.T) {
	const vars = 4
	rng := coin.NewStream(1)
	relations := []struct {
		text   string
		orders []int // the results of Cmp that it allows
	}{{">=", []int{0, 1}}, {">", []int{1}}, {"<=", []int{-1, 0}}, {"<", []int{-1}}, {"=", []int{0}}, {"!=", []int{-1, 1}}}
	fraction := func() *big.Rat { return big.NewRat(int64(rng.IntN(9)-4), int64(1+rng.IntN(3))) }
	product := func(factors int) (text string, holds func(values int) bool) {
		var needed [2]int // the variables that must be 1, and 0
		for range factors {
			v, sign := rng.IntN(vars), rng.IntN(2)
			text, needed[sign] = text+fmt.Sprintf(" %sx%d", "~"[:sign], v+1), needed[sign]|1<<v
		}
		return text, func(values int) bool { return values&needed[0] == needed[0] && values&needed[1] == 0 }
	}
	var diagrams, helpers int
	for range 6000 {
		text, shown := fmt.Sprintf("* #variable= %d #constraint= 1\n", vars), 1<<vars-1
		if rng.IntN(4) == 0 {
			text, shown = text+"* ind 1 2 0\n", 3
		}
		arrow := rng.IntN(4)
		guardText, guard := product([]int{0, 1 + rng.IntN(2), 1, 1}[arrow])
		text += guardText + []string{"", " ==>", " <==", " <==>"}[arrow]
		var totals [1 << vars]big.Rat
		widest := 1 + rng.IntN(2)
		for range 1 + rng.IntN(5) {
			coefficient := fraction()
			factors, holds := product(1 + rng.IntN(widest))
			text += " " + coefficient.RatString() + factors
			for values := range totals {
				if holds(values) {
					totals[values].Add(&totals[values], coefficient)
				}
			}
		}
		relation, bound, want := relations[rng.IntN(len(relations))], fraction(), map[int]bool{}
		for values := range totals {
			holds := slices.Contains(relation.orders, totals[values].Cmp(bound))
			if (holds || !guard(values) || arrow == 2) && (guard(values) || !holds || arrow < 2) {
				want[values&shown] = true
			}
		}
		text += fmt.Sprintf(" %s %s ;", relation.text, bound.RatString())
		p := mustRead(t, text, format.Options{}).Problem
		if got := count(p); got.Cmp(big.NewRat(int64(len(want)), 1)) != 0 {
			t.Fatalf("%q has the count %v, want %d", text, got, len(want))
		}
		if widest == 1 && p.NumVars() > vars {
			helpers++
		} else if widest == 1 && relation.text == "!=" {
			diagrams++
		}
	}
	if diagrams == 0 || helpers == 0 {
		t.Errorf("%d gaps had no helper and %d had one: want some of each", diagrams, helpers)
	}
}

package xcsp3

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/expr"
)

// Package expr holds random cases of each global constraint to brute force. These check that each form is handed over rightly.

func is(x []int, want ...int) bool { return slices.Equal(x, want) }

func undoes(f, g []int, startF, startG int) bool {
	return every(0, len(f)-1, 1, func(i int) bool { return points(f[i]-startG, len(g)) && g[f[i]-startG] == i+startF })
}

// load is the total of the sizes 1, 2, 3… of the items in a bin.
func load(x []int, bin int) (total int) {
	for i, item := range x {
		total += (i + 1) * b(item == bin)
	}
	return total
}

func precedes(x []int, s, t int) bool {
	return !slices.Contains(x, t) || slices.Contains(x[:slices.Index(x, t)], s)
}

func apart(a, lengthA, c, lengthC int) bool { return a+lengthA <= c || c+lengthC <= a }

var globalForms = []form{
	{"regular{list{x[0..3]} transitions{(p,0..2,p)(p,1,q) (q,«0,2»,r)(r,-1,r)} start{p} final{r s}}", func(x []int) bool {
		return occurs(x[:2], 0, 1, 2) == 2 && x[2] == 1 && occurs(x[3:4], 0, 2) == 1 ||
			occurs(x[:1], 0, 1, 2) == 1 && x[1] == 1 && occurs(x[2:3], 0, 2) == 1 && x[3] == -1
	}},
	{"group{regular{list{%...} transitions{(a,0,b)(b,0,a)(a,1,a)} start{a} final{a}} args{x[0..1]} args{x[2..4]}}", func(x []int) bool {
		return (is(x[:2], 0, 0) || is(x[:2], 1, 1)) && (is(x[2:5], 1, 1, 1) || is(x[2:5], 1, 0, 0) || is(x[2:5], 0, 0, 1))
	}},
	{"mdd{list{x[1] x[0]} transitions{(a,2,t)(r,0,a)(r,0,b)(b,1,t)(r,1,b)}}", func(x []int) bool {
		return is(x[:2], 2, 0) || is(x[:2], 1, 0) || is(x[:2], 1, 1)
	}},
	{"lex{list{x[0..1]} list{x[2..3]} list{x[4] 1} operator{gt}}", func(x []int) bool {
		return slices.Compare(x[:2], x[2:4]) > 0 && slices.Compare(x[2:4], []int{x[4], 1}) > 0
	}},
	{"lex case='increasing'{matrix{(x[0],x[1])(x[2],x[3])}}", func(x []int) bool {
		return slices.Compare(x[:2], x[2:4]) <= 0 && slices.Compare([]int{x[0], x[2]}, []int{x[1], x[3]}) <= 0
	}},
	{"precedence{x[0..3]}", func(x []int) bool { return precedes(x[:4], 0, 1) && precedes(x[:4], 1, 2) && precedes(x[:4], 2, 3) }},
	{"precedence{list{x[]} values covered='true'{2 0..1}}", func(x []int) bool { return precedes(x, 2, 0) && precedes(x, 0, 1) && occurs(x, 1) > 0 }},
	{"maximum{list{x[0..2] add(x[3],-1)} condition{(eq,x[4])}}", func(x []int) bool { return max(x[0], x[1], x[2], x[3]-1) == x[4] }},
	{"minimum{list{x[0..2]} condition{(notin,1..2)}}", func(x []int) bool { return !points(slices.Min(x[:3])-1, 2) }},
	{"minimum{list startIndex='1'{x[0..2]} index rank='first'{x[3]} condition{(lt,2)}}", func(x []int) bool {
		return slices.Index(x, slices.Min(x[:3])) == x[3]-1 && slices.Min(x[:3]) < 2
	}},
	{"maximum{list{x[0..2]} index{x[3]}}", func(x []int) bool { return points(x[3], 3) && x[x[3]] == slices.Max(x[:3]) }},
	{"channel{x[0..3]}", func(x []int) bool { return undoes(x[:4], x[:4], 0, 0) }},
	{"channel{list startIndex='1'{x[0..2]}}", func(x []int) bool { return undoes(x[:3], x[:3], 1, 1) }},
	{"channel{list startIndex='1'{x[0..1]} list{x[2..4]}}", func(x []int) bool { return undoes(x[:2], x[2:5], 1, 0) }},
	{"channel{list startIndex='1'{x[0..2]} value{x[3]}}", func(x []int) bool { return occurs(x[:3], 1) == 1 && slices.Index(x, 1) == x[3]-1 }},
	{"circuit{x[0..2]}", func(x []int) bool { return occurs(x[:3], 0, 1, 2) == 3 && differ(x[:3]) && !is(x[:3], 0, 1, 2) }},
	{"circuit{list startIndex='1'{x[0..2]} size{x[3]}}", func(x []int) bool {
		return occurs(x[:3], 1, 2, 3) == 3 && differ(x[:3]) && x[3] > 0 && x[3] == b(x[0] != 1)+b(x[1] != 2)+b(x[2] != 3)
	}},
	{"noOverlap{origins{x[0..2]} lengths{2 x[3] 0}}", func(x []int) bool { return x[3] == 0 || apart(x[0], 2, x[1], x[3]) }},
	{"noOverlap zeroIgnored='false'{origins{x[0..1]} lengths{2 0}}", func(x []int) bool { return x[1] != x[0]+1 }},
	{"noOverlap{origins{(x[0],x[1])(x[2],x[3])} lengths{(2,1)(1,x[4])}}", func(x []int) bool {
		return x[4] == 0 || apart(x[0], 2, x[2], 1) || apart(x[1], 1, x[3], x[4])
	}},
	{"cumulative{origins{x[0..1]} lengths{2 x[2]} ends{3 x[3]} heights{1 2} condition{(le,x[4])}}", func(x []int) bool {
		return x[0] == 1 && x[1]+x[2] == x[3] && x[4] >= 1+b(x[2] > 0)+b(x[2] > 0 && !apart(1, 2, x[1], x[2]))
	}},
	{"binPacking{list{x[0..2]} sizes{1..3} condition{(eq,3)}}", func(x []int) bool { return x[0] == x[1] && x[0] != x[2] }},
	{"binPacking{list{x[0..2]} sizes{1 2 3} limits{2 x[3] 3}}", func(x []int) bool {
		return load(x[:3], 0) <= 2 && load(x[:3], 1) <= x[3] && load(x[:3], 2) <= 3
	}},
	{"binPacking{list{x[0..2]} sizes{1 2 3} loads{x[3..4]}}", func(x []int) bool { return load(x[:3], 0) == x[3] && load(x[:3], 1) == x[4] }},
	{"binPacking{list{x[0..2]} sizes{1 2 3} conditions startIndex='1'{(ge,2) (in,1..3)}}", func(x []int) bool {
		return load(x[:3], 1) >= 2 && points(load(x[:3], 2)-1, 3)
	}},
	{"knapsack{list{x[0..1]} weights{2 3} condition{(le,7)} profits{1 -1} condition{(ge,x[2])}}", func(x []int) bool {
		return 2*x[0]+3*x[1] <= 7 && x[0]-x[1] >= x[2]
	}},
	{"knapsack{list{x[0..1]} weights{1x2} limit{x[2]} profits{1 2} condition{(gt,1)}}", func(x []int) bool {
		return x[0]+x[1] <= x[2] && x[0]+2*x[1] > 1
	}},
	{"clause{x[0] not(x[1])} clause{list{not(x[2])}}", func(x []int) bool { return (x[0] != 0 || x[1] == 0) && x[2] == 0 }},

	{"or{allDifferent{x[0..2]} and{allEqual{x[0..1]} not{nValues{list{x[1..3]} condition{(gt,1)}}}}}", func(x []int) bool {
		return differ(x[:3]) || distinct(x[:4]) == 1
	}},
	{"group{xor{extension{list{%0 %1} supports{(0,*)}} extension{list{%0 %1} supports{(*,1)}}} args{x[0..1]} args{x[2..3]}}", func(x []int) bool {
		return (x[0] == 0) != (x[1] == 1) && (x[2] == 0) != (x[3] == 1)
	}},
	{"iff{cardinality{list{x[0..2]} values{0 1} occurs{1 0..1}} nValues{list{x[1..4]} condition{(eq,2)}}}", func(x []int) bool {
		return (occurs(x[:3], 0) == 1 && occurs(x[:3], 1) < 2) == (distinct(x[1:5]) == 2)
	}},
	{"ifThen{element{list{x[0..1]} index{x[2]} value{1}} ordered{list{x[3..4]} operator{lt}}}", func(x []int) bool {
		return !points(x[2], 2) || x[x[2]] != 1 || x[3] < x[4]
	}},
	{"ifThenElse{intension{x[0]} not{allEqual{div(x[1],x[2]) x[3]}} instantiation{list{x[4]} values{2}}}", func(x []int) bool {
		return x[0] == 0 && x[4] == 2 || x[0] != 0 && (x[2] == 0 || x[1]/x[2] != x[3])
	}},
}

func TestGlobalFormsAgainstBruteForce(t *testing.T) {
	domains := slices.Repeat([][]int{{0, 1, 2, 3}}, 5)
	for _, f := range globalForms {
		if count, _ := compare(t, domains, tags(f.text), f.holds); count == 0 || count == 1024 {
			t.Errorf("%s always holds or never does", f.text)
		}
	}
}

func TestAutomataAndPrecedenceOnSymbols(t *testing.T) {
	text := instance("<array id='x' size='[3]' type='symbolic'>day off night</array>", tags(
		"regular{list{x[]} transitions{(a,«day,off»,a)(a,night,n)(n,off,a)(n,never,n)} start{a} final{a}}"+
			"precedence{list{x[]} values{night day}}"))
	want := []string{"night off day", "night off off", "off night off", "off off off"}
	if got := solutions(mustRead(t, text, expr.UsualTrial)); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestFaultsInGlobalForms(t *testing.T) {
	variables := "<array id='x' size='[3]'>0..2</array><var id='s' type='symbolic'>a b</var>" +
		"<array id='h' size='[3]'><domain for='h[1..2]'>0..2</domain></array>"
	for text, want := range map[string]string{
		"regular{list{x[]} transitions{(a,0)} start{a} final{a}}":       `expected ","`,
		"regular{list{x[]} transitions{(a,*,a)} start{a} final{a}}":     "expected a value",
		"regular{list{x[]} transitions{(a,0,a)} start{a b} final{a}}":   "<start> has 2 states",
		"regular{list{x[] s} transitions{(a,0,a)} start{a} final{a}}":   "both symbols and numbers",
		"regular{list{x[]} transitions{(a,0..9999999,a)} start{a}}":     "too many items",
		"mdd{list{x[0..1]} transitions{(r,0,a)(q,0,a)(a,0,t)}}":         "needs one root",
		"mdd{list{x[0..1]} transitions{(r,0,a)(r,1,t)(a,0,t)}}":         "one transition for each item",
		"mdd{list{x[]} transitions{(r,0,a)(a,0,t)}}":                    "one transition for each item",
		"lex{list{x[]} operator{lt}}":                                   "more than one <list>",
		"lex{list{x[]} list{x[0]} operator{lt}}":                        "has 1 items: expected 3",
		"lex{list{x[]} list{x[]} operator{eq}}":                         "<lex> has the operator",
		"precedence{list{x[]} values{x[0] 1}}":                          "need to be constants",
		"precedence{s}":                                                 "a symbol is used as a number",
		"maximum{list{} condition{(eq,1)}}":                             "is empty",
		"maximum{list{x[]}}":                                            "has no <condition>",
		"channel{list{x[]} list{x[0]}}":                                 "expected at most the 1 of the second",
		"circuit{h[]}":                                                  "cells that have no domain",
		"noOverlap{origins{(x[0],x[1])} lengths{(1,1,1)}}":              "have 3 items: expected 2",
		"noOverlap{origins{(x[0],x[1])} lengths{(1,1)(1,1)}}":           "has 2 tuples: expected 1",
		"cumulative{origins{x[]} lengths{1 1} heights{1x3}}":            "<lengths> has 2 items: expected 3",
		"cumulative{origins{x[]} machines{x[]}}":                        "<machines> is not supported",
		"binPacking{list{x[]} sizes{1x3} loads{x[]} condition{(le,1)}}": "just one of",
		"knapsack{list{x[]} weights{1x3} condition{(le,1)}}":            "has 1 conditions",
		"not{clause{x[0]} clause{x[1]}}":                                "<not> has 2 constraints: expected 1",
		"or{}":                                                          "expected at least 1",
		"or{block{}}":                                                   "<block> is not supported in <or>",
	} {
		_, err := readWith(t, instance(variables, tags(text)), expr.UsualTrial)
		if got := fmt.Sprint(err); !strings.HasPrefix(got, "f:3: ") || !strings.Contains(got, want) {
			t.Errorf("%s: got the error %v, want %q", text, err, want)
		}
	}
}

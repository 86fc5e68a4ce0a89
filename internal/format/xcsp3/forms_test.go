package xcsp3

import (
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/expr"
)

func b(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func distinct(x []int, except ...int) int {
	return len(slices.Compact(slices.Sorted(slices.Values(others(x, except...)))))
}

func others(x []int, except ...int) []int {
	return slices.DeleteFunc(slices.Clone(x), func(value int) bool { return slices.Contains(except, value) })
}

func occurs(x []int, values ...int) int { return len(x) - len(others(x, values...)) }

func differ(x []int, except ...int) bool { return distinct(x, except...) == len(others(x, except...)) }

func gap(a, b int) int { return max(a-b, b-a) }

func points(index, length int) bool { return 0 <= index && index < length }

func every(from, to, step int, holds func(i int) bool) bool {
	for i := from; i <= to; i += step {
		if !holds(i) {
			return false
		}
	}
	return true
}

type form struct {
	text  string // "list{x[]}" stands for <list>x[]</list>
	holds func(x []int) bool
}

func tags(text string) string {
	var xml strings.Builder
	var open []string
	start := 0
	for i, char := range text {
		switch char {
		case '{':
			tag := strings.TrimSpace(text[start:i])
			open, start = append(open, strings.Fields(tag)[0]), i+1
			xml.WriteString("<" + tag + ">")
		case '}':
			xml.WriteString(text[start:i] + "</" + open[len(open)-1] + ">")
			open, start = open[:len(open)-1], i+1
		}
	}
	return strings.NewReplacer("«", "{", "»", "}").Replace(xml.String())
}

var comparisonForms = []form{
	{"intension{function{eq(add(x[0],x[1]),x[2])}}", func(x []int) bool { return x[0]+x[1] == x[2] }},
	{"intension{ ne( x[0] , x[1] ) }", func(x []int) bool { return x[0] != x[1] }},
	{"extension{list{x[0] x[3]} supports{(0,1)(1,2) (2,0)(9,9)}}", func(x []int) bool {
		return x[0] == 0 && x[3] == 1 || x[0] == 1 && x[3] == 2 || x[0] == 2 && x[3] == 0
	}},
	{"extension{list{x[0..2]} conflicts{(0,*,1)(*,1,*)(2,2,2)}}", func(x []int) bool {
		return (x[0] != 0 || x[2] != 1) && x[1] != 1 && occurs(x[:3], 2) < 3
	}},
	{"extension{list{x[1] x[0] x[1]} supports{(0,*,1)(1,2,1)(*,0,2)}}", func(x []int) bool {
		return x[1] == 1 && x[0] == 2 || x[1] == 2 && x[0] == 0
	}},
	{"extension{list{x[0]} supports{-1 1..2}} extension{list{x[1]} conflicts{(0)(2)}}", func(x []int) bool {
		return occurs(x[:1], -1, 1, 2) == 1 && occurs(x[1:2], 0, 2) == 0
	}},
	{"extension{list{x[0] x[1]} conflicts{}} extension{list{x[2]} conflicts{1}}", func(x []int) bool { return x[2] != 1 }},
	{"extension{list{add(x[0],x[1]) 1 neg(x[2])} supports{(2,1,-1)(1,1,0)(0,0,0)}}", func(x []int) bool {
		return x[0]+x[1] == 2 && x[2] == 1 || x[0]+x[1] == 1 && x[2] == 0
	}},
	{"extension{list{x[0] x[1]} supports id='t'{(0,1)(1,2)}} extension{list{x[2] x[3]} conflicts as='t'{}}", func(x []int) bool {
		return x[1] == x[0]+1 && points(x[0], 2) && (x[3] != x[2]+1 || !points(x[2], 2))
	}},
	{"instantiation{list{x[0..2] x[4]} values{1x2 * 0}}", func(x []int) bool { return x[0] == 1 && x[1] == 1 && x[4] == 0 }},
	{"allDifferent{x[0..2]}", func(x []int) bool { return differ(x[:3]) }},
	{"allDifferent{list{x[]} except{0 2}}", func(x []int) bool { return differ(x, 0, 2) }},
	{"allDifferent{dist(x[0],x[1]) add(x[2],1) mul(x[3],x[4]) 3}", func(x []int) bool {
		return differ([]int{gap(x[0], x[1]), x[2] + 1, x[3] * x[4], 3})
	}},
	{"allDifferent{matrix{(x[0],x[1],x[2])(x[3],x[4],x[5])}}", func(x []int) bool {
		return differ(x[:3]) && differ(x[3:]) && x[0] != x[3] && x[1] != x[4] && x[2] != x[5]
	}},
	{"allDifferent{matrix{(x[0],x[1])(x[2],x[3])} except{1}}", func(x []int) bool {
		return differ(x[:2], 1) && differ(x[2:4], 1) && differ([]int{x[0], x[2]}, 1) && differ([]int{x[1], x[3]}, 1)
	}},
	{"allDifferent{list{x[0..1]} list{x[2..3]} list{x[4..5]}}", func(x []int) bool {
		return differ([]int{10*x[0] + x[1], 10*x[2] + x[3], 10*x[4] + x[5]})
	}},
	{"allDifferent{list{x[0..1]} list{x[2..3]} list{x[4..5]} except{(0,0)(1,2)}}", func(x []int) bool {
		return differ([]int{10*x[0] + x[1], 10*x[2] + x[3], 10*x[4] + x[5]}, 0, 12)
	}},
	{"allEqual{x[1..3] add(x[0],x[4])}", func(x []int) bool { return occurs(x[1:4], x[0]+x[4]) == 3 }},
	{"allEqual{list{x[]} except{0}}", func(x []int) bool { return distinct(x, 0) <= 1 }},
	{"allEqual{list{x[0..1]} list{x[2..3]} list{x[4..5]}}", func(x []int) bool { return slices.Equal(x[:4], x[2:]) }},
	{"ordered{list{x[]} operator{le}}", slices.IsSorted[[]int]},
	{"ordered{list{x[0..2]} operator{gt}}", func(x []int) bool { return x[0] > x[1] && x[1] > x[2] }},
	{"ordered case='strictlyIncreasing'{x[0..2]}", func(x []int) bool { return x[0] < x[1] && x[1] < x[2] }},
	{"ordered{list{x[0..2]} lengths{1 -2} operator{ge}}", func(x []int) bool { return x[0]+1 >= x[1] && x[1]-2 >= x[2] }},
	{"ordered{list{x[0..2]} lengths{x[3..4]} operator{lt}}", func(x []int) bool { return x[0]+x[3] < x[1] && x[1]+x[4] < x[2] }},
	{"element{list{x[0..2]} index{x[3]} value{x[4]}}", func(x []int) bool { return points(x[3], 3) && x[x[3]] == x[4] }},
	{"element{list startIndex='1'{2 0 1} index{x[0]} value{x[1]}}", func(x []int) bool { return points(x[0]-1, 3) && (x[0]+1)%3 == x[1] }},
	{"element{list{x[]} index{x[0]} condition{(lt,x[1])}}", func(x []int) bool { return points(x[0], 6) && x[x[0]] < x[1] }},
	{"element{list{x[0..3]} value{x[4]}}", func(x []int) bool { return slices.Contains(x[:4], x[4]) }},
	{"element{list{x[0..2]} index rank='first'{x[3]} value{1}}", func(x []int) bool { return x[3] >= 0 && slices.Index(x[:3], 1) == x[3] }},
	{"element{list{x[0..2]} index rank='last'{x[3]} value{1}}", func(x []int) bool {
		return points(x[3], 3) && x[x[3]] == 1 && occurs(x[x[3]:3], 1) == 1
	}},
	{"element{matrix{(x[0],x[1],1)(x[2],0,2)} index{x[3] x[4]} value{x[5]}}", func(x []int) bool {
		return points(x[3], 2) && points(x[4], 3) && [][]int{{x[0], x[1], 1}, {x[2], 0, 2}}[x[3]][x[4]] == x[5]
	}},
	{"element{matrix startRowIndex='1' startColIndex='-1'{(0,1,2)(2,1,1)} index{x[0] x[1]} condition{(ge,x[2])}}", func(x []int) bool {
		return points(x[0]-1, 2) && points(x[1]+1, 3) && [][]int{{0, 1, 2}, {2, 1, 1}}[x[0]-1][x[1]+1] >= x[2]
	}},
}

var countingForms = []form{
	{"sum{list{x[0..3]} condition{(eq,3)}}", func(x []int) bool { return x[0]+x[1]+x[2]+x[3] == 3 }},
	{"sum{list{x[0..3]} condition{(ne,x[4])}}", func(x []int) bool { return x[0]+x[1]+x[2]+x[3] != x[4] }},
	{"sum{list{x[0..2] x[0]} coeffs{2x2 -3 +1} condition{(gt,x[1])}}", func(x []int) bool { return 3*x[0]+x[1]-3*x[2] > 0 }},
	{"sum{list{x[0..2]} coeffs{x[3..5]} condition{(in,1..3)}}", func(x []int) bool { return points(x[0]*x[3]+x[1]*x[4]+x[2]*x[5]-1, 3) }},
	{"sum{list{x[0..2]} condition{(notin,1..3)}}", func(x []int) bool { return !points(x[0]+x[1]+x[2]-1, 3) }},
	{"sum{list{x[0..2]} condition{(in,«0,3,4»)}}", func(x []int) bool { return occurs([]int{x[0] + x[1] + x[2]}, 0, 3, 4) == 1 }},
	{"sum{list{eq(x[0],x[1]) lt(x[2],1) dist(x[3],x[4])} coeffs{2 1 1} condition{(le,2)}}", func(x []int) bool {
		return 2*b(x[0] == x[1])+b(x[2] < 1)+gap(x[3], x[4]) <= 2
	}},
	{"intension{eq(mod(add(x[0],neg(x[1]),sqr(x[1]),x[2],neg(x[3]),4),3),1)}", func(x []int) bool {
		return (x[0]-x[1]+x[1]*x[1]+x[2]-x[3]+4)%3 == 1
	}},
	{"intension{eq(mod(sub(x[0],add(x[1],x[2])),2),-1)}", func(x []int) bool { return (x[0]-x[1]-x[2])%2 == -1 }},
	{"count{list{x[]} values{1} condition{(ge,2)}}", func(x []int) bool { return occurs(x, 1) >= 2 }},
	{"count{list{x[0..4]} values{0 2 2} condition{(eq,x[5])}}", func(x []int) bool { return occurs(x[:5], 0, 2) == x[5] }},
	{"count{list{x[0..3]} values{x[4] x[5]} condition{(lt,2)}}", func(x []int) bool { return occurs(x[:4], x[4], x[5]) < 2 }},
	{"count{list{add(x[0],x[1]) x[2] neg(x[3])} values{1} condition{(notin,set(0,3))}}", func(x []int) bool {
		return occurs([]int{x[0] + x[1], x[2], -x[3]}, 1)%3 != 0
	}},
	{"nValues{list{x[0..2]} condition{(gt,1)}}", func(x []int) bool { return distinct(x[:3]) > 1 }},
	{"nValues{list{x[0..2] x[0]} condition{(eq,1)}}", func(x []int) bool { return distinct(x[:3]) == 1 }},
	{"nValues{list{x[0..2]} condition{(ge,3)}}", func(x []int) bool { return differ(x[:3]) }},
	{"nValues{list{x[] x[2]} condition{(ge,3)}}", func(x []int) bool { return distinct(x) >= 3 }},
	{"nValues{list{x[]} condition{(in,«1,3»)}}", func(x []int) bool { return distinct(x) == 1 || distinct(x) == 3 }},
	{"nValues{list{x[0..3]} condition{(eq,2)}} nValues{list{x[2..5]} condition{(ne,2)}}", func(x []int) bool {
		return distinct(x[:4]) == 2 && distinct(x[2:]) != 2
	}},
	{"nValues{list{x[0..4]} except{0} condition{(eq,x[5])}}", func(x []int) bool { return distinct(x[:5], 0) == x[5] }},
	{"nValues{list{dist(x[0],x[1]) x[2] 1} condition{(le,2)}}", func(x []int) bool { return distinct([]int{gap(x[0], x[1]), x[2], 1}) <= 2 }},
	{"cardinality{list{x[]} values{0 1} occurs{2 1..3}}", func(x []int) bool { return occurs(x, 0) == 2 && points(occurs(x, 1)-1, 3) }},
	{"cardinality{list{x[0..3]} values closed='true'{1 2} occurs{x[4] 0..4}}", func(x []int) bool {
		return occurs(x[:4], 1) == x[4] && occurs(x[:4], 1, 2) == 4
	}},
	{"cardinality{list{x[0..2]} values closed='false'{x[3] 2} occurs{x[4..5]}}", func(x []int) bool {
		return occurs(x[:3], x[3]) == x[4] && occurs(x[:3], 2) == x[5]
	}},
	{"cardinality{matrix{(x[0],x[1])(x[2],x[3])} values{0 1} rowOccurs{(1,0..1)(0,x[4])} colOccurs{(1,0..2)(0,1)}}", func(x []int) bool {
		return x[0] == 0 && occurs(x[1:4], 0) == 0 && occurs(x[2:4], 1) == x[4] && occurs([]int{x[1], x[3]}, 1) == 1
	}},
}

var structureForms = []form{
	{"group{intension{lt(%0,add(%1,%2))} args{x[0] x[1] 1} args{x[2..4]} args{neg(x[5]) -1 x[0]}}", func(x []int) bool {
		return x[0] <= x[1] && x[2] < x[3]+x[4] && -x[5] < x[0]-1
	}},
	{"group{sum{list{%...} condition{(le,%0)}} args{2 x[0..2]} args{x[0] x[4..5]}}", func(x []int) bool {
		return x[0]+x[1]+x[2] <= 2 && x[4]+x[5] <= x[0]
	}},
	{"group{intension{eq(%0,add(%...))} args{x[0..3]}}", func(x []int) bool { return x[0] == x[1]+x[2]+x[3] }},
	{"group{count{list{%0 %1} values{%2} condition{(in,%3)}} args{x[0..1] 1 1..2}}", func(x []int) bool { return occurs(x[:2], 1) > 0 }},
	{"group{extension{list{%1 %0} conflicts{(0,1)(2,*)}} args{x[0..1]} args{x[3] x[2]} args{x[4] x[4]}}", func(x []int) bool {
		return (x[1] != 0 || x[0] != 1) && (x[2] != 0 || x[3] != 1) && occurs([]int{x[1], x[2], x[4]}, 2) == 0
	}},
	{"block class='a'{block note='b'{intension id='c'{x[0]}} group{allDifferent{%...} args{x[0..1]}}}", func(x []int) bool {
		return x[0] != 0 && x[0] != x[1]
	}},
	{"slide{list{x[]} intension{ne(add(%0,%1),%2)}}", func(x []int) bool { return every(0, 3, 1, func(i int) bool { return x[i]+x[i+1] != x[i+2] }) }},
	{"slide circular='true'{list{x[]} extension{list{%0 %1} conflicts{(0,0)(1,2)}}}", func(x []int) bool {
		return every(0, 5, 1, func(i int) bool { return !slices.Contains([]int{0, 12}, 10*x[i]+x[(i+1)%6]) })
	}},
	{"slide{list offset='2'{x[]} allDifferent{%0 %1 %2}}", func(x []int) bool { return differ(x[:3]) && differ(x[2:5]) }},
	{"slide circular='true'{list offset='2'{x[]} intension{lt(%0,add(%1,%2))}}", func(x []int) bool {
		return every(0, 4, 2, func(i int) bool { return x[i] < x[i+1]+x[(i+2)%6] })
	}},
	{"slide{list collect='2' offset='2'{x[0..3]} list{x[4..5]} intension{eq(add(%0,%1),%2)}}", func(x []int) bool {
		return x[0]+x[1] == x[4] && x[2]+x[3] == x[5]
	}},
}

func TestFormsAgainstBruteForce(t *testing.T) {
	for _, f := range slices.Concat(comparisonForms, countingForms, structureForms) {
		telling := false
		for _, domains := range [][][]int{
			slices.Repeat([][]int{{0, 1}}, 6),
			slices.Repeat([][]int{{0, 1, 2}}, 6),
			{{-1, 0, 1, 2}, {0, 1, 3}, {1, 2}, {-1, 0, 1, 2, 4}, {0, 2}, {1}},
		} {
			count, _ := compare(t, domains, tags(f.text), f.holds)
			telling = telling || count > 0 && count < len(bruteForce(domains, func([]int) bool { return true }))
		}
		if !telling {
			t.Errorf("%s always holds or never does", f.text)
		}
	}
}

// A helper's definition nearly always fails on a random draw, so one helper keeps its whole part from the local lemma engines.
func TestUsualSparseConstraintsNeedNoHelpers(t *testing.T) {
	for _, c := range []struct{ domain, constraint string }{
		{"0..9", "nValues{list{x[0..11]} condition{(ge,4)}}"},
		{"0..199", "sum{list{x[0..3]} condition{(ne,100)}}"},
		{"0..199", "intension{ne(mod(add(x[0..2]),199),0)}"},
		{"0..199", "allDifferent{list{x[0..3]} except{0}}"},
		{"0..3", "count{list{x[0..99]} values{0} condition{(notin,«0,7»)}}"},
		{"0..3", "cardinality{list{x[]} values closed='true'{0 1 2} occurs{0..1500 0..1500 0..1500}}"},
		{"0..9", "intension{or(ne(x[0],x[1]),ne(x[2],x[3]),ne(add(x[4],1),x[5]),lt(x[6],x[7]))}"},
		{"0..9", "element{list{x[0..9]} index{x[10]} condition{(ne,x[11])}}"},
		{"0 1", "intension{xor(x[])}"},
	} {
		text := instance("<array id='x' size='[3000]'>"+c.domain+"</array>", tags(c.constraint))
		if helpers := countHelpers(mustRead(t, text, expr.UsualTrial)); helpers > 0 {
			t.Errorf("%s on %s has %d helpers", c.constraint, c.domain, helpers)
		}
	}
}

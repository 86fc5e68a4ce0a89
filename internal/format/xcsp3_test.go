package format_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format"
)

// xcsp has its variables on line 2, and its constraints from line 3.
func xcsp(variables, constraints string) string {
	return `<instance format="XCSP3" type="CSP">|<variables>` + variables + "</variables>|<constraints>" + constraints + "</constraints></instance>"
}

const (
	threeVars = "<array id='x' size='[3]'> 0..2 </array>"
	grid      = "<array id='g' size='[2][2]'> 1..3 </array>"
	lights    = "<array id='s' type='symbolic' size='[2]'> red red-yellow go </array><var id='go' type='symbolic'> go red off </var>"
)

// Package xcsp3 holds each form of constraint to brute force. These are the declarations, and the faults.
var xcsp3Examples = []example{
	{name: "domains", text: xcsp("<var id='a'> -2..-1 +5 3..5 </var><var id='b' as='a'/><array id='c' size='[2]' as='a'/>", ""), count: "625"},
	{name: "others", count: "144", text: xcsp(
		"<array id='g' size='[2][2]'><domain for='g[0][] g[1][1]' id='d'>0 1</domain><domain for='others'>1..3</domain></array>"+
			"<array id='h' size='[2]'><domain for='h[0]' as='d'/><domain for='others'>1..3</domain></array>", "")},
	{name: "cells with no domain", count: "6", text: xcsp(
		"<array id='g' size='[2][2]'><domain for='g[][1] g[1][0]'>1..3</domain></array>", "<allDifferent>g[][]</allDifferent>")},
	{name: "Latin square", text: xcsp(grid, "<allDifferent><matrix>g[][]</matrix></allDifferent>"), count: "18"},
	{name: "rows and columns", count: "3", text: xcsp(grid,
		"<group><sum><list>%...</list><coeffs>1 2</coeffs><condition>(eq,5)</condition></sum><args>g[0][]</args><args>g[0..1][0]</args></group>"+
			"<slide circular='true'><list>g[1][]</list><intension>le(dist(%0,%1),1)</intension></slide><intension>ne(g[1][1],1)</intension>")},
	{name: "counting", count: "2", text: xcsp(threeVars,
		"<nValues><list>x[]</list><except>0</except><condition>(in,1..2)</condition></nValues>"+
			"<cardinality><list>x[]</list><values closed='true'>0 1</values><occurs>0..2 1..3</occurs></cardinality>"+
			"<count><list>x[]</list><values>x[0]</values><condition>(notin,{2})</condition></count><intension>iff(x[0],or(x[0],x[1],x[2]),1)</intension>"+
			"<element><list startIndex='1'>x[] 1</list><index rank='any'>4</index><value>1</value></element>")},
	{name: "arithmetic", count: "3", text: xcsp(threeVars,
		"<intension>eq(if(gt(x[0],5),mod(x[0],0),div(pow(x[1],2),x[2])),max(abs(neg(x[0])),sqr(0)),mul(x[2],x[1]))</intension>"+
			"<ordered><list>x[]</list><lengths>0x2</lengths><operator>le</operator></ordered>")},
	{name: "symbols", count: "3", text: xcsp(lights, "<allDifferent>s[] go</allDifferent><intension>in(s[0],set(red,red-yellow))</intension>"+
		"<extension><list>s[1] go</list><conflicts>(go,*)(blue,red)(red,off)</conflicts></extension>")},
	{name: "symbol named as a variable", count: "3", text: xcsp(lights,
		"<instantiation><list>s[0]</list><values>go</values></instantiation><extension><list>s[1]</list><supports>go blue</supports></extension>")},
	{name: "empty table", text: xcsp(threeVars, "<extension><list>x[]</list><supports/></extension>"), count: "0"},
	{name: "XML's own forms", count: "18", text: "<?xml version='1.0' encoding='ISO-8859-1'?><!DOCTYPE instance><!-- café -->" +
		xcsp(threeVars, "<INTENSION note='a &lt; b'><![CDATA[NE(x[0],]]><!-- | -->x[1])</INTENSION>")},
	{name: "objective", count: "27", notice: "f:2: the objective is ignored",
		text: "<instance type='COP'><variables>" + threeVars + "</variables>|<objectives><minimize>x[0]</minimize></objectives></instance>"},

	{name: "constraint", text: xcsp(threeVars, "<block>|<stretch>x[]</stretch></block>"), err: "f:4: the constraint <stretch> is not supported"},
	{name: "template", text: xcsp(threeVars, "<group><grammar/></group>"), err: "f:3: the constraint <grammar> is not supported"},
	{name: "reified", text: xcsp(threeVars, "<allEqual reifiedBy='x[0]'>x[]</allEqual>"), err: `f:3: the attribute "reifiedBy" of <allEqual>`},
	{name: "soft", text: xcsp(threeVars, "<extension type='soft'/>"), err: `f:3: the attribute "type" of <extension>`},
	{name: "part", text: xcsp(threeVars, "<sum>|<index>1</index></sum>"), err: "f:4: the element <index> is not supported in <sum>"},
	{name: "two forms", text: xcsp(grid, "<allDifferent><matrix>g[][]</matrix>|<list/></allDifferent>"), err: "f:4: the element <list> does not belong"},
	{name: "operator", text: xcsp(threeVars, "<intension>eq(card(x[0]),1)</intension>"), err: `f:3: the operator "card" is not supported`},
	{name: "arity", text: xcsp(threeVars, "<intension>imp(x[])</intension>"), err: "f:3: imp has 3 operands: expected 2"},
	{name: "real", text: xcsp("<var id='r' type='real'>[0,1]</var>", ""), err: `f:2: type="real" on <var> is not supported`},
	{name: "weighted", text: "<instance type='WCSP'/>", err: `f:1: type="WCSP" on <instance> is not supported`},
	{name: "XCSP 2", text: "<instance>|<presentation/></instance>", err: "f:2: <presentation> belongs to XCSP 2"},
	{name: "other XML", text: "<html/>", err: "f:1: found <html>, expected the <instance>"},
	{name: "cut short", text: "<instance>|<variables>", err: "f:2: malformed XML"},
	{name: "infinite", text: xcsp("<var id='a'>0..+infinity</var>", ""), err: "f:2: an infinite range is not supported"},
	{name: "backwards", text: xcsp("<var id='a'>1 5..3</var>", ""), err: "f:2: the range 5..3 is empty"},
	{name: "fraction", text: xcsp("<var id='a'>1.5</var>", ""), err: `f:2: found ".5"`},
	{name: "twice", text: xcsp(threeVars+threeVars, ""), err: `f:2: "x" is declared twice`},
	{name: "unknown", text: xcsp(threeVars, "<allEqual>x[]||y</allEqual>"), err: `f:5: "y" is not a declared variable`},
	{name: "index", text: xcsp(threeVars, "<allEqual>x[1..3]</allEqual>"), err: `f:3: the index 1..3 is outside the array "x"`},
	{name: "tuple", text: xcsp(threeVars, "<extension><list>x[]</list><supports>(0,1,2)|(0,1)</supports></extension>"), err: `f:4: found ")", expected 3 values`},
	{name: "arguments", text: xcsp(threeVars, "<group><intension>lt(%0,%1)</intension>|<args>x[]</args></group>"), err: "f:4: <intension> has 2 parameters but is given 3"},
	{name: "symbol as a number", text: xcsp(lights, "<intension>lt(s[0],s[1])</intension>"), err: "f:3: a symbol is used as a number"},
	{name: "overflow", text: xcsp(threeVars, "<intension>eq(pow(x[0],600),0)</intension>"), err: "f:3: too many bits of an expression's value"},
}

func TestXCSP3(t *testing.T) { runExamples(t, xcsp3Examples) }

func TestXCSP3Names(t *testing.T) {
	file := mustRead(t, example{text: xcsp(
		"<var id='a'>7</var><array id='g' size='[2][3]'><domain for='g[][1..2]'>0..3</domain></array>",
		"<extension><list>add(g[0][1],g[0][2]) a</list><supports>(2,7)</supports></extension>")}.content(), format.Options{})
	var shown []string
	for v := range int32(file.Problem.NumVars()) {
		if file.Problem.Role(v) == csp.Shown {
			shown = append(shown, file.Problem.Name(v))
		}
	}
	if want := strings.Fields("a g[0][1] g[0][2] g[1][1] g[1][2]"); !slices.Equal(shown, want) || file.Problem.NumVars() == len(want) {
		t.Errorf("got %v among %d variables, want %v and a helper", shown, file.Problem.NumVars(), want)
	}
	if len(file.UnusedNotices) != 1 || !strings.HasPrefix(file.UnusedNotices[0].Text, `"g[1][1]" and 1 more are in no constraint`) {
		t.Errorf("got the notices %v, want one on the unused variables", file.UnusedNotices)
	}
}

func TestXCSP3DeclaredEncoding(t *testing.T) {
	for _, c := range []struct{ declared, bytes, want string }{
		{"GB2312", "\xba\xec", "红"}, {"windows-1251", "\xe4\xe0", "да"}, {"ISO-8859-1", "\xe9", "é"}, {"ISO-8859-1", "é", "é"}, {"UTF-16", "é", "é"},
	} {
		text := "<?xml version='1.0' encoding = '" + c.declared + "'?>" + xcsp("<var id='a' type='symbolic'>"+c.bytes+"</var>", "")
		if got := mustRead(t, example{text: text}.content(), format.Options{}).Problem.Domain(0).Label(0); got != c.want {
			t.Errorf("%q in %s is read as %q, want %q", c.bytes, c.declared, got, c.want)
		}
	}
}

package format_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/format"
	"github.com/evenly/evenly/internal/limit"
)

const threeLeaves = `<feature name="A"/><feature name="B"/><feature name="C"/>`

func structure(tree string) string {
	return "<featureModel><struct>" + tree + "</struct></featureModel>"
}

// rule is a model of 8 configurations, with a constraint on line 2.
func rule(formula string) string {
	return `<featureModel><struct><and name="R">` + threeLeaves + "</and></struct><constraints>|<rule>" + formula + "</rule></constraints></featureModel>"
}

var featureIDEExamples = []example{
	{name: "a root alone", text: structure(`<feature name="R" mandatory="false"/>`), count: "1"},
	{name: "and", text: structure(`<and name="R"><feature name="M" mandatory="true"/>` + threeLeaves + `<feature name="N" mandatory="TRUE" hidden="true"/></and>`), count: "8"},
	{name: "or", text: structure(`<and name="R"><or name="P">` + threeLeaves + `</or></and>`), count: "8"},
	{name: "alt", text: structure(`<and name="R"><alt name="P">` + threeLeaves + `</alt></and>`), count: "4"},
	{name: "mandatory in a group", text: structure(`<alt name="R"><feature name="M" mandatory="true"/>` + threeLeaves + `</alt>`), count: "4"},
	{name: "groups of one and of none", text: structure(`<or name="R"><alt name="P"><or name="Q"/></alt></or>`), count: "1"},
	{name: "a feature with children", text: structure(`<feature name="R">` + threeLeaves + `</feature>`), count: "8"},
	{name: "not", text: rule("<not><var> A </var></not>"), count: "4"},
	{name: "imp", text: rule("<imp><var>A</var><conj><var>B</var><var>C</var></conj></imp>"), count: "5"},
	{name: "eq", text: rule("<eq><var>A</var><disj><var>A</var><var>B</var><var>C</var></disj></eq>"), count: "5"},
	{name: "atmost1", text: rule("<atmost1><var>A</var><var>B</var><var>C</var></atmost1>"), count: "4"},
	{name: "atmost1 denied", text: rule("<not><atmost1><var>A</var><var>A</var><conj><var>B</var><var>C</var></conj></atmost1></not>"), count: "4"},
	{name: "all that describes", count: "2", text: `<?xml version="1.0" encoding="UTF-8" standalone="no"?>|<!-- c -->
		<extendedFeatureModel chosenLayoutAlgorithm="1"><properties><graphics key="k" value="v"/><feature name="X"/></properties>
		<constraints><rule coordinates="1, 2"><description>a <b>c</b></description><tags>t</tags><var>a &amp; <![CDATA[<b>]]></var></rule></constraints>
		<struct><or name="R" coordinates="1, 2"><description>d</description><attribute name="p" type="long" value="1"/><property key="k"/>
		<feature name="a &amp; &lt;b>"><graphics key="collapsed"/></feature><feature name="B"/></or></struct>
		<calculations Auto="true"/><comments><c>c</c></comments><featureOrder userDefined="true"><feature name="B"/></featureOrder></extendedFeatureModel>`},
	{name: "an unknown attribute", text: structure(`<and name="R">|<feature name="A" mandatroy="true"/><feature name="B" mandatroy="true"/></and>`),
		count: "4", notice: `f:2: the attribute "mandatroy" of <feature> is unknown`},

	{name: "a misspelt feature", text: rule("<not>|<var>a</var></not>"), err: `f:3: there is no feature "a": did you mean "A"?`},
	{name: "a name twice", text: structure(`<or name="A">|` + threeLeaves + `</or>`), err: `f:2: there is already a feature named "A", at line 1`},
	{name: "no name", text: structure(`<and/>`), err: "f:1: <and> has no name"},
	{name: "neither true nor false", text: structure(`<and name="R" abstract="yes"/>`), err: `f:1: abstract="yes" on <and> is not supported`},
	{name: "two roots", text: structure(threeLeaves), err: `f:1: "B" is a second root`},
	{name: "no root", text: structure(""), err: "f:1: the model has no features"},
	{name: "another group", text: structure(`<xor name="R"/>`), err: "f:1: the element <xor> is not supported in <struct>"},
	{name: "another section", text: "<featureModel><imports/></featureModel>", err: "f:1: the element <imports> is not supported in <featureModel>"},
	{name: "another operator", text: rule("<choose1/>"), err: "f:2: the element <choose1> is not supported in <rule>"},
	{name: "an empty rule", text: rule(""), err: "f:2: <rule> is empty"},
	{name: "two formulas in a rule", text: rule("<var>A</var><var>B</var>"), err: "f:2: the number of formulas in <rule> is 2: expected 1"},
	{name: "half an implication", text: rule("<imp><var>A</var></imp>"), err: "f:2: the number of formulas in <imp> is 1: expected 2"},
	{name: "a name outside var", text: rule("<not>A</not>"), err: `f:2: found the text "A"`},
	{name: "cut short", text: "<featureModel><struct>|<and name='R'>", err: "f:2: malformed XML"},
	{name: "two models", text: rule("<var>A</var>") + "<featureModel/>", err: "f:2: found <featureModel> after the end"},
	{name: "SXFM", text: `<feature_model name="x"/>`, err: "f:1: <feature_model> belongs to SPLOT's SXFM"},
	{name: "other XML", text: "<instance/>", options: format.Options{Format: "featureide"}, err: "f:1: found <instance>, expected the <featureModel>"},
	{name: "too deep", text: rule(strings.Repeat("<not>", limit.Nesting)), err: "f:2: too many nested XML elements"},
}

func TestFeatureIDE(t *testing.T) { runExamples(t, featureIDEExamples) }

func TestFeatureIDEKeepsTheOrderOfFeatures(t *testing.T) {
	file := mustRead(t, structure(`<and name="R"><feature name="A"/><and name="B" mandatory="true" abstract="true"><feature name="C"/></and><feature name="D"/></and>`), format.Options{})
	names := ""
	for v := range int32(file.Problem.NumVars()) {
		names += file.Problem.Name(v)
	}
	if names != "RABCD" || !slices.Equal(file.Features.Abstract, []int32{2}) {
		t.Errorf("the features are %s, and the abstract ones %v", names, file.Features.Abstract)
	}
}

package xcsp3

import (
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly/internal/expr"
)

// The variables are, in order, x[0] x[2] x[3], m[0][0] m[1][0] m[1][1], i and j.
const holey = `<array id='x' size='[4]'><domain for='x[0] x[2..3]'>0..2</domain></array>` +
	`<array id='m' size='[2][2]'><domain for='m[][0] m[1][1]'>0 1</domain></array><var id='i'>0..3</var><var id='j'>0 1</var>`

func TestHolesKeepTheirPlaces(t *testing.T) {
	const hole = -1
	domains := [][]int{{0, 1, 2}, {0, 1, 2}, {0, 1, 2}, {0, 1}, {0, 1}, {0, 1}, {0, 1, 2, 3}, {0, 1}}
	cells := func(v []int) []int { return []int{v[0], hole, v[1], v[2]} }
	matrix := func(v []int) []int { return []int{v[3], hole, v[4], v[5]} }
	for _, f := range []form{
		{"element{list{x[]} index{i} value{1}}", func(v []int) bool { return cells(v)[v[6]] == 1 }},
		{"element{list{x[]} index{i} condition{(ne,1)}}", func(v []int) bool { return v[6] != 1 && cells(v)[v[6]] != 1 }},
		{"element{list startIndex='1'{x[1..3] j} index{i} value{0}}", func(v []int) bool { return v[6] > 1 && cells(v)[v[6]] == 0 }},
		{"element{list{x[]} index rank='first'{i} value{2}}", func(v []int) bool { return slices.Index(cells(v), 2) == v[6] }},
		{"element{list{x[]} value{2}}", func(v []int) bool { return slices.Contains(v[:3], 2) }},
		{"element{list{m[][]} index{i} value{1}}", func(v []int) bool { return matrix(v)[v[6]] == 1 }},
		{"element{matrix{m[][]} index{i j} value{1}}", func(v []int) bool { return v[6] < 2 && matrix(v)[2*v[6]+v[7]] == 1 }},
		{"element{matrix{(x[0..1])(x[2..3])} index{j i} value{1}}", func(v []int) bool { return v[6] < 2 && cells(v)[2*v[7]+v[6]] == 1 }},
		{"group{element{list{%...} index{%0} value{1}} args{i x[]}}", func(v []int) bool { return cells(v)[v[6]] == 1 }},
		{"group{intension{lt(%0,%1)} args{x[0..2]}}", func(v []int) bool { return v[0] < v[1] }},
		{"group{intension{eq(add(%...),%0)} args{i x[]}}", func(v []int) bool { return v[0]+v[1]+v[2] == v[6] }},
		{"sum{list{x[]} coeffs{1 9 2 3} condition{(eq,5)}}", func(v []int) bool { return v[0]+2*v[1]+3*v[2] == 5 }},
		{"sum{list{x[]} coeffs{1 2 3} condition{(eq,5)}}", func(v []int) bool { return v[0]+2*v[1]+3*v[2] == 5 }},
		{"sum{list{x[]} coeffs{m[][]} condition{(eq,3)}}", func(v []int) bool { return v[0]*v[3]+v[1]*v[4]+v[2]*v[5] == 3 }},
		{"instantiation{list{x[]} values{1 * 2 *}}", func(v []int) bool { return v[0] == 1 && v[1] == 2 }},
		{"instantiation{list{x[]} values{1 2 0}}", func(v []int) bool { return slices.Equal(v[:3], []int{1, 2, 0}) }},
		{"allDifferent{matrix{m[][]}}", func(v []int) bool { return v[3] != v[4] && v[4] != v[5] }},
		{"allEqual{list{x[]} list{m[][]}}", func(v []int) bool { return slices.Equal(v[:3], v[3:6]) }},
		{"ordered{list{x[]} operator{lt}}", func(v []int) bool { return v[0] < v[1] && v[1] < v[2] }},
		{"extension{list{x[]} supports{(0,1,2)}}", func(v []int) bool { return slices.Equal(v[:3], []int{0, 1, 2}) }},
		{"cardinality{matrix{m[][]} values{1} rowOccurs{(1)(1)} colOccurs{(2)(0)}}", func(v []int) bool { return slices.Equal(v[3:6], []int{1, 1, 0}) }},
		{"slide{list{x[1..3]} intension{lt(%0,%1)}}", func(v []int) bool { return v[1] < v[2] }},
	} {
		want := bruteForce(domains, f.holds)
		if got := solutions(mustRead(t, instance(holey, tags(f.text)), expr.UsualTrial)); !slices.Equal(got, want) || len(want) == 0 {
			t.Errorf("%s has %d solutions, want %d (or others)", f.text, len(got), len(want))
		}
	}
}

func TestHolesThatWouldShiftAreRefused(t *testing.T) {
	for _, text := range []string{
		"slide{list{x[]} intension{lt(%0,%1)}}",
		"slide{list offset='2'{x[1..3]} intension{lt(%0,%1)}}",
		"slide{list{x[1..3]} list{m[1][]} intension{lt(%0,%1)}}",
		"allEqual{list{x[1..2]} list{m[0][]}}",
		"allDifferent{list{x[1..2]} list{m[0][]}}",
		"sum{list{x[1..2]} coeffs{m[0][]} condition{(eq,1)}}",
		"cardinality{list{i j} values{x[1..2]} occurs{m[0][]}}",
		"ordered{list{x[]} lengths{x[1..3]} operator{le}}",
		"instantiation{list{x[]} values{1 1 2 0}}",
		"group{sum{list{%...} condition{(eq,%0)}} args{x[1..3]}}",
	} {
		if _, err := readWith(t, instance(holey, tags(text)), expr.UsualTrial); err == nil || !strings.HasPrefix(err.Error(), "f:3:") ||
			!strings.Contains(err.Error(), "cells that have no domain") {
			t.Errorf("%s gives the error %v", text, err)
		}
	}
}

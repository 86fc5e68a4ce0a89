package csp

import (
	"slices"
	"testing"

	"github.com/evenly/evenly/internal/csp/kinds"
)

func TestStatementsThatMakeNoneOrMany(t *testing.T) {
	var p Problem
	p.AddBooleans(1)
	var want, got []Statement
	lines, names := []int{3, 4, 4, 9, 10, 11, 0, 0, 12}, map[int]string{3: "balance"}
	for number, constraints := range []int{1, 0, 0, 3, 1, 1, 0, 1, 2} {
		for range constraints {
			p.AddClause([]Lit{Pos(0)})
			want = append(want, Statement{number + 1, lines[number], names[number]})
		}
		p.NameStatement(names[number])
		p.EndStatement(lines[number])
	}
	for c := range int32(p.NumConstraints()) {
		got = append(got, p.Statement(c))
	}
	if !slices.Equal(got, want) {
		t.Errorf("statements %v, want %v", got, want)
	}
}

func TestSnapshotAndOriginalChangeApart(t *testing.T) {
	var p Problem
	p.AddBooleans(2)
	p.Reserve(10, 10)
	p.SetName(0, "old")
	p.AddClause([]Lit{Pos(0)})
	s := p.Snapshot()
	p.SetName(0, "new")
	p.AddClause([]Lit{Pos(1)})
	s.Add(kinds.Parity{}, []Lit{Neg(0)})
	if s.Name(0) != "old" || s.Scope(1)[0] != Neg(0) || p.Scope(1)[0] != Pos(1) || !p.OnlyClauses() {
		t.Errorf("the snapshot has name %s and scope %v, the original scope %v", s.Name(0), s.Scope(1), p.Scope(1))
	}
}

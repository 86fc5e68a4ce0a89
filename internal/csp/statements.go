package csp

import (
	"fmt"
	"maps"
	"slices"
	"sort"
)

// Statement is one constraint as the user wrote it. It may have made any number of the problem's.
type Statement struct {
	Number int    // from 1
	Line   int    // from 1, or 0 if it is from no file
	Name   string // if the user gave one
}

// String is the words for a message: constraint 3, or constraint "age" at line 5.
func (s Statement) String() string {
	text := fmt.Sprintf("constraint %d", s.Number)
	if s.Name != "" {
		text = fmt.Sprintf("constraint %q", s.Name)
	}
	if s.Line > 0 {
		text += fmt.Sprintf(" at line %d", s.Line)
	}
	return text
}

// statements maps constraints to the statements that made them. It lists only what is irregular,
// so that a million clauses, one to a line, cost no memory.
type statements struct {
	count, next int32 // so far; the first constraint of the next statement
	irregular   []span
	lines       []lineRun
	names       map[int32]string

	// A problem that is another spelt out has that one's statements.
	stated *Problem
	origin []int32
}

// span says that a statement made constraints first to end-1.
type span struct{ number, first, end int32 }

// lineRun says that from this statement on, each is on the line after the last, or all are on none.
type lineRun struct{ number, line int32 }

func (r lineRun) lineOf(number int32) int32 { return r.line + min(r.line, 1)*(number-r.number) }

func (s statements) snapshot() statements {
	s.irregular, s.lines, s.names = slices.Clip(s.irregular), slices.Clip(s.lines), maps.Clone(s.names)
	return s
}

// EndStatement says that the constraints added since the last call, be they none or many, are one to the user,
// who wrote it on this line, or 0 for none. It returns that one's number.
func (p *Problem) EndStatement(line int) int32 {
	s, end := &p.statements, int32(p.NumConstraints())
	if s.count++; end != s.next+1 {
		s.irregular = append(s.irregular, span{s.count, s.next, end})
	}
	if last := len(s.lines) - 1; last < 0 || s.lines[last].lineOf(s.count) != int32(line) {
		s.lines = append(s.lines, lineRun{s.count, int32(line)})
	}
	s.next = end
	return s.count
}

// NameStatement names the statement that is under way.
func (p *Problem) NameStatement(name string) {
	if name != "" {
		store(&p.statements.names, p.statements.count+1, name)
	}
}

// Stated is the constraint that c was spelt out from, in the problem that Spelt was called on. For any other problem it is c.
func (p *Problem) Stated(c int32) int32 {
	if p.statements.stated == nil {
		return c
	}
	return p.statements.origin[c]
}

// Statement is the user's statement that made c.
func (p *Problem) Statement(c int32) Statement {
	s := &p.statements
	if s.stated != nil {
		return s.stated.Statement(p.Stated(c))
	}
	number := c + 1
	if after := sort.Search(len(s.irregular), func(i int) bool { return s.irregular[i].first > c }); after > 0 {
		last := s.irregular[after-1]
		number = last.number + max(0, c-last.end+1)
	}
	found := Statement{Number: int(number), Name: s.names[number]}
	if after := sort.Search(len(s.lines), func(i int) bool { return s.lines[i].number > number }); after > 0 && number <= s.count {
		found.Line = int(s.lines[after-1].lineOf(number))
	}
	return found
}

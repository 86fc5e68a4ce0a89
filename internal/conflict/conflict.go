// Package conflict says why a problem has no solution: it finds a few of the user's statements that already have none.
package conflict

import (
	"context"
	"errors"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/encode"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/sat"
)

// Given keeps a variable to some of its values.
type Given struct {
	Var     int32
	Allowed []bool
}

// Core is given values and statements that have no solution together, and have one if any is left out.
// Values of weight 0 are ruled out throughout.
type Core struct {
	Given      []Given
	Statements []Span
}

// Span is the constraints, from First to Last, that one statement made.
type Span struct{ First, Last int32 }

// The search only adorns a refusal, so it gets about as long as the problem took to read and simplify, and a moment more.
const (
	leastSteps      = 3_000_000
	stepsPerLiteral = 200
	mostSteps       = 100_000_000
	// mostSize, in literals and variables, is what mostSteps would only just encode and load.
	mostSize = mostSteps / 100
	// Largest is the most members of a core: more would explain nothing to a reader.
	Largest = 40
)

// Errors of Find, beside the context's and those of limits.
var (
	ErrSolvable = errors.New("the problem has a solution")
	ErrLarge    = errors.New("the conflict is not a small one")
)

// Find returns a core, within a number of steps that depends only on the problem's size. Memory is in bytes, or 0 for any.
func Find(ctx context.Context, p *csp.Problem, given []Given, memory int64) (core Core, err error) {
	defer abort.Recover(&err)
	size := int64(p.SpeltLiterals() + p.NumVars())
	if size > mostSize {
		return core, engine.ErrBudget
	}
	s, spans := load(p, given, meter.New(ctx, min(leastSteps+stepsPerLiteral*size, mostSteps), memory))
	members, err := s.core()
	for _, member := range members {
		if member < len(given) {
			core.Given = append(core.Given, given[member])
		} else {
			core.Statements = append(core.Statements, spans[member-len(given)])
		}
	}
	return core, err
}

// load gives each given value, and then each statement, a switch: a variable without which its clauses do not bind.
func load(p *csp.Problem, given []Given, m *meter.Meter) (*search, []Span) {
	var spans []Span
	var starts []int // of each statement's clauses
	number := 0
	formula, encoding := encode.Apart(p, m, func(c int32, first int) {
		if statement := p.Statement(c); statement.Number != number {
			number, spans, starts = statement.Number, append(spans, Span{First: c}), append(starts, first)
		}
		spans[len(spans)-1].Last = c
	})
	s := &search{first: int32(formula.NumVars()), count: len(given) + len(spans)}
	var clauses cnf.Clauses
	for member, g := range given {
		for value, lit := range encoding.Values(g.Var) {
			if !g.Allowed[value] {
				clauses.Add(lit.Not(), s.on(member).Not())
			}
		}
	}
	var switched []cnf.Lit
	for index, begun := 0, 0; index < formula.Clauses.Len(); index++ {
		for begun < len(starts) && starts[begun] <= index {
			begun++
		}
		if switched = append(switched[:0], formula.Clauses.At(index)...); begun > 0 {
			switched = append(switched, s.on(len(given)+begun-1).Not())
		}
		clauses.Append(switched...)
	}
	s.Solver = sat.Load(formula.NumVars()+s.count, &clauses, m)
	return s, spans
}

// search is Junker's QuickXplain. The members that are taken for granted have their switches on the solver's trail.
type search struct {
	*sat.Solver
	first int32 // the first member's switch
	count int
	found int
}

func (s *search) on(member int) cnf.Lit { return csp.Pos(s.first + int32(member)) }

func (s *search) core() ([]int, error) {
	if s.Solve(sat.NoLimit) == sat.Unsatisfiable {
		return nil, nil // Some variable has no value of positive weight.
	}
	all := make([]int, s.count)
	for member := range all {
		all[member] = member
	}
	if s.assume(all) {
		return nil, ErrSolvable
	}
	s.Backtrack(0)
	return s.needed(all), nil
}

// assume switches members on, and says whether there is still a solution. The caller must backtrack.
func (s *search) assume(members []int) bool {
	for _, member := range members {
		if !s.Decide(s.on(member)) {
			return false
		}
	}
	return s.Solve(sat.NoLimit) == sat.Satisfiable
}

// needed shrinks members that conflict with the trail, which alone has a solution. It prefers the earlier ones.
func (s *search) needed(members []int) []int {
	if len(members) == 1 {
		if s.found++; s.found > Largest {
			abort.With(ErrLarge)
		}
		return members
	}
	early, late := members[:len(members)/2], members[len(members)/2:]
	late = s.neededBeside(early, late)
	if len(late) == 0 {
		return s.needed(early)
	}
	return slices.Concat(s.neededBeside(late, early), late)
}

// neededBeside is needed with more members taken for granted. It is empty if those conflict already.
func (s *search) neededBeside(granted, members []int) []int {
	defer s.Backtrack(s.Level())
	if !s.assume(granted) {
		return nil
	}
	return s.needed(members)
}

package readback

import (
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
)

// otherProblem ends a message about something that the problem does not have.
const otherProblem = "are these samples of another problem?"

// sample is what a parser fills in.
type sample struct {
	src     *input.Source
	problem *csp.Problem
	names   names

	values []int32
	// givenIn is the number of the last sample that gave each variable, or 0.
	givenIn []int64
	number  int64 // from 1
	line    int
	// given counts the variables of this sample, and width those of the first.
	given, width int
	// widthChecked says that the format has already held the width to the problem.
	widthChecked bool
}

func newSample(src *input.Source, p *csp.Problem) sample {
	return sample{
		src: src, problem: p, names: names{problem: p},
		values: make([]int32, p.NumVars()), givenIn: make([]int64, p.NumVars()),
	}
}

func (s *sample) errorf(format string, args ...any) error {
	return s.src.ErrorAt(s.line, format, args...)
}

func (s *sample) name(v int32) string { return input.Quote(s.problem.Name(v)) }

func (s *sample) put(v, value int32) error {
	if s.givenIn[v] != s.number-1 {
		return s.misplaced(v)
	}
	s.values[v], s.givenIn[v] = value, s.number
	s.given++
	return nil
}

func (s *sample) misplaced(v int32) error {
	if s.givenIn[v] == s.number {
		return s.errorf("variable %s is given twice in one sample", s.name(v))
	}
	return s.errorf("variable %s is not in the first sample: expected the same variables in all", s.name(v))
}

func (s *sample) checkWhole() error {
	if s.number == 1 {
		s.width = s.given
		return s.checkShown()
	}
	if s.given == s.width {
		return nil
	}
	return s.errorf("the sample gives %d variables, expected %d as in the first: %s is missing. Is the file cut short?",
		s.given, s.width, s.name(int32(slices.Index(s.givenIn, s.number-1))))
}

// checkShown refuses samples that would pass every test by saying nothing.
func (s *sample) checkShown() error {
	anyShown := false
	for v, number := range s.givenIn {
		if shown := s.problem.Role(int32(v)) == csp.Shown; shown && number > 0 {
			return nil
		} else if shown {
			anyShown = true
		}
	}
	if anyShown {
		return s.errorf("the sample gives none of the variables that the problem shows: %s", otherProblem)
	}
	return nil
}

// needBooleans checks the problem for a format that holds nothing else.
func (s *sample) needBooleans(format string) error {
	if s.problem.AllBoolean() {
		return nil
	}
	return s.errorf("this is %s, which holds only Booleans, but the problem has other variables: %s", format, otherProblem)
}

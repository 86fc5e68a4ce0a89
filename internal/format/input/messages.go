package input

import (
	"fmt"
	"strconv"

	"github.com/evenly/evenly/internal/limit"
)

// Error says where a file is wrong, or could not be read.
type Error struct {
	File string
	Line int // from 1; 0 if the fault is not on a line
	Err  error
}

func (e *Error) Error() string { return place(e.File, e.Line) + e.Err.Error() }

// Unwrap gives the cause, which may be a *limit.Error or the reader's own error.
func (e *Error) Unwrap() error { return e.Err }

// Notice is something that the user should know about a file that was read all the same.
type Notice struct {
	File    string
	Line    int // from 1; 0 if it is about the whole file
	Text    string
	Warning bool // the file may not say what was meant; otherwise this is a note on something ignored
}

func (n Notice) String() string { return place(n.File, n.Line) + n.Text }

func place(file string, line int) string {
	switch {
	case line == 0 && file == "":
		return ""
	case line == 0:
		return file + ": "
	case file == "":
		return fmt.Sprintf("line %d: ", line)
	}
	return fmt.Sprintf("%s:%d: ", file, line)
}

// Errorf is ErrorAt for the current line.
func (s *Source) Errorf(format string, args ...any) error { return s.ErrorAt(s.line, format, args...) }

// ErrorAt returns an *Error. If reading has failed it returns that failure, since text that breaks off looks malformed.
func (s *Source) ErrorAt(line int, format string, args ...any) error {
	if err := s.Err(); err != nil {
		return err
	}
	return &Error{File: s.name, Line: line, Err: fmt.Errorf(format, args...)}
}

// Unexpected is the error for a word, or for the end of the line if word is empty, where something else belongs.
func (s *Source) Unexpected(word []byte, expected string) error {
	if len(word) == 0 {
		return s.Errorf("the line ends early: expected %s", expected)
	}
	return s.Errorf("found %s, expected %s", Quote(word), expected)
}

// Check is limit.Check at the current line.
func (s *Source) Check(what string, size, most int64) error {
	if err := limit.Check(what, size, most); err != nil {
		return s.Errorf("%w", err)
	}
	return nil
}

// CheckProblem checks the limits on a problem's constraints and on their total width.
func (s *Source) CheckProblem(constraints, literals int) error {
	if constraints > limit.Constraints {
		return s.Check("constraints", int64(constraints), limit.Constraints)
	}
	return s.Check("literals", int64(literals), limit.Literals)
}

// Note records that something was ignored.
func (s *Source) Note(line int, format string, args ...any) { s.NoteIn(s, line, format, args...) }

// NoteIn is Note for a line of a file that this one imports.
func (s *Source) NoteIn(other *Source, line int, format string, args ...any) {
	s.notices = append(s.notices, Notice{File: other.name, Line: line, Text: fmt.Sprintf(format, args...)})
}

// Warn records that the file may not say what was meant.
func (s *Source) Warn(line int, format string, args ...any) {
	s.Note(line, format, args...)
	s.notices[len(s.notices)-1].Warning = true
}

// WarnOfCount warns if the header, on the given line, announced another number of things than were found.
func (s *Source) WarnOfCount(line int, what string, announced, found int) {
	if found < announced {
		s.Warn(line, "the header announces %d %s, but there are only %d: the file may be cut short", announced, what, found)
	} else if found > announced {
		s.Warn(line, "the header announces %d %s, but there are %d: all are used", announced, what, found)
	}
}

// Notices is the notes and warnings so far.
func (s *Source) Notices() []Notice { return s.notices }

// Tally counts the occurrences of one irregularity, so that a single notice can stand for all.
type Tally struct{ Count, FirstLine int }

// Add counts an occurrence.
func (t *Tally) Add(line int) {
	if t.Count++; t.Count == 1 {
		t.FirstLine = line
	}
}

// Quote makes a file's text fit for a message: short, and with no control characters.
func Quote[Text string | []byte](text Text) string {
	const most = 40
	if len(text) > most {
		return strconv.Quote(string(text[:most])) + "..."
	}
	return strconv.Quote(string(text))
}

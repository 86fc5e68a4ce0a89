package input

import (
	"errors"
	"fmt"

	"github.com/evenly/evenly/internal/abort"
)

// FailAt ends a recursive reader, through package abort, with a fault on a line. Locate adds the file.
func FailAt(line int, format string, args ...any) {
	abort.With(&Error{Line: line, Err: fmt.Errorf(format, args...)})
}

// Locate is the error for a reader that ended with err, which may be nil. A fault that has no line gets this one.
func (s *Source) Locate(err error, line int) error {
	if err == nil {
		return s.Err()
	} else if canceled := s.Interrupted(); canceled != nil {
		return canceled
	}
	if placed, ok := errors.AsType[*Error](err); ok {
		if placed.File != "" && placed.File != s.name { // in a file that this one imports
			return placed
		}
		line, err = placed.Line, placed.Err
	}
	return s.ErrorAt(line, "%w", err)
}

package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/cli/memory"
	"github.com/evenly/evenly/internal/cli/output"
	"github.com/evenly/evenly/internal/cli/progress"
	"github.com/evenly/evenly/internal/format/escape"
)

// The exit codes. docs/commands.md lists them for users.
const (
	exitDone       = 0
	exitFailed     = 1
	exitUsage      = 2
	exitOutOfReach = 3
	exitAuditFound = 4
	exitNoSolution = 20
	exitSignal     = 128 // plus the signal's number, as shells have it
)

// errAuditFound needs no message: the report is the message.
var errAuditFound = errors.New("the audit found invalid samples or bias")

// usageError is a bad command line that only shows once the run has begun.
type usageError struct{ error }

func usageErrorf(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// internalError is the first line of a panic or a crash.
type internalError string

func (e internalError) Error() string {
	return "internal error, please report it with the input: " + string(e)
}

// interruption is a signal to stop.
type interruption struct{ signal os.Signal }

func (i *interruption) Error() string {
	if i.signal == os.Interrupt {
		return "interrupted"
	}
	return "stopped by a signal: " + i.signal.String()
}

// limitError says that --timeout or --memory is reached.
type limitError struct {
	what, flag string
	limit      fmt.Stringer
	kind       error // by which the library knows to explain what was too hard
}

func outOfTime(limit time.Duration) *limitError {
	return &limitError{"time", "--timeout", limit, context.DeadlineExceeded}
}

func outOfMemory(limit memory.Size) *limitError {
	return &limitError{"memory", "--memory", limit, evenly.ErrMemory}
}

func (e *limitError) Unwrap() error { return e.kind }

func (e *limitError) Error() string { return fmt.Sprintf("out of %s (%s %v)", e.what, e.flag, e.limit) }

// blameLimit replaces an error that merely follows from a limit being reached, unless the library has explained it.
func (s *session) blameLimit(err error) error {
	limit, reached := errors.AsType[*limitError](context.Cause(s.ctx))
	switch {
	case !reached && errors.Is(err, evenly.ErrMemory): // the library saw it coming
		return advise(err, "A higher --memory may help: it is %v, of which a quarter is kept in reserve.", s.Memory)
	case !reached, err == nil, is[*evenly.ReachError](err), errors.Is(err, errAuditFound):
		return err
	}
	return advise(fmt.Errorf("%w while %s", limit, s.bar.Stage()), "A higher %s may help.", limit.flag)
}

// advise adds a line of advice to an error.
func advise(err error, format string, args ...any) error {
	return fmt.Errorf("%w\n%s", err, fmt.Sprintf(format, args...))
}

// conclude explains how a run ended, and returns its exit code.
func conclude(stderr *os.File, err error) int {
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errAuditFound):
		return exitAuditFound
	case output.ReaderLeft(err): // as after "| head": no fault of anyone's, so no message
		return exitSignal + int(syscall.SIGPIPE)
	case is[*evenly.InputError](err):
		say(stderr, err.Error()) // it begins with file:line, where editors look for it
		return exitFailed
	case is[*interruption](err):
		progress.EraseEcho(stderr)
	}
	say(stderr, "evenly: "+err.Error())
	if stopped, ok := errors.AsType[*interruption](err); ok {
		return dieOf(stopped.signal)
	}
	switch {
	case errors.Is(err, evenly.ErrNoSolution):
		return exitNoSolution
	case outOfReach(err):
		return exitOutOfReach
	case errors.Is(err, evenly.ErrUsage), is[usageError](err):
		return exitUsage
	}
	return exitFailed
}

func outOfReach(err error) bool { return errors.Is(err, evenly.ErrOutOfReach) || is[*limitError](err) }

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

// say prints a message, in which names from a file or from the command line must not act on the terminal.
func say(stderr io.Writer, message string) {
	fmt.Fprintln(stderr, harmless(strings.TrimSuffix(message, "\n")))
}

// harmless escapes all that would act on a terminal, except newlines.
func harmless(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = escape.Terminal(line)
	}
	return strings.Join(lines, "\n")
}

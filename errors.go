package evenly

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/recursive"
	"github.com/evenly/evenly/internal/format"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/format/samples"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/plan"
	"github.com/evenly/evenly/internal/suggest"
)

// The kinds of error, for [errors.Is]. When a context ends, the error is its cause, or a [*ReachError] that wraps it.
var (
	// ErrUsage is wrong use: a bad option, an unknown name, a variable of another problem, a [Rule] that panics.
	ErrUsage = errors.New("wrong use")
	// ErrHidden is asking for a variable that a projection hides. Such an error is an ErrUsage too.
	ErrHidden = errors.New("hidden by the projection")
	// ErrNoSolution is asking for samples or marginals of a problem that has no solution. Its count is 0, and no error.
	// Where that is cheap to find, the message goes on to list a few constraints and given values that conflict.
	ErrNoSolution = plan.ErrNoSolution
	// ErrOutOfReach is a question that cannot be answered with this engine, or in this time or memory.
	// Where one part is the cause, the error is a [*ReachError].
	ErrOutOfReach = errors.New("out of reach")
	// ErrMemory is reaching [Options.Memory]. Such an error is an ErrOutOfReach too.
	ErrMemory = engine.ErrMemory
)

var errZeroVar = usage("a variable is the zero Var, which is of no problem")

// kindError is an error of some kind, with its own words.
type kindError struct{ err, kind error }

func (e kindError) Error() string   { return e.err.Error() }
func (e kindError) Unwrap() []error { return []error{e.err, e.kind} }

func usage(format string, args ...any) error { return kindError{fmt.Errorf(format, args...), ErrUsage} }

// InputError says where a file is wrong, or could not be read.
type InputError struct {
	File string
	Line int // from 1, or 0 if the fault is not on a line
	Err  error
}

// Error is "file:line: what is wrong".
func (e *InputError) Error() string { return (*input.Error)(e).Error() }

// Unwrap returns Err.
func (e *InputError) Unwrap() error { return e.Err }

// UnknownError says that there is no such variable, or that a variable has no such value. It is an [ErrUsage].
type UnknownError struct {
	Name string

	what string
	// These cost a pass over the problem, which a caller that only tries a name should not pay for.
	known      func() string
	candidates iter.Seq[string]
}

// Nearest is what was probably meant, or "". It reads every name, so the problem must not be changing.
func (e *UnknownError) Nearest() string {
	if e.candidates == nil {
		return ""
	}
	return suggest.Nearest(e.Name, e.candidates)
}

func (e *UnknownError) Error() string {
	if nearest := e.Nearest(); nearest != "" {
		return fmt.Sprintf("%s %q: did you mean %q?", e.what, e.Name, nearest)
	}
	if e.known == nil {
		return fmt.Sprintf("unknown name %q", e.Name)
	}
	return fmt.Sprintf("%s %q: %s", e.what, e.Name, e.known())
}

// Unwrap returns [ErrUsage].
func (e *UnknownError) Unwrap() error { return ErrUsage }

// ReachError says that the engine asked for refuses a part, or that work on a part ran out of time or memory.
// It is an [ErrOutOfReach].
type ReachError struct {
	Part Part
	// Err is the context's cause, ErrMemory or a limit on size. It is nil for a refusal.
	Err error
}

// Error says which part it is, what each engine found, and what might help, over several lines.
func (e *ReachError) Error() string {
	var text strings.Builder
	part := e.Part
	fmt.Fprintf(&text, "part %d is out of reach (variables: %d, the first being %s; constraints: %d)",
		part.Number, part.Variables, part.FirstVariable, part.Constraints)
	if e.Err != nil {
		fmt.Fprintf(&text, ": %v", e.Err)
	}
	fmt.Fprintf(&text, "\n%s", part.Reason)
	if len(part.Blame) > 0 {
		fmt.Fprintf(&text, "\nMost to blame is %s.", part.Blame[0].Cite())
	}
	for _, line := range slices.Concat(part.Findings, part.Advice) {
		fmt.Fprintf(&text, "\n%s", line)
	}
	return text.String()
}

// Unwrap returns [ErrOutOfReach], and Err if there is one.
func (e *ReachError) Unwrap() []error {
	if e.Err == nil {
		return []error{ErrOutOfReach}
	}
	return []error{ErrOutOfReach, e.Err}
}

// public gives an internal package's error its public kind.
func public(err error) error {
	if reach, ok := errors.AsType[*plan.ReachError](err); ok {
		return &ReachError{Part: newPart(reach.Part), Err: reach.Err}
	}
	if bad, ok := errors.AsType[*input.Error](err); ok {
		return (*InputError)(bad)
	}
	switch {
	case is[*kinds.UserError](err), is[*format.OptionError](err), errors.Is(err, samples.ErrFormat), errors.Is(err, recursive.ErrOracle):
		return kindError{err, ErrUsage}
	case is[*limit.Error](err), is[*recursive.Refusal](err), errors.Is(err, engine.ErrMemory), errors.Is(err, engine.ErrRunaway):
		return kindError{err, ErrOutOfReach}
	}
	return err
}

func is[E error](err error) bool {
	_, found := errors.AsType[E](err)
	return found
}

package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/alecthomas/kong"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/format/samples"
)

// The Python package runs "evenly __driven N COMMAND ...". Standard input starts with a request, in N bytes of JSON, and may go on
// with the problem. Samples come in the binary format, and a report as JSON and then as text. The package holds the
// program that it was built with, so none of this is promised to anyone else.
const (
	drivenWord = "__driven"
	// These start lines of standard error. No message can, since its control characters are escaped.
	progressMark = "\x01"
	failureMark  = "\x02" // all that follows is the error
)

// request is what a command line is bad at: lists of any length, and names that must not be read in two ways.
type request struct {
	Only    list     `json:"only"`
	Project list     `json:"project"`
	Given   []choice `json:"given"`
	Weights []choice `json:"weights"`
	First   int      `json:"first"` // the index of the first sample
	// NamesOnly asks for the shown variables, in place of the command's answer.
	NamesOnly bool `json:"names_only"`

	driven bool
}

// choice is some values of a variable, each a label or a range.
type choice struct {
	Variable string   `json:"variable"`
	Values   []string `json:"values"`
	Factor   float64  `json:"factor"`
}

type problemCommand interface {
	command
	problem() *problemFlags
}

func (f *problemFlags) problem() *problemFlags { return f }

// drive carries out a request, and returns the exit code.
func drive(args []string, stderr *os.File, started time.Time) int {
	selected, err := readRequest(os.Stdin, args)
	if err == nil {
		err = supervise(reporting{selected}, stderr, started)
	}
	fmt.Fprintln(stderr, failureMark)
	return conclude(stderr, err)
}

func readRequest(from io.Reader, args []string) (command, error) {
	r := &request{driven: true}
	if len(args) < 2 || r.decode(from, args[0]) != nil {
		return nil, usageErrorf("%s is for the Python package, and expects its request", drivenWord)
	}
	parsed, err := newParser(args[1]).Parse(args[1:])
	if err != nil {
		return nil, usageError{err}
	}
	return r.apply(parsed)
}

// decode reads no further than the request.
func (r *request) decode(from io.Reader, size string) error {
	length, err := strconv.ParseInt(size, 10, 64)
	if err != nil {
		return err
	}
	text, err := io.ReadAll(io.LimitReader(from, length))
	if err != nil {
		return err
	}
	return json.Unmarshal(text, r)
}

func (r *request) apply(parsed *kong.Context) (command, error) {
	selected, readsProblem := parsed.Selected().Target.Addr().Interface().(problemCommand)
	if !readsProblem {
		return nil, usageErrorf("%s cannot be driven", parsed.Command())
	}
	switch c := selected.(type) {
	case *sampleCommand:
		c.Only, c.Format = r.Only, string(samples.Binary)
	case *marginalsCommand:
		c.Only = r.Only
	}
	f := selected.problem()
	f.request, f.Project, f.gaveEpsilon = *r, r.Project, gave(parsed, "epsilon")
	if r.NamesOnly {
		return naming{f}, nil
	}
	return selected, nil
}

// naming is the command that lists the shown variables.
type naming struct{ *problemFlags }

func (n naming) run(s *session) error {
	problem, err := n.read(s, false)
	if err != nil {
		return err
	}
	shown := struct {
		Names   []string `json:"names"`
		Boolean bool     `json:"boolean"`
	}{[]string{}, true}
	for _, v := range problem.Vars() {
		shown.Names = append(shown.Names, v.Name())
		shown.Boolean = shown.Boolean && v.Label(0) == "0" && slices.Equal(v.Values(), []int{0, 1})
	}
	return json.NewEncoder(os.Stdout).Encode(shown)
}

// given is the literals of the given values.
func (r *request) given(problem *evenly.Problem) (all []evenly.Lit, err error) {
	for _, c := range r.Given {
		lits, err := c.literals(problem)
		if err != nil {
			return nil, usageErrorf("given: %w", err)
		}
		all = append(all, lits...)
	}
	return all, nil
}

func (r *request) weights(problem *evenly.Problem) (all []weight, err error) {
	for _, c := range r.Weights {
		lits, err := c.literals(problem)
		if err != nil {
			return nil, usageErrorf("weights: %w", err)
		}
		all = append(all, weight{lits, c.Factor})
	}
	return all, nil
}

func (c choice) literals(problem *evenly.Problem) (lits []evenly.Lit, err error) {
	vars, err := lookUp(problem, c.Variable)
	for _, v := range vars {
		if wide := v.Values() == nil; wide {
			lits = append(lits, v.IsLabel(c.Values...))
			continue
		}
		var chosen []int
		for _, label := range c.Values {
			named, err := valuesOf(v, label)
			if err != nil {
				return nil, err
			}
			chosen = append(chosen, named...)
		}
		lits = append(lits, v.Is(chosen...))
	}
	return lits, err
}

// writeReport writes in the format asked for, and for a request then as text.
func (f *problemFlags) writeReport(w io.Writer, format string, write func(w io.Writer, format string) error) error {
	if err := write(w, format); err != nil || !f.request.driven {
		return err
	}
	return write(w, "text")
}

// reporting is a command that sends its progress. If that fails the package has been killed, so nobody awaits the answer.
type reporting struct{ command }

func (r reporting) run(s *session) error {
	const columns = 79
	go s.bar.Relay(columns, func(line string) {
		if _, err := fmt.Fprintln(s.stderr, progressMark+line); err != nil {
			os.Exit(exitFailed)
		}
	})
	return r.command.run(s)
}

package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/simplify"
)

// ReachError says that a part is refused, or that work on it ran out of time or memory.
type ReachError struct {
	Part Report
	Err  error // nil for a refusal
}

func (e *ReachError) Error() string { return fmt.Sprintf("part %d: %s", e.Part.Number, e.Part.Reason) }

// Unwrap is what ended the work.
func (e *ReachError) Unwrap() error { return e.Err }

// refusal explains the largest refused part, if there is one.
func (p *Plan) refusal(ctx context.Context, r *routing) error {
	if len(r.refused) == 0 {
		return nil
	}
	// A report that a time-out has cut short is still better than none.
	report, _ := p.report(ctx, r, p.largest(r.refused), Auto)
	return &ReachError{Part: report}
}

func (p *Plan) largest(parts []int32) int32 {
	return slices.MaxFunc(parts, func(a, b int32) int { return cmp.Compare(p.simple.Parts[a].Literals, p.simple.Parts[b].Literals) })
}

const (
	// explainAfter keeps quick compilations from paying for an explanation that nobody reads.
	explainAfter, explainAfterLiteral = time.Second, 5 * time.Microsecond
	// explainGrace is how long an explanation may go on after a time-out.
	explainGrace = 250 * time.Millisecond
)

// explaining does a contest's work. If that proves out of reach, the error explains the group's largest part.
// The explanation is made beside long work, so that it is there when the time is up. No answer depends on its clock.
func (p *Plan) explaining(ctx context.Context, r *routing, c *contest, work func() error) error {
	if p.outer != nil {
		return work()
	}
	own, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	ready := make(chan Report, 1)
	explain := func() {
		report, _ := p.report(own, r, p.largest(c.group.parts), c.entrants[0].name)
		ready <- report
	}
	wait := explainAfter + time.Duration(c.literals)*explainAfterLiteral
	if deadline, has := ctx.Deadline(); has {
		wait = min(wait, time.Until(deadline)/4)
	}
	timer := time.AfterFunc(wait, explain)
	err := work()
	begun := !timer.Stop()
	if !outOfReach(ctx, err) {
		if cancel(); begun {
			<-ready
		}
		return err
	}
	if !begun {
		go explain()
	}
	defer context.AfterFunc(ctx, func() { time.AfterFunc(explainGrace, cancel) })()
	report := <-ready
	if c.addFindings(&report); errors.As(err, new(*engine.Refusal)) {
		report.Engine, err = Auto, nil
	}
	return &ReachError{Part: report, Err: err}
}

// outOfReach tells work that was refused or met a limit on time, memory or size from work that ended in any other way.
func outOfReach(ctx context.Context, err error) bool {
	_, tooLarge := errors.AsType[*limit.Error](err)
	timedOut := errors.Is(err, context.DeadlineExceeded) || err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded)
	_, refused := errors.AsType[*engine.Refusal](err)
	return tooLarge || timedOut || refused || errors.Is(err, engine.ErrMemory)
}

// noSolution is the error for a part that an engine finds to have none.
func (p *Plan) noSolution(ctx context.Context) error { return p.withCore(ctx, p.plainNoSolution()) }

func (p *Plan) plainNoSolution() error {
	if len(p.Given) > 0 {
		return fmt.Errorf("%w that has the given values", ErrNoSolution)
	}
	return ErrNoSolution
}

func (p *Plan) explainConflict(conflict *simplify.Conflict) error {
	if v, found := p.contradiction(); found {
		return fmt.Errorf("%w: the given values of variable %s contradict each other", ErrNoSolution, p.problem.Name(v))
	}
	subject := ErrNoSolution
	ofGiven := int(conflict.Constraint) >= p.problem.NumConstraints()
	if conflict.ByGiven || ofGiven || slices.ContainsFunc(p.Given, func(g Given) bool { return len(g.Allowed) > 2 }) {
		subject = p.plainNoSolution()
	}
	switch {
	case conflict.Constraint != simplify.None && !ofGiven:
		return fmt.Errorf("%w: %s cannot hold", subject, p.cite(conflict.Constraint))
	case conflict.Var == simplify.None:
		return subject
	case conflict.ByGiven:
		return fmt.Errorf("%w: the value given to variable %s is ruled out", subject, p.problem.Name(conflict.Var))
	}
	return fmt.Errorf("%w: variable %s has no possible value", subject, p.problem.Name(conflict.Var))
}

// contradiction finds a variable that the given values alone leave with none.
func (p *Plan) contradiction() (v int32, found bool) {
	left := map[int32][]bool{}
	for _, given := range p.Given {
		allowed := slices.Clone(given.Allowed)
		for value, earlier := range left[given.Var] {
			allowed[value] = allowed[value] && earlier
		}
		if left[given.Var] = allowed; !slices.Contains(allowed, true) {
			return given.Var, true
		}
	}
	return 0, false
}

// Package plan gives each part of a problem to an engine, or says why none fits, and puts the engines' answers together.
//
// A Plan does nothing before a question needs it. Every choice that shapes an answer is made before any drawing,
// from the problem and the options alone: never from the clock, the threads or the memory.
package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/colouring"
	"github.com/evenly/evenly/internal/conflict"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/recursive"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/simplify"
)

// Options are the user's choices, already checked.
type Options struct {
	Engine         Engine
	PaperConstants bool
	Given          []Given
	Threads        int
	Memory         int64   // in bytes; 0 for no limit
	TotalVariation float64 // 0 for the recursive engine's default
	// Progress must not be nil. It is called from any goroutine, with a negative fraction where that is unknown.
	Progress func(stage string, fraction float64)

	inner bool // the plan is for an engine, which reads no explanation
}

// Given keeps a variable to the values that are marked.
type Given = conflict.Given

// ErrNoSolution is wrapped by the error for a question that has an answer only if there is a solution.
var ErrNoSolution = engine.ErrNoSolution

// Plan answers questions about one problem. It is safe for concurrent use.
type Plan struct {
	Options
	problem *csp.Problem
	// Exactly one of simple and conflict is set.
	simple   *simplify.Result
	conflict error
	blackBox map[int32]bool // by part
	// outer is charged for all work while the plan is being made for a relaxation.
	outer *meter.Meter

	whole    lazy[whole]
	counts   memo[budget, outcome]
	attempts memo[attemptKey, outcome]
	core     lazy[string]
	colours  lazy[colouring.Needs]
}

// New simplifies a problem, which must not change afterwards.
func New(ctx context.Context, problem *csp.Problem, options Options) (*Plan, error) {
	p := &Plan{Options: options, problem: problem, blackBox: map[int32]bool{}}
	p.TotalVariation = cmp.Or(p.TotalVariation, recursive.DefaultEpsilon)
	if p.Memory > 0 && footprint(problem) > p.Memory {
		return nil, fmt.Errorf("%w: the problem alone needs about %d MB", engine.ErrMemory, footprint(problem)>>20+1)
	}
	var pins []simplify.Given
	var others []Given
	for _, given := range p.Given {
		if value := slices.Index(given.Allowed, true); value >= 0 && !slices.Contains(given.Allowed[value+1:], true) {
			pins = append(pins, simplify.Given{Var: given.Var, Value: int32(value)})
		} else {
			others = append(others, given)
		}
	}
	restricted, err := restrict(problem, others)
	if err != nil {
		return nil, err
	}
	p.simple, err = simplify.Run(ctx, restricted, pins, p.Threads)
	if conflict, found := errors.AsType[*simplify.Conflict](err); found {
		p.conflict = p.withCore(ctx, p.explainConflict(conflict))
		return p, nil
	} else if err != nil {
		return nil, err
	}
	for c, left := int32(0), p.simple.Problem; !left.OnlyClauses() && int(c) < left.NumConstraints(); c++ {
		if _, isBox := left.Rule(c).(rules.Oracle); isBox {
			p.blackBox[p.simple.PartOf(left.Scope(c)[0].Var())] = true
		}
	}
	return p, nil
}

// restrict adds given values as constraints, to a copy.
func restrict(problem *csp.Problem, givens []Given) (*csp.Problem, error) {
	if len(givens) > 0 {
		problem = problem.Snapshot()
	}
	for _, given := range givens {
		scores := make([]int64, len(given.Allowed))
		for value, allowed := range given.Allowed {
			if allowed {
				scores[value] = 1
			}
		}
		if err := problem.AddSum([]csp.Term{{Var: given.Var, Scores: scores}}, 1, math.MaxInt64); err != nil {
			return nil, err
		}
	}
	return problem, nil
}

// threadsFor is how many goroutines may each hold that many bytes.
func (p *Plan) threadsFor(bytes int64) int {
	if p.Memory == 0 {
		return p.Threads
	}
	// Half is left to the garbage collector and to compiled circuits.
	return int(max(min(int64(p.Threads), p.memoryLeft()/2/(bytes+1)), 1))
}

// memoryLeft is the limit less what the problem itself takes, or 0 for none.
func (p *Plan) memoryLeft() int64 {
	if p.Memory == 0 {
		return 0
	}
	return max(p.Memory-footprint(p.problem), 1)
}

// footprint is about the memory of a problem with its simplified copy and their indices.
func footprint(problem *csp.Problem) int64 {
	return 12*int64(problem.NumLiterals()) + 16*int64(problem.NumConstraints()+problem.NumVars())
}

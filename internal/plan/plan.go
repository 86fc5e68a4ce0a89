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
	"sync/atomic"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/recursive"
	"github.com/evenly/evenly/internal/simplify"
)

// Engine is an engine's name.
type Engine string

// The engines, and Auto for the planner's choice.
const (
	Auto      Engine = ""
	Repair    Engine = "repair"
	Recursive Engine = "recursive"
	Exact     Engine = "exact"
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
}

// Given keeps a variable to the values that are marked.
type Given struct {
	Var     int32
	Allowed []bool
}

// ErrNoSolution is wrapped by the error for a question that has an answer only if there is a solution.
var ErrNoSolution = errors.New("there is no solution")

// Plan answers questions about one problem. It is safe for concurrent use.
type Plan struct {
	Options
	problem *csp.Problem
	// Exactly one of simple and conflict is set.
	simple   *simplify.Result
	conflict error
	blackBox map[int32]bool // by part

	whole    lazy[whole]
	counts   memo[budget, countPlan]
	attempts memo[attemptKey, group]
	colours  lazy[int]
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
	p.simple, err = simplify.Run(ctx, restricted, pins)
	if conflict, found := errors.AsType[*simplify.Conflict](err); found {
		p.conflict = p.explainConflict(conflict)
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

// group is some parts that one engine has as one problem.
type group struct {
	*simplify.Piece
	engine Engine
	parts  []int32

	// These are for a local lemma engine.
	network *csp.Network
	local   engine.LocalSampler
	pool    *engine.Pool
	slack   float64 // a sample's error in total variation

	answers [questions]lazy[answer] // these for the exact engine
}

func (p *Plan) newGroup(ctx context.Context, name Engine, parts []int32) (*group, error) {
	piece, err := p.simple.Extract(ctx, parts)
	return &group{Piece: piece, engine: name, parts: parts}, err
}

// key names the group's seed. A nil group stands for the variables in no constraint.
func (g *group) key() uint64 {
	if g == nil {
		return 0
	}
	return uint64(g.parts[0]) + 1
}

// workerBytes is about the scratch of one worker with its block.
func (g *group) workerBytes() int64 {
	return 32*int64(len(g.Vars)) + 8*int64(g.Problem.NumConstraints())
}

func (p *Plan) partOfConstraint(g *group, c int32) int32 {
	return p.simple.PartOf(g.Vars[g.Problem.Scope(c)[0].Var()])
}

// whole is the routing of all parts, indexed.
type whole struct {
	*routing
	groupOf     []*group // by part; nil if it is refused or satisfied
	firstOf     []int32  // the index of each part's first variable in its group
	indexOf     []int32  // each variable's in its group
	satisfiable atomic.Bool
}

// routed needs a plan without a conflict.
func (p *Plan) routed(ctx context.Context) (*whole, error) {
	return p.whole.get(ctx, func() (*whole, error) {
		r, err := p.route(ctx, upTo(len(p.simple.Parts)))
		if err != nil {
			return nil, err
		}
		w, last := &whole{routing: r, groupOf: make([]*group, len(p.simple.Parts))}, int32(-1)
		for _, g := range r.groups {
			last = max(last, slices.Max(g.Vars))
		}
		w.firstOf, w.indexOf = make([]int32, len(w.groupOf)), make([]int32, last+1)
		for _, g := range r.groups {
			first := int32(0)
			for _, part := range g.parts {
				w.groupOf[part], w.firstOf[part] = g, first
				first += p.simple.Parts[part].Vars
			}
			for index, v := range g.Vars {
				w.indexOf[v] = int32(index)
			}
		}
		return w, nil
	})
}

// usable is the routing, unless there is a conflict or some part is refused.
func (p *Plan) usable(ctx context.Context) (*whole, error) {
	if p.conflict != nil {
		return nil, p.conflict
	}
	w, err := p.routed(ctx)
	if err != nil {
		return nil, err
	}
	return w, p.refusal(ctx, w.routing)
}

// Guarantee gets ready to sample, and returns the engines and a sample's error in total variation.
// Exact groups are compiled only as far as it takes to know that they have a solution.
func (p *Plan) Guarantee(ctx context.Context) (used []Engine, totalVariation float64, err error) {
	if _, err := p.Select(ctx, nil); err != nil {
		return nil, 0, err
	}
	groups := p.whole.known().groups
	for _, g := range groups {
		totalVariation += g.slack
	}
	return engines(groups), totalVariation, nil
}

package evenly

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/plan"
)

// Engine is an algorithm.
type Engine string

const (
	// Auto gives each independent part of a problem to the first engine that takes it:
	// Repair, or Recursive for a black box, and otherwise Exact, Couple or Reject, which take turns.
	Auto Engine = ""
	// Repair draws all variables and repairs the constraints that fail. It takes sparse parts, of any size.
	Repair Engine = "repair"
	// Recursive is the sampler of He, Wang and Yin. It needs sparser parts than Repair, and takes black boxes.
	Recursive Engine = "recursive"
	// Exact compiles a part. It takes anything, in exponential time at worst, and is quick on structured problems.
	Exact Engine = "exact"
	// Couple is coupling from the past. It takes colourings, packings and coverings well past Repair's reach, of any size.
	Couple Engine = "couple"
	// Reject makes trials until one is a solution. It takes parts for which a shuffle, a relaxation, a tilt
	// or the inputs of a circuit are often right.
	Reject Engine = "reject"
)

func newEngines(names []plan.Engine) (engines []Engine) {
	for _, name := range names {
		engines = append(engines, Engine(name))
	}
	return engines
}

// Options are for [Problem.Prepare]. The zero value suits most problems.
type Options struct {
	// Engine, unless it is Auto or "auto", must take every part that has a shown variable.
	Engine Engine
	// PaperConstants makes the engine Recursive, with the constants of the paper's proof in place of a certificate.
	PaperConstants bool
	// Given keeps to the solutions in which all these literals are true.
	Given []Lit
	// Threads is the most goroutines that one call uses; 0 means GOMAXPROCS. No answer depends on it.
	Threads int
	// Memory is about the most bytes that one call may use; 0 is no limit. It can turn an answer into [ErrMemory],
	// but never into another answer.
	Memory int64
	// TotalVariation bounds how far a sample's law is from the true one if there is a black box; 0 means 1e-6.
	TotalVariation float64
	// Progress, if not nil, hears of long work. Calls come from any goroutine, one at a time, and should be quick.
	Progress func(Progress)
}

// Progress is how far some work has come.
type Progress struct {
	// Stage is words to show, such as "certifying", "compiling" or "sampling".
	Stage string
	// Fraction is the share of the stage that is done, from 0 to 1, or negative if that is not known.
	Fraction float64
}

// Prepared is a problem that is ready for questions. It is safe for concurrent use,
// and later changes to its Problem do not reach it.
//
// Engines are set up when a question first needs them, and kept. If a call's context ends before that is done,
// the next call takes it up again.
type Prepared struct {
	origin  *Problem // only to tell whose a Var is
	problem *csp.Problem
	plan    *plan.Plan
	shown   func() []int32
	format  Format // for samples, where none is asked for; "" leaves it to the variables
}

// Prepare checks and simplifies the problem as it is now. That it has no solution is not an error here.
func (p *Problem) Prepare(ctx context.Context, options Options) (*Prepared, error) {
	if p.err != nil {
		return nil, p.err
	}
	checked, err := p.planOptions(options)
	if err != nil {
		return nil, err
	}
	prepared := &Prepared{origin: p, problem: p.csp.Snapshot()}
	if err := giveWide(prepared.problem, options.Given); err != nil {
		return nil, usage("given values: %w", err)
	}
	if p.featureModel {
		prepared.format = CSV
	}
	prepared.shown = sync.OnceValue(func() []int32 { return shownOf(&prepared.problem.Variables) })
	if prepared.plan, err = plan.New(ctx, prepared.problem, checked); err != nil {
		return nil, public(err)
	}
	return prepared, nil
}

func (p *Problem) planOptions(o Options) (plan.Options, error) {
	if o.Engine == "auto" {
		o.Engine = Auto
	}
	if o.PaperConstants {
		o.Engine = cmp.Or(o.Engine, Recursive)
	}
	checked := plan.Options{
		Engine: plan.Engine(o.Engine), PaperConstants: o.PaperConstants, Threads: cmp.Or(o.Threads, runtime.GOMAXPROCS(0)),
		Memory: o.Memory, TotalVariation: o.TotalVariation, Progress: func(string, float64) {},
	}
	switch {
	case o.Engine != Auto && !slices.Contains(plan.Engines(), checked.Engine):
		return checked, usage("there is no engine %q: the engines are auto, repair, recursive, exact, couple and reject", o.Engine)
	case o.PaperConstants && o.Engine != Recursive:
		return checked, usage("the paper's constants are for the recursive engine, not for %s", o.Engine)
	case o.Threads < 0:
		return checked, usage("the number of threads is %d, but cannot be negative", o.Threads)
	case o.Memory < 0:
		return checked, usage("the memory limit is %d, but cannot be negative", o.Memory)
	case !(o.TotalVariation >= 0 && o.TotalVariation < 1):
		return checked, usage("the total variation is %g, but must lie between 0 and 1", o.TotalVariation)
	}
	for _, lit := range o.Given {
		if err := p.owns(lit.variable); err != nil {
			return checked, fmt.Errorf("given values: %w", err)
		}
		if p.isWide(lit.variable) {
			continue
		}
		allowed, err := lit.truths(nil, &p.csp.Variables)
		if err != nil {
			return checked, fmt.Errorf("given values: %w", err)
		}
		checked.Given = append(checked.Given, plan.Given{Var: lit.variable.index, Allowed: allowed})
	}
	if o.Progress != nil {
		var mutex sync.Mutex
		checked.Progress = func(stage string, fraction float64) {
			mutex.Lock()
			defer mutex.Unlock()
			o.Progress(Progress{stage, min(fraction, 1)})
		}
	}
	return checked, nil
}

// columns lists the variables that a question is about, each once. The caller must not change the list.
func (p *Prepared) columns(only []Var) ([]int32, error) {
	if len(only) == 0 {
		return p.shown(), nil
	}
	columns, seen := make([]int32, 0, len(only)), make(map[int32]bool, len(only))
	for _, v := range only {
		if err := p.knows(v); err != nil {
			return nil, err
		}
		if p.problem.Role(v.index) != csp.Shown || p.problem.IsBit(v.index) {
			return nil, usage("variable %s is %w", p.problem.Name(v.index), ErrHidden)
		}
		if !seen[v.index] {
			seen[v.index], columns = true, append(columns, v.index)
		}
	}
	return columns, nil
}

func (p *Prepared) knows(v Var) error {
	if err := p.origin.owns(v); err != nil {
		return err
	}
	if int(v.index) >= p.problem.NumVars() {
		return usage("variable number %d was added after the problem was prepared", v.index+1)
	}
	return nil
}

// newAccuracy checks epsilon and delta, and fills in their defaults.
func newAccuracy(seed uint64, epsilon, usualEpsilon, delta float64) (plan.Accuracy, error) {
	accuracy := plan.Accuracy{Epsilon: cmp.Or(epsilon, usualEpsilon), Delta: cmp.Or(delta, 0.05), Seed: coin.NewSeed(seed), Welcome: epsilon != 0}
	switch {
	case !(accuracy.Epsilon >= 1e-9 && accuracy.Epsilon <= 1e9):
		return accuracy, usage("epsilon is %g, but must lie between 1e-9 and 1e9", epsilon)
	case !(accuracy.Delta >= 1e-100 && accuracy.Delta < 1):
		return accuracy, usage("delta is %g, but must be below 1 and at least 1e-100", delta)
	}
	return accuracy, nil
}

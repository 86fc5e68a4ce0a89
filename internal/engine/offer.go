package engine

import (
	"context"
	"fmt"
	"math/big"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// Take is an engine: it gets ready to answer a question about some parts, or says why not.
// The reason is a *Refusal, a *limit.Error or the meter's. The result depends on the offer alone.
type Take func(ctx context.Context, offer Offer) (Sampler, error)

// Offer is what the planner gives an engine.
type Offer struct {
	// Problem is simplified, and will not change.
	Problem  *csp.Problem
	Question Question
	// Draws is about the samples that an estimate of the answer would take, or 0 if it is wanted as exactly as may be.
	Draws float64
	// Threads may be used, but must change nothing.
	Threads int
	// Meter is charged for any work that is not linear in the problem. It may pause, so that another engine has a turn.
	Meter *meter.Meter
	// News is for the engine to write before it charges the meter.
	News *News
	// Relax plans a problem with the other engines. The error wraps ErrNoSolution if that has none.
	Relax func(*csp.Problem, *meter.Meter) (Relaxed, error)
	// Compile is the exact engine. Its samplers are Counters.
	Compile Take

	// These are the user's choices for the recursive engine.
	PaperConstants bool
	TotalVariation float64
}

// Question is what an engine is prepared for. Most answer all alike; one that compiles needs less or other work for each.
type Question int

// The questions.
const (
	ForCount Question = iota
	ForSamples
	ForMarginals
)

// News is what an engine that is still at work has found.
type News struct {
	// Fraction is the share of the work that is done.
	Fraction float64
	// Outlook is about the steps that remain, or 0 if that is not known.
	Outlook float64
	// Gaining says that it has no outlook yet, but makes steady headway towards an end that is not far.
	Gaining bool
	// MayLeap says that a bleak outlook means little, as for a search that fails early in most branches.
	MayLeap bool
	// Finding, if not nil, gives a sentence for the user, without its full stop.
	Finding func() string
	// Hopeful says that the problem looks to have hubs that nearly all solutions agree on.
	Hopeful bool
	// Quote, if not 0, is the price of a sampler which it already has, and is only trying to better.
	Quote float64
	// Bracket, if not nil, is what a Bracketer's LogBracket would be.
	Bracket *Estimate
	// Suspects are the constraints that stand most in the way, the worst first.
	Suspects []Suspect
	// Tangled says that the problem looks far too wide to compile.
	Tangled bool
}

// Suspect is one of the offer's constraints, and about the share of trials that satisfy it.
type Suspect struct {
	Constraint int32
	Passes     float64
}

// Refusal lists parts that an engine cannot take. It may refuse more once those are gone.
type Refusal struct{ Parts []RefusedPart }

// RefusedPart names a part by one of its constraints.
type RefusedPart struct {
	Constraint int32
	Reason     error
}

// Refuse refuses the part of one constraint.
func Refuse(c int32, reason error) error { return &Refusal{[]RefusedPart{{c, reason}}} }

func (r *Refusal) Error() string {
	return fmt.Sprintf("%d of the parts are refused; the first: %v", len(r.Parts), r.Parts[0].Reason)
}

// Unwrap is the first part's reason.
func (r *Refusal) Unwrap() error { return r.Parts[0].Reason }

// Counter is a Sampler that knows its answers exactly. With a count of 0 it cannot draw.
type Counter interface {
	// Count is the total weight of the assignments of the shown variables that extend to solutions.
	Count() *big.Rat
	// Marginals is the probability of each value of each variable, or nil for a hidden one.
	Marginals(ctx context.Context) ([][]float64, error)
}

// Estimator is a Sampler that can estimate its count. Each Sampler is a Counter or an Estimator.
type Estimator interface {
	// LogProbability estimates the natural logarithm of the product measure of the solutions, over the shown variables.
	// The result depends on the seed but not on the number of threads.
	LogProbability(ctx context.Context, request Request) (Estimate, error)
}

// DearCounter is an Estimator whose count takes more samples the larger the problem is.
type DearCounter interface {
	// CountFactor is about the factor by which it takes more than a count by trials does.
	CountFactor() float64
}

// Bracketer is an Estimator that also knows bounds that are certain.
type Bracketer interface {
	// LogBracket bounds what LogProbability estimates. An end that is not known is infinite.
	LogBracket() Estimate
	// MarginalBrackets bounds the probability of each value of each variable that is neither hidden nor a helper.
	// A value that no solution has gets exactly 0. It needs the question ForMarginals.
	MarginalBrackets(ctx context.Context) ([][]Estimate, error)
}

// Inexact is a Sampler whose law may be a little off.
type Inexact interface {
	// Slack bounds a sample's error in total variation.
	Slack() float64
}

// Relaxed is a problem that the planner has given to engines.
type Relaxed interface {
	Sampler
	Estimator
}

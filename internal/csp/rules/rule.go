// Package rules is what a kind of constraint must provide, and all that it needs for that:
// domains, decision diagrams and working memory. It knows nothing of problems or engines.
package rules

import (
	"errors"
	"fmt"

	"github.com/evenly/evenly/internal/coin"
	"github.com/evenly/evenly/internal/hugepage"
	"github.com/evenly/evenly/internal/limit"
)

// Rule is a kind of constraint with its parameters. It sees values by position in the scope, with negations applied.
// A Rule is immutable and comparable: a small struct or a pointer.
type Rule interface {
	// Holds says whether these values satisfy the rule.
	Holds(values []int32) bool
	// Odds prepares the rule for a scope with these domains, and may keep the slice.
	// The error wraps ErrNoOdds if violation probabilities cannot be had at a reasonable cost.
	Odds(domains []*Domain) (Odds, error)
	// Diagram unfolds the rule over these domains, visiting at most maxEdges edges; past that the error is a *limit.Error.
	Diagram(domains []*Domain, maxEdges int) (*Diagram, error)
}

// Odds answers the local lemma engines' questions about a rule over fixed domains. It is immutable.
// Pins are by position, with Free for no pin.
type Odds interface {
	// Violation is the probability that the rule fails when the free positions are drawn independently.
	// It is 0 only if the rule cannot fail: see Tiny.
	Violation(pins []int32, scratch *Scratch) float64
	// PinViolating pins every free position, drawn given that the rule fails. Violation must be positive.
	PinViolating(pins []int32, rng *coin.Stream, scratch *Scratch)
	// WorstPin is the largest Violation with one position pinned to a value of positive weight, or a close upper bound.
	WorstPin(scratch *Scratch) float64
}

// Oracle is a black box: a rule that has no Odds, only the paper's evaluation oracle.
type Oracle interface {
	Rule
	// Satisfied says that the rule holds however the free positions are filled.
	Satisfied(pins []int32) bool
}

// Sized is a rule that can tell quickly that its diagram is large.
type Sized interface {
	// LeastEdges is at most the edges that unfolding it visits. It may stop counting once it is past most.
	LeastEdges(domains []*Domain, most int) int
}

// ErrNoOdds says that a rule's violation probabilities are out of reach.
var ErrNoOdds = errors.New("its probability of failing cannot be computed")

// OddsByDiagram is the Odds of a rule that has none of its own for these domains.
func OddsByDiagram(rule Rule, domains []*Domain, maxEdges int) (Odds, error) {
	diagram, err := rule.Diagram(domains, min(maxEdges, limit.DiagramEdges))
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoOdds, err)
	}
	return diagram.Odds(domains)
}

// ModestEdges bounds a diagram that is only worth having if it is quick to build.
const ModestEdges = 1 << 20

// Scratch is one goroutine's working memory for Odds, so that they need not allocate.
type Scratch struct {
	floats []float64
	ints   []int32
	inner  *Scratch
	kept   []any // one pointer of each type that Kept was asked for
}

// Kept is the scratch's one value of a kind's own type, which lasts from call to call.
func Kept[T any](s *Scratch) *T {
	for _, kept := range s.kept {
		if own, found := kept.(*T); found {
			return own
		}
	}
	own := new(T)
	s.kept = append(s.kept, own)
	return own
}

// Inner is the memory that Odds lend to other Odds that they wrap.
func (s *Scratch) Inner() *Scratch {
	if s.inner == nil {
		s.inner = new(Scratch)
	}
	return s.inner
}

// Floats returns size zeros, good until the next call.
func (s *Scratch) Floats(size int) []float64 {
	s.floats = append(s.floats[:0], make([]float64, size)...)
	return s.floats
}

// Ints returns size zeros, good until the next call.
func (s *Scratch) Ints(size int) []int32 {
	s.ints = append(s.ints[:0], make([]int32, size)...)
	return s.ints
}

// NoPins returns size times Free.
func NoPins(size int) []int32 {
	pins := hugepage.Zeros[int32](size)
	for i := range pins {
		pins[i] = Free
	}
	return pins
}

// Free is the pin of a variable that has none.
const Free int32 = -1

// Narrower is a rule that can tell which values are of no use.
type Narrower interface {
	Rule
	// Narrow is told which values each position may still take, at least one, and clears some that are in no solution.
	// It answers Holds only if every tuple then left holds, and Fails if it sees that none does.
	Narrow(alive [][]bool) Node
}

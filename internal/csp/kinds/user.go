package kinds

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp/rules"
)

// UserRule is a constraint given as Go functions, which see the values' Numbers by position in the scope.
// Where pinned is false the value is free, and its entry means nothing. The functions are called from many goroutines
// and must not keep their arguments. With Violation and DrawViolating it is exact in every engine; with Satisfied, a black box;
// with Holds alone, exact in the engines that tabulate or only test it.
type UserRule struct {
	// Name is what errors call the constraint.
	Name  string
	Holds func(values []int) bool
	// Violation is the probability of failing when the free values are drawn by their weights; 0 only if it cannot fail.
	Violation func(values []int, pinned []bool) float64
	// DrawViolating fills in the free values, drawn given that the constraint fails.
	DrawViolating func(values []int, pinned []bool, rng *rand.Rand)
	// Satisfied is a black box's oracle: the constraint holds however the free values are filled.
	Satisfied func(values []int, pinned []bool) bool
}

// UserError says that a user's function panicked or gave an impossible answer. It travels by abort.With.
type UserError struct {
	Constraint string
	Fault      string
	// Panic is what the function panicked with, or nil.
	Panic any
}

func (e *UserError) Error() string { return fmt.Sprintf("constraint %q: %s", e.Constraint, e.Fault) }

// Unwrap is the error that the function panicked with, if it was one.
func (e *UserError) Unwrap() error {
	err, _ := e.Panic.(error)
	return err
}

// SmallBlackBox is the most tuples that a black box may have and still be tabulated.
const SmallBlackBox = 1 << 16

// userEdges bounds the calls made to unfold a user's rule.
const userEdges = 1 << 23

// Check says what the rule lacks.
func (r *UserRule) Check() error {
	switch {
	case r.Holds == nil:
		return fmt.Errorf("constraint %q has no function that says whether it holds", r.Name)
	case (r.Violation == nil) != (r.DrawViolating == nil):
		return fmt.Errorf("constraint %q needs both its violation probability and its violating draw, or neither", r.Name)
	}
	return nil
}

// Over is the rule over these domains, as the kind that its functions allow. A user's function may abort.
func (r *UserRule) Over(domains []*rules.Domain) rules.Rule {
	u := newUser(r, domains)
	if r.Violation != nil && len(domains) > 0 {
		return custom{u}
	} else if tuplesAtMost(domains, SmallBlackBox) {
		return u.tabulate(rules.NoPins(len(domains)))
	} else if r.Satisfied == nil {
		return opaque{u}
	}
	return blackBox{u}
}

func tuplesAtMost(domains []*rules.Domain, most int64) bool {
	tuples := int64(1)
	for _, d := range domains {
		if tuples *= int64(d.Size()); tuples > most {
			return false
		}
	}
	return true
}

// user calls a UserRule's functions safely.
type user struct {
	rule    UserRule
	domains []*rules.Domain
	views   sync.Pool
}

// view is pins as a user sees them.
type view struct {
	values []int
	pinned []bool
}

func newUser(given *UserRule, domains []*rules.Domain) *user {
	u := &user{rule: *given, domains: slices.Clone(domains)}
	u.views.New = func() any { return &view{make([]int, len(domains)), make([]bool, len(domains))} }
	return u
}

// show returns a view of the pins, for a deferred release.
func (u *user) show(pins []int32) *view {
	v := u.views.Get().(*view)
	for position, pin := range pins {
		v.values[position], v.pinned[position] = u.domains[position].Numbers[max(pin, 0)], pin != rules.Free
	}
	return v
}

// release, when deferred, also turns a panic in the named function into a UserError.
func (u *user) release(v *view, function string) {
	if caught := recover(); caught != nil {
		abort.With(&UserError{u.rule.Name, fmt.Sprintf("its function %s panicked: %v", function, caught), caught})
	}
	u.views.Put(v)
}

func (u *user) fault(format string, args ...any) {
	abort.With(&UserError{Constraint: u.rule.Name, Fault: fmt.Sprintf(format, args...)})
}

// describe spells pins for a message.
func (u *user) describe(pins []int32) []string {
	labels := slices.Repeat([]string{"*"}, len(pins))
	for position, pin := range pins {
		if pin != rules.Free {
			labels[position] = u.domains[position].Label(pin)
		}
	}
	return labels
}

func (u *user) Holds(values []int32) bool {
	v := u.show(values)
	defer u.release(v, "Holds")
	return u.rule.Holds(v.values)
}

// tabulate asks Holds about every way to fill the pins, of which there must be few.
func (u *user) tabulate(pins []int32) *rules.Diagram {
	table, _ := u.unfoldFree(pins, math.MaxInt, func([]int32) rules.Node { return rules.Undecided })
	return table
}

// confirm tries one way to fill the pins against a verdict that another function gave for all of them.
func (u *user) confirm(pins []int32, verdict rules.Node, function string) rules.Node {
	values := slices.Clone(pins)
	for position, pin := range pins {
		if pin == rules.Free {
			values[position] = int32(max(0, slices.IndexFunc(u.domains[position].Prob, func(prob float64) bool { return prob > 0 })))
		}
	}
	if rules.Verdict(u.Holds(values)) != verdict {
		u.fault("%s at %v contradicts Holds at %v", function, u.describe(pins), u.describe(values))
	}
	return verdict
}

// unfoldFree is the diagram over the free positions. early may decide pins that are not yet complete.
func (u *user) unfoldFree(pins []int32, maxEdges int, early func(pins []int32) rules.Node) (*rules.Diagram, error) {
	merged := make([]int32, len(pins))
	return rules.UnfoldTree(freeDomains(u.domains, pins), func(prefix []int32, pinned int) rules.Node {
		if fill(merged, pins, prefix); pinned == len(prefix) {
			return rules.Verdict(u.Holds(merged))
		}
		return early(merged)
	}, maxEdges)
}

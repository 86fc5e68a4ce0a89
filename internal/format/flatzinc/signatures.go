package flatzinc

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
)

// builtin is a predicate. Its meaning is given by one of holds, equation, value and post.
type builtin struct {
	// signature has a letter for each argument: i for an integer, b for a Boolean, n for a constant integer and s for a
	// constant set. A capital is an array of them.
	signature string
	// matched lists the arguments that are arrays of one length.
	matched []int
	// gate says that its reified form needs no suffix, as in bool_and(a, b, r).
	gate bool

	holds    func(a call) *expr.Expr
	equation func(args []argument) equation
	// value is what the argument numbered result must equal, and needs, unless it is nil, what else must hold.
	value, needs func(a call) *expr.Expr
	result       int
	// post is for a global constraint, which has no reified form.
	post func(a call)
}

// predicates is made on first use, so that other formats do not wait for it.
var predicates = sync.OnceValue(func() map[string]*builtin {
	all := standardPredicates()
	maps.Copy(all, globalPredicates())
	return all
})

func newConstraint(name string, line int, args []argument) *constraint {
	c := &constraint{name: name, line: line, args: args}
	base, isReified := strings.CutSuffix(name, "_reif")
	if !isReified {
		base = strings.TrimSuffix(name, "_imp")
	}
	if c.builtin = predicates()[base]; c.builtin == nil || c.post != nil && base != name {
		c.refuse()
	}
	signature := c.signature
	if isReified || base == name && c.gate && len(args) > len(signature) {
		c.form, signature = reified, signature+"b"
	} else if base != name {
		c.form, signature = implied, signature+"b"
	}
	if len(args) != len(signature) {
		input.FailAt(line, "%s is given %d arguments: expected %d", name, len(args), len(signature))
	}
	for i, arg := range args {
		c.checkArgument(i, arg, signature[i])
	}
	if slices.ContainsFunc(c.matched, func(i int) bool { return len(args[i].terms) != len(args[c.matched[0]].terms) }) {
		input.FailAt(line, "%s is given arrays of different lengths", name)
	}
	if c.form != plain {
		c.args, c.control = args[:len(args)-1], args[len(args)-1].terms[0]
	}
	return c
}

func (c *constraint) refuse() {
	advice := `compile the model with "minizinc --solver evenly", which uses no others`
	if strings.Contains(c.name, "float") {
		advice = "expected integers and Booleans"
	}
	input.FailAt(c.line, "the constraint %s is not supported: %s", input.Quote(c.name), advice)
}

func (c *constraint) checkArgument(index int, arg argument, letter byte) {
	expected, fits := "a constant set", func(t term) bool { return t.kind == set }
	switch letter | 0x20 {
	case 'i':
		expected, fits = "an integer", func(t term) bool { return t.kind == integer || t.kind == boolean }
	case 'b':
		expected, fits = "a Boolean", func(t term) bool { return t.kind == boolean }
	case 'n':
		expected, fits = "a constant integer", func(t term) bool { return t.kind == integer && t.variable == nil }
	}
	array := letter < 'a'
	if array {
		expected = "an array, with " + expected + " in each place"
	}
	if arg.array != array || slices.ContainsFunc(arg.terms, func(t term) bool { return !fits(t) }) {
		input.FailAt(c.line, "argument %d of %s has the wrong type: expected %s", index+1, c.name, expected)
	}
	if c.post != nil && slices.ContainsFunc(arg.terms, func(t term) bool { return t.number > expr.Largest || t.number < -expr.Largest }) {
		input.FailAt(c.line, "argument %d of %s is too large: the limit is 2^60", index+1, c.name)
	}
}

// call is a constraint's arguments, once the variables that are read have their values.
type call struct {
	*reader
	args []argument
}

func (t term) expr() *expr.Expr {
	if t.variable != nil {
		return t.variable.value
	}
	return constant(t.number)
}

func (a call) one(i int) *expr.Expr { return a.args[i].terms[0].expr() }
func (a call) number(i int) int64   { return a.args[i].terms[0].number }
func (a call) set(i int) ranges     { return *a.args[i].terms[0].set }

func (a call) list(i int) []*expr.Expr {
	items := make([]*expr.Expr, len(a.args[i].terms))
	for j, t := range a.args[i].terms {
		items[j] = t.expr()
	}
	return items
}

func (a call) numbers(i int) []int64 {
	numbers := make([]int64, len(a.args[i].terms))
	for j, t := range a.args[i].terms {
		numbers[j] = t.number
	}
	return numbers
}

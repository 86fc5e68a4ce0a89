package flatzinc

import (
	"iter"

	"github.com/evenly/evenly/internal/expr"
)

// model is a file as it was parsed, with parameters and aliases replaced by what they stand for.
type model struct {
	variables     []*variable
	constraints   []*constraint
	outputs       []output
	objectiveLine int // 0 if there is no objective
}

type kind uint8

const (
	integer kind = iota
	boolean
	float
	set
)

func (k kind) String() string { return [...]string{"an integer", "a Boolean", "a float", "a set"}[k] }

// term is a constant or a variable. A float's value is not kept.
type term struct {
	kind     kind
	number   int64
	set      *ranges
	variable *variable
}

var truly = term{kind: boolean, number: 1}

// argument is one term, or an array of them.
type argument struct {
	terms []term
	array bool
}

func single(t term) argument { return argument{terms: []term{t}} }

type variable struct {
	name    string
	line    int
	bounded bool
	domain  ranges // if it is bounded
	own     bool   // the model declares or prints it
	printed bool

	definer  *constraint   // the one that the file says defines it, if that is one that can
	watchers []*constraint // those that wait for its value
	uses     int

	value  *expr.Expr // nil until it is declared or defined
	depth  int        // of the definitions that are nested in value
	unsure bool       // value depends on a hidden variable
}

// form says how a constraint is tied to its control, a Boolean.
type form uint8

const (
	plain   form = iota // it has none
	reified             // it holds if and only if the control does
	implied             // it holds if the control does
)

type constraint struct {
	*builtin
	name    string
	line    int
	args    []argument
	form    form
	control term

	waiting int  // how many of its variables have no value yet
	spent   bool // it has become a definition, or part of another constraint
}

// variables yields each variable as often as it occurs.
func (c *constraint) variables() iter.Seq[*variable] {
	return func(yield func(*variable) bool) {
		for _, arg := range c.args {
			for _, t := range arg.terms {
				if t.variable != nil && !yield(t.variable) {
					return
				}
			}
		}
		if c.control.variable != nil {
			yield(c.control.variable)
		}
	}
}

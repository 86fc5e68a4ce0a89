package evenly

import (
	"slices"
	"strconv"
	"strings"

	"github.com/evenly/evenly/internal/csp"
)

// Var is a variable of a [Problem]. Its values are integers: 0 and 1 for a Boolean,
// and for a symbolic variable numbers that stand for its labels. Vars can be compared, and be keys of a map.
type Var struct {
	problem *Problem
	index   int32
}

// Name is the variable's name, or else its number counted from 1.
func (v Var) Name() string {
	if v.problem == nil {
		return ""
	}
	return v.problem.csp.Name(v.index)
}

// String returns the name.
func (v Var) String() string { return v.Name() }

// Values lists the variable's values. It is nil for a wide variable.
func (v Var) Values() []int {
	if v.problem == nil || v.wide() != nil {
		return nil
	}
	return slices.Clone(v.domain().Numbers)
}

func (v Var) domain() *csp.Domain { return v.problem.csp.Domain(v.index) }

// Label is how a value is printed: its symbol, or else its number.
func (v Var) Label(value int) string {
	if v.problem != nil && v.wide() != nil {
		return v.wide().Number(uint64(value)).String()
	} else if v.problem != nil {
		if index := slices.Index(v.domain().Numbers, value); index >= 0 {
			return v.domain().Label(int32(index))
		}
	}
	return strconv.Itoa(value)
}

// Lookup finds the value with a label. A Boolean also takes "true" and "false".
// If there is none, the error is an [*UnknownError].
func (v Var) Lookup(label string) (value int, err error) {
	if v.problem == nil {
		return 0, errZeroVar
	}
	w := v.wide()
	if w == nil {
		return valueOf(v.domain(), label, v.Name())
	} else if number, ok := csp.ParseInterval(label); ok && number.Low.Cmp(number.High) == 0 && w.Meets(number) {
		return wrapped(number.Low), nil
	}
	return 0, unknownWideValue(w, label, v.Name())
}

func valueOf(d *csp.Domain, label, variable string) (int, error) {
	if index := slices.Index(d.Symbols, label); index >= 0 {
		return d.Numbers[index], nil
	}
	if number, err := strconv.Atoi(label); err == nil && d.Symbols == nil && slices.Contains(d.Numbers, number) {
		return number, nil
	}
	if truth := slices.Index([]string{"false", "true"}, strings.ToLower(label)); truth >= 0 && d.Boolean() {
		return truth, nil
	}
	return 0, unknownValue(d, label, variable)
}

func unknownValue(d *csp.Domain, label, variable string) error {
	return &UnknownError{
		Name: label, what: "variable " + variable + " has no value",
		known: func() string { return "its values are " + listValues(d) }, candidates: slices.Values(d.Symbols),
	}
}

func listValues(d *csp.Domain) string {
	const most = 8
	var labels []string
	for value := range int32(min(d.Size(), most)) {
		labels = append(labels, d.Label(value))
	}
	if d.Size() > most {
		labels = append(labels[:most-2], "...", d.Label(int32(d.Size()-1)))
	}
	return strings.Join(labels, ", ")
}

// Lit is a literal: a statement about one variable, which is true or false in each sample.
type Lit struct {
	variable Var
	set      *valueSet // nil for a Boolean's value 1
	negated  bool
}

// valueSet is as the user gave it. It is checked where the literal is used, which is where an error can be told.
type valueSet struct {
	values []int
	labels []string
	ends   *[2]int // of a range
}

// True is the literal that a Boolean variable is true.
func (v Var) True() Lit { return Lit{variable: v} }

// False is the literal that a Boolean variable is false.
func (v Var) False() Lit { return v.True().Not() }

// Is is the literal that the variable has one of these values.
func (v Var) Is(values ...int) Lit {
	return Lit{variable: v, set: &valueSet{values: slices.Clone(values)}}
}

// In is the literal that the variable is between low and high, both included.
func (v Var) In(low, high int) Lit { return Lit{variable: v, set: &valueSet{ends: &[2]int{low, high}}} }

// IsLabel is the literal that the variable has one of the values with these labels.
// For a wide variable a label may be a range, such as "0..1023".
func (v Var) IsLabel(labels ...string) Lit {
	return Lit{variable: v, set: &valueSet{labels: slices.Clone(labels)}}
}

// Not is the opposite literal.
func (l Lit) Not() Lit {
	l.negated = !l.negated
	return l
}

// truths appends, for each value of the literal's variable among vars, whether it makes the literal true.
func (l Lit) truths(truths []bool, vars *csp.Variables) ([]bool, error) {
	d, first := vars.Domain(l.variable.index), len(truths)
	if l.set == nil {
		if !d.Boolean() {
			return nil, notBoolean(vars.Name(l.variable.index))
		}
		return append(truths, l.negated, !l.negated), nil
	}
	for _, number := range d.Numbers {
		truths = append(truths, l.negated != (l.set.ends != nil && l.set.ends[0] <= number && number <= l.set.ends[1]))
	}
	values := slices.Clip(l.set.values)
	for _, label := range l.set.labels {
		value, err := valueOf(d, label, vars.Name(l.variable.index))
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	for _, value := range values {
		index, err := indexOf(vars, l.variable.index, value)
		if err != nil {
			return nil, err
		}
		truths[first+int(index)] = !l.negated
	}
	return truths, nil
}

func notBoolean(variable string) error {
	return usage("variable %s is not Boolean, so it is neither true nor false: use Is", variable)
}

// indexOf finds a value's place in v's domain.
func indexOf(vars *csp.Variables, v int32, value int) (int32, error) {
	d := vars.Domain(v)
	if guess := value - d.Numbers[0]; guess >= 0 && guess < d.Size() && d.Numbers[guess] == value {
		return int32(guess), nil
	}
	index := slices.Index(d.Numbers, value)
	if index < 0 {
		return 0, unknownValue(d, strconv.Itoa(value), vars.Name(v))
	}
	return int32(index), nil
}

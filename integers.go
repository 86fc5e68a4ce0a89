package evenly

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/limit"
)

// A wide variable has more values than a domain may list. Engines see its digits; this file puts them together for the user.

func (v Var) wide() *csp.Wide { return v.problem.csp.Wide(v.index) }

// Uint64 adds a wide variable with all 2^64 values from 0 up. Wherever a value is an int, it is that of int(uint64).
func (p *Problem) Uint64(name string) Var {
	return p.addWide(name, csp.Interval{Low: new(big.Int), High: new(big.Int).SetUint64(1<<64 - 1)})
}

func (p *Problem) addWide(name string, values csp.Interval) Var {
	v := p.Bool(name)
	if v.problem != nil {
		if err := p.compile(func(c *expr.Compiler) { c.Widen(v.index, []csp.Interval{values}) }); err != nil {
			p.fail(usage("variable %s: %w", v, err))
		}
	}
	return v
}

// compile has the expression layer add to the problem.
func (p *Problem) compile(add func(*expr.Compiler)) (err error) {
	defer abort.Recover(&err)
	if p.compiler == nil {
		p.compiler = expr.NewCompiler(&p.csp, func() error { return nil })
	}
	vars, constraints := int32(p.csp.NumVars()), int32(p.csp.NumConstraints())
	add(p.compiler)
	p.hideNewHelpers(vars, constraints)
	return nil
}

// intervals lists the values of a wide variable that a literal names.
func (l Lit) intervals(vars *csp.Variables) (named []csp.Interval, err error) {
	w, name := vars.Wide(l.variable.index), vars.Name(l.variable.index)
	if l.set == nil {
		return nil, notBoolean(name)
	}
	for _, value := range l.set.values {
		if named = append(named, csp.Interval{Low: w.Number(uint64(value)), High: w.Number(uint64(value))}); !w.Meets(named[len(named)-1]) {
			return nil, unknownWideValue(w, strconv.Itoa(value), name)
		}
	}
	for _, label := range l.set.labels {
		interval, ok := csp.ParseInterval(label)
		if !ok || !w.Meets(interval) {
			return nil, unknownWideValue(w, label, name)
		}
		named = append(named, interval)
	}
	if ends := l.set.ends; ends != nil {
		named = append(named, csp.Interval{Low: w.Number(uint64(ends[0])), High: w.Number(uint64(ends[1]))})
	}
	return named, nil
}

func unknownWideValue(w *csp.Wide, label, variable string) error {
	return &UnknownError{Name: label, what: "variable " + variable + " has no value", known: func() string { return "its values are in " + w.Hull().String() }}
}

// wideTruth is a literal on a wide variable as an expression. It ends through package abort.
func (l Lit) wideTruth(c *expr.Compiler) *expr.Expr {
	named, err := l.intervals(&c.Problem.Variables)
	if err != nil {
		abort.With(err)
	}
	truth := expr.Among(c.Variable(l.variable.index), named)
	if l.negated {
		return expr.Not(truth)
	}
	return truth
}

// narrowed checks a literal, and if its variable is wide, gives an equal one on a helper.
func (p *Problem) narrowed(l Lit) (Lit, error) {
	if err := p.owns(l.variable); err != nil || l.variable.wide() == nil {
		return l, err
	}
	err := p.compile(func(c *expr.Compiler) { l = Var{p, c.VariableFor(l.wideTruth(c))}.In(1, 1) })
	return l, err
}

// wideLinear is linear where some term is a wide variable's value.
func (p *Problem) wideLinear(terms []Term, least, most int) error {
	terms = slices.Clone(terms)
	for i, term := range terms {
		err := p.owns(term.lit.variable)
		if !term.ofValue {
			terms[i].lit, err = p.narrowed(term.lit)
		}
		if err != nil {
			return err
		}
	}
	return p.compile(func(c *expr.Compiler) {
		var addends []*expr.Expr
		for _, term := range terms {
			value := c.Variable(term.lit.variable.index)
			if !term.ofValue {
				value = term.lit.narrowTruth(c)
			}
			addends = append(addends, expr.Mul(value, expr.Big(big.NewInt(int64(term.coefficient)))))
		}
		sum := expr.Add(addends...)
		if least != math.MinInt {
			c.Post(expr.Compare(expr.Ge, sum, expr.Big(big.NewInt(int64(least)))))
		}
		if most != math.MaxInt {
			c.Post(expr.Compare(expr.Le, sum, expr.Big(big.NewInt(int64(most)))))
		}
	})
}

// narrowTruth is a literal on any other variable as an expression. It ends through package abort.
func (l Lit) narrowTruth(c *expr.Compiler) *expr.Expr {
	truths, err := l.truths(nil, &c.Problem.Variables)
	if err != nil {
		abort.With(err)
	}
	variable, label := c.Variable(l.variable.index), func(number int) *expr.Expr { return expr.Constant(int64(number)) }
	if variable.Symbolic() {
		label = expr.Symbol
	}
	var members []*expr.Expr
	for value, number := range c.Problem.Domain(l.variable.index).Numbers {
		if truths[value] {
			members = append(members, label(number))
		}
	}
	return expr.In(variable, expr.Set(members...))
}

func (p *Problem) isWide(v Var) bool { return v.problem == p && v.wide() != nil }

func tooWide(v Var) error {
	return fmt.Errorf("variable %s has more than %d values, which is too many to list", v, limit.DomainSize)
}

// giveWide states the given values of wide variables as constraints of a snapshot.
func giveWide(snapshot *csp.Problem, given []Lit) (err error) {
	defer abort.Recover(&err)
	c := expr.NewCompiler(snapshot, func() error { return nil })
	for _, lit := range given {
		if snapshot.Wide(lit.variable.index) != nil {
			c.Post(lit.wideTruth(c))
			snapshot.NameStatement("the given values of " + snapshot.Name(lit.variable.index))
			snapshot.EndStatement(0)
		}
	}
	return nil
}

// word is the 64 bits of a wide variable, whose top digit is in a column after those of its bits.
func (s Sample) word(v, column int32) uint64 {
	w := s.source.problem.Wide(v)
	word := uint64(s.source.problem.Domain(v).Numbers[s.block.Get(column, s.lane)])
	for before := range w.Bits {
		word = word<<1 | uint64(s.block.Get(column-1-before, s.lane))
	}
	return word
}

// wrapped is a wide variable's value as an int.
func wrapped(number *big.Int) int {
	if number.IsInt64() {
		return int(number.Int64())
	}
	return int(number.Uint64())
}

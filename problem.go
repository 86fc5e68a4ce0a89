package evenly

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/limit"
)

// Problem is variables and constraints on them. The zero value is an empty problem; it must not be copied once used.
//
// The methods that build it return no errors. The first wrong use is kept instead,
// and [Problem.Err] and [Problem.Prepare] return it.
//
// A Problem and its Vars may be read from many goroutines, but not while one changes it.
type Problem struct {
	csp   csp.Problem
	err   error
	names nameIndex
	// weightsFinal has the variables of a Rule whose Violation has been written for their weights.
	weightsFinal        map[int32]bool
	projected, weighted bool
	// helpers has the variables that a reader added, once a projection may have changed their role.
	helpers map[int32]bool
	// featureModel says that the problem was read from one, with these abstract features.
	featureModel bool
	abstract     []int32
	compiler     *expr.Compiler
}

// Err returns the first wrong use of the problem, or nil. It is an [ErrUsage].
func (p *Problem) Err() error { return p.err }

func (p *Problem) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

// Bool adds a variable whose values are 0 for false and 1 for true.
// Here and in the other methods that add a variable, the name may be empty; otherwise it must be new.
func (p *Problem) Bool(name string) Var {
	if err := limit.Check("variables", int64(p.csp.NumVars()+1), limit.Variables); err != nil {
		p.fail(usage("%w", err))
		return Var{}
	}
	if name != "" && !p.names.add(&p.csp.Variables, name, int32(p.csp.NumVars())) {
		p.fail(usage("two variables are named %q", name))
	}
	v := Var{p, p.csp.AddBooleans(1)}
	p.csp.SetName(v.index, name)
	p.csp.SetRole(v.index, csp.Shown)
	return v
}

// Int adds a variable whose values are low to high, both included.
//
// With more than 65,536 it is wide. A wide variable may be in literals, sums, expressions and AllDifferent,
// but not in what lists its values: Weigh, tables and rules. Its marginal is a histogram.
func (p *Problem) Int(name string, low, high int) Var {
	if low < high && uint64(high-low) >= limit.DomainSize {
		return p.addWide(name, csp.Span(int64(low), int64(high)))
	}
	var values []int
	for value := low; value <= high && value >= low; value++ {
		values = append(values, value)
	}
	return p.addVar(name, values, nil)
}

// IntOf adds a variable with these distinct values.
func (p *Problem) IntOf(name string, values ...int) Var { return p.addVar(name, values, nil) }

// Symbol adds a variable with these distinct labels. Its values are 0, 1, and so on, in their order.
func (p *Problem) Symbol(name string, labels ...string) Var {
	values := make([]int, len(labels))
	for value := range values {
		values[value] = value
	}
	return p.addVar(name, values, labels)
}

func (p *Problem) addVar(name string, values []int, labels []string) Var {
	v := p.Bool(name)
	d, err := p.csp.SharedDomain(values, labels)
	switch {
	case v.problem == nil:
	case err != nil:
		p.fail(usage("variable %s: %w", v, err))
	case slices.Contains(values, Any):
		p.fail(usage("variable %s: the value %d is kept for Any", v, Any))
	default:
		p.csp.SetDomain(v.index, d)
	}
	return v
}

// Weigh gives each of v's values a weight, in the order of [Var.Values]; otherwise each weighs 1.
// A solution weighs the product of its values' weights, and is drawn in proportion to that.
// A weight is taken as the shortest decimal that prints it, so 0.1 is exactly a tenth.
func (p *Problem) Weigh(v Var, weights ...float64) {
	p.weighted = true
	if err := p.weigh(v, weights); err != nil {
		p.fail(usage("weights: %w", err))
	}
}

func (p *Problem) weigh(v Var, weights []float64) error {
	if err := p.weighable(v); err != nil {
		return err
	} else if v.wide() != nil {
		return fmt.Errorf("%w: use MultiplyWeights", tooWide(v))
	}
	exact := make([]*big.Rat, len(weights))
	for value, weight := range weights {
		if math.IsNaN(weight) || math.IsInf(weight, 0) {
			return fmt.Errorf("variable %s has the weight %g, which is not a finite number", v, weight)
		}
		exact[value] = shortestDecimal(weight)
	}
	if err := p.csp.SetWeights(v.index, exact); err != nil {
		return err
	}
	if slices.Max(weights) == 0 {
		return fmt.Errorf("every value of variable %s has weight 0", v)
	}
	return nil
}

func shortestDecimal(finite float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(finite, 'g', -1, 64))
	return exact
}

// MultiplyWeights multiplies, for each literal, the weight of every value that makes it true. So it sets an activity or a bias
// on top of any weights from a file or from [Problem.Weigh], and the factor is taken as a weight is there.
// A variable outside the projection has no weight that counts, which is [ErrHidden].
func (p *Problem) MultiplyWeights(factor float64, lits ...Lit) {
	p.weighted = true
	if err := p.multiplyWeights(factor, lits); err != nil {
		p.fail(usage("weights: %w", err))
	}
}

func (p *Problem) multiplyWeights(factor float64, lits []Lit) (err error) {
	if !(factor >= 0) || math.IsInf(factor, 0) {
		return fmt.Errorf("the factor is %g, but must be finite and not negative", factor)
	}
	// Like variables come in runs, and each run needs its new domain once.
	var before, after *csp.Domain
	var truths, earlier []bool
	for _, lit := range lits {
		v := lit.variable
		if err := p.weighable(v); err != nil {
			return err
		}
		if p.csp.Role(v.index) == csp.Hidden {
			return fmt.Errorf("variable %s is %w, so its weight would not count", v, ErrHidden)
		}
		if lit, err = p.narrowed(lit); err != nil {
			return err
		}
		if truths, err = lit.truths(truths[:0], &p.csp.Variables); err != nil {
			return err
		}
		v = lit.variable
		if d := v.domain(); d != before || !slices.Equal(truths, earlier) {
			before, after, earlier = d, p.csp.Multiplied(d, truths, shortestDecimal(factor)), append(earlier[:0], truths...)
			if slices.Max(after.Prob) == 0 {
				return fmt.Errorf("every value of variable %s has weight 0", v)
			}
		}
		p.csp.SetDomain(v.index, after)
	}
	return nil
}

func (p *Problem) weighable(v Var) error {
	if err := p.owns(v); err != nil {
		return err
	}
	if p.weightsFinal[v.index] {
		return fmt.Errorf("variable %s must be weighed before a rule with a Violation is put on it", v)
	}
	return nil
}

// owns is an error unless v is one of p's. It reads nothing of any problem, which may be changing.
func (p *Problem) owns(v Var) error {
	switch v.problem {
	case nil:
		return errZeroVar
	case p:
		return nil
	}
	return usage("variable number %d is of another problem", v.index+1)
}

func (p *Problem) indices(vars []Var) ([]int32, error) {
	indices := make([]int32, len(vars))
	for i, v := range vars {
		if err := p.owns(v); err != nil {
			return nil, err
		}
		indices[i] = v.index
	}
	return indices, nil
}

// NumVars is the number of variables, hidden ones included.
func (p *Problem) NumVars() (count int) {
	for v := range int32(p.csp.NumVars()) {
		if !p.isHelper(v) {
			count++
		}
	}
	return count
}

// Vars lists the variables that are not hidden, in the order in which they were added.
func (p *Problem) Vars() []Var { return p.vars(shownOf(&p.csp.Variables)) }

func (p *Problem) vars(indices []int32) []Var {
	vars := make([]Var, len(indices))
	for i, index := range indices {
		vars[i] = Var{p, index}
	}
	return vars
}

func shownOf(vars *csp.Variables) []int32 {
	shown := make([]int32, 0, vars.NumVars())
	for v := range int32(vars.NumVars()) {
		if vars.Role(v) == csp.Shown && !vars.IsBit(v) {
			shown = append(shown, v)
		}
	}
	return shown
}

// Weighted says that weights were given, so that a count is a total weight.
func (p *Problem) Weighted() bool { return p.weighted }

package expr

import (
	"encoding/binary"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/limit"
)

// Compiler turns expressions into constraints.
type Compiler struct {
	Problem  *csp.Problem
	canceled func() error
	work     int // since canceled was last asked
	// Trial is the work allowed for one diagram where helper variables could do instead.
	Trial int
	// demands is where TruthOf gathers what is demanded; nil outside it.
	demands *[]*Expr

	domains     map[*csp.Domain]domainFacts
	values      int64 // in all the distinct domains
	diagrams    map[string]*csp.Diagram
	edges       int64 // in all the distinct diagrams
	kept        map[*csp.Diagram]bool
	helpers     map[string]*Expr
	valueCounts map[string]int
	forms       map[*Expr]form
	images      map[string][]int
	expanded    int // of sharedExpansion
}

// UsualTrial is what a Compiler's Trial starts at. It shrinks as trials fail.
const UsualTrial = 1 << 21

const leastTrial = 1 << 15

type domainFacts struct{ id, low, high int }

// NewCompiler adds to a problem, and stops with the first error that canceled returns.
func NewCompiler(problem *csp.Problem, canceled func() error) *Compiler {
	return &Compiler{
		Problem: problem, canceled: canceled, Trial: UsualTrial,
		domains: map[*csp.Domain]domainFacts{}, diagrams: map[string]*csp.Diagram{}, kept: map[*csp.Diagram]bool{},
		helpers: map[string]*Expr{}, images: map[string][]int{},
		forms: map[*Expr]form{}, valueCounts: map[string]int{},
	}
}

// Spend counts work, and looks for cancellation now and then, since a short text can stand for a lot of work.
func (c *Compiler) Spend(work int) {
	if c.work += work; c.work > 1<<16 {
		c.work = 0
		check(c.canceled())
	}
}

// SharedDomain is the problem's, held to the limit on all domains together.
func (c *Compiler) SharedDomain(numbers []int, symbols []string) *csp.Domain {
	d, err := c.Problem.SharedDomain(numbers, symbols)
	check(err)
	c.facts(d)
	return d
}

func (c *Compiler) facts(d *csp.Domain) domainFacts {
	facts, known := c.domains[d]
	if !known {
		facts = domainFacts{len(c.domains), slices.Min(d.Numbers), slices.Max(d.Numbers)}
		c.domains[d], c.values = facts, c.values+int64(d.Size())
		check(limit.Check("values in all domains together", c.values, limit.TableCells))
	}
	return facts
}

// DomainsKey is equal for lists of variables that have the same domains.
func (c *Compiler) DomainsKey(vars []int32) string {
	var key []byte
	for _, v := range vars {
		key = binary.AppendUvarint(key, uint64(c.facts(c.Problem.Domain(v)).id))
	}
	return string(key)
}

// SharedDiagram is the problem's, held to the limit on all diagrams together.
func (c *Compiler) SharedDiagram(d *csp.Diagram) *csp.Diagram {
	if d = c.Problem.SharedDiagram(d); !c.kept[d] {
		c.kept[d], c.edges = true, c.edges+int64(d.NumEdges())
		check(limit.Check("cases in all constraints together", c.edges, 5*limit.DiagramEdges))
	}
	return d
}

// Variable is the number or symbol that v takes.
func (c *Compiler) Variable(v int32) *Expr {
	w := c.Problem.Wide(v)
	if w == nil {
		return c.narrow(v)
	}
	c.Problem.Mention(v)
	e := long(opWideVariable, nil, w.Hull())
	e.from = int64(v)
	return e
}

// narrow is the value that v itself holds, which for a wide variable is its top digit.
func (c *Compiler) narrow(v int32) *Expr {
	d := c.Problem.Domain(v)
	facts := c.facts(d)
	return &Expr{op: opVariable, symbolic: d.Symbols != nil, first: v, last: v, low: int64(facts.low), high: int64(facts.high), size: 1}
}

// Post demands that e is true.
func (c *Compiler) Post(e *Expr) { c.demand(Truth(e)) }

// Defined demands that e divides by no zero and takes no negative power, and returns its plain value.
func (c *Compiler) Defined(e *Expr) *Expr {
	if e.op != opPartial {
		return e
	}
	c.demand(e.args[1])
	return e.args[0]
}

// post demands that a truth value is 1.
func (c *Compiler) post(e *Expr) {
	c.Spend(e.size)
	switch negated := negation(e); {
	case e.wide():
		c.postWide(e)
	case e.op == opMin && !e.unary() && allBoolean(e.args):
		for _, arg := range e.args {
			c.post(arg)
		}
	case negated != nil && negated.op == opMax && !e.unary() && allBoolean(negated.args):
		for _, arg := range negated.args {
			c.post(not(arg))
		}
	case c.postUnequal(negated), c.postSum(e, nil), c.postDiagram(e, c.Trial), c.postVast(e), c.postLarge(e):
	default:
		c.postSum(e, c.flatten)
	}
}

// negation is the truth value that e denies, or nil.
func negation(e *Expr) *Expr {
	if e.op == opWithin && e.args[0].boolean() && e.to == 0 {
		return e.args[0]
	}
	return nil
}

func allBoolean(args []*Expr) bool {
	return !slices.ContainsFunc(args, func(arg *Expr) bool { return !arg.boolean() })
}

// postUnequal denies an equation, if it is one between two variables.
func (c *Compiler) postUnequal(equation *Expr) bool {
	if equation == nil || equation.op != opWithin || equation.from != 0 || equation.to != 0 {
		return false
	}
	terms := summands(nil, equation.args[0], 1)
	vars, plain := plainVariables([]*Expr{terms[0].atom, terms[len(terms)-1].atom})
	if len(terms) != 2 || !plain || terms[0].factor != -terms[1].factor {
		return false
	}
	check(c.Problem.AddCrowd(vars, 2))
	return true
}

func plainVariables(items []*Expr) (vars []int32, plain bool) {
	for _, item := range items {
		if item.op != opVariable || item.symbolic != items[0].symbolic {
			return nil, false
		}
		vars = append(vars, item.first)
	}
	return vars, true
}

type summand struct {
	factor int64
	atom   *Expr
}

// summands appends the terms of factor*e.
func summands(terms []summand, e *Expr, factor int64) []summand {
	switch last := len(e.args) - 1; {
	case e.op == opAdd:
		for _, arg := range e.args {
			terms = summands(terms, arg, factor)
		}
		return terms
	case e.op == opMul && e.args[last].op == opConstant:
		return summands(terms, mul(e.args[:last]...), times(factor, e.args[last].low))
	}
	return append(terms, summand{factor, e})
}

// asSum writes a truth value as a sum within bounds. A disjunction is a sum of at least 1.
func asSum(e *Expr) (terms []summand, from, to int64) {
	switch negated := negation(e); {
	case e.op == opMax && allBoolean(e.args):
		return summands(nil, add(e.args...), 1), 1, Largest
	case negated != nil && negated.op == opMin && allBoolean(negated.args):
		return summands(nil, add(Map(negated.args, not)...), 1), 1, Largest
	case e.op == opWithin:
		return summands(nil, e.args[0], 1), e.from, e.to
	}
	return []summand{{1, e}}, 1, 1
}

// postSum posts e if each of its terms has one variable, or can be given one by makeUnary.
func (c *Compiler) postSum(e *Expr, makeUnary func(*Expr) *Expr) bool {
	atoms, from, to := asSum(e)
	if makeUnary == nil && slices.ContainsFunc(atoms, func(term summand) bool { return !term.atom.unary() }) {
		return false
	}
	var cells int64
	for i := range atoms {
		if !atoms[i].atom.unary() {
			atoms[i].atom = makeUnary(atoms[i].atom)
		}
		if atom := atoms[i].atom; atom.op != opConstant {
			cells += int64(c.Problem.Domain(atom.first).Size())
		}
	}
	check(limit.Check("values in one sum", cells, limit.TableCells))
	var terms []csp.Term
	for _, term := range atoms {
		if term.atom.op == opConstant {
			shift := times(term.factor, term.atom.low)
			from, to = shifted(from, shift), shifted(to, shift)
			continue
		}
		numbers := c.Problem.Domain(term.atom.first).Numbers
		scores := make([]int64, len(numbers))
		for value, number := range numbers {
			c.Spend(term.atom.size)
			scores[value] = times(term.factor, term.atom.at(int64(number)))
		}
		terms = append(terms, csp.Term{Var: term.atom.first, Scores: scores})
	}
	check(c.Problem.AddSum(terms, from, to))
	return true
}

// shifted moves a constant across to a bound.
func shifted(bound, shift int64) int64 {
	bound -= shift
	bounded(bound / 4)
	return bound
}

// fullEffort is the work allowed for a diagram where there is no other way.
const fullEffort = 8 * limit.DiagramEdges

// postDiagram posts e if its diagram takes no more than this effort. Helper variables are no use to a pair, which gets it all.
func (c *Compiler) postDiagram(e *Expr, effort int) bool {
	s := c.scopeOf(e)
	if len(s.vars) <= 2 {
		effort = fullEffort
	}
	diagram, known := c.diagrams[s.key]
	if !known || diagram == nil && effort == fullEffort {
		var err error
		if diagram, err = c.newUnfolder(s, effort).diagram(e); err == nil {
			diagram = c.SharedDiagram(diagram)
		} else if effort == fullEffort {
			check(err)
		} else { // A problem of many hard expressions should not pay a whole trial for each.
			c.Trial = max(c.Trial*7/8, min(c.Trial, leastTrial))
		}
		c.diagrams[s.key] = diagram
	}
	if diagram != nil {
		check(c.Problem.AddDiagram(s.vars, diagram))
	}
	return diagram != nil
}

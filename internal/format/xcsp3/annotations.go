package xcsp3

import (
	"encoding/json"
	"math/big"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/format/weights"
)

// annotations reads evenly's own, which say what XCSP3 cannot: weights, and names that are no identifiers.
func (r *reader) annotations(section *element) {
	labels, noted := map[string]string{}, false
	for e := r.doc.child(); e != nil; e = r.doc.child() {
		switch r.line = r.doc.load(e).Line; e.Name {
		case "weights":
			r.weights(e)
		case "name":
			r.name(e, labels)
		default:
			if !noted {
				r.src.Note(section.Line, "the annotations are ignored, except <weights> and <name>")
			}
			noted = true
		}
	}
	r.relabel(labels)
}

// name renames a variable or an array at once, and adds a symbol's name to labels.
func (r *reader) name(e *element, labels map[string]string) {
	variable, symbol := e.leaf("variable", "symbol").Attribute("variable"), e.Attribute("symbol")
	var name string
	if text := strings.TrimSpace(e.text); !strings.HasPrefix(text, `"`) || json.Unmarshal([]byte(text), &name) != nil {
		fail("<name> holds %s: expected a JSON string, in double quotes", input.Quote(text))
	}
	switch {
	case (variable == "") == (symbol == ""):
		fail("<name> needs either the attribute variable or the attribute symbol")
	case r.symbols[symbol] != 0:
		labels[symbol] = name
	case r.arrays[variable] == nil:
		fail("%s is not declared", input.Quote(variable+symbol))
	case name == "":
		fail("the name of %s is empty", input.Quote(variable))
	default:
		r.arrays[variable].name = name
	}
}

// relabel changes the symbols in place, since weighted domains share them.
func (r *reader) relabel(labels map[string]string) {
	done := map[*csp.Domain]bool{}
	for _, d := range r.spelt {
		if len(labels) == 0 || done[d] {
			continue
		}
		done[d] = true
		taken := map[string]bool{}
		for i, symbol := range d.Symbols {
			if label, named := labels[symbol]; named {
				d.Symbols[i] = label
			}
			if taken[d.Symbols[i]] {
				fail("two values of one variable are named %s", input.Quote(d.Symbols[i]))
			}
			taken[d.Symbols[i]] = true
		}
	}
}

// weighting multiplies the weight of each value, or range of values, by its factor.
type weighting struct {
	values  []*expr.Expr
	factors []*big.Rat
}

func (r *reader) weights(e *element) {
	e.allow()
	if len(e.children) != 3 || !e.blank() {
		fail("<weights> needs just <list>, <values> and <factors>")
	}
	w, factors := weighting{values: r.values(e.required("values"))}, e.required("factors")
	refuseStars(w.values)
	for word := range strings.FieldsSeq(factors.text) {
		factor, err := weights.Parse(r.src, []byte(word), "weight", factors.Line)
		check(err)
		w.factors = append(w.factors, factor)
	}
	if len(w.factors) != len(w.values) {
		fail("<weights> has %d factors: expected %d, one for each value or range", len(w.factors), len(w.values))
	}
	weighted := map[*csp.Domain]*csp.Domain{}
	for _, item := range r.list(e.required("list")) {
		v, wide := item.AsVariable()
		if v < 0 {
			fail("the <list> of <weights> holds a value or an expression: expected variables")
		} else if wide {
			r.weighWide(item, w)
			continue
		}
		d := r.Problem.Domain(v)
		if weighted[d] == nil {
			weighted[d] = r.weighDomain(v, w)
		}
		r.Problem.SetDomain(v, weighted[d])
	}
	r.Problem.EndStatement(e.Line)
}

func (r *reader) weighDomain(v int32, w weighting) *csp.Domain {
	d := r.Problem.Domain(v)
	all, indexOf := make([]*big.Rat, d.Size()), make(map[int64]int, d.Size())
	for index, number := range d.Numbers {
		all[index], indexOf[int64(number)] = d.Weight(int32(index)), index
	}
	for i, value := range w.values {
		low, high, isRange := value.AsRange()
		if !isRange {
			low, high = value.Bounds()
		}
		var chosen []int
		if index, found := indexOf[low]; found && low == high {
			chosen = []int{index}
		} else if low < high {
			r.Spend(d.Size())
			for index, number := range d.Numbers {
				if low <= int64(number) && int64(number) <= high {
					chosen = append(chosen, index)
				}
			}
		}
		if chosen == nil || !isRange && !value.IsConstant() || value.Symbolic() != (d.Symbols != nil) {
			fail("item %d of <values> is no value of %s", i+1, input.Quote(r.Problem.Name(v)))
		}
		for _, index := range chosen {
			all[index] = new(big.Rat).Mul(all[index], w.factors[i])
		}
	}
	if !slices.ContainsFunc(all, func(weight *big.Rat) bool { return weight.Sign() > 0 }) {
		fail("every value of %s has weight 0", input.Quote(r.Problem.Name(v)))
	}
	return r.Problem.Reweighted(d, all)
}

// weighWide puts each factor on a helper that says whether the variable has the value.
func (r *reader) weighWide(variable *expr.Expr, w weighting) {
	for i, value := range w.values {
		has := expr.In(variable, expr.Set(value))
		if w.factors[i].Sign() == 0 {
			r.Post(expr.Not(has))
			continue
		}
		helper := r.VariableFor(has)
		d := r.Problem.Domain(helper)
		chosen := make([]bool, d.Size())
		for index, number := range d.Numbers {
			chosen[index] = number == 1
		}
		r.Problem.SetDomain(helper, r.Problem.Multiplied(d, chosen, w.factors[i]))
	}
}

// Weighted says that the annotations gave some value a weight.
func Weighted(problem *csp.Problem) bool {
	for v := range int32(problem.NumVars()) {
		if problem.Domain(v).Weights != nil {
			return true
		}
	}
	return false
}

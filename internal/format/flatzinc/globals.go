package flatzinc

import (
	"encoding/binary"
	"slices"

	"github.com/evenly/evenly/internal/expr"
)

// globalPredicates are those that the library in package minizinc passes through whole.
func globalPredicates() map[string]*builtin {
	return map[string]*builtin{
		"evenly_all_different": {signature: "Is", post: func(a call) { a.PostAllDifferent(a.variableList(0), a.set(1).members()) }},
		"evenly_cardinality":   {signature: "INNN", matched: []int{1, 2, 3}, post: cardinality},
		"evenly_table":         {signature: "IN", post: table},
		"evenly_automaton":     {signature: "InNNNN", matched: []int{3, 4, 5}, post: automaton},
		"evenly_lex_less":      {signature: "II", post: func(a call) { a.PostLex(expr.Lt, a.list(0), a.list(1)) }},
		"evenly_lex_lesseq":    {signature: "II", post: func(a call) { a.PostLex(expr.Le, a.list(0), a.list(1)) }},
		"evenly_precedence":    {signature: "IN", post: precedence},
		"evenly_inverse":       {signature: "InIn", post: inverse},
		"evenly_circuit":       {signature: "In", post: circuit},
		"evenly_subcircuit":    {signature: "In", post: func(a call) { a.PostSubcircuit(a.fromZero(0)) }},
		"evenly_cumulative":    {signature: "IIIi", matched: []int{0, 1, 2}, post: cumulative},
		"evenly_if":            {signature: "BIi", matched: []int{0, 1}, result: 2, value: firstTrue},
	}
}

// variableList has a variable in place of each constant, since only a list of variables becomes one constraint.
func (a call) variableList(i int) []*expr.Expr {
	return expr.Map(a.list(i), func(item *expr.Expr) *expr.Expr {
		if item.IsConstant() {
			return a.Variable(a.VariableFor(item))
		}
		return item
	})
}

// fromZero is a list of indices, less the first index, which is the next argument.
func (a call) fromZero(i int) []*expr.Expr {
	return expr.Map(a.list(i), func(item *expr.Expr) *expr.Expr { return expr.Sub(item, a.one(i+1)) })
}

// constantsKey is equal for calls that differ only in the items of their first list.
func (a call) constantsKey() string {
	key := binary.AppendUvarint(nil, uint64(len(a.args[0].terms)))
	for _, arg := range a.args[1:] {
		key = binary.AppendUvarint(key, uint64(len(arg.terms)))
		for _, t := range arg.terms {
			key = binary.AppendVarint(key, t.number)
		}
	}
	a.Spend(len(key))
	return string(key)
}

// cardinality takes the items, the values, and how often each is wanted at least and at most.
func cardinality(a call) {
	wanted := a.list(2)
	for i, most := range a.list(3) {
		wanted[i] = expr.Range(wanted[i], most)
	}
	a.PostCardinality(a.variableList(0), a.list(1), wanted)
}

// table takes the items, and the tuples end to end.
func table(a call) {
	key := a.constantsKey()
	if a.tables[key] == nil {
		a.tables[key] = &expr.Table{Cells: a.numbers(1)}
	}
	a.PostTable(a.list(0), a.tables[key])
}

// automaton takes the items, the start, the final states, and each transition's source, value and target.
func automaton(a call) {
	key := a.constantsKey()
	if a.automata[key] == nil {
		var finals []int
		for _, state := range a.numbers(2) {
			finals = append(finals, int(state))
		}
		var transitions []expr.Transition
		sources, values, targets := a.numbers(3), a.numbers(4), a.numbers(5)
		for i, value := range values {
			transitions = append(transitions, expr.Transition{From: int(sources[i]), Value: value, To: int(targets[i])})
		}
		a.automata[key] = expr.NewAutomaton(int(a.number(1)), finals, transitions)
	}
	a.PostRegular(a.list(0), a.automata[key])
}

func precedence(a call) {
	if values := a.list(1); len(values) > 1 {
		a.PostPrecedence(a.list(0), values, false)
	}
}

func inverse(a call) {
	if f, g := a.fromZero(0), a.fromZero(2); len(f) == len(g) {
		a.PostInverse(f, g)
	} else {
		a.Post(expr.Constant(0))
	}
}

// circuit lets no node follow itself, even if it is the only one.
func circuit(a call) {
	if next := a.fromZero(0); len(next) != 1 {
		a.PostCircuit(next)
	} else {
		a.Post(expr.Constant(0))
	}
}

func cumulative(a call) {
	var tasks []expr.Task
	lengths, heights := a.list(1), a.list(2)
	for i, start := range a.list(0) {
		tasks = append(tasks, expr.Task{Start: start, Length: lengths[i], Height: heights[i]})
	}
	a.PostCumulative(tasks, func(load *expr.Expr) *expr.Expr { return expr.Compare(expr.Le, load, a.one(3)) })
}

// firstTrue is the value beside the first condition that holds.
func firstTrue(a call) *expr.Expr {
	conditions, values := a.list(0), a.list(1)
	last := len(values) - 1
	if last < 0 || a.args[0].terms[last] != truly {
		fail("a conditional's last condition must be true")
	}
	value := values[last]
	for i, condition := range slices.Backward(conditions[:last]) {
		if value = expr.If(condition, values[i], value); (last-i)%deepest == 0 {
			value = a.brief(value)
		}
	}
	return value
}

package xcsp3

import (
	"strings"

	"github.com/evenly/evenly/internal/format/input"
)

// kindOf finds the function that adds a constraint, and refuses the constraint if any part of it would go unread.
func kindOf(e *element) func(*reader, *element) {
	with := func(add func(*reader, *element), parts string, attributes ...string) func(*reader, *element) {
		e.allow(attributes...)
		for _, child := range e.children {
			if !strings.Contains(" "+parts+" ", " "+child.Name+" ") {
				child.RefuseIn(e.Tag)
			} else if !e.blank() {
				e.refuseText()
			}
		}
		return add
	}
	if connective, found := connectives[e.Name]; found {
		return logic(e, connective)
	}
	switch e.Name {
	case "intension":
		return with((*reader).intension, "function")
	case "extension":
		return with((*reader).extension, "list supports conflicts")
	case "alldifferent":
		return with((*reader).allDifferent, "list matrix except")
	case "allequal":
		return with((*reader).allEqual, "list except")
	case "ordered":
		return with((*reader).ordered, "list lengths operator", "case")
	case "sum":
		return with((*reader).sum, "list coeffs condition")
	case "count":
		return with((*reader).count, "list values condition")
	case "nvalues":
		return with((*reader).nValues, "list except condition")
	case "cardinality":
		return with((*reader).cardinality, "list matrix values occurs rowoccurs coloccurs")
	case "element":
		return with((*reader).element, "list matrix index value condition")
	case "instantiation":
		return with((*reader).instantiation, "list values")
	case "regular":
		return with((*reader).automaton, "list transitions start final")
	case "mdd":
		return with((*reader).automaton, "list transitions")
	case "lex":
		return with((*reader).lex, "list matrix operator", "case")
	case "precedence":
		return with((*reader).precedence, "list values")
	case "minimum", "maximum":
		return with((*reader).extreme, "list index condition")
	case "channel":
		return with((*reader).channel, "list value")
	case "circuit":
		return with((*reader).circuit, "list size")
	case "nooverlap":
		return with((*reader).noOverlap, "origins lengths", "zeroIgnored")
	case "cumulative":
		return with((*reader).cumulative, "origins lengths ends heights condition")
	case "binpacking":
		return with((*reader).binPacking, "list sizes condition conditions limits loads")
	case "knapsack":
		return with((*reader).knapsack, "list weights limit profits condition")
	case "clause":
		return with((*reader).clause, "list")
	}
	input.FailAt(e.Line, "the constraint %s is not supported: expected one of XCSP3-core", e.Quoted())
	return nil
}

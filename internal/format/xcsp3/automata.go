package xcsp3

import (
	"slices"

	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
)

// automatonUse is all that an automaton's reading depends on, so that a group or a slide parses it only once.
type automatonUse struct {
	constraint *element
	length     int
	symbolic   bool
}

// automaton reads <regular> and <mdd>.
func (r *reader) automaton(e *element) {
	items := r.list(e.required("list"))
	symbolic := slices.ContainsFunc(items, (*expr.Expr).Symbolic)
	if slices.ContainsFunc(items, func(item *expr.Expr) bool { return item.Symbolic() != symbolic }) {
		fail("the <list> of %s has both symbols and numbers", e.Quoted())
	}
	use := automatonUse{e, len(items), symbolic}
	if r.automata[use] == nil {
		r.automata[use] = r.parseAutomaton(use)
	}
	r.PostRegular(items, r.automata[use])
}

func (r *reader) parseAutomaton(use automatonUse) *expr.Automaton {
	e, numbers := use.constraint, states{}
	text := e.required("transitions")
	var transitions []expr.Transition
	for s := newScanner(text.text, text.Line); s.more(); s.expect(")") {
		s.expect("(")
		from := numbers.read(s)
		s.expect(",")
		values := r.labels(s, use.symbolic)
		s.expect(",")
		to := numbers.read(s)
		checkItems(int64(len(transitions) + len(values)))
		for _, value := range values {
			transitions = append(transitions, expr.Transition{From: from, Value: value, To: to})
		}
	}
	if e.Name == "mdd" {
		return expr.NewMDD(transitions, use.length)
	}
	start := numbers.list(e.required("start"))
	if len(start) != 1 {
		input.FailAt(e.required("start").Line, "<start> has %d states: expected one", len(start))
	}
	return expr.NewAutomaton(start[0], numbers.list(e.required("final")), transitions)
}

// labels reads what a transition takes: a value, a range or a set.
func (r *reader) labels(s *scanner, symbolic bool) (values []int64) {
	isSet := s.take("{")
	for again := true; again; again = isSet && s.take(",") {
		if s.peek() == '*' || s.peek() == '{' {
			s.unexpected("a value")
		}
		low := r.cell(s, symbolic)
		high := low
		if !symbolic && s.glued("..") {
			high = s.integer()
		}
		checkItems(int64(len(values)) + high - low + 1)
		for value := low; value <= high; value++ {
			r.Spend(1)
			values = append(values, value)
		}
	}
	if isSet {
		s.expect("}")
	}
	return values
}

// states numbers the names of an automaton's states.
type states map[string]int

func (numbers states) read(s *scanner) int {
	name := s.name()
	if name == "" {
		s.unexpected("a state")
	}
	if _, known := numbers[name]; !known {
		numbers[name] = len(numbers)
	}
	return numbers[name]
}

func (numbers states) list(e *element) (list []int) {
	for s := newScanner(e.text, e.Line); s.more(); {
		list = append(list, numbers.read(s))
	}
	return list
}

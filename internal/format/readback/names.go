package readback

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/suggest"
)

// names finds variables and values from their text. It builds a table only when a guess fails.
type names struct {
	problem   *csp.Problem
	next      int32 // the variable after the last one found
	variables map[string]int32
	folded    map[string]int32 // by name in lower case; ambiguous where several share it
	labels    map[*csp.Domain]map[string]int32
}

const ambiguous = -1

// variable takes a name, or else a number, or else a name in another letter case.
func (n *names) variable(name string) (v int32, found bool) {
	p := n.problem
	if v = n.next; int(v) >= p.NumVars() || p.Name(v) != name {
		if n.variables == nil && p.Named() {
			n.variables = make(map[string]int32, p.NumVars())
			for v := range int32(p.NumVars()) {
				n.variables[p.Name(v)] = v
			}
		}
		if v, found = n.variables[name]; !found {
			if number, ok := wholeNumber(name); ok && number >= 1 && number <= int64(p.NumVars()) {
				v = int32(number - 1)
			} else if v, found = n.anyCase(name); !found {
				return 0, false
			}
		}
	}
	n.next = v + 1
	return v, true
}

func (n *names) anyCase(name string) (v int32, found bool) {
	if n.folded == nil {
		n.folded = make(map[string]int32, len(n.variables))
		for known, v := range n.variables {
			lower := strings.ToLower(known)
			if _, taken := n.folded[lower]; taken {
				v = ambiguous
			}
			n.folded[lower] = v
		}
	}
	v, found = n.folded[strings.ToLower(name)]
	return v, found && v != ambiguous
}

// wholeNumber also takes the forms that a spreadsheet gives it, such as 12.0 and 1,2E+01.
func wholeNumber(text string) (number int64, ok bool) {
	if number, ok = input.Integer([]byte(text)); ok {
		return number, true
	}
	text = strings.Replace(strings.Replace(text, ",", ".", 1), "−", "-", 1)
	// "1.000" is left alone: it is a thousand in some places.
	if strings.Trim(text, "0123456789+-.eE") != "" || strings.HasSuffix(text, ".000") {
		return 0, false
	}
	const largestExact = 1 << 53
	value, err := strconv.ParseFloat(text, 64)
	return int64(value), err == nil && value == math.Trunc(value) && math.Abs(value) < largestExact
}

func (s *sample) unknownVariable(name string) error {
	nearest := suggest.Nearest(name, func(yield func(string) bool) {
		for v := int32(0); int(v) < len(s.names.variables) && yield(s.problem.Name(v)); v++ {
		}
	})
	if _, numbered := input.Integer([]byte(name)); nearest == "" || numbered {
		return s.errorf("the problem has %d variables, and none is %s: %s", s.ownVariables(), input.Quote(name), otherProblem)
	}
	return s.errorf("the problem has no variable %s (the nearest is %s): %s", input.Quote(name), input.Quote(nearest), otherProblem)
}

// value takes a value's label, or what a spreadsheet or a data frame makes of it.
func (n *names) value(d *csp.Domain, text string) (value int32, found bool) {
	if d.Boolean() && (text == "0" || text == "1") {
		return int32(text[0] - '0'), true
	}
	if value, found = n.label(d, text); found {
		return value, true
	}
	text = strings.TrimSpace(text)
	if d.Symbols != nil {
		folded := func(symbol string) bool { return strings.EqualFold(symbol, text) }
		if first := slices.IndexFunc(d.Symbols, folded); first >= 0 && !slices.ContainsFunc(d.Symbols[first+1:], folded) {
			return int32(first), true
		}
		return n.label(d, text)
	}
	switch strings.ToLower(text) {
	case "true", "yes", "wahr", "vrai", "verdadero":
		return 1, d.Boolean()
	case "false", "no", "falsch", "faux", "falso":
		return 0, d.Boolean()
	}
	number, ok := wholeNumber(text)
	value, found = n.label(d, strconv.FormatInt(number, 10))
	return value, ok && found
}

func (n *names) label(d *csp.Domain, label string) (value int32, found bool) {
	if d.Boolean() {
		value = int32(slices.Index([]string{"0", "1"}, label))
		return value, value >= 0
	}
	if n.labels[d] == nil {
		if n.labels == nil {
			n.labels = map[*csp.Domain]map[string]int32{}
		}
		n.labels[d] = make(map[string]int32, d.Size())
		for value := range int32(d.Size()) {
			n.labels[d][d.Label(value)] = value
		}
	}
	value, found = n.labels[d][label]
	return value, found
}

// putText is put for a value's text.
func (s *sample) putText(v int32, text string) error {
	if w := s.problem.Wide(v); w != nil {
		return s.putWide(v, w, text)
	}
	d := s.problem.Domain(v)
	if value, found := s.names.value(d, text); found {
		return s.put(v, value)
	}
	expected := input.Quote(d.Label(0))
	if last := input.Quote(d.Label(int32(d.Size() - 1))); d.Size() == 2 {
		expected += " or " + last
	} else if d.Size() > 2 {
		expected = "one of " + strconv.Itoa(d.Size()) + " values, from " + expected + " to " + last
	}
	if strings.TrimSpace(text) == "" {
		return s.errorf("variable %s has no value, expected %s", s.name(v), expected)
	}
	return s.errorf("variable %s is %s, expected %s: %s", s.name(v), input.Quote(text), expected, otherProblem)
}

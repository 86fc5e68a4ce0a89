package feature

import "unicode/utf8"

// Op is what a Formula does with its operands.
type Op uint8

// The operators. Those that stand between their operands come first, from the loosest to the tightest.
const (
	Iff Op = iota
	Implies
	Or
	And
	Not

	Equal
	Unequal
	Less
	AtMost
	AtLeast
	Greater

	Add
	Multiply
	Divide
	Minus // of one operand

	AtMostOne
	Sum     // of an attribute, and perhaps the feature below which it is taken
	Average // likewise
	Floor
	Ceiling

	Reference // to a feature or an attribute
	Number
)

// String is how UVL writes the operator.
func (op Op) String() string {
	return [...]string{
		Iff: "<=>", Implies: "=>", Or: "|", And: "&", Not: "!",
		Equal: "==", Unequal: "!=", Less: "<", AtMost: "<=", AtLeast: ">=", Greater: ">",
		Add: "+", Multiply: "*", Divide: "/", Minus: "-",
		AtMostOne: "atmost1", Sum: "sum", Average: "avg", Floor: "floor", Ceiling: "ceil",
		Reference: "", Number: "",
	}[op]
}

// Formula is a constraint or a part of one.
type Formula struct {
	Op   Op
	Line int
	Text string // of a Reference or a Number
	Args []*Formula
}

// longestText is how much of a formula a message shows.
const longestText = 72

// String is the start of the formula, much as UVL writes it.
func (f *Formula) String() string {
	var room [2 * longestText]byte
	text := f.appendText(room[:0], Iff)
	if len(text) <= longestText {
		return string(text)
	}
	end := longestText
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return string(text[:end]) + "..."
}

// appendText puts the formula in brackets if it binds more loosely than the given operator.
func (f *Formula) appendText(text []byte, loosest Op) []byte {
	switch {
	case len(text) > longestText:
		return text
	case f.Op >= Reference:
		return append(text, f.Text[:min(len(f.Text), longestText+1)]...)
	case f.Op < loosest:
		return append(f.appendText(append(text, '('), Iff), ')')
	case f.Op == Not || f.Op == Minus:
		return f.Args[0].appendText(append(text, f.Op.String()...), Minus)
	case f.Op >= AtMostOne:
		text = append(append(text, f.Op.String()...), '(')
		for i, arg := range f.Args[:min(len(f.Args), longestText)] {
			text = arg.appendText(append(text, ", "[:2*min(i, 1)]...), Iff)
		}
		return append(text, ')')
	}
	tighter := f.Op + 1
	if f.Op == Or || f.Op == And {
		tighter = f.Op
	}
	for i, arg := range f.Args[:min(len(f.Args), longestText)] {
		if f.Op == Add && i > 0 && arg.Op == Minus {
			text, arg = append(text, " - "...), arg.Args[0]
		} else if i > 0 {
			text = append(append(append(text, ' '), f.Op.String()...), ' ')
		}
		text = arg.appendText(text, tighter)
	}
	return text
}

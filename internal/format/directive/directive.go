// Package directive warns of comments that look as if they were written for a program. Tools extend DIMACS and OPB
// through comments, so one that is passed over may change what the file means.
package directive

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/evenly/evenly/internal/format/input"
)

// mostKinds bounds the warnings of one file.
const mostKinds = 5

type kind struct {
	keyword, example string
	input.Tally
}

// Unknown is the directives that a reader did not understand. The zero value has none.
type Unknown struct{ kinds []kind }

// Check adds a comment, given without its mark, if it looks like a directive.
func (u *Unknown) Check(comment string, line int) {
	if resembles(comment) {
		u.Add(comment, line)
	}
}

// Add adds a comment that is known to be a directive.
func (u *Unknown) Add(comment string, line int) {
	comment = strings.TrimSpace(comment)
	keyword := strings.ToLower(comment[:len(comment)-len(strings.TrimLeftFunc(comment, isLetterOrBlank))])
	at := slices.IndexFunc(u.kinds, func(k kind) bool { return k.keyword == keyword })
	if at < 0 && len(u.kinds) < mostKinds {
		u.kinds = append(u.kinds, kind{keyword: keyword, example: input.Quote(comment)})
	}
	if at < 0 {
		at = len(u.kinds) - 1
	}
	u.kinds[at].Add(line)
}

func isLetterOrBlank(char rune) bool { return unicode.IsLetter(char) || unicode.IsSpace(char) }

// Warn gives one warning for each kind.
func (u *Unknown) Warn(src *input.Source) {
	for _, k := range u.kinds {
		if k.Count == 1 {
			src.Warn(k.FirstLine, "reading %s as a comment: it looks like a directive, but is not understood", k.example)
		} else {
			src.Warn(k.FirstLine, "reading %s and %d more lines as comments: they look like directives, but are not understood", k.example, k.Count-1)
		}
	}
}

// resembles looks for a few keywords and then operands alone: a list that ends in 0, or any after a telling keyword.
func resembles(comment string) bool {
	const mostKeywords = 3
	var keywords []string
	operands, zeros, last := 0, 0, ""
	for word := range strings.FieldsSeq(strings.TrimRight(comment, "; \t")) {
		first, _ := utf8.DecodeRuneInString(word)
		switch {
		case IsOperand(word):
			if operands, last = operands+1, word; word == "0" {
				zeros++
			}
		case operands > 0 || len(keywords) == mostKeywords || !unicode.IsLetter(first):
			return isCompetitionLine(keywords)
		default:
			keywords = append(keywords, strings.ToLower(strings.TrimRight(word, ":=")))
		}
	}
	if len(keywords) == 0 {
		return false
	}
	switch keywords[0] {
	case "red", "v", "solution": // implied clauses, and solutions
		return false
	case "t":
		return len(keywords) == 2 && operands == 0
	case "must", "multiply", "multiplier":
		return operands > 0
	case "ind", "show", "optshow", "proj", "projection", "vp", "w", "weight", "weights", "x", "xor":
		if len(keywords) == 1 && operands > 1 {
			return true
		}
	}
	return isCompetitionLine(keywords) || operands > 1 && zeros == 1 && last == "0"
}

// isCompetitionLine knows the "p KEYWORD" of the model counting competition from a header that was commented out.
func isCompetitionLine(keywords []string) bool {
	return len(keywords) > 1 && keywords[0] == "p" &&
		!slices.Contains([]string{"cnf", "cnf+", "wcnf", "knf", "xcnf", "pcnf", "edge", "edges", "col", "is"}, keywords[1])
}

// IsOperand says that a word starts like a number, or is a literal such as ~x7.
func IsOperand(word string) bool {
	word = strings.TrimLeft(word, "+-~.")
	if len(word) > 1 && word[0]|' ' == 'x' {
		_, ok := input.Integer([]byte(word[1:]))
		return ok
	}
	return word != "" && input.IsDigit(word[0])
}

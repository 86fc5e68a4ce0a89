package opb

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/evenly/evenly/internal/format/input"
)

type tokenKind uint8

const (
	endOfFile tokenKind = iota
	numberToken
	literalToken
	relationToken
	labelToken // "min:", "name:" or "@name"
	markToken  // one character: a sign by itself, "*", ";", or one that has no meaning
)

// lexer splits words into tokens, since files glue them together: "2x1", ">=1;".
type lexer struct {
	src       *input.Source
	onComment func() error // reads a line that starts with "*"

	kind tokenKind
	text []byte // good until the next token
	rest []byte // of the word
}

func (l *lexer) is(mark byte) bool { return l.kind == markToken && l.text[0] == mark }

func (l *lexer) advance() error {
	for len(l.rest) == 0 {
		if l.src.Line() > 0 && l.src.First() != '\n' && (!l.is(';') || !startsComment(l.src.First())) {
			l.rest = l.src.Word()
			continue
		}
		l.kind, l.text = endOfFile, nil
		for l.src.NextLine() && startsComment(l.src.First()) {
			if l.src.First() == '%' {
				continue
			}
			if err := l.onComment(); err != nil {
				return err
			}
		}
		if l.src.First() == '\n' && len(l.src.Peek(1)) == 0 {
			return l.src.Err()
		}
	}
	var length int
	l.kind, length = scan(l.rest)
	l.text, l.rest = l.rest[:length], l.rest[length:]
	return nil
}

func startsComment(b byte) bool { return b == '*' || b == '%' }

// scan finds the token at the start of text.
func scan(text []byte) (tokenKind, int) {
	switch first := text[0]; {
	case startsNumber(first), (first == '+' || first == '-') && len(text) > 1 && startsNumber(text[1]):
		return numberToken, numberLength(text)
	case first == '@':
		return labelToken, len(text)
	case startsName(bytes.TrimPrefix(text, []byte("~"))):
		length := nameLength(text)
		if length < len(text) && text[length] == ':' {
			return labelToken, length + 1
		}
		return literalToken, length
	case bytes.HasPrefix(text, []byte("≥")), bytes.HasPrefix(text, []byte("≤")), bytes.HasPrefix(text, []byte("≠")):
		return relationToken, len("≥")
	case strings.IndexByte("<>=!", first) >= 0:
		return relationToken, len(text) - len(bytes.TrimLeft(text, "<>=!"))
	}
	_, length := utf8.DecodeRune(text)
	return markToken, length
}

func startsNumber(b byte) bool { return input.IsDigit(b) || b == '.' }

func startsName(text []byte) bool {
	first, _ := utf8.DecodeRune(text)
	return unicode.IsLetter(first) || first == '_'
}

// nameLength takes letters, digits, "_" and "^", and indices in brackets: "~y[1,-2]".
func nameLength(text []byte) int {
	depth := 0
	for i, char := range string(text) {
		switch {
		case char == '[' || char == '(' || char == '{':
			depth++
		case (char == ']' || char == ')' || char == '}') && depth > 0:
			depth--
		case unicode.IsLetter(char), unicode.IsDigit(char), char == '_', char == '^', char != ';' && depth > 0, char == '~' && i == 0:
		default:
			return i
		}
	}
	return len(text)
}

// numberLength is generous, so that a malformed number is reported whole.
func numberLength(text []byte) int {
	length := 1
	for length < len(text) {
		switch b, after := text[length], text[length+1:]; {
		case startsNumber(b), b == '/', b == ',':
			length++
		case b|0x20 == 'e' && len(after) > 0 && (input.IsDigit(after[0]) || after[0] == '+' || after[0] == '-'):
			length += 2
		default:
			return length
		}
	}
	return length
}

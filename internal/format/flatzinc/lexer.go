package flatzinc

import (
	"errors"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/evenly/evenly/internal/format/input"
)

type tokenClass uint8

const (
	endOfFile tokenClass = iota
	word
	integerLiteral
	floatLiteral
	stringLiteral
	mark
)

type token struct {
	class tokenClass
	text  string
	line  int
}

// lexer looks one token ahead.
type lexer struct {
	text  string // what is left
	line  int
	token token
}

// advance returns the token that it leaves behind.
func (l *lexer) advance() token {
	l.skipSpace()
	left, class, length := l.token, mark, 0
	switch text := l.text; {
	case text == "":
		l.token = token{line: max(left.line, 1)}
		return left
	case isDigit(text[0]) || text[0] == '-' && len(text) > 1 && isDigit(text[1]):
		class, length = scanNumber(text)
	case isWordByte(text[0]):
		class, length = word, span(text, 0, isWordByte)
	case text[0] == '"':
		class, length = stringLiteral, l.scanString()
	case strings.HasPrefix(text, "::"), strings.HasPrefix(text, ".."):
		length = 2
	default:
		_, length = utf8.DecodeRuneInString(text)
	}
	l.token, l.text = token{class, l.text[:length], l.line}, l.text[length:]
	return left
}

func (l *lexer) skipSpace() {
	for l.text != "" {
		switch l.text[0] {
		case '%':
			l.text = l.text[span(l.text, 0, func(b byte) bool { return b != '\n' }):]
			continue
		case '\n':
			l.line++
		case ' ', '\t', '\v', '\f', 0x1a:
		default:
			return
		}
		l.text = l.text[1:]
	}
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func isWordByte(b byte) bool { return isDigit(b) || b == '_' || 'a' <= b|0x20 && b|0x20 <= 'z' }

// span is the first place, from start on, whose byte does not fit.
func span(text string, start int, fits func(byte) bool) int {
	for start < len(text) && fits(text[start]) {
		start++
	}
	return start
}

// scanNumber takes in any letters that follow, so that a malformed number is reported whole.
func scanNumber(text string) (class tokenClass, length int) {
	length = span(text, 1, isWordByte)
	for length+1 < len(text) && isDigit(text[length+1]) &&
		(text[length] == '.' || (text[length] == '-' || text[length] == '+') && text[length-1]|0x20 == 'e') {
		length = span(text, length+1, isWordByte)
	}
	if number := text[:length]; strings.ContainsAny(number, ".eE") && !strings.Contains(number, "x") {
		if _, err := strconv.ParseFloat(number, 64); !errors.Is(err, strconv.ErrSyntax) {
			return floatLiteral, length
		}
	}
	return integerLiteral, length
}

func (l *lexer) scanString() (length int) {
	for at := 1; at < len(l.text) && l.text[at] != '\n'; at++ {
		if l.text[at] == '"' {
			return at + 1
		} else if l.text[at] == '\\' && !strings.HasPrefix(l.text[at+1:], "\n") {
			at++
		}
	}
	input.FailAt(l.line, "a string is not closed on its line")
	return 0
}

// take passes a keyword or a mark, if it is next.
func (l *lexer) take(text string) bool {
	found := l.token.text == text
	if found {
		l.advance()
	}
	return found
}

func (l *lexer) expect(text string) {
	if !l.take(text) {
		l.unexpected(strconv.Quote(text))
	}
}

func (l *lexer) unexpected(expected string) {
	if l.token.class == endOfFile {
		fail("the file ends early: expected %s", expected)
	}
	fail("found %s, expected %s", input.Quote(l.token.text), expected)
}

func (l *lexer) name() string {
	if l.token.class != word {
		l.unexpected("a name")
	}
	return l.advance().text
}

func (l *lexer) integer() int64 {
	if l.token.class != integerLiteral {
		l.unexpected("an integer")
	}
	base := 10 // a leading 0 alone does not mean octal
	if strings.ContainsAny(l.token.text, "xo") && !strings.Contains(l.token.text, "_") {
		base = 0
	}
	number, err := strconv.ParseInt(l.token.text, base, 64)
	if errors.Is(err, strconv.ErrRange) {
		l.unexpected("an integer of at most 64 bits")
	} else if err != nil {
		l.unexpected("an integer")
	}
	l.advance()
	return number
}

// list reads items that commas separate, and the closing mark.
func (l *lexer) list(closing string, item func()) {
	for !l.take(closing) {
		if item(); !l.take(",") && l.token.text != closing {
			l.unexpected(`"," or ` + strconv.Quote(closing))
		}
	}
}

package uvl

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/evenly/evenly/internal/format/input"
)

type kind uint8

const (
	endOfLine kind = iota
	word
	quoted // a name in double quotes
	text   // in single quotes
	number
	symbol
)

type token struct {
	kind kind
	text string // without its quotes
	line int
}

func (t token) String() string {
	if t.kind == endOfLine {
		return "the end of the line"
	}
	return input.Quote(t.text)
}

// lexer splits a file into lines of tokens. Line ends within brackets and comments do not count.
type lexer struct {
	rest   string
	line   int
	open   []token // the brackets
	token  token   // the next one
	indent int     // of its line, or noLine
}

const (
	noLine   = -1 // the indentation at the end of the file, which closes every block
	tabWidth = 8
	blanks   = " \t\v\f\x1a"
)

// nextLine moves from the end of a line to the first token after it.
func (l *lexer) nextLine() {
	for l.rest != "" {
		if l.line > 0 {
			l.rest = l.rest[1:]
		}
		l.line, l.indent = l.line+1, 0
		for ; l.rest != "" && (l.rest[0] == ' ' || l.rest[0] == '\t'); l.rest = l.rest[1:] {
			if l.rest[0] == '\t' {
				l.indent += tabWidth - 1 - l.indent%tabWidth
			}
			l.indent++
		}
		if l.advance(); l.token.kind != endOfLine {
			return
		}
	}
	l.indent = noLine
}

// advance returns the present token, and reads the next. It does not pass the end of a line.
func (l *lexer) advance() token {
	taken := l.token
	l.skipBlanks()
	l.token = token{line: l.line}
	if l.rest == "" && len(l.open) > 0 {
		last := l.open[len(l.open)-1]
		input.FailAt(last.line, "this %v is never closed", last)
	}
	if l.rest == "" || l.rest[0] == '\n' {
		return taken
	}
	first, _ := utf8.DecodeRuneInString(l.rest)
	switch {
	case first == '"':
		l.readQuoted(quoted)
	case first == '\'':
		l.readQuoted(text)
	case first == '_' || unicode.IsLetter(first):
		l.take(word, wordLength(l.rest))
	case startsWithDigit(strings.TrimPrefix(l.rest, ".")):
		l.readNumber()
	default:
		l.readSymbol(first)
	}
	return taken
}

func (l *lexer) take(k kind, length int) {
	l.token.kind, l.token.text, l.rest = k, l.rest[:length], l.rest[length:]
}

func (l *lexer) skipBlanks() {
	for l.rest != "" {
		switch first := l.rest[0]; {
		case first == '\n' && len(l.open) > 0:
			l.rest, l.line = l.rest[1:], l.line+1
		case first <= ' ' && strings.IndexByte(blanks, first) >= 0:
			l.rest = l.rest[1:]
		case strings.HasPrefix(l.rest, "//"):
			comment, _, _ := strings.Cut(l.rest, "\n")
			l.rest = l.rest[len(comment):]
		case strings.HasPrefix(l.rest, "/*"):
			comment, rest, closed := strings.Cut(l.rest[len("/*"):], "*/")
			if !closed {
				input.FailAt(l.line, `this comment is never closed: expected "*/"`)
			}
			l.rest, l.line = rest, l.line+strings.Count(comment, "\n")
		default:
			return
		}
	}
}

func (l *lexer) readQuoted(k kind) {
	length := strings.IndexAny(l.rest[1:], l.rest[:1]+"\n")
	if length < 0 || l.rest[1+length] == '\n' {
		input.FailAt(l.line, "the quotation mark %s is not closed on its line", l.rest[:1])
	}
	l.token.kind, l.token.text, l.rest = k, l.rest[1:1+length], l.rest[length+2:]
}

func wordLength(s string) int {
	for at, r := range s {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(`_#§%?\';`, r) && !unicode.IsMark(r) {
			return at
		}
	}
	return len(s)
}

func startsWithDigit(s string) bool { return s != "" && input.IsDigit(s[0]) }

func (l *lexer) readNumber() {
	const digits = "0123456789"
	rest := strings.TrimLeft(l.rest, digits)
	if fraction, found := strings.CutPrefix(rest, "."); found && startsWithDigit(fraction) {
		rest = strings.TrimLeft(fraction, digits)
	}
	for _, mark := range []string{"e", "E", "e-", "E-", "e+", "E+"} { // Java writes large and small numbers so
		if exponent, found := strings.CutPrefix(rest, mark); found && startsWithDigit(exponent) {
			rest = strings.TrimLeft(exponent, digits)
			break
		}
	}
	if l.take(number, len(l.rest)-len(rest)); wordLength(rest) > 0 {
		input.FailAt(l.line, "%s is no number, and a name that starts with a digit needs double quotes", input.Quote(l.token.text+rest[:wordLength(rest)]))
	}
}

func (l *lexer) readSymbol(first rune) {
	for _, long := range [...]string{"<=>", "=>", "==", "<=", ">=", "!=", ".."} {
		if strings.HasPrefix(l.rest, long) {
			l.take(symbol, len(long))
			return
		}
	}
	if !strings.ContainsRune("!&|<>+-*/,.()[]{}", first) {
		input.FailAt(l.line, "the character %q has no meaning here: a name that holds it needs double quotes", first)
	}
	switch l.take(symbol, 1); first {
	case '(', '[', '{':
		l.open = append(l.open, l.token)
		checkNesting(l.line, len(l.open))
	case ')', ']', '}':
		l.open = l.open[:max(0, len(l.open)-1)]
	}
}

// is says that the next token is this symbol.
func (l *lexer) is(wanted string) bool { return l.token.kind == symbol && l.token.text == wanted }

// accept consumes a symbol if it comes next.
func (l *lexer) accept(wanted string) bool {
	found := l.is(wanted)
	if found {
		l.advance()
	}
	return found
}

// keyword is the next token in lower case, if it is a plain word.
func (l *lexer) keyword() string {
	if l.token.kind != word {
		return ""
	}
	return strings.ToLower(l.token.text)
}

func (l *lexer) unexpected(expected string) {
	// A bracket that is left open swallows line ends, so the fault may show far from it.
	if last := len(l.open) - 1; last >= 0 && l.open[last].line < l.token.line {
		input.FailAt(l.token.line, "found %v, expected %s (within the %v of line %d)", l.token, expected, l.open[last], l.open[last].line)
	}
	input.FailAt(l.token.line, "found %v, expected %s", l.token, expected)
}

func (l *lexer) expect(wanted string) {
	if !l.accept(wanted) {
		l.unexpected(input.Quote(wanted))
	}
}

// endLine moves to the next line, and fails if this one has more.
func (l *lexer) endLine(expected string) {
	if l.token.kind != endOfLine {
		l.unexpected(expected)
	}
	l.nextLine()
}

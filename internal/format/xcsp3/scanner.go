package xcsp3

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/evenly/evenly/internal/expr"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// scanner splits the text of an element or attribute into tokens. Blanks may stand between any two.
type scanner struct {
	text string
	at   int
	line int // of the start of the text
}

func newScanner(text string, line int) *scanner { return &scanner{text: text, line: line} }

// peek skips blanks and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if b := s.text[s.at]; b > ' ' {
			return b
		}
	}
	return 0
}

func (s *scanner) more() bool { return s.peek() != 0 }

func (s *scanner) take(token string) bool { return s.more() && s.glued(token) }

// glued takes a token only if no blank comes before it.
func (s *scanner) glued(token string) bool {
	found := strings.HasPrefix(s.text[s.at:], token)
	if found {
		s.at += len(token)
	}
	return found
}

func (s *scanner) expect(token string) {
	if !s.take(token) {
		s.unexpected(strconv.Quote(token))
	}
}

func (s *scanner) end() {
	if s.more() {
		s.unexpected("nothing more")
	}
}

// endItem demands a blank or the end after an item of a list.
func (s *scanner) endItem() {
	if s.at < len(s.text) && s.text[s.at] > ' ' && s.text[s.at-1] > ' ' {
		s.unexpected("a blank")
	}
}

// skipTo moves past the next occurrence of a byte, if there is one.
func (s *scanner) skipTo(b byte) bool {
	offset := strings.IndexByte(s.text[s.at:], b)
	s.at += offset + 1
	return offset >= 0
}

func (s *scanner) fail(format string, args ...any) {
	input.FailAt(s.line+strings.Count(s.text[:s.at], "\n"), format, args...)
}

func (s *scanner) unexpected(expected string) {
	if !s.more() {
		s.at = len(strings.TrimRight(s.text, " \t\r\n"))
		s.fail("the text ends early: expected %s", expected)
	}
	word := s.text[s.at:]
	if end := strings.IndexAny(word, " \t\r\n"); end > 0 {
		word = word[:end]
	}
	s.fail("found %s, expected %s", input.Quote(word), expected)
}

func (s *scanner) atInteger() bool {
	b := s.peek()
	return input.IsDigit(b) || b == '-' || b == '+'
}

func (s *scanner) integer() int64 {
	digits := s.digits()
	number, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || number > expr.Largest || number < -expr.Largest {
		s.fail("the integer %s is too large: the limit here is 2^60", input.Quote(digits))
	}
	s.at += len(digits)
	return number
}

// constant reads an integer of any size that a wide variable may be compared with.
func (s *scanner) constant() *expr.Expr {
	const surelySmall = 18 // digits
	if len(s.digits()) <= surelySmall {
		return expr.Constant(s.integer())
	}
	return expr.Big(s.bigInteger())
}

func (s *scanner) bigInteger() *big.Int {
	const mostDigits = 100
	digits := s.digits()
	if len(digits) > mostDigits {
		s.fail("the integer %s is too large: the limit is %d digits", input.Quote(digits), mostDigits)
	}
	number, _ := new(big.Int).SetString(digits, 10)
	s.at += len(digits)
	return number
}

// digits is the integer that comes next, which it leaves unread.
func (s *scanner) digits() string {
	if s.take("+infinity") || s.take("-infinity") {
		s.fail("an infinite range is not supported")
	}
	end := s.at
	if s.atInteger() {
		end++
	}
	for end < len(s.text) && input.IsDigit(s.text[end]) {
		end++
	}
	if end == s.at || !input.IsDigit(s.text[end-1]) {
		s.unexpected("an integer")
	}
	return s.text[s.at:end]
}

// interval reads an integer or a range of them.
func (s *scanner) interval() (low, high int64) {
	if low = s.integer(); s.glued("..") {
		return low, s.integer()
	}
	return low, low
}

// parameter reads the number after a %.
func (s *scanner) parameter() int {
	number := s.integer()
	if number < 0 || number > limit.ListItems {
		s.fail("there is no parameter %%%d", number)
	}
	return int(number)
}

// name reads an identifier or a symbol, or returns "". Symbols in real files go beyond the specification's letters and digits.
func (s *scanner) name() string {
	s.peek()
	start := s.at
	for s.at < len(s.text) && s.text[s.at] > ' ' && strings.IndexByte("()[]{},%*", s.text[s.at]) < 0 {
		s.at++
	}
	return s.text[start:s.at]
}

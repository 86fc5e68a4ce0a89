package readback

import (
	"bytes"
	"context"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/evenly/evenly/internal/format/input"
)

const (
	headSize = 4096
	// mostTitles is how many lines of other text may come before the samples or their header. Comments are not counted.
	mostTitles = 20
)

// detect chooses the parser.
func (s *sample) detect() (parser, error) {
	if head := s.src.Peek(headSize); len(head) == 0 {
		return nil, s.src.ErrorAt(0, "there are no samples in this file: it is empty")
	} else if !s.isText(head) {
		return newBits(s)
	}
	s.src.DecodeText()
	var widest header
	for offset, number, titles := 0, 1, 0; titles < mostTitles; number++ {
		raw := s.src.PeekLine(offset)
		if len(raw) == 0 {
			break
		}
		if layout := s.listLayoutAt(offset); layout != nil && widest.known == 0 {
			return newLists(layout, number), nil
		}
		raw = s.src.PeekLine(offset) // Looking further ahead may have moved it.
		line := bytes.TrimSpace(raw)
		switch first, _, _ := bytes.Cut(line, []byte(" ")); {
		case len(line) == 0:
		case bytes.HasPrefix(line, []byte("#START_")):
			return newSPUR(s)
		case isObject(line):
			return parseJSON, nil
		case string(line) == "[" || bytes.HasPrefix(line, []byte("[{")):
			return nil, s.src.ErrorAt(number, "found a JSON array, expected JSON Lines: one object a line, with no brackets around them")
		case titles == 1 && widest.fields == 1 && len(bytes.Trim(line, "0123456789")) == 0:
			// This is a value under a misspelt name, not a variable's number under a title.
			return newCSV(s, widest)
		case quickBits(line) != nil:
			return newQuickSampler(s, number, len(quickBits(line)))
		case isLiterals(line):
			return newDIMACS(number), nil
		default:
			found := s.bestHeader(raw, offset, number)
			if found.known > 0 && found.known == found.fields && (found.fields > 1 || titles == 0 || widest.fields == 1) {
				return newCSV(s, found)
			}
			if string(first) == "p" {
				return nil, s.src.ErrorAt(number, "found %s: this is a problem, expected a file of its samples", input.Quote(line))
			}
			if found.fields > widest.fields {
				widest = found
			}
			if string(first) != "c" {
				titles++
			}
		}
		offset += len(raw)
	}
	if widest.fields == 0 {
		return nil, io.EOF
	}
	return newCSV(s, widest)
}

// isText says that the start of a file is not packed bits, which may by chance look like any encoding.
func (s *sample) isText(head []byte) bool {
	decoded, err := input.Open(context.Background(), bytes.NewReader(head), "")
	if err != nil {
		return false
	}
	defer decoded.Close()
	text, _ := io.ReadAll(decoded)
	if slices.ContainsFunc(text, func(b byte) bool { return b < ' ' && !strings.ContainsRune("\t\n\f\x1a", rune(b)) }) {
		return false
	}
	// A few samples of packed bits may have no control character, and so may many, if the problem fixes the right bits.
	line, ends := bytes.TrimSpace(text), bytes.Count(text, []byte("\n"))
	switch {
	case len(line) == 0:
		return len(text) > 0 && !strings.HasSuffix(s.src.Name(), ".bits")
	case ends > 1 || isObject(line) || isLiterals(line) || len(literalsOf(commaList(line))) > 1 || len(literalsOf(numberedList(line))) > 1:
		return true
	case ends == 1:
		return len(head) == headSize || utf8.Valid(head) || len(text) < len(head)
	}
	const fewestInLongHeader = 32
	return len(head) == headSize && len(s.values) > fewestInLongHeader
}

func isObject(line []byte) bool {
	rest, opens := bytes.CutPrefix(line, []byte("{"))
	rest = bytes.TrimSpace(rest)
	return opens && (bytes.HasPrefix(rest, []byte(`"`)) || string(rest) == "}")
}

// isLiterals tells a DIMACS sample from a header of numbers, which has neither a 0 nor a minus sign.
func isLiterals(line []byte) bool {
	if len(line) > 1 && line[0]|' ' == 'v' && line[1] <= ' ' {
		line = line[1:]
	}
	words := 0
	for word := range bytes.FieldsSeq(line) {
		word, _, _ = bytes.Cut(word, []byte(":"))
		number, ok := input.Integer(word)
		if !ok {
			return false
		}
		if words++; number <= 0 {
			return true
		}
	}
	return words > 1 && !bytes.Contains(line, []byte("\t"))
}

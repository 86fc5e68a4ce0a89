package readback

import (
	"bytes"
	"io"
	"slices"

	"github.com/evenly/evenly/internal/format/input"
)

// listLayout is a way to write a sample as literals with commas. It cuts a line into them, or returns nil.
type listLayout func(line []byte) [][]byte

// commaList is Smarch's "1,-2,3,", and a Python list.
func commaList(line []byte) [][]byte {
	fields := bytes.Split(bytes.ReplaceAll(bytes.TrimRight(bytes.TrimLeft(line, "[ \t"), "],; \t\x1a\n"), []byte(";"), []byte(",")), []byte(","))
	for i, field := range fields {
		fields[i] = bytes.Trim(field, "\" \t")
	}
	return fields
}

// numberedList is the "7, 1 -2 3" of WAPS and KUS, where 7 is the sample's number.
func numberedList(line []byte) [][]byte {
	serial, rest, _ := bytes.Cut(bytes.Trim(line, " \t\x1a\n"), []byte(","))
	words := bytes.Fields(rest)
	if number, ok := input.Integer(bytes.TrimSpace(serial)); !ok || number < 0 || len(words) == 0 || len(words) == 1 && rest[0] > ' ' {
		return nil
	}
	if len(words) > 1 && string(words[len(words)-1]) == "0" {
		return words[:len(words)-1]
	}
	return words
}

// literalsOf is nil unless the words are all literals.
func literalsOf(words [][]byte) (literals []int64) {
	for _, word := range words {
		literal, ok := wholeNumber(string(word))
		if !ok || literal == 0 {
			return nil
		}
		literals = append(literals, literal)
	}
	return literals
}

// listLayoutAt finds the layout of the samples that start that far ahead, or returns nil.
func (s *sample) listLayoutAt(offset int) listLayout {
	first := bytes.Clone(s.src.PeekLine(offset))
	if !bytes.ContainsAny(first, ",;[") {
		return nil
	}
	for _, layout := range []listLayout{numberedList, commaList} {
		literals := literalsOf(layout(first))
		if literals != nil && (slices.Min(literals) < 0 || s.problem.AllBoolean() && s.moreLists(layout, first, offset+len(first))) {
			return layout
		}
	}
	return nil
}

// moreLists tells a sample with every variable true from a CSV header such as 1,2,3, by the lines after it.
func (s *sample) moreLists(layout listLayout, first []byte, offset int) bool {
	const mostLines = 100
	first = bytes.TrimSpace(first)
	likely := len(layout(first)) > 1 && (bytes.ContainsAny(first, " [") || bytes.HasSuffix(first, []byte(",")))
	for range mostLines {
		line := s.src.PeekLine(offset)
		if offset += len(line); len(line) == 0 {
			break
		} else if len(bytes.Trim(line, ",; \t\x1a\n")) == 0 {
			continue
		}
		fields := commaList(line)
		likely = slices.ContainsFunc(fields, func(field []byte) bool {
			number, ok := wholeNumber(string(field))
			return ok && number != 0 && number != 1
		})
		if likely && !bytes.Equal(bytes.TrimSpace(line), first) {
			return true
		} else if !likely && (len(fields) > 1 || string(fields[0]) != "1") {
			return false
		}
	}
	return likely
}

func newLists(layout listLayout, firstLine int) parser {
	return func(s *sample) error {
		line, err := s.nextLine(firstLine)
		if err != nil {
			return err
		}
		words := layout(line)
		if words == nil {
			return s.src.Unexpected(line, "the sample's number, a comma and literals, as in the first line")
		}
		for _, word := range words {
			literal, ok := wholeNumber(string(word))
			switch variable := max(literal, -literal); {
			case !ok || literal == 0:
				return s.src.Unexpected(word, "a literal")
			case variable > int64(len(s.values)):
				return s.tooLarge(variable)
			case !s.problem.Domain(int32(variable - 1)).Boolean():
				return s.needBooleans("a list of literals")
			}
			if err := s.put(int32(max(literal, -literal)-1), 1+int32(literal>>63)); err != nil {
				return err
			}
		}
		return nil
	}
}

// nextLine is the next one from firstLine on that is neither blank nor a comment.
func (s *sample) nextLine(firstLine int) ([]byte, error) {
	for s.src.NextLine() {
		line := bytes.Trim(s.src.Rest(), " \t\x1a")
		if s.line = s.src.Line(); s.line >= firstLine && len(bytes.Trim(line, ",; \t")) > 0 && line[0] != '#' && line[0]|' ' != 'c' {
			return line, nil
		}
	}
	return nil, io.EOF
}

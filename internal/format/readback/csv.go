package readback

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/format/escape"
)

// header is a line that may name the columns.
type header struct {
	offset, line int
	separator    rune
	// fields counts those that are not blank, and known those that name different variables.
	fields, known int
}

// unnamed stands for a column with a blank header, such as a data frame's row numbers.
const unnamed = -1

func newRecords(r io.Reader, separator rune) *csv.Reader {
	records := csv.NewReader(r)
	records.Comma, records.TrimLeadingSpace = separator, separator != '\t'
	records.FieldsPerRecord, records.LazyQuotes, records.ReuseRecord = -1, true, true
	return records
}

func isBlank(field string) bool { return strings.Trim(field, " \t\x1a") == "" }

func (s *sample) column(field string) (v int32, found bool) {
	if v, found = s.names.variable(escape.FromCSV(field)); found {
		return v, true
	}
	return s.names.variable(escape.FromCSV(strings.TrimSpace(field)))
}

// bestHeader splits a line at the separator that gives the most names.
func (s *sample) bestHeader(text []byte, offset, line int) (best header) {
	for _, separator := range ",;\t|" {
		if separator != ',' && !bytes.ContainsRune(text, separator) {
			continue
		}
		found := header{offset: offset, line: line, separator: separator}
		record, _ := newRecords(bytes.NewReader(text), separator).Read()
		var known []int32
		for _, field := range record {
			if !isBlank(field) {
				found.fields++
				if v, ok := s.column(field); ok {
					known = append(known, v)
				}
			}
		}
		slices.Sort(known)
		if found.known = len(slices.Compact(known)); found.known > best.known || found.known == best.known && found.fields > best.fields {
			best = found
		}
	}
	return best
}

// table reads the rows under a header.
type table struct {
	records   *csv.Reader
	linesAway int // before the header
	header    []string
	columns   []int32
}

func newCSV(s *sample, at header) (parser, error) {
	if _, err := io.CopyN(io.Discard, s.src, int64(at.offset)); err != nil {
		return nil, err
	}
	t := &table{records: newRecords(s.src, at.separator), linesAway: at.line - 1}
	record, err := t.read(s)
	if err != nil {
		return nil, err
	}
	t.header = slices.Clone(record)
	named := make([]bool, len(s.values))
	for _, field := range record {
		v, found := s.column(field)
		switch {
		case !found && isBlank(field):
			v = unnamed
		case !found && strings.TrimSpace(field) == "0":
			return nil, s.errorf("found a column called 0: expected a header that names the variables, or numbers them from 1")
		case !found && s.isRemark(field, at):
			v = unnamed
		case !found:
			return nil, s.unknownVariable(field)
		case named[v]:
			return nil, s.errorf("variable %s has two columns: expected a header that names each once", s.name(v))
		default:
			named[v] = true
		}
		t.columns = append(t.columns, v)
	}
	return t.parse, nil
}

// isRemark says that a column which names no variable is the user's own, such as "id", and no sign of another problem:
// every variable has its column, only one or two are left, and this one is not a variable's number or like a name in a series.
func (s *sample) isRemark(field string, at header) bool {
	const mostRemarks = 2
	return at.known >= s.ownVariables() && at.fields-at.known <= mostRemarks && !strings.ContainsAny(field, "0123456789")
}

// read returns the next row that is not blank.
func (t *table) read(s *sample) ([]string, error) {
	for {
		record, err := t.records.Read()
		if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, s.src.ErrorAt(t.linesAway+malformed.Line, "%w", malformed.Err)
		} else if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(record, func(field string) bool { return !isBlank(field) }) {
			line, _ := t.records.FieldPos(0)
			s.line = t.linesAway + line
			return record, nil
		}
	}
}

func (t *table) parse(s *sample) error {
	record, err := t.read(s)
	for err == nil && t.isHeaderAgain(s, record) {
		record, err = t.read(s)
	}
	if err != nil {
		return err
	}
	for i := range max(len(record), len(t.columns)) {
		switch {
		case i >= len(t.columns) && !isBlank(record[i]), i >= len(record) && t.columns[i] != unnamed:
			return s.errorf("the row has %d fields, expected %d as in the header", len(record), len(t.columns))
		case i < len(t.columns) && t.columns[i] != unnamed:
			if err := s.putText(t.columns[i], escape.FromCSV(record[i])); err != nil {
				return err
			}
		}
	}
	return nil
}

// isHeaderAgain finds where files were joined. A row such as 1,2,3 that could be a sample is one.
func (t *table) isHeaderAgain(s *sample, record []string) bool {
	if !slices.Equal(record, t.header) {
		return false
	}
	for i, v := range t.columns {
		if v != unnamed {
			if _, isValue := s.names.value(s.problem.Domain(v), escape.FromCSV(record[i])); !isValue {
				return true
			}
		}
	}
	return false
}

// Package samples writes samples as DIMACS lines, CSV, JSON lines or packed bits, from bytes prepared once.
package samples

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
)

// Format is an output format, by the name that users give it.
type Format string

// The formats.
const (
	DIMACS Format = "dimacs"
	CSV    Format = "csv"
	JSONL  Format = "jsonl"
	Bits   Format = "bits"
)

// ErrFormat is wrapped by the error for a format that is unknown or cannot hold the variables.
var ErrFormat = errors.New("cannot write samples")

// Encoder turns samples of some variables into bytes. It is immutable.
type Encoder struct {
	layout block.Layout
	header []byte
	line   line
}

// line is one format's way of writing a sample.
type line interface {
	// longest bounds the length of a sample.
	longest() int
	// encode writes a block.Rows row at the start of dst and returns its length.
	// It may scribble on all of dst, which has longest() + overrun bytes.
	encode(dst []byte, row []uint64) int
}

// overrun lets encoders store whole words and vectors.
const overrun = 256 + 16

// NewEncoder prepares to write these variables, in this order, from blocks that hold them with their bits.
// The empty format is DIMACS for a Boolean problem, otherwise CSV.
func NewEncoder(format Format, variables *csp.Variables, columns []int32) (*Encoder, error) {
	e := &Encoder{layout: block.LayoutFor(variables, variables.WithBits(columns))}
	if format == "" {
		if format = CSV; variables.AllBoolean() {
			format = DIMACS
		}
	}
	if (format == DIMACS || format == Bits) && !variables.Plain() {
		for _, v := range columns {
			if !variables.Domain(v).Boolean() {
				return nil, fmt.Errorf("%w as %s: variable %s is not Boolean; use csv or jsonl", ErrFormat, format, variables.Name(v))
			}
		}
	}
	switch format {
	case DIMACS:
		e.line = newLiteralLine(columns)
	case CSV:
		e.header, e.line = csvHeader(variables, columns), newCSVLine(variables, columns)
	case JSONL:
		e.line = newJSONLine(variables, columns)
	case Bits:
		e.line = packedLine((len(columns) + 7) / 8)
	case Binary:
		var err error
		e.header, e.line, err = newBinary(variables, columns)
		return e, err
	default:
		return nil, fmt.Errorf("%w as %q: the formats are dimacs, csv, jsonl and bits", ErrFormat, format)
	}
	return e, nil
}

// packedLine is the bits format, and that many bytes long.
type packedLine int

func (l packedLine) longest() int { return int(l) }

func (l packedLine) encode(dst []byte, row []uint64) int {
	for i, word := range row[:(l+7)/8] {
		binary.LittleEndian.PutUint64(dst[8*i:], word)
	}
	return int(l)
}

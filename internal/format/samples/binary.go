package samples

import (
	"encoding/binary"
	"encoding/json"
	"slices"

	"github.com/evenly/evenly/internal/csp"
)

// Binary is what the Python package reads, and is not offered to users. A line of JSON describes the columns.
// Samples follow as in Bits if all are Boolean, and otherwise as little-endian integers of one width.
const Binary Format = "binary"

type binaryHeader struct {
	Names []string    `json:"names"`
	Runs  []binaryRun `json:"runs"`
	Width int         `json:"width"` // bytes in a value, or 0 for bits
}

// binaryRun is consecutive columns with the same values. A symbol is written as its index.
type binaryRun struct {
	Columns  int      `json:"columns"`
	Boolean  bool     `json:"boolean"`
	Natural  bool     `json:"natural"` // no value is negative
	Unsigned bool     `json:"unsigned"`
	Symbols  []string `json:"symbols"`

	domain *csp.Domain
	wide   *wideField
	labels *labels
}

// binaryLine writes integers of one width.
type binaryLine binaryHeader

func newBinary(variables *csp.Variables, columns []int32) (header []byte, _ line, _ error) {
	h := binaryHeader{Names: make([]string, len(columns)), Runs: []binaryRun{}}
	for i, v := range columns {
		h.Names[i] = variables.Name(v)
		h.add(variables.Domain(v), variables.Wide(v))
	}
	header, err := json.Marshal(h)
	if header = append(header, '\n'); h.Width == 0 {
		return header, packedLine(max(1, (len(columns)+7)/8)), err // even a sample of no variables can be counted
	}
	labelsOf := map[*csp.Domain]*labels{}
	for i, run := range h.Runs {
		if labelsOf[run.domain] == nil {
			labelsOf[run.domain] = binaryLabels(run.domain, h.Width)
		}
		h.Runs[i].labels = labelsOf[run.domain]
	}
	return header, (*binaryLine)(&h), err
}

func (h *binaryHeader) add(d *csp.Domain, w *csp.Wide) {
	run := binaryRun{Columns: 1, Boolean: w == nil && d.Boolean(), Symbols: d.Symbols, domain: d}
	last := len(h.Runs) - 1
	switch {
	case w != nil:
		run.wide, run.Unsigned, h.Width = &wideField{w, int64(d.Numbers[0]), d.Bits()}, w.Unsigned(), 8
	case last >= 0 && h.Runs[last].wide == nil && (h.Runs[last].domain == d || run.Boolean && h.Runs[last].Boolean):
		h.Runs[last].Columns++
		return
	case d.Symbols != nil:
		h.Width = max(h.Width, bytesFor(d.Size()-1))
	case !run.Boolean:
		h.Width = max(h.Width, bytesFor(slices.Min(d.Numbers)), bytesFor(slices.Max(d.Numbers)))
	}
	run.Natural = slices.Min(d.Numbers) >= 0 // a wide variable's top digit has its sign
	h.Runs = append(h.Runs, run)
}

// bytesFor is the size of the least signed type that holds a number.
func bytesFor(number int) (width int) {
	for width = 1; max(number, ^number)>>(8*width-1) != 0; {
		width *= 2
	}
	return width
}

func binaryLabels(d *csp.Domain, width int) *labels {
	l := &labels{bits: d.Bits(), text: make([]string, 1<<d.Bits()), longest: width}
	for index, number := range d.Numbers {
		if d.Symbols != nil {
			number = index
		}
		l.text[index] = string(binary.LittleEndian.AppendUint64(nil, uint64(number))[:width])
	}
	return l.pack()
}

func (l *binaryLine) longest() int { return l.Width * len(l.Names) }

func (l *binaryLine) encode(dst []byte, row []uint64) (written int) {
	plane := 0
	for i := range l.Runs {
		run := &l.Runs[i]
		if run.wide != nil {
			binary.LittleEndian.PutUint64(dst[written:], run.wide.word(row, plane))
			written, plane = written+l.Width, plane+run.wide.planes()
			continue
		}
		written += run.labels.encodeRun(dst[written:], row, plane, run.Columns)
		plane += run.Columns * run.labels.bits
	}
	return written
}

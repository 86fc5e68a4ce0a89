package samples

import (
	"encoding/binary"
	"strings"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/escape"
)

// fieldLine writes CSV and JSON lines: for each variable an optional key, then its value and a comma.
// The last comma gives way to the closing bytes.
type fieldLine struct {
	opening, closing string
	runs             []fieldRun
	keys             []byte  // with overrun spare bytes at the end
	keyEnds          []int32 // nil if there are no keys
	size             int
}

// fieldRun is consecutive variables with the same labels.
type fieldRun struct {
	fields int
	*labels
	wide *wideField // in place of labels, for one field
}

// labels is a domain's values as text, each followed by a comma.
type labels struct {
	bits    int
	text    []string
	longest int
	// packed holds, if all are short, the text of each group of perGroup values, with its length in the top byte.
	packed   []uint64
	perGroup int
}

func newLabels(d *csp.Domain, quote func(string) string) *labels {
	l := &labels{bits: d.Bits(), text: make([]string, 1<<d.Bits())}
	for value := range int32(d.Size()) {
		label := d.Label(value)
		if d.Symbols != nil {
			label = quote(label)
		}
		l.text[value], l.longest = label+",", max(l.longest, len(label)+1)
	}
	return l.pack()
}

func (l *labels) pack() *labels {
	if l.perGroup = min(7/l.longest, max(1, 12/l.bits)); l.perGroup == 0 {
		return l
	}
	l.packed = make([]uint64, 1<<(l.bits*l.perGroup))
	for group := range l.packed {
		var word [8]byte
		for i := range l.perGroup {
			word[7] += byte(copy(word[word[7]:], l.text[group>>(i*l.bits)&(1<<l.bits-1)]))
		}
		l.packed[group] = binary.LittleEndian.Uint64(word[:])
	}
	return l
}

func newFieldLine(variables *csp.Variables, columns []int32, quote func(string) string) *fieldLine {
	l, labelsOf := new(fieldLine), map[*csp.Domain]*labels{}
	var last, boolean *csp.Domain
	for _, v := range columns {
		d := variables.Domain(v)
		if w := variables.Wide(v); w != nil {
			l.runs = append(l.runs, fieldRun{wide: &wideField{w, int64(d.Numbers[0]), d.Bits()}})
			l.size, last = l.size+longestNumber, nil
			continue
		}
		if d.Boolean() { // whatever their weights
			if boolean == nil {
				boolean = d
			}
			d = boolean
		}
		if d != last {
			if last = d; labelsOf[d] == nil {
				labelsOf[d] = newLabels(d, quote)
			}
			l.runs = append(l.runs, fieldRun{labels: labelsOf[d]})
		}
		run := &l.runs[len(l.runs)-1]
		run.fields++
		l.size += run.longest
	}
	return l
}

func csvHeader(variables *csp.Variables, columns []int32) (header []byte) {
	const typicalName = 10
	header = make([]byte, 0, typicalName*len(columns))
	for i, v := range columns {
		if i > 0 {
			header = append(header, ',')
		}
		header = append(header, escape.CSV(variables.Name(v))...)
	}
	return append(header, '\n')
}

func newCSVLine(variables *csp.Variables, columns []int32) *fieldLine {
	l := newFieldLine(variables, columns, escape.CSV)
	l.closing = "\n"
	return l
}

func newJSONLine(variables *csp.Variables, columns []int32) *fieldLine {
	l := newFieldLine(variables, columns, escape.JSON)
	l.opening, l.closing, l.keyEnds = "{", "}\n", make([]int32, 1, len(columns)+1)
	for _, v := range columns {
		l.keys = append(append(l.keys, escape.JSON(variables.Name(v))...), ':')
		l.keyEnds = append(l.keyEnds, int32(len(l.keys)))
	}
	l.size += len(l.keys)
	l.keys = append(l.keys, strings.Repeat(" ", overrun)...)
	return l
}

func (l *fieldLine) longest() int { return len(l.opening) + l.size + len(l.closing) }

func (l *fieldLine) encode(dst []byte, row []uint64) int {
	written, plane, column := copy(dst, l.opening), 0, 0
	for _, run := range l.runs {
		if run.wide != nil {
			if l.keyEnds != nil {
				written += l.copyKey(dst[written:], column)
			}
			written, plane, column = written+run.wide.encode(dst[written:], row, plane), plane+run.wide.planes(), column+1
			continue
		}
		if l.keyEnds == nil {
			written += run.encodeRun(dst[written:], row, plane, run.fields)
		} else {
			for field := range run.fields {
				written += l.copyKey(dst[written:], column+field)
				written += copy(dst[written:], run.at(row, plane+field*run.bits))
			}
		}
		plane, column = plane+run.fields*run.bits, column+run.fields
	}
	if column > 0 {
		written--
	}
	return written + copy(dst[written:], l.closing)
}

func (l *fieldLine) copyKey(dst []byte, column int) int {
	key, length := l.keys[l.keyEnds[column]:], int(l.keyEnds[column+1]-l.keyEnds[column])
	if length > 16 {
		return copy(dst, key[:length])
	}
	*(*[16]byte)(dst) = [16]byte(key)
	return length
}

func (l *labels) at(row []uint64, plane int) string { return l.text[bitsAt(row, plane)&(1<<l.bits-1)] }

// encodeRun writes consecutive values with nothing between them, in groups as far as it can.
func (l *labels) encodeRun(dst []byte, row []uint64, plane, count int) (written int) {
	grouped := 0
	if l.perGroup > 0 {
		grouped = count - count%l.perGroup
		written = l.encodeGroups(dst, row, plane, count/l.perGroup)
	}
	for i := grouped; i < count; i++ {
		written += copy(dst[written:], l.at(row, plane+i*l.bits))
	}
	return written
}

func (l *labels) encodeGroups(dst []byte, row []uint64, plane, groups int) (written int) {
	packed, width := l.packed, l.bits*l.perGroup
	for perWord := 64 / width; groups > 0; groups, plane = groups-perWord, plane+perWord*width {
		word := bitsAt(row, plane)
		for range min(groups, perWord) {
			text := packed[word&uint64(len(packed)-1)]
			binary.LittleEndian.PutUint64(dst[written:written+8:written+8], text)
			written, word = written+int(text>>56), word>>(width&63)
		}
	}
	return written
}

// bitsAt is the 64 bits of a row from the given one on.
func bitsAt(row []uint64, first int) uint64 {
	word, shift := first>>6, first&63
	return row[word]>>shift | row[word+1]<<1<<(63-shift)
}

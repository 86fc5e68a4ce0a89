package samples

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/evenly/evenly/internal/hugepage"
)

// literalLine writes a DIMACS line by copying the all-false line without the minus signs of the true variables.
type literalLine struct {
	template []byte // with overrun spare bytes of capacity
	runs     []literalRun
}

// literalRun is consecutive literals of one length, which counts the sign and the space.
type literalRun struct{ literals, length int }

const lineEnd = "0\n"

func newLiteralLine(columns []int32) *literalLine {
	longest := 0
	if len(columns) > 0 {
		longest = len(strconv.Itoa(int(slices.Max(columns))+1)) + 2
	}
	l := &literalLine{template: hugepage.Make[byte](0, longest*len(columns)+len(lineEnd)+overrun)}
	for i := 0; i < len(columns); {
		start := len(l.template)
		l.template = append(strconv.AppendInt(l.template, -int64(columns[i])-1, 10), ' ')
		length := len(l.template) - start
		if len(l.runs) == 0 || l.runs[len(l.runs)-1].length != length {
			l.runs = append(l.runs, literalRun{length: length})
		}
		count, most := 1, min(10-int(columns[i]+1)%10, len(columns)-i)
		for count < most && columns[i+count] == columns[i]+int32(count) {
			count++
		}
		l.countOn(start, length, count)
		l.runs[len(l.runs)-1].literals += count
		i += count
	}
	l.template = append(l.template, lineEnd...)
	return l
}

// countOn makes count literals of the last one, which differ only in their last digit.
func (l *literalLine) countOn(start, length, count int) {
	text := l.template[start:cap(l.template)]
	low, high := binary.LittleEndian.Uint64(text), binary.LittleEndian.Uint64(text[8:])
	digit := text[length-2]
	for i := 1; i < count; i++ {
		next := text[i*length:]
		binary.LittleEndian.PutUint64(next, low)
		binary.LittleEndian.PutUint64(next[8:], high)
		next[length-2] = digit + byte(i)
	}
	l.template = l.template[:start+count*length]
}

func (l *literalLine) longest() int { return len(l.template) }

// cursor is how far a line has got: in the template, in the text, and in the row.
type cursor struct{ read, written, column int }

func (l *literalLine) encodePortable(dst []byte, row []uint64) int {
	var at cursor
	for _, run := range l.runs {
		l.copyEach(dst, row, run, &at)
	}
	return at.written + copy(dst[at.written:], lineEnd)
}

// copyEach copies whole words for each literal, from after its sign if it is true.
func (l *literalLine) copyEach(dst []byte, row []uint64, run literalRun, at *cursor) {
	for left := run.literals; left > 0; left -= windowLiterals {
		count := min(left, windowLiterals)
		to, from := (*window)(dst[at.written:]), (*window)(l.template[at.read:cap(l.template)])
		at.written += copyWindow(to, from, bitsAt(row, at.column), count*run.length, run.length)
		at.read, at.column = at.read+count*run.length, at.column+count
	}
}

// window is so few literals that their offsets fit in a byte, which spares checking them.
type window [overrun]byte

const windowLiterals = 22

//go:noinline
func copyWindow(to, from *window, trues uint64, end, length int) (written int) {
	for read := 0; read < end; read, trues = read+length, trues>>1 {
		skip := int(trues & 1)
		source, target := (*[16]byte)(from[(read+skip)&0xff:]), (*[16]byte)(to[written&0xff:])
		binary.LittleEndian.PutUint64(target[:], binary.LittleEndian.Uint64(source[:]))
		if length > 8 {
			binary.LittleEndian.PutUint64(target[8:], binary.LittleEndian.Uint64(source[8:]))
		}
		written += length - skip
	}
	return written
}

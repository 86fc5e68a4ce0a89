package distinct

import (
	"encoding/binary"
	"iter"

	"github.com/evenly/evenly/internal/block"
)

// row is one lane of a block's planes, the first in the lowest bit. Rows are kept whole: a hash could take two for one.
type row string

func (r row) bit(plane int) uint64 { return uint64(r[plane/8] >> (plane % 8) & 1) }

// value is that of a column.
func (r row) value(layout *block.Layout, column int32) (value int32) {
	first, end := layout.Span(column)
	for plane := first; plane < end; plane++ {
		value |= int32(r.bit(int(plane))) << (plane - first)
	}
	return value
}

// blockOf holds from 1 to block.Lanes rows.
func blockOf(layout block.Layout, rows []row) *block.Block {
	b := block.New(layout)
	b.Wanted >>= block.Lanes - len(rows)
	for lane, r := range rows {
		for plane := range b.Planes {
			b.Planes[plane] |= r.bit(plane) << lane
		}
	}
	return b
}

type rowReader struct {
	turned block.Rows
	bytes  []byte
}

// rows yields each wanted lane with the row of its first planes, which is good until the next.
func (r *rowReader) rows(b *block.Block, planes int) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		r.turned.Load(&block.Block{Planes: b.Planes[:planes], Wanted: b.Wanted})
		for lane := range block.EachLane(b.Wanted) {
			r.bytes = r.bytes[:0]
			for _, word := range r.turned.Row(lane)[:(planes+63)/64] {
				r.bytes = binary.LittleEndian.AppendUint64(r.bytes, word)
			}
			if !yield(lane, r.bytes[:(planes+7)/8]) {
				return
			}
		}
	}
}

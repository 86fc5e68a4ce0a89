//go:build !purego

package samples

import (
	"sync"

	"golang.org/x/sys/cpu"
)

func (l *literalLine) encode(dst []byte, row []uint64) int {
	switch {
	case cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VBMI2 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT:
		_ = dst[len(l.template)+overrun-1]
		vectors := (len(l.template) + 63) / 64
		return len(l.template) - dropSigns(&dst[0], &l.template[0], vectors, &row[0])
	case cpu.X86.HasAVX2:
		return l.encodeByFours(dst, row)
	}
	return l.encodePortable(dst, row)
}

// dropSigns copies vectors of 64 bytes, at least one, and drops the i-th minus sign if bit i of row is set.
// It returns how many it dropped.
//
//go:noescape
func dropSigns(dst, template *byte, vectors int, row *uint64) int

// longestInFours lets a pair of literals fit in half a vector.
const longestInFours = 8

// four says how to write two pairs of literals, for one choice of their signs.
type four struct {
	sources     [2][16]byte // for each byte of a pair, its place in the template's
	first, both int         // the lengths of the first pair and of the two
	_           [16]byte
}

var fours = sync.OnceValue(func() *[longestInFours + 1][16]four {
	table := new([longestInFours + 1][16]four)
	for length := range table {
		for trues := range table[length] {
			entry := &table[length][trues]
			for pair := range entry.sources {
				sources := entry.sources[pair][:0]
				for place := range 2 * length {
					if place%length > 0 || trues>>(2*pair+place/length)&1 == 0 {
						sources = append(sources, byte(place))
					}
				}
				entry.first, entry.both = entry.both, entry.both+len(sources)
			}
		}
	}
	return table
})

func (l *literalLine) encodeByFours(dst []byte, row []uint64) int {
	_ = dst[len(l.template)+overrun-1]
	var at cursor
	table := fours()
	for _, run := range l.runs {
		for run.literals >= 4 && run.length <= longestInFours {
			count := min(run.literals&^3, 64)
			at.written += shuffleFours(&dst[at.written], &l.template[at.read], &table[run.length], 2*run.length, bitsAt(row, at.column), count/4)
			at.read, at.column, run.literals = at.read+count*run.length, at.column+count, run.literals-count
		}
		l.copyEach(dst, row, run, &at)
	}
	return at.written + copy(dst[at.written:], lineEnd)
}

// shuffleFours writes at least one four, and returns their length.
//
//go:noescape
func shuffleFours(dst, template *byte, table *[16]four, pairLength int, trues uint64, count int) int

//go:build !purego

package input

import (
	"golang.org/x/sys/cpu"

	"github.com/evenly/evenly/internal/csp"
)

func hasVectors() bool { return cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasPOPCNT }

// read needs at least 64 bytes of text, and looks at the eight before it, of which the last is blank.
func (b *batch) read(text []byte) ([]csp.Lit, []LineEnd) {
	lines := splitWords(&b.words[0], &b.ends[0], &text[0], len(text)&^63)
	if lines == 0 {
		return nil, nil
	}
	words := int(b.ends[lines-1].Words)
	decodeWords(&b.lits[0], &b.words[0], words)
	return b.lits[:words], b.ends[:lines]
}

// splitWords copies the eight bytes up to the end of each word, and notes the ends of lines.
// It stops at the first byte that is no part of a space, a line end or an integer.
//
//go:noescape
func splitWords(words *uint64, ends *LineEnd, text *byte, length int) (lines int)

// decodeWords gives -1 for a word of over seven digits, and for "-0".
//
//go:noescape
func decodeWords(lits *csp.Lit, words *uint64, count int)

package input

import "github.com/evenly/evenly/internal/csp"

// Zero is the word "0" among literals. Any other that is negative is a word that Word's caller must judge.
const Zero csp.Lit = -2

// LineEnd is the number of words up to the end of a line, and where that is.
type LineEnd struct{ Words, offset int32 }

// batchBytes keeps a batch of lines in the first-level cache in all its forms.
const batchBytes = 1 << 12

// batch has room for the densest text, and for the kernels to write past its end.
type batch struct {
	words [batchBytes/2 + 32]uint64
	lits  [batchBytes/2 + 32]csp.Lit
	ends  [batchBytes + 1]LineEnd
}

// PeekLiterals is the fastest path, where the processor has vectors. It reads some whole lines, from the current one on,
// that have only spaces and integers, as DIMACS literals. Nothing but blanks of the current line may have been consumed.
// It may give no line at all, so go on with Word. The slices are good until the next call.
func (s *Source) PeekLiterals() (lits []csp.Lit, ends []LineEnd) {
	const wordBytes, leastBytes = 8, 1 << 9
	if s.next < wordBytes || s.end-s.next < leastBytes || s.buffer[s.next-1] > ' ' || !hasVectors() {
		return nil, nil
	}
	if s.batch == nil {
		s.batch = new(batch)
	}
	return s.batch.read(s.buffer[s.next:min(s.end, s.next+batchBytes)])
}

// SkipLines consumes the first of the lines that PeekLiterals has just given, and leaves the last of them current.
func (s *Source) SkipLines(ends []LineEnd) {
	s.next += int(ends[len(ends)-1].offset)
	s.line += len(ends) - 1
}

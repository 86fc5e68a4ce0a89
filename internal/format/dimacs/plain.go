package dimacs

import (
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/format/input"
	"github.com/evenly/evenly/internal/limit"
)

// batching is the state of reading, many at a time, the lines that most of a large file is: one clause, and nothing else.
type batching struct {
	clauses *csp.ClauseAdder
	// wordByWordUntil ends the lines of a batch that had another kind of line, so that no line is looked at many times.
	wordByWordUntil int
	// pause is how many more lines follow those. It doubles while batches fail, so a file of another layout pays little for them.
	pause int
}

const longestPause = 1 << 12

// plainLines reads the current line and some after it, or says that it has read nothing. It leaves all faults to literals.
func (p *parser) plainLines() (read bool) {
	line := p.src.Line()
	if line < p.wordByWordUntil || p.header.line == 0 || p.open() || p.options.Robust > 0 {
		return false
	}
	lits, ends := p.src.PeekLiterals()
	p.wordByWordUntil, p.pause = line+len(ends)+p.pause, min(2*p.pause+1, longestPause)
	if len(ends) == 0 || p.problem.NumLiterals()+len(lits) > p.reserved || p.found+len(ends) > limit.Constraints {
		return false
	}
	if p.clauses == nil {
		p.clauses = &csp.ClauseAdder{Problem: p.problem}
	}
	taken, start := 0, int32(0)
	for ; taken < len(ends); taken++ {
		end := ends[taken].Words
		if end == start {
			continue
		}
		if lits[end-1] != input.Zero || !p.clauses.TryAdd(lits[start:end-1], int32(p.header.vars), line+taken) {
			break
		}
		p.found, start = p.found+1, end
	}
	if taken == len(ends) {
		p.wordByWordUntil, p.pause = 0, 0
	}
	if taken > 0 {
		p.src.SkipLines(ends[:taken])
	}
	return taken > 0
}

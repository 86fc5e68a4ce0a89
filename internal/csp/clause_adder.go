package csp

import "slices"

// ClauseAdder is AddClause for millions of them.
type ClauseAdder struct {
	Problem *Problem
	// stamps has, by the low bits of a variable, a number for the last clause that had one such.
	stamps [1 << 13]uint16
	stamp  uint16
}

// TryAdd adds a clause as the statement on a line, unless some literal is not of one of the first variables. It may reorder the argument.
func (a *ClauseAdder) TryAdd(clause []Lit, variables int32, line int) (added bool) {
	a.stamp++
	p, stamp, mayRepeat := a.Problem, a.stamp, len(clause) > widestFiltered
	first := len(p.lits)
	p.lits = slices.Grow(p.lits, len(clause))
	copied := p.lits[first:][:len(clause)]
	for i, lit := range clause {
		v := uint32(lit) >> 1
		if v >= uint32(variables) {
			return false
		}
		if a.stamps[v%uint32(len(a.stamps))] == stamp {
			mayRepeat = true
		}
		a.stamps[v%uint32(len(a.stamps))], copied[i] = stamp, lit
	}
	if mayRepeat || len(p.ends) == 0 {
		p.AddClause(clause)
	} else {
		p.lits, p.ends = p.lits[:first+len(clause)], append(p.ends, int32(first+len(clause)))
	}
	p.EndStatement(line)
	return true
}

package csp

import (
	"fmt"
	"slices"

	"github.com/evenly/evenly/internal/csp/kinds"
)

// AddCount demands that between least and most of the literals are true. A literal counts as often as it is listed.
func (p *Problem) AddCount(lits []Lit, least, most int) error {
	for _, lit := range lits {
		if err := p.mention(lit.Var()); err != nil {
			return err
		}
		if size := p.Domain(lit.Var()).Size(); size != 2 {
			return fmt.Errorf("variable %s has %d values, but a literal needs two", p.Name(lit.Var()), size)
		}
	}
	if !RepeatsVariable(lits) {
		return p.addDistinctCount(lits, least, most)
	}
	terms := make([]Term, len(lits))
	for i, lit := range lits {
		terms[i] = Term{lit.Var(), literalScores[lit.Sign()]}
	}
	return p.AddSum(terms, int64(least), int64(most))
}

// addDistinctCount writes a single bound as a lower one, so that "not all" becomes a clause.
func (p *Problem) addDistinctCount(lits []Lit, least, most int) error {
	least, most = max(least, 0), min(most, len(lits))
	switch {
	case least > most || least == 0 && most == len(lits):
		return p.addVerdict(least <= most)
	case most == len(lits):
		return p.addChecked(kinds.Count{Min: int32(least), Max: kinds.Unbounded}, lits)
	case least > 0:
		return p.addChecked(kinds.Count{Min: int32(least), Max: int32(most)}, lits)
	}
	opposite := make([]Lit, len(lits))
	for i, lit := range lits {
		opposite[i] = lit.Not()
	}
	return p.addChecked(kinds.Count{Min: int32(len(lits) - most), Max: kinds.Unbounded}, opposite)
}

// AddParity demands that an odd number of the literals are true. A variable listed twice cancels.
func (p *Problem) AddParity(lits []Lit) {
	p.mentionAll(lits)
	var scope []Lit
	var negations Lit
	for _, lit := range slices.Sorted(slices.Values(lits)) {
		negations ^= lit & 1
		if last := len(scope) - 1; last >= 0 && scope[last].Var() == lit.Var() {
			scope = scope[:last]
		} else {
			scope = append(scope, Pos(lit.Var()))
		}
	}
	if len(scope) > 0 {
		scope[0] ^= negations
	}
	if len(scope) > 1 {
		p.Add(kinds.Parity{}, scope)
	} else if len(scope) == 1 || negations == 0 {
		p.Add(Clause(), scope)
	}
}

// Package preprocess simplifies a formula without changing its count, and restores what it removed
// in each sample and marginal. See Lagniez, Lonca and Marquis, "Definability for model counting".
package preprocess

import (
	"github.com/evenly/evenly/internal/cnf"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/meter"
)

// Steps is a set of techniques.
type Steps uint8

// The techniques.
const (
	Backbone Steps = 1 << iota
	Equivalences
	Vivify
	EliminateHidden
	Promote
	EliminateDefined
	AbsorbLeaves
	All Steps = 1<<iota - 1
	// Thorough gives Vivify many times its usual allowance, for a formula that will be gone through many times.
	Thorough = All + 1
)

const maxRounds = 8

type simplifier struct {
	*cnf.Formula
	*Log
	meter    *meter.Meter
	refuted  bool
	thorough bool
	// alias is, by variable, the literal that has replaced it, or its own.
	alias []cnf.Lit
}

// Run simplifies f in place. Variables keep their numbers.
func Run(f *cnf.Formula, steps Steps, m *meter.Meter) *Log {
	s := &simplifier{Formula: f, Log: &Log{}, meter: m, thorough: steps&Thorough != 0, alias: make([]cnf.Lit, f.NumVars())}
	for v := range s.alias {
		s.alias[v] = csp.Pos(int32(v))
	}
	run := func(step Steps, technique func()) {
		if steps&step != 0 && !s.refuted && s.Clauses.Len() > 0 {
			technique()
			m.Keep(f.Bytes())
		}
	}
	run(Equivalences, s.mergeEquivalents)
	run(Backbone, s.fixBackbone)
	for round := range maxRounds {
		before := s.Clauses.Size()
		run(Equivalences, s.mergeEquivalents)
		run(Vivify, s.vivify)
		run(Equivalences, s.mergeEquivalents)
		run(EliminateHidden, func() { s.eliminate(cnf.Hidden, 0) })
		if round == 0 {
			run(Promote, s.promote)
		}
		run(EliminateDefined, func() { s.eliminate(cnf.Counted, 0) })
		if s.Clauses.Size() >= before-before/20 {
			break
		}
	}
	run(EliminateHidden, s.eliminateLastHidden)
	run(AbsorbLeaves, s.absorbLeaves)
	if s.refuted {
		s.Clauses = cnf.Clauses{}
		s.Clauses.Append()
	}
	return s.Log
}

// allowance returns a test of whether a technique that starts now may go on. It may take time in proportion to
// the formula's size, and more on a small one.
func (s *simplifier) allowance(thorough bool) func() bool {
	size, most := int64(s.Clauses.Size()), int64(100_000_000)
	if thorough {
		most *= 16
	}
	end := s.meter.Spent() + 20*size + min(2000*size, most)
	return func() bool { return s.meter.Spent() < end }
}

// replace makes a literal stand for an equivalent one, which may be True. The clauses follow at the next rewrite.
func (s *simplifier) replace(lit, by cnf.Lit) {
	v := lit.Var()
	s.alias[v] = by ^ cnf.Lit(lit.Sign())
	if s.Roles[v] == cnf.Hidden {
		return
	}
	s.Roles[v] = cnf.Hidden
	s.logAlias(lit, by)
	if by != cnf.True {
		s.Weights.Scale(by, s.Weights.Of(lit))
		s.Weights.Scale(by.Not(), s.Weights.Of(lit.Not()))
	} else if weight := s.Weights.Of(lit); weight != nil {
		s.Factors = append(s.Factors, weight)
	}
}

// fix makes literals true for good, and rewrites the clauses.
func (s *simplifier) fix(lits []cnf.Lit) {
	for _, lit := range lits {
		if lit != cnf.True && s.alias[lit.Var()] == csp.Pos(lit.Var()) {
			s.replace(lit, cnf.True)
		}
	}
	s.rewrite()
}

// rewrite applies the aliases to the clauses.
func (s *simplifier) rewrite() {
	old := s.Clauses
	s.Clauses = old.Emptied()
	var renamed []cnf.Lit
	for clause := range old.All() {
		s.meter.Spend(2 * len(clause))
		renamed = renamed[:0]
		for _, lit := range clause {
			renamed = append(renamed, s.alias[lit.Var()]^cnf.Lit(lit.Sign()))
		}
		s.Clauses.Add(renamed...)
	}
}

// drop removes the clauses that are marked.
func (s *simplifier) drop(dead []bool) {
	living := s.Clauses.Emptied()
	for c, gone := range dead {
		if !gone {
			living.Append(s.Clauses.At(c)...)
		}
	}
	s.Clauses = living
}

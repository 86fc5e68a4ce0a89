package csp

import (
	"maps"
	"slices"
)

// Snapshot returns a copy that later changes to p do not reach, nor changes to the copy p.
// Constraints are only ever appended, so their arrays are shared.
func (p *Problem) Snapshot() *Problem {
	s := *p
	s.domainOf, s.names, s.roles = slices.Clone(p.domainOf), slices.Clone(p.names), slices.Clone(p.roles)
	s.lits, s.ends, s.namers = slices.Clip(p.lits), slices.Clip(p.ends), slices.Clip(p.namers)
	s.ruleOf, s.rules, s.ruleIDs = slices.Clip(p.ruleOf), slices.Clip(p.rules), maps.Clone(p.ruleIDs)
	s.shared, s.statements = shared{}, p.statements.snapshot()
	s.mentioned = slices.Clone(p.mentioned)
	s.snapshotWides()
	return &s
}

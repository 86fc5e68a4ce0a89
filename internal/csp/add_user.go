package csp

import (
	"fmt"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/csp/kinds"
)

type userKey struct {
	rule    *kinds.UserRule
	domains string
}

// AddUser adds a user's rule on distinct variables, whose weights must be final.
// Constraints that are given the same pointer and the same domains share their preparation.
func (p *Problem) AddUser(vars []int32, rule *kinds.UserRule) (err error) {
	defer abort.Recover(&err)
	if err := p.mention(vars...); err != nil {
		return err
	}
	domains := p.DomainsOf(vars)
	if v, repeats := repeated(vars); repeats {
		return fmt.Errorf("constraint %q lists variable %s twice", rule.Name, p.Name(v))
	} else if err := rule.Check(); err != nil {
		return err
	}
	prepared := remember(&p.shared.users, userKey{rule, string(p.appendDomainKey(nil, domains))}, func() Rule {
		over := rule.Over(domains)
		if table, ok := over.(*Diagram); ok {
			return p.SharedDiagram(table)
		}
		return over
	})
	if table, ok := prepared.(*Diagram); ok {
		return p.AddDiagram(vars, table)
	}
	return p.addOn(prepared, vars)
}

package csp

import (
	"context"
	"slices"

	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/limit"
)

// Spelt is p with each all-different as its pairs and each cardinality as its sums, or p itself if it has neither.
// A pair that two constraints share is added once.
func (p *Problem) Spelt() (*Problem, error) {
	return p.spell(func(*kinds.Cardinality) bool { return true })
}

// LinkSpelt is Link of p spelt out. What is too crowded for any certificate stays whole, and so has no odds.
func LinkSpelt(ctx context.Context, p *Problem, threads int) (*Network, error) {
	spelt, err := p.spell(func(rule *kinds.Cardinality) bool { return !rule.Crowded() })
	if err != nil {
		return nil, err
	}
	return link(ctx, spelt, threads)
}

// SpeltLiterals bounds the literals of Spelt.
func (p *Problem) SpeltLiterals() int {
	literals := p.NumLiterals()
	for c := range int32(len(p.ruleOf)) {
		if rule, whole := p.Rule(c).(*kinds.Cardinality); whole && rule.Distinct {
			literals += len(rule.Colours) * (len(rule.Colours) - 2)
		} else if whole {
			literals += len(rule.Colours) * (len(rule.Most) - 1)
		}
	}
	return literals
}

func (p *Problem) spell(wanted func(*kinds.Cardinality) bool) (*Problem, error) {
	chosen := func(rule Rule) bool {
		whole, ok := rule.(*kinds.Cardinality)
		return ok && wanted(whole)
	}
	if !slices.ContainsFunc(p.rules, chosen) {
		return p, nil
	}
	s := speller{Problem: p.Derive(), unequal: map[[2]int32]bool{}}
	s.statements.stated = p
	for c := range int32(p.NumConstraints()) {
		vars := p.Vars(c)
		var err error
		switch rule := p.Rule(c); {
		case chosen(rule):
			err = s.spellOut(rule.(*kinds.Cardinality), vars)
		case len(vars) != 2 || rule != kinds.Crowd{T: 2} || p.Scope(c)[0].Sign()|p.Scope(c)[1].Sign() != 0 || s.isNew(vars[0], vars[1]):
			s.Add(rule, p.Scope(c))
		}
		if err != nil {
			return nil, err
		}
		for len(s.statements.origin) < s.NumConstraints() {
			s.statements.origin = append(s.statements.origin, c)
		}
	}
	return s.Problem, nil
}

// speller builds a problem that is spelt out.
type speller struct {
	*Problem
	unequal map[[2]int32]bool
}

// isNew notes that two variables must differ, and says whether that is news.
func (s speller) isNew(a, b int32) bool {
	pair := [2]int32{min(a, b), max(a, b)}
	known := s.unequal[pair]
	s.unequal[pair] = true
	return !known
}

func (s speller) spellOut(rule *kinds.Cardinality, vars []int32) error {
	if !rule.Distinct {
		return s.addColourSums(rule, vars)
	}
	if err := limit.Check("pairs in one all-different", int64(len(vars))*int64(len(vars)-1)/2, limit.TableCells/2); err != nil {
		return err
	}
	for i, v := range vars {
		for _, other := range vars[i+1:] {
			if !s.isNew(v, other) {
				continue
			}
			if err := s.addUnequal(v, other); err != nil {
				return err
			}
		}
	}
	return nil
}

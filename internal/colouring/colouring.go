// Package colouring recognises problems whose values are interchangeable colours, and asks what more colours would do.
package colouring

import (
	"context"
	"errors"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/repair"
	"github.com/evenly/evenly/internal/limit"
)

// Is says that every constraint only limits how many variables share a colour, and that no colour is favoured.
func Is(p *csp.Problem) bool {
	if p.OnlyClauses() {
		return false
	}
	for c := range int32(p.NumConstraints()) {
		if !blindToColours(p.Rule(c)) {
			return false
		}
	}
	for v := range int32(p.NumVars()) {
		if !p.Domain(v).Uniform {
			return false
		}
	}
	return true
}

func blindToColours(rule csp.Rule) bool {
	if whole, ok := rule.(*kinds.Cardinality); ok {
		return whole.Distinct && !slices.ContainsFunc(whole.Colours, func(row []int32) bool { return &row[0] != &whole.Colours[0][0] })
	}
	_, crowd := rule.(kinds.Crowd)
	return crowd
}

// Least finds the least number of colours with which the repair engine takes a colouring, or 0 if none will do.
// It halves an interval, so it takes more colours never to hurt. The answer itself has always been tried.
func Least(ctx context.Context, p *csp.Problem) (int, error) {
	p, err := p.Spelt()
	if err != nil {
		return 0, err
	}
	tooFew, enough := 1, limit.DomainSize+1
	for tooFew+1 < enough {
		colours := min(4*tooFew, (tooFew+enough)/2)
		if taken, err := takes(ctx, p, colours); err != nil {
			return 0, err
		} else if taken {
			enough = colours
		} else {
			tooFew = colours
		}
	}
	if enough > limit.DomainSize {
		return 0, nil
	}
	return enough, nil
}

func takes(ctx context.Context, p *csp.Problem, colours int) (bool, error) {
	recoloured, domain := p.Snapshot(), csp.Range(1, colours)
	for v := range int32(p.NumVars()) {
		recoloured.SetDomain(v, domain)
	}
	network, err := csp.Link(ctx, recoloured)
	if err == nil {
		_, err = repair.New(ctx, network)
	}
	if _, refused := errors.AsType[*engine.Refusal](err); refused {
		return false, nil
	}
	return err == nil, err
}

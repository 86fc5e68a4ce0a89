// Package colouring recognises problems whose values are interchangeable colours, and asks what more colours would do.
package colouring

import (
	"context"
	"errors"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/couple"
	"github.com/evenly/evenly/internal/engine/repair"
	"github.com/evenly/evenly/internal/limit"
	"github.com/evenly/evenly/internal/meter"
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

// Needs is the least numbers of colours with which two engines take a colouring. Repair is 0 if none will do,
// and Couple unless it takes fewer than Repair.
type Needs struct{ Repair, Couple int }

// Least halves intervals, so it takes more colours never to hurt. Each answer has itself been tried.
func Least(ctx context.Context, p *csp.Problem) (needs Needs, err error) {
	// The pilots share a budget, since one at the very edge of its reach is long.
	const pilotSteps, pilotStepsPerLiteral = 1 << 24, 1000
	if p, err = p.Spelt(); err != nil {
		return needs, err
	}
	needs.Repair, err = leastBelow(p, limit.DomainSize+1, func(recoloured *csp.Problem) error {
		network, err := csp.Link(ctx, recoloured)
		if err == nil {
			_, err = repair.New(ctx, network)
		}
		return err
	})
	if err != nil {
		return needs, err
	}
	m := meter.New(ctx, pilotSteps+pilotStepsPerLiteral*int64(p.NumLiterals()), 0)
	needs.Couple, err = leastBelow(p, needs.Repair, func(recoloured *csp.Problem) error {
		_, err := couple.Take(ctx, engine.Offer{Problem: recoloured, Meter: m, News: new(engine.News)})
		return err
	})
	return needs, err
}

// leastBelow is 0 if no number below the bound is taken.
func leastBelow(p *csp.Problem, bound int, take func(*csp.Problem) error) (least int, _ error) {
	// The head of a large problem needs no more colours than the whole, and often as many, so the search starts there.
	const large, headConstraints = 1 << 13, 1 << 11
	tooFew, stride := 1, 3
	if p.NumConstraints() > large {
		start, err := leastBelow(head(p, headConstraints), bound, take)
		if start == 0 {
			return 0, err
		}
		tooFew, stride = start-1, 1
	}
	for enough := bound; tooFew+1 < enough; stride = min(4*stride, bound) {
		colours := min(tooFew+stride, (tooFew+enough)/2)
		recoloured, domain := p.Snapshot(), csp.Range(1, colours)
		for v := range int32(p.NumVars()) {
			recoloured.SetDomain(v, domain)
		}
		switch err := take(recoloured); {
		case err == nil:
			least, enough = colours, colours
		case errors.As(err, new(*engine.Refusal)) || errors.Is(err, engine.ErrNoSolution):
			tooFew = colours
		case errors.Is(err, engine.ErrBudget):
			return least, nil
		default:
			return 0, err
		}
	}
	return least, nil
}

// head is the first constraints, with their variables.
func head(p *csp.Problem, constraints int32) *csp.Problem {
	first, renamed := new(csp.Problem), map[int32]int32{}
	for c := range constraints {
		var scope []csp.Lit
		for _, v := range p.Vars(c) {
			if _, known := renamed[v]; !known {
				renamed[v] = first.AddVar(p.Domain(v))
			}
			scope = append(scope, csp.Pos(renamed[v]))
		}
		first.Add(p.Rule(c), scope)
	}
	return first
}

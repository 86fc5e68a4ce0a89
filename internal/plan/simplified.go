package plan

import (
	"context"

	"github.com/evenly/evenly/internal/simplify"
)

// Simplified is the problem with the given values applied, for work that needs no engine.
// The error says why there is no solution, if simplifying showed that.
func (p *Plan) Simplified() (*simplify.Result, error) { return p.simple, p.conflict }

// NoSolution is the error for such work when it finds none.
func (p *Plan) NoSolution(ctx context.Context) error { return p.noSolution(ctx) }

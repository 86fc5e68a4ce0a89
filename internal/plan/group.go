package plan

import (
	"context"
	"math/big"
	"sync/atomic"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/simplify"
)

// group is some parts that are offered as one problem.
type group struct {
	*simplify.Piece
	parts []int32

	// taken is set if an engine took the group at once. It then serves every question.
	taken *answer
	// Otherwise each question has its contest, and counted is the outcome of one that need not be held again for a count.
	contests memo[terms, outcome]
	counted  atomic.Pointer[outcome]
	// bracket is the last that an engine has reached, on the logarithm of the product measure. It is only for messages.
	bracket atomic.Pointer[engine.Estimate]
}

// answer is an engine that is ready for a group.
type answer struct {
	*group
	engine Engine

	// These are nil if the engine has answered already, or has found no solution.
	sampler engine.Sampler
	pool    *engine.Pool

	// These are nil unless the engine knows them exactly, and marginals unless they were asked for.
	count     *big.Rat
	marginals [][]float64 // by the group's variables
}

// outcome has one answer for a whole group, or one for each of its parts.
type outcome struct{ answers []*answer }

func (p *Plan) newGroup(ctx context.Context, parts []int32) (*group, error) {
	piece, err := p.simple.Extract(ctx, parts)
	return &group{Piece: piece, parts: parts}, err
}

// newAnswer keeps of a sampler what the question needs.
func newAnswer(ctx context.Context, g *group, name Engine, sampler engine.Sampler, q engine.Question) (a *answer, err error) {
	a = &answer{group: g, engine: name}
	if counter, exact := sampler.(engine.Counter); exact {
		if a.count = counter.Count(); a.count.Sign() > 0 && q == engine.ForMarginals {
			a.marginals, err = counter.Marginals(ctx)
		}
		if a.count.Sign() == 0 || q != engine.ForSamples {
			return a, err
		}
	}
	a.sampler, a.pool = sampler, engine.NewPool(sampler, block.LayoutOf(g.Problem))
	return a, nil
}

func (a *answer) hasNoSolution() bool { return a.count != nil && a.count.Sign() == 0 }

// slack is a sample's error in total variation.
func (a *answer) slack() float64 {
	if inexact, ok := a.sampler.(engine.Inexact); ok {
		return inexact.Slack()
	}
	return 0
}

// local is the group's local lemma engine, or nil if it has none.
func (g *group) local() engine.LocalSampler {
	if g == nil || g.taken == nil {
		return nil
	}
	local, _ := g.taken.sampler.(engine.LocalSampler)
	return local
}

// key names the group's seed. The variables in no constraint have 0.
func (g *group) key() uint64 { return uint64(g.parts[0]) + 1 }

// workerBytes is about the scratch of one worker with its block.
func (g *group) workerBytes() int64 {
	return 32*int64(len(g.Vars)) + 8*int64(g.Problem.NumConstraints())
}

func (p *Plan) partOfConstraint(g *group, c int32) int32 {
	return p.simple.PartOf(g.Vars[g.Problem.Scope(c)[0].Var()])
}

func partsOf(answers []*answer) map[int32]bool {
	parts := map[int32]bool{}
	for _, a := range answers {
		for _, part := range a.parts {
			parts[part] = true
		}
	}
	return parts
}

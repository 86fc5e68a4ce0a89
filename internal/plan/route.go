package plan

import (
	"context"
	"errors"
	"slices"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/recursive"
	"github.com/evenly/evenly/internal/engine/repair"
	"github.com/evenly/evenly/internal/lemma"
)

// routing gives some parts to engines. It depends on the problem and the options alone, and compiles nothing.
type routing struct {
	// groups has at most one for each local lemma engine, then the exact engine's from the smallest up.
	groups []*group
	// obstacles says why a part is with no local lemma engine, unless none was wanted.
	obstacles map[int32]error
	// refused is the parts that a forced engine cannot take.
	refused []int32
	// satisfied is the hidden parts that have a solution by the local lemma.
	satisfied []int32
}

var errProjected = errors.New("it has both shown and hidden variables")

// route gives each part to the first engine that takes it: recursive for black boxes or else repair, and then exact.
func (p *Plan) route(ctx context.Context, parts []int32) (*routing, error) {
	p.Progress("certifying", -1)
	r := &routing{obstacles: map[int32]error{}}
	var hidden, forRepair, forRecursive, forExact []int32
	for _, part := range parts {
		switch size := p.simple.Parts[part]; {
		case size.Hidden == size.Vars:
			hidden = append(hidden, part)
		case p.Engine == Exact:
			forExact = append(forExact, part)
		case size.Hidden > 0:
			r.obstacles[part] = errProjected
		case p.Engine == Recursive || p.Engine == Auto && p.blackBox[part]:
			forRecursive = append(forRecursive, part)
		default:
			forRepair = append(forRepair, part)
		}
	}
	if err := p.offer(ctx, r, Repair, forRepair); err != nil {
		return nil, err
	}
	if err := p.offer(ctx, r, Recursive, forRecursive); err != nil {
		return nil, err
	}
	for _, part := range parts {
		if r.obstacles[part] != nil && p.Engine == Auto {
			forExact = append(forExact, part)
		} else if r.obstacles[part] != nil {
			r.refused = append(r.refused, part)
		}
	}
	hidden, err := p.certifyHidden(ctx, r, hidden)
	if err != nil {
		return nil, err
	}
	batches := append(p.batches(forExact), p.batches(hidden)...)
	slices.SortStableFunc(batches, func(a, b []int32) int { return p.literalsOf(a) - p.literalsOf(b) })
	for _, batch := range batches {
		g, err := p.newGroup(ctx, Exact, batch)
		if err != nil {
			return nil, err
		}
		r.groups = append(r.groups, g)
	}
	return r, nil
}

// mostOffers bounds the work when an engine turns parts away one at a time.
// Only the largest part left is then offered again, and the others share the last obstacle.
const mostOffers = 12

// offer gives an engine the union of the parts, less those that it turns away.
func (p *Plan) offer(ctx context.Context, r *routing, to Engine, parts []int32) error {
	for offers := 1; len(parts) > 0; offers++ {
		g, err := p.newGroup(ctx, to, parts)
		if err != nil {
			return err
		}
		refusals, err := p.prepareLocal(ctx, g)
		if err != nil {
			return err
		}
		if len(refusals) == 0 {
			g.pool = engine.NewPool(g.local, block.LayoutOf(g.Problem))
			r.groups = append(r.groups, g)
			return nil
		}
		for _, refusal := range refusals {
			r.obstacles[p.partOfConstraint(g, g.network.Stated(refusal.Constraint))] = refusal.Reason
		}
		parts = slices.DeleteFunc(parts, func(part int32) bool { return r.obstacles[part] != nil })
		if offers == mostOffers && len(parts) > 1 {
			largest := p.largest(parts)
			for _, part := range parts {
				r.obstacles[part] = refusals[0].Reason
			}
			delete(r.obstacles, largest)
			parts = []int32{largest}
		}
	}
	return nil
}

// prepareLocal sets the group's sampler, or says which constraints stand in the way.
func (p *Plan) prepareLocal(ctx context.Context, g *group) (_ []repair.RefusedPart, err error) {
	if g.network, err = csp.LinkSpelt(ctx, g.Problem); err != nil {
		return nil, err
	}
	if g.engine == Repair {
		g.local, err = repair.New(ctx, g.network)
		if refusal, refused := errors.AsType[*repair.Refusal](err); refused {
			return refusal.Parts, nil
		}
		return nil, err
	}
	sampler, err := recursive.New(ctx, g.network, recursive.Options{PaperConstants: p.PaperConstants, Epsilon: p.TotalVariation})
	if refusal, refused := errors.AsType[*recursive.Refusal](err); refused {
		return []repair.RefusedPart{repair.RefusedPart(*refusal)}, nil
	} else if err != nil {
		return nil, err
	}
	if g.local = sampler; !sampler.Exact() {
		g.slack = p.TotalVariation
	}
	return nil, nil
}

// certifyHidden returns the hidden parts that the local lemma does not show to have a solution.
func (p *Plan) certifyHidden(ctx context.Context, r *routing, parts []int32) (open []int32, err error) {
	if len(parts) == 0 {
		return nil, nil
	}
	g, err := p.newGroup(ctx, Auto, parts)
	if err != nil {
		return nil, err
	}
	network, err := csp.LinkSpelt(ctx, g.Problem)
	if err != nil {
		return nil, err
	}
	caps := make([]float64, len(network.Shapes))
	for i, shape := range network.Shapes {
		caps[i] = shape.Violation * (1 + 1e-9)
	}
	certificate, err := lemma.Certify(ctx, network, caps)
	if err != nil {
		return nil, err
	}
	doubtful := map[int32]bool{}
	for _, c := range certificate.Refused {
		doubtful[p.partOfConstraint(g, network.Stated(c))] = true
	}
	for _, part := range parts {
		if doubtful[part] {
			open = append(open, part)
		} else {
			r.satisfied = append(r.satisfied, part)
		}
	}
	return open, nil
}

// A part with at most smallLiterals shares a compilation with others, up to batchLiterals in all.
const (
	smallLiterals = 200
	batchLiterals = 5000
)

func (p *Plan) small(part int32) bool { return p.simple.Parts[part].Literals <= smallLiterals }

func (p *Plan) batches(parts []int32) (batches [][]int32) {
	var small []int32
	literals := 0
	for _, part := range parts {
		if !p.small(part) {
			batches = append(batches, []int32{part})
			continue
		}
		small = append(small, part)
		if literals += int(p.simple.Parts[part].Literals); literals >= batchLiterals {
			batches, small, literals = append(batches, small), nil, 0
		}
	}
	if len(small) > 0 {
		batches = append(batches, small)
	}
	return batches
}

func (p *Plan) literalsOf(parts []int32) (literals int) {
	for _, part := range parts {
		literals += int(p.simple.Parts[part].Literals)
	}
	return literals
}

// engines lists the engines of some groups, each once.
func engines(groups []*group) (used []Engine) {
	for _, name := range []Engine{Repair, Recursive, Exact} {
		if slices.ContainsFunc(groups, func(g *group) bool { return g.engine == name }) {
			used = append(used, name)
		}
	}
	return used
}

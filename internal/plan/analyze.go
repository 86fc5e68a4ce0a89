package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/lemma"
	"github.com/evenly/evenly/internal/simplify"
)

// Analysis is the sizes of a problem and its plan. The root package's Analysis documents the fields.
type Analysis struct {
	Input, Simplified lemma.Parameters // Violation is NaN where some constraint has no odds
	Hidden, Helpers   int
	Fixed, Free       int
	NoSolution        error
	NumParts          int
	Shares            []Share
	Parts             []Report
}

// Share is the parts that one engine has.
type Share struct {
	Engine                        Engine
	Parts, Variables, Constraints int
}

const mostReports = 10

// Analyze routes the parts, and holds only the first turns of the largest contests.
func (p *Plan) Analyze(ctx context.Context) (_ *Analysis, err error) {
	a := &Analysis{NoSolution: p.conflict}
	for v := range int32(p.problem.NumVars()) {
		switch p.problem.Role(v) {
		case csp.Hidden, csp.Determined:
			a.Hidden++
		case csp.Helper:
			a.Helpers++
		}
	}
	if p.conflict != nil {
		a.Input, err = measure(ctx, p.problem, nil)
		return a, err
	}
	w, err := p.routed(ctx)
	if err != nil {
		return nil, err
	}
	if err := p.measureBoth(ctx, w, a); err != nil {
		return nil, err
	}
	a.NumParts, a.Fixed = len(p.simple.Parts), p.simple.NumFixed()
	a.Free = p.problem.NumVars() - a.Fixed - a.Simplified.Variables
	engineOf, contests, err := p.foreseeAll(ctx, w)
	if err != nil {
		return nil, err
	}
	a.Shares = shares(p.simple.Parts, engineOf)
	order := append(Engines(), Auto)
	rank := func(part int32) int { return -slices.Index(order, engineOf[part]) }
	parts := upTo(a.NumParts)
	slices.SortStableFunc(parts, func(x, y int32) int {
		return cmp.Or(rank(x)-rank(y), cmp.Compare(p.simple.Parts[y].Literals, p.simple.Parts[x].Literals))
	})
	// The largest part is what most people look for, so it is listed whatever its engine.
	if len(parts) > mostReports && !slices.Contains(parts[:mostReports], p.largest(parts)) {
		parts[mostReports-1] = p.largest(parts)
	}
	for _, part := range parts[:min(len(parts), mostReports)] {
		report, err := p.report(ctx, w.routing, part, engineOf[part])
		if err != nil {
			return nil, err
		}
		if c := contests[part]; c != nil {
			c.addFindings(&report)
		}
		a.Parts = append(a.Parts, report)
	}
	return a, nil
}

// foreseeAll gives each part's engine, and by part the contests that were begun.
func (p *Plan) foreseeAll(ctx context.Context, w *whole) (engineOf []Engine, contests map[int32]*contest, err error) {
	p.Progress("trying engines", -1)
	engineOf, contests = make([]Engine, len(p.simple.Parts)), map[int32]*contest{}
	for _, part := range w.satisfied {
		engineOf[part] = Exact
	}
	for _, g := range slices.Backward(w.groups) {
		name := Exact
		switch part := g.parts[0]; {
		case g.taken != nil:
			name = g.taken.engine
		case len(g.parts) == 1 && len(contests) < mostReports && p.Engine != Exact:
			if contests[part], name, err = p.foresee(ctx, g); err != nil {
				return nil, nil, err
			}
		case p.Engine != Auto && int(p.simple.Parts[part].Hidden) < len(g.Vars) && len(g.parts) == 1:
			name = p.Engine
		}
		for _, part := range g.parts {
			engineOf[part] = name
		}
	}
	return engineOf, contests, nil
}

func (p *Plan) measureBoth(ctx context.Context, w *whole, a *Analysis) (err error) {
	p.Progress("measuring", -1)
	if len(w.groups) == 1 && len(w.groups[0].parts) == len(p.simple.Parts) && w.groups[0].local() != nil {
		a.Simplified, err = measure(ctx, w.groups[0].Problem, w.groups[0].local().Network())
	} else if left, failed := p.simple.Extract(ctx, upTo(len(p.simple.Parts))); failed != nil {
		return failed
	} else {
		a.Simplified, err = measure(ctx, left.Problem, nil)
	}
	unchanged := a.Simplified.Variables == p.problem.NumVars() && a.Simplified.Constraints == p.problem.NumConstraints()
	if a.Input = a.Simplified; err == nil && (!unchanged || !p.problem.Plain() || len(p.Given) > 0) {
		a.Input, err = measure(ctx, p.problem, nil)
	}
	return err
}

// measure links the problem unless its network is given.
func measure(ctx context.Context, problem *csp.Problem, network *csp.Network) (_ lemma.Parameters, err error) {
	if network == nil {
		if network, err = csp.Link(ctx, speltIfModest(weighable(problem))); err != nil {
			return lemma.Parameters{}, err
		}
	}
	measured := lemma.Measure(network)
	if slices.ContainsFunc(network.Shapes, func(shape csp.Shape) bool { return shape.Odds == nil }) {
		measured.Violation = math.NaN()
	}
	return measured, context.Cause(ctx)
}

// weighable takes the weights from any variable whose values all weigh 0, since it has no product measure.
func weighable(problem *csp.Problem) *csp.Problem {
	mended := problem
	for v := int32(0); !problem.Plain() && int(v) < problem.NumVars(); v++ {
		if domain := problem.Domain(v); !domain.Uniform && slices.Max(domain.Prob) == 0 {
			if mended == problem {
				mended = problem.Snapshot()
			}
			mended.SetDomain(v, mended.Reweighted(domain, nil))
		}
	}
	return mended
}

func shares(parts []simplify.Part, engineOf []Engine) []Share {
	var all []Share
	for _, name := range append(Engines(), Auto) {
		all = append(all, Share{Engine: name})
	}
	for part, size := range parts {
		share := &all[slices.IndexFunc(all, func(share Share) bool { return share.Engine == engineOf[part] })]
		share.Parts++
		share.Variables += int(size.Vars)
		share.Constraints += int(size.Constraints)
	}
	return slices.DeleteFunc(all, func(share Share) bool { return share.Parts == 0 })
}

// mostSpelt is the literals that spelling out may add, where that only serves a report.
const mostSpelt = 1 << 22

// speltIfModest is the problem spelt out, unless that is too large to be worth it.
func speltIfModest(problem *csp.Problem) *csp.Problem {
	if problem.SpeltLiterals()-problem.NumLiterals() <= mostSpelt {
		if spelt, err := problem.Spelt(); err == nil {
			return spelt
		}
	}
	return problem
}

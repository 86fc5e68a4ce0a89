package plan

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/lemma"
	"github.com/evenly/evenly/internal/meter"
	"github.com/evenly/evenly/internal/simplify"
)

// routing gives some parts to engines. It depends on the problem and the options alone, and compiles nothing.
type routing struct {
	// groups has at most one for each engine that decides at once, then the contested ones from the smallest up.
	groups []*group
	// obstacles says why a part was not taken at once, unless none was wanted.
	obstacles map[int32]error
	// refused is the parts that a forced engine cannot take.
	refused []int32
	// satisfied is the hidden parts that have a solution by the local lemma.
	satisfied []int32
}

var (
	errProjected = errors.New("it has both shown and hidden variables")
	errTally     = errors.New("it is a single count, which is quicker to compile")
)

// tallies is the parts of a small problem that are just one exact count of many literals, such as 50 of 100.
// They have a certificate, but nearly every sample would need a repair, which costs ten times a draw from a circuit.
func (p *Plan) tallies() map[int32]bool {
	const leastWidth = 24
	found, problem := map[int32]bool{}, p.simple.Problem
	if p.Engine != Auto || p.PaperConstants || problem.NumLiterals() > batchLiterals {
		return nil
	}
	for c := range int32(problem.NumConstraints()) {
		if rule, counts := problem.Rule(c).(kinds.Count); counts && rule.Min == rule.Max && len(problem.Scope(c)) >= leastWidth {
			part := p.simple.PartOf(problem.Scope(c)[0].Var())
			found[part] = p.simple.Parts[part].Constraints == 1 && p.small(part)
		}
	}
	return found
}

// route offers the parts to the engines that decide in linear time, and puts the rest in groups for contests.
func (p *Plan) route(ctx context.Context, parts []int32) (*routing, error) {
	p.Progress("certifying", -1)
	r := &routing{obstacles: map[int32]error{}}
	var hidden, shown, contested []int32
	forcedInTurns := p.Engine != Auto && offerOf(p.Engine).takesTurns()
	tallies := p.tallies()
	for _, part := range parts {
		switch size := p.simple.Parts[part]; {
		case size.Hidden == size.Vars:
			hidden = append(hidden, part)
		case forcedInTurns:
			contested = append(contested, part)
		case size.Hidden > 0:
			r.obstacles[part] = errProjected
		case tallies[part]:
			r.obstacles[part] = errTally
		default:
			shown = append(shown, part)
		}
	}
	for i := range offers {
		if o := &offers[i]; !o.takesTurns() && (p.Engine == Auto || p.Engine == o.name) {
			unfit := func(part int32) bool { return p.Engine == Auto && p.blackBox[part] != o.forBlackBoxes }
			if err := p.offerTogether(ctx, r, o, slices.DeleteFunc(slices.Clone(shown), unfit)); err != nil {
				return nil, err
			}
		}
	}
	for _, part := range parts {
		if r.obstacles[part] != nil && p.Engine == Auto {
			contested = append(contested, part)
		} else if r.obstacles[part] != nil {
			r.refused = append(r.refused, part)
		}
	}
	hidden, err := p.certifyHidden(ctx, r, hidden)
	if err != nil {
		return nil, err
	}
	batches := slices.Collect(slices.Chunk(contested, 1))
	if p.Engine == Auto || p.Engine == Exact {
		batches = p.batches(contested)
	}
	batches = append(batches, p.batches(hidden)...)
	slices.SortStableFunc(batches, func(a, b []int32) int { return p.literalsOf(a) - p.literalsOf(b) })
	for _, batch := range batches {
		g, err := p.newGroup(ctx, batch)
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

// offerTogether gives an engine the union of the parts, less those that it turns away.
func (p *Plan) offerTogether(ctx context.Context, r *routing, to *offer, parts []int32) error {
	for offers := 1; len(parts) > 0; offers++ {
		g, err := p.newGroup(ctx, parts)
		if err != nil {
			return err
		}
		sampler, err := to.take(ctx, p.offerTo(g, meter.New(ctx, 0, 0), new(engine.News)))
		refusal, refused := errors.AsType[*engine.Refusal](err)
		if err == nil {
			g.taken, err = newAnswer(ctx, g, to.name, sampler, engine.ForSamples)
			r.groups = append(r.groups, g)
		}
		if !refused {
			return err
		}
		for _, part := range refusal.Parts {
			r.obstacles[p.partOfConstraint(g, part.Constraint)] = part.Reason
		}
		parts = slices.DeleteFunc(parts, func(part int32) bool { return r.obstacles[part] != nil })
		if offers == mostOffers && len(parts) > 1 {
			largest := p.largest(parts)
			for _, part := range parts {
				r.obstacles[part] = refusal.Parts[0].Reason
			}
			delete(r.obstacles, largest)
			parts = []int32{largest}
		}
	}
	return nil
}

// certifyHidden returns the hidden parts that the local lemma does not show to have a solution.
func (p *Plan) certifyHidden(ctx context.Context, r *routing, parts []int32) (open []int32, err error) {
	if len(parts) == 0 {
		return nil, nil
	}
	g, err := p.newGroup(ctx, parts)
	if err != nil {
		return nil, err
	}
	network, err := csp.LinkSpelt(ctx, g.Problem, p.Threads)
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

// whole is the routing of all parts, indexed.
type whole struct {
	*routing
	simple      *simplify.Result
	groupOf     []*group // by part; nil if it is refused or satisfied
	firstOf     []int32  // the index of each part's first variable in its group
	indexOf     []int32  // each variable's in its group; nil if that is its own number
	satisfiable atomic.Bool
}

// routed needs a plan without a conflict.
func (p *Plan) routed(ctx context.Context) (*whole, error) {
	return p.whole.get(ctx, func() (*whole, error) {
		r, err := p.route(ctx, upTo(len(p.simple.Parts)))
		if err != nil {
			return nil, err
		}
		w, last := &whole{routing: r, simple: p.simple, groupOf: make([]*group, len(p.simple.Parts))}, int32(-1)
		for _, g := range r.groups {
			last = max(last, slices.Max(g.Vars))
		}
		w.firstOf = make([]int32, len(w.groupOf))
		if len(r.groups) != 1 || len(r.groups[0].parts) != 1 || len(r.groups[0].Vars) != int(last)+1 {
			w.indexOf = make([]int32, last+1)
		}
		for _, g := range r.groups {
			first := int32(0)
			for _, part := range g.parts {
				w.groupOf[part], w.firstOf[part] = g, first
				first += p.simple.Parts[part].Vars
			}
			for index := 0; w.indexOf != nil && index < len(g.Vars); index++ {
				w.indexOf[g.Vars[index]] = int32(index)
			}
		}
		return w, nil
	})
}

// usable is the routing, unless there is a conflict or some part is refused.
func (p *Plan) usable(ctx context.Context) (*whole, error) {
	if p.conflict != nil {
		return nil, p.conflict
	}
	w, err := p.routed(ctx)
	if err != nil {
		return nil, err
	}
	return w, p.refusal(ctx, w.routing)
}

// takenParts lists the parts that an engine took at once.
func (r *routing) takenParts() (parts []int32) {
	for _, g := range r.groups {
		if g.taken != nil {
			parts = append(parts, g.parts...)
		}
	}
	return parts
}

// indexIn is v's index among the variables of its answer.
func (w *whole) indexIn(a *answer, v int32) int32 {
	if w.indexOf == nil {
		return v
	}
	if part := w.simple.PartOf(v); a.group != w.groupOf[part] {
		return w.indexOf[v] - w.firstOf[part]
	}
	return w.indexOf[v]
}

package plan

import (
	"context"
	"slices"

	"github.com/evenly/evenly/internal/colouring"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/marginal"
	"github.com/evenly/evenly/internal/simplify"
)

// Marginal is one variable's law. Just one of the two is set, and it must not be changed.
type Marginal struct {
	Exact     []float64
	Estimated []marginal.Value
	// Certain says that the estimates' intervals cannot miss.
	Certain bool
}

// Marginals finds the laws of some distinct variables, none of them hidden: exactly where that is cheap or the only way.
func (p *Plan) Marginals(ctx context.Context, vars []int32, accuracy Accuracy) ([]Marginal, []Engine, error) {
	w, err := p.usable(ctx)
	if err != nil {
		return nil, nil, err
	}
	laws := p.newLaws(vars)
	if p.Engine == Auto {
		laws.takeSymmetric(w.groups)
	}
	open := laws.openParts()
	const drawsAtEpsilonOne = 16
	answers, err := p.solve(ctx, w.routing, func(g *group) terms {
		if slices.ContainsFunc(g.parts, func(part int32) bool { return open[part] }) {
			return accuracy.termsFor(engine.ForMarginals, drawsAtEpsilonOne)
		}
		return forExistence
	})
	if err != nil {
		return nil, nil, err
	}
	used := slices.DeleteFunc(slices.Clone(answers), func(a *answer) bool { return a.taken != nil })
	if p.Engine == Auto {
		wanted := slices.DeleteFunc(w.takenParts(), func(part int32) bool { return !open[part] })
		shared := budgetBeside(marginalSteps(len(vars), p.literalsOf(wanted), accuracy))
		solved, err := p.tryExact(ctx, w, wanted, engine.ForMarginals, shared)
		if err != nil {
			return nil, nil, err
		}
		used = append(used, solved...)
	}
	laws.takeCompiled(used)
	estimated, err := laws.estimate(ctx, w, answers, accuracy)
	return laws.found, enginesOf(append(used, estimated...)), err
}

// marginalSteps is about what estimating some variables of parts with that many literals costs, by local trials or else
// by whole samples, in steps of the exact engine. It is bounded, because a circuit's memory grows with its steps.
func marginalSteps(vars, literals int, accuracy Accuracy) float64 {
	const literalsPerStep, mostSteps = 16, 1 << 32
	draws := 4 / (accuracy.Epsilon * accuracy.Epsilon)
	return min(draws*min(trialSteps*float64(vars), float64(literals)/literalsPerStep), mostSteps)
}

// laws collects the marginals of some variables from wherever they are to be had.
type laws struct {
	*Plan
	vars  []int32
	found []Marginal
}

// newLaws starts with the variables that are fixed or free.
func (p *Plan) newLaws(vars []int32) *laws {
	l := &laws{Plan: p, vars: vars, found: make([]Marginal, len(vars))}
	for i, v := range l.vars {
		domain := l.simple.Problem.Domain(v)
		if value, fixed := l.simple.Fixed(v); fixed {
			l.found[i].Exact = make([]float64, domain.Size())
			l.found[i].Exact[value] = 1
		} else if l.simple.PartOf(v) == simplify.Loose {
			l.found[i].Exact = domain.Prob
		}
	}
	return l
}

// takeSymmetric uses that renaming the colours of a colouring changes nothing, so all are equally likely.
func (l *laws) takeSymmetric(groups []*group) {
	parts := map[int32]bool{}
	for _, g := range groups {
		if colouring.Is(g.Problem) {
			for _, part := range g.parts {
				parts[part] = true
			}
		}
	}
	for i := 0; len(parts) > 0 && i < len(l.vars); i++ {
		if parts[l.simple.PartOf(l.vars[i])] {
			l.found[i].Exact = l.simple.Problem.Domain(l.vars[i]).Prob
		}
	}
}

// openParts marks the parts that have a variable whose law is not yet found.
func (l *laws) openParts() []bool {
	open := make([]bool, len(l.simple.Parts))
	for i, v := range l.vars {
		if l.found[i].Exact == nil {
			open[l.simple.PartOf(v)] = true
		}
	}
	return open
}

func (l *laws) takeCompiled(answers []*answer) {
	byPart := make([][][]float64, len(l.simple.Parts))
	for _, a := range answers {
		if rest := a.marginals; rest != nil {
			for _, part := range a.parts {
				byPart[part], rest = rest, rest[l.simple.Parts[part].Vars:]
			}
		}
	}
	for i, v := range l.vars {
		if part := l.simple.PartOf(v); l.found[i].Exact == nil && byPart[part] != nil {
			l.found[i].Exact = byPart[part][l.simple.Place(v)]
		}
	}
}

// estimate finds the laws that are still open, and returns the answers that it drew from.
func (l *laws) estimate(ctx context.Context, w *whole, answers []*answer, accuracy Accuracy) (used []*answer, err error) {
	// The cost must not depend on the problem's size where only a few variables are asked for.
	open := map[int32][]int32{}
	for _, position := range ascending(l.vars) {
		if part := l.simple.PartOf(l.vars[position]); l.found[position].Exact == nil {
			open[part] = append(open[part], position)
		}
	}
	for _, a := range answers {
		var positions, indices []int32
		for _, part := range a.parts {
			for _, position := range open[part] {
				positions, indices = append(positions, position), append(indices, w.indexIn(a, l.vars[position]))
			}
		}
		if len(indices) == 0 {
			continue
		}
		used = append(used, a)
		brackets, err := l.takeBracketed(ctx, a, positions, indices, accuracy.Epsilon)
		if err != nil {
			return nil, err
		}
		for i, position := range slices.Backward(positions) {
			if last := len(positions) - 1; l.found[position].Certain {
				positions[i], indices[i] = positions[last], indices[last]
				positions, indices = positions[:last], indices[:last]
			}
		}
		if len(indices) == 0 {
			continue
		}
		source := marginal.Source{Variables: &a.Problem.Variables, Sampler: a.sampler, Pool: a.pool, Slack: a.slack()}
		values, err := marginal.Estimate(ctx, source, indices, marginal.Request{
			Epsilon: accuracy.Epsilon, Delta: accuracy.Delta, Seed: accuracy.Seed.Child(a.key()), Threads: l.threadsFor(a.workerBytes()),
			Progress: func(fraction float64) { l.Progress("estimating marginals", fraction) },
		})
		if err != nil {
			return nil, err
		}
		for i, position := range positions {
			if l.found[position].Estimated = values[i]; brackets != nil {
				narrow(values[i], brackets[indices[i]])
			}
		}
	}
	return used, nil
}

package plan

import (
	"context"
	"slices"
	"time"

	"github.com/evenly/evenly/internal/audit"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/exact"
	"github.com/evenly/evenly/internal/engine/reject"
)

// auditSteps is shared by the parts that no local lemma engine takes. It is ample, since on those flip balance is often blind.
const auditSteps = 3_000_000_000

// besideRejectSteps is for a problem that rejection draws at once. There the tests of balance mostly have power.
const besideRejectSteps = 1 << 28

// Audit tests samples against the problem with its given values, and against what can be computed within a budget.
func (p *Plan) Audit(ctx context.Context, source audit.Source) (*audit.Report, error) {
	problem, err := restrict(p.problem, p.Given)
	if err != nil {
		return nil, err
	}
	options, gaveUp, err := p.groundTruthInTime(ctx)
	if err != nil {
		return nil, err
	}
	options.Givens = problem.NumConstraints() - p.problem.NumConstraints()
	problem = speltIfModest(problem)
	var extender *exact.Extender
	options.Extends = func(ctx context.Context, pins []int32) (_ bool, err error) {
		if extender == nil {
			if extender, err = exact.NewExtender(ctx, problem); err != nil {
				return false, err
			}
		}
		return extender.Extends(ctx, pins)
	}
	report, err := audit.Run(ctx, problem, source, options)
	if err == nil && gaveUp {
		report.Notes = append(report.Notes, "exact marginals and the count were given up at half the time limit")
	}
	return report, err
}

// groundTruthInTime leaves half of the time before a deadline to the samples.
// Giving up costs power but cannot raise a false alarm, since it does not depend on them.
func (p *Plan) groundTruthInTime(ctx context.Context) (options audit.Options, gaveUp bool, err error) {
	if p.conflict != nil {
		return options, false, nil
	}
	half := ctx
	if deadline, ok := ctx.Deadline(); ok {
		var release context.CancelFunc
		half, release = context.WithTimeout(ctx, time.Until(deadline)/2)
		defer release()
	}
	if options, err = p.groundTruth(half); err != nil && half.Err() != nil && ctx.Err() == nil {
		return audit.Options{}, true, nil
	}
	return options, false, err
}

func (p *Plan) groundTruth(ctx context.Context) (options audit.Options, err error) {
	w, err := p.routed(ctx)
	if err != nil {
		return options, err
	}
	sparse := w.takenParts()
	dense := slices.Clone(w.refused)
	steps, laws := int64(auditSteps), p.newLaws(upTo(p.problem.NumVars()))
	var solved []*answer
	for _, g := range w.groups {
		if g.taken != nil {
			continue
		}
		if p.Engine == Auto && !p.small(g.parts[0]) {
			c, _, err := p.foresee(ctx, g)
			if err != nil {
				return options, err
			} else if c.tangled {
				continue
			} else if c.ready == nil && reject.HasHub(g.Problem) {
				found, err := p.bracketedTruth(ctx, g, laws)
				if solved = append(solved, found...); err != nil {
					return options, err
				}
				continue
			} else if c.ready != nil && len(w.groups) == 1 {
				steps = besideRejectSteps
			}
		}
		dense = append(dense, g.parts...)
	}
	cheap, err := p.tryExact(ctx, w, sparse, engine.ForMarginals, budgetBeside(0))
	if solved = append(solved, cheap...); err != nil {
		return options, err
	}
	for _, q := range []engine.Question{engine.ForMarginals, engine.ForCount} {
		more, err := p.tryExact(ctx, w, dense, q, budget{steps, steps})
		if err != nil {
			return options, err
		}
		done := partsOf(more)
		solved, dense = append(solved, more...), slices.DeleteFunc(dense, func(part int32) bool { return done[part] })
	}
	if slices.ContainsFunc(solved, (*answer).hasNoSolution) {
		return options, nil
	}
	if len(partsOf(solved))+len(w.satisfied) == len(p.simple.Parts) {
		if options.Count, err = p.knownFactors(solved).Rat(ctx); err != nil {
			return options, err
		}
	}
	laws.takeSymmetric(w.groups)
	laws.takeCompiled(solved)
	options.Marginals = func(v int32) []float64 {
		if p.problem.Role(v) == csp.Hidden {
			return nil
		}
		return laws.found[v].Exact
	}
	return options, nil
}

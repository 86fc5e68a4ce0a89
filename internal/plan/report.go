package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/evenly/evenly/internal/abort"
	"github.com/evenly/evenly/internal/colouring"
	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/csp/kinds"
	"github.com/evenly/evenly/internal/csp/rules"
	"github.com/evenly/evenly/internal/engine"
	"github.com/evenly/evenly/internal/engine/repair"
	"github.com/evenly/evenly/internal/lemma"
)

// Report is what there is to say about one part. The root package's Part documents the fields.
type Report struct {
	Number                 int
	Variables, Constraints int
	FirstVariable          string
	Engine                 Engine // Auto if it is refused
	Reason                 string
	Certified              bool
	Shortfall              float64
	Blame                  []Culprit
	Colors, FewestColors   int
	Findings, Advice       []string
}

// Culprit is a constraint that stands in the way of a certificate.
type Culprit struct {
	Number     int
	Text       string
	Violation  float64
	Neighbours int
	Line       int
	Name       string
}

// report explains why a part is with an engine. After an error it holds what was found until then.
func (p *Plan) report(ctx context.Context, r *routing, part int32, with Engine) (report Report, err error) {
	defer abort.Recover(&err)
	size := p.simple.Parts[part]
	report = Report{Number: int(part) + 1, Variables: int(size.Vars), Constraints: int(size.Constraints), Engine: with}
	report.Reason, report.Certified = p.reason(r, part, with), with != Auto && !offerOf(with).takesTurns() || slices.Contains(r.satisfied, part)
	g, err := p.newGroup(ctx, []int32{part})
	if err != nil {
		return report, err
	}
	if report.FirstVariable = p.problem.Name(g.Vars[0]); report.Certified {
		return report, nil
	}
	defer func() { report.Advice = p.advice(&report, part) }()
	network, err := csp.LinkSpelt(ctx, g.Problem, p.Threads)
	if err != nil {
		return report, err
	}
	obstacle := r.obstacles[part]
	if obstacle == nil || errors.Is(obstacle, errProjected) || errors.Is(obstacle, errTally) || p.Engine == Recursive {
		// What the repair engine would say is not yet known.
		if _, obstacle = repair.New(ctx, network); obstacle == nil || ctx.Err() != nil {
			report.Certified = obstacle == nil
			return report, context.Cause(ctx)
		}
	}
	return report, p.diagnose(ctx, g, network, obstacle, &report)
}

// diagnose says how far a part is from the repair engine's reach, and what is to blame.
func (p *Plan) diagnose(ctx context.Context, g *group, network *csp.Network, obstacle error, report *Report) (err error) {
	const mostCulprits, bystanderFactor = 5, 50
	caps, withOdds := lemma.OnePinCaps(network), true
	for i, shape := range network.Shapes {
		if shape.Odds == nil {
			if withOdds {
				clear(caps)
			}
			caps[i], withOdds = 1, false
		}
	}
	for _, c := range lemma.Blame(network, caps, 4*mostCulprits) {
		origin := g.Origin(network.Stated(c))
		statement := p.problem.Statement(origin)
		listed := slices.ContainsFunc(report.Blame, func(other Culprit) bool { return other.Number == statement.Number })
		bystander := len(report.Blame) > 0 && violation(network, c) < report.Blame[0].Violation/bystanderFactor
		if !listed && !bystander && len(report.Blame) < mostCulprits && caps[network.ShapeIndex(c)] > 0 {
			report.Blame = append(report.Blame, Culprit{
				statement.Number, p.describe(origin), violation(network, c), neighbours(network, c), statement.Line, statement.Name,
			})
		}
	}
	if report.Certified = errors.Is(obstacle, engine.ErrRunaway) && withOdds; withOdds && !report.Certified {
		if report.Shortfall, err = lemma.Shortfall(ctx, network, caps); err != nil {
			return err
		}
	}
	if colouring.Is(network.Problem) && network.SpeltLiterals() == network.NumLiterals() {
		needs, err := p.leastColours(ctx)
		if err != nil {
			return err
		}
		report.Colors, report.FewestColors = needs.Repair, cmp.Or(needs.Couple, needs.Repair)
	}
	return nil
}

// violation is NaN if it is unknown.
func violation(network *csp.Network, c int32) float64 {
	if network.Shape(c).Odds == nil {
		return math.NaN()
	}
	return network.Shape(c).Violation
}

func neighbours(network *csp.Network, c int32) int {
	near := map[int32]bool{}
	for _, lit := range network.Scope(c) {
		for _, use := range network.UsesOf(lit.Var()) {
			near[use.Constraint()] = true
		}
	}
	return len(near) - 1
}

// leastColours is for the whole problem, since that is what the user would change. It is 0 if that is not a colouring.
func (p *Plan) leastColours(ctx context.Context) (*colouring.Needs, error) {
	return p.colours.get(ctx, func() (*colouring.Needs, error) {
		all, err := p.simple.Extract(ctx, upTo(len(p.simple.Parts)))
		if err != nil || !colouring.Is(all.Problem) || all.Problem.SpeltLiterals() > mostSpelt+all.Problem.NumLiterals() {
			return new(colouring.Needs), err
		}
		needs, err := colouring.Least(ctx, all.Problem)
		return &needs, err
	})
}

func (p *Plan) reason(r *routing, part int32, with Engine) string {
	size, obstacle := p.simple.Parts[part], r.obstacles[part]
	switch {
	case slices.Contains(r.satisfied, part):
		return "All its variables are hidden, and the local lemma shows that it has a solution, which is all that matters."
	case size.Hidden == size.Vars:
		return "All its variables are hidden, so all that matters is whether it has a solution."
	case with == Repair:
		return "Its constraints fail rarely and overlap little, so it has a certificate, and trial repairs ended quickly."
	case with == Recursive && p.blackBox[part]:
		return "It has a black box, which the repair engine cannot take, and its constraints fail rarely enough."
	case with == Recursive:
		return "The recursive engine was asked for, and the constraints fail rarely enough for it."
	case obstacle == nil:
		return fmt.Sprintf("The %s engine was asked for.", p.Engine)
	case errors.Is(obstacle, errProjected):
		return "It has both shown and hidden variables, and the local lemma engines would weigh a shown assignment by its extensions."
	case errors.Is(obstacle, errTally):
		return "It is one exact count, which random values seldom meet: it is quicker to compile than to repair."
	case errors.Is(obstacle, kinds.ErrCrowded):
		return "It has no certificate: exact numbers of each value, or an all-different with few values to spare, fail too often for the local lemma."
	case errors.Is(obstacle, rules.ErrNoOdds):
		return fmt.Sprintf("The local lemma needs each constraint's probability of failing, and one has none: %v.", obstacle)
	case errors.Is(obstacle, engine.ErrRunaway):
		return "It has a certificate, but in a trial the recursion ran away, so sampling by the local lemma might never end."
	case p.PaperConstants:
		return "It is too dense for the paper's own constants."
	case p.Engine == Recursive || p.blackBox[part]:
		return "Its constraints fail too often, or overlap too much, for the recursive engine."
	}
	return "It has no certificate: its constraints fail too often, or overlap too much, for the local lemma."
}

const adviceToWait = "If it does not finish, allow more time or memory, or give values that split the part into smaller ones."

func (p *Plan) advice(report *Report, part int32) (advice []string) {
	add := func(applies bool, format string, args ...any) {
		if applies {
			advice = append(advice, fmt.Sprintf(format, args...))
		}
	}
	size := p.simple.Parts[part]
	fitsRepair := report.Certified && len(report.Blame) == 0
	add(fitsRepair && size.Hidden == 0 && p.Engine != Auto, "The repair engine takes this part: leave the choice of engine to evenly.")
	add(fitsRepair && size.Hidden > 0, "Without the projection, the repair engine takes this part.")
	forced := p.Engine != Auto && p.Engine != Exact
	add(forced && (!fitsRepair || size.Hidden > 0), "Other engines may take this part: leave the choice of engine to evenly.")
	add(!fitsRepair && p.Engine == Exact, "Another engine may be quicker: leave the choice of engine to evenly.")
	add(!fitsRepair && report.Engine == Exact, adviceToWait)
	add(report.FewestColors < report.Colors, "With %d colours the couple engine takes the whole problem.", report.FewestColors)
	add(report.Colors > 0, "With %d colours the repair engine takes the whole problem.", report.Colors)
	// Only a near miss is worth telling: nobody can make "exactly half" fail rarely.
	const nearMiss = 4
	add(report.Shortfall > 0 && report.Shortfall < nearMiss && report.Colors == 0 && (forced || report.Engine == Exact),
		"The repair engine would take it if the busiest variables were in about %.1f times fewer constraints.", max(report.Shortfall, 1.1))
	add(report.Certified && !fitsRepair, "Fewer constraints on each variable, or less overlap between them, would tame the recursion.")
	add(!fitsRepair && len(p.Given) > 0 && (forced || report.Engine == Exact),
		"Given values narrow the constraints around them: with fewer, the part may have a certificate.")
	return advice
}

package plan

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/engine"
)

// foresee holds the first turns of a group's contest for samples, and says who has won or is likeliest to.
// It goes on for longer only where an engine promises to finish soon.
func (p *Plan) foresee(ctx context.Context, g *group) (*contest, Engine, error) {
	const firstTurns, mostLead, perLiteral, promisedPerLiteral, forced = 3 << 20, 1 << 20, 60, 1000, 1 << 30
	c := p.newContest(ctx, g, forSamples)
	defer c.stop()
	least := firstTurns + perLiteral*int64(g.Problem.NumLiterals())
	if p.Engine != Auto && p.Engine != Exact {
		least = forced
	}
	promised := float64(2*least) + promisedPerLiteral*float64(g.Problem.NumLiterals())
	for _, e := range c.entrants {
		e.due += max(e.lead-mostLead, 0) / e.share
	}
	for c.spent < least || c.ready == nil && c.promises(promised) {
		found, err := c.run(ctx, c.spent+1, func(string, float64) {})
		switch {
		case err == nil:
			return c, found.engine, nil
		case c.onlyEndsOne(err) && p.Engine != Auto && p.Engine != Exact:
			return c, Auto, nil
		case c.onlyEndsOne(err) || errors.Is(err, engine.ErrMemory):
			return c, c.entrants[0].name, nil
		case !errors.Is(err, engine.ErrBudget):
			return nil, Auto, err
		}
	}
	if c.ready != nil {
		return c, c.ready.name, nil
	}
	return c, c.entrants[0].name, nil
}

// promises says that an engine which can only estimate expects to be ready before the contest has spent that many steps.
func (c *contest) promises(steps float64) bool {
	for _, e := range c.entrants {
		if !e.Done && !e.preferred && e.Outlook > 0 && float64(c.spent)+4*e.Outlook < steps {
			return true
		}
	}
	return false
}

// addFindings adds what each engine has found so far.
func (c *contest) addFindings(report *Report) {
	for _, e := range c.entrants {
		if finding := c.findingOf(e); finding != "" {
			report.Findings = append(report.Findings, fmt.Sprintf("%s: %s.", e.name, finding))
		}
		if e.preferred && e.sampler != nil {
			report.Advice = slices.DeleteFunc(report.Advice, func(advice string) bool { return advice == adviceToWait })
		}
		if len(e.Suspects) > 0 && e.sampler == nil && report.Colors == 0 && e.Suspects[0].Passes < 0.25 {
			origin := c.group.Origin(e.Suspects[0].Constraint)
			report.Advice = append([]string{fmt.Sprintf("Most trials are lost to %s. Loosen or remove it, if the problem allows.",
				c.cite(origin))}, report.Advice...)
		}
	}
	if c.ready != nil && c.question != engine.ForSamples && c.draws == 0 {
		report.Advice = []string{fmt.Sprintf("The time went on waiting for an exact answer. Give an epsilon, and the %s engine estimates it at once.", c.ready.name)}
	}
}

func (c *contest) findingOf(e *entrant) string {
	switch {
	case e.Finding != nil:
		return e.Finding() + c.listSuspects(e.Suspects)
	case e.sampler != nil:
		return "it finishes at once"
	case e.Done && c.onlyEndsOne(e.Err):
		return e.Err.Error()
	case !e.preferred:
		return ""
	case c.tangled:
		return "the part is far too large and tangled to compile"
	case c.ready != nil && c.worthWaitingFor(e):
		return "it has not finished at once, but has a longer turn before any draw, and takes the part if it finishes then"
	case e.hopeless(longTurn / 8):
		return "it has not finished, and at its pace so far would need far longer than any wait"
	case e.Fraction >= 0.01:
		return fmt.Sprintf("it has not finished, but is about %.0f%% through its search", math.Floor(100*e.Fraction))
	}
	return "it has not finished"
}

func (c *contest) listSuspects(suspects []engine.Suspect) string {
	var listed []string
	cited := map[int]bool{}
	for _, suspect := range suspects {
		origin := c.group.Origin(suspect.Constraint)
		if number := c.problem.Statement(origin).Number; !cited[number] {
			cited[number] = true
			listed = append(listed, fmt.Sprintf("%s, which %.2g%% pass", c.cite(origin), 100*suspect.Passes))
		}
	}
	if len(listed) == 0 {
		return ""
	}
	return ". Hardest to meet: " + strings.Join(listed, "; ")
}

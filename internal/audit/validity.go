package audit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/csp"
)

const (
	maxFaults        = 10
	maxScopeReported = 12
)

// validity checks that each sample is a solution, or part of one.
type validity struct {
	*state
	report     *Report
	firstGiven int32
	// extends is nil if it is not needed or not to be had.
	extends func(ctx context.Context, values []int32) (bool, error)
	// restricted is the tested variables that have a value of weight 0.
	restricted []int32
	pins       []int32
}

func newValidity(s *state, options Options, report *Report) *validity {
	check := &validity{state: s, report: report, firstGiven: int32(s.problem.NumConstraints() - options.Givens)}
	for _, v := range s.tested {
		if d := s.problem.Domain(v); !d.Uniform && slices.Contains(d.Prob, 0) {
			check.restricted = append(check.restricted, v)
		}
	}
	note := func(format string, count, of int) {
		report.Notes = append(report.Notes, fmt.Sprintf(format, count, of))
	}
	var shown, hiddenPresent int
	for v := range int32(s.NumVars()) {
		if s.problem.Role(v) == csp.Shown {
			shown++
		} else if s.present[v] {
			hiddenPresent++
		}
	}
	if !s.complete {
		note("the samples give only %d of the %d variables, and are tested against the joint marginal of those. "+
			"Unless the rest were left out on purpose, these are samples of another problem", len(s.tested), shown)
	}
	if hiddenPresent > 0 {
		note("the samples give %d variables outside the projection: those are checked for validity, "+
			"and the %d inside it are tested for bias. If the sampler ignored the projection, as SPUR does, so should the audit", hiddenPresent, len(s.tested))
	}
	if unchecked := s.problem.NumConstraints() - len(s.tallied) - len(s.asked); unchecked > 0 {
		if check.extends = options.Extends; check.extends == nil {
			note("%d of the %d constraints are on variables that the samples do not give, and were not checked",
				unchecked, s.problem.NumConstraints())
		}
	}
	return check
}

// keepValid loads the block, reports its invalid samples and takes them out of Wanted.
func (check *validity) keepValid(ctx context.Context, lines *[block.Lanes]int) error {
	var reasons [block.Lanes]string
	var invalid uint64
	blame := func(lanes uint64, reason func(lane int) string) {
		for lane := range block.EachLane(lanes &^ invalid) {
			if invalid |= 1 << lane; len(check.report.Faults) < maxFaults {
				reasons[lane] = reason(lane)
			}
		}
	}
	check.load(func(c int32, lanes uint64) {
		blame(lanes, func(lane int) string { return check.describe(c, lane) })
	})
	for _, v := range check.restricted {
		for lane := range block.EachLane(check.Wanted) {
			if check.problem.Domain(v).Prob[check.Get(v, lane)] == 0 {
				blame(1<<lane, func(int) string { return check.assignment(v, lane) + " has weight 0" })
			}
		}
	}
	if check.extends != nil {
		for lane := range block.EachLane(check.Wanted &^ invalid) {
			if extends, err := check.extends(ctx, check.pinsOf(lane)); err != nil {
				return err
			} else if !extends {
				blame(1<<lane, func(int) string { return "no solution has these values" })
			}
		}
	}
	for lane := range block.EachLane(invalid) {
		if check.report.Invalid++; len(check.report.Faults) < maxFaults {
			fault := Fault{Sample: check.report.Samples + int64(lane) + 1, Line: lines[lane], Reason: reasons[lane]}
			check.report.Faults = append(check.report.Faults, fault)
		}
	}
	check.Wanted &^= invalid
	return nil
}

func (check *validity) pinsOf(lane int) []int32 {
	check.pins = check.Values(check.pins[:0], lane)
	for v, present := range check.present {
		if !present {
			check.pins[v] = csp.Free
		}
	}
	return check.pins
}

// describe gives a constraint's number in its file, and its variables.
func (check *validity) describe(c int32, lane int) string {
	scope := check.problem.Scope(c)
	if len(scope) == 0 {
		return fmt.Sprintf("%v can never hold", check.problem.Statement(c))
	}
	if c >= check.firstGiven {
		return check.assignment(scope[0].Var(), lane) + " disagrees with the given values"
	}
	var words []string
	for _, lit := range scope[:min(len(scope), maxScopeReported)] {
		if check.problem.IsClause(c) {
			words = append(words, "-"[:lit.Sign()]+check.problem.Name(lit.Var()))
		} else {
			words = append(words, check.assignment(lit.Var(), lane))
		}
	}
	if len(scope) > len(words) {
		words = append(words, fmt.Sprintf("and %d more", len(scope)-len(words)))
	}
	if check.problem.IsClause(c) {
		return fmt.Sprintf("%v fails: the clause (%s) is false", check.problem.Statement(c), strings.Join(words, " "))
	}
	return fmt.Sprintf("%v fails with %s", check.problem.Statement(c), strings.Join(words, ", "))
}

func (check *validity) assignment(v int32, lane int) string {
	return check.problem.Name(v) + "=" + check.problem.Domain(v).Label(check.Get(v, lane))
}

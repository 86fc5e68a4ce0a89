package evenly_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/generate"
)

func TestAnalysisMeasuresThePapersParameters(t *testing.T) {
	var p evenly.Problem
	addRing(&p, 100, 7)
	p.Clause(p.Bool("fixed").True())
	p.Int("free", 1, 9)
	a := analyze(t, prepare(t, &p, evenly.Options{}))
	want := evenly.Parameters{Variables: 100, Constraints: 100, Width: 7, DomainSize: 2, Degree: 13, Violation: 1.0 / 128}
	excess := 7.0 / 128 * 4 * math.Pow(13, 5) * 150 * math.Exp(3)
	if want.Excess = a.Simplified.Excess; a.Simplified != want || math.Abs(want.Excess/excess-1) > 1e-9 {
		t.Errorf("simplified, it measures %+v; want %+v and an excess of %v", a.Simplified, want, excess)
	}
	if in := a.Input; in.Variables != 102 || in.Constraints != 101 || in.DomainSize != 9 || in.Violation != 0.5 || a.Fixed != 1 || a.Free != 1 {
		t.Errorf("the analysis is %+v", a)
	}
}

func TestThePapersConstantsNeedItsCondition(t *testing.T) {
	inside := prepare(t, sparse(500, 50), evenly.Options{PaperConstants: true})
	if a := analyze(t, inside); a.Input.Excess > 1 || a.Parts[0].Engine != evenly.Recursive {
		t.Errorf("the analysis is %+v", a)
	}
	if lines := strings.Count(written(t, inside, evenly.SampleOptions{Count: 3}), "\n"); lines != 3 {
		t.Errorf("%d samples were written, want 3", lines)
	}
	outside := prepare(t, sparse(500, 10), evenly.Options{PaperConstants: true})
	wantError(t, firstError(t.Context(), outside, evenly.SampleOptions{Count: 1}), evenly.ErrOutOfReach, "the paper's own constants")
}

func TestTheCrowdedConstraintIsBlamed(t *testing.T) {
	var p evenly.Problem
	vars := addRing(&p, 100, 7)
	p.Clause(vars[10].False(), vars[50].False())
	part := analyze(t, prepare(t, &p, evenly.Options{})).Parts[0]
	want := evenly.Culprit{Number: 101, Text: "clause -11 -51", Violation: 0.25, Neighbours: 14}
	if part.Engine != evenly.Exact || part.Certified || part.Shortfall <= 1 || part.Blame[0] != want {
		t.Errorf("the part is %+v", part)
	}
}

func TestTheLeastNumberOfColoursIsTheLeast(t *testing.T) {
	colouring := func(colours int) evenly.Part {
		p := evenly.Generated(generate.Hypergraph{Vertices: 200, Width: 2, Degree: 5, Colors: colours, Seed: 1})
		return analyze(t, prepare(t, p, evenly.Options{})).Parts[0]
	}
	least, fewest := colouring(2).Colors, colouring(2).FewestColors
	if least <= 2 || colouring(least).Engine != evenly.Repair || colouring(least-1).Engine == evenly.Repair {
		t.Errorf("%d colours are said to be the least for the repair engine", least)
	}
	if fewest >= least || colouring(fewest).Engine != evenly.Couple || colouring(fewest-1).Engine == evenly.Couple {
		t.Errorf("%d colours are said to be the least for the couple engine", fewest)
	}
}

func TestGivenValuesArePlannedAgain(t *testing.T) {
	var p evenly.Problem
	vars := addRing(&p, 60, 7)
	var zeros []evenly.Lit
	for _, v := range vars[:5] {
		zeros = append(zeros, v.False())
	}
	for _, c := range []struct {
		given  []evenly.Lit
		engine evenly.Engine
		parts  int
	}{{nil, evenly.Repair, 1}, {[]evenly.Lit{vars[0].True(), vars[30].True()}, evenly.Repair, 2}, {zeros, evenly.Exact, 1}} {
		if a := analyze(t, prepare(t, &p, evenly.Options{Given: c.given})); a.Parts[0].Engine != c.engine || a.NumParts != c.parts {
			t.Errorf("with %d given values the parts are %+v", len(c.given), a.Parts)
		}
	}
	checkCount(t, count(t, prepare(t, &p, evenly.Options{Given: zeros}), evenly.CountOptions{}), ringCount(60, 7, make([]int, 5)).String())
	refused := prepare(t, &p, evenly.Options{Given: zeros, Engine: evenly.Repair})
	wantError(t, firstError(t.Context(), refused, evenly.SampleOptions{Count: 1}), evenly.ErrOutOfReach, "no certificate", "Given values")

	for phrase, given := range map[string][]evenly.Lit{
		"variable 1 contradict each other": {vars[0].True(), vars[0].False()},
		"given to variable 7 is ruled out": append(slices.Clone(zeros), vars[5].False(), vars[6].False()),
	} {
		prepared := prepare(t, &p, evenly.Options{Given: given})
		wantError(t, firstError(t.Context(), prepared, evenly.SampleOptions{Count: 1}), evenly.ErrNoSolution, phrase)
		if got := count(t, prepared, evenly.CountOptions{}); got.String() != "0" || !strings.Contains(got.Reason, phrase) {
			t.Errorf("the count is %+v", *got)
		}
	}
}

func TestManyRefusedPartsDoNotTakeALargeOneWithThem(t *testing.T) {
	p := sparse(500, 12)
	for range 20 {
		_, lits := bools(p, 3)
		p.Xor(lits...)
	}
	want := []evenly.Share{{Engine: evenly.Recursive, Parts: 1, Variables: 500, Constraints: 83}, {Parts: 20, Variables: 60, Constraints: 20}}
	if got := analyze(t, prepare(t, p, evenly.Options{Engine: evenly.Recursive})).Shares; !slices.Equal(got, want) {
		t.Errorf("the shares are %+v, want %+v", got, want)
	}
}

func TestHardProblemsEndWithAnExplanation(t *testing.T) {
	for phrase, spec := range map[string]generate.Spec{
		"the recursion ran away": generate.HardCore{Blocks: 200, Seed: 1},
		"has no certificate":     generate.Uniform{Vars: 500, Width: 3, Clauses: 1500, Seed: 1},
	} {
		p := evenly.Generated(spec)
		// The time is up as soon as compiling has begun, however slow the machine.
		ctx, cancel := context.WithCancelCause(t.Context())
		prepared := prepare(t, p, evenly.Options{Progress: func(now evenly.Progress) {
			if now.Stage == "compiling" {
				cancel(context.DeadlineExceeded)
			}
		}})
		err := firstError(ctx, prepared, evenly.SampleOptions{Count: 1})
		wantError(t, err, evenly.ErrOutOfReach, phrase)
		wantError(t, err, context.DeadlineExceeded)

		for name, ask := range questions {
			reach, ok := errors.AsType[*evenly.ReachError](ask(t, prepare(t, p, evenly.Options{Engine: evenly.Repair})))
			if !ok || !strings.Contains(reach.Part.Reason, phrase) || len(reach.Part.Blame) == 0 || len(reach.Part.Advice) == 0 {
				t.Errorf("%s gives %v", name, reach)
			}
		}
	}
}

func TestTheMemoryLimitIsAnError(t *testing.T) {
	p := evenly.Generated(generate.Uniform{Vars: 200, Width: 3, Clauses: 400, Seed: 1})
	_, err := p.Prepare(t.Context(), evenly.Options{Memory: 1000})
	wantError(t, err, evenly.ErrMemory)
	err = firstError(t.Context(), prepare(t, p, evenly.Options{Memory: 1 << 20}), evenly.SampleOptions{Count: 1})
	wantError(t, err, evenly.ErrMemory)
	wantError(t, err, evenly.ErrOutOfReach, "part 1")
}

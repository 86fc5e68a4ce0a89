package evenly

import (
	"context"
	"io"

	"github.com/evenly/evenly/internal/audit"
	"github.com/evenly/evenly/internal/block"
	"github.com/evenly/evenly/internal/format/readback"
)

// AuditOptions are for [Prepared.Audit].
type AuditOptions struct {
	// Name is the samples' name in messages.
	Name string
	// Partial says that the samples are meant to give only some variables. Without it, those that give
	// just the first 17 or more are refused, since a smaller problem's samples look the same.
	Partial bool
}

// Audit is what was found in some samples. The tests for bias leave out the invalid ones.
type Audit struct {
	Samples, Invalid int
	// Faults describes the first few invalid samples.
	Faults []Fault
	// Biased says that some test failed. For exact, independent samples, that happens at most once in 1,000 audits.
	Biased bool
	Tests  []AuditTest
	// Notes says what could not be checked, and what was assumed.
	Notes []string
	// Scores is what the test of flip balance measured.
	Scores []Score
	// Frequencies has every value whose exact probability could be had.
	Frequencies []Frequency
}

// Fault is an invalid sample.
type Fault struct {
	Sample int // counted from 1
	Line   int // 0 in a file without lines
	Reason string
}

// AuditTest is the outcome of one test for bias.
type AuditTest struct {
	Name string
	// Detail is the strongest evidence, or why the test had no power.
	Detail string
	// Powered says that the test could have failed, given the problem and the number of samples.
	Powered, Failed bool
	// PValue bounds the probability that exact samples give evidence as strong.
	PValue float64
}

// Score is the mean of a number that is measured on each sample.
type Score struct {
	Name string
	// Expected is the mean after random flips, which leave the law of exact samples as it is.
	Observed, Expected float64
	// Z is their difference in standard errors.
	Z float64
}

// Frequency is the share of the samples that have a value, and its exact probability.
type Frequency struct {
	Name               string // "variable=value"
	Observed, Expected float64
}

// Audit tests anyone's samples: that each is a solution with the given values, and that together they show no bias.
// It reads every [Format] as a stream, and those of SPUR, Smarch, WAPS and QuickSampler.
// Invalid samples and bias are findings, not errors;
// for a file that cannot be read, or that is for another problem, the error is an [*InputError].
func (p *Prepared) Audit(ctx context.Context, samples io.Reader, options AuditOptions) (*Audit, error) {
	if samples == nil {
		return nil, usage("the reader is nil")
	}
	reader, err := readback.Open(ctx, samples, options.Name, p.problem)
	if err != nil {
		return nil, public(err)
	}
	defer reader.Close()
	if err := reader.CheckNotSmaller(); err != nil && !options.Partial {
		return nil, public(err)
	}
	report, err := p.plan.Audit(ctx, watchedReader{reader, p.plan.Progress})
	if err != nil {
		return nil, public(err)
	}
	return p.newAudit(report), nil
}

type watchedReader struct {
	*readback.Reader
	progress func(stage string, fraction float64)
}

func (r watchedReader) Read(b *block.Block, lines *[block.Lanes]int) error {
	fraction := -1.0
	if done, total := r.Progress(); total > 0 {
		fraction = float64(done) / float64(total)
	}
	r.progress("auditing", fraction)
	return r.Reader.Read(b, lines)
}

func (p *Prepared) newAudit(report *audit.Report) *Audit {
	a := &Audit{Samples: int(report.Samples), Invalid: int(report.Invalid), Biased: report.Biased(), Notes: report.Notes}
	for _, fault := range report.Faults {
		a.Faults = append(a.Faults, Fault{int(fault.Sample), fault.Line, fault.Reason})
	}
	for _, test := range report.Tests {
		a.Tests = append(a.Tests, AuditTest{test.Name, test.Detail, test.Power, test.Failed(), test.P})
	}
	for _, score := range report.Scores {
		a.Scores = append(a.Scores, Score{score.Name, score.Observed, score.Expected, score.Z})
	}
	for _, f := range report.Frequencies {
		label := p.problem.Domain(f.Variable).Label(f.Value)
		if w := p.problem.Wide(f.Variable); w != nil {
			label = w.Bin(p.problem.Domain(f.Variable).Numbers[f.Value]).String()
		}
		a.Frequencies = append(a.Frequencies, Frequency{p.problem.Name(f.Variable) + "=" + label, f.Observed, f.Expected})
	}
	return a
}

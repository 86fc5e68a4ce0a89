package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/evenly/evenly"
)

// Audit is the answer of the audit command.
type Audit struct{ *evenly.Audit }

// Verdict is one word for programs, and its meaning for people.
func (a Audit) Verdict() (word, meaning string) {
	switch {
	case a.Invalid > 0:
		return "invalid", "Not every sample is a solution."
	case a.Biased:
		return "biased", "Fair samples would look like this in at most one audit in 1,000."
	case slices.ContainsFunc(a.Tests, func(test evenly.AuditTest) bool { return test.Powered }):
		return "passed", "Every sample is valid and there is no evidence of bias. More samples could reveal a smaller bias."
	}
	return "inconclusive", "Every sample is valid, but no test had the power to see a bias. More samples may help."
}

// Validity says how many samples there are, and how many are not solutions.
func (a Audit) Validity() string {
	if a.Invalid == 0 {
		return Plural(a.Samples, "sample") + ", all valid"
	}
	return Plural(a.Samples, "sample") + ", " + Grouped(a.Invalid) + " invalid"
}

// Outcome says in a few words how a test ended.
func Outcome(test evenly.AuditTest) string {
	switch {
	case test.Failed:
		return fmt.Sprintf("FAILED (p = %.2g)", test.PValue)
	case test.Powered:
		return fmt.Sprintf("passed (p = %.2g)", test.PValue)
	}
	return "no power here"
}

// Write writes the audit as text or json.
func (a Audit) Write(w io.Writer, format string) error {
	if format == "json" {
		return a.writeJSON(w)
	}
	var p page
	p.line("%s.", a.Validity())
	for _, fault := range a.Faults {
		where := fmt.Sprintf("sample %d", fault.Sample)
		if fault.Line > 0 {
			where += fmt.Sprintf(", on line %d", fault.Line)
		}
		p.paragraph("  - ", "%s: %s", where, fault.Reason)
	}
	for _, note := range a.Notes {
		p.paragraph("  Note: ", "%s", sentence(note))
	}
	for _, test := range a.Tests {
		p.line("")
		p.line("%s: %s", test.Name, Outcome(test))
		p.paragraph("  ", "%s", sentence(test.Detail))
	}
	word, meaning := a.Verdict()
	p.line("")
	p.line("Verdict: %s.", word)
	p.paragraph("  ", "%s", meaning)
	return p.flush(w)
}

func (a Audit) writeJSON(w io.Writer) error {
	type test struct {
		Name    text   `json:"name"`
		Powered bool   `json:"powered"`
		Failed  bool   `json:"failed"`
		PValue  number `json:"p_value"`
		Detail  text   `json:"detail"`
	}
	type fault struct {
		Sample int  `json:"sample"`
		Line   int  `json:"line,omitempty"`
		Reason text `json:"reason"`
	}
	faults := each(a.Faults, func(f evenly.Fault) fault { return fault{f.Sample, f.Line, text(f.Reason)} })
	tests := each(a.Tests, func(t evenly.AuditTest) test {
		return test{text(t.Name), t.Powered, t.Failed, number(t.PValue), text(t.Detail)}
	})
	word, _ := a.Verdict()
	return writeJSON(w, struct {
		Verdict string  `json:"verdict"`
		Samples int     `json:"samples"`
		Invalid int     `json:"invalid"`
		Faults  []fault `json:"faults"`
		Biased  bool    `json:"biased"`
		Tests   []test  `json:"tests"`
		Notes   []text  `json:"notes"`
	}{word, a.Samples, a.Invalid, faults, a.Biased, tests, texts(a.Notes)})
}

package report

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/evenly/evenly"
)

// Analysis is the answer of the analyze command.
type Analysis struct{ *evenly.Analysis }

// Write writes the analysis as text or json.
func (a Analysis) Write(w io.Writer, format string) error {
	if format == "json" {
		return a.writeJSON(w)
	}
	var p page
	a.sizes(&p)
	if a.NoSolution != "" {
		p.line("")
		lines := strings.Split(a.NoSolution, "\n")
		p.paragraph("", "%s", sentence(lines[0]))
		for _, member := range lines[1:] {
			p.line("%s", member)
		}
		return p.flush(w)
	}
	a.plan(&p)
	a.condition(&p)
	return p.flush(w)
}

func (a Analysis) sizes(p *page) {
	row := func(label, input, simplified string) { p.line("%-52s %11s  %11s", label, input, simplified) }
	counts := func(label string, input, simplified int) { row(label, Grouped(input), Grouped(simplified)) }
	in, left := a.Input, a.Simplified
	row("Size", "as read", "simplified")
	counts("  n  variables", in.Variables, left.Variables)
	counts("  m  constraints", in.Constraints, left.Constraints)
	counts("  k  most variables in a constraint", in.Width, left.Width)
	counts("  q  most values of a variable", in.DomainSize, left.DomainSize)
	counts("  Δ  most constraints that touch one, with itself", in.Degree, left.Degree)
	row("  p  worst chance that random values break one", chance(in.Violation), chance(left.Violation))
	if a.Fixed > 0 || a.Free > 0 {
		p.paragraph("  ", "Simplifying left %s with one possible value, and %s in no constraint.", Plural(a.Fixed, "variable"), Grouped(a.Free))
	}
	if a.Helpers > 0 {
		p.paragraph("  ", "n includes %s, added to state the file's expressions and never printed.", Plural(a.Helpers, "helper variable"))
	}
	if a.Hidden > 0 {
		p.paragraph("  ", "The projection hides %s.", Plural(a.Hidden, "variable"))
	}
}

func chance(probability float64) string {
	if math.IsNaN(probability) {
		return "unknown"
	}
	return fmt.Sprintf("%.3g", probability)
}

func factor(ratio float64) string {
	if ratio >= 100 && ratio < 1e6 {
		return Grouped(int(math.Round(ratio)))
	}
	return fmt.Sprintf("%.3g", ratio)
}

func (a Analysis) condition(p *page) {
	if a.Simplified.Constraints == 0 {
		return
	}
	p.line("")
	p.line("The paper's condition")
	verdict := "Here it cannot be checked, because p is unknown."
	switch excess := a.Simplified.Excess; {
	case excess > 1:
		verdict = "Here it is missed by a factor of " + factor(excess) + "."
	case excess > 1e-300:
		verdict = "Here it is met, with a factor of " + factor(1/excess) + " to spare."
	case excess >= 0:
		verdict = "Here it is met."
	}
	p.paragraph("  ", "He, Wang and Yin prove that sampling is fast when constraints rarely fail and rarely overlap: when k·p·q²·Δ⁵ is tiny. %s", verdict)
	p.paragraph("  ", "evenly does not need it. A certificate is a check of the same idea, the local lemma, on the constraints at hand, and is enough for the repair engine.")
}

func (a Analysis) plan(p *page) {
	p.line("")
	p.line("Plan")
	if a.NumParts == 0 {
		p.line("  No constraint is left, so each variable is drawn on its own.")
		return
	}
	if a.NumParts > 1 {
		p.line("  The problem falls into %s that share no variable.", Plural(a.NumParts, "part"))
	}
	for _, share := range a.Shares {
		p.line("  %s: %s, %s, %s", engineName(share.Engine),
			Plural(share.Parts, "part"), Plural(share.Variables, "variable"), Plural(share.Constraints, "constraint"))
	}
	for _, part := range a.Parts {
		describe(p, part)
	}
	if rest := a.NumParts - len(a.Parts); rest > 0 {
		p.line("")
		p.line("Not listed: %s.", Plural(rest, "more part"))
	}
}

func engineName(engine evenly.Engine) string {
	if engine == "" {
		return "refused"
	}
	return "engine " + string(engine)
}

func describe(p *page, part evenly.Part) {
	p.line("")
	p.line("Part %d, from variable %s: %s, %s; %s", part.Number, part.FirstVariable,
		Plural(part.Variables, "variable"), Plural(part.Constraints, "constraint"), engineName(part.Engine))
	p.paragraph("  ", "%s", sentence(part.Reason))
	if len(part.Blame) > 0 {
		p.line("  Most to blame:")
	}
	for _, culprit := range part.Blame {
		fails := ""
		if !math.IsNaN(culprit.Violation) {
			fails = "fails with chance " + chance(culprit.Violation) + ", "
		}
		p.paragraph("    - ", "%s %stouches %s", culprit.Cite(), fails, Plural(culprit.Neighbours, "other"))
	}
	if len(part.Findings) > 0 {
		p.line("  What each engine found:")
	}
	for _, finding := range part.Findings {
		p.paragraph("    - ", "%s", finding)
	}
	if len(part.Advice) > 0 {
		p.line("  What would help:")
	}
	for _, advice := range part.Advice {
		p.paragraph("    - ", "%s", sentence(advice))
	}
}

// sentence gives one of the library's clauses a capital and a full stop.
func sentence(clause string) string {
	if clause == "" {
		return ""
	}
	return strings.ToUpper(clause[:1]) + strings.TrimSuffix(clause[1:], ".") + "."
}

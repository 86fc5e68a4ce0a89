package evenly

import (
	"context"
	"fmt"

	"github.com/evenly/evenly/internal/csp"
	"github.com/evenly/evenly/internal/lemma"
	"github.com/evenly/evenly/internal/plan"
)

// Analysis is the sizes of a problem, and how it would be sampled.
type Analysis struct {
	// Input is the problem as it was stated. Simplified is the constraints that are left for the engines, with their variables.
	Input, Simplified Parameters
	// Hidden is the number of variables outside the projection.
	Hidden int
	// Helpers is the number of Input's variables that a reader added, to state what a file has as an expression.
	Helpers int
	// Fixed is the number of variables that simplifying settled, and Free of those that it left in no constraint.
	Fixed, Free int
	// NoSolution says why, if simplifying showed that there is none. Only Input, Hidden and Helpers are then set.
	NoSolution string
	// NumParts is the number of parts: sets of variables that constraints connect, each independent of the others.
	NumParts int
	// Shares has an entry for each engine in use.
	Shares []Share
	// Parts has at most ten: the refused ones first, then those that no local lemma engine takes, and the larger before the smaller.
	Parts []Part
}

// Parameters are the quantities in which He, Wang and Yin state their condition.
type Parameters struct {
	Variables   int // n
	Constraints int // m; an all-different counts once for each pair
	Width       int // k: the most variables in a constraint
	DomainSize  int // q: the most values of a variable
	Degree      int // Δ: the most constraints that share a variable with one constraint, itself included
	// Violation is p, the largest probability that a constraint fails when variables are drawn independently.
	// It is NaN if that is not known for some constraint, such as a black box.
	Violation float64
	// Excess is k·p·q²·Δ⁵ over the paper's limit of 1/(150e³). The condition is met if it is at most 1.
	// Certificates reach far beyond it.
	Excess float64
}

// Share is the parts that one engine has.
type Share struct {
	Engine                        Engine // "" for the parts that are refused
	Parts, Variables, Constraints int
}

// Part is one independent part of a problem, and what becomes of it.
type Part struct {
	// Number counts from 1, in the order of the parts' first variables.
	Number                 int
	Variables, Constraints int
	FirstVariable          string
	// Engine is "" if the engine that was asked for refuses the part.
	// Where engines take turns and none has won after the first few, it is the likeliest.
	Engine Engine
	// Reason is a sentence that says why it has this engine, or none.
	Reason string
	// Certified says that the local lemma was shown to apply to it.
	Certified bool
	// Shortfall is about the factor by which its constraints' probabilities of failing would have to fall for a certificate.
	// It is 0 if that is not the obstacle.
	Shortfall float64
	// Blame has the constraints that do most to keep it from the repair engine, the worst first.
	Blame []Culprit
	// Colors is, for a colouring that the repair engine does not take, the least number of colours with which it
	// would take the whole problem. Otherwise it is 0.
	Colors int
	// FewestColors is the like number for the repair engine or the couple engine, whichever needs fewer.
	FewestColors int
	// Advice is sentences on what might help.
	Advice []string
	// Findings has a sentence from each engine that has had a turn at it, such as how many trials pass.
	Findings []string
}

// Culprit is a constraint that stands in the way of a certificate.
type Culprit struct {
	// Number counts the constraints from 1, in the order of the file or of the calls that added them.
	Number int
	// Text is its kind and its first few variables.
	Text string
	// Violation is the probability that it fails when variables are drawn independently, or NaN if that is not known.
	Violation float64
	// Neighbours is the number of other constraints that share a variable with it.
	Neighbours int
	// Line is its line in the file, or 0. Name is its label or id there, or its rule's name, or "".
	Line int
	Name string
}

// Cite is how messages speak of it, as in: constraint 3 at line 5 (exactly 20 of x1 x2 …).
func (c Culprit) Cite() string {
	return fmt.Sprintf("%v (%s)", csp.Statement{Number: c.Number, Line: c.Line, Name: c.Name}, c.Text)
}

// Analyze measures the problem and explains its plan. Engines get only their first short turns,
// so it is quick on problems that are out of reach.
func (p *Prepared) Analyze(ctx context.Context) (*Analysis, error) {
	found, err := p.plan.Analyze(ctx)
	if err != nil {
		return nil, public(err)
	}
	a := &Analysis{
		Input: newParameters(found.Input), Simplified: newParameters(found.Simplified),
		Hidden: found.Hidden, Helpers: found.Helpers, Fixed: found.Fixed, Free: found.Free, NumParts: found.NumParts,
	}
	if found.NoSolution != nil {
		a.NoSolution = found.NoSolution.Error()
	}
	for _, share := range found.Shares {
		a.Shares = append(a.Shares, Share{Engine(share.Engine), share.Parts, share.Variables, share.Constraints})
	}
	for _, report := range found.Parts {
		a.Parts = append(a.Parts, newPart(report))
	}
	return a, nil
}

func newParameters(p lemma.Parameters) Parameters {
	return Parameters{p.Variables, p.Constraints, p.Width, p.DomainSize, p.Degree, p.Violation, p.Excess()}
}

func newPart(r plan.Report) Part {
	part := Part{
		Number: r.Number, Variables: r.Variables, Constraints: r.Constraints, FirstVariable: r.FirstVariable,
		Engine: Engine(r.Engine), Reason: r.Reason, Certified: r.Certified, Shortfall: r.Shortfall, Colors: r.Colors, Advice: r.Advice,
		FewestColors: r.FewestColors, Findings: r.Findings,
	}
	for _, culprit := range r.Blame {
		part.Blame = append(part.Blame, Culprit(culprit))
	}
	return part
}

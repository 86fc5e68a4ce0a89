package report

import (
	"io"

	"github.com/evenly/evenly"
)

type parametersJSON struct {
	Variables   int    `json:"variables"`
	Constraints int    `json:"constraints"`
	Width       int    `json:"width"`
	DomainSize  int    `json:"domain_size"`
	Degree      int    `json:"degree"`
	Violation   number `json:"violation"`
	Excess      number `json:"condition_excess"`
	Met         bool   `json:"condition_met"`
}

func parameters(p evenly.Parameters) parametersJSON {
	return parametersJSON{p.Variables, p.Constraints, p.Width, p.DomainSize, p.Degree, number(p.Violation), number(p.Excess), p.Excess <= 1}
}

type shareJSON struct {
	Engine      text `json:"engine"`
	Parts       int  `json:"parts"`
	Variables   int  `json:"variables"`
	Constraints int  `json:"constraints"`
}

func share(s evenly.Share) shareJSON {
	return shareJSON{text(s.Engine), s.Parts, s.Variables, s.Constraints}
}

type culpritJSON struct {
	Constraint int    `json:"constraint"`
	Text       text   `json:"text"`
	Violation  number `json:"violation"`
	Neighbours int    `json:"neighbours"`
	Line       int    `json:"line,omitempty"`
	Name       text   `json:"name,omitempty"`
}

func culprit(c evenly.Culprit) culpritJSON {
	return culpritJSON{c.Number, text(c.Text), number(c.Violation), c.Neighbours, c.Line, text(c.Name)}
}

type partJSON struct {
	Number        int           `json:"number"`
	Variables     int           `json:"variables"`
	Constraints   int           `json:"constraints"`
	FirstVariable text          `json:"first_variable"`
	Engine        text          `json:"engine"`
	Reason        text          `json:"reason"`
	Certified     bool          `json:"certified"`
	Shortfall     number        `json:"shortfall,omitempty"`
	Colors        int           `json:"colors_needed,omitempty"`
	FewestColors  int           `json:"fewest_colors,omitempty"`
	Blame         []culpritJSON `json:"blame"`
	Advice        []text        `json:"advice"`
	Findings      []text        `json:"findings,omitempty"`
}

func part(p evenly.Part) partJSON {
	return partJSON{
		p.Number, p.Variables, p.Constraints, text(p.FirstVariable), text(p.Engine), text(p.Reason), p.Certified,
		number(p.Shortfall), p.Colors, p.FewestColors, each(p.Blame, culprit), texts(p.Advice), texts(p.Findings),
	}
}

func (a Analysis) writeJSON(w io.Writer) error {
	return writeJSON(w, struct {
		Input      parametersJSON `json:"input"`
		Simplified parametersJSON `json:"simplified"`
		Hidden     int            `json:"hidden_variables"`
		Helpers    int            `json:"helper_variables"`
		Fixed      int            `json:"fixed_variables"`
		Free       int            `json:"free_variables"`
		NoSolution text           `json:"no_solution,omitempty"`
		NumParts   int            `json:"part_count"`
		Shares     []shareJSON    `json:"engines"`
		Parts      []partJSON     `json:"parts"`
	}{
		parameters(a.Input), parameters(a.Simplified), a.Hidden, a.Helpers, a.Fixed, a.Free, text(a.NoSolution),
		a.NumParts, each(a.Shares, share), each(a.Parts, part),
	})
}

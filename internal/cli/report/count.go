package report

import (
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/bignum"
)

// Count is the answer of the count command.
type Count struct {
	*evenly.Count
	Estimation
	Weighted, Projected bool
}

// Interval returns the ends of an estimate's interval, written as the estimate is. Those that are certain are rounded outward.
func (c Count) Interval() (low, high string) {
	if c.Certain {
		return bignum.Bracket(c.Log10Low, c.Log10High)
	}
	return bignum.FromLog10(c.Log10Low), bignum.FromLog10(c.Log10High)
}

// Rounded says that the count is exact, but has more digits than its text shows.
func (c Count) Rounded() bool {
	return c.Exact != nil && !c.Exact.IsInt() && c.unrounded() != c.String()
}

// unrounded is an exact count in full or, if its digits never end, as a fraction.
func (c Count) unrounded() string {
	if c.Exact == nil {
		return c.String()
	} else if full, ends := bignum.Full(c.Exact); ends {
		return full
	}
	return c.Exact.String()
}

// Unknown is the whole output, in the competition's format, of a run that gave up.
const Unknown = "s UNKNOWN\n"

// Write writes the count as text, json or competition.
func (c Count) Write(w io.Writer, format string) error {
	var p page
	switch format {
	case "json":
		return c.writeJSON(w)
	case "competition":
		c.competition(&p)
	default:
		p.line("%s", c.String())
	}
	return p.flush(w)
}

func (c Count) writeJSON(w io.Writer) error {
	var estimation *Estimation
	count, fraction := c.String(), ""
	switch {
	case c.Exact == nil:
		estimation = &c.Estimation
	case c.Exact.IsInt():
		fraction = count
	default:
		fraction = c.Exact.String()
	}
	return writeJSON(w, struct {
		Exact     bool   `json:"exact"`
		Count     string `json:"count"`
		Fraction  string `json:"fraction,omitempty"`
		Log10     number `json:"log10"`
		Log10Low  number `json:"log10_low"`
		Log10High number `json:"log10_high"`
		Certain   bool   `json:"certain"`
		Weighted  bool   `json:"weighted"`
		Projected bool   `json:"projected"`
		Engines   []text `json:"engines"`
		*Estimation
	}{c.Exact != nil, count, fraction, number(c.Log10), number(c.Log10Low), number(c.Log10High), c.Certain, c.Weighted, c.Projected, texts(c.Engines), estimation})
}

// competition follows the output format of the Model Counting Competition.
func (c Count) competition(p *page) {
	status, log10 := "SATISFIABLE", strconv.FormatFloat(c.Log10, 'f', -1, 64)
	if math.IsInf(c.Log10, -1) {
		status, log10 = "UNSATISFIABLE", "-inf"
	}
	task := "mc"
	if c.Weighted {
		task = "w" + task
	}
	if c.Projected {
		task = "p" + task
	}
	value, notation := c.unrounded(), "int"
	if strings.Contains(value, "/") {
		notation = "frac"
	} else if strings.Contains(value, "e") {
		notation = "prec-sci"
	} else if c.Weighted || strings.Contains(value, ".") {
		notation = "float"
	}
	p.line("s %s", status)
	p.line("c s type %s", task)
	p.line("c s log10-estimate %s", log10)
	if c.Exact != nil {
		p.line("c s exact arb %s %s", notation, value)
		return
	}
	low, high := c.Interval()
	if c.Certain {
		p.line("c o between %s and %s with certainty", low, high)
	} else {
		p.line("c o between %s and %s %s", low, high, c.Confidence())
	}
	p.line("c s approx double %s %s", notation, value)
}

package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/cli/report"
)

// mostDeviations is how many rows a panel of deviations has room for.
const mostDeviations = 24

// Audit draws the verdict, then what the samples showed against what fair samples would.
func Audit(a *evenly.Audit) *Chart {
	c := &Chart{}
	c.verdict(report.Audit{Audit: a})
	if valid := a.Samples - a.Invalid; valid > 0 && len(a.Frequencies) > 0 {
		c.frequencies(a.Frequencies, float64(valid))
	}
	if len(a.Scores) > 0 {
		c.deviations("Flip balance", "score", a.Scores)
	}
	return c
}

// verdict has a row for the samples' validity, and one for each test.
func (c *Chart) verdict(a report.Audit) {
	type row struct {
		outcome, detail string
		failed          bool
	}
	names, rows := []string{"validity"}, []row{{"passed", a.Validity(), false}}
	if a.Invalid > 0 {
		rows[0].outcome, rows[0].failed = "FAILED", true
	}
	for _, test := range a.Tests {
		names, rows = append(names, test.Name), append(rows, row{report.Outcome(test), test.Detail, test.Failed})
	}
	word, meaning := a.Verdict()
	p := c.addRows(names, "Verdict: "+word, meaning)
	p.Title.TextStyle.Font = sans(16)
	p.X.Min, p.X.Max = 0, 1
	p.HideX()
	p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for i, r := range rows {
			y := float64(-i)
			if r.failed {
				box(c, tint(orange(), 0.3), at(0, y-0.46), at(1, y+0.46))
			}
			write(c, color.Black, at(0.005, y), text.XLeft, r.outcome)
			write(c, color.Black, at(0.18, y), text.XLeft, twoLines(r.detail, 95))
		}
	}))
}

// twoLines breaks a text that is longer than so many characters, at a space if it can.
func twoLines(s string, most int) string {
	runes := []rune(label(s, 2*most-20))
	if len(runes) <= most {
		return string(runes)
	}
	end := most
	for end > most-20 && runes[end-1] != ' ' {
		end--
	}
	return string(runes[:end]) + "\n" + string(runes[end:])
}

// chanceReach is the standard errors that all of so many fair figures stay within, about as surely as they pass a test.
// It guides the eye; the tests have their own thresholds.
func chanceReach(figures int) float64 {
	const falseAlarms = 0.00025
	return math.Sqrt2 * math.Erfcinv(falseAlarms/float64(figures))
}

func (c *Chart) frequencies(frequencies []evenly.Frequency, samples float64) {
	// The last term allows for the long tail of a rare value's count.
	standardError := func(expected float64) float64 { return math.Sqrt(expected*(1-expected)/samples) + 1/samples }
	scores := make([]evenly.Score, len(frequencies))
	for i, f := range frequencies {
		scores[i] = evenly.Score{Name: f.Name, Observed: f.Observed, Expected: f.Expected, Z: (f.Observed - f.Expected) / standardError(f.Expected)}
	}
	if len(scores) > mostDeviations {
		c.scatter(scores, standardError)
	}
	c.deviations("Frequencies", "value", scores)
}

// scatter shows all frequencies at once. Its title gives no count, since dots cover each other.
func (c *Chart) scatter(scores []evenly.Score, standardError func(expected float64) float64) {
	var inside, outside plotter.XYs
	top, usual := 0.0, chanceReach(len(scores))
	for _, s := range scores {
		top = max(top, s.Expected, s.Observed)
		if point := (plotter.XY{X: s.Expected, Y: s.Observed}); math.Abs(s.Z) > usual {
			outside = append(outside, point)
		} else {
			inside = append(inside, point)
		}
	}
	top = min(1, top*1.1+0.001)
	p := c.add(panelHeight*1.3, "Frequencies of all values (those that are alike share a dot)", "expected: the exact marginal", "observed in the samples")
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, top, 0, top
	p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{}, roundTicks{}
	p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		const steps = 100
		band := make([]vg.Point, 2*(steps+1))
		for i := range steps + 1 {
			x := top * (float64(i) / steps)
			reach := usual * standardError(x)
			band[i], band[len(band)-1-i] = at(x, min(x+reach, top)), at(x, max(x-reach, 0))
		}
		c.FillPolygon(tint(blue(), 0.15), band)
		line(c, color.Gray{Y: 0x88}, at(0, 0), at(top, top))
	}), dots(inside, blue()), dots(outside, orange()))
}

// deviations gives each score a bar of its own, the farthest first, so that those the title counts can be counted.
func (c *Chart) deviations(test, noun string, scores []evenly.Score) {
	const farthest = 1000
	scores = slices.Clone(scores)
	slices.SortStableFunc(scores, func(a, b evenly.Score) int { return cmp.Compare(math.Abs(b.Z), math.Abs(a.Z)) })
	usual, outside := chanceReach(len(scores)), 0
	for outside < len(scores) && math.Abs(scores[outside].Z) > usual {
		outside++
	}
	title := fmt.Sprintf("%s: %s of %s outside the band of chance", test, report.Grouped(outside), report.Plural(len(scores), noun))
	if len(scores) > mostDeviations {
		scores = scores[:mostDeviations/2]
		title += fmt.Sprintf("; here are the %d farthest", len(scores))
	}
	names := make([]string, len(scores))
	for i, score := range scores {
		names[i] = score.Name
	}
	reach := max(usual, min(math.Abs(scores[0].Z), farthest)) * 1.1
	p := c.addRows(names, title, "observed less expected, in standard errors")
	p.X.Min, p.X.Max, p.X.Tick.Marker = -reach, reach, roundTicks{}
	p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		box(c, tint(blue(), 0.15), at(-usual, p.Y.Min), at(usual, p.Y.Max))
		for i, score := range scores {
			y, fill := float64(-i), blue()
			if i < outside {
				fill = orange()
			}
			box(c, fill, at(0, y-0.36), at(max(-farthest, min(score.Z, farthest)), y+0.36))
			side, align := -reach/50, text.XRight
			if score.Z < 0 {
				side, align = -side, text.XLeft
			}
			write(c, color.Black, at(side, y), align, fmt.Sprintf("%.5g observed, %.5g expected", score.Observed, score.Expected))
		}
		line(c, color.Gray{Y: 0x88}, at(0, p.Y.Min), at(0, p.Y.Max))
	}))
}

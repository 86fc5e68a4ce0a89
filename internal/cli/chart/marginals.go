package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/evenly/evenly"
)

const (
	mostRows       = 60
	mostColumns    = 256
	mostHistograms = 8
)

// Marginals draws a bar for each value if there are few; for few variables a grid if they share their values,
// or else a histogram of each; and otherwise an overview. Of a Boolean variable it draws only the value 1.
func Marginals(m *evenly.Marginals) *Chart {
	c := &Chart{}
	subject, rows := "Probability of being true", 0
	for _, v := range m.Variables {
		if rows += len(drawn(v)); !boolean(v) {
			subject = "Probability of each value"
		}
	}
	switch {
	case m.Exact:
		subject += " (exact)"
	case m.Certain:
		subject += " (within bounds that are certain)"
	default:
		subject += " (estimated)"
	}
	columns := columnsOf(m.Variables)
	switch few := len(m.Variables) <= mostHistograms; {
	case rows <= mostRows:
		c.bars(m.Variables, subject)
	case columns != nil && (!few || 2*rows > len(columns)*len(m.Variables)):
		c.heatGrid(m.Variables, columns, subject)
	case few:
		for _, v := range m.Variables {
			c.histogram(v, subject)
			subject = ""
		}
	default:
		c.overview(m.Variables, subject)
	}
	return c
}

func boolean(v evenly.Marginal) bool {
	return len(v.Values) == 2 && v.Values[0].Label == "0" && v.Values[1].Label == "1"
}

func drawn(v evenly.Marginal) []evenly.ValueProbability {
	if boolean(v) {
		return v.Values[1:]
	}
	return v.Values
}

func (c *Chart) bars(variables []evenly.Marginal, title string) {
	var names []string
	var values []evenly.ValueProbability
	var strengths []float64 // they tell one variable's bars from the next one's
	strength, xLabel := 0.85, "probability"
	for _, v := range variables {
		for _, value := range drawn(v) {
			name := v.Name
			if !boolean(v) {
				name += " = " + value.Label
			}
			names, values, strengths = append(names, name), append(values, value), append(strengths, strength)
		}
		if !boolean(v) {
			strength = 1.35 - strength
		}
		if !v.Exact {
			xLabel = "probability, with its interval"
		}
	}
	p := c.addRows(names, title, xLabel)
	p.X.Min, p.X.Max = 0, 1.09 // with room for the figure beside a full bar
	p.X.Tick.Marker = plot.ConstantTicks{{Label: "0"}, {Value: 0.25, Label: "0.25"}, {Value: 0.5, Label: "0.5"}, {Value: 0.75, Label: "0.75"}, {Value: 1, Label: "1"}}
	p.Add(grid(true), layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for i, value := range values {
			y := float64(-i)
			box(c, tint(blue(), strengths[i]), at(0, y-0.36), at(value.Probability, y+0.36))
			if value.Low < value.High {
				line(c, color.Black, at(value.Low, y-0.2), at(value.Low, y+0.2), at(value.Low, y), at(value.High, y), at(value.High, y-0.2), at(value.High, y+0.2))
			}
			write(c, color.Black, at(value.High+0.008, y), text.XLeft, figure(value.Probability))
		}
	}))
}

// figure keeps 0 and 1 for what is impossible or certain.
func figure(probability float64) string {
	if probability >= 0.9995 && probability < 1 {
		return ">0.999"
	}
	return strconv.FormatFloat(probability, 'g', 3, 64)
}

// cellFigure is a figure that fits a cell of the grid.
func cellFigure(probability float64) string {
	switch {
	case probability == 0 || probability >= 0.9995:
		return figure(probability)
	case probability < 0.0005:
		return "<0.001"
	}
	return strconv.FormatFloat(probability, 'f', 3, 64)
}

// columnsOf lists all the variables' values, or nothing if a grid cannot hold them.
func columnsOf(variables []evenly.Marginal) (labels []string) {
	if len(variables) > mostRows {
		return nil
	}
	for _, v := range variables {
		for _, value := range v.Values {
			if !slices.Contains(labels, value.Label) {
				labels = append(labels, value.Label)
			}
			if len(labels) > mostColumns {
				return nil
			}
		}
	}
	slices.SortStableFunc(labels, byNumber)
	return labels
}

func (c *Chart) heatGrid(variables []evenly.Marginal, labels []string, title string) {
	var names []string
	highest := 0.0
	for _, v := range variables {
		names = append(names, v.Name)
		for _, value := range v.Values {
			highest = max(highest, value.Probability)
		}
	}
	p := c.addRows(names, title, fmt.Sprintf("value (white is probability 0, the darkest is %s)", figure(highest)))
	p.X.Min, p.X.Max = -0.5, float64(len(labels))-0.5
	p.X.Tick.Marker = columnTicks(labels)
	p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for i, v := range variables {
			for _, value := range v.Values {
				x, y, strength := float64(slices.Index(labels, value.Label)), float64(-i), value.Probability/highest
				box(c, tint(blue(), strength), at(x-0.48, y-0.46), at(x+0.48, y+0.46))
				ink := color.Black
				if strength > 0.7 {
					ink = color.White
				}
				if len(labels) <= 16 {
					write(c, ink, at(x, y), text.XCenter, cellFigure(value.Probability))
				}
			}
		}
	}))
}

// histogram shows one variable. If it has too many values for a bar each, neighbours share one.
func (c *Chart) histogram(v evenly.Marginal, title string) {
	var labels []string
	var heights []float64
	perBar, xLabel := (len(v.Values)-1)/mostColumns+1, label(v.Name, 60)
	for values := range slices.Chunk(v.Values, perBar) {
		height := 0.0
		for _, value := range values {
			height += value.Probability
		}
		start, _, _ := strings.Cut(values[0].Label, "..")
		labels, heights = append(labels, start), append(heights, height)
	}
	if perBar > 1 || labels[0] != v.Values[0].Label {
		xLabel += " (each bar is a range of values, marked with its first)"
	}
	p := c.add(panelHeight*0.6, title, xLabel, "probability")
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -0.5, float64(len(labels))-0.5, 0, slices.Max(heights)*1.05
	p.X.Tick.Marker, p.Y.Tick.Marker = columnTicks(labels), roundTicks{}
	p.Add(grid(false), layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for i, height := range heights {
			box(c, tint(blue(), 0.85), at(float64(i)-0.44, 0), at(float64(i)+0.44, height))
		}
	}))
}

// byNumber puts numbers in order, and other labels after them as they come.
func byNumber(a, b string) int {
	key := func(label string) int {
		if number, err := strconv.Atoi(label); err == nil {
			return number
		}
		return math.MaxInt
	}
	return cmp.Compare(key(a), key(b))
}

// columnTicks labels as many columns as there is room for.
func columnTicks(labels []string) (ticks plot.ConstantTicks) {
	const longest, room = 12, 80 // in characters
	widest := 0
	for _, name := range labels {
		widest = max(widest, min(len(name), longest))
	}
	for i := 0; i < len(labels); i += (len(labels)*(widest+2)-1)/room + 1 {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: label(labels[i], longest)})
	}
	return ticks
}

// overview shows the probabilities in the order of the variables, and how they are spread.
func (c *Chart) overview(variables []evenly.Marginal, title string) {
	var points plotter.XYs
	var margins []float64
	low, high := 1.0, 0.0
	for i, v := range variables {
		for _, value := range drawn(v) {
			points = append(points, plotter.XY{X: float64(i + 1), Y: value.Probability})
			low, high = min(low, value.Probability), max(high, value.Probability)
			if !v.Exact {
				margins = append(margins, (value.High-value.Low)/2)
			}
		}
	}
	pad := max((high-low)/50, high/1000, 1e-6)
	low, high = low-pad, high+pad

	p := c.add(panelHeight, title, "variable, by position", "probability")
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, float64(len(variables)+1), low, high
	p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{}, roundTicks{}
	p.Add(grid(false), dots(points, blue()))

	var bins [61]float64 // an odd number, so that equal probabilities fall in the middle of one
	step := (high - low) / float64(len(bins))
	for _, point := range points {
		bins[int((point.Y-low)/step)]++
	}
	title = "How the probabilities are spread"
	if len(margins) > 0 { // or the noise of estimates would pass for differences between variables
		slices.Sort(margins)
		title += fmt.Sprintf(" (a typical estimate is good to ±%.2g)", margins[len(margins)/2])
	}
	p = c.add(panelHeight*0.8, title, "probability", "number of values")
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = low, high, 0, slices.Max(bins[:])*1.05
	p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{}, roundTicks{}
	p.Add(grid(false), layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for i, count := range bins {
			if left := low + step*float64(i); count > 0 { // even one shows
				box(c, tint(blue(), 0.85), at(left+step*0.06, 0), at(left+step*0.94, max(count, p.Y.Max/150)))
			}
		}
	}))
}

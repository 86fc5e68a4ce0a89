package main

import (
	"fmt"
	"image/color"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Lengths are in points.
const (
	sweepWidth, sweepHeight = 600, 330
	panelWidth, panelHeight = 230, 190
	legendWidth             = 175
	labelHeight             = 20
	margin                  = 12
)

func inkOf(name string) color.Color {
	rgb := toolNamed(name).ink
	return color.NRGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 0xff}
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// decades marks each power of ten.
func decades(label func(float64) string) plot.Ticker {
	return plot.TickerFunc(func(low, high float64) (ticks []plot.Tick) {
		for power := math.Ceil(math.Log10(low) - 1e-9); math.Pow(10, power) <= high*(1+1e-9); power++ {
			ticks = append(ticks, plot.Tick{Value: math.Pow(10, power), Label: "\u00a0" + label(math.Pow(10, power)) + "\u00a0"})
		}
		return ticks
	})
}

func secondsLabel(seconds float64) string {
	if seconds < 1 {
		return fmt.Sprintf("%.3g ms", seconds*1000)
	}
	return grouped(int(math.Round(seconds))) + " s"
}

func newPlot(title string) *plot.Plot {
	p := plot.New()
	p.Title.Text = title
	p.Title.TextStyle.Font, p.Title.Padding = sans(13), 8
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Tick.Label.Font, axis.Tick.Length = sans(10), 4
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, decades(secondsLabel)
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 0xe4}, color.Gray{Y: 0xe4}
	p.Add(grid)
	return p
}

func marks(points plotter.XYs, ink color.Color, shape draw.GlyphDrawer, radius vg.Length) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: ink, Shape: shape, Radius: radius}}
}

func line(points plotter.XYs, ink color.Color, width vg.Length, dashes ...vg.Length) *plotter.Line {
	return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: ink, Width: width, Dashes: dashes}}
}

// figure is a white page with the axes' labels at its left and bottom, and a legend at its right, where it hides no data.
type figure struct {
	canvas *vgsvg.Canvas
	area   draw.Canvas // for the plots
	legend plot.Legend
}

func newFigure(width, height vg.Length, xLabel, yLabel string) *figure {
	f := &figure{canvas: vgsvg.New(width, height), legend: plot.NewLegend()}
	f.legend.TextStyle.Font, f.legend.Padding, f.legend.Top, f.legend.Left = sans(11), 5, true, true
	page := draw.New(f.canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	f.area = draw.Crop(page, margin+labelHeight, -legendWidth, margin+labelHeight, -margin)
	label := f.legend.TextStyle
	label.XAlign = draw.XCenter
	page.FillText(label, vg.Point{X: f.area.Center().X, Y: margin}, xLabel)
	label.Rotation = math.Pi / 2
	page.FillText(label, vg.Point{X: 2 * margin, Y: f.area.Center().Y}, yLabel)
	return f
}

func saveSVG(f *figure, path string) error {
	f.legend.Draw(draw.Crop(draw.New(f.canvas), f.area.Max.X+margin, 0, 0, -3*margin))
	var svg strings.Builder
	if _, err := f.canvas.WriteTo(&svg); err != nil {
		return err
	}
	// Few readers have Liberation Sans, and Arial has the same widths.
	return os.WriteFile(path, []byte(strings.ReplaceAll(svg.String(), "Liberation Sans", "Liberation Sans,Arial,sans-serif")), 0o666)
}

// drawSweep draws time against variables, with a line for each tool.
func drawSweep(r *results, family family) *figure {
	f := newFigure(sweepWidth, sweepHeight, "Variables", "CPU time of the whole process")
	p := newPlot(fmt.Sprintf("%d samples of a sparse random 10-CNF", family.samples))
	p.X.Tick.Marker = decades(func(vars float64) string { return grouped(int(math.Round(vars))) })
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 100, float64(family.largest), 1e-3, 2*sweepLimit.Seconds()
	for rank, tool := range family.tools() {
		var done, stopped plotter.XYs
		name, ink := tool, inkOf(tool)
		for _, vars := range powersOfTen(family.largest) {
			x := r.find(family.name, strconv.Itoa(vars), tool)
			if point := (plotter.XY{X: float64(vars), Y: x.cpu.Seconds()}); x.finished() {
				done = append(done, point)
			} else if x.outcome == timedOut {
				stopped = append(stopped, point)
			}
			if x.audit == "biased" {
				name = tool + " (biased)"
			}
		}
		if len(done) > 0 {
			curve, dots := line(done, ink, 2), marks(done, ink, draw.CircleGlyph{}, 3)
			p.Add(curve, dots, line(append(plotter.XYs{done[len(done)-1]}, stopped...), ink, 1, 2, 2))
			f.legend.Add(name, curve, dots)
		} else if len(stopped) > 0 {
			f.legend.Add(name, marks(nil, ink, thickRing{}, 4))
		}
		if len(stopped) > 0 {
			// Tools that stop at one point stay visible, as rings within rings.
			p.Add(marks(stopped, ink, thickRing{}, vg.Length(2+2*rank)))
		}
	}
	f.legend.Add("Stopped at "+formatLimit(sweepLimit), marks(nil, color.Gray{Y: 0x55}, thickRing{}, 4))
	p.Draw(f.area)
	return f
}

type thickRing struct{}

func (thickRing) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: 1.3})
	var ring vg.Path
	ring.Move(vg.Point{X: at.X + style.Radius, Y: at.Y})
	ring.Arc(at, style.Radius, 0, 2*math.Pi)
	ring.Close()
	c.Stroke(ring)
}

// drawContests draws files finished against time, with a panel for each contest.
func drawContests(r *results) *figure {
	const columns, rows = 3, 2
	f := newFigure(columns*panelWidth+legendWidth, rows*panelHeight+4*margin, "CPU time allowed for each file", "Files finished")
	tiles := draw.Tiles{Cols: columns, Rows: rows, PadX: margin, PadY: margin}
	for i, c := range contests() {
		files := len(r.problems(c.name))
		p := newPlot(fmt.Sprintf("%s\n%d files, %s", c.title, files, c.task()))
		p.Title.TextStyle.Font, p.Title.Padding = sans(11), 4
		p.Y.Scale, p.Y.Tick.Marker = plot.LinearScale{}, roundNumbers()
		for _, tool := range slices.Backward(c.tools) { // so that evenly is on top
			if runs := c.runs(r, tool); tally(runs, record.ran) > 0 {
				p.Add(toolLine(staircase(runs, c.limit.Seconds()), tool))
			}
		}
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = shortestShown, c.limit.Seconds(), 0, float64(max(files, 1))
		p.Draw(tiles.At(f.area, i%columns, i/columns))
	}
	for _, t := range allTools() {
		f.legend.Add(t.name+"\u00a0"+promiseOf(t.name), toolLine(nil, t.name))
	}
	return f
}

func promiseOf(tool string) string {
	switch tool {
	case nameCMSGen:
		return "(no guarantee)"
	case nameUniGen, nameApproxMC, nameRough:
		return "(approx.)"
	}
	return ""
}

func toolLine(points plotter.XYs, tool string) *plotter.Line {
	if tool == nameEvenly {
		return line(points, inkOf(tool), 2.5)
	}
	return line(points, inkOf(tool), 1.4)
}

func roundNumbers() plot.Ticker {
	return plot.TickerFunc(func(_, high float64) (ticks []plot.Tick) {
		step := math.Pow(10, math.Floor(math.Log10(high)))
		for value := 0.0; value <= high; value += step {
			ticks = append(ticks, plot.Tick{Value: value, Label: grouped(int(value)) + "\u00a0"})
		}
		return ticks
	})
}

const shortestShown = 1e-3 // seconds

// staircase is the number of runs finished by each time, up to the limit.
func staircase(runs []record, limit float64) plotter.XYs {
	var seconds []float64
	for _, r := range runs {
		if r.finished() {
			seconds = append(seconds, max(r.cpu.Seconds(), shortestShown))
		}
	}
	slices.Sort(seconds)
	points := plotter.XYs{{X: shortestShown}}
	for i, took := range seconds {
		points = append(points, plotter.XY{X: took, Y: float64(i)}, plotter.XY{X: took, Y: float64(i + 1)})
	}
	return append(points, plotter.XY{X: limit, Y: float64(len(seconds))})
}

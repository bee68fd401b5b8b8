// Package chart gives gonum plots one style, fit for print: a sans-serif face,
// a light grid, and colours that colour-blind readers can tell apart.
package chart

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The Okabe-Ito colours, and two neutrals for theory and guides.
var (
	Blue   = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	Red    = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	Green  = color.RGBA{0x00, 0x9e, 0x73, 0xff}
	Orange = color.RGBA{0xe6, 0x9f, 0x00, 0xff}
	Purple = color.RGBA{0xcc, 0x79, 0xa7, 0xff}
	Sky    = color.RGBA{0x56, 0xb4, 0xe9, 0xff}
	Black  = color.RGBA{0x20, 0x20, 0x20, 0xff}
	Gray   = color.RGBA{0x90, 0x90, 0x90, 0xff}
)

// A Chart is one pair of axes. The embedded plot may be adjusted freely. The
// drawing methods leave out points that the axes cannot show, and take an empty
// label to mean no legend entry.
type Chart struct {
	*plot.Plot
	logX, logY bool
	err        error // the first failure, reported by Write
}

// New returns an empty chart with linear axes.
func New(title, xLabel, yLabel string) *Chart {
	p := plot.New()
	sans := func(size vg.Length) font.Font { return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size} }
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = title, sans(10), 5
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Label.TextStyle.Font, a.Label.Padding = sans(9), 3
		a.Tick.Label.Font, a.Tick.Length, a.Tick.Marker = sans(8), 4, roundTicks{}
		a.Padding = 3
	}
	p.Legend.TextStyle.Font, p.Legend.ThumbnailWidth = sans(8), 16
	p.Legend.Top, p.Legend.Left, p.Legend.XOffs, p.Legend.Padding = true, true, 4, 1
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 0xe6}, color.Gray{Y: 0xe6}
	p.Add(grid)
	return &Chart{Plot: p}
}

// LogX makes the horizontal axis logarithmic. Call it before drawing.
func (c *Chart) LogX() {
	c.logX, c.X.Scale, c.X.Tick.Marker = true, plot.LogScale{}, logTicks{}
}

// LogY makes the vertical axis logarithmic. Call it before drawing.
func (c *Chart) LogY() {
	c.logY, c.Y.Scale, c.Y.Tick.Marker = true, plot.LogScale{}, logTicks{}
}

// Line draws a solid curve.
func (c *Chart) Line(label string, ink color.Color, x, y []float64) { c.line(label, ink, x, y, nil) }

// Dashed draws a dashed curve.
func (c *Chart) Dashed(label string, ink color.Color, x, y []float64) {
	c.line(label, ink, x, y, []vg.Length{4, 2.5})
}

func (c *Chart) line(label string, ink color.Color, x, y []float64, dashes []vg.Length) {
	points, _ := c.visible(x, y)
	if len(points) == 0 {
		return
	}
	l := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: ink, Width: 1.1, Dashes: dashes}}
	c.Add(l)
	c.label(label, l)
}

// Points draws measurements, with bars of ±errs unless errs is nil.
func (c *Chart) Points(label string, ink color.Color, x, y, errs []float64) {
	points, kept := c.visible(x, y)
	if len(points) == 0 {
		return
	}
	radius := vg.Length(1.8)
	if len(points) > 100 {
		radius = 1.1
	}
	s := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: ink, Radius: radius, Shape: draw.CircleGlyph{}}}
	c.Add(s)
	c.label(label, s)
	if errs == nil {
		return
	}
	bars := &plotter.YErrorBars{XYs: points, LineStyle: draw.LineStyle{Color: ink, Width: 0.6}, CapWidth: 3}
	for _, i := range kept {
		e := errs[i]
		if !finite(e) {
			e = 0
		}
		below := e
		if c.logY {
			below = min(e, 0.9*y[i])
		}
		bars.YErrors = append(bars.YErrors, struct{ Low, High float64 }{below, e})
	}
	c.Add(bars)
}

// Pad widens both axes, so that no point lies on one and the legend has room. Call it after drawing.
func (c *Chart) Pad() {
	pad := func(a *plot.Axis, logarithmic bool, below, above float64) {
		switch span := a.Max - a.Min; {
		case span < 0: // nothing is drawn
		case logarithmic:
			ratio := max(a.Max/a.Min, 2)
			a.Min, a.Max = a.Min/math.Pow(ratio, below), a.Max*math.Pow(ratio, above)
		default:
			span = max(span, math.Abs(a.Max)/10)
			a.Min, a.Max = a.Min-below*span, a.Max+above*span
		}
	}
	pad(&c.X, c.logX, 0.08, 0.08)
	pad(&c.Y, c.logY, 0.08, 0.15)
}

func (c *Chart) label(label string, thumbnail plot.Thumbnailer) {
	if label != "" {
		c.Legend.Add(label, thumbnail)
	}
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// visible returns the points that the axes can show, and their indices.
func (c *Chart) visible(x, y []float64) (points plotter.XYs, kept []int) {
	if len(x) != len(y) {
		c.err = fmt.Errorf("chart %q: %d values of x but %d of y", c.Title.Text, len(x), len(y))
		return nil, nil
	}
	for i := range x {
		if finite(x[i]) && finite(y[i]) && (!c.logX || x[i] > 0) && (!c.logY || y[i] > 0) {
			points, kept = append(points, plotter.XY{X: x[i], Y: y[i]}), append(kept, i)
		}
	}
	return points, kept
}

// The size of one chart: a journal's column is about 3.5 inches wide.
const chartWidth, chartHeight = 3.6 * vg.Inch, 2.7 * vg.Inch

// Formats are those that Write takes, as extensions without the dot.
var Formats = []string{"png", "svg", "pdf"}

// CheckName refuses a name that asks for none of them.
func CheckName(name string) error {
	if !slices.Contains(Formats, strings.TrimPrefix(strings.ToLower(filepath.Ext(name)), ".")) {
		return fmt.Errorf("%s: a plot's name must end in .png, .svg or .pdf", name)
	}
	return nil
}

// Write draws the charts in a grid, row by row, in the format that the
// extension of name asks for: .png, .svg or .pdf.
func Write(w io.Writer, name string, columns int, charts ...*Chart) error {
	rows := (len(charts) + columns - 1) / columns
	width, height := chartWidth*vg.Length(columns), chartHeight*vg.Length(rows)
	var canvas vg.CanvasWriterTo
	switch strings.ToLower(filepath.Ext(name)) {
	case ".png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(200))}
	case ".svg":
		canvas = vgsvg.New(width, height)
	case ".pdf":
		canvas = vgpdf.New(width, height)
	default:
		return CheckName(name)
	}
	grid := make([][]*plot.Plot, rows)
	for i := range grid {
		grid[i] = make([]*plot.Plot, columns)
	}
	for i, c := range charts {
		if c.err != nil {
			return c.err
		}
		keepPositive(&c.X, c.logX)
		keepPositive(&c.Y, c.logY)
		unlabelled := *c.Plot
		unlabelled.Y.Label.Text = " " // which keeps its room; see drawYLabel
		grid[i/columns][i%columns] = &unlabelled
	}
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: 14, PadY: 12, PadTop: 6, PadBottom: 6, PadLeft: 6, PadRight: 10}
	cells := plot.Align(grid, tiles, draw.New(canvas))
	for i, c := range charts {
		p, cell := grid[i/columns][i%columns], cells[i/columns][i%columns]
		p.Draw(cell)
		drawYLabel(cell, p, c.Y.Label.Text)
	}
	_, err := canvas.WriteTo(w)
	return err
}

// drawYLabel does so in gonum's place, which takes the label to be at the axis's
// linear middle, and shrinks a logarithmic plot to make room for it there.
func drawYLabel(cell draw.Canvas, p *plot.Plot, label string) {
	style := p.Y.Label.TextStyle
	style.Rotation += math.Pi / 2
	data := p.DataCanvas(cell)
	cell.FillText(style, vg.Point{X: cell.Min.X + style.Height(label) - style.FontExtents().Descent, Y: data.Center().Y}, label)
}

// keepPositive gives a logarithmic axis a range where it has none: gonum would
// widen it by ±1, and panic at the logarithm.
func keepPositive(a *plot.Axis, logarithmic bool) {
	switch {
	case !logarithmic:
	case a.Min > a.Max:
		a.Min, a.Max = 1, 10
	case a.Min == a.Max:
		a.Min, a.Max = a.Min/2, a.Max*2
	}
}

package analyze

import (
	"encoding/csv"
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/slmrun/slmrun/internal/analysis/crosstalk"
	"github.com/slmrun/slmrun/internal/file/chart"
	"github.com/slmrun/slmrun/internal/physics/modes"
	"github.com/slmrun/slmrun/profiles"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// shortName fits a mode to an axis or a column: a file by its own name, a long sum by its start.
func shortName(mode profiles.OpticalMode) string {
	const most = 22
	name := []rune(string(mode))
	if modes.NamesFile(string(mode)) {
		name = []rune(filepath.Base(string(mode)))
	}
	if len(name) > most {
		name = append(name[:most-1], '…')
	}
	return string(name)
}

// writeText writes a point's matrix for a terminal, unless it is too wide for one.
func (c *Crosstalk) writeText(w io.Writer, point string) error {
	const mostColumns = 7
	if len(c.Receive) > mostColumns {
		_, err := fmt.Fprintf(w, "point %s: the crosstalk of %d transmit and %d receive modes is in crosstalk-%[1]s.csv, which --out writes\n", point, len(c.Transmit), len(c.Receive))
		return err
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(label string, cell func(r int) string) {
		cells := []string{label}
		for r := range c.Receive {
			cells = append(cells, cell(r))
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	row("point "+point, func(r int) string { return shortName(c.Receive[r]) })
	for t, mode := range c.Transmit {
		row(shortName(mode), func(r int) string { return fmt.Sprintf("%.3f ± %.3f", c.Measured[t][r], c.Error[t][r]) })
		row("  expected", func(r int) string { return fmt.Sprintf("%.3f", c.Expected[t][r]) })
	}
	return table.Flush()
}

// writeTable writes a row for each pair.
func (c *Crosstalk) writeTable(w io.Writer) error {
	rows := [][]string{{"transmit", "receive", "transmit_mode", "receive_mode", "measured", "error", "expected", "flat"}}
	for t := range c.Transmit {
		for r := range c.Receive {
			row := []string{strconv.Itoa(t), strconv.Itoa(r), string(c.Transmit[t]), string(c.Receive[r])}
			for _, m := range []crosstalk.Matrix{c.Measured, c.Error, c.Expected, c.Flat} {
				row = append(row, Number(m[t][r]).Cell())
			}
			rows = append(rows, row)
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// charts draws the measured matrix, the expected one, and one against the other.
func (c *Crosstalk) charts(title string) []*chart.Chart {
	measured, expected, errs := slices.Concat(c.Measured...), slices.Concat(c.Expected...), slices.Concat(c.Error...)
	top := max(slices.Max(measured), slices.Max(expected), 1e-6)
	comparison := chart.New("Each pair, with its standard error", "share from the same screens", "measured share")
	comparison.Dashed("", chart.Gray, []float64{0, top}, []float64{0, top})
	comparison.Points("", chart.Blue, expected, measured, errs)
	return []*chart.Chart{c.matrixChart(title, c.Measured, top), c.matrixChart("From the same screens", c.Expected, top), comparison}
}

func (c *Crosstalk) matrixChart(title string, m crosstalk.Matrix, top float64) *chart.Chart {
	matrix := chart.New(title, "receive", "transmit")
	matrix.X.Tick.Marker, matrix.Y.Tick.Marker = modeTicks(c.Receive, 1), modeTicks(c.Transmit, -1)
	if len(c.Receive) > 5 || slices.ContainsFunc(c.Receive, func(m profiles.OpticalMode) bool { return len(m) > 9 }) {
		matrix.X.Tick.Label.Rotation, matrix.X.Tick.Label.XAlign, matrix.X.Tick.Label.YAlign = math.Pi/4, text.XRight, text.YCenter
	}
	matrix.X.Min, matrix.X.Max = -0.5, float64(len(c.Receive))-0.5
	matrix.Y.Min, matrix.Y.Max = 0.5-float64(len(c.Transmit)), 0.5
	matrix.Add(shadedMatrix{m, top})
	return matrix
}

// modeTicks names up to eleven of the modes, at their index times a direction.
func modeTicks(list []profiles.OpticalMode, direction float64) (ticks plot.ConstantTicks) {
	for i := 0; i < len(list); i += (len(list) + 10) / 11 {
		ticks = append(ticks, plot.Tick{Value: direction * float64(i), Label: shortName(list[i])})
	}
	return ticks
}

// A shadedMatrix draws each share as a cell, from white at 0 to dark blue at top,
// with its value in it where there is room. The first row is at the top.
type shadedMatrix struct {
	shares crosstalk.Matrix
	top    float64
}

func (m shadedMatrix) Plot(canvas draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&canvas)
	style := p.Y.Tick.Label
	style.XAlign, style.YAlign = text.XCenter, text.YCenter
	for t, row := range m.shares {
		for r, share := range row {
			left, right, low, high := x(float64(r)-0.5), x(float64(r)+0.5), y(-float64(t)-0.5), y(-float64(t)+0.5)
			darkness := max(share, 0) / m.top
			blend := func(dark float64) uint8 { return uint8(255 + (dark-255)*darkness) }
			canvas.FillPolygon(color.RGBA{blend(8), blend(64), blend(129), 255}, []vg.Point{{X: left, Y: low}, {X: right, Y: low}, {X: right, Y: high}, {X: left, Y: high}})
			style.Color = chart.Black
			if darkness > 0.55 {
				style.Color = color.White
			}
			if label := fmt.Sprintf("%.3f", max(share, 0)); style.Width(label) < right-left && style.Height(label) < high-low {
				canvas.FillText(style, vg.Point{X: (left + right) / 2, Y: (low + high) / 2}, label)
			}
		}
	}
}

// crosstalkColumns heads images.csv in a run with receive modes.
const crosstalkColumns = "frame,point,realisation,time_s,transmit,receive,measured,expected,match"

// addRows writes the share of the power in each image with turbulence. The table's
// errors wait for its Flush.
func (p *projection) addRows(result *crosstalk.Result) {
	for i := p.point.Flats; i < len(p.readings); i++ {
		r, frame := p.readings[i], p.frames[p.indices[i]]
		slot := p.scene.Schedule.Slot(frame)
		fmt.Fprintf(p.table, "%d,%d,%d,%.12g,%d,%d,%.5g,%.5g,%s\n", frame, slot.Point, slot.Realisation, slot.Time, r.Transmit, r.Receive, r.Power/result.Units[r.Transmit], r.Overlap, p.matchCell(p.indices[i]))
	}
}

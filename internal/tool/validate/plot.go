package validate

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/chart"
)

// Plot is a grid of charts that makes one file.
type Plot struct {
	// Name has no extension.
	Name    string
	columns int
	charts  []*chart.Chart
}

// Write draws the figure as png, svg or pdf.
func (f Plot) Write(w io.Writer, format string) error {
	return chart.Write(w, f.Name+"."+format, f.columns, f.charts...)
}

type reading func(*Comparison) float64

func read(comparisons []*Comparison, value reading) (values []float64) {
	for _, c := range comparisons {
		values = append(values, value(c))
	}
	return values
}

func separation(c *Comparison) float64 { return c.Separation }
func theory(c *Comparison) float64     { return c.Theory }
func expected(c *Comparison) float64   { return c.Expected }
func measured(c *Comparison) float64   { return c.Measured }
func errorBar(c *Comparison) float64   { return c.Error }

// sortedBy returns the comparisons in the order of an axis.
func sortedBy(comparisons []*Comparison, x reading) []*Comparison {
	return slices.SortedStableFunc(slices.Values(comparisons), func(a, b *Comparison) int { return cmp.Compare(x(a), x(b)) })
}

// drawTheory draws theory, and what is expected where the eye can tell the two apart.
func drawTheory(c *chart.Chart, comparisons []*Comparison, x reading) {
	sorted := sortedBy(comparisons, x)
	c.Line("theory", chart.Black, read(sorted, x), read(sorted, theory))
	if slices.ContainsFunc(sorted, func(c *Comparison) bool { return !c.vanishes() && math.Abs(c.Theory/c.Expected-1) > 0.05 }) {
		c.Dashed("expected", chart.Gray, read(sorted, x), read(sorted, expected))
	}
}

func drawMeasured(c *chart.Chart, label string, ink color.Color, comparisons []*Comparison, x reading) {
	c.Points(label, ink, read(comparisons, x), read(comparisons, measured), read(comparisons, errorBar))
}

func drawDeviations(c *chart.Chart, label string, ink color.Color, comparisons []*Comparison, x reading) {
	var percents, errors []float64
	for _, at := range comparisons {
		percent, spread := at.deviation()
		percents, errors = append(percents, percent), append(errors, spread)
	}
	c.Points(label, ink, read(comparisons, x), percents, errors)
}

func logChart(title, xLabel, yLabel string) *chart.Chart {
	c := chart.New(title, xLabel, yLabel)
	c.LogX()
	c.LogY()
	return c
}

// deviationChart has the tolerance drawn in, over the span of some comparisons.
func deviationChart(title, xLabel string, comparisons []*Comparison, x reading) *chart.Chart {
	c := chart.New(title, xLabel, "measured − expected (%)")
	c.LogX()
	xs := read(comparisons, x)
	for _, edge := range []float64{100 * tolerance, -100 * tolerance} {
		c.Dashed("", chart.Gray, []float64{slices.Min(xs) / 1.2, slices.Max(xs) * 1.2}, []float64{edge, edge})
	}
	return c
}

// Plots returns the plots of every result.
func (r *Report) Plots() (plots []Plot) {
	for _, result := range r.Results {
		prefix := strings.ReplaceAll(strings.Join(append(slices.Clone(result.tags), ""), "_"), " ", "")
		plots = append(plots, Plot{prefix + "structure", 2, slices.Concat(
			lagCharts("Structure function", "D(r) (rad²)", result.Structure),
			lagCharts("Tilt-free structure function", "4D(r) − D(2r) (rad²)", result.TiltFree),
		)})
		if result.Variances != nil {
			plots = append(plots, Plot{prefix + "zernike", 2, result.modeCharts()})
		}
		if result.Temporal != nil {
			plots = append(plots, Plot{prefix + "temporal", 2, result.timeCharts()})
		}
		if slices.ContainsFunc(result.Spectra, func(c *Comparison) bool { return !c.vanishes() }) {
			plots = append(plots, Plot{prefix + "spectra", 2, result.spectrumCharts()})
		}
	}
	return plots
}

func lagCharts(title, yLabel string, comparisons []*Comparison) []*chart.Chart {
	const xLabel = "separation r (m)"
	values, deviations := logChart(title, xLabel, yLabel), deviationChart("Its error", xLabel, comparisons, separation)
	drawTheory(values, comparisons, separation)
	for i, ink := range []color.Color{chart.Blue, chart.Red, chart.Green, chart.Purple} {
		along := slices.DeleteFunc(slices.Clone(comparisons), func(c *Comparison) bool { direction, _ := c.direction(); return direction != i })
		drawMeasured(values, [...]string{"along rows", "along columns", "diagonal", "antidiagonal"}[i], ink, along, separation)
		// Directions of one length are set a little apart, so that both bars show.
		drawDeviations(deviations, "", ink, along, func(c *Comparison) float64 { return c.Separation * (0.96 + 0.08*float64(i%2)) })
	}
	return []*chart.Chart{values, deviations}
}

func (r *Result) modeCharts() []*chart.Chart {
	index := func(c *Comparison) float64 { return float64(c.Modes[0]) }
	variances := chart.New("Zernike variances", "Noll index j", "variance (rad²)")
	variances.LogY()
	variances.Legend.Left = false
	drawTheory(variances, r.Variances, index)
	drawMeasured(variances, "measured", chart.Blue, r.Variances, index)

	// Coefficients of correlation put covariances of every size on one scale.
	deviation := func(noll int) float64 { return math.Sqrt(r.Variances[noll-r.Variances[0].Modes[0]].Expected) }
	scaled := func(value reading) []float64 {
		return read(r.Covariances, func(c *Comparison) float64 { return value(c) / (deviation(c.Modes[0]) * deviation(c.Modes[1])) })
	}
	covariances := chart.New("Zernike covariances", "expected correlation", "measured correlation")
	span := append(scaled(expected), -0.1, 0.1)
	ends := []float64{slices.Min(span) - 0.05, slices.Max(span) + 0.05}
	covariances.Line("equal", chart.Black, ends, ends)
	covariances.Points("pairs of modes", chart.Blue, scaled(expected), scaled(measured), scaled(errorBar))
	return []*chart.Chart{variances, covariances}
}

func (r *Result) timeCharts() []*chart.Chart {
	const xLabel = "delay τ (ms)"
	delay := func(c *Comparison) float64 { return 1e3 * c.Time }
	values := logChart("Temporal structure function", xLabel, "variance of φ(t+τ) − φ(t) (rad²)")
	drawTheory(values, r.Temporal, delay)
	drawMeasured(values, fmt.Sprint(r.Screens, " seeds"), chart.Blue, r.Temporal, delay)
	deviations := deviationChart("Its error", xLabel, r.Temporal, delay)
	drawDeviations(deviations, "", chart.Blue, r.Temporal, delay)
	return []*chart.Chart{values, deviations}
}

// spectrumCharts draws the three lowest modes, and the errors of all.
func (r *Result) spectrumCharts() []*chart.Chart {
	const xLabel = "frequency (Hz)"
	frequency := func(c *Comparison) float64 { return math.Sqrt(c.Band[0] * c.Band[1]) }
	values := logChart("Spectra of the modes in time", xLabel, "power density (rad²/Hz)")
	values.Legend.Left = false
	for i, ink := range []color.Color{chart.Blue, chart.Red, chart.Green} {
		if bands := ofMode(r.Spectra, i); len(bands) > 0 {
			density := func(power reading) []float64 {
				return read(bands, func(c *Comparison) float64 { return power(c) / (c.Band[1] - c.Band[0]) })
			}
			values.Line("", ink, read(bands, frequency), density(expected))
			values.Points(fmt.Sprint("mode ", bands[0].Modes[0]), ink, read(bands, frequency), density(measured), density(errorBar))
		}
	}
	deviations := deviationChart("The errors of every mode", xLabel, r.Spectra, frequency)
	// The modes of one band are set a little apart, so that all their bars show.
	drawDeviations(deviations, "", chart.Blue, r.Spectra, func(c *Comparison) float64 { return frequency(c) * math.Pow(1.05, float64(c.Modes[0]-6)) })
	return []*chart.Chart{values, deviations}
}

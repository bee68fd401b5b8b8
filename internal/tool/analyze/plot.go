package analyze

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slmrun/slmrun/internal/file/chart"
	"github.com/slmrun/slmrun/internal/file/raster"
)

func (a *pass) plot(name string, columns int, charts ...*chart.Chart) error {
	name += "." + a.PlotFormat
	return a.write(name, func(w io.Writer) error { return chart.Write(w, name, columns, charts...) })
}

// plotPoint draws the long exposure beside the flat, and its transfer function,
// which it also writes as a table.
func (a *pass) plotPoint(c *comparison) error {
	pictures := c.result.Pictures
	if a.out == nil || pictures.Flat == nil {
		return nil
	}
	name := "point-" + a.report.nameOf(c.Point)
	fitted, set := c.expected.model.LongExposure(max(c.result.Strength.Value, 1e-9)), c.expected.model.LongExposure(1)
	err := a.write(name+".csv", func(w io.Writer) error {
		text := []byte("lag_over_d,transfer,fitted,expected\n")
		for i, lag := range pictures.Lags {
			expected := Number(set(lag)) + 0*c.DOverR0.Expected // unknown if that is
			text = fmt.Appendf(text, "%.5g,%.5g,%.5g,%s\n", lag, pictures.Transfer[i], fitted(lag), expected.Cell())
		}
		_, err := w.Write(text)
		return err
	})
	if err != nil {
		return err
	}

	transfer := chart.New("Transfer function over the flat's", "lag / D", "ratio")
	transfer.Points("measured", chart.Blue, pictures.Lags, pictures.Transfer, nil)
	lags := floats.Span(make([]float64, 100), 0, slices.Max(append([]float64{0.01}, pictures.Lags...)))
	if f := c.DOverR0; f.Measured.Known() {
		transfer.Line(fmt.Sprintf("fit, D/r0 = %v", Figure{f.Measured, f.Error, unknown}), chart.Red, lags, mapped(lags, fitted))
	}
	if f := c.DOverR0; f.Expected.Known() {
		transfer.Dashed(fmt.Sprintf("Fried, D/r0 = %.3g", f.Expected), chart.Black, lags, mapped(lags, set))
	}
	transfer.Legend.Left, transfer.Legend.XOffs, transfer.Y.Min, transfer.Y.Max = false, -4, min(transfer.Y.Min, 0), max(transfer.Y.Max, 1.05)
	return a.plot(name, 3, spotChart(fmt.Sprintf("Flat, mean of %d", c.Flats), pictures.Flat, pictures.Pitch),
		spotChart(fmt.Sprintf("Long exposure, mean of %d", c.Images), pictures.LongExposure, pictures.Pitch), transfer)
}

func mapped(x []float64, f func(float64) float64) []float64 {
	y := make([]float64, len(x))
	for i := range x {
		y[i] = f(x[i])
	}
	return y
}

// spotChart shows the square root of the light, over its own peak, so that rings and wings can be seen.
func spotChart(title string, spot *raster.Raster, pitch float64) *chart.Chart {
	peak, values := float64(slices.Max(spot.Values)), make([]float64, len(spot.Values))
	for i, v := range spot.Values {
		values[i] = math.Sqrt(max(float64(v)/peak, 0))
	}
	half := float64(spot.Width) / 2 * pitch
	c := chart.New(title+" (√ scale)", "angle, λ/D", "angle, λ/D")
	c.Picture(chart.Picture{Values: values, Columns: spot.Width, Left: -half, Right: half, Top: -half, Bottom: half})
	return c
}

// plotSummary draws each figure against the strength that was set, or, where that
// does not tell the points apart, against their number.
func (a *pass) plotSummary() error {
	points := slices.Clone(a.report.Points)
	if !slices.ContainsFunc(points, func(p *Point) bool { return p.DOverR0.Measured.Known() || p.Strehl.Measured.Known() }) {
		return nil
	}
	slices.SortStableFunc(points, func(a, b *Point) int { return cmp.Compare(a.DOverR0.Expected, b.DOverR0.Expected) })
	set, label := column(points, func(p *Point) Number { return p.DOverR0.Expected }), "D/r0 set"
	byStrength := len(slices.Compact(slices.Clone(set))) == len(set) && set[0] > 0
	if !byStrength {
		points = a.report.Points
		set, label = column(points, func(p *Point) Number { return Number(p.Index) }), "point"
		if a.report.SweepKey != "" {
			set, label = column(points, func(p *Point) Number { return p.Value }), a.report.SweepKey
		}
	}
	draw := func(title, yLabel string, logarithmic bool, of func(*Point) Figure) *chart.Chart {
		c := chart.New(title, label, yLabel)
		if byStrength && logarithmic {
			c.LogX()
			c.LogY()
		}
		expected := column(points, func(p *Point) Number { return of(p).Expected })
		if len(points) > 1 {
			c.Dashed("theory", chart.Black, set, expected)
		} else {
			c.Points("theory", chart.Black, set, expected, nil)
		}
		c.Points("measured", chart.Blue, set, column(points, func(p *Point) Number { return of(p).Measured }), column(points, func(p *Point) Number { return of(p).Error }))
		c.Pad()
		return c
	}
	strehl := draw("Strehl ratio", "long exposure / flat", true, func(p *Point) Figure { return p.Strehl })
	strehl.Legend.Left, strehl.Legend.XOffs = false, -4
	return a.plot("strength", 2, draw("Strength", "D/r0 measured", false, func(p *Point) Figure { return p.DOverR0 }), strehl,
		draw("Wander", "rms, λ/D", false, func(p *Point) Figure { return p.Wander }),
		draw("Scintillation on the axis", "index", false, func(p *Point) Figure { return p.Scintillation }))
}

func column(points []*Point, of func(*Point) Number) (values []float64) {
	for _, p := range points {
		values = append(values, float64(of(p)))
	}
	return values
}

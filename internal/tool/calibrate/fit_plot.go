package calibrate

import (
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/file/chart"
)

// Plot draws the readings with the fit, the residuals and the phase, in the
// format that name's extension asks for.
func (f *Fit) Plot(w io.Writer, name string) error {
	r := f.Result
	residuals := chart.New(fmt.Sprintf("Residual, %.2g %% rms", 100*r.Residual), "gray", "% of the modulation")
	miss := floats.SubTo(make([]float64, len(r.Fitted)), selected(r, false), r.Fitted)
	residuals.Points("", chart.Blue, r.Grays, times(100/(floats.Max(r.Fitted)-floats.Min(r.Fitted)), miss), nil)

	phase := chart.New(fmt.Sprintf("Phase, stroke %.2fπ", r.Stroke()/math.Pi), "gray", "phase / π")
	grays := make([]float64, len(r.Gray))
	for i, g := range r.Gray {
		grays[i] = float64(g)
	}
	phase.Dashed("", chart.Gray, []float64{grays[0], grays[len(grays)-1]}, []float64{2, 2})
	phase.Line("", chart.Red, grays, times(1/math.Pi, r.Phase))
	return chart.Write(w, name, 3, readingsChart(f.method, r), residuals, phase)
}

// PlotVerification draws the sweep, and the measured phase and its error
// against the phase asked for.
func PlotVerification(w io.Writer, name string, method calibration.Method, v *calibration.Verification) error {
	asked := times(1/math.Pi, v.Asked)
	phase := chart.New(fmt.Sprintf("Through the LUT, gain %.3f", v.Gain), "phase asked / π", "phase measured / π")
	phase.Dashed("ideal", chart.Gray, asked, asked)
	phase.Line("measured", chart.Red, asked, times(1/math.Pi, v.Measured))
	miss := chart.New(fmt.Sprintf("Error, %.3f rad rms", v.RMS), "phase asked / π", "measured − asked, rad")
	miss.Line("", chart.Red, asked, floats.SubTo(make([]float64, len(asked)), v.Measured, v.Asked))
	miss.Y.Min, miss.Y.Max = -max(v.Worst, 0.1), max(v.Worst, 0.1)
	return chart.Write(w, name, 3, readingsChart(method, v.Fit), phase, miss)
}

func readingsChart(method calibration.Method, r *calibration.Result) *chart.Chart {
	label := "reading"
	if method == calibration.Fringes {
		label = "fringe phase, rad"
	}
	c := chart.New("Sweep by "+string(method), "gray", label)
	c.Points("measured", chart.Blue, r.Grays, selected(r, false), nil)
	c.Points("at the detector's limit", chart.Orange, r.Grays, selected(r, true), nil)
	c.Line("fit", chart.Red, r.Grays, r.Fitted)
	c.Y.Max += 0.18 * (c.Y.Max - c.Y.Min) // room for the legend
	return c
}

// selected returns the clipped readings, or the others, with NaN for the rest.
func selected(r *calibration.Result, clipped bool) []float64 {
	readings := slices.Clone(r.Readings)
	for i := range readings {
		if r.Clipped[i] != clipped {
			readings[i] = math.NaN()
		}
	}
	return readings
}

func times(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

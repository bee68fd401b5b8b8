package validate

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/tool/validate/stats"
	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
)

// The modes' spectra come from one long run. Low modes do not depend on the number
// of pixels, so it is made on few, and moves half an aperture a step.
const (
	runPixels, runModes       = 24, 10
	shortSegment, longSegment = 32, 128
	// A layer that boils within a segment is costly to draw, and has no long memory to test.
	longRun, shortRun = 8192, stats.FewestSamples * shortSegment
)

// spectralBands are octaves: the bins from ≤ k < 2·from of segments of a length.
// They span 1/32 to 1 cycle an aperture.
var spectralBands = []struct{ length, from int }{{longSegment, 2}, {longSegment, 4}, {shortSegment, 2}, {shortSegment, 4}, {shortSegment, 8}}

// longRunOf returns the flow of the long run, and its number of steps, which is 0
// if nothing changes. Its winds are rounded to whole pixels a step.
func longRunOf(c taylor.Config) (run taylor.Config, steps int) {
	c.Screens.Aperture = screens.Aperture{Pixels: runPixels, Diameter: c.Screens.Aperture.Diameter}
	c.TimeStep, c.RemoveModes = 1, 0
	layers, steps := layersOf(&c), longRun
	c.TimeStep = runPixels / 2 / meanSpeed(layers)
	if c.BoilingTime > 0 && c.BoilingTime < shortSegment*c.TimeStep {
		c.TimeStep, steps = min(c.TimeStep, c.BoilingTime/4), shortRun
	}
	if math.IsInf(c.TimeStep, 0) {
		return c, 0
	}
	c.Layers = nil
	for _, l := range layers {
		pixels := wholePixels(l.velocity * complex(c.TimeStep, 0))
		speed, direction := cmplx.Polar(complex(float64(pixels.X), float64(pixels.Y)))
		wind := taylor.Wind{Speed: speed * c.Screens.Aperture.Pitch() / c.TimeStep, DirectionDeg: direction * 180 / math.Pi}
		c.Layers = append(c.Layers, taylor.Layer{Weight: l.share, Wind: wind})
	}
	return c, steps
}

// recordModes returns each mode's coefficient at each step of a flow.
func recordModes(ctx context.Context, c taylor.Config, modes *stats.Modes, steps int) (series [runModes][]float64, err error) {
	flow, err := taylor.New(c)
	screen := kernels.Floats(runPixels * runPixels)
	for step := 0; step < steps && err == nil; step, err = step+1, ctx.Err() {
		flow.MoveTo(int64(step))
		flow.Phase(screen)
		for j, a := range modes.Fit(screen) {
			series[j] = append(series[j], a)
		}
	}
	return series, err
}

// modeCovariances returns each mode's covariance with itself at so many delays, from 0 steps on.
func modeCovariances(c *taylor.Config, medium *stats.Medium, lagged *stats.Lagged, delays int) (byMode [runModes][]float64) {
	for delay := range delays {
		var covariances [runModes]float64
		boiled, share := boiledAway(c, medium, float64(delay)*c.TimeStep)
		for _, l := range layersOf(c) {
			shift := wholePixels(l.velocity * complex(float64(delay), 0))
			lagged.Add(covariances[:], medium, shift, l.share)
			if share > 0 {
				lagged.Add(covariances[:], boiled, shift, -share*l.share)
			}
		}
		for j, covariance := range covariances {
			byMode[j] = append(byMode[j], covariance)
		}
	}
	return byMode
}

// measureSpectra holds the long run of a flow to that of the trial's subject.
func (t *trial) measureSpectra(ctx context.Context, actual taylor.Config) error {
	c, steps := longRunOf(t.config)
	first := max(t.config.RemoveModes, 1)
	if t.config.Independent || steps == 0 || first >= runModes {
		return nil
	}
	modes, err := stats.NewModes(runPixels, runModes)
	if err != nil {
		return err
	}
	actual, _ = longRunOf(actual)
	series, err := recordModes(ctx, actual, modes, steps)
	if err != nil {
		return err
	}
	medium, lagged := stats.NewMedium(c.Screens.Spectrum, c.Screens.Aperture.Pitch()), modes.Lagged()
	var covariances [runModes][]float64
	var lively [][]float64 // the series that change by far more than their rounding
	for _, band := range spectralBands {
		span := band.length
		if steps/span < stats.FewestSamples {
			continue
		}
		if len(covariances[0]) < span {
			covariances = modeCovariances(&c, medium, lagged, span)
		}
		for j := first; j < runModes; j++ {
			hertz := 1 / (float64(span) * c.TimeStep)
			power := &Comparison{Modes: []int{j + 1, j + 1}, Band: []float64{(float64(band.from) - 0.5) * hertz, (float64(2*band.from) - 0.5) * hertz}}
			expected := floats.Sum(stats.ExpectedPeriodogram(covariances[j][:span])[band.from : 2*band.from])
			power.expect(expected, expected, modeFloor(medium, runPixels, j+1))
			for start := 0; start < steps; start += span {
				power.add(floats.Sum(stats.Periodogram(series[j][start:][:span])[band.from : 2*band.from]))
			}
			t.Spectra = append(t.Spectra, power)
			if steps == longRun && span == shortSegment && band.from == 2 && !power.vanishes() {
				lively = append(lively, series[j])
			}
		}
	}
	if lively != nil {
		t.Lines = []*Comparison{findLines(lively)}
	}
	return nil
}

// findLines asks whether the fine structure of the spectra recurs from the first
// half of the run to the second, as that of spectral lines does. The contrast
// u = (P − P′)/(P + P′) of two near bins of a Gaussian process is uniform on ±1,
// and independent between the halves. So 1 + 3·u₁·u₂ has the mean 1, and 2 if all recurs.
func findLines(series [][]float64) *Comparison {
	const half = longRun / 2
	var powers [][2][]float64
	for _, s := range series {
		powers = append(powers, [2][]float64{stats.Periodogram(s[:half]), stats.Periodogram(s[half:])})
	}
	c := new(Comparison).expect(1, 1, 0)
	// These bins span 1/64 to 1/2 cycle an aperture. Hann's window ties each to its neighbours.
	for k := half / 128; k < half/4; k += 4 {
		contrast := func(power []float64) float64 { return (power[k] - power[k+2]) / (power[k] + power[k+2]) }
		sum := 0.0
		for _, halves := range powers {
			sum += 1 + 3*contrast(halves[0])*contrast(halves[1])
		}
		c.add(sum / float64(len(powers)))
	}
	return c
}

// limitLongRun gives the long run's comparisons limits that suit their own samples.
func (t *trial) limitLongRun(chance float64) {
	for _, c := range t.Spectra {
		c.Limit = stats.Limit(c.excess.Count(), chance)
	}
	for _, c := range t.Lines {
		c.Limit = stats.SymmetricLimit(c.excess.Count(), chance)
	}
}

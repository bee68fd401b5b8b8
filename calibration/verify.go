package calibration

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/wrap"
)

// A VideoRange is the span of codes that the graphics card sends.
type VideoRange string

// The verdicts on the video.
const (
	FullRange    VideoRange = "full"
	LimitedRange VideoRange = "limited" // 0…255 is squeezed into 16…235
	UnknownRange VideoRange = "unknown" // the sweep is too noisy or too coarse to tell
)

// A Verification compares the phases that a LUT promises with those measured.
type Verification struct {
	// Asked goes in even steps over the turn that the LUT uses, and Measured is
	// what the panel gave, with the same mean. Both are in rad.
	Asked, Measured []float64
	RMS, Worst      float64 // of Measured − Asked
	Gain            float64 // the slope of Measured against Asked
	Range           VideoRange
	Fit             *Result
}

// Verify fits a fresh sweep and holds it against a LUT.
func Verify(sweep *Sweep, lut *wrap.LUT) (*Verification, error) {
	if sweep.Bits != lut.Bits() {
		return nil, fmt.Errorf("the sweep has %d bits and the LUT %d", sweep.Bits, lut.Bits())
	}
	fit, err := Fit(sweep)
	if err != nil {
		return nil, err
	}
	v := &Verification{Fit: fit}
	grays := usedGrays(lut)
	if low, high := slices.Min(grays), slices.Max(grays); low < fit.Gray[0] || high > fit.Gray[len(fit.Gray)-1] {
		return nil, fmt.Errorf("the LUT uses grays %d to %d, but the sweep covers only %d to %d", low, high, fit.Gray[0], fit.Gray[len(fit.Gray)-1])
	}
	var squeezed []float64 // what the LUT would give through limited-range video
	for _, g := range grays {
		v.Asked, v.Measured = append(v.Asked, lut.Phase(g)), append(v.Measured, fit.Phase[g-fit.Gray[0]])
		squeezed = append(squeezed, lut.Phase(limited(g, lut.Bits())))
	}
	floats.AddConst(-v.Asked[0], v.Asked)
	// A sweep does not show which way the phase goes.
	_, v.Gain = stat.LinearRegression(v.Asked, v.Measured, nil, false)
	if v.Gain < 0 {
		v.Gain = -v.Gain
		floats.Scale(-1, v.Measured)
	}
	floats.AddConst(stat.Mean(v.Asked, nil)-stat.Mean(v.Measured, nil), v.Measured)
	v.RMS, v.Worst = distance(v.Measured, v.Asked), floats.Distance(v.Measured, v.Asked, math.Inf(1))
	v.Range = fit.rangeFromSteps()
	// A card that dithers hides the steps, but not a change since the calibration.
	if v.RMS > 0.1 && distance(v.Measured, squeezed) < v.RMS/3 && (v.Range == UnknownRange || distance(scaled(v.Gain, v.Asked), squeezed) > 0.1) {
		v.Range = LimitedRange
	}
	return v, nil
}

func scaled(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

// distance returns the rms difference of two phases, piston aside.
func distance(a, b []float64) float64 {
	return stat.PopStdDev(floats.SubTo(make([]float64, len(a)), a, b), nil)
}

// usedGrays returns the grays that show even steps of phase, from the lowest.
func usedGrays(lut *wrap.LUT) (grays []int) {
	const steps = 128
	lowest := math.Inf(1)
	for g := range 1 << lut.Bits() {
		lowest = min(lowest, lut.Phase(g))
	}
	for i := range steps {
		grays = append(grays, lut.Gray(lowest+min(lut.Stroke(), 2*math.Pi)*(float64(i)+0.5)/steps))
	}
	slices.SortStableFunc(grays, func(a, b int) int { return cmp.Compare(lut.Phase(a), lut.Phase(b)) })
	return grays
}

// limited returns the gray that limited-range video delivers. Its top eight bits
// travel in one channel.
func limited(gray, bits int) int {
	low := max(bits-8, 0)
	return (16+(gray>>low*219+127)/255)<<low | gray&(1<<low-1)
}

// rangeFromSteps looks for the mark of limited range that no LUT can absorb:
// every seventh gray repeats its neighbour. That adds a known sawtooth to the
// smooth fit, which a matched filter finds well below the noise of one reading.
func (r *Result) rangeFromSteps() VideoRange {
	var sawtooth, residual []float64
	for i := 1; i+1 < len(r.Grays); i++ {
		g := int(r.Grays[i])
		if r.Clipped[i] {
			sawtooth, residual = append(sawtooth, 0), append(residual, 0)
			continue
		}
		slope := (r.Fitted[i+1] - r.Fitted[i-1]) / (r.Grays[i+1] - r.Grays[i-1])
		sawtooth = append(sawtooth, slope*(float64(limited(g, r.Bits)-limited(0, r.Bits))*255/219-float64(g)))
		residual = append(residual, r.Readings[i]-r.Fitted[i])
	}
	// What the fit itself could follow, and slow drift, say nothing of the steps.
	floats.Sub(sawtooth, runningMean(sawtooth))
	floats.Sub(residual, runningMean(residual))
	energy, match := floats.Dot(sawtooth, sawtooth), floats.Dot(sawtooth, residual)
	// Each reading is taken to be as noisy as it looks, for noise grows with the light.
	var variance float64
	for i, s := range sawtooth {
		miss := s * (residual[i] - s*match/energy)
		variance += miss * miss
	}
	const sure = 5 // the logarithm of the odds
	switch odds := (match - energy/2) * energy / variance; {
	case len(r.Grays) < 100:
	case odds > sure:
		return LimitedRange
	case odds < -sure:
		return FullRange
	}
	return UnknownRange
}

// runningMean averages over one period of the sawtooth.
func runningMean(v []float64) []float64 {
	mean := make([]float64, len(v))
	for i := range v {
		mean[i] = stat.Mean(v[max(i-3, 0):min(i+4, len(v))], nil)
	}
	return mean
}

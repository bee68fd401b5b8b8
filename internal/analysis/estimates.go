package analysis

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/analysis/theory"
	"github.com/slmrun/slmrun/internal/compute/bisect"
	"github.com/slmrun/slmrun/internal/compute/kernels"
)

// result turns the sums into figures.
func (m *measurement) result() *Result {
	v, s := m.view, m.series
	tilt := s.Model.TiltCorrelation(s.Layers)
	r := &Result{Strength: unmeasured, ShortStrength: unmeasured, Wander: unmeasured, Power: unmeasured,
		ExpectedStrehl: math.NaN(), ExpectedWander: math.NaN(), Captured: math.NaN(), Independent: 1 / tilt.Mean(float64(s.Screens)), Saturated: m.saturated, Clipped: m.clipped}
	r.Strehl, r.Scintillation = m.onAxisFigures(tilt)
	r.Speckles = r.Independent
	halo := r.Strehl.Value * m.probe.flat.onAxis
	r.HaloOverNoise, r.HaloCounts = halo/(v.noise*float64(v.canvas.bin)), math.Inf(1)
	if v.wholeCounts && v.noise*float64(v.canvas.bin) < 0.35 {
		r.HaloCounts = halo
	}
	if v.Scale.Source == Unknown {
		return r
	}

	f := newFitter(v, m.probe, m.flat, s.Model)
	r.ExpectedStrehl = m.probe.onAxis(f.predict(1), 0) / m.probe.flat.onAxis
	r.ExpectedWander = s.Model.Wander(m.probe.low * v.resolution)
	r.Wander, r.IdealFlat = m.wander(tilt), m.isFlatIdeal()
	// The first guess is the strength at which the transfer function falls to 1/e where the rough width says.
	lag := min(v.resolution/(math.Sqrt2*math.Pi*m.width), 1)
	fitted, ok := f.solve(m.longExposure, 2/s.Model.Structure(lag))
	if !ok {
		return r
	}
	r.Strength = Estimate{fitted.strength, m.strengthError(fitted, tilt)}
	if s.Layers != nil {
		m.partOnAxisErrors(r, f, fitted.strength)
		r.Strength.Error = max(r.Strength.Error, fitted.strength*tiltShare(s.Model, fitted.strength, r.ExpectedWander)/math.Sqrt(r.Independent))
	}
	r.Captured = kernels.Dot(f.predict(max(fitted.strength, 1e-9)), m.probe.window) / m.probe.flat.power
	r.Power = m.power(r.Captured)
	if r.Captured < 0.9 {
		// A fit to the mere top of a halo may take it for a narrower, dimmer one.
		r.Captured *= min(r.Power.Value+2*r.Power.Error, 1)
	}
	if r.IdealFlat && r.Captured > 0.93 && v.resolution*(1-m.probe.high) > 1 {
		r.ShortStrength = m.shortStrength(r.Power)
	}
	r.Pictures = m.pictures(f, fitted)
	return r
}

// partOnAxisErrors refines the errors of the light on the axis under frozen flow. Most of its
// variance is speckle, which is soon renewed, and only the rest lasts as the tilt does. With
// q = −d ln(Strehl ratio)/d ln(variance of tilt), the light of a Gaussian spot that wanders
// has a relative variance of q²/(1 − q²), and d ln(1 + index)/d ln(variance of tilt) = 2q²/(1 + q).
// The index is taken about the run's own mean, and so holds 1 − 1/n of the scatter of n tilts.
func (m *measurement) partOnAxisErrors(r *Result, f *fitter, strength float64) {
	detail := theory.DetailCorrelation(m.series.Layers)
	r.Strehl, r.Scintillation = m.onAxisFigures(detail)
	r.Speckles = 1 / detail.Mean(float64(m.series.Screens))
	transfer := m.series.Model.LongExposure(max(strength, 1e-9))
	whole, ofTilt := f.convolve(f.flat, transfer, func(lag float64) float64 {
		return transfer(lag) * strength * squared(math.Pi*lag*r.ExpectedWander)
	})
	q := min(max(m.probe.onAxis(ofTilt, 0)/m.probe.onAxis(whole, 0), 0), 0.95)
	slow := math.Sqrt(max(1/r.Independent-1/r.Speckles, 0))
	r.StrehlByTilt = r.Strehl.Value * q / math.Sqrt(1-q*q) * slow
	r.ScintillationByTilt = (1 + r.Scintillation.Value) * 2 * q * q / (1 + q) * slow * (1 - 1/r.Independent)
}

// tiltShare returns the part of the structure function at r0 that is tilt, from the
// model's wander. The squared tilt of a screen scatters by as much as its mean, so
// this is the least relative error of a strength from one screen. A short run of
// frozen flow may show hardly any of that scatter.
func tiltShare(model *theory.Model, strength, wander float64) float64 {
	lag := 1.0
	if dOverR0 := model.DOverR0(strength); dOverR0 > 1 {
		lag = 1 / dOverR0
	}
	return min(squared(2*math.Pi*lag*wander)/2/model.Structure(lag), 1)
}

// strengthError adds the error of the screens, that of the flats, and that of the scale.
func (m *measurement) strengthError(fitted fit, correlation theory.Correlation) float64 {
	v := m.view
	var ofScreens, ofFlats []float64
	for i := range m.images.sums {
		ofScreens = append(ofScreens, kernels.Dot(fitted.filter, m.images.meanOf(m.images.sums[i:i+1], v.Black)))
	}
	for _, block := range v.flatBlocks {
		ofFlats = append(ofFlats, kernels.Dot(fitted.flatFilter, v.canvas.inner(block, m.probe.canvas.reach)))
	}
	flatVariance := m.flatVariance(ofFlats, kernels.Dot(fitted.flatFilter, fitted.flatFilter))
	screenError := standardError(ofScreens, m.series.Screens, correlation)
	return math.Sqrt(screenError*screenError + flatVariance + squared(2*v.Scale.Error*fitted.strength))
}

// flatVariance returns that of a weighted sum over the mean flat, from the sum in each
// block of flats. Few blocks may agree by chance, so the noise of the cells, through
// the weights' sum of squares, is the least.
func (m *measurement) flatVariance(blocks []float64, squares float64) float64 {
	variance := m.view.noise * m.view.noise * squares / float64(m.view.Flats)
	if len(blocks) > 1 {
		variance = max(variance, stat.Variance(blocks, nil)/float64(len(blocks)))
	}
	return variance
}

// overFlats returns the variance of what the probe finds in the mean flat, over its square.
func (m *measurement) overFlats(figure func(probed) float64, squares float64) float64 {
	var blocks []float64
	for _, block := range m.view.flatBlocks {
		blocks = append(blocks, figure(m.probe.take(m.view.canvas.inner(block, m.probe.canvas.reach), 0)))
	}
	return m.flatVariance(blocks, squares) / squared(figure(m.probe.flat))
}

// onAxisFigures takes the camera's noise out of the scintillation. What the flats
// vary by beyond the read noise is taken for shot noise, which goes with the light.
func (m *measurement) onAxisFigures(correlation theory.Correlation) (strehl, scintillation Estimate) {
	v := m.view
	strehl = m.mean(func(b blockFigures) float64 { return b.onAxis }, correlation)
	ofFlat := m.overFlats(func(p probed) float64 { return p.onAxis }, m.probe.axisNoise())
	read := v.noise * v.noise * m.probe.axisNoise() / squared(m.probe.flat.onAxis)
	noise := read + (ofFlat*float64(v.Flats)-read)*strehl.Value

	mean := strehl.Value
	square := m.mean(func(b blockFigures) float64 { return b.onAxisSquare }, correlation).Value
	// The scatter about a sample's own mean is too small by the variance of that mean.
	index := (square-noise+strehl.Error*strehl.Error)/(mean*mean) - 1
	change := m.mean(func(b blockFigures) float64 { return b.onAxisSquare/(mean*mean) - 2*(1+index)*b.onAxis/mean }, correlation)
	scintillation = Estimate{index, change.Error}
	if !(mean > 3*math.Sqrt(read/float64(len(m.series.Images)))) {
		scintillation = unmeasured
	}
	strehl.Error = math.Sqrt(strehl.Error*strehl.Error + ofFlat*mean*mean)
	return strehl, scintillation
}

// wander takes the noise out of the centroids. They are not to be had where that
// turns the transfer function's phase by more than a third of a radian.
func (m *measurement) wander(correlation theory.Correlation) Estimate {
	v, p := m.view, m.probe
	noise := v.noise * v.noise * p.windowNoise()
	signal := m.mean(func(b blockFigures) float64 { return b.lowSquare }, correlation).Value - noise
	phaseVariance := noise / signal / 2
	if !(phaseVariance >= 0 && phaseVariance < 0.11) {
		return unmeasured
	}
	// Both axes have that noise, to second order, and that of the flat's centroid.
	pixels := float64(p.canvas.bin) / (2 * math.Pi * p.low)
	ofNoise := 2 * pixels * pixels * (phaseVariance*(1+phaseVariance) + noise/meanSquare(p.flat.low)/2/float64(v.Flats))
	square := m.mean(func(b blockFigures) float64 { return b.shiftSquare }, correlation)
	rms, unit := math.Sqrt(max(square.Value-ofNoise, 0)), v.Scale.Resolution*p.centroidGain(m.longExposure)
	return Estimate{rms / unit, math.Hypot(square.Error/(rms+math.Sqrt(rms*rms+square.Error)), rms*v.Scale.Error) / unit}
}

// power allows for the share of the light that the window misses. The black level
// comes from the flats, so their noise counts twice.
func (m *measurement) power(captured float64) Estimate {
	inWindow := m.mean(func(b blockFigures) float64 { return b.power }, theory.DetailCorrelation(m.series.Layers))
	ofFlat := m.overFlats(func(p probed) float64 { return p.power }, m.probe.windowNoise())
	return Estimate{inWindow.Value / captured, math.Sqrt(inWindow.Error*inWindow.Error+ofFlat+squared(0.05*(1-captured))) / captured}
}

// isFlatIdeal compares the flat's transfer function at a third of the aperture with
// that at a twentieth. Aberration and a narrower beam both lower it.
func (m *measurement) isFlatIdeal() bool {
	v := m.view
	c := v.canvas
	c.reach = min(c.reach, int(narrowestWindow*v.resolution))
	p := newProbe(v, c, 0, v.canvas.inner(v.flat, c.reach))
	ideal := v.optics.Beam.Transfer(p.high*v.resolution) / v.optics.Beam.Transfer(p.low*v.resolution)
	if !v.optics.PointSampled {
		ideal *= sinc(p.high) / sinc(p.low)
	}
	measured := (cmplx.Abs(p.flat.high[0]/p.flat.low[0]) + cmplx.Abs(p.flat.high[1]/p.flat.low[1])) / 2
	return math.Abs(measured/ideal-1) < 0.06
}

// shortStrength inverts the theory of the single exposures' squared transfer function.
func (m *measurement) shortStrength(power Estimate) Estimate {
	v, p := m.view, m.probe
	noise := v.noise * v.noise * p.windowNoise()
	square := m.mean(func(b blockFigures) float64 { return b.highSquare }, theory.DetailCorrelation(m.series.Layers))
	ofFlat := m.overFlats(func(p probed) float64 { return math.Sqrt(meanSquare(p.high)) }, p.windowNoise()/4)
	ratio := (square.Value - noise) / (meanSquare(p.flat.high) - noise/float64(v.Flats)) / (power.Value * power.Value)
	relativeError := math.Sqrt(squared(square.Error/(square.Value-noise)) + 4*ofFlat + squared(2*power.Error/power.Value))
	if !(ratio > 0 && ratio < 1 && relativeError < -math.Log(ratio)/2) {
		return unmeasured
	}
	expected := m.series.Model.ShortExposure(p.high * v.resolution)
	strength := bisect.Log(-14, 14, 30, func(strength float64) bool { return expected(strength) > ratio })
	slope := math.Log(expected(strength)/expected(strength*1.01)) / 0.01
	// A beam that passes for the model's may still differ from it by enough for this.
	const beamError = 0.015
	return Estimate{strength, strength * math.Sqrt(squared(relativeError/slope)+beamError*beamError+squared(2*v.Scale.Error))}
}

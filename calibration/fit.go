package calibration

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	leastGrays = 12
	// mostPoints bounds the time of a fit; longer sweeps are averaged down to it.
	mostPoints = 1024
	// A residual above poorResidual is warned of, and one above worstResidual,
	// outliers aside, refused.
	poorResidual, worstResidual = 0.03, 0.12
	// poorUncertainty, in rad, is a hundredth of a wave.
	poorUncertainty = 2 * math.Pi / 100
)

// ErrNoModulation is in the error of a sweep that shows only noise or drift.
var ErrNoModulation = errors.New("the sweep shows no modulation")

// ErrSaturated is in the error of a sweep that the detector's limits have left too little of.
var ErrSaturated = errors.New("the detector is saturated")

// A Result is a fitted response, with the evidence for it.
type Result struct {
	// Response has every gray that the sweep spans. Its phase is 0 at the sweep's
	// first gray, and grows from there.
	Response
	// The points that were fitted, in the order of the sweep: the readings,
	// averaged where a gray was repeated and unwrapped for Fringes, and the model's.
	Grays, Readings, Fitted []float64

	// Clipped marks the Readings at a limit of the detector, which are only bounds.
	Clipped []bool

	// Residual is the rms of Readings − Fitted, as a share of the modulation. A
	// bound that the fit respects counts as 0.
	Residual float64
	// Uncertainty is the rms standard error of the phase about its mean, in rad.
	// The true rms error is less than twice this in 19 sweeps of 20.
	Uncertainty float64
	Warnings    []string
}

// Fit finds the smooth, monotonic phase that best explains a sweep. Peaks and
// nulls may have any levels, the sweep may end anywhere in a lobe, and outliers
// get little weight. A meter's overload values are left out, and readings at a
// limit of the detector count as bounds. All methods but Fringes need a stroke of more than π.
func Fit(sweep *Sweep) (*Result, error) {
	if err := sweep.check(); err != nil {
		return nil, err
	}
	sweep, err := sweep.withoutOverloads()
	if err != nil {
		return nil, err
	}
	r, err := fitValid(sweep)
	if sweep.unfinished != "" && (err != nil || r.isShort()) {
		return nil, fmt.Errorf("the sweep is unfinished: it stops at gray %d of %d, short of a whole wave; finish it with slmrun calibrate sweep --resume %s",
			sweep.Gray[len(sweep.Gray)-1], 1<<sweep.Bits-1, sweep.unfinished)
	}
	return r, err
}

// fitValid is Fit for a sweep without overloads.
func fitValid(sweep *Sweep) (*Result, error) {
	r := &Result{Response: Response{Bits: sweep.Bits, Wavelength: sweep.Wavelength}, Warnings: slices.Clone(sweep.Warnings)}
	r.Grays, r.Readings = sweep.points()
	r.dropUnmeasured()
	if len(r.Grays) < leastGrays {
		return nil, fmt.Errorf("the sweep has %d different grays, and a fit needs %d or more", len(r.Grays), leastGrays)
	}
	first, last := r.Grays[0], r.Grays[len(r.Grays)-1]
	r.Grays, r.Readings = thinned(r.Grays, mostPoints), thinned(r.Readings, mostPoints)
	x := make([]float64, len(r.Grays))
	for i, g := range r.Grays {
		x[i] = (g - first) / (last - first)
	}

	fit := r.fitIntensity
	if sweep.Method == Fringes {
		fit = r.fitFringes
	}
	r.Clipped = make([]bool, len(x))
	s, err := fit(x, sweep)
	if err != nil {
		return nil, err
	}
	modulation := floats.Max(s.fitted) - floats.Min(s.fitted)
	r.Residual = s.rmsResidual() / modulation
	if !(s.sigma/modulation <= worstResidual) || s.covariance.IsEmpty() {
		return nil, fmt.Errorf("%w that a rising phase explains: the best fit misses by %.0f %% of its range; check the method, steady the laser and average more readings", ErrNoModulation, 100*r.Residual)
	}
	r.Uncertainty = math.Hypot(r.Uncertainty, s.uncertainty())
	for g := min(first, last); g <= max(first, last); g++ {
		r.Gray, r.Phase = append(r.Gray, int(g)), append(r.Phase, s.phaseAt((g-first)/(last-first))-s.phaseAt(0))
	}
	if !(r.Stroke() <= maxStroke) {
		return nil, fmt.Errorf("%w that can be followed: the best fit has a stroke of %.3gπ, which no panel has", ErrNoModulation, r.Stroke()/math.Pi)
	}
	if r.Residual > poorResidual {
		r.warn("the fit misses the readings by %.1f %% of their range; look at the plot, and sweep again if the light was unsteady", 100*r.Residual)
	}
	if r.Uncertainty > poorUncertainty {
		r.warn("the phase is uncertain by %.2f rad rms; sweep again with more readings, or by another method", r.Uncertainty)
	}
	r.warnOfRange(sweep)
	return r, nil
}

func (r *Result) isShort() bool { return r.Stroke() < 1.95*math.Pi }

// warnOfRange tells a panel of short stroke from a sweep that left grays out.
func (r *Result) warnOfRange(sweep *Sweep) {
	first, last, top := r.Gray[0], r.Gray[len(r.Gray)-1], 1<<r.Bits-1
	switch {
	case sweep.unfinished != "":
		r.warn("the sweep is unfinished: it stops at gray %d of %d. That holds a whole wave, but not the panel's stroke; slmrun calibrate sweep --resume %s finishes it", last, top, sweep.unfinished)
	case r.isShort() && 10*(last-first) < 9*top:
		r.warn("the sweep looks unfinished: it covers only grays %d to %d of %d, where the stroke is %.2fπ, short of 2π; measure the other grays too", first, last, top, r.Stroke()/math.Pi)
	case r.isShort():
		r.warn("the stroke is %.2fπ, short of 2π, so some phases cannot be shown", r.Stroke()/math.Pi)
	}
}

func (r *Result) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// dropUnmeasured removes the zeros that follow a sudden fall at the end: what
// an acquisition script leaves in its array when it is stopped early.
func (r *Result) dropUnmeasured() {
	n := len(r.Readings)
	for n > 0 && r.Readings[n-1] == 0 {
		n--
	}
	if n < 2 || len(r.Readings)-n < 4 {
		return
	}
	// A curve that runs into a detector's floor would be below it within a few more steps.
	last, fall := r.Readings[n-1], (r.Readings[max(n-4, 0)]-r.Readings[n-1])/3
	if last > max(0.05*floats.Max(r.Readings), 3*fall+4*whiteNoise(r.Readings[:max(n, 4)])) {
		r.warn("the last %d readings are exactly 0, as if the sweep was stopped early; they are left out", len(r.Readings)-n)
		r.Grays, r.Readings = r.Grays[:n], r.Readings[:n]
	}
}

func (r *Result) fitFringes(x []float64, _ *Sweep) (*solver, error) {
	level := smoothed(r.Readings)
	span := floats.Max(level) - floats.Min(level)
	if !(span > max(0.1*math.Pi, 5*whiteNoise(r.Readings))) {
		return nil, fmt.Errorf("%w: the fringes move by only %.2g rad; check that the polarisation lies along the panel's active axis", ErrNoModulation, span)
	}
	if span > maxStroke {
		return nil, fmt.Errorf("the fringes move by %.3gπ, a stroke that no panel has; check the unit", span/math.Pi)
	}
	sign := math.Copysign(1, level[len(level)-1]-level[0])
	s := followPhase(x, scaled(sign, r.Readings), math.Pi, true)
	s.solve(60, true)
	r.Fitted = scaled(sign, s.fitted)
	return s, nil
}

// followPhase returns a solver that has roughly fitted a phase.
func followPhase(x, phase []float64, startWidth float64, withKnees bool) *solver {
	s := &solver{model: newPhaseModel(x, phase, startWidth, withKnees), noise: noise{sigma: 1, run: 1}}
	s.solve(3, false)
	s.sigma = 0.15
	s.solve(8, false)
	return s
}

// unwrap brings each phase within π of those before it. Going by their median
// keeps one wild reading from shifting all that follow.
func unwrap(phase []float64) {
	for i := 1; i < len(phase); i++ {
		near := phase[i-1]
		if i >= 3 && len(phase) >= 64 {
			near = median(phase[i-3 : i])
		}
		phase[i] = near + math.Remainder(phase[i]-near, 2*math.Pi)
	}
}

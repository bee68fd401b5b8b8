package analysis

import (
	"math"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/analysis/theory"
)

// A Scale is the size of λ/D in the images, and where it came from.
type Scale struct {
	// Resolution is the camera's pixels to λ/D, and 0 if that is unknown. Error is
	// its relative standard error, which a given one has none of.
	Resolution, Error float64
	Source            ScaleSource
	// FromFlat is what the flat's diffraction pattern says, or 0 if it is not clean enough.
	FromFlat float64
}

// A ScaleSource says how a Scale was found.
type ScaleSource int

// The sources of a scale, the surest first.
const (
	Given ScaleSource = iota
	FromFlat
	FromOrders
	Unknown
)

func findScale(s *survey, optics Optics) Scale {
	fromFlat, flatError := scaleOfFlat(s, optics)
	switch {
	case optics.Resolution > 0:
		return Scale{optics.Resolution, 0, Given, fromFlat}
	case fromFlat > 0:
		return Scale{fromFlat, flatError, FromFlat, fromFlat}
	}
	if resolution, relativeError := scaleOfOrders(s, optics); resolution > 0 {
		return Scale{resolution, relativeError, FromOrders, 0}
	}
	return Scale{Source: Unknown}
}

// scaleOfOrders takes the brightest other spot, if turbulence leaves it as it is,
// for the zero order. An aberration can move each spot by a part of its width.
func scaleOfOrders(s *survey, optics Optics) (resolution, relativeError float64) {
	// λ/D is at most 2.5 widths of the spot, and some less if the spot is aberrated.
	const widths = 2.5
	if optics.Carrier == 0 {
		return 0, 0
	}
	zero, found := s.otherOrder(max(0.9*optics.Carrier, 8*s.width), 1.1*optics.Carrier*widths*s.width)
	if !found || s.light(zero) < 3e-3*s.height || math.Abs(smoothedAt(s.screens, zero)-smoothedAt(s.flat, zero)) > 0.3*s.light(zero) {
		return 0, 0
	}
	gap := zero.Sub(s.peak)
	reach := int(math.Hypot(float64(gap.X), float64(gap.Y)) / 3)
	from, fromRadius := s.centerOfLight(zero, reach)
	to, toRadius := s.centerOfLight(s.peak, reach)
	distance := r2.Norm(r2.Sub(to, from))
	return distance / optics.Carrier, math.Hypot(0.003, 0.3*math.Hypot(fromRadius, toRadius)/distance)
}

// scaleOfFlat fits the transfer function of a flawless aperture to the flat's, once
// as a whole and once near its end, which no aberration or beam can move. It
// returns 0 unless the pixels resolve that end, and the two fits agree.
func scaleOfFlat(s *survey, optics Optics) (resolution, relativeError float64) {
	if optics.Extent > 1 {
		return 0, 0
	}
	reach := min(36*s.width, 256)
	if optics.Room() > 0 {
		reach = min(reach, 1.5*optics.Room()*s.width)
	}
	c := canvas{center: s.peak, reach: int(reach) + 8, bin: 1, sensor: s.flat.Bounds()}
	light := make([]float32, c.area())
	c.fill(light, s.flat.Values, s.black)
	frequencies, transfer := c.radialTransfer(light, !optics.PointSampled)

	ideal := idealTransfer(optics.Beam)
	// misfit is the rms residual, over the amplitude, beyond a share of the cut-off.
	misfit := func(resolution, from float64) float64 {
		var both, model, data, count float64
		for i, f := range frequencies {
			if lag := f * resolution; lag > from && lag < 1.15 {
				m := ideal.Predict(lag)
				both, model, data, count = both+m*transfer[i], model+m*m, data+transfer[i]*transfer[i], count+1
			}
		}
		if count < 8 || !(both > 0) {
			return math.Inf(1)
		}
		return math.Sqrt(max(data-both*both/model, 0)/count) * model / both
	}
	fit := func(low, high, from float64) (best float64) {
		least := math.Inf(1)
		for trial := low; trial < high; trial *= 1.0005 {
			if miss := misfit(trial, from); miss < least {
				best, least = trial, miss
			}
		}
		return best
	}
	whole := fit(max(1.8, s.width), 4*s.width, 0.1)
	end := fit(whole/1.1, whole*1.1, 0.55)
	if whole < 1.95 || misfit(whole, 0.1) > 0.006 || math.Abs(end/whole-1) > 0.01 {
		return 0, 0
	}
	return whole, math.Hypot(0.002, end/whole-1)
}

// idealTransfer tabulates a beam's transfer function against the lag.
func idealTransfer(beam theory.Beam) *interp.PiecewiseLinear {
	var lags, values []float64
	for i := range 201 {
		lags, values = append(lags, float64(i)/200), append(values, beam.Transfer(float64(i)/200))
	}
	table := new(interp.PiecewiseLinear)
	_ = table.Fit(lags, values) // it has no error to give
	return table
}

package wavefront

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/sensor"
)

// Strehl returns the peak of a focus over the peak that the same power would give with
// the field's amplitude and a flat phase. The image has no background.
func Strehl(img *sensor.Patch, v View, field *Field) (float64, error) {
	var power, top float64
	var at r2.Vec
	for i, counts := range img.Pix {
		pixel := img.Point(i)
		point := v.Map.Frequency(r2.Vec{X: float64(pixel.X), Y: float64(pixel.Y)})
		if r2.Norm(point) > v.Radius {
			continue
		}
		if img.Saturated[i] {
			return 0, errors.New("the first order is saturated")
		}
		power += float64(counts)
		if float64(counts) > top {
			top, at = float64(counts), point
		}
	}
	light := newInterpolator(img, v)
	peak, ok := light.at(at)
	if !ok || !(power > 0) {
		return 0, errors.New("the first order is dark, or at the sensor's edge")
	}
	for step := 0.25; step > 0.005; step /= 2 {
		for _, move := range []r2.Vec{{X: step}, {X: -step}, {Y: step}, {Y: -step}} {
			if there, ok := light.at(r2.Add(at, move)); ok && there > peak {
				peak, at = there, r2.Add(at, move)
			}
		}
	}
	return peak / power / field.flatPeak(v.Radius), nil
}

// flatPeak returns the peak, in shares a square λ/D, of the power that falls within a
// radius when the phase is flat. For even light and a wide circle it is π/4.
func (f *Field) flatPeak(radius float64) float64 {
	const rings, spokes = 64, 32
	var amplitude, intensity, rim float64 // means
	for k := range spokes {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / spokes)
		rim += math.Pow(f.Amplitude(cos, sin), 2) / spokes
		for i := range rings {
			r := math.Sqrt((float64(i) + 0.5) / rings)
			a := f.Amplitude(r*cos, r*sin)
			amplitude, intensity = amplitude+a/(rings*spokes), intensity+a*a/(rings*spokes)
		}
	}
	// The rim diffracts 2/(π²·radius) of even light beyond the circle.
	beyond := rim / intensity * 2 / (math.Pi * math.Pi * radius)
	return math.Pi / 4 * amplitude * amplitude / intensity / (1 - beyond)
}

// Package wavefront finds the light on a circular aperture, its phase and amplitude,
// from images of its focus, and measures a focus's Strehl ratio.
//
// Positions on the aperture are in its radii, from its centre. Those in the focus are
// in λ/D, from the first order of the carrier.
package wavefront

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/sensor"
)

// WidestView is the greatest Radius of a View.
const WidestView = 30

// A View is the part of a sensor that surrounds the first order.
type View struct {
	// Map takes λ/D to the sensor's pixels.
	Map sensor.Map
	// Radius, in λ/D, is that within which no other order falls.
	Radius float64
}

// NewView returns the view of a carrier, in cycles a pixel, on an aperture d pixels wide.
func NewView(m sensor.Map, carrier r2.Vec, d int) View {
	scaled := sensor.Map{Origin: m.At(carrier), Along: r2.Scale(1/float64(d), m.Along), Down: r2.Scale(1/float64(d), m.Down)}
	return View{scaled, min(r2.Norm(carrier)*float64(d)/2, WidestView)}
}

// Window returns the pixels that an image of the view needs.
func (v View) Window() image.Rectangle {
	return sensor.Around(v.Map.Origin, (v.Radius+4)*max(r2.Norm(v.Map.Along), r2.Norm(v.Map.Down))+maxReach)
}

// An interpolator gives the light at any point of an image, as a very small pixel would
// see it, in counts a square λ/D.
type interpolator struct {
	img    *sensor.Patch
	place  sensor.Map
	reach  int       // of the kernel, in pixels
	kernel []float32 // from 0 to reach, kernelSteps to a pixel
}

const (
	kernelSteps = 256
	maxReach    = 12
)

// newInterpolator first bins fine pixels to about three to λ/D.
func newInterpolator(img *sensor.Patch, v View) *interpolator {
	n := max(int(v.Map.Scale()/2.5), 1)
	first := r2.Vec{X: float64(img.Rect.Min.X) + float64(n-1)/2, Y: float64(img.Rect.Min.Y) + float64(n-1)/2}
	shrink := func(p r2.Vec) r2.Vec { return r2.Scale(1/float64(n), p) }
	p := &interpolator{img: img.Binned(n), place: sensor.Map{Origin: shrink(r2.Sub(v.Map.Origin, first)), Along: shrink(v.Map.Along), Down: shrink(v.Map.Down)}}
	// The kernel passes all that the aperture can give, with the pixel's averaging
	// undone, and then falls along a cosine, so that it is short and keeps noise out.
	const fall, steps = 0.2, 48 // cycles a pixel
	pass := min(1/p.place.Scale(), (1-fall)/2)
	p.reach = int(math.Ceil(1.5 / fall))
	p.kernel = make([]float32, p.reach*kernelSteps+1)
	for k := range steps {
		df := (pass + fall) / steps
		f := (float64(k) + 0.5) * df
		gain := (1 + math.Cos(math.Pi*max(f-pass, 0)/fall)) / 2 * math.Pi * f / math.Sin(math.Pi*f)
		for i := range p.kernel {
			p.kernel[i] += float32(2 * df * gain * p.place.Scale() * math.Cos(2*math.Pi*f*float64(i)/kernelSteps))
		}
	}
	return p
}

// at returns the light at a point, and false near the image's edge or a saturated pixel.
func (p *interpolator) at(point r2.Vec) (light float64, ok bool) {
	at := p.place.At(point)
	x0, y0 := int(math.Floor(at.X))-p.reach+1, int(math.Floor(at.Y))-p.reach+1
	support := image.Rect(x0, y0, x0+2*p.reach, y0+2*p.reach)
	if !support.In(p.img.Rect) {
		return 0, false
	}
	core := support.Inset(p.reach - 2)
	for y := core.Min.Y; y < core.Max.Y; y++ {
		for x := core.Min.X; x < core.Max.X; x++ {
			if p.img.Saturated[p.img.Index(x, y)] {
				return 0, false
			}
		}
	}
	weight := func(distance float64) float32 { return p.kernel[int(math.Abs(distance)*kernelSteps+0.5)] }
	var across [2 * maxReach]float32
	for i := range 2 * p.reach {
		across[i] = weight(float64(x0+i) - at.X)
	}
	for y := y0; y < support.Max.Y; y++ {
		var sum float32
		for i, counts := range p.img.Pix[p.img.Index(x0, y):][:2*p.reach] {
			sum += counts * across[i]
		}
		light += float64(sum * weight(float64(y)-at.Y))
	}
	return light, true
}

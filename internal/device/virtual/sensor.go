package virtual

import (
	"cmp"
	"fmt"
	"image"
	"math"

	"github.com/slmrun/slmrun/profiles"
)

// A Sensor is where the camera's pixels lie in the focus.
type Sensor struct {
	Size image.Point
	// Region is the part that is read out.
	Region image.Rectangle
	Bits   int
	// Origin and Axes are the true camera.origin_px and camera.axes_px.
	Origin [2]float64
	Axes   [2][2]float64
}

// What a sensor has unless the settings say otherwise.
const (
	defaultBits     = 16
	defaultSampling = 2.25 // pixels to λ/D
	// It sees any carrier of 8 px or more, so that choosing one does not move it.
	defaultReach = 1.0 / 8 // cycles a pixel
	// Round the first order it has room for a halo: 64 λ/D, or on fine pixels less.
	widestHalo, narrowestHalo, widestHaloPx = 64, 8, 256
)

// mostSamples is the longest side of the grid on which an image is computed.
const mostSamples = 4096

// Sensor returns the camera's true geometry. It follows camera.axes_px and
// camera.origin_px, or else camera.pixel and camera.focal_length, unless the flaws
// hide another.
func (b *Bench) Sensor() (Sensor, error) {
	camera, flaws := b.config.Camera, b.config.Flaws
	m := b.modulators[len(b.modulators)-1]
	// A hidden camera is laid out for the largest aperture, so that it stays as it was
	// calibrated when a profile chooses another.
	hidden := flaws.CameraRotationDeg != 0 || flaws.CameraMirrored || flaws.CameraShiftPx != nil || flaws.CameraSampling > 0
	aperture := float64(m.Aperture.Dx())
	d := aperture
	if hidden {
		d, camera.AxesPx, camera.OriginPx = float64(min(m.Region.Dx(), m.Region.Dy())), nil, nil
	}
	s := Sensor{Bits: cmp.Or(camera.Bits, defaultBits), Axes: trueAxes(camera, b.config.SLM, flaws, d)}
	if s.scale() < aperture/16 {
		return s, fmt.Errorf("a pixel of the virtual camera would be %.3g λ/D wide; check camera.pixel, camera.focal_length and camera.axes_px", aperture/s.scale())
	}
	gratingX, gratingY := m.grating()
	s.place(camera, flaws, defaultSide(math.Hypot(gratingX, gratingY)/(2*math.Pi), s.scale(), d))
	if s.Region.Empty() || !s.Region.In(image.Rectangle{Max: s.Size}) {
		return s, fmt.Errorf("camera.region_px = %v (left, top, width, height) is not a part of the virtual camera's %d×%d px", *camera.RegionPx, s.Size.X, s.Size.Y)
	}
	if max(s.Region.Dx(), s.Region.Dy())*s.subsamples(aperture) > mostSamples {
		return s, fmt.Errorf("the virtual camera cannot compute %d×%d px at %.3g px to λ/D; keep less with camera.region_px, or use a coarser carrier.period_px", s.Region.Dx(), s.Region.Dy(), s.scale()/aperture)
	}
	return s, nil
}

// trueAxes returns Sensor.Axes, where λ/D is that of d pixels.
func trueAxes(camera profiles.Camera, slm profiles.SLM, flaws profiles.Virtual, d float64) [2][2]float64 {
	scale := cmp.Or(flaws.CameraSampling, defaultSampling) * d
	switch {
	case camera.AxesPx != nil:
		return squareAxes(*camera.AxesPx)
	case flaws.CameraSampling == 0 && min(camera.Pixel, camera.FocalLength, slm.Pitch, slm.Wavelength) > 0:
		scale = slm.Wavelength * camera.FocalLength / (slm.Pitch * camera.Pixel)
	}
	sin, cos := math.Sincos(flaws.CameraRotationDeg * math.Pi / 180)
	if flaws.CameraMirrored {
		return [2][2]float64{{-scale * cos, scale * sin}, {scale * sin, scale * cos}}
	}
	return [2][2]float64{{scale * cos, scale * sin}, {-scale * sin, scale * cos}}
}

// defaultSide returns the pixels across a sensor that sees a carrier, in cycles a pixel,
// and its halo in any direction.
func defaultSide(carrier, scale, d float64) int {
	resolution := scale / d
	halo := max(min(widestHalo*resolution, widestHaloPx), narrowestHalo*resolution)
	reach := min(max(carrier, defaultReach)*scale+halo, scale/2+narrowestHalo*resolution)
	return 16 * int(math.Ceil(reach/8))
}

// place sets Size, Origin and Region. Unless the flaws fix the size it grows to hold the
// origin and the region, which may be those of a larger, real camera.
func (s *Sensor) place(camera profiles.Camera, flaws profiles.Virtual, side int) {
	s.Size = image.Pt(side, side)
	if size := flaws.CameraSizePx; size != nil {
		s.Size = image.Pt(size[0], size[1])
	}
	shift := cmp.Or(flaws.CameraShiftPx, &[2]float64{})
	s.Origin = [2]float64{float64(s.Size.X/2) + shift[0], float64(s.Size.Y/2) + shift[1]}
	grows := flaws.CameraSizePx == nil
	if camera.OriginPx != nil {
		s.Origin = *camera.OriginPx
		if grows {
			s.Size = image.Pt(max(int(math.Round(s.Origin[0]))+side/2, 16), max(int(math.Round(s.Origin[1]))+side/2, 16))
		}
	}
	s.Region = image.Rectangle{Max: s.Size}
	if r := camera.RegionPx; r != nil {
		s.Region = image.Rect(r[0], r[1], r[0]+r[2], r[1]+r[3])
		if grows {
			s.Size = image.Pt(max(s.Size.X, s.Region.Max.X), max(s.Size.Y, s.Region.Max.Y))
		}
	}
}

// scale returns the pixels for one cycle a panel pixel.
func (s *Sensor) scale() float64 { return math.Hypot(s.Axes[0][0], s.Axes[0][1]) }

// subsamples returns how many points along each side of a pixel give the light of
// an aperture d pixels wide two points to λ/D, and so sample it fully.
func (s *Sensor) subsamples(d float64) int {
	return int(math.Ceil(2*d/s.scale() - 1e-3))
}

// squareAxes returns the nearest axes that are at right angles and equally long.
func squareAxes(a [2][2]float64) [2][2]float64 {
	hand := math.Copysign(1, a[0][0]*a[1][1]-a[0][1]*a[1][0])
	x, y := (a[0][0]+hand*a[1][1])/2, (a[0][1]-hand*a[1][0])/2
	return [2][2]float64{{x, y}, {-hand * y, hand * x}}
}

// frequency returns, in cycles a panel pixel, what a step on the sensor stands for.
func (s *Sensor) frequency(columns, rows float64) [2]float64 {
	squared := s.Axes[0][0]*s.Axes[0][0] + s.Axes[0][1]*s.Axes[0][1]
	return [2]float64{(columns*s.Axes[0][0] + rows*s.Axes[0][1]) / squared, (columns*s.Axes[1][0] + rows*s.Axes[1][1]) / squared}
}

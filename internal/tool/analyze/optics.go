package analyze

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/analysis"
	"github.com/slmrun/slmrun/internal/analysis/theory"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

// idealCamera returns the virtual trigger's own camera if the images are its, or else
// nil. Its scale is a part of its definition, and not hidden as a flaw is.
func (r *Run) idealCamera() *record.Ideal {
	camera := r.about.Camera
	if r.about.Version == 0 {
		camera = r.impliedCamera()
	}
	if camera == nil || camera.Width != r.stack.Width || camera.Height != r.stack.Height {
		return nil
	}
	return camera.Ideal
}

func (r *Run) hasIdealCamera() bool { return r.idealCamera() != nil }

// impliedCamera returns the ideal camera that a folder without about.json had, or nil.
func (r *Run) impliedCamera() *record.Camera {
	const fullySampledUpTo, widest = 3072, 512
	s, d := r.settings, r.scene.Planes[0].Pixels
	if !r.isVirtual() || !strings.EqualFold(s.Camera.Kind, "none") || s.Trigger.Mode == "none" || s.Trigger.Port != "" && s.Trigger.Port != "virtual" {
		return nil
	}
	field := fft.Size(2 * d)
	if d > fullySampledUpTo {
		field = fft.Size(d)
	}
	side := min(field, widest)
	return &record.Camera{Width: side, Height: side, Ideal: &record.Ideal{Resolution: float64(field) / float64(d), Axis: [2]float64{float64(side / 2), float64(side / 2)}}}
}

func (r *Run) isVirtual() bool { return r.settings.Run.Display == "virtual" }

// lastPlane returns the settings, at a frame, of the plane that the camera looks at.
func (r *Run) lastPlane(frame int64) *profiles.Settings {
	return r.scene.SettingsAt(frame, len(r.scene.Planes))
}

// opticsAt returns what the settings say of the way to the camera, and names the
// keys that gave its scale.
func (r *Run) opticsAt(frame int64) (o analysis.Optics, scaleKeys string) {
	plane := r.scene.Planes[len(r.scene.Planes)-1]
	s, camera, d := r.lastPlane(frame), r.settings.Camera, float64(plane.Pixels)
	o.Beam, _ = r.beamAt(frame)
	if s.Carrier.PeriodPx > 0 {
		o.Carrier = d / s.Carrier.PeriodPx
	}
	carrier := sensor.Frequency(s.Carrier.PeriodPx, s.Carrier.AngleDeg)
	for _, spot := range r.scene.TagFrequencies() {
		if distance := d * r2.Norm(r2.Sub(spot, carrier)); !r.hasIdealCamera() && (o.Tag == 0 || distance < o.Tag) {
			o.Tag = distance
		}
	}
	if s.Aperture.Coverage == "panel" && !r.hasIdealCamera() {
		o.Extent = math.Hypot(float64(plane.Region.Dx()), float64(plane.Region.Dy())) / d
	}
	places, located := bench.Places(camera)
	switch ideal := r.idealCamera(); {
	case ideal != nil:
		o.Resolution, o.Spot, o.PointSampled, scaleKeys = ideal.Resolution, &ideal.Axis, true, "the virtual trigger's camera"
	case camera.AxesPx != nil:
		o.Resolution, scaleKeys = places.Scale()/d, "camera.axes_px"
		if at := places.Within(bench.Origin(camera)).At(carrier); located {
			o.Spot = &[2]float64{at.X, at.Y}
		}
	case camera.Pixel > 0 && camera.FocalLength > 0 && s.SLM.Pitch > 0 && s.SLM.Wavelength > 0:
		o.Resolution, scaleKeys = s.SLM.Wavelength*camera.FocalLength/(s.SLM.Pitch*d*camera.Pixel), "camera.pixel, camera.focal_length, slm.pitch and slm.wavelength"
	}
	return o, scaleKeys
}

// beamAt returns the light in the aperture, and whether a centred Gaussian or even
// light describes it. [beam] lights the virtual bench alone.
func (r *Run) beamAt(frame int64) (beam theory.Beam, described bool) {
	s, d := r.lastPlane(frame), float64(r.scene.Planes[len(r.scene.Planes)-1].Pixels)
	var narrowness float64 // 1/radius, whose squares add for Gaussians in a row
	if s.SLM.BeamRadiusPx > 0 {
		narrowness = d / s.SLM.BeamRadiusPx
	}
	if r.isVirtual() && s.Beam.Kind == "gaussian" {
		narrowness = math.Hypot(narrowness, s.Turbulence.Diameter/s.Beam.Waist)
	}
	if narrowness > 0 {
		beam.Radius = 1 / narrowness
	}
	shaped := len(r.settings.Transmit.Modes) > 0 || s.Carrier.Vortex != 0 || r.isVirtual() && s.Beam.Kind == "laguerre_gauss"
	return beam, !shaped && (s.Aperture.Coverage != "panel" || r.hasIdealCamera())
}

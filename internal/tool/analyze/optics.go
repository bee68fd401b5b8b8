package analyze

import (
	"math"
	"strings"

	"github.com/slmrun/slmrun/internal/analysis"
	"github.com/slmrun/slmrun/internal/analysis/theory"
	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/profiles"
)

// hasIdealCamera reports whether the images are those of the virtual trigger's own
// camera. Its scale is a part of its definition, and not hidden as a flaw is.
func (r *Run) hasIdealCamera() bool {
	s := r.settings
	return r.isVirtual() && strings.EqualFold(s.Camera.Kind, "none") && s.Trigger.Mode != "none" && (s.Trigger.Port == "" || s.Trigger.Port == "virtual") &&
		r.stack.Width == r.stack.Height && r.stack.Width == min(r.idealSide(), 512)
}

func (r *Run) isVirtual() bool { return r.settings.Run.Display == "virtual" }

// idealSide is the width of the ideal camera's whole far field, in its pixels.
func (r *Run) idealSide() int {
	const fullySampledUpTo = 3072
	d := r.scene.Planes[0].Pixels
	if d > fullySampledUpTo {
		return fft.Size(d)
	}
	return fft.Size(2 * d)
}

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
	if s.Aperture.Coverage == "panel" && !r.hasIdealCamera() {
		o.Extent = math.Hypot(float64(plane.Region.Dx()), float64(plane.Region.Dy())) / d
	}
	switch axes := camera.AxesPx; {
	case r.hasIdealCamera():
		o.Resolution, o.PointSampled, scaleKeys = float64(r.idealSide())/d, true, "the virtual trigger's camera"
		o.Spot = &[2]float64{float64(r.stack.Width / 2), float64(r.stack.Height / 2)}
	case axes != nil:
		o.Resolution, scaleKeys = math.Sqrt(math.Abs(axes[0][0]*axes[1][1]-axes[0][1]*axes[1][0]))/d, "camera.axes_px"
		o.Spot = firstOrder(camera, s.Carrier)
	case camera.Pixel > 0 && camera.FocalLength > 0 && s.SLM.Pitch > 0 && s.SLM.Wavelength > 0:
		o.Resolution, scaleKeys = s.SLM.Wavelength*camera.FocalLength/(s.SLM.Pitch*d*camera.Pixel), "camera.pixel, camera.focal_length, slm.pitch and slm.wavelength"
	}
	return o, scaleKeys
}

// firstOrder returns where a calibrated camera's images have the carrier's first order, or nil.
func firstOrder(camera profiles.Camera, carrier profiles.Carrier) *[2]float64 {
	if camera.OriginPx == nil {
		return nil
	}
	spot := *camera.OriginPx
	sin, cos := math.Sincos(carrier.AngleDeg * math.Pi / 180)
	for axis := range spot {
		if carrier.PeriodPx > 0 {
			spot[axis] += (camera.AxesPx[0][axis]*cos + camera.AxesPx[1][axis]*sin) / carrier.PeriodPx
		}
		if camera.RegionPx != nil {
			spot[axis] -= float64(camera.RegionPx[axis])
		}
	}
	return &spot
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

package analyze

import (
	"math"

	"github.com/slmrun/slmrun/internal/analysis"
)

// The limits beyond which a figure would be wrong, and is withdrawn.
const (
	// Below fewestResolution pixels to λ/D, aliases reach lags under D/4. Below
	// strehlResolution they move the flat's peak by more than 2 %.
	fewestResolution, strehlResolution = 1.25, 1.5
	// leastCaptured is the share of the light that must lie in the window.
	leastCaptured = 0.8
	// mostClipped is the share of the light that saturated pixels may lose.
	mostClipped = 0.005
	// A halo loses its wings, and D/r0 1 %, where its peak is so many times a noise that is
	// cut off at 0, or so many counts of a camera without noise.
	faintestClipped, faintestRounded = 100, 15
	// fewestScreens gives an error that is itself good to a quarter.
	fewestScreens = 8
)

const scaleAdvice = "slmrun calibrate camera measures it, or --set camera.pixel and camera.focal_length give it"

// describeScale records the images' scale, and tells where it is in doubt.
func describeScale(p *Point, scale analysis.Scale, keys string) {
	p.Resolution, p.ScaleFrom = Number(scale.Resolution), keys
	switch scale.Source {
	case analysis.Given:
		if scale.FromFlat > 0 && math.Abs(scale.FromFlat/scale.Resolution-1) > 0.03 {
			p.sayf("λ/D is %.3g px by %s, but %.3g px by the flat's rings, and D/r0 errs by as much; check those, any binning, and that the beam fills the aperture", scale.Resolution, keys, scale.FromFlat)
		}
	case analysis.FromFlat:
		p.ScaleFrom = "the flat's rings"
		p.sayf("the settings do not give the images' scale, so λ/D = %.3g px is taken from the flat's rings, which holds if no iris is smaller than the aperture; %s", scale.Resolution, scaleAdvice)
	case analysis.FromOrders:
		p.ScaleFrom = "the distance between the orders"
		p.sayf("the settings do not give the images' scale, so λ/D = %.3g px is taken from the distance to a steady spot that should be the zero order; %s", scale.Resolution, scaleAdvice)
	case analysis.Unknown:
		p.Resolution = unknown
		p.sayf("neither the settings nor the images give the images' scale, without which there is no D/r0 and no wander; %s", scaleAdvice)
	}
}

// checkImages withdraws the figures that a flaw of the camera spoils.
func (c *comparison) checkImages() {
	v, r := c.view, c.result
	const exposure = `shorten camera.exposure, or set it to "auto"`
	switch {
	case v.SaturatedFlats > 0:
		c.sayf("the spot is saturated in %d of %d flats, which every figure is measured against; %s", v.SaturatedFlats, v.Flats, exposure)
		withdraw(c.figures()...)
	case r.Clipped > mostClipped:
		c.sayf("%d of %d images are saturated; %s", r.Saturated, c.Images, exposure)
		withdraw(c.figures()...)
	case r.Saturated > 0:
		c.sayf("%d of %d images have saturated pixels, which lose too little light to matter; images.csv marks them", r.Saturated, c.Images)
	}

	switch resolution := v.Scale.Resolution; {
	case v.Scale.Source == analysis.Unknown:
	case resolution < fewestResolution:
		c.sayf("the pixels are too coarse: λ/D is %.2g px, and 2 are needed; use a longer lens, no binning, or a smaller aperture", resolution)
		withdraw(c.figures()...)
	case resolution < strehlResolution:
		c.sayf("the pixels are too coarse for the light on the axis: λ/D is %.2g px, and 2 are needed; use a longer lens, no binning, or a smaller aperture", resolution)
		withdraw(&c.Strehl, &c.Scintillation)
	}

	switch {
	case v.ClippedAtZero && r.HaloOverNoise < faintestClipped:
		c.sayf("the camera cuts its noise off at 0 counts, which distorts a halo of only %.0f times that noise; raise the camera's black level", r.HaloOverNoise)
		withdraw(c.figures()...)
	case r.HaloCounts < faintestRounded:
		c.sayf("the halo peaks at %.2g counts, and with no noise to dither them its wings are rounded to 0; use more bits", r.HaloCounts)
		withdraw(c.figures()...)
	case v.Scale.Source != analysis.Unknown && !(c.Wander.Measured.Known() && c.Scintillation.Measured.Known()) && c.DOverR0.Measured.Known() && c.Strehl.Measured.Known():
		c.sayf("single images are too noisy for wander or scintillation; use more light or more bits")
	}

	if power := r.Power; math.Abs(power.Value-1) > 0.12+mostErrors*power.Error && c.Strehl.Measured.Known() && r.Captured >= 0.9 {
		c.sayf("the screens have %.0f %% of the flats' light, so the exposure or the laser changed, or an iris cuts the halo; the Strehl ratio is scaled to equal light", 100*power.Value)
		c.Strehl.Measured, c.Strehl.Error = c.Strehl.Measured/Number(power.Value), c.Strehl.Error/Number(power.Value)
	}
}

// checkCoverage tells where the images hold too little of the halo, or too few screens.
func (c *comparison) checkCoverage() {
	v, r := c.view, c.result
	limit := "leaves the sensor; use a shorter lens, a larger camera.region_px, or center the first order"
	if v.NearOrder {
		limit = "reaches the next order; use a finer carrier.period_px, a larger aperture, or weaker turbulence"
	} else if v.NearTag {
		limit = "reaches the tags' spots; run slmrun calibrate tag with a larger camera.region_px, or use weaker turbulence"
	}
	switch {
	case v.Scale.Source == analysis.Unknown:
	case v.Margin < 6:
		c.sayf("the spot lies at the edge of the images, so its halo leaves the sensor; center the first order, or widen camera.region_px")
		withdraw(c.figures()...)
	case math.IsNaN(r.Strength.Value):
		c.sayf("no strength of turbulence explains the long exposure: either it is too dim, or its halo %s", limit)
		withdraw(&c.Wander)
	case r.Captured < leastCaptured:
		c.sayf("D/r0 and wander cannot be measured, since %.0f %% of the halo %s", 100*(1-r.Captured), limit)
		withdraw(&c.DOverR0, &c.Wander)
	case r.Captured < 0.9:
		c.sayf("the fit allows for it, but wander cannot be measured, since %.0f %% of the halo %s", 100*(1-r.Captured), limit)
		withdraw(&c.Wander)
	}

	switch {
	case c.screens < fewestScreens:
		c.sayf("too few frames: %d screens give no error that could be trusted; take 100 or more", c.screens)
		withdraw(c.figures()...)
	case r.Independent < 1.2:
		c.sayf("too few independent frames: the wind has hardly moved the screen; set flow.mode = \"independent\"")
		withdraw(c.figures()...)
	case r.Independent < 30 && c.expected.layers != nil:
		c.sayf("too few independent frames: under frozen flow these %d screens count as %.2g, since tilt changes slowly, and the errors are wide; flow.mode = \"independent\" measures the bench better", c.screens, r.Independent)
	case r.Independent < 30:
		c.sayf("too few frames: %d screens leave wide errors; take 100 or more", c.screens)
	}

	if c.Wander.Measured.Known() && c.Wander.Expected.Known() && !r.IdealFlat {
		c.sayf("the flat is wider than the settings' beam would make it. D/r0 and the Strehl ratio allow for that, but the theory of wander and scintillation does not; slmrun calibrate wavefront measures the beam and the aberration")
	}
}

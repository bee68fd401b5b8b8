package analyze

import (
	"math"

	"github.com/slmrun/slmrun/internal/analysis"
	"github.com/slmrun/slmrun/internal/analysis/theory"
)

// The light disagrees with the settings beyond so many standard errors, plus what
// the pixels of a good panel may cost the strength and the Strehl ratio.
const mostErrors, strengthAllowance, strehlAllowance = 4, 0.03, 0.08

// A comparison sets what was measured at a point beside what was expected.
type comparison struct {
	*Point
	view       *analysis.View
	result     *analysis.Result
	expected   *expectation
	screens    int
	hasCarrier bool
	// scintillation is theory's, and zero where that has none.
	scintillation theory.Scintillation
}

func (c *comparison) conclude() {
	r, e := c.result, c.expected
	c.Independent, c.Captured = Number(r.Independent), Number(r.Captured)
	c.setDOverR0(&c.DOverR0, r.Strength)
	if e.beamKnown && !e.thick {
		c.setDOverR0(&c.ShortDOverR0, r.ShortStrength)
	}
	for figure, estimate := range map[*Figure]analysis.Estimate{&c.Strehl: r.Strehl, &c.Wander: r.Wander, &c.Scintillation: r.Scintillation} {
		figure.Measured, figure.Error = Number(estimate.Value), Number(estimate.Error)
	}
	c.addTheory()
	c.Strehl.Error = Number(math.Hypot(float64(c.Strehl.Error), r.StrehlByTilt))
	c.Scintillation.Error = Number(math.Hypot(float64(c.Scintillation.Error), r.ScintillationByTilt))
	c.checkImages()
	c.checkCoverage()
	c.verdict()
}

// setDOverR0 converts a strength. The error is the way up, which for a strength
// near 0 is finite where the derivative is not.
func (c *comparison) setDOverR0(f *Figure, strength analysis.Estimate) {
	value := c.expected.dOverR0At(strength.Value)
	f.Measured, f.Error = Number(value), Number(c.expected.dOverR0At(strength.Value+strength.Error)-value)
	if strength.Value > strength.Error {
		f.Error = Number((c.expected.dOverR0At(strength.Value*1.001) - value) * 1000 * strength.Error / strength.Value)
	}
}

// addTheory fills in what is expected. The light on the axis has rare, bright peaks,
// so a run that happens to miss them would understate its errors; theory's relative
// errors for so many screens are therefore the least.
func (c *comparison) addTheory() {
	e := c.expected
	if math.IsNaN(e.dOverR0) {
		return
	}
	c.Strehl.Expected = Number(c.result.ExpectedStrehl)
	if e.thick || !e.beamKnown {
		return
	}
	c.Wander.Expected = Number(c.result.ExpectedWander)
	simulated, err := e.model.Scintillation()
	if err != nil {
		return // the screens cannot be drawn on so few pixels, and nothing is expected
	}
	c.scintillation, c.Scintillation.Expected = simulated, Number(simulated.Index)
	share := Number(1 / math.Sqrt(c.result.Speckles))
	index := simulated.Index
	if seen := c.result.Scintillation.Value; seen >= 0 {
		index = min(index, 2*seen+0.01) // the light may be much calmer than was set
		if !c.result.IdealFlat {        // and theory's index is that of another beam
			index = min(index, seen+c.result.Scintillation.Error)
		}
	}
	c.Strehl.Error = max(c.Strehl.Error, c.Strehl.Measured*share*Number(math.Sqrt(index)))
	c.Scintillation.Error = max(c.Scintillation.Error, c.Scintillation.Measured*share*Number(simulated.Scatter))
}

// verdict goes by the figures that hold for any beam and aberration.
func (c *comparison) verdict() {
	e, strength := c.expected, c.result.Strength
	switch {
	case e.thick:
		c.sayf("the path has a length, and the theory here is that of a thin screen or a plane wave, so it is no test of the settings; slmrun propagate predicts the beam")
		return
	case e.fromFile:
		c.sayf("the screens come from a file, so D/r0 is fitted with Kolmogorov's spectrum, and the errors take successive screens as independent")
	}
	if !c.DOverR0.Measured.Known() || !c.DOverR0.Expected.Known() {
		return
	}
	// A sample that comes out low by chance has a low error too.
	limit := mostErrors*strength.Error*min(max(1/strength.Value, 1), 2.5) + strengthAllowance
	agrees := math.Abs(strength.Value-1) <= limit
	if !agrees {
		c.sayf("D/r0 is measured as %v, which is not what was set; %s", Figure{c.DOverR0.Measured, c.DOverR0.Error, unknown}, c.advice())
	} else if s := c.Strehl; s.Measured.Known() && !e.fromFile {
		// A tilt that lasts can take nearly all light off the axis, so its share of the error is not capped.
		spread := max(s.Error*min(max(s.Expected/s.Measured, 1), 2.5), Number(c.result.StrehlByTilt)*s.Expected/s.Measured)
		agrees = math.Abs(float64(s.Measured-s.Expected)) <= float64(mostErrors*spread+strehlAllowance*s.Expected)
		if !agrees {
			c.sayf("the Strehl ratio is %.2g times what the settings give; %s", s.Measured/s.Expected, c.advice())
		}
	}
	c.judge(agrees)
	// A limit of 1 would pass a panel that shows nothing, and half the strength passes only by a wide one.
	if agrees && (limit >= 1 || strength.Value < 0.5) {
		c.sayf("the errors are too wide to tell whether the light agrees with the settings")
		c.withholdAgreement()
	}
}

func (c *comparison) advice() string {
	if !c.hasCarrier {
		return "without a carrier, unmodulated light and a wrong LUT both change the spot, so set carrier.period_px, or run slmrun calibrate all"
	}
	if math.Abs(c.result.Strength.Value/4-1) < 0.3 {
		return "the phase is doubled, as in the carrier's second order, which a wrong LUT can make the brightest; slmrun calibrate all measures the LUT and finds the first order"
	}
	return "check the images' scale, the aperture's place in the beam, trigger.settle, and that each image belongs to its frame; slmrun calibrate all measures the first three"
}

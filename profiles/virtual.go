package profiles

import "time"

// Virtual gives the simulated bench the flaws of a real one. Without them its
// panels are just what [slm] says.
type Virtual struct {
	// Stroke, in radians over the whole gray range, and Nonlinearity describe a
	// response that [slm] does not know. Seed picks its shape, and the noise.
	Stroke       float64 `key:"stroke" unit:"phase" range:"[0.1,200]" absent:"as <[slm]> says" help:"the true phase over the whole gray range"`
	Nonlinearity float64 `key:"nonlinearity" range:"[0,1]" help:"how far the true response bends, up to 1"`
	Seed         int     `key:"seed" range:"[0,2e9]" help:"picks the bend and the noise"`
	// Curvature is the backplane's phase at the middle of its long edges, less
	// that at its centre.
	Curvature float64 `key:"curvature" unit:"phase" range:"[-1000,1000]" help:"the backplane's phase at the middle of its long edges, less that at its centre"`
	// Settling is the 1/e time of the liquid crystal.
	Settling time.Duration `key:"settling" unit:"time" range:"[0,60]" help:"the 1/e time of the liquid crystal"`
	// Noise is the detector's rms, as a fraction of full scale.
	Noise float64 `key:"noise" range:"[0,1]" help:"the detector's rms, as a fraction of full scale"`
	// VideoRange "limited" squeezes the video's 0…255 into 16…235.
	VideoRange string `key:"video_range" choices:"full|limited" help:"<limited> squeezes 0…255 into 16…235"`
}

var defaultVirtual = Virtual{VideoRange: "full"}

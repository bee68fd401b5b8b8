package calibrate

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// r0ByFried shows independent screens with r0 = 8 px, D/r0 = 8, on a flawed
// panel, and returns the r0, in pixels, of the long exposure. By Fried (1966) its
// transfer function is the telescope's times exp(−3.44 (r/r0)^(5/3)).
func r0ByFried(t *testing.T, flaws profiles.Virtual, frames int64, sets ...string) float64 {
	const d = 64
	settings, _, err := profiles.Load(profiles.Sources{NoBench: true, Profile: "kolmogorov_r0_5cm", Sets: append(sets,
		"seed=1", "turbulence.diameter=0.4", "flow.mode=independent", "slm.width=64", "slm.height=64")})
	check(t, err)
	sc, err := scene.New(settings, scene.Options{})
	check(t, err)
	hologram, err := sc.HologramConfig(0, 0)
	check(t, err)
	bench, err := virtual.New(virtual.Config{Planes: []virtual.Plane{{Hologram: hologram}}, Flaws: flaws})
	check(t, err)

	shown, n := sc.NewFrames(), 2*d
	profile := make([]float64, n) // the long exposure, summed along rows and along columns
	for frame := range frames {
		check(t, sc.Render(shown, frame))
		bench.Show(shown...)
		exposure, err := bench.Expose()
		check(t, err)
		for i, v := range exposure.Pix {
			profile[i%n] += float64(v)
			profile[i/n] += float64(v)
		}
	}
	transfer := func(lag float64) (sum float64) {
		for i, v := range profile {
			sum += v * math.Cos(2*math.Pi*lag*float64(i-n/2)/float64(n))
		}
		return sum
	}
	var measured, model float64
	for lag := 2.0; lag <= 5; lag++ { // where the atmosphere passes 70 to 20 %
		u := lag / d
		telescope := 2 / math.Pi * (math.Acos(u) - u*math.Sqrt(1-u*u))
		measured -= math.Log(transfer(lag) / transfer(0) / telescope)
		model += 3.44 * math.Pow(lag, 5.0/3)
	}
	return math.Pow(model/measured, 0.6)
}

// One frame's structure function scatters by about 70 %, so n frames give r0 to
// 0.6 × 0.7/√n: 0.7 % for 4000, and 0.2 % for 40,000. Three times that is allowed.
func TestLongExposureThroughAFittedLUTGivesBackR0(t *testing.T) {
	flaws := profiles.Virtual{Seed: 3, Stroke: 2.9 * math.Pi, Nonlinearity: 0.9, Noise: 0.01}
	fit, err := calibration.Fit(measure(t, calibration.Grating1, 8, flaws))
	check(t, err)
	file, err := os.Create(filepath.Join(t.TempDir(), "lut.csv"))
	check(t, err)
	check(t, fit.WriteCSV(file))
	check(t, file.Close())

	frames := trials(4000, 40000)
	calibrated := r0ByFried(t, flaws, int64(frames), "slm.lut='"+file.Name()+"'")/8 - 1
	uncalibrated := r0ByFried(t, flaws, 400)/8 - 1
	t.Logf("r0 is off by %+.2f %% through the LUT, and by %+.0f %% without it", 100*calibrated, 100*uncalibrated)
	if !(math.Abs(calibrated) < 3*0.42/math.Sqrt(float64(frames))) || math.Abs(uncalibrated) < 0.15 {
		t.Fail()
	}
}

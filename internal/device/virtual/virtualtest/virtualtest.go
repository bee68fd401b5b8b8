// Package virtualtest draws virtual benches with random, hidden flaws, for tests.
package virtualtest

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// Flawed returns the values of --set for the bench that belongs to a seed, on a
// panel of that size whose aperture is the default one. Append to them to take a
// flaw away. They give no carrier, and the light outside the aperture reaches the
// camera, so a run needs one.
func Flawed(seed, width, height int) []string {
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	d, bits := float64(min(width, height)), 8+2*random.IntN(3)
	fullScale := math.Ldexp(1, bits) - 1
	return []string{
		"run.display=virtual",
		"camera.kind=virtual",
		fmt.Sprint("slm.width=", width),
		fmt.Sprint("slm.height=", height),
		fmt.Sprint("camera.bits=", bits),
		fmt.Sprint("virtual.seed=", seed),
		fmt.Sprintf("virtual.stroke=%.3f", math.Pi*between(2.1, 3.2)),
		fmt.Sprintf("virtual.nonlinearity=%.3f", between(0.2, 1)),
		fmt.Sprintf("virtual.aberration=%.3f", between(0.5, 2)),
		fmt.Sprintf("virtual.beam_radius_px=%.1f", d*between(0.4, 0.9)),
		fmt.Sprintf("virtual.beam_center_px=[%.1f,%.1f]", float64(width-1)/2+d*between(-0.1, 0.1), float64(height-1)/2+d*between(-0.1, 0.1)),
		"virtual.overfill=true",
		fmt.Sprintf("virtual.unmodulated=%.3f", between(0.01, 0.1)),
		fmt.Sprintf("virtual.loss=%.3f", between(0, 0.9)),
		fmt.Sprintf("virtual.blur_px=%.3f", between(0.2, 0.8)),
		fmt.Sprintf("virtual.delay=%.1fms", between(0, 150)),
		fmt.Sprintf("virtual.settling=%.1fms", between(2, 20)),
		fmt.Sprintf("virtual.camera_rotation_deg=%.2f", between(-180, 180)),
		fmt.Sprint("virtual.camera_mirrored=", random.IntN(2) == 1),
		fmt.Sprintf("virtual.camera_shift_px=[%.2f,%.2f]", between(-20, 20), between(-20, 20)),
		fmt.Sprintf("virtual.camera_sampling=%.3f", between(2, 3)),
		fmt.Sprintf("virtual.black_level=%.2f", fullScale*between(0.02, 0.06)),
		fmt.Sprintf("virtual.noise=%.6f", between(0.5, 1.5)*math.Pow(2, float64(bits-8)/2)/fullScale), // about 1 count at 8 bits, and 4 at 12
		fmt.Sprintf("virtual.full_well=%.0f", between(8e3, 3e4)),
	}
}

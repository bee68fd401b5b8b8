//go:build linux

package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"testing"
)

// unknownTable gives slmrun the panel's size and the camera's depth. All of [virtual]
// is hidden from it, and the camera's scale is far from the default of 2.25 px to λ/D.
const unknownTable = `
slm = { width = 136, height = 120, refresh_rate = 2000 }
camera = { kind = "virtual", bits = 12 }

[virtual]
seed = 3
stroke = "2.7 pi"
nonlinearity = 0.7
aberration = "1.2 rad"
beam_radius_px = 85
beam_center_px = [71, 56]
unmodulated = 0.04
blur_px = 0.4
delay = "3 ms"
settling = "0.3 ms"
camera_sampling = 2.8
camera_rotation_deg = 117
camera_mirrored = true
camera_shift_px = [7.3, -11.6]
black_level = 120
noise = 0.0007
full_well = 2e4
`

// Nothing passes from one command to the next but the files that they write.
func TestAnUnknownTableIsCalibratedAndGivesBackItsTurbulence(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	l.write("unknown.toml", unknownTable)
	l.start("slmrun calibrate all --bench unknown.toml --display virtual --out table").ends(0)
	l.start("slmrun run bench_check --bench table/bench.toml --display virtual --seed 1 --set acquisition.sweep_values=[3] --out night").ends(0)
	l.start("slmrun analyze night --format svg --out report").ends(0)

	type figure struct{ Measured, Error float64 }
	var report struct {
		Points []struct {
			Long       figure  `json:"d_over_r0"`
			Short      figure  `json:"d_over_r0_short_exposure"`
			Resolution float64 `json:"px_per_lambda_over_d"`
			ScaleFrom  string  `json:"scale_from"`
			Agrees     bool
			Messages   []string
		}
	}
	data, err := os.ReadFile(filepath.Join(l.dir, "report", "report.json"))
	l.must(err)
	l.must(json.Unmarshal(data, &report))
	if len(report.Points) != 1 {
		t.Fatalf("the report is\n%s", data)
	}
	p := report.Points[0]
	if !p.Agrees || len(p.Messages) > 0 {
		t.Errorf("agrees is %v, with the messages %q", p.Agrees, p.Messages)
	}
	// D/r0 errs by as much as the scale, which must therefore be far better than D/r0's own error.
	if p.ScaleFrom != "camera.axes_px" || !(math.Abs(p.Resolution/2.8-1) < 0.002) {
		t.Errorf("λ/D is %g px by %s, and truly 2.8 px", p.Resolution, p.ScaleFrom)
	}
	// The squared tilt of one screen scatters by its mean, so 180 give D/r0, which goes
	// as its power 3/5, to about 0.6/√180 = 4.5 %. Short exposures give a figure only if
	// the calibration has also removed the aberration and found the beam.
	const truth, widest = 3, 1.5 * 0.045
	for name, f := range map[string]figure{"the long exposure": p.Long, "short exposures": p.Short} {
		t.Logf("by %s D/r0 is %.3f ± %.3f", name, f.Measured, f.Error)
		if !(math.Abs(f.Measured-truth) <= 3.5*f.Error && f.Error < widest*truth) {
			t.Errorf("by %s D/r0 is not %d within 3.5 errors of under %.1f %%", name, truth, 100*widest)
		}
	}
}

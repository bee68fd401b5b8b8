package calibrate

import (
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/device/virtual/virtualtest"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/wrap"
)

// figures compares a finished trial of all the steps with its bench's hidden truth.
func (r *trial) figures() map[string]float64 {
	s := r.result()
	flaws, d := s.Virtual, float64(min(s.SLM.Width, s.SLM.Height))
	point := func(p [2]float64) r2.Vec { return r2.Vec{X: p[0], Y: p[1]} }
	geometry := must(openVirtual(s).Sensor())
	truth := sensor.Map{Along: point(geometry.Axes[0]), Down: point(geometry.Axes[1])}
	measured := sensor.Map{Along: point(s.Camera.AxesPx[0]), Down: point(s.Camera.AxesPx[1])}

	lut := must(calibration.ReadLUT(s.SLM.LUT, 8, ""))
	response, misses := virtual.Response(must(wrap.Linear(8, 256)), flaws), []float64{}
	for i, gray := range lut.Gray {
		if response[gray] <= 2*math.Pi {
			misses = append(misses, lut.Phase[i]-response[gray])
		}
	}
	var exposures int
	for _, n := range r.exposures {
		exposures += n
	}
	before, after := r.quality.StrehlBefore, r.quality.StrehlAfter
	strehl, uncorrected := r.trueStrehl(), r.trueStrehl(withoutMap...)
	return map[string]float64{
		"Strehl":                        strehl,
		"Strehl before":                 uncorrected,
		"Strehl, reported less true":    after - strehl,
		"Strehl before, reported less":  before - uncorrected,
		"exposures: wavefront":          float64(r.exposures["wavefront"]),
		"exposures: wavefront, check":   float64(r.exposures["wavefront"] + r.exposures["check"]),
		"exposures: all":                float64(exposures),
		"seconds at 10 a second":        r.waited.Seconds() + float64(exposures)/10,
		"scale error, %":                100 * (measured.Scale()/truth.Scale() - 1),
		"rotation error, °":             math.Remainder(measured.RotationDeg()-flaws.CameraRotationDeg, 360),
		"black level error, % of range": 100 * (*s.Camera.BlackLevel - *flaws.BlackLevel) / math.Ldexp(1, s.Camera.Bits),
		"latency error, ms":             milliseconds(*s.Trigger.Latency - flaws.Delay),
		"settling times waited":         float64(*s.Trigger.Latency+s.Trigger.Settle-flaws.Delay) / float64(flaws.Settling),
		"LUT error, rad rms":            stat.StdDev(misses, nil),
		"beam centre error, % of D":     100 * r2.Norm(r2.Sub(point(*s.SLM.BeamCenterPx), point(*flaws.BeamCenterPx))) / d,
		"beam radius error, %":          100 * (s.SLM.BeamRadiusPx/flaws.BeamRadiusPx - 1),
	}
}

// TestRandomBenches calibrates one bench with hidden flaws, or with SLMRUN_LONG fifty.
func TestRandomBenches(t *testing.T) {
	benches := 1
	if os.Getenv("SLMRUN_LONG") != "" {
		benches = 50
	}
	all := map[string][]float64{}
	for seed := range benches {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := newTrial(t, AllSteps, virtualtest.Flawed(seed, 320, 256)...)
			if err := r.run(t.Context()); err != nil {
				t.Fatal(err)
			}
			figures := r.figures()
			for name, value := range figures {
				all[name] = append(all[name], value)
			}
			for name, limits := range map[string][2]float64{
				"Strehl": {0.95, 1.01}, "Strehl, reported less true": {-0.04, 0.04}, "exposures: wavefront, check": {0, 100},
				"scale error, %": {-0.3, 0.3}, "rotation error, °": {-0.2, 0.2}, "black level error, % of range": {-0.05, 0.05},
				"latency error, ms": {-5, 5}, "settling times waited": {math.Log(100), 20}, "LUT error, rad rms": {0, 0.15},
				"beam centre error, % of D": {0, 2}, "beam radius error, %": {-5, 5},
			} {
				if value := figures[name]; !(value >= limits[0] && value <= limits[1]) {
					t.Errorf("%s: %.4g, outside %v\n%s", name, value, limits, strings.Join(r.report, "\n"))
				}
			}
		})
	}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		values := slices.Sorted(slices.Values(all[name]))
		median := stat.Quantile(0.5, stat.Empirical, values, nil)
		t.Logf("%-30s median %8.4g, from %8.4g to %8.4g", name, median, values[0], values[len(values)-1])
		if name == "Strehl" && median < 0.98 {
			t.Errorf("the median Strehl ratio is %.3f", median)
		}
	}
}

// TestAFullSizePanel is for its time and memory, which GNU time shows.
func TestAFullSizePanel(t *testing.T) {
	if os.Getenv("SLMRUN_LONG") == "" {
		t.Skip("it takes a minute; set SLMRUN_LONG=1")
	}
	r := newTrial(t, AllSteps, append(virtualtest.Flawed(0, 1920, 1080), "virtual.aberration=2", "virtual.delay=150ms", "virtual.settling=20ms", "camera.bits=8", "virtual.black_level=10", "virtual.noise=0.005")...)
	if err := r.run(t.Context()); err != nil {
		t.Fatal(err)
	}
	figures := r.figures()
	for _, name := range slices.Sorted(maps.Keys(figures)) {
		t.Logf("%-30s %8.4g", name, figures[name])
	}
	if figures["Strehl"] < 0.95 || figures["seconds at 10 a second"] > 240 {
		t.Error("the Strehl ratio is under 0.95, or the waits leave less than a minute of five for computing")
	}
}

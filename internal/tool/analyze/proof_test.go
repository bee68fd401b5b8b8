package analyze

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/experiment"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/tool/validate/stats"
)

// drawnExcess returns by what share the structure function of a run's own screens,
// at a third of r0, exceeds Kolmogorov's. Its mean over runs is 0, and it carries
// most of a run's sampling error, so it is a control variate for the bias.
func drawnExcess(t *testing.T, dir string, dOverR0 float64) float64 {
	run, _, err := Open(dir, "", nil)
	check(t, err)
	defer func() { check(t, run.Close()) }()
	screens := experiment.New(run.settings)
	var sum, count, expected float64
	for _, index := range run.stretches()[0].screens {
		phase, d, err := screens.Phase(run.frames[index], 1)
		check(t, err)
		lag := int(float64(d) / max(3*dOverR0, 6))
		expected = 6.883877 * math.Pow(float64(lag)/float64(d)*dOverR0, 5.0/3)
		for y := 0; y < d; y += d / 32 {
			from, to := disc.Chord(d, y)
			for x := from; x+lag < to; x += 2 { // and the same with rows and columns exchanged
				along, down := float64(phase[y*d+x+lag]-phase[y*d+x]), float64(phase[(x+lag)*d+y]-phase[x*d+y])
				sum, count = sum+along*along+down*down, count+2
			}
		}
	}
	return sum/count/expected - 1
}

// Each point of a sweep has screens of its own, and so stands for a run. Sixty tell
// errors that are wrong by a factor of two. With turbulence on the whole panel no
// scintillation is simulated, which would take most of the time.
func TestErrorsAreTheScatterBetweenRuns(t *testing.T) {
	dir := shoot(t, 24, 32, "acquisition.sweep_key=turbulence.d_over_r0", "acquisition.sweep_values=["+strings.Repeat("2,", 59)+"2]",
		"camera.axes_px=[[54,0],[0,54]]", "virtual.camera_size_px=[48,48]", "aperture.coverage=panel", "acquisition.flat_every=32")
	var all ensemble
	all.add(analyzed(t, dir, ""))
	all.check(t, strengthFigure, strehlFigure)
}

func TestStrengthOverFlawedBenches(t *testing.T) {
	skipUnlessLong(t)
	const benches = 50
	var all ensemble
	for i, c := range []struct {
		dOverR0         float64
		pixels, screens int
	}{{1, 192, 240}, {3, 192, 60}, {10, 384, 50}, {30, 1080, 40}} {
		t.Run(fmt.Sprint(c.dOverR0), func(t *testing.T) {
			var own ensemble
			var excesses []float64
			for bench := i * benches; bench < (i+1)*benches; bench++ {
				sets, geometry := flawed(t, bench, c.pixels)
				dir := shoot(t, c.pixels, c.screens, append(sets, fmt.Sprint("turbulence.d_over_r0=", c.dOverR0))...)
				report := analyzed(t, dir, "", geometry...)
				p := report.Points[0]
				t.Logf("bench %d: D/r0 %v, Strehl ratio %v", bench, p.DOverR0, p.Strehl)
				if p.DOverR0.Measured.Known() {
					excesses = append(excesses, drawnExcess(t, dir, c.dOverR0))
				} else {
					t.Log(report.Messages)
				}
				own.add(report)
				all.add(report)
				check(t, os.RemoveAll(dir))
			}
			own.check(t, strengthFigure, strehlFigure)
			mean, standardError := stats.Controlled(own.tallies[strengthFigure].ratios, excesses)
			t.Logf("the bias of D/r0 with the control variate is %+.2f ± %.2f %%", 100*(mean-1), 100*standardError)
			if !(math.Abs(mean-1) <= 0.01) {
				t.Error("that is above 1 %")
			}
		})
	}
	all.check(t, strengthFigure, strehlFigure)
}

// The wind carries the screen from 1 to 200 apertures in a run.
func TestErrorsUnderFrozenFlow(t *testing.T) {
	skipUnlessLong(t)
	const screens = 60
	var all ensemble
	for i, apertures := range []float64{1, 5, 30, 200} {
		var strength tally
		var independent Number
		for bench := range 30 {
			sets, geometry := flawed(t, 1000+30*i+bench, 128)
			dir := shoot(t, 128, screens, append(sets, "turbulence.d_over_r0=4", "flow.mode=frozen", "turbulence.diameter=1",
				"flow.time_step=1ms", fmt.Sprint("flow.speed=", 1000*apertures/screens), "virtual.aberration=0.3")...)
			report := analyzed(t, dir, "", geometry...)
			if !report.Measured() {
				t.Logf("%g apertures, bench %d: %q", apertures, bench, report.Messages)
			}
			independent = report.Points[0].Independent
			strength.add(report.Points[0].DOverR0)
			all.add(report)
			check(t, os.RemoveAll(dir))
		}
		t.Logf("%3g apertures, which count as %.1f screens: %v", apertures, independent, &strength)
	}
	all.check(t, strengthFigure, strehlFigure)
}

// These benches have only a noisy camera, and a beam that the settings know.
func TestEveryFigureOnAKnownBeam(t *testing.T) {
	skipUnlessLong(t)
	for _, flow := range [][]string{{"flow.mode=independent"}, {"flow.mode=frozen", "flow.time_step=1ms", "flow.speed=100"}} {
		t.Run(flow[0], func(t *testing.T) {
			var all ensemble
			for seed := range 100 {
				dir := shoot(t, 64, 150, append(flow, fmt.Sprint("seed=", seed), fmt.Sprint("virtual.seed=", seed), "turbulence.diameter=1",
					fmt.Sprint("turbulence.d_over_r0=", 1+seed%5), fmt.Sprint("slm.beam_radius_px=", 32+16*(seed%4)), "camera.axes_px=[[150,0],[0,150]]",
					"camera.bits=12", "virtual.black_level=60", "virtual.noise=0.001", "virtual.full_well=2e4")...)
				all.add(analyzed(t, dir, ""))
				check(t, os.RemoveAll(dir))
			}
			all.check(t, 0, 1, 2, 3, 4)
		})
	}
}

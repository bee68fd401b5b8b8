package analyze

import (
	"fmt"
	"math"
	"os"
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

// checkCoverage wants 90 to 99 % of the runs within two errors, give or take two
// standard errors of a share of so many.
func checkCoverage(t *testing.T, name string, s *tally) {
	t.Logf("%-24s %v", name, s)
	n := float64(len(s.ratios))
	if covered := s.covered(); covered < 0.9-2*math.Sqrt(0.9*0.1/n) || covered > 0.99+2*math.Sqrt(0.99*0.01/n) {
		t.Errorf("%s: the errors cover %.1f %%", name, 100*covered)
	}
}

func TestStrengthOverFlawedBenches(t *testing.T) {
	skipUnlessLong(t)
	const benches = 50
	for i, c := range []struct {
		dOverR0         float64
		pixels, screens int
	}{{1, 192, 240}, {3, 192, 60}, {10, 384, 50}, {30, 1080, 40}} {
		t.Run(fmt.Sprint(c.dOverR0), func(t *testing.T) {
			var strength, strehl tally
			var excesses []float64
			for bench := i * benches; bench < (i+1)*benches; bench++ {
				sets, geometry := flawed(t, bench, c.pixels)
				dir := shoot(t, c.pixels, c.screens, append(sets, fmt.Sprint("turbulence.d_over_r0=", c.dOverR0))...)
				report := analyzed(t, dir, "", geometry...)
				p := report.Points[0]
				t.Logf("bench %d: D/r0 %v, Strehl ratio %v", bench, p.DOverR0, p.Strehl)
				if report.Disagrees() || !report.Measured() {
					t.Log(report.Messages)
				}
				if p.DOverR0.Measured.known() {
					excesses = append(excesses, drawnExcess(t, dir, c.dOverR0))
				}
				strength.add(p.DOverR0)
				strehl.add(p.Strehl)
				check(t, os.RemoveAll(dir))
			}
			checkCoverage(t, "D/r0", &strength)
			checkCoverage(t, "Strehl ratio", &strehl)
			mean, standardError := stats.Controlled(strength.ratios, excesses)
			t.Logf("the bias of D/r0 with the control variate is %+.2f ± %.2f %%", 100*(mean-1), 100*standardError)
			if !(math.Abs(mean-1) <= 0.01) || len(strength.ratios) < benches*8/10 {
				t.Error("that is above 1 %, or too many runs gave no figure")
			}
		})
	}
}

// The wind carries the screen from 1 to 200 apertures in a run.
func TestErrorsUnderFrozenFlow(t *testing.T) {
	skipUnlessLong(t)
	const screens = 60
	var strength, strehl tally
	for i, apertures := range []float64{1, 5, 30, 200} {
		var own tally
		var independent Number
		for bench := range 30 {
			sets, geometry := flawed(t, 1000+30*i+bench, 128)
			dir := shoot(t, 128, screens, append(sets, "turbulence.d_over_r0=4", "flow.mode=frozen", "turbulence.diameter=1",
				"flow.time_step=1ms", fmt.Sprint("flow.speed=", 1000*apertures/screens), "virtual.aberration=0.3")...)
			report := analyzed(t, dir, "", geometry...)
			if report.Disagrees() || !report.Measured() {
				t.Logf("%g apertures, bench %d: %q", apertures, bench, report.Messages)
			}
			independent = report.Points[0].Independent
			own.add(report.Points[0].DOverR0)
			strength.add(report.Points[0].DOverR0)
			strehl.add(report.Points[0].Strehl)
			check(t, os.RemoveAll(dir))
		}
		t.Logf("%3g apertures, which count as %.1f screens: %v", apertures, independent, &own)
	}
	checkCoverage(t, "D/r0", &strength)
	checkCoverage(t, "Strehl ratio", &strehl)
}

// These benches have only a noisy camera, and a beam that the settings know.
func TestEveryFigureOnAKnownBeam(t *testing.T) {
	skipUnlessLong(t)
	for _, flow := range [][]string{{"flow.mode=independent"}, {"flow.mode=frozen", "flow.time_step=1ms", "flow.speed=100"}} {
		tallies := make([]tally, len(figureNames))
		for seed := range 40 {
			dir := shoot(t, 64, 150, append(flow, fmt.Sprint("seed=", seed), fmt.Sprint("virtual.seed=", seed), "turbulence.diameter=1",
				fmt.Sprint("turbulence.d_over_r0=", 1+seed%5), fmt.Sprint("slm.beam_radius_px=", 32+16*(seed%4)), "camera.axes_px=[[150,0],[0,150]]",
				"camera.bits=12", "virtual.black_level=60", "virtual.noise=0.001", "virtual.full_well=2e4")...)
			for i, f := range analyzed(t, dir, "").Points[0].figures() {
				tallies[i].add(*f)
			}
			check(t, os.RemoveAll(dir))
		}
		t.Log(flow[0])
		for i := range tallies {
			checkCoverage(t, figureNames[i], &tallies[i])
		}
	}
}

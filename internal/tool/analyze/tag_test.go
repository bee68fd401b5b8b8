package analyze

import (
	"fmt"
	"image"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/pairing/tag"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

// tagged adds a ring to a bench whose camera's place and size are set, with the spots where calibrate tag puts them.
func tagged(t *testing.T, ringPx int, sets []string) []string {
	t.Helper()
	s, _, err := profiles.Load(profiles.Sources{NoBench: true, Sets: sets})
	check(t, err)
	places, _ := bench.Places(s.Camera)
	view := image.Rect(0, 0, s.Virtual.CameraSizePx[0], s.Virtual.CameraSizePx[1])
	frequencies, ok := tag.Place(scene.Tags, places, view, sensor.Frequency(s.Carrier.PeriodPx, s.Carrier.AngleDeg), s.Aperture.DiameterPx)
	if !ok {
		t.Fatal("the tags have no room")
	}
	var spots []string
	for _, f := range frequencies {
		spots = append(spots, fmt.Sprintf("[%g,%g]", f.X, f.Y))
	}
	return slices.Concat(sets, []string{"tag.enabled=true", fmt.Sprint("tag.width_px=", ringPx), "tag.spots=[" + strings.Join(spots, ",") + "]"})
}

// changeByTags runs the same screens without tags and with them, and returns by what share D/r0 differs.
func changeByTags(t *testing.T, pixels, screens, ringPx int, sets []string) float64 {
	t.Helper()
	plain, withTags := shoot(t, pixels, screens, sets...), shoot(t, pixels, screens, tagged(t, ringPx, sets)...)
	check(t, record.ReadSamples(withTags, func(s record.Sample) {
		if s.Proof != record.ByTag {
			t.Fatalf("frame %d has the proof %q", s.Frame, s.Proof)
		}
	}))
	without, with := analyzed(t, plain, ""), analyzed(t, withTags, "")
	check(t, os.RemoveAll(plain))
	check(t, os.RemoveAll(withTags))
	a, b := without.Points[0], with.Points[0]
	change := float64(b.DOverR0.Measured/a.DOverR0.Measured) - 1
	t.Logf("D/r0 %v changes by %+.3f %%, the Strehl ratio by %+.3f %%, and the match from %.3f to %.3f",
		a.DOverR0, 100*change, 100*(b.Strehl.Measured/a.Strehl.Measured-1), without.Matching.Match, with.Matching.Match)
	if with.Matching.leftOut() > 0 || !(with.Matching.Match > without.Matching.Match-0.02) {
		t.Errorf("with tags: %q", with.Messages)
	}
	return change
}

// overfilled is a flawless bench of 208 px. Its sensor is so small that the tags lie nearer to the first order than the zero order does.
var overfilled = []string{"aperture.diameter_px=160", "carrier.period_px=5", "carrier.angle_deg=45", "virtual.overfill=true", "virtual.beam_radius_px=125",
	"camera.origin_px=[5,5]", "camera.axes_px=[[320,0],[0,320]]", "virtual.camera_size_px=[100,100]", "camera.bits=16", "virtual.black_level=500", "turbulence.d_over_r0=6"}

const mostChangeByTags = 0.003

func TestTagsLeaveTheStrengthAsItIs(t *testing.T) {
	if !(math.Abs(changeByTags(t, 208, 30, 20, overfilled)) < mostChangeByTags) {
		t.Fail()
	}
}

// The cameras have no noise, which would differ between the two runs by more than the tags do.
// At D/r0 = 1 a single bench can miss the limit, either way, and only the mean is held to it.
func TestTagsOnFlawedBenches(t *testing.T) {
	skipUnlessLong(t)
	const pixels, benches = 256, 8
	for n, dOverR0 := range []float64{1, 3, 8} {
		var changes []float64
		for bench := range benches {
			sets, geometry := flawed(t, 3000+3*bench+n, pixels, "aperture.diameter_px=192", "virtual.beam_radius_px=150", "virtual.camera_size_px=[320,320]",
				"virtual.noise=0", "virtual.full_well=1e9", "camera.bits=16", fmt.Sprint("turbulence.d_over_r0=", dOverR0))
			changes = append(changes, changeByTags(t, pixels, 40, 12<<((bench+n)%2), append(sets, geometry...)))
		}
		mean, worst := stat.Mean(changes, nil), floats.Norm(changes, math.Inf(1))
		t.Logf("D/r0 = %g changes by %+.2f %% in the mean, and by %.2f %% at worst", dOverR0, 100*mean, 100*worst)
		if !(math.Abs(mean) < mostChangeByTags) || dOverR0 > 1 && worst >= mostChangeByTags {
			t.Fail()
		}
	}
}

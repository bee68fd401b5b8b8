package analyze

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/pairing"
	"github.com/slmrun/slmrun/internal/record"
)

// A kindOfRun is tried on so many flawed benches.
type kindOfRun struct {
	name                     string
	benches, pixels, screens int
	sets                     string
}

const frozenFlow = "flow.mode=frozen turbulence.diameter=1 flow.time_step=1ms turbulence.d_over_r0=4 "

var kindsOfRun = []kindOfRun{
	{"0.5", 30, 128, 40, "turbulence.d_over_r0=0.5"},
	{"2", 50, 128, 40, "turbulence.d_over_r0=2"},
	{"5", 40, 160, 40, "turbulence.d_over_r0=5"},
	{"10", 16, 256, 40, "turbulence.d_over_r0=10"},
	{"30", 4, 768, 30, "turbulence.d_over_r0=30"},
	{"slow flow", 40, 128, 40, frozenFlow + "flow.speed=10"}, // D/100 a frame
	{"slow flow alone", 20, 128, 60, frozenFlow + "flow.speed=10 acquisition.flat_every=0"},
	{"fast flow", 20, 128, 40, frozenFlow + "flow.speed=200"},
	{"sweep", 20, 160, 14, "acquisition.sweep_key=turbulence.d_over_r0 acquisition.sweep_values=[1,3,6] acquisition.realisations=14"},
	{"exposures", 20, 128, 20, "turbulence.d_over_r0=3 acquisition.exposures=3"},
	{"no tilt", 20, 128, 40, "turbulence.d_over_r0=5 screens.remove_modes=3"},
	{"no flats", 20, 128, 40, "turbulence.d_over_r0=3 acquisition.flat_every=0"},
	{"two planes", 20, 128, 40, "turbulence.d_over_r0=3 slm.width=256 planes=[{},{}] virtual.beam_center_px=none"},
	{"modes", 20, 160, 12, "turbulence.diameter=40cm turbulence.r0=14cm transmit.waist=7cm transmit.modes=LG(l=0),LG(l=2) receive.modes=LG(l=0),LG(l=2) acquisition.flat_every=3"},
	{"vortex", 10, 128, 40, "turbulence.d_over_r0=3 carrier.vortex=2"},
	{"whole panel", 10, 128, 40, "turbulence.d_over_r0=3 aperture.coverage=panel"},
	{"long", 10, 128, 500, "turbulence.d_over_r0=3"},
	{"long flow", 10, 128, 500, frozenFlow + "flow.speed=10"},
	{"shaken", 20, 128, 60, "turbulence.d_over_r0=2"},
	{"shaken flow", 20, 128, 60, frozenFlow + "flow.speed=10"},
}

// knownMiss is the bench whose shift the manual counts as misjudged. Some of its pairs of modes
// are too dark for a centroid, so two shifts give the lit images the same screens.
const knownMiss = 41309

// shake moves each image of a run by up to a pixel each way, about 0.3 λ/D rms, as an unsteady table would.
func shake(t *testing.T, dir string, seed int) {
	files, err := os.ReadDir(filepath.Join(dir, record.ImageFolder))
	check(t, err)
	random := rand.New(rand.NewPCG(uint64(seed), 2))
	shaken := otherProgram(t, dir, int64(len(files)), func(_ int64, img *raster.Raster) {
		copy(img.Values[random.IntN(3)*img.Width+random.IntN(3):], img.Values[img.Width+1:])
	})
	for frame := range int64(len(files)) {
		check(t, os.Rename(filepath.Join(shaken, fmt.Sprintf("shot%d.png", frame+1)), record.ImagePath(dir, frame)))
	}
	check(t, os.Remove(filepath.Join(dir, record.SamplesName)))
}

// Each bench gives a sound run and the same shifted. Every other one has no calibration, and so no
// scale. Where independent screens with flats can be judged singly, some also get a late panel or strangers.
func TestMatchingOnFlawedBenches(t *testing.T) {
	skipUnlessLong(t)
	var alarms, late, strangers score
	for n, kind := range kindsOfRun {
		t.Run(kind.name, func(t *testing.T) {
			var judged, named int
			var matches, controls []float64
			for bench := range kind.benches {
				seed := 40000 + n*100 + bench
				sensor := fmt.Sprintf("virtual.camera_size_px=[%d,%[1]d]", 96+kind.pixels*3/4)
				sets, geometry := flawed(t, seed, kind.pixels, append(strings.Fields(kind.sets), sensor)...)
				if bench%2 == 1 {
					geometry = nil
				}
				dir := shoot(t, kind.pixels, kind.screens, sets...)
				if strings.HasPrefix(kind.name, "shaken") {
					shake(t, dir, seed)
				}
				sound := matched(t, dir, "", geometry...)
				if alarms.add(sound.messages != nil); sound.messages != nil {
					t.Logf("bench %d is sound: %q", seed, sound.messages)
				}
				if sound.judgedSingly() {
					judged++
				}
				matches, controls = append(matches, float64(sound.Match)), append(controls, float64(sound.Control))

				shift := []int{-1, 1, -2, -1, 4}[bench/2%5]
				if m := matched(t, dir, dealt(t, dir, func(frame int) int { return frame + shift }), geometry...); m.Shift == shift {
					named++
				} else if seed == knownMiss && m.Shift != 0 && m.Doubtful {
					t.Logf("bench %d is shifted by %d, and taken for %d", seed, shift, m.Shift)
				} else if !m.ShiftUntested {
					t.Errorf("bench %d is shifted by %d: %v: %q", seed, shift, m, m.messages)
				}
				if sound.judgedSingly() && !strings.Contains(kind.sets, "flat_every=0") && !strings.Contains(kind.sets, frozenFlow) {
					switch bench % 5 {
					case 0:
						late.add(latePanelFails(t, dir, seed, geometry))
					case 1:
						tryStrangers(t, dir, geometry, &strangers)
					}
				}
				check(t, os.RemoveAll(dir))
			}
			t.Logf("of %d: %d shifts named, %d judged singly; median match %.2f, control %.2f", kind.benches, named, judged, median(matches), median(controls))
		})
	}
	t.Logf("false alarms: %v; late panels that fail: %v; strangers left out: %v", alarms, late, strangers)
	if alarms.share() >= 0.01 || late.share() < 0.8 || strangers.share() < 0.8 {
		t.Fail()
	}
}

// latePanelFails reports whether a run does if seven images in ten are of the frame before.
func latePanelFails(t *testing.T, dir string, seed int, geometry []string) bool {
	random := rand.New(rand.NewPCG(uint64(seed), 1))
	m := matched(t, dir, dealt(t, dir, func(frame int) int { return frame - min(random.IntN(10)/3, 1) }), geometry...)
	return m.Shift != 0 || m.Doubtful
}

// tryStrangers gives some frames the images of others, too far off to be tried, and counts those that are left out.
func tryStrangers(t *testing.T, dir string, geometry []string, found *score) {
	strangers := map[int]int{2: 25, 14: 31, 28: 6}
	m := matched(t, dir, dealt(t, dir, func(frame int) int { return cmp.Or(strangers[frame], frame) }), geometry...)
	for frame := range strangers {
		found.add(m.findings[frame].State != pairing.Kept)
	}
}

// A score counts the tries that came out one way.
type score struct{ hits, tries int }

func (s *score) add(hit bool) {
	if s.tries++; hit {
		s.hits++
	}
}

func (s score) share() float64 { return float64(s.hits) / float64(s.tries) }
func (s score) String() string { return fmt.Sprintf("%d of %d", s.hits, s.tries) }

package analyze

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/pairing"
	"github.com/slmrun/slmrun/internal/record"
)

// A match is what the pairing of a run's images gave.
type match struct {
	*Matching
	findings []pairing.Finding
	messages []string
}

// matched pairs a run's images, and measures nothing.
func matched(t *testing.T, dir, images string, sets ...string) match {
	t.Helper()
	run, _, err := Open(dir, images, sets)
	check(t, err)
	defer func() { check(t, run.Close()) }()
	a := &pass{Run: run, images: run.images(t.Context()), stretches: run.stretches()}
	check(t, a.pair(t.Context()))
	m, messages := a.summarize()
	return match{m, a.pairs.Images, messages}
}

// dealt returns a folder of another program's images, in which each is that of the frame
// that shows names, or the nearest that the run has.
func dealt(t *testing.T, dir string, shows func(frame int) int) string {
	t.Helper()
	files, err := os.ReadDir(filepath.Join(dir, record.ImageFolder))
	check(t, err)
	folder := t.TempDir()
	for frame := range files {
		check(t, os.Link(record.ImagePath(dir, int64(min(max(shows(frame), 0), len(files)-1))), filepath.Join(folder, fmt.Sprintf("shot%d.png", frame))))
	}
	return folder
}

// copyImage puts the image of a frame in the place of another, perhaps in another run.
func copyImage(t *testing.T, from string, frame int64, to string, place int64) {
	t.Helper()
	data, err := os.ReadFile(record.ImagePath(from, frame))
	check(t, err)
	check(t, os.WriteFile(record.ImagePath(to, place), data, 0o666))
}

// crooked is a noisy camera, turned and mirrored behind an aberration. The settings know only its scale.
var crooked = []string{"turbulence.d_over_r0=5", "virtual.aberration=0.7", "virtual.camera_rotation_deg=130", "virtual.camera_mirrored=true",
	"virtual.camera_size_px=[80,80]", "slm.pitch=10um", "slm.wavelength=540nm", "camera.pixel=5um", "camera.focal_length=10mm",
	"camera.bits=12", "virtual.black_level=100", "virtual.noise=0.0005"}

func wantMessages(t *testing.T, messages []string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(strings.Join(messages, "\n"), want) {
			t.Errorf("want %q, got %q", want, messages)
		}
	}
}

// wantStrength allows for the screens that a flaw has cost.
func wantStrength(t *testing.T, got, sound *Report) {
	t.Helper()
	if a, b := got.Points[0].DOverR0, sound.Points[0].DOverR0; !(math.Abs(float64(a.Measured-b.Measured)) < float64(b.Error)) {
		t.Errorf("D/r0 is %v, and %v in the sound run: %q", a, b, got.Messages)
	}
}

func TestAShiftIsNamedAndUndone(t *testing.T) {
	dir := shoot(t, 48, 60, crooked...)
	sound := analyzed(t, dir, "")
	if m := sound.Matching; sound.Verdict() != nil || m.leftOut() > 0 || m.Checked != m.Images || !(m.Match > 0.95 && m.Control < 0.8) {
		t.Fatalf("%v: %q", m, sound.Messages)
	}
	for shift, want := range map[int]string{-1: "the frame before", 1: "the frame after", 11: "the frame 11 after"} { // 11 leaves the flats in place
		report := analyzed(t, dir, dealt(t, dir, func(frame int) int { return frame + shift }))
		if wantMessages(t, report.Messages, "they show "+want); report.Matching.Shift != shift || report.Verdict() == nil {
			t.Errorf("a shift of %d is taken for %d", shift, report.Matching.Shift)
		}
		wantStrength(t, report, sound)
	}

	// A run cannot test a camera that has both a trigger and a fixed exposure.
	stale := analyzed(t, shoot(t, 48, 60, append(crooked, "trigger.mode=handshake", "camera.exposure=700us", "virtual.stale_images=1")...), "")
	wantMessages(t, stale.Messages, "they show the frame before", "hands out an old image")
	wantStrength(t, stale, sound)

	for frame := range int64(65) {
		check(t, os.Rename(record.ImagePath(dir, frame+1), record.ImagePath(dir, frame)))
	}
	renamed := analyzed(t, dir, "")
	wantMessages(t, renamed.Messages, "they show the frame after", "renumbered")
	wantStrength(t, renamed, sound)
}

func TestAShiftUnderSlowFlow(t *testing.T) {
	for sets, shifts := range map[string][]int{
		"": {0, -1, 2},
		"acquisition.flat_every=0 virtual.noise=0": {0, -1, 2},
		// The centroid's steps are lost in the noise, and the speckle fits at any shift. None may be made up.
		"acquisition.flat_every=0": {0},
	} {
		dir := shoot(t, 48, 60, slices.Concat(crooked, strings.Fields(frozenFlow+"flow.speed=10 "+sets))...)
		for _, shift := range shifts {
			if m := matched(t, dir, dealt(t, dir, func(frame int) int { return frame + shift })); m.Shift != shift {
				t.Errorf("%q: a shift of %d is taken for %d", sets, shift, m.Shift)
			} else if m.ShiftUntested != (sets != "" && shift == 0) {
				t.Errorf("%q at a shift of %d: %v", sets, shift, m)
			}
		}
	}
}

func TestWrongImagesAreLeftOut(t *testing.T) {
	dir, other := shoot(t, 48, 100, crooked...), shoot(t, 48, 100, append(crooked, "seed=2")...)
	sound, intact := analyzed(t, dir, ""), t.TempDir()
	check(t, os.CopyFS(intact, os.DirFS(dir)))
	for place, frame := range map[int64]int64{5: 6, 6: 5, 20: 19, 33: 34} { // 33 is a flat
		copyImage(t, intact, frame, dir, place)
	}
	copyImage(t, other, 50, dir, 50)
	check(t, os.Remove(record.ImagePath(dir, 0)))
	check(t, os.Truncate(record.ImagePath(dir, 70), 100))

	report := analyzed(t, dir, "")
	wantMessages(t, report.Messages, "1 of 110 images are left out as missing (frame 0)", "6 of 110 images are left out as damaged", "(frames 5, 6, 20, 33, 50, 70)")
	wantStrength(t, report, sound)

	// An older folder has no checksums, so the light must tell.
	check(t, os.Remove(filepath.Join(dir, record.SamplesName)))
	report = analyzed(t, dir, "")
	wantMessages(t, report.Messages, "of another frame (frames 5, 6, 20, 33)", "unlike their frames (frame 50)")
	if p := report.Points[0]; p.Images != 95 || p.Flats != 8 || report.Verdict() != nil {
		t.Errorf("%d images and %d flats are left: %v", p.Images, p.Flats, report.Verdict())
	}
	wantStrength(t, report, sound)

	report = analyzed(t, intact, filepath.Join(other, record.ImageFolder))
	if wantMessages(t, report.Messages, "do not follow this run's screens"); report.Verdict() == nil || report.Points[0].Agrees != nil {
		t.Error("another run's images pass")
	}
}

func TestATagOutweighsAMatch(t *testing.T) {
	dir, other := shoot(t, 48, 40, crooked...), shoot(t, 48, 40, append(crooked, "seed=2")...)
	// Frame 7 gets the other run's image with its row, so that its checksum holds.
	copyImage(t, other, 7, dir, 7)
	rows := func(dir string) []string {
		text, err := os.ReadFile(filepath.Join(dir, record.SamplesName))
		check(t, err)
		return strings.Split(string(text), "\n")
	}
	own, foreign := rows(dir), rows(other)[1+7]
	for proof, want := range map[string]int{"clock": 1, "tag": 0} {
		own[1+7] = strings.Replace(foreign, "clock", proof, 1)
		check(t, os.WriteFile(filepath.Join(dir, record.SamplesName), []byte(strings.Join(own, "\n")), 0o666))
		if m := matched(t, dir, ""); m.leftOut() != want || m.Damaged > 0 {
			t.Errorf("with the proof %s: %q", proof, m.messages)
		}
	}
}

func TestDarkImagesAreLeftOut(t *testing.T) {
	dir, unlit := shoot(t, 48, 180, crooked...), shoot(t, 48, 12, append(crooked, "virtual.loss=1", "camera.exposure=1ms")...)
	sound := analyzed(t, dir, "")
	check(t, os.Remove(filepath.Join(dir, record.SamplesName)))
	for frame := range int64(13) {
		copyImage(t, unlit, frame, dir, 185+frame)
	}
	report := analyzed(t, dir, "")
	wantMessages(t, report.Messages, "13 of 198 images are left out as dark (frames 185 to 197)")
	if a, b := report.Points[0].Wander, sound.Points[0].Wander; !(math.Abs(float64(a.Measured-b.Measured)) < float64(b.Error)) {
		t.Errorf("wander is %v, and %v in the sound run", a, b)
	}
}

func TestABumpedMirrorShows(t *testing.T) {
	const bumped, step, resolution = 48, 4, 2.25 // frame; px; px to λ/D
	dir := shoot(t, 48, 80, crooked...)
	run, _, err := Open(dir, otherProgram(t, dir, 88, func(frame int64, img *raster.Raster) {
		if frame >= bumped {
			copy(img.Values[step:], img.Values)
		}
	}), nil)
	check(t, err)
	defer func() { check(t, run.Close()) }()
	out := filepath.Join(t.TempDir(), "report")
	report, err := run.Analyze(t.Context(), Options{Out: out, PlotFormat: "svg"})
	check(t, err)
	wantMessages(t, report.Messages, "the pointing has moved from about frame 48 on")

	file, err := os.Open(filepath.Join(out, "match.csv"))
	check(t, err)
	defer func() { check(t, file.Close()) }()
	rows, err := csv.NewReader(file).ReadAll()
	check(t, err)
	var pointings []float64
	for _, row := range rows[1:] {
		x, err := strconv.ParseFloat(row[slices.Index(rows[0], "pointing_x")], 64)
		check(t, err)
		pointings = append(pointings, x)
	}
	if moved := median(pointings[bumped:]) - median(pointings[:bumped]); report.Matching.leftOut() > 0 || report.Points[0].Wander.Measured.Known() || math.Abs(float64(moved)-step/resolution) > 0.1 {
		t.Errorf("the pointing moves by %.2f λ/D: %q", moved, report.Messages)
	}
}

// Forty screens of a slow flow are worth about two, and would pass for a third of their strength.
func TestWideErrorsAreNoAgreement(t *testing.T) {
	report := analyzed(t, shoot(t, 48, 40, append(smallScale, strings.Fields(frozenFlow+"flow.speed=25")...)...), "")
	if wantMessages(t, report.Messages, "too wide to tell"); report.Points[0].Agrees != nil || !report.Measured() {
		t.Errorf("D/r0 is %v", report.Points[0].DOverR0)
	}
}

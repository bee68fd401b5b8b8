package analyze

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/physics/strehl"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/sensor"
)

// smallScale is 2.25 px to λ/D for an aperture of 48 px, on a sensor that is quick to compute.
var smallScale = []string{"camera.axes_px=[[108,0],[0,108]]", "turbulence.d_over_r0=3"}

func within(t *testing.T, name string, f Figure, errors float64) {
	t.Helper()
	if !(math.Abs(float64(f.Measured-f.Expected)) <= errors*float64(f.Error)) {
		t.Errorf("%s is %v", name, f)
	}
}

func TestEveryFigureAgreesWithTheory(t *testing.T) {
	for name, sets := range map[string][]string{
		"Kolmogorov":      nil,
		"von Kármán":      {"turbulence.spectrum=von_karman", "turbulence.diameter=1", "turbulence.outer_scale=2", "turbulence.d_over_r0=5"},
		"adaptive optics": {"screens.remove_modes=6", "turbulence.d_over_r0=6"},
		"a Gaussian beam": {"slm.beam_radius_px=20", "camera.bits=10", "virtual.black_level=20", "virtual.noise=0.001"},
	} {
		report := analyzed(t, shoot(t, 48, 200, append(smallScale, sets...)...), "")
		p := report.Points[0]
		for i, f := range p.figures() {
			within(t, name+": "+figureNames[i], *f, 3.5)
		}
		if p.Agrees == nil || !*p.Agrees || len(report.Messages) > 0 || !(p.DOverR0.Error < 0.05*p.DOverR0.Expected) {
			t.Errorf("%s: D/r0 is %v, with the messages %q", name, p.DOverR0, report.Messages)
		}
		if sets == nil && math.Abs(float64(p.Strehl.Expected)/strehl.Kolmogorov(3)-1) > 0.01 {
			t.Errorf("the expected Strehl ratio is %.4f, and Fried's %.4f", p.Strehl.Expected, strehl.Kolmogorov(3))
		}
	}
}

// The record is told another r0 than the images had, and what is measured must not follow it.
func TestMeasuredValuesComeFromTheImages(t *testing.T) {
	dir := shoot(t, 48, 200, smallScale...)
	honest := analyzed(t, dir, "").Points[0]
	for _, claimed := range []float64{2, 5} {
		report := analyzed(t, dir, "", fmt.Sprint("turbulence.d_over_r0=", claimed))
		for i, f := range report.Points[0].figures() {
			if want := honest.figures()[i].Measured; !(math.Abs(float64(f.Measured/want)-1) < 0.002) {
				t.Errorf("claiming %g moves %s from %g to %g", claimed, figureNames[i], want, f.Measured)
			}
		}
		if !report.Disagrees() || !says(report, "not what was set") {
			t.Errorf("claiming %g: %q", claimed, report.Messages)
		}
	}
}

func TestAPanelThatShowsNoTurbulenceDisagrees(t *testing.T) {
	dir := shoot(t, 48, 40, append(smallScale, "turbulence.enabled=false", "camera.bits=12", "virtual.black_level=50", "virtual.noise=0.001")...)
	report := analyzed(t, dir, "", "turbulence.enabled=true")
	if f := report.Points[0].DOverR0; !report.Disagrees() || !(f.Measured < 0.1) {
		t.Errorf("D/r0 is %v: %q", f, report.Messages)
	}
}

// On the axis the halo is under the noise of a single image, and may come out negative.
func TestADimHaloKeepsItsErrors(t *testing.T) {
	report := analyzed(t, shoot(t, 96, 30, "camera.axes_px=[[216,0],[0,216]]", "turbulence.d_over_r0=20", "camera.bits=8", "virtual.black_level=20", "virtual.noise=0.02"), "")
	p := report.Points[0]
	within(t, "D/r0", p.DOverR0, 3.5)
	within(t, "the Strehl ratio", p.Strehl, 3.5)
	if report.Disagrees() || !says(report, "too noisy for wander") {
		t.Errorf("%q", report.Messages)
	}
}

func TestTheScaleWhereNoSettingGivesIt(t *testing.T) {
	for want, sets := range map[string][]string{
		"the flat's rings":                {"virtual.camera_sampling=2.6"},
		"the distance between the orders": {"virtual.camera_sampling=2.6", "virtual.aberration=0.4", "virtual.unmodulated=0.1", "carrier.period_px=4", "virtual.camera_rotation_deg=70"},
		"":                                {"virtual.camera_sampling=2.6", "virtual.beam_radius_px=45"},
	} {
		p := analyzed(t, shoot(t, 96, 20, append(sets, "turbulence.d_over_r0=2")...), "").Points[0]
		if p.ScaleFrom != want || p.DOverR0.Measured.Known() == (want == "") || !p.Strehl.Measured.Known() || math.Abs(float64(p.Resolution)/2.6-1) > 0.015 {
			t.Errorf("want %q, got %g px from %q, and D/r0 = %v", want, p.Resolution, p.ScaleFrom, p.DOverR0)
		}
	}
}

func TestTheVirtualTriggersOwnCamera(t *testing.T) {
	report := analyzed(t, shoot(t, 50, 150, "camera.kind=none", "trigger.mode=handshake", "trigger.port=virtual", "turbulence.d_over_r0=5"), "")
	p := report.Points[0]
	within(t, "D/r0", p.DOverR0, 3.5)
	if len(report.Messages) > 0 || math.Abs(float64(p.Strehl.Expected)/0.0351-1) > 0.01 {
		t.Errorf("the Strehl ratio is %v: %q", p.Strehl, report.Messages)
	}
}

func TestFlawsGetAMessageAndNoWrongNumber(t *testing.T) {
	for want, sets := range map[string][]string{
		"saturated in 3 of 3 flats": {"camera.exposure=3ms"},
		"leaves the sensor":         {"turbulence.d_over_r0=14", "virtual.camera_size_px=[30,30]"},
		"there are no flats":        {"acquisition.flat_every=0"},
		"too few frames":            {"acquisition.realisations=5"},
		"pixels are too coarse":     {"camera.axes_px=[[40,0],[0,40]]"},
		"cuts its noise off":        {"camera.bits=8", "virtual.noise=0.005"},
		"rounded to 0":              {"camera.bits=8", "turbulence.d_over_r0=8"},
		"no spot of light":          {"virtual.loss=1", "camera.exposure=1ms", "virtual.black_level=100", "virtual.noise=0.0001"},
		"hardly moved":              {"flow.mode=frozen", "flow.speed=0.01"},
	} {
		report := analyzed(t, shoot(t, 48, 30, append(smallScale, sets...)...), "")
		if !says(report, want) || report.Measured() {
			t.Errorf("want %q and no D/r0, got %v and %q", want, report.Points[0].DOverR0, report.Messages)
		}
	}
}

// otherProgram copies a run's images as a vendor's program would number them, after an edit.
func otherProgram(t *testing.T, dir string, frames int64, edit func(frame int64, img *raster.Raster)) string {
	var writer record.ImageWriter
	folder := t.TempDir()
	check(t, os.Mkdir(filepath.Join(folder, record.ImageFolder), 0o777))
	for frame := range frames {
		img, err := raster.Read(record.ImagePath(dir, frame), nil)
		check(t, err)
		edit(frame, img)
		copied := sensor.NewImage(img.Width, img.Height, 16)
		for i, count := range img.Values {
			copied.Set(i%img.Width, i/img.Width, uint16(count))
		}
		check(t, writer.Write(folder, 0, copied))
		check(t, os.Rename(record.ImagePath(folder, 0), filepath.Join(folder, fmt.Sprintf("shot%d.png", frame+1))))
	}
	return folder
}

func TestAnotherProgramsImages(t *testing.T) {
	dir := shoot(t, 48, 100, append(smallScale, "camera.bits=12", "virtual.black_level=100", "virtual.noise=0.0005")...)
	own := analyzed(t, dir, "").Points[0]

	// The camera has a hot pixel in the halo, and took the screens at twice the exposure.
	report := analyzed(t, dir, otherProgram(t, dir, 110, func(frame int64, img *raster.Raster) {
		for i, count := range img.Values {
			if frame%11 != 0 {
				img.Values[i] = 100 + 2*(count-100)
			}
		}
		img.Values[(img.Height/2+9)*img.Width+img.Width/2+7] = 4095
	}))
	p := report.Points[0]
	if !says(report, "% of the flats' light") || math.Abs(float64(p.DOverR0.Measured/own.DOverR0.Measured)-1) > 0.01 || math.Abs(float64(p.Strehl.Measured/own.Strehl.Measured)-1) > 0.02 {
		t.Errorf("D/r0 is %v for %v, and the Strehl ratio %v for %v: %q", p.DOverR0, own.DOverR0, p.Strehl, own.Strehl, report.Messages)
	}

	_, _, err := Open(dir, otherProgram(t, dir, 20, func(int64, *raster.Raster) {}), nil)
	if err == nil || !strings.Contains(err.Error(), "holds 20 images, but the log") {
		t.Errorf("got %v", err)
	}
}

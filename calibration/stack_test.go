package calibration

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/image/bmp"
)

// A view is the light, from 0 to 1, at a pixel of a 96×64 camera when the panel
// gives a phase and the interferometer has drifted.
type view func(x, y, phase, drift float64) float64

// photograph saves an image of every fifth gray, named by the gray or its index.
func photograph(t *testing.T, name string, see view) string {
	folder, random := t.TempDir(), rand.New(rand.NewPCG(3, 3))
	for gray := 0; gray < 256; gray += 5 {
		img, drift := image.NewGray(image.Rect(0, 0, 96, 64)), random.NormFloat64()
		for i := range img.Pix {
			img.Pix[i] = uint8(min(30+200*see(float64(i%96), float64(i/96), bowed(float64(gray)/255), drift)+2*random.NormFloat64(), 255))
		}
		file, err := os.Create(filepath.Join(folder, fmt.Sprintf(name, gray, gray/5+1)))
		check(t, err)
		check(t, bmp.Encode(file, img))
		check(t, file.Close())
	}
	return folder
}

func spot(dx, dy, waist float64) float64 { return math.Exp(-(dx*dx + dy*dy) / (waist * waist)) }

// orders shows orders −1, 0 and 1 at once, whose sum hardly changes.
func orders(x, y, phase, _ float64) float64 {
	return (1-sin2(phase))*spot(x-48, y-30, 4) + sin2(phase)/2*(spot(x-20, y-30, 4)+spot(x-76, y-30, 4))
}

// fringes have a frequency in rad/px along x and y, and a test part, under a Gaussian beam.
func fringes(kx, ky float64, isTest func(x, y float64) bool) view {
	return func(x, y, phase, drift float64) float64 {
		if !isTest(x, y) {
			phase = 0
		}
		return spot(x-48, y-32, 45) * (1 + 0.6*math.Cos(kx*x+ky*y+0.0005*x*x+phase+drift)) / 2
	}
}

func TestFoldersOfImages(t *testing.T) {
	above := func(row float64) func(_, y float64) bool { return func(_, y float64) bool { return y < row } }
	left := func(x, _ float64) bool { return x < 48 }
	steady := func(x, y, phase, _ float64) float64 { return fringes(0.7, 0, above(64))(x, y, phase, 0) }
	for name, c := range map[string]struct {
		see view
		SweepOptions
		warning string
	}{
		"order 0 among others": {orders, SweepOptions{Method: Grating0}, ""},
		"order 1 among others": {orders, SweepOptions{Method: Grating1}, ""},
		"a chosen spot":        {orders, SweepOptions{Method: Crossed, Region: image.Rect(10, 20, 30, 40)}, ""},
		"upright fringes":      {fringes(0.7, 0, above(32)), SweepOptions{Method: Fringes}, ""},
		"tilted, off centre":   {fringes(0.7, 0.2, above(18)), SweepOptions{Method: Fringes}, ""},
		"level fringes":        {fringes(0.05, -0.9, left), SweepOptions{Method: Fringes}, ""},
		"an edge along them":   {fringes(0.9, 0, left), SweepOptions{Method: Fringes}, ""},
		"chosen fringes":       {fringes(0.9, 0, left), SweepOptions{Method: Fringes, Region: image.Rect(0, 0, 45, 64), Reference: image.Rect(55, 9, 96, 50)}, ""},
		"no reference":         {steady, SweepOptions{Method: Fringes}, "no reference half"},
	} {
		sweep, err := ReadSweep(photograph(t, "img%[1]d.bmp", c.see), c.SweepOptions)
		check(t, err)
		fit, err := Fit(sweep)
		check(t, err)
		warnings := strings.Join(fit.Warnings, "\n")
		if miss := distance(fit.Phase, curve(bowed).table()); !(miss < 2*math.Pi/200) || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: off by %.3f rad rms, with warnings %q", name, miss, warnings)
		}
	}
}

func TestImagesThatACameraNumbered(t *testing.T) {
	folder := photograph(t, "shot_%[2]d.bmp", func(x, y, phase, _ float64) float64 { return 2 * orders(x, y, phase, 0) })
	o := SweepOptions{Method: Grating0}
	_, err := ReadSweep(folder, o)
	wantError(t, err, "cannot tell the gray of each of 52 images")

	var list []byte
	for gray := 0; gray < 256; gray += 5 {
		list = fmt.Appendln(list, gray)
	}
	check(t, os.WriteFile(filepath.Join(folder, "sweep.csv"), list, 0o666))
	sweep, err := ReadSweep(folder, o)
	check(t, err)
	if sweep.Gray[9] != 45 || sweep.Reading[9] > sweep.Reading[1] || !strings.Contains(fmt.Sprint(sweep.Warnings), "saturated") {
		t.Errorf("%+v", sweep)
	}
	_, err = ReadSweep(folder, SweepOptions{Method: Grating0, Region: image.Rect(90, 0, 100, 9)})
	wantError(t, err, "leaves the image")

	check(t, os.WriteFile(filepath.Join(folder, "shot_7.bmp"), []byte("BM"), 0o666))
	_, err = ReadSweep(folder, o)
	wantError(t, err, "shot_7.bmp: the file is cut short")
	check(t, os.Remove(filepath.Join(folder, "shot_7.bmp")))
	_, err = ReadSweep(folder, o)
	wantError(t, err, "holds 51 images, but")

	_, err = ReadSweep(photograph(t, "gray%[1]d.bmp", func(x, y, _, _ float64) float64 { return spot(x-48, y-32, 30) }), SweepOptions{Method: Fringes})
	wantError(t, err, "no fringes are seen")
}

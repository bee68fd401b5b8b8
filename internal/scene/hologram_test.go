package scene

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/file/npy"
)

func arrayFile(t testing.TB, width, height int, value func(x, y int) float64) string {
	t.Helper()
	values := make([]float64, width*height)
	for i := range values {
		values[i] = value(i%width, i/width)
	}
	var file bytes.Buffer
	if err := npy.Write(&file, values, height, width); err != nil {
		t.Fatal(err)
	}
	return writeFile(t, "map.npy", file.Bytes())
}

// Each case is the phase that a setting should add, at x and y from the centre.
func TestGrayIsTheWrappedSum(t *testing.T) {
	const d, left, top = 48, 7, 13
	lut := "gray,phase_deg\n"
	for gray := range 256 {
		lut += fmt.Sprintf("%d,%d\n", gray, 2*gray)
	}
	lutPath := writeFile(t, "lut.csv", []byte(lut))
	mapPath := arrayFile(t, d, d, func(x, y int) float64 { return 0.1*float64(x) - 0.3*float64(y) })
	ramp, encoded := image.NewGray(image.Rect(0, 0, d, d)), new(bytes.Buffer)
	for i := range ramp.Pix {
		ramp.Pix[i] = uint8(i % d * 5)
	}
	if err := png.Encode(encoded, ramp); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		sets   string
		levels float64
		static func(x, y float64) float64
	}{
		{"", 256, nil},
		{"aperture.coverage=panel", 256, nil},
		{"aperture.coverage=panel slm.flips=xy", 256, nil},
		{"slm.sign=-1 slm.flips=x", 256, nil},
		{"slm.flips=y carrier.vortex=-2", 256, func(x, y float64) float64 { return -2 * math.Atan2(y, x) }},
		{"slm.encoding=meadowlark10", 1024, nil},
		{"slm.two_pi_gray=200", 200, nil},
		{"slm.stroke=4pi", 128, nil},
		{"slm.stroke=4pi slm.calibration_wavelength=500nm slm.wavelength=750nm", 192, nil},
		{"slm.lut=" + lutPath, 180, nil},
		{"slm.lut=" + lutPath + " slm.calibration_wavelength=900nm slm.wavelength=600nm", 120, nil},
		{"carrier.period_px=8 carrier.angle_deg=90", 256, func(_, y float64) float64 { return 2 * math.Pi * y / 8 }},
		{"carrier.focal_length=2cm slm.pitch=10um slm.wavelength=1um", 256, func(x, y float64) float64 { return -math.Pi * (x*x + y*y) * 1e-10 / (1e-6 * 0.02) }},
		{"carrier.modes=[{noll=4,rms_rad=2}]", 256, func(x, y float64) float64 { return 2 * math.Sqrt(3) * (2*(x*x+y*y)/(d*d/4) - 1) }},
		{"aperture.coverage=panel carrier.modes=[{noll=3,rms_rad=2}]", 256, func(_, y float64) float64 { return 4 * y / 24 }},
		{"carrier.modes=[{noll=3,rms_rad=2},{noll=1,rms_rad=1}]", 256, func(_, y float64) float64 { return 4*y/24 + 1 }},
		{"carrier.phase_map=" + writeFile(t, "map.png", encoded.Bytes()), 256, func(x, _ float64) float64 { return (x + 23.5) * 5 * math.Pi / 128 }},
		{"carrier.phase_map=" + mapPath, 256, func(x, y float64) float64 { return 0.1*(x+23.5) - 0.3*(y+23.5) }},
	} {
		sc := build(t, "aperture = { diameter_px = 48, center_px = [30.5, 36.5] }", strings.Fields(c.sets)...)
		frame, phase, slm := render(t, sc, 4)[0], phaseOf(t, sc, 0, 4), sc.Planes[0].Settings.SLM
		worst := 0.0
		for i, turbulence := range phase {
			x, y := i%d, i/d
			if !inCircle(d, x, y) {
				continue
			}
			want := float64(turbulence)
			if c.static != nil {
				want += c.static(float64(x)-23.5, float64(y)-23.5)
			}
			if strings.Contains(slm.Flips, "x") {
				x = d - 1 - x
			}
			if strings.Contains(slm.Flips, "y") {
				y = d - 1 - y
			}
			worst = max(worst, grayError(frame.At(left+x, top+y), float64(slm.Sign)*want, c.levels))
		}
		if worst > rounding+0.04 { // a table has 4096 steps or more to a turn
			t.Errorf("%q is off by %.2f grays", c.sets, worst)
		}
	}
}

func TestFlatFramesKeepTheStaticTerms(t *testing.T) {
	bowl := func(x, y int) float64 { return 0.001 * float64(x*x+2*y*y) }
	sc := build(t, "acquisition.flat_every = 1\ncarrier.period_px = 8", "slm.flatness="+arrayFile(t, 80, 64, bowl), "slm.flatness_period=6.283185307179586")
	frame := render(t, sc, 2)[0]
	for i := range 80 * 64 {
		x, y := i%80, i/80
		want := bowl(x, y)
		if inCircle(64, x-8, y) {
			want += 2 * math.Pi * (float64(x) - 39.5) / 8
		}
		if grayError(frame.At(x, y), want, 256) > rounding {
			t.Fatalf("column %d, row %d is gray %d for %g rad", x, y, frame.At(x, y), want)
		}
	}
}

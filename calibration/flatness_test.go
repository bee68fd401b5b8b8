package calibration

import (
	"bytes"
	"fmt"
	"image"
	"math"
	"testing"

	"golang.org/x/image/bmp"
)

const mapWidth, mapHeight = 200, 120

// warp is a backplane's shape in waves, row by row.
func warp(i int) float64 {
	x, y := float64(i%mapWidth)/mapWidth, float64(i/mapWidth)/mapHeight
	return 2.3*x*x + 1.1*y*y + 0.4*x*y
}

func counts(i, period int) int { return int(warp(i)*float64(period)) % period }

func TestFlatnessPeriodIsFound(t *testing.T) {
	asBMP := func(period int) string {
		img := image.NewGray(image.Rect(0, 0, mapWidth, mapHeight))
		for i := range img.Pix {
			img.Pix[i] = uint8(counts(i, period))
		}
		var file bytes.Buffer
		check(t, bmp.Encode(&file, img))
		return file.String()
	}
	santec, radians := []byte("Y/X"), make([]float64, mapWidth*mapHeight)
	for x := range mapWidth {
		santec = fmt.Append(santec, ",", x)
	}
	for i := range radians {
		if i%mapWidth == 0 {
			santec = fmt.Append(santec, "\r\n", i/mapWidth)
		}
		santec, radians[i] = fmt.Append(santec, ",", counts(i, 1024)), 2*math.Pi*warp(i)
	}
	for _, c := range []struct {
		name, file string
		period     float64
		assumed    bool
	}{
		{"256.bmp", asBMP(256), 256, false}, {"218.bmp", asBMP(218), 218, false}, {"santec.csv", string(santec), 1024, false},
		{"unwrapped.npy", array(t, radians, mapHeight, mapWidth), 2 * math.Pi, true},
	} {
		f, err := FlatnessOptions{Width: mapWidth, Height: mapHeight}.parse(c.name, []byte(c.file))
		check(t, err)
		if f.Period != c.period || (f.Warning != "") != c.assumed {
			t.Errorf("%s: period %g, warning %q", c.name, f.Period, f.Warning)
		}
		for i, phase := range f.Phase {
			if math.Abs(math.Remainder(float64(phase)-radians[i], 2*math.Pi)) > 2*math.Pi/217 {
				t.Fatalf("%s: pixel %d is %g, want %g", c.name, i, phase, radians[i])
			}
		}
		_, err = FlatnessOptions{Width: mapHeight, Height: mapWidth}.parse(c.name, []byte(c.file))
		wantError(t, err, "the map is 200×120, but the panel is 120×200")
	}
}

func TestRealHamamatsuMap(t *testing.T) {
	f, err := ReadFlatness(shared(t, "CAL_LSH0801531_690nm.bmp"), 1272, 1024, 0)
	check(t, err)
	count := func(i int) float64 { return math.Round(float64(f.Phase[i]) * 256 / (2 * math.Pi)) }
	if first, last := count(0), count(len(f.Phase)-1); f.Period != 256 || f.Warning != "" || first != 76 || last != 227 {
		t.Errorf("period %g, corners %g and %g, warning %q", f.Period, first, last, f.Warning)
	}
}

func FuzzReadFlatness(f *testing.F) {
	f.Add("Y/X,0,1,2\n0,1,1000,3\n1,4,5,6\n", 0.0, 0.0)
	f.Add(array(f, counting(6), 2, 3), 7.0, 5e-7)
	f.Add(array(f, counting(20), 4, 5), 20.0, 5e-7)
	f.Add("noll,rms_rad\n4,1\n7,0.5\n", 0.0, 0.0)
	f.Add("n,m,nm\n2,-2,100\n", 0.0, 0.0)
	f.Fuzz(func(t *testing.T, file string, period, madeFor float64) {
		o := FlatnessOptions{Width: 3, Height: 2, Period: period, Resample: true, Wavelength: 1e-6, MapWavelength: madeFor}
		if m, err := o.parse("map", []byte(file)); err == nil && (len(m.Phase) != 6 || !(m.Period > 0)) {
			t.Errorf("%+v", m)
		}
	})
}

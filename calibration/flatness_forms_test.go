package calibration

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// sampled returns a map of a shape in x and y, which are pixels of a 96×64 panel from its middle.
func sampled(t *testing.T, width, height int, shape func(x, y float64) float64) []byte {
	values := make([]float64, width*height)
	for i := range values {
		values[i] = shape((float64(i%width)+0.5)*96/float64(width)-48, (float64(i/width)+0.5)*64/float64(height)-32)
	}
	return []byte(array(t, values, height, width))
}

// misses counts the pixels that are further than the tolerance from a shape in rad.
func misses(f *Flatness, tolerance float64, shape func(x, y float64) float64) (count int) {
	for i, phase := range f.Phase {
		if !(math.Abs(float64(phase)-shape(float64(i%96)-47.5, float64(i/96)-31.5)) <= tolerance) {
			count++
		}
	}
	return count
}

func bowlWaves(x, y float64) float64 { return (1.5*x*x+y*y+0.5*x*y)/(48*48) + 0.1 }

func wrappedBowl(x, y float64) float64 { return math.Mod(bowlWaves(x, y), 1) }

func TestAMapForAnotherWavelengthIsUnwrappedAndScaled(t *testing.T) {
	random, specks := rand.New(rand.NewPCG(3, 3)), 0
	dusty := sampled(t, 96, 64, func(x, y float64) float64 {
		if random.IntN(2000) == 0 {
			specks++
			return math.Mod(bowlWaves(x, y)+0.5, 1)
		}
		return wrappedBowl(x, y)
	})
	o := FlatnessOptions{Width: 96, Height: 64, Period: 1, Wavelength: 1050e-9}
	for name, want := range map[string]string{"flat_700nm.npy": `slm.flatness_wavelength = "700 nm"`, "CAL_0801531_1060nm.npy": "", "700nm/flat.npy": ""} {
		f, err := o.parse(name, dusty)
		if err != nil || (f.Warning == "") != (want == "") || !strings.Contains(f.Warning, want) {
			t.Errorf("%s: %v, %q", name, err, f.Warning)
		}
	}
	o.MapWavelength = 700e-9
	f, err := o.parse("flat_700nm.npy", dusty)
	check(t, err)
	if wrong := misses(f, 1e-5, func(x, y float64) float64 { return 2 * math.Pi * bowlWaves(x, y) * 700 / 1050 }); specks == 0 || wrong != specks {
		t.Errorf("%d specks spoil %d pixels", specks, wrong)
	}
	f, err = o.parse("noise.npy", sampled(t, 96, 64, func(_, _ float64) float64 { return random.Float64() }))
	if err != nil || !strings.Contains(f.Warning, "does not unwrap cleanly") {
		t.Errorf("%v, %q", err, f.Warning)
	}
	o.Wavelength = 0
	_, err = o.parse("flat.npy", dusty)
	wantError(t, err, "set slm.wavelength")
}

func TestACoarseMapIsExactForSecondOrders(t *testing.T) {
	o := FlatnessOptions{Width: 96, Height: 64, Period: 1}
	_, err := o.parse("map", sampled(t, 24, 16, bowlWaves))
	wantError(t, err, "slm.flatness_resample = true")
	o.Resample = true
	for _, file := range [][]byte{sampled(t, 6, 4, bowlWaves), sampled(t, 24, 16, wrappedBowl), sampled(t, 150, 101, wrappedBowl)} {
		f, err := o.parse("map", file)
		check(t, err)
		if wrong := misses(f, 1e-4, func(x, y float64) float64 { return 2 * math.Pi * bowlWaves(x, y) }); wrong > 0 || f.Warning != "" {
			t.Errorf("%d pixels are wrong; %s", wrong, f.Warning)
		}
	}
	if f, err := o.parse("map", sampled(t, 16, 24, bowlWaves)); err != nil || !strings.Contains(f.Warning, "transposed") {
		t.Errorf("%v, %q", err, f.Warning)
	}
}

func TestZernikeListsInEveryNumbering(t *testing.T) {
	// Defocus, oblique astigmatism and coma along a row, as textbooks write them.
	want := func(x, y float64) float64 {
		radius := max(30, math.Hypot(x, y))
		x, y = x/radius, y/radius
		r2 := x*x + y*y
		return 0.5*math.Sqrt(3)*(2*r2-1) - 0.25*math.Sqrt(6)*2*x*y + 2*math.Sqrt(8)*(3*r2-2)*x
	}
	for file, o := range map[string]FlatnessOptions{
		"noll,rms_rad\n4,0.5\n5,-0.25\n8,2\n":                             {},
		"name;OSA index;rad;error\ndefocus;4;0.5;1\na;3;-0.25;1\nb;8;2;1": {},
		"n m nm\n2 0 50\n2 -2 -25\n3 1 200\n":                             {Wavelength: 2 * math.Pi * 100e-9},
		"fringe,rad\n4,0.8660254\n6,-0.6123724\n7,5.6568542\n":            {},
		"# Zernike modes after Noll\n\n0\n0\n0\n1\n-0.5\n0\n0\n4\n":       {Period: 2 * math.Pi, Wavelength: 2e-6, MapWavelength: 1e-6},
		"0 0 0 -0.25 0.5 0 0 0 2\n":                                       {Zernike: "ansi", Period: 2 * math.Pi},
		"4 0.5\n5 -0.25\n8 2\n":                                           {Zernike: "noll", Period: 2 * math.Pi},
	} {
		o.Width, o.Height, o.DiameterPx = 96, 64, 60
		f, err := o.parse("list", []byte(file))
		if err != nil || f.Warning != "" || misses(f, 1e-5, want) > 0 {
			t.Errorf("%q: %v", file, err)
		}
	}
	o := FlatnessOptions{Width: 96, Height: 64, Resample: true}
	if f, err := o.parse("list", []byte("noll,rad\n4,1\n")); err != nil || !strings.Contains(f.Warning, "circle of 64 px") {
		t.Errorf("%v, %v", f, err)
	}
	for file, want := range map[string]string{
		"j,rad\n4,0.5\n5,1\n6,1\n7,1\n": "set slm.flatness_zernike",
		"noll,coefficient\n4,0.5\n":     "the unit of the coefficients",
		"noll,rad\n0,0.5\n":             "list:2: this is no Zernike mode",
		"n,m,rad\n2,1,0.5\n":            "list:2: this is no Zernike mode",
	} {
		_, err := o.parse("list", []byte(file))
		wantError(t, err, want)
	}
}

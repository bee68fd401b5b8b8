package calibration

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/slmrun/slmrun/internal/file/table"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

// A curve is a function of gray/255.
type curve func(x float64) float64

func (c curve) table() (values []float64) {
	for gray := range 256 {
		values = append(values, c(float64(gray)/255))
	}
	return values
}

func synthetic(method Method, seed uint64, noise float64, reading curve) *Sweep {
	s, random := &Sweep{Method: method, Bits: 8, Reading: reading.table()}, rand.New(rand.NewPCG(seed, 0))
	for gray := range s.Reading {
		s.Gray = append(s.Gray, gray)
		s.Reading[gray] += noise * random.NormFloat64()
	}
	return s
}

func bowed(x float64) float64 { return 3.4 * math.Pi * (0.6*x + 0.4*x*x) }

// threshold does not move for the first 30 % of the grays.
func threshold(x float64) float64 { return 4.2 * math.Pi * -math.Expm1(-1.6*max(x-0.3, 0)) }

// plateau has a first π five times as long as its second, and saturates at 3.65π.
func plateau(x float64) float64 {
	rising := 0.021 * math.Pi * math.Expm1(6.4*x)
	return rising / math.Pow(1+math.Pow(rising/(3.65*math.Pi), 8), 1.0/8)
}

func TestTraitsOfRealSweeps(t *testing.T) {
	for _, c := range []struct {
		name    string
		method  Method
		phase   curve
		reading func(x, phase float64) float64
	}{
		{"a cut-off last lobe", Grating1, bowed, func(_, p float64) float64 { return sin2(p) }},
		{"a pedestal of 80 %", Grating0, bowed, func(_, p float64) float64 { return 5 - sin2(p) }},
		{"peaks that grow by 80 %", Grating1, bowed, func(_, p float64) float64 { return sin2(p) * math.Pow(1.8, p/(2*math.Pi)-0.5) }},
		{"a peak for each lobe", Grating1, bowed, func(_, p float64) float64 { return sin2(p) * (1 + 0.8*math.Floor(p/(2*math.Pi))) }},
		{"fading peaks", Grating0, bowed, func(x, p float64) float64 { return 0.1 + (1-0.3*x)*(1-sin2(p)) }},
		{"nulls above zero", Grating1, bowed, func(_, p float64) float64 { return sin2(p) + 0.05*p/(2*math.Pi)*(1-sin2(p)) }},
		{"jitter at the peaks", Grating1, bowed, func(x, p float64) float64 { return sin2(p) * (1 + 0.04*math.Sin(7e4*x*x)) }},
		{"spikes", Crossed, bowed, func(x, p float64) float64 { return sin2(p+1) + math.Floor(1.005*math.Abs(math.Sin(50*x+1))) }},
		{"a long flat start", Grating1, threshold, func(_, p float64) float64 { return sin2(p) }},
		{"a flat start that is no peak", Crossed, threshold, func(_, p float64) float64 { return sin2(p + 4.2) }},
		{"a plateau that is no null", Grating1, plateau, func(_, p float64) float64 { return sin2(p) }},
		{"a stroke of 1.2π", Grating1, func(x float64) float64 { return 1.2 * math.Pi * x }, func(_, p float64) float64 { return sin2(p) }},
		{"a stroke of 9π", Parallel, func(x float64) float64 { return 9 * math.Pi * x }, func(_, p float64) float64 { return sin2(p + 2) }},
		{"falling, wrapped fringes", Fringes, plateau, func(_, p float64) float64 { return math.Remainder(1-p, 2*math.Pi) }},
	} {
		fit, err := Fit(synthetic(c.method, 1, 0.01, func(x float64) float64 { return c.reading(x, c.phase(x)) }))
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		if miss := distance(fit.Phase, c.phase.table()); !(miss < 2*math.Pi/100) || fit.Phase[0] != 0 || !slices.IsSorted(fit.Phase) {
			t.Errorf("%s: off by %.3f rad rms, with a stroke of %.2fπ", c.name, miss, fit.Stroke()/math.Pi)
		}
	}
}

func TestCoarseDescendingRepeatedSweepInNanowatts(t *testing.T) {
	s := &Sweep{Method: Grating1, Bits: 8}
	for gray := 255; gray >= 0; gray -= 15 {
		reading := 1e-9 * sin2(bowed(1-float64(gray)/255))
		s.Gray, s.Reading = append(s.Gray, gray, gray), append(s.Reading, reading+1e-10, reading-1e-10)
	}
	fit, err := Fit(s)
	check(t, err)
	if miss := floats.Distance(reversed(fit.Phase), curve(bowed).table(), 2) / 16; !(miss < 2*math.Pi/100) {
		t.Errorf("off by %.3f rad rms", miss)
	}
}

func TestRefusesWhatIsNotModulation(t *testing.T) {
	for name, s := range map[string]*Sweep{
		"darkness":       synthetic(Grating1, 1, 0, func(float64) float64 { return 0 }),
		"a constant":     synthetic(Grating0, 1, 0, func(float64) float64 { return 7 }),
		"noise":          synthetic(Crossed, 1, 1, func(float64) float64 { return 0 }),
		"a slow wander":  synthetic(Grating1, 1, 0.001, func(x float64) float64 { return 1 - 0.02*math.Cos(9*x) }),
		"a steady rise":  synthetic(Grating1, 1, 0.01, func(x float64) float64 { return x }),
		"a warm-up":      synthetic(Parallel, 1, 0.01, func(x float64) float64 { return 2 - math.Exp(-6*x) }),
		"mains hum":      synthetic(Crossed, 1, 0.01, func(x float64) float64 { return math.Sin(200 * x) }),
		"still fringes":  synthetic(Fringes, 1, 0.02, func(x float64) float64 { return 0.1 * x }),
		"random fringes": synthetic(Fringes, 1, 9, func(float64) float64 { return 0 }),
		"swaying":        synthetic(Fringes, 1, 0.01, func(x float64) float64 { return math.Sin(8 * x) }),
	} {
		if fit, err := Fit(s); !errors.Is(err, ErrNoModulation) {
			t.Errorf("%s: got %v, and a fit: %t", name, err, fit != nil)
		}
	}
}

func TestWarnings(t *testing.T) {
	for want, s := range map[string]*Sweep{
		"either this is grating1": synthetic(Grating0, 1, 0.01, func(x float64) float64 { return sin2(bowed(x)) }),
		"short of 2π":             synthetic(Grating1, 1, 0.01, func(x float64) float64 { return sin2(5 * x) }),
		"both a peak and a null":  synthetic(Crossed, 1, 0.01, func(x float64) float64 { return sin2(1.5 + 3*x) }),
		"misses the readings":     synthetic(Grating1, 1, 0.05, func(x float64) float64 { return sin2(bowed(x)) }),
		"stopped early":           synthetic(Grating1, 1, 0, func(x float64) float64 { return sin2(bowed(x)) * math.Floor(1.8-x) }),
	} {
		fit, err := Fit(s)
		check(t, err)
		if got := strings.Join(fit.Warnings, "\n"); !strings.Contains(got, want) {
			t.Errorf("warned %q, want %q", got, want)
		}
	}
}

// shared returns the path of another lab's file, which is not ours to ship.
func shared(t *testing.T, name string) string {
	path := filepath.Join("..", "..", "shared", "data", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("no real data at %s", path)
	}
	return path
}

func TestRealSweepAt820nm(t *testing.T) {
	sweep, err := ReadSweep(shared(t, "meadowlark_820nm_Raw0.csv"), SweepOptions{Method: Grating1, Descending: true})
	check(t, err)
	fit, err := Fit(sweep)
	check(t, err)
	for i, want := range []float64{166, 210, 238} {
		gray, _ := fit.GrayAt(float64(i+1) * math.Pi)
		t.Logf("%dπ at step %.1f", i+1, 255-gray)
		if !(math.Abs(255-gray-want) < 3) {
			t.Errorf("want step %g", want)
		}
	}

	// The vendor's table gives the drive code, 16 to a gray, for even steps of one wave.
	path := shared(t, "meadowlark_820nm.lut")
	_, err = ReadLUT(path, 8, "")
	wantError(t, err, "a controller's table")
	vendor, err := table.Read(path)
	check(t, err)
	codes, err := vendor.Column(1)
	check(t, err)
	var misses []float64
	for input, code := range codes {
		misses = append(misses, interpolate(counting(256), fit.Phase, code/16)-2*math.Pi*(1-float64(input)/255))
	}
	rms := floats.Norm(misses, 2) / 16
	t.Logf("from the vendor's table: %.3f rad rms, %.3f at worst", rms, floats.Norm(misses, math.Inf(1)))
	if !(rms < 2*math.Pi/50) { // two fits, each good to 2π/100
		t.Fail()
	}
}

func FuzzFit(f *testing.F) {
	f.Add(uint8(1), []byte("\x00\x10\x40\x80\xc0\xf0\xff\xf0\xc0\x80\x40\x10\x00\x10\x40\x80"))
	f.Add(uint8(4), []byte("\x00\x08\x10\x20\x30\x40\x50\x60\x70\x80\x90\xa0\xb0"))
	f.Add(uint8(1), []byte("\x10\x10\x10\x20\x50\x90\xc0\xc0\xc0\xc0\xc0\x90\x50\x20\x10\x10\x10\x10\x30\x70\xb0\xc0\xc0\xc0"))
	f.Fuzz(func(t *testing.T, method uint8, readings []byte) {
		s := &Sweep{Method: []Method{Grating0, Grating1, Crossed, Parallel, Fringes}[method%5], Bits: 8}
		for gray, v := range readings {
			s.Gray, s.Reading = append(s.Gray, gray), append(s.Reading, float64(v)/32)
		}
		if fit, err := Fit(s); err == nil && (!slices.IsSorted(fit.Phase) || !(fit.Stroke() <= maxStroke) || math.IsNaN(floats.Sum(fit.Phase)+fit.Uncertainty)) {
			t.Errorf("phase %v ± %g", fit.Phase, fit.Uncertainty)
		}
	})
}

func BenchmarkFit(b *testing.B) {
	s := synthetic(Crossed, 1, 0.01, func(x float64) float64 { return sin2(bowed(x) + 1) })
	for b.Loop() {
		_, err := Fit(s)
		check(b, err)
	}
}

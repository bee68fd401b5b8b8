package taylor_test

import (
	"fmt"
	"image"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/dev/screentest"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
)

// flowConfig returns a Kolmogorov flow with D = r0 whose metre is a pixel and whose
// second is a step, with a layer for each shift.
func flowConfig(d int, shifts ...complex128) taylor.Config {
	c := taylor.Config{Seed: 5, TimeStep: 1}
	c.Screens = screens.Config{Spectrum: screens.PowerLaw{R0: float64(d)}, Aperture: screens.Aperture{Pixels: d, Diameter: float64(d)}}
	for _, shift := range shifts {
		c.Layers = append(c.Layers, taylor.Layer{Weight: 1, Wind: wind(shift)})
	}
	return c
}

var long = os.Getenv("SLMRUN_LONG") != ""

func skipUnlessLong(t *testing.T) {
	if !long {
		t.Skip("takes some seconds; set SLMRUN_LONG=1")
	}
}

func wind(shift complex128) taylor.Wind {
	return taylor.Wind{Speed: math.Hypot(real(shift), imag(shift)), DirectionDeg: math.Atan2(imag(shift), real(shift)) * 180 / math.Pi}
}

type flow struct {
	*taylor.Flow
	size image.Point
}

func start(t testing.TB, c taylor.Config) flow {
	t.Helper()
	f, err := taylor.New(c)
	if err != nil {
		t.Fatal(err)
	}
	return flow{f, c.Screens.Aperture.Bounds().Size()}
}

func (f flow) at(step int64) []float32 {
	phase := make([]float32, f.size.X*f.size.Y)
	f.MoveTo(step)
	f.Phase(phase)
	return phase
}

// overSeeds draws one step of flow after flow.
func (f flow) overSeeds(step int64) func(dst []float32, i int) {
	return func(dst []float32, i int) {
		f.SetSeed(uint64(i))
		f.MoveTo(step)
		f.Phase(dst)
	}
}

// slip returns the variance of after(p + shift) − before(p) over the disc.
func slip(before, after []float32, d int, shift image.Point) float64 {
	var differences []float64
	for y := range d {
		from, to := disc.Pairs(d, y, shift.X, shift.Y)
		for x := from; x < to; x++ {
			differences = append(differences, float64(after[(y+shift.Y)*d+x+shift.X]-before[y*d+x]))
		}
	}
	return stat.PopVariance(differences, nil)
}

func TestExpectation(t *testing.T) {
	for _, generator := range []int{2, 1} {
		t.Run(fmt.Sprint("generator ", generator), func(t *testing.T) {
			if generator == 1 {
				skipUnlessLong(t)
			}
			screentest.CheckExpectation(t, 0.00031, func(s screens.Config) (screentest.Expecter, error) {
				c := flowConfig(16, 1)
				c.Screens, c.Generator = s, generator
				return taylor.New(c)
			})
		})
	}
}

func TestAMillionStepsInIsKolmogorov(t *testing.T) {
	screentest.CheckKolmogorov(t, 101, screentest.Samples(500, 1500), start(t, flowConfig(101, 3+4i)).overSeeds(1_000_003))
}

func TestLayersAndBoilingKeepTheStatistics(t *testing.T) {
	const d = 24
	c := flowConfig(d, 1.3-0.4i, -2.1i)
	c.Layers[0].Weight, c.BoilingTime, c.Interpolation = 3, 7, taylor.Nearest
	screentest.CheckStructure(t, d, screentest.Samples(250, 600), start(t, c).overSeeds(12345), func(r float64) float64 { return screentest.Kolmogorov(r / d) })
}

// A seam would be a row or column whose second differences stand out.
func TestNoSeams(t *testing.T) {
	const d, count = 800, 60
	c := flowConfig(d, 1000+333i)
	c.Screens.Aperture = c.Screens.Aperture.Covering(d, d)
	f := start(t, c)
	var columns, rows [d]float64
	for seed := range uint64(count) {
		f.SetSeed(seed)
		phase := f.at(1_000_000)
		for y := 1; y < d-1; y++ {
			for x := 1; x < d-1; x++ {
				i := y*d + x
				across, down := float64(phase[i-1]-2*phase[i]+phase[i+1]), float64(phase[i-d]-2*phase[i]+phase[i+d])
				columns[x] += across * across
				rows[y] += down * down
			}
		}
	}
	theory := count * (d - 2) * (4*screentest.Kolmogorov(1./d) - screentest.Kolmogorov(2./d))
	for _, sums := range [][]float64{columns[1 : d-1], rows[1 : d-1]} {
		// Along a line, neighbours share enough to halve the number of samples.
		limit := 4.5 * math.Sqrt(2./(count*d/2))
		screentest.Near(t, "the roughest line", slices.Max(sums), theory, limit)
		screentest.Near(t, "the smoothest line", slices.Min(sums), theory, limit)
	}
}

func TestWholePixelWindIsRigid(t *testing.T) {
	const d = 128
	for _, shift := range []image.Point{{39, 0}, {0, 39}, {-39, 0}, {0, -39}, {15, 36}, {-24, 7}, {1, -1}} {
		f := start(t, flowConfig(d, complex(float64(shift.X), float64(shift.Y))))
		worst := 0.0
		for _, step := range []int64{0, 4, 9, 1_000_000, 1_000_000_000} {
			worst = max(worst, math.Sqrt(slip(f.at(step), f.at(step+1), d, shift)))
		}
		t.Logf("%v: %.4f rad", shift, worst)
		if worst > 0.0025 {
			t.Errorf("a shift of %v slips by %g rad rms", shift, worst)
		}
	}
}

func TestCubicShift(t *testing.T) {
	const d = 64
	c := flowConfig(d, 0.5+0.5i)
	f, screen := start(t, c), make([]float32, d*d)
	for lag, loss := range map[int]float64{1: 0.16, 4: 0.017, 16: 0.0017} {
		var lost []float64
		for seed := range 200 {
			f.overSeeds(0)(screen, seed)
			whole := screentest.Structure(screen, d, image.Pt(lag, 0))
			lost = append(lost, (whole-screentest.Structure(f.at(1), d, image.Pt(lag, 0)))/screentest.Kolmogorov(float64(lag)/d))
		}
		screentest.Agrees(t, fmt.Sprint("the loss at ", lag, " px"), lost, loss, 0.03) // given to two digits
	}
	// A smooth pattern moved by a quarter of a pixel lies a quarter of the way.
	c = flowConfig(d, 0.25i)
	c.Screens.Spectrum = screens.PowerLaw{R0: d, InnerScale: d}
	f = start(t, c)
	first, between, last := f.at(0), f.at(1), f.at(4)
	screentest.Near(t, "the way gone", math.Sqrt(slip(first, between, d, image.Point{})/slip(first, last, d, image.Point{})), 0.25, 0.02)
	screentest.Near(t, "the way to go", math.Sqrt(slip(last, between, d, image.Point{})/slip(first, last, d, image.Point{})), 0.75, 0.02)
}

// The difference of two pixels s apart, times itself a lag later, has the mean
// Σ w·ρ·[D(s + v·lag) + D(s − v·lag) − 2D(v·lag)]/2. Piston plays no part.
func TestTemporalCorrelation(t *testing.T) {
	const d, apart = 32, 2
	shifts := []complex128{1, -2i}
	for _, boiling := range []float64{0, 3} {
		c := flowConfig(d, shifts...)
		c.Layers[0].Weight, c.BoilingTime = 3, boiling
		f, lags := start(t, c), []int64{1, 3, 7}
		samples := make([][]float64, len(lags))
		for seed := range uint64(screentest.Samples(120, 300)) {
			f.SetSeed(seed)
			now := f.at(50)
			for i, lag := range lags {
				change := f.at(50 + lag)
				for p := range change {
					change[p] -= now[p]
				}
				samples[i] = append(samples[i], screentest.Structure(change, d, image.Pt(apart, 0)))
			}
		}
		structure := func(r complex128) float64 { return screentest.Kolmogorov(math.Hypot(real(r), imag(r)) / d) }
		for i, lag := range lags {
			theory := 2 * structure(apart)
			for layer, weight := range []float64{0.75, 0.25} {
				v := shifts[layer] * complex(float64(lag), 0)
				theory -= weight * taylor.BoilingCorrelation(float64(lag), boiling) * (structure(v+apart) + structure(v-apart) - 2*structure(v))
			}
			screentest.Agrees(t, fmt.Sprint("boiling time ", boiling, ", lag ", lag), samples[i], theory, 0.003)
		}
	}
	screentest.Near(t, "the correlation after the boiling time", taylor.BoilingCorrelation(3, 3), 1/math.E, 1e-12)
}

func TestAStepDoesNotDependOnThoseBefore(t *testing.T) {
	for name, alter := range map[string]func(*taylor.Config){
		"frozen":      func(*taylor.Config) {},
		"boiling":     func(c *taylor.Config) { c.BoilingTime = 4 },
		"generator 1": func(c *taylor.Config) { c.BoilingTime, c.Generator = 4, 1 },
		"eddies":      func(c *taylor.Config) { *c = boilingByEddy(*c, 4) },
		"corrected":   func(c *taylor.Config) { c.RemoveModes = 10 },
		"independent": func(c *taylor.Config) { c.Independent = true },
	} {
		c := flowConfig(211, 97.3-41.7i, -260.1+3i)
		alter(&c)
		walker, jumper := start(t, c), start(t, c)
		var walked [][]float32
		for step := range int64(24) {
			walked = append(walked, walker.at(step))
		}
		for _, step := range []int64{23, 7, 8, 0, 15, 15} {
			if !slices.Equal(jumper.at(step), walked[step]) {
				t.Errorf("%s: step %d differs when jumped to", name, step)
			}
		}
		step := int64(24)
		if testing.AllocsPerRun(10, func() { step++; walker.MoveTo(step); walker.Phase(walked[0]) }) > 0 {
			t.Errorf("%s allocates", name)
		}
	}
}

func TestTheFlowDoesNotRepeat(t *testing.T) {
	const d = 64
	f := start(t, flowConfig(d, 3))
	first := f.at(0)
	for step := int64(64); step < 1<<42; step *= 2 {
		later := f.at(step)
		for i := range later {
			later[i] -= first[i]
		}
		// Only tilt has a long memory, and it is a small part of D at one pixel.
		if got := screentest.Structure(later, d, image.Pt(1, 0)); got < screentest.Kolmogorov(1./d)/2 {
			t.Errorf("step %d resembles step 0", step)
		}
	}
}

func TestChangesOfWindAndGain(t *testing.T) {
	const d = 48
	f := start(t, flowConfig(d, 2))
	before := f.at(99)
	for _, change := range []struct {
		step  int64
		shift complex128
	}{{150, 9}, {100, 0}, {100, -3i}, {102, 0}} {
		if err := f.SetWinds(change.step, []taylor.Wind{wind(change.shift)}); err != nil {
			t.Fatal(err)
		}
	}
	if !slices.Equal(f.at(99), before) {
		t.Error("a change of wind altered the past")
	}
	if got := math.Sqrt(slip(before, f.at(100), d, image.Pt(0, -3))); got > 0.005 {
		t.Errorf("the pattern jumped by %g rad", got)
	}
	stopped := f.at(101)
	if !slices.Equal(f.at(200), stopped) {
		t.Error("the pattern moves with no wind")
	}
	f.SetGain(2)
	for i, phase := range f.at(200) {
		if phase != 2*stopped[i] {
			t.Fatalf("a gain of 2 turned %g into %g", stopped[i], phase)
		}
	}
}

func TestRemoveModesLeavesNollsResidual(t *testing.T) {
	const d = 80
	c := flowConfig(d, 5)
	c.RemoveModes = 10
	draw, screen := start(t, c).overSeeds(77), make([]float32, d*d)
	var variances []float64
	for seed := range 500 {
		draw(screen, seed)
		variances = append(variances, slip(make([]float32, d*d), screen, d, image.Point{}))
	}
	screentest.Agrees(t, "the residual", variances, screentest.Residuals[10], 0.003)
}

func TestRefusals(t *testing.T) {
	for cause, spoil := range map[string]func(*taylor.Config){
		"cannot flow; hybrid can": func(c *taylor.Config) { c.Screens.Method = screens.Fourier },
		"layers, not 0":           func(c *taylor.Config) { c.Layers = nil },
		"layer 2: the weight":     func(c *taylor.Config) { c.Layers[1].Weight = 0 },
		"layer 1: a wind of -1":   func(c *taylor.Config) { c.Layers[0].Speed = -1 },
		"direction NaN":           func(c *taylor.Config) { c.Layers[0].DirectionDeg = math.NaN() },
		"time step":               func(c *taylor.Config) { c.TimeStep = 0 },
		"boiling time":            func(c *taylor.Config) { c.BoilingTime = -1 },
		"boiling scale must":      func(c *taylor.Config) { c.BoilingScale = math.Inf(1) },
		"no generator 3":          func(c *taylor.Config) { c.Generator = 3 },
		"needs generator 2":       func(c *taylor.Config) { c.Generator, c.BoilingTime, c.BoilingScale = 1, 1, 1 },
		"no interpolation":        func(c *taylor.Config) { c.Interpolation = "linear" },
		"resolves 21 Zernike":     func(c *taylor.Config) { c.RemoveModes = 22 },
		"circular aperture only":  func(c *taylor.Config) { c.RemoveModes, c.Screens.Aperture = 3, c.Screens.Aperture.Covering(20, 30) },
	} {
		c := flowConfig(16, 1, 2)
		spoil(&c)
		if _, err := taylor.New(c); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

// BenchmarkFlow times the next step, and a step far from any seen before.
func BenchmarkFlow(b *testing.B) {
	for _, d := range []int{64, 1024} {
		second := flowConfig(d, 6.32+3.65i)
		first := second
		first.Generator = 1
		for name, c := range map[string]taylor.Config{"generator1": first, "generator2": second, "eddies": boilingByEddy(second, 100)} {
			f, phase := start(b, c), make([]float32, d*d)
			for _, stride := range []int64{1, 1_000_000_007} {
				b.Run(fmt.Sprintf("%dpx/%s/stride%d", d, name, stride), func(b *testing.B) {
					for step := int64(0); b.Loop(); step += stride {
						f.MoveTo(step)
						f.Phase(phase)
					}
				})
			}
		}
	}
}

package screens_test

import (
	"fmt"
	"image"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/dev/screentest"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/screens"
)

var methods = []screens.Method{screens.Hybrid, screens.HybridReplace, screens.HybridKL, screens.Zernike, screens.Fourier}

// kolmogorov has D = r0.
func kolmogorov(d int, method screens.Method) screens.Config {
	return screens.Config{Spectrum: screens.PowerLaw{R0: 2}, Aperture: screens.Aperture{Pixels: d, Diameter: 2}, Method: method}
}

func drawer(t testing.TB, c screens.Config) func(dst []float32, i int) {
	t.Helper()
	g, err := screens.NewGenerator(c)
	if err != nil {
		t.Fatal(err)
	}
	return func(dst []float32, i int) { g.Screen(dst, 11, int64(i)) }
}

func TestHybridExpectation(t *testing.T) {
	screentest.CheckExpectation(t, 0.00012, func(c screens.Config) (screentest.Expecter, error) { return screens.NewGenerator(c) })
}

func TestHybridExpectationWithFewerModes(t *testing.T) {
	const d = 64
	for _, modes := range []int{2, 3, 6, 10, 15, 20} {
		c := kolmogorov(d, screens.Hybrid)
		c.Modes = modes
		g, err := screens.NewGenerator(c)
		if err != nil {
			t.Fatal(err)
		}
		for _, lag := range screentest.Lags(d) {
			got, _ := g.ExpectedStructure(lag.X, lag.Y)
			screentest.Near(t, fmt.Sprint("J = ", modes, ": D at ", lag), got, screentest.Kolmogorov(screentest.Length(lag)/d), 0.003)
		}
	}
}

func TestHybridIsKolmogorov(t *testing.T) {
	screentest.CheckKolmogorov(t, 101, screentest.Samples(1500, 4000), drawer(t, kolmogorov(101, screens.Hybrid)))
}

func TestHybridHasEverySpectrum(t *testing.T) {
	const d = 53
	for name, spectrum := range screentest.Spectra() {
		t.Run(name, func(t *testing.T) {
			draw := drawer(t, screens.Config{Spectrum: spectrum, Aperture: screens.Aperture{Pixels: d, Diameter: 2}})
			screentest.CheckStructure(t, d, screentest.Samples(400, 1000), draw, func(pixels float64) float64 { return screens.StructureFunction(spectrum, 2*pixels/d) })
		})
	}
}

func TestZernikeMethodsHaveTheModesCovariance(t *testing.T) {
	const d, modes = 48, 28
	theory := screens.ZernikeCovariance(screens.PowerLaw{R0: 2}, 2, modes)
	fitter, err := zernike.NewFitter(d, modes)
	if err != nil {
		t.Fatal(err)
	}
	for _, method := range []screens.Method{screens.Zernike, screens.HybridReplace} {
		c := kolmogorov(d, method)
		c.Modes = modes
		draw, screen, products := drawer(t, c), make([]float32, d*d), map[[2]int][]float64{}
		for i := range 3000 {
			draw(screen, i)
			a := fitter.Fit(screen)
			for j := 1; j < modes; j++ {
				for k := 1; k <= j; k++ {
					products[[2]int{j, k}] = append(products[[2]int{j, k}], a[j]*a[k])
				}
			}
		}
		for pair, samples := range products {
			screentest.Agrees(t, fmt.Sprint(method, pair), samples, theory.At(pair[0], pair[1]), 0)
		}
	}
}

// The paper's findings: Fourier screens fall short at long lags and Zernike
// screens at short ones, less so at each level of correction, and hybrids at neither.
func TestThePapersFindings(t *testing.T) {
	const d = 64
	ratios := func(method screens.Method, modes, subharmonics int) (short, long float64) {
		c := kolmogorov(d, method)
		c.Modes, c.Subharmonics = modes, subharmonics
		draw, screen := drawer(t, c), make([]float32, d*d)
		var shorts, longs []float64
		for i := range 2000 {
			draw(screen, i)
			shorts = append(shorts, screentest.Structure(screen, d, image.Pt(2, 0))/screentest.Kolmogorov(2./d))
			longs = append(longs, screentest.Structure(screen, d, image.Pt(0, 48))/screentest.Kolmogorov(48./d))
		}
		return stat.Mean(shorts, nil), stat.Mean(longs, nil)
	}
	// The standard errors are 1.2 % at the short lag and 2.8 % at the long one.
	whole := func(short, long float64) bool { return math.Abs(short-1) < 0.05 && math.Abs(long-1) < 0.12 }
	_, plain := ratios(screens.Fourier, 0, 0)
	_, corrected := ratios(screens.Fourier, 0, 10)
	if !(plain < 0.5 && corrected > 0.75 && corrected < 1) {
		t.Errorf("Fourier screens have %.3f of D at long lags, and %.3f with subharmonics", plain, corrected)
	}
	few, long := ratios(screens.Zernike, 21, 0)
	many, _ := ratios(screens.Zernike, 500, 0)
	if !(few < 0.85 && many > few+0.1 && whole(1, long)) {
		t.Errorf("Zernike screens have %.3f of D at short lags, %.3f with more modes, and %.3f at long lags", few, many, long)
	}
	for _, method := range []screens.Method{screens.HybridReplace, screens.HybridKL} {
		if short, long := ratios(method, 21, 0); !whole(short, long) {
			t.Errorf("%s has %.3f of D at short lags and %.3f at long ones", method, short, long)
		}
	}
}

// The expectation is the sum over the grid's and the subharmonics' frequencies.
func TestFourierHasTheSpectrumOfItsGrid(t *testing.T) {
	const d, n, levels = 16, 64, 3
	c := kolmogorov(d, screens.Fourier)
	c.Subharmonics = levels
	draw, screen := drawer(t, c), make([]float32, d*d)
	for _, lag := range []image.Point{{1, 0}, {0, 15}, {7, 7}, {-7, 7}} {
		theory := 0.0
		for level := range levels + 1 {
			step, first, last := 2*math.Pi/n/math.Pow(3, float64(level)), -1, 1
			if level == 0 {
				first, last = -n/2, n/2-1
			}
			for u := first; u <= last; u++ {
				for v := first; v <= last; v++ {
					if kappa := step / c.Aperture.Pitch(); u != 0 || v != 0 {
						power := c.Spectrum.Density(kappa*math.Hypot(float64(u), float64(v))) * kappa * kappa
						theory += 2 * power * (1 - math.Cos(step*float64(u*lag.X+v*lag.Y)))
					}
				}
			}
		}
		var samples []float64
		for i := range 20000 {
			draw(screen, i)
			samples = append(samples, screentest.Structure(screen, d, lag))
		}
		screentest.Agrees(t, fmt.Sprint("D at ", lag), samples, theory, 0)
	}
}

func TestAScreenDependsOnSeedAndIndexAlone(t *testing.T) {
	const d = 67
	for _, method := range methods {
		draw, seen := drawer(t, kolmogorov(d, method)), map[int][]float32{}
		for _, i := range []int{0, 1, 2, 1, 1, 0, 3, 2, 1 << 30, 3} {
			screen := slices.Repeat([]float32{9}, d*d)
			draw(screen, i)
			for other, earlier := range seen {
				if slices.Equal(screen, earlier) != (other == i) {
					t.Errorf("%s: screens %d and %d", method, i, other)
				}
			}
			seen[i] = screen
			for p, phase := range screen {
				if from, to := disc.Chord(d, p/d); (phase != 0) != (from <= p%d && p%d < to) {
					t.Fatalf("%s: pixel %d, %d is %g", method, p%d, p/d, phase)
				}
			}
		}
		if allocations := testing.AllocsPerRun(3, func() { draw(seen[0], 5) }); allocations > 0 {
			t.Errorf("%s allocates", method)
		}
	}
}

func TestAWindowHasTheStatisticsOfItsPitch(t *testing.T) {
	const width, height = 90, 31
	c := kolmogorov(32, screens.Hybrid)
	c.Aperture = c.Aperture.Covering(width, height)
	draw, screen := drawer(t, c), make([]float32, width*height)
	var corners, neighbours []float64
	for i := range 4000 {
		draw(screen, i)
		corners = append(corners, math.Pow(float64(screen[0]-screen[len(screen)-1]), 2))
		neighbours = append(neighbours, math.Pow(float64(screen[width-1]-screen[2*width-1]), 2))
	}
	screentest.Agrees(t, "opposite corners", corners, screentest.Kolmogorov(math.Hypot(width-1, height-1)/32), 0.003)
	screentest.Agrees(t, "neighbours", neighbours, screentest.Kolmogorov(1./32), 0.003)
}

func TestExtremeSpectraGiveFiniteScreens(t *testing.T) {
	const d = 17
	screen := make([]float32, d*d)
	for _, alpha := range []float64{0.1, 1.999, 2} {
		for _, outer := range []float64{0.2, 2e6, math.Inf(1)} {
			for _, method := range methods {
				c := kolmogorov(d, method)
				c.Spectrum = screens.PowerLaw{R0: 0.1, Alpha: alpha, OuterScale: outer}
				drawer(t, c)(screen, 0)
				if size := screentest.Structure(screen, d, image.Pt(3, 0)); !(size > 0 && size < 1e4) {
					t.Errorf("%s, %+v: D is %g", method, c.Spectrum, size)
				}
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	spectrum := func(s screens.Spectrum) func(*screens.Config) { return func(c *screens.Config) { c.Spectrum = s } }
	power := func(sign, p float64) func(*screens.Config) {
		return spectrum(screens.SpectrumFunc(func(kappa float64) float64 { return sign * math.Pow(kappa, p) }))
	}
	for cause, spoil := range map[string]func(*screens.Config){
		"need a spectrum":     spectrum(nil),
		"r0 must":             spectrum(screens.PowerLaw{R0: math.NaN()}),
		"alpha must":          spectrum(&screens.PowerLaw{R0: 1, Alpha: 2.1}),
		"below the outer":     spectrum(screens.PowerLaw{R0: 1, InnerScale: 6, OuterScale: 5}),
		"omega":               spectrum(screens.Oceanic{R0: 1, Omega: 1}),
		"raise r0":            spectrum(screens.PowerLaw{R0: 1e-6}),
		"not negative":        power(-1, -3),
		"toward κ = 0":        power(1, -4),
		"at high κ":           power(1, -2),
		"px across":           func(c *screens.Config) { c.Aperture.Pixels = 15 },
		"diameter must":       func(c *screens.Config) { c.Aperture.Diameter = 0 },
		"leaves the circle":   func(c *screens.Config) { c.Aperture.Window = image.Rect(0, 0, 9, 9) },
		"no method":           func(c *screens.Config) { c.Method = "fft" },
		"number of modes":     func(c *screens.Config) { c.Modes = 1 },
		"belong to":           func(c *screens.Config) { c.Subharmonics = 3 },
		"hybrid takes more":   func(c *screens.Config) { c.Method, c.Aperture.Pixels = screens.Fourier, 4000 },
		"can replace 66 mode": func(c *screens.Config) { c.Method, c.Modes = screens.HybridKL, 67 },
	} {
		c := kolmogorov(32, screens.Hybrid)
		spoil(&c)
		if _, err := screens.NewGenerator(c); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

func BenchmarkScreen(b *testing.B) {
	for _, method := range methods {
		b.Run(string(method), func(b *testing.B) {
			draw, screen := drawer(b, kolmogorov(1024, method)), make([]float32, 1024*1024)
			for i := 0; b.Loop(); i++ {
				draw(screen, i)
			}
		})
	}
}

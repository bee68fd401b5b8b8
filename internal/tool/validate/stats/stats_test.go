package stats

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/slmrun/slmrun/internal/dev/screentest"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/screens"
)

// The mean of squared normal values is χ²/n, and is independent of the ratio of
// its error bar to it. So a few draws of that ratio give the chance of a far tail.
func TestLimitForTheMostSkewedSamples(t *testing.T) {
	const trials = 4000
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{FewestSamples, 100, 400, 2000} {
		for _, chance := range []float64{1e-3, 1e-6, 1e-8} {
			limit, squares, alarms := Limit(n, chance), distuv.ChiSquared{K: float64(n)}, 0.0
			for range trials {
				var m Mean
				for range n {
					x := random.NormFloat64()
					m.Add(x * x)
				}
				mean, standardError := m.Estimate()
				reach := limit * standardError / mean
				alarms += (squares.CDF(float64(n)/(1+reach)) + squares.Survival(float64(n)/max(1-reach, 1e-3))) / trials
			}
			if t.Logf("%d samples: %.1f bars, %.2g for %g", n, limit, alarms, chance); alarms > chance || alarms < chance/1000 {
				t.Errorf("%d samples stray past %.1f bars with the chance %.2g, not %g", n, limit, alarms, chance)
			}
		}
	}
	screentest.Near(t, "the limit for endless samples", Limit(1e8, 0.0026998), 3, 1e-3)
}

// The manual gives these, for a report of 400 comparisons.
func TestTheLimitsOfAReport(t *testing.T) {
	for screens, want := range map[int]float64{100: 9, 500: 6, 5000: 5} {
		if got := Limit(screens, 0.001/400); math.Round(got) != want {
			t.Errorf("%d screens have the limit %g, not about %g", screens, got, want)
		}
	}
}

func TestLimitForOtherSamples(t *testing.T) {
	const trials, chance = 20_000, 0.01
	random := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func() float64{
		"a product": func() float64 { return random.NormFloat64() * random.NormFloat64() },
		"normal":    random.NormFloat64,
	} {
		limit, alarms := Limit(FewestSamples, chance), 0
		for range trials {
			var m Mean
			for range FewestSamples {
				m.Add(draw())
			}
			if mean, standardError := m.Estimate(); math.Abs(mean) > limit*standardError {
				alarms++
			}
		}
		if alarms > trials*chance {
			t.Errorf("%s: %d alarms in %d", name, alarms, trials)
		}
	}
}

func TestAControlRemovesScatterAndNoBias(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var samples, control []float64
	for range 10000 {
		luck := random.ExpFloat64() - 1
		samples, control = append(samples, 7+5*luck+0.1*random.NormFloat64()), append(control, luck)
	}
	mean, standardError := Controlled(samples, control)
	screentest.Near(t, "the error", standardError, 0.001, 0.03)
	screentest.Near(t, "the mean", mean, 7, 4*0.001/7)
}

func TestMediumFollowsTheIntegral(t *testing.T) {
	for name, spectrum := range screentest.Spectra() {
		medium := NewMedium(spectrum, 0.01)
		for _, r := range []float64{0.07, 1, 3.3, 41, 977} {
			screentest.Near(t, fmt.Sprint(name, " at ", r), medium.At(0.6*r, -0.8*r), screens.StructureFunction(spectrum, 0.01*r), 1e-6)
		}
	}
}

func TestBlur(t *testing.T) {
	medium := NewMedium(screens.PowerLaw{R0: 1}, 1)
	worst := NewBlur(0.5+0.5i, 0.5+0.5i).Apply(medium.Structure)
	for lag, loss := range map[int]float64{1: 0.16, 4: 0.017} {
		screentest.Near(t, fmt.Sprint("the loss at ", lag), 1-worst(image.Pt(lag, 0))/medium.At(float64(lag), 0), loss, 0.03) // given to two digits
	}
	across := func(lag image.Point) float64 { return float64(lag.X + 100*lag.Y) }
	screentest.Near(t, "the centre", NewBlur(-1.25+3i, 2.5-0.1i).Average(across, image.Point{}), 3.75-310, 1e-12)
}

func TestProbes(t *testing.T) {
	for _, region := range []Region{{image.Pt(31, 31), true}, {image.Pt(32, 32), true}, {image.Pt(20, 301), false}} {
		screen := make([]float32, region.Size.X*region.Size.Y)
		for i := range screen {
			y := i / region.Size.X
			screen[i] = float32(math.NaN())
			if from, to := region.pairs(y, image.Point{}); from <= i%region.Size.X && i%region.Size.X < to {
				screen[i] = float32(3*(i%region.Size.X) + y*y)
			}
		}
		for _, step := range Directions {
			n := region.Longest(step)
			if NewProbe(region, step.Mul(n+1), 1) != nil || math.IsNaN(NewProbe(region, step.Mul(n), 1).Measure(screen)) {
				t.Errorf("%v: %d is not the longest multiple of %v", region, n, step)
			}
			screentest.Near(t, "the curvature", NewProbe(region, step.Mul(3), 2).Measure(screen), float64(18*18*step.Y), 1e-6)
		}
		screentest.Near(t, "the slope", NewProbe(region, image.Pt(5, 0), 1).Measure(screen), 15*15, 1e-6)
	}
}

// dense is the slow, obvious theory: matrices over every pixel of a disc.
type dense struct {
	pixels        []image.Point
	fit, residual mat.Dense
}

func newDense(d, modes int) *dense {
	m := &dense{}
	for y := range d {
		for x, to := disc.Chord(d, y); x < to; x++ {
			m.pixels = append(m.pixels, image.Pt(x, y))
		}
	}
	n := len(m.pixels)
	basis, identity := mat.NewDense(n, modes, nil), mat.NewDense(n, n, nil)
	for i, p := range m.pixels {
		identity.Set(i, i, 1)
		for j := range modes {
			basis.Set(i, j, screens.ZernikeAt(j+1, disc.Coordinate(d, p.X), disc.Coordinate(d, p.Y)))
		}
	}
	if err := m.fit.Solve(basis, identity); err != nil {
		panic(err)
	}
	m.residual.Mul(basis, &m.fit)
	m.residual.Sub(identity, &m.residual)
	return m
}

// covariance returns that of two linear maps of the pixels.
func (m *dense) covariance(linear *mat.Dense, d Structure) *mat.Dense {
	c := mat.NewDense(len(m.pixels), len(m.pixels), nil)
	c.Apply(func(i, j int, _ float64) float64 { return -d(m.pixels[i].Sub(m.pixels[j])) / 2 }, c)
	var product mat.Dense
	product.Product(linear, c, linear.T())
	return &product
}

func TestModesAgainstDenseMatrices(t *testing.T) {
	const d, count = 17, 8
	medium, slow := NewMedium(screens.PowerLaw{R0: d, Alpha: 1.2}, 1), newDense(d, count)
	modes, err := NewModes(d, count)
	if err != nil {
		t.Fatal(err)
	}
	got, err := modes.Covariance(t.Context(), medium.Structure, 1)
	want := slow.covariance(&slow.fit, medium.Structure).Slice(1, count, 1, count)
	if err != nil || !mat.EqualApprox(got.SliceSym(1, count), want, 1e-6) {
		t.Errorf("%v: the covariance is\n%.6f\nnot\n%.6f", err, mat.Formatted(got), mat.Formatted(want))
	}

	left, region := slow.covariance(&slow.residual, medium.Structure), Region{image.Pt(d, d), true}
	for _, lag := range []image.Point{{1, 0}, {0, 16}, {-5, 5}} {
		sum, pairs := 0.0, 0.0
		for i, p := range slow.pixels {
			for j, q := range slow.pixels {
				if q.Sub(p) == lag {
					sum, pairs = sum+left.At(i, i)+left.At(j, j)-2*left.At(i, j), pairs+1
				}
			}
		}
		losses, err := modes.Losses(t.Context(), medium.Structure, []*Probe{NewProbe(region, lag, 1)})
		if err != nil {
			t.Fatal(err)
		}
		screentest.Near(t, fmt.Sprint("the corrected D at ", lag), medium.Structure(lag)-losses[0], sum/pairs, 1e-4)
	}

	residual, err := NewResidual(NewLattice(Region{image.Pt(3*d, 3*d), true}, 3*d, d), count)
	if err != nil {
		t.Fatal(err)
	}
	for _, shift := range []image.Point{{}, {4, -7}} {
		moved := slow.covariance(&slow.residual, func(lag image.Point) float64 { return medium.Structure(lag.Mul(3).Add(shift)) })
		screentest.Near(t, fmt.Sprint("the residual's covariance at ", shift),
			residual.Covariance(medium, float64(shift.X), float64(shift.Y)), mat.Trace(moved)/float64(len(slow.pixels)), 1e-4)
	}
}

func TestAFineDiscHasKolmogorovsModes(t *testing.T) {
	const d = 200
	medium, region := NewMedium(screens.PowerLaw{R0: d}, 1), Region{image.Pt(d, d), true}
	modes, err := NewModes(d, 21)
	if err != nil {
		t.Fatal(err)
	}
	covariance, err := modes.Covariance(t.Context(), medium.Structure, 1)
	if err != nil {
		t.Fatal(err)
	}
	for order, j := range map[int]int{1: 2, 2: 4, 3: 10, 4: 15, 5: 21} {
		screentest.Near(t, fmt.Sprint("mode ", j), covariance.At(j-1, j-1), screentest.OrderVariances[order], 0.003)
	}
	screentest.Near(t, "⟨a2 a8⟩", covariance.At(1, 7), screentest.TiltComa, 0.003)
	for count, want := range screentest.Residuals {
		residual, err := NewResidual(NewLattice(region, d, d), count)
		if err != nil {
			t.Fatal(err)
		}
		screentest.Near(t, fmt.Sprint("the residual after mode ", count), residual.Covariance(medium, 0, 0), want, 0.003)
	}
}

func TestPureTiltLeavesNothingInHighModes(t *testing.T) {
	const d, slopeVariance = 256, 3.0
	modes, err := NewModes(d, 153)
	if err != nil {
		t.Fatal(err)
	}
	covariance, err := modes.Covariance(t.Context(), func(lag image.Point) float64 { return slopeVariance * float64(lag.X*lag.X+lag.Y*lag.Y) }, 1)
	if err != nil {
		t.Fatal(err)
	}
	const tilt = slopeVariance * d * d / 16 // mode 2 is 2x/R
	if low, high := covariance.At(1, 1), covariance.At(152, 152); math.Abs(low/tilt-1) > 1e-9 || !(math.Abs(high) < 1e-12*tilt) {
		t.Errorf("tilt has %g, want %g, and the last mode %g", low, tilt, high)
	}
}

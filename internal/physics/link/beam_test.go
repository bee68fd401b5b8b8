package link

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// On a uniform path a wide beam is a plane wave, and a narrow one a spherical
// wave, whose index is 0.4042 of Rytov's and whose r0 is (8/3)^(3/5) of the plane's.
func TestBeamsBetweenPlaneAndSphericalWaves(t *testing.T) {
	whole := must(New(1550e-9, 1000, must(Constant(5e-15)))).Whole()
	f := whole.Figures()
	within(t, "a wide beam's index", whole.Beam(Beam{Waist: 100}).Scintillation, f.Rytov, 1e-4)
	spherical := 11.0 / 6 * math.Pow(math.Gamma(11.0/6), 2) / math.Gamma(11.0/3) * f.Rytov
	within(t, "a narrow beam's index", whole.Beam(Beam{Waist: 1e-6}).Scintillation, spherical, 1e-4)
	within(t, "a point source's index", whole.pointSourceIndex(), spherical, 1e-4)
	within(t, "spherical r0", f.SphericalR0, f.R0*math.Pow(8.0/3, 0.6), 1e-9)
}

// The index of Rytov's theory, in the receiver's Θ and Λ, summed over κ by quadrature.
func TestBeamIndexAgainstItsIntegral(t *testing.T) {
	const wavelength, length, z, r0, k = 1550e-9, 1000.0, 300.0, 0.2, 2 * math.Pi / 1550e-9
	stack := Stack{Wavelength: wavelength, Length: length, Planes: []Plane{{z, r0}}}
	for _, b := range []Beam{{Waist: 0.02}, {Waist: 0.05, Focus: 1000}, {Waist: 0.03, Focus: 400}, {Waist: 0.02, Focus: -500}} {
		theta0, lambda0 := 1.0, 2*length/(k*b.Waist*b.Waist)
		if b.Focus != 0 {
			theta0 -= length / b.Focus
		}
		theta, lambda, xi := theta0/(theta0*theta0+lambda0*lambda0), lambda0/(theta0*theta0+lambda0*lambda0), 1-z/length
		want := quad.Fixed(func(kappa float64) float64 {
			q := length * kappa * kappa / k
			return 4 * math.Pi * 0.4898 * math.Pow(r0, -5.0/3) * math.Pow(kappa, -8.0/3) * math.Exp(-lambda*q*xi*xi) * (1 - math.Cos(q*xi*(1-(1-theta)*xi)))
		}, 0, 1500, 4000, nil, 0)
		within(t, "index", stack.Beam(b).Scintillation, want, 2e-4)
	}
}

func TestUplinkToASatellite(t *testing.T) {
	air := must(HufnagelValley(1.7e-14, 21, 0))
	up, beam := must(New(1550e-9, 500e3, must(air.Upward()))), Beam{Waist: 0.02}
	four := up.Stack(must(up.Planes(4)))
	within(t, "the link's index", up.Whole().Beam(beam).Scintillation, 0.0363, 0.0001/0.0363)
	within(t, "four planes' index", four.Beam(beam).Scintillation, 0.0363, 0.01)
	// By reciprocity, a point source going up flickers as a star does coming down.
	down := must(New(1550e-9, 500e3, air))
	within(t, "isoplanatic angle", four.Figures().Isoplanatic, down.Figures().Isoplanatic, 1e-9)
	within(t, "a point source's index", four.pointSourceIndex(), down.Figures().Rytov, 0.02) // 1 − h/L
	if got := four.TooFewPlanes(up, &beam); got != "" || !strings.Contains(four.TooFewPlanes(up, nil), "takes 16") {
		t.Errorf("four planes are judged by a plane wave: %q", got)
	}
}

func TestLayersKeepTheirFiguresOnAnyPlanes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	profiles := []Profile{must(must(HufnagelValley(1.7e-14, 21, 30)).WithBufton(5, 0.01))}
	for _, count := range []int{1, 2, 5, 7, 35, 400} {
		layers := []Layer{{0, 1e-13, Wind{3, 0}}, {0, 1e-13, Wind{9, 180}}}
		for range count {
			layers = append(layers, Layer{20e3 * math.Pow(random.Float64(), 3), 1e-14 * random.ExpFloat64(), Wind{30 * random.Float64(), 360 * random.Float64()}})
		}
		slant := must(must(NewLayers(layers, true)).tilted(40))
		profiles = append(profiles, slant, must(slant.Upward()), must(NewLayers(layers, true)))
	}
	for _, profile := range profiles {
		l := must(New(500e-9, 0, profile))
		var wanted float64 // ∫Cn² v^(5/3) ds
		for _, p := range l.slices {
			wanted += p.strength * math.Pow(p.wind.Speed, 5.0/3)
		}
		for _, n := range []int{1, 2, 3, 4, 5, 6, 7, 12, 35} {
			planes := must(l.Planes(n))
			got, want := l.Stack(planes).Figures(), l.Figures()
			within(t, "r0", got.R0, want.R0, 1e-9)
			if n > 1 || l.isLayered {
				within(t, "isoplanatic angle", got.Isoplanatic, want.Isoplanatic, 1e-7)
			}
			var sum float64
			for i, layers := range l.Winds(planes, 3) {
				for _, layer := range layers {
					sum += strengthOf(planes[i].R0, l.Wavelength) * layer.Strength * math.Pow(layer.Speed, 5.0/3)
				}
				if len(layers) < 1 || len(layers) > 3 {
					t.Fatalf("plane %d of %d has %d layers", i+1, n, len(layers))
				}
			}
			within(t, "∫Cn² v^(5/3)", sum, wanted, 1e-7)
		}
	}
}

func TestEnoughPlanesAreTheLayersThemselves(t *testing.T) {
	layers := []Layer{{100, 1e-13, Wind{5, 10}}, {400, 3e-13, Wind{20, 90}}, {900, 2e-13, Wind{9, 200}}}
	l := must(New(1e-6, 0, must(NewLayers(layers, true))))
	planes := must(l.Planes(8))
	for i, winds := range l.Winds(planes, 1) {
		if len(planes) != 3 || planes[i].Position != layers[i].At || winds[0].Wind != layers[i].Wind {
			t.Errorf("plane %d of %d is %v, with %v", i+1, len(planes), planes[i], winds)
		}
	}
}

// greenK is the wavenumber at 500 nm.
const greenK = 2 * math.Pi / 500e-9

// The textbook forms are 0.314 r0/v and 2.31 λ^(−6/5) (∫Cn² v^(5/3) dh)^(3/5).
func TestBuftonWindGivesTheTextbookTimes(t *testing.T) {
	l := must(New(500e-9, 0, must(must(HufnagelValley(1.7e-14, 21, 0)).WithBufton(5, 0))))
	air := must(HufnagelValley(1.7e-14, 21, 0))
	moment := quad.Fixed(func(h float64) float64 {
		return air.at(h) * math.Pow(5+30*math.Exp(-(h-9400)*(h-9400)/(4800*4800)), 5.0/3)
	}, 0, 30e3, 2000, nil, 0)
	tau0 := CoherenceTime(l.Figures().R0, l.MeanWind())
	within(t, "τ0", tau0, math.Pow(2.914*greenK*greenK*moment, -0.6), 2e-4)
	within(t, "Greenwood frequency", GreenwoodFrequency(tau0), 2.31*math.Pow(500e-9, -1.2)*math.Pow(moment, 0.6), 0.005/2.31)
}

package screens_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/slmrun/slmrun/internal/dev/screentest"
	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/screens"
)

func TestPowerLawStructureFunctions(t *testing.T) {
	screentest.Near(t, "Kolmogorov", screens.StructureFunction(screens.PowerLaw{R0: 0.1}, 0.3), screentest.Kolmogorov(3), 1e-6)
	for _, alpha := range []float64{0.1, 0.5, 1, 1.9, 1.9999, 2} {
		want := 2 * math.Pow(8/alpha*math.Gamma(2/alpha), alpha/2) * math.Pow(0.03, alpha)
		screentest.Near(t, fmt.Sprint("α = ", alpha), screens.StructureFunction(screens.PowerLaw{R0: 0.1, Alpha: alpha}, 0.003), want, 1e-5)
	}
}

func TestVonKarmanStructureFunction(t *testing.T) {
	const r0, outer = 0.1, 5.0
	besselK := func(nu, x float64) float64 {
		return quad.Fixed(func(s float64) float64 { return math.Exp(-x*math.Cosh(s)) * math.Cosh(nu*s) }, 0, 14, 400, nil, 0)
	}
	for _, r := range []float64{0.01, 0.3, 5, 100} {
		x := 2 * math.Pi * r / outer
		want := 2 * math.Gamma(11./6) / (math.Pow(2, 5./6) * math.Pow(math.Pi, 8./3)) * math.Pow(24./5*math.Gamma(6./5), 5./6) *
			math.Pow(outer/r0, 5./3) * (math.Gamma(5./6)/math.Pow(2, 1./6) - math.Pow(x, 5./6)*besselK(5./6, x))
		screentest.Near(t, fmt.Sprint("D at ", r), screens.StructureFunction(screens.PowerLaw{R0: r0, OuterScale: outer}, r), want, 1e-6)
	}
}

func TestInnerScales(t *testing.T) {
	const l0 = 0.01
	plain := screens.PowerLaw{R0: 1}
	screentest.Near(t, "Tatarskii at κm", screens.PowerLaw{R0: 1, InnerScale: l0}.Density(5.4727/l0), plain.Density(5.4727/l0)/math.E, 1e-4)
	for _, omega := range []float64{0, -0.08, -8} {
		sea := screens.Oceanic{R0: 1, InnerScale: l0, Omega: omega}
		screentest.Near(t, "the sea at large scales", sea.Density(1e-9), plain.Density(1e-9), 1e-6)
		const x, aT, aS = 3, 0.72 / (2.35 * 2.35 * 7), 0.72 / (2.35 * 2.35 * 700)
		delta := 1.5*2.35*2.35*math.Pow(x, 4./3) + 2.35*2.35*2.35*x*x
		bracket := omega*omega*math.Exp(-aT*delta) + math.Exp(-aS*delta) - 2*omega*math.Exp(-(aT+aS)/2*delta)
		want := plain.Density(x/l0) * (1 + 2.35*math.Pow(x, 2./3)) * bracket / ((1 - omega) * (1 - omega))
		screentest.Near(t, "the sea at its bump", sea.Density(x/l0), want, 1e-12)
	}
}

func TestKolmogorovModes(t *testing.T) {
	spectrum := screens.PowerLaw{R0: 0.4}
	covariance := screens.ZernikeCovariance(spectrum, 0.4, 21)
	for j := 2; j <= 21; j++ {
		want := screentest.OrderVariances[zernike.Order(j)]
		screentest.Near(t, fmt.Sprint("variance of mode ", j), covariance.At(j-1, j-1), want, 5e-7/want)
	}
	screentest.Near(t, "⟨a2 a8⟩", covariance.At(1, 7), screentest.TiltComa, 5e-7/0.014)
	for j, want := range screentest.Residuals {
		screentest.Near(t, fmt.Sprint("residual after mode ", j), screens.ResidualVariance(spectrum, 0.4, j), want, 5e-6/want)
	}
}

// The closed form is the paper's, which holds for modes of the same signed m.
func TestPowerLawCovarianceInClosedForm(t *testing.T) {
	const modes, radius = 500, 0.7
	for _, alpha := range []float64{0.1, 1, 5. / 3, 1.99} {
		spectrum := screens.PowerLaw{R0: 0.2, Alpha: alpha}
		covariance := screens.ZernikeCovariance(spectrum, 2*radius, modes)
		for j := 1; j < modes; j++ {
			for k := 1; k <= j; k++ {
				n, m := zernike.Indices(j + 1)
				otherN, otherM := zernike.Indices(k + 1)
				want, sum, gap := 0.0, float64(n+otherN), float64(n-otherN)
				if m == otherM {
					want = spectrum.Density(1) * math.Pow(radius/2, alpha) * math.Pow(-1, gap/2) * math.Sqrt(float64((n+1)*(otherN+1))) *
						math.Pi * math.Gamma(alpha+3) * math.Gamma((sum-alpha)/2) /
						(math.Gamma((gap+alpha+4)/2) * math.Gamma((alpha+4-gap)/2) * math.Gamma((sum+alpha+6)/2))
				}
				if got := covariance.At(j, k); !(math.Abs(got-want) < 1e-5*math.Sqrt(covariance.At(j, j)*covariance.At(k, k))) {
					t.Fatalf("α = %g: ⟨a%d a%d⟩ = %g, want %g", alpha, j+1, k+1, got, want)
				}
			}
		}
	}
}

// The closed form is the paper's with the opposite sign.
func TestVonKarmanCovarianceInClosedForm(t *testing.T) {
	const radius = 0.5
	for _, outer := range []float64{1, 5, 50} {
		spectrum, x := screens.PowerLaw{R0: 1, OuterScale: outer}, 2*math.Pi*radius/outer
		covariance := screens.ZernikeCovariance(spectrum, 2*radius, 22)
		for _, pair := range [][2]int{{2, 2}, {2, 8}, {4, 4}, {4, 22}, {7, 17}, {21, 21}} {
			n, o := float64(zernike.Order(pair[0])), float64(zernike.Order(pair[1]))
			s := n + o
			first := 11 * math.Pow(2, s+1./3) * math.Pow(x, 5./3) * math.Gamma(11./6) * math.Gamma(11./3) *
				regularised3F4([3]float64{11. / 6, 7. / 3, 17. / 6}, [4]float64{(11 - 3*s) / 6, (3*(n-o) + 17) / 6, (3*(o-n) + 17) / 6, (3*s + 23) / 6}, x*x)
			second := 12 * math.Pow(x, s) * math.Gamma(s/2+1) * math.Gamma(s+3) *
				regularised3F4([3]float64{s/2 + 1, (s + 3) / 2, s/2 + 2}, [4]float64{n + 2, (3*s + 1) / 6, o + 2, s + 3}, x*x)
			want := screens.PowerLaw{R0: 1}.Density(1) * math.Pow(-1, (n-o)/2) * math.Pow(2, -s-2) * math.Sqrt((n+1)*(o+1)) * math.Pi * math.Pi /
				(3 * math.Pow(x/radius, 5./3) * math.Gamma(11./6) * math.Sin(math.Pi*(1+3*s)/6)) * (second - first)
			screentest.Near(t, fmt.Sprint("L0 = ", outer, pair), covariance.At(pair[0]-1, pair[1]-1), want, 1e-5)
		}
	}
}

func regularised3F4(a [3]float64, b [4]float64, z float64) (sum float64) {
	term := 1 / (math.Gamma(b[0]) * math.Gamma(b[1]) * math.Gamma(b[2]) * math.Gamma(b[3]))
	for k := 0.0; k < 60; k++ {
		sum += term
		term *= (a[0] + k) * (a[1] + k) * (a[2] + k) * z / ((b[0] + k) * (b[1] + k) * (b[2] + k) * (b[3] + k) * (k + 1))
	}
	return sum
}

func TestTable(t *testing.T) {
	plain := screens.PowerLaw{R0: 0.1}
	table, err := screens.NewTable([]float64{1, 7, 300}, []float64{plain.Density(1), plain.Density(7), plain.Density(300)})
	if err != nil {
		t.Fatal(err)
	}
	screentest.Near(t, "a power law, continued", screens.StructureFunction(table, 0.2), screentest.Kolmogorov(2), 1e-6)
	if table, err = screens.NewTable([]float64{0, 2, 4, 5}, []float64{1, 3, 6, 0}); err != nil {
		t.Fatal(err)
	}
	for kappa, want := range map[float64]float64{1: 2, 2: 3, 3: 4.5, 4.5: 3, 5: 0, 9: 0} {
		screentest.Near(t, fmt.Sprint("Φ at ", kappa), table.Density(kappa), want, 1e-12)
	}
	for cause, rows := range map[string][2][]float64{
		"at least two":   {{1}, {1}},
		"row 3: κ = 2":   {{1, 3, 2}, {1, 1, 0}},
		"row 1: κ is -1": {{-1, 3}, {1, 0}},
		"row 2: Φ is -1": {{1, 3}, {1, -1}},
		"row 1: Φ is Na": {{1, 3}, {math.NaN(), 0}},
		"every row":      {{1, 3}, {0, 0}},
		"first two rows": {{1, 10}, {1, 1e-4}},
		"last two rows":  {{1, 10}, {1, 1e-2}},
	} {
		if _, err := screens.NewTable(rows[0], rows[1]); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

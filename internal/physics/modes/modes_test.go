package modes

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"strings"
	"testing"
)

func parse(t testing.TB, formula string) Mode {
	t.Helper()
	mode, err := Parse(formula)
	if err != nil {
		t.Fatalf("%s: %v", formula, err)
	}
	return mode
}

func sampled(t testing.TB, formula string, pixels int, waistPx float64) *Field {
	t.Helper()
	field, err := parse(t, formula).Sample(pixels, waistPx)
	if err != nil {
		t.Fatalf("%s: %v", formula, err)
	}
	return field
}

func TestShapesMatchTheirClosedForms(t *testing.T) {
	const x, y = 0.7, -0.4
	r2, theta := x*x+y*y, math.Atan2(y, x)
	gauss, u := math.Exp(-r2), 2*r2
	// ∫ J0²(kr) exp(−2r²) 2πr dr = π/2 · exp(−k²/4) I0(k²/4), and I0(1) = 1.26606587775.
	besselNorm := 1 / math.Sqrt(math.Exp(-1)*1.26606587775)
	for formula, want := range map[string]complex128{
		"Gaussian":     complex(gauss, 0),
		"LG(l=3)":      cmplx.Rect(math.Pow(u, 1.5)/math.Sqrt(6)*gauss, 3*theta),
		"LG(l=-2,p=1)": cmplx.Rect(u*(3-u)/math.Sqrt(6)*gauss, -2*theta),
		"HG(m=1)":      complex(2*x*gauss, 0),
		"HG(m=2,n=1)":  complex((8*x*x-2)*2*math.Sqrt2*y/4*gauss, 0),
		"BG(k=2)":      complex(besselNorm*math.J0(2*math.Sqrt(r2))*gauss, 0),
		"plane":        1,
	} {
		if got := parse(t, formula).At(x, y); cmplx.Abs(got-want) > 1e-6 {
			t.Errorf("%s is %v, want %v", formula, got, want)
		}
	}
}

func TestFamiliesAreOrthonormal(t *testing.T) {
	const n, step = 240, 0.125
	for _, family := range [][]Shape{
		{LaguerreGauss(0, 0), LaguerreGauss(0, 3), LaguerreGauss(10, 3), LaguerreGauss(-10, 3), LaguerreGauss(100, 5)},
		{HermiteGauss(0, 0), HermiteGauss(2, 0), HermiteGauss(3, 3), HermiteGauss(100, 7)},
		{BesselGauss(0, 8), BesselGauss(3, 8), BesselGauss(-3, 8)},
	} {
		for i, a := range family {
			for j, b := range family[:i+1] {
				var sum, want complex128
				for k := range n * n {
					x, y := step*float64(k%n-n/2), step*float64(k/n-n/2)
					sum += a(x, y) * cmplx.Conj(b(x, y)) * step * step / (math.Pi / 2)
				}
				if i == j {
					want = 1
				}
				if cmplx.Abs(sum-want) > 1e-6 {
					t.Errorf("shapes %d and %d of %d overlap by %v", i, j, len(family), sum)
				}
			}
		}
	}
}

func TestFormulasThatMeanTheSame(t *testing.T) {
	for a, b := range map[string]string{
		"LG(l=1)":                        "(HG(m=1) + i*HG(n=1)) / sqrt(2)",
		"lg( p = 2 , ℓ = −1 )":           "LG(l=-1,p=2)",
		"LG(l=1) - LG(l=-1)":             "HG(n=1)*1j",
		"LG(l=2) + exp(i*pi/2)*LG(l=-2)": "2e0*LG(l=+2) + 2i*LG(l=-2)",
		"(1+2i)*(Gauss + -LG(p=1))":      "Gaussian()*(.5+i) - (0.5+i)*LG(p=1)",
	} {
		one, other := sampled(t, a, 32, 5).Values(), sampled(t, b, 32, 5).Values()
		for i := range one {
			if cmplx.Abs(complex128(one[i]-other[i])) > 2e-5 {
				t.Fatalf("%s is %v at pixel %d, and %s is %v", a, one[i], i, b, other[i])
			}
		}
	}
}

var badFormulas = map[string]string{
	"":                  "it ends where",
	"LG":                "as in LG(l=1,p=0)",
	"LG(1,2)":           "name each index once",
	"LG(l=1,l=2)":       "name each index once",
	"HG(l=1)":           "as in HG(m=1,n=0)",
	"LG(l=1":            `it ends where "," or ")"`,
	"LG(l=1.5)":         "whole number",
	"LG(l=i)":           "real number",
	"LG(p=-1)":          "p must be from 0 to 50",
	"LG(l=0/0)":         "real number",
	"BG(l=1)":           "k must be from 1",
	"Airy(x=1)":         `"airy" where Gaussian`,
	"LG(l=1) LG(l=2)":   `"lg" where +`,
	"LG(l=1)*LG(l=2)":   "can only be added",
	"1/LG(l=1)":         "can only be added",
	"LG(l=1) + 1":       "adds a number",
	"exp(LG(l=1))":      "takes a number",
	"3":                 "names no beam",
	"LG(l=1)/0":         "not a finite number",
	"nan*LG(l=1)":       "not a finite number",
	"LG(l=1) - LG(l=1)": "add up to nothing",
	"0*Gaussian":        "add up to nothing",
}

func TestBadFormulasSayWhy(t *testing.T) {
	for formula, want := range badFormulas {
		if _, err := Parse(formula); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", formula, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for formula := range badFormulas {
		f.Add(formula)
	}
	f.Add("exp(i*pi/4)*BG(l=2,k=9) - HG(m=1,n=2)/sqrt(2)")
	f.Fuzz(func(t *testing.T, formula string) {
		if mode, err := Parse(formula); err == nil && !(cmplx.Abs(mode.At(0.3, 0.4)) < 1e6) {
			t.Errorf("%q is %v", formula, mode.At(0.3, 0.4))
		}
	})
}

func TestFilesAreToldFromFormulas(t *testing.T) {
	for entry, want := range map[string]bool{
		"field.npy": true, `C:\a b\LG(l=1).MAT`: true, "fields.npz::a": true,
		"0.5i*LG(l=1)": false, "LG(l=1)*0.5i": false, "LG(l=1)*2.i": false, "plane": false,
	} {
		if NamesFile(entry) != want {
			t.Errorf("%s is taken for a file: %v", entry, !want)
		}
	}
}

func TestShareBeyondAndBandwidth(t *testing.T) {
	// The power of LG(l=1) beyond r is (1 + 2r²) exp(−2r²).
	if got, want := parse(t, "LG(l=1)").ShareBeyond(1.5), 5.5*math.Exp(-4.5); math.Abs(got/want-1) > 1e-3 {
		t.Errorf("%g of the power is cut, want %g", got, want)
	}
	// A mode of order N has the rms wavenumber √(2(N+1))/w.
	const waist = 40
	for formula, order := range map[string]float64{"Gaussian": 0, "LG(l=3,p=1)": 5, "HG(n=4)": 4} {
		got, want := sampled(t, formula, 400, waist).Bandwidth(), math.Sqrt(2*(order+1))/waist/(2*math.Pi)
		if math.Abs(got/want-1) > 0.01 {
			t.Errorf("%s has a bandwidth of %g, want %g", formula, got, want)
		}
	}
}

// Over one period of the carrier, the first Fourier coefficient of what the panel
// does to the light must be a constant times A·exp(i(α − β)).
func TestFirstOrderIsThePair(t *testing.T) {
	const d, period = 24, 4096
	transmit, receive := sampled(t, "LG(l=1)", d, 6), sampled(t, "LG(l=-2)", d, 7)
	pair, u, v := NewPair(transmit, receive), transmit.Values(), receive.Values()
	for encoding, efficiency := range map[Encoding]float64{Arrizon: 0.58187, Bolduc: 1, Lee: 1 / math.Pi, PhaseOnly: 1} {
		encoder := NewEncoder(encoding, 1)
		for x := range d {
			var got complex128
			for k := range period {
				var shown [1]float32
				encoder.Row(shown[:], pair, binary.LittleEndian.AppendUint16(nil, uint16(k*turn/period)), x, d/2)
				light := cmplx.Rect(1, float64(shown[0]))
				if encoding == Lee {
					light = complex(float64(shown[0]), 0)
				}
				got += light * cmplx.Rect(1.0/period, -2*math.Pi*float64(k)/period)
			}
			want := complex128(u[d/2*d+x]) * cmplx.Conj(complex128(v[d/2*d+x])) / complex(pair.Peak(), 0)
			if encoding == PhaseOnly {
				want = cmplx.Rect(1, cmplx.Phase(want))
			}
			// The sum's own step is 0.0015 rad, and it misplaces a jump by up to half of that.
			got /= complex(efficiency, 0)
			if cmplx.Abs(got-want) > 0.002 {
				t.Errorf("%s, column %d: %v, want %v", encoding, x, got, want)
			}
		}
	}
}

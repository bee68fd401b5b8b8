package propagate

import (
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/slmrun/slmrun/internal/dev/screentest"
	"github.com/slmrun/slmrun/internal/physics/optics"
	"github.com/slmrun/slmrun/internal/tool/plan"
)

// The link of the profile link_1km, and its textbook figures.
const (
	cn2, length, wavelength = 5e-15, 1000, 1550e-9
	k                       = 2 * math.Pi / wavelength
)

var (
	rytov           = 1.23 * cn2 * math.Pow(k, 7.0/6) * math.Pow(length, 11.0/6)
	coherenceRadius = math.Pow(1.46*k*k*cn2*length, -3.0/5)
)

func vacuumWidth(waist, z float64) float64 {
	return waist * math.Hypot(1, z*wavelength/(math.Pi*waist*waist))
}

// agrees allows a share of the theory, and three standard errors. So that noise
// cannot pass, it wants those to be under 3 % each.
func agrees(t *testing.T, name string, got optics.Estimate, want, share float64) {
	t.Helper()
	t.Logf("%s: %.5g ± %.2g, theory %.5g", name, got.Value, got.Error, want)
	if !(math.Abs(got.Value-want) <= share*want+3*got.Error && got.Error < 0.03*want) {
		t.Errorf("%s is off by more than %g beyond its error, or too noisy to tell", name, share)
	}
}

// printsTheory holds the theory beside a figure against the test's own.
func printsTheory(t *testing.T, got, want float64) {
	t.Helper()
	if !(math.Abs(got/want-1) < 0.005) {
		t.Errorf("the theory shown is %g, want %g", got, want)
	}
}

func TestGaussianBeamInVacuum(t *testing.T) {
	s := load(t, "link_1km", "path.cn2=0", "path.planes=8", "aperture.diameter_px=128", "beam.kind=gaussian", "beam.waist=2cm")
	m := measure(t, s, 2).Measured
	agrees(t, "width", m.LongTermWidth, vacuumWidth(0.02, length), 1e-4)
	agrees(t, "power", m.Power, 1, 1e-4)
}

func TestPlaneWaveThroughEightPlanes(t *testing.T) {
	r := measure(t, load(t, "link_1km", "flow.mode=independent", "path.planes=8", "aperture.diameter_px=256"), int64(screentest.Samples(24, 60)))
	agrees(t, "scintillation index", r.Measured.Scintillation, rytov, 0.05)
	printsTheory(t, r.Theory.Scintillation, rytov)
	printsTheory(t, r.Theory.CoherenceRadius, coherenceRadius)
}

func TestTwoPlanePlanKeepsR0AndRytovVariance(t *testing.T) {
	s := load(t, "link_1km", "flow.mode=independent", "aperture.diameter_px=128")
	p, err := plan.New(s, phaseOf(s))
	if err != nil {
		t.Fatal(err)
	}
	written := filepath.Join(t.TempDir(), "table.toml")
	if err := os.WriteFile(written, p.Profile(s), 0o666); err != nil {
		t.Fatal(err)
	}
	m := measure(t, load(t, written), int64(screentest.Samples(160, 400))).Measured
	agrees(t, "scintillation index", m.Scintillation, rytov, 0.05)
	agrees(t, "coherence radius", m.CoherenceRadius, coherenceRadius, 0) // a fixed share of r0, by an exact theory
}

// The centroid of a narrow beam has ⟨r²⟩ = 1.92 Cn² L³ (2w)^(−1/3), which is
// here summed along a beam that widens.
func TestBeamWander(t *testing.T) {
	const waist = 0.03
	s := load(t, "link_1km", "flow.mode=independent", "path.planes=4", "turbulence.diameter=25cm", "aperture.diameter_px=48", "beam.kind=gaussian", "beam.waist=3cm")
	want := math.Sqrt(quad.Fixed(func(z float64) float64 {
		return 3 * 1.92 * cn2 * (length - z) * (length - z) / math.Cbrt(2*vacuumWidth(waist, z))
	}, 0, length, 20, nil, 0))
	r := measure(t, s, int64(screentest.Samples(400, 1000)))
	agrees(t, "wander", r.Measured.Wander, want, 0.01) // turbulence widens the beam by some 5 %, which takes 1/6 of that off
	printsTheory(t, r.Theory.Wander, want)
}

// Behind one screen, the share of a ring of radius r that moves by Δ charges is
// the Fourier coefficient of the coherence exp(−D(2r·sin(θ/2))/2) round it.
func TestOAMCrosstalkOfOneScreen(t *testing.T) {
	const waist, r0, charge = 0.06, 0.1, 2
	s := load(t, "kolmogorov_r0_5cm", "flow.mode=independent", "turbulence.r0=10cm", "aperture.diameter_px=96", "beam.kind=laguerre_gauss", "beam.waist=6cm", "beam.charge=2")
	for _, share := range measure(t, s, 1500).Measured.OAM {
		moved := float64(share.Charge - charge)
		if math.Abs(moved) > 2 {
			continue
		}
		want := quad.Fixed(func(u float64) float64 { // u = 2r²/w², and the power in du is u² e^(−u)/2
			return u * u * math.Exp(-u) / 2 * quad.Fixed(func(theta float64) float64 {
				chord := 2 * waist * math.Sqrt(u/2) * math.Sin(theta/2)
				return math.Exp(-3.44*math.Pow(chord/r0, 5.0/3)) * math.Cos(moved*theta) / math.Pi
			}, 0, math.Pi, 60, nil, 0)
		}, 0, 25, 60, nil, 0)
		agrees(t, "share", share.Estimate, want, 0)
	}
}

// The turbulence is so weak that the index is of first order alone.
func TestFocusedBeamHasThePlansFigures(t *testing.T) {
	s := load(t, "link_1km", "flow.mode=independent", "path.cn2=5e-17", "turbulence.diameter=16cm", "aperture.diameter_px=40", "beam.kind=gaussian", "beam.waist=3cm", "beam.focus=2km")
	r := measure(t, s, 2000)
	agrees(t, "wander", r.Measured.Wander, r.Theory.Wander, 0)
	agrees(t, "scintillation index", r.Measured.Scintillation, r.Theory.Scintillation, 0)
}

func TestVortexWandersLessThanItsGaussian(t *testing.T) {
	s := load(t, "link_1km", "flow.mode=independent", "path.cn2=5e-17", "turbulence.diameter=30cm", "aperture.diameter_px=40", "beam.kind=laguerre_gauss", "beam.waist=3cm", "beam.charge=4")
	r := measure(t, s, 1000)
	agrees(t, "wander", r.Measured.Wander, r.Theory.Wander, 0) // the Gaussian beam wanders over a tenth more
}

func TestUplinkHasThePlansFigures(t *testing.T) {
	if os.Getenv("SLMRUN_LONG") == "" {
		t.Skip("takes minutes; set SLMRUN_LONG=1")
	}
	r := measure(t, load(t, "uplink_hv57", "flow.mode=independent", "aperture.diameter_px=160"), 4000)
	printsTheory(t, r.Theory.Wander, 2.96)
	agrees(t, "scintillation index", r.Measured.Scintillation, r.Theory.Scintillation+r.Theory.WanderScintillation, 0)
	agrees(t, "wander", r.Measured.Wander, r.Theory.Wander, 0.01)
}

// Behind one screen, crosstalk is the overlap integral of the exported phase.
func TestCrosstalkOfOneScreen(t *testing.T) {
	const d, screens, waist = 48, 3, 0.07 / 0.5 * 48
	sent, taken := []int{1, -2}, []int{1, 0, -2}
	s := load(t, "kolmogorov_r0_5cm", "flow.mode=independent", "turbulence.r0=15cm", "aperture.diameter_px=48", "carrier.period_px=4", "acquisition.realisations=3", "acquisition.flat_every=2",
		"transmit.waist=7cm", `transmit.modes=["LG(l=1)","LG(l=-2)"]`, `receive.modes=["LG(l=1)","LG(l=0)","LG(l=-2)"]`)
	sc := phaseOf(s)
	results := must(must(New(sc, 0, 0)).Run(t.Context(), discard))
	mode := func(l, pixel int) complex128 { // of power 1
		x, y, m := (float64(pixel%d)-(d-1.0)/2)/waist, (float64(pixel/d)-(d-1.0)/2)/waist, math.Abs(float64(l))
		r2 := x*x + y*y
		return cmplx.Rect(math.Sqrt(2/math.Pi/math.Gamma(m+1)*math.Pow(2*r2, m))*math.Exp(-r2)/waist, float64(l)*math.Atan2(y, x))
	}
	phase := make([]float32, d*d)
	for i, from := range sent {
		for j, to := range taken {
			var want float64
			for _, screen := range []int64{1, 2, 4} { // 0 and 3 are flats
				if err := sc.Phase(phase, 0, 6*screen); err != nil {
					t.Fatal(err)
				}
				var sum complex128
				for pixel, p := range phase {
					sum += mode(from, pixel) * cmplx.Rect(1, float64(p)) * cmplx.Conj(mode(to, pixel))
				}
				want += math.Pow(cmplx.Abs(sum), 2) / screens
			}
			if got := results[i].Crosstalk[j]; !(math.Abs(got.Value-want) < 1e-5) || (got.Vacuum > 0.9999) != (from == to) {
				t.Errorf("from l = %d to l = %d: %+v, want %g", from, to, got, want)
			}
		}
	}
}

// A mode made at the first plane overlaps itself, z further on at the last, by
// (1 + (z/2zR)²)^−(|ℓ|+1).
func TestModesBelongToTheFirstAndLastPlanes(t *testing.T) {
	const waist, z = 0.03, 500 // the planes of a vacuum stand at 250 and 750 m
	s := load(t, "link_1km", "path.cn2=0", "aperture.diameter_px=96", "carrier.period_px=4", "transmit.waist=3cm", `transmit.modes=["LG(l=2)"]`, `receive.modes=["LG(l=2)"]`)
	r := measure(t, s, 2)
	agrees(t, "crosstalk", r.Crosstalk[0].Estimate, math.Pow(math.Hypot(1, z/(k*waist*waist)), -6), 1e-4)
	agrees(t, "width", r.Measured.LongTermWidth, math.Sqrt(3)*vacuumWidth(waist, 750), 1e-4)
	if own := r.Measured.OAM[len(r.Measured.OAM)/2]; own.Charge != 2 || own.Value < 0.999 {
		t.Errorf("the beam's own charge is %+v", own)
	}
}

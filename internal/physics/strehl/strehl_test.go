package strehl

import (
	"math"
	"testing"
)

// The reference sums the overlap of two discs by the midpoint rule, with no
// closed form of the transfer function: a chord at height y overlaps its copy,
// moved by u diameters, over its length less u.
func TestKolmogorovAgainstOverlappingDiscs(t *testing.T) {
	const steps = 2000
	for _, c := range []struct{ dOverR0, published float64 }{{1, 0.4446}, {2, 0.1747}, {5, 0.0351}, {10, 0.0094}} {
		var blurred, sharp float64
		for i := range steps {
			u, overlap := (float64(i)+0.5)/steps, 0.0
			for k := range steps {
				y := (float64(k) + 0.5) / steps
				overlap += max(0, math.Sqrt(1-y*y)-u)
			}
			sharp += u * overlap
			blurred += u * overlap * math.Exp(-3.4419385*math.Pow(u*c.dOverR0, 5.0/3))
		}
		got := Kolmogorov(c.dOverR0)
		if math.Abs(got*sharp/blurred-1) > 1e-4 || math.Abs(got-c.published) > 1e-4 {
			t.Errorf("D/r0 = %g: %.6f, but the sum gives %.6f and tables %g", c.dOverR0, got, blurred/sharp, c.published)
		}
	}
}

func TestLimits(t *testing.T) {
	// Noll's variance of 1.03 (D/r0)^(5/3) in weak turbulence, and r0's definition in strong.
	if loss := (1 - Kolmogorov(1e-3)) / math.Pow(1e-3, 5.0/3); math.Abs(loss-1.03) > 0.005 {
		t.Errorf("weak turbulence takes %.4f (D/r0)^(5/3)", loss)
	}
	if resolution := Kolmogorov(1000) * 1000 * 1000; math.Abs(resolution-1) > 0.001 {
		t.Errorf("strong turbulence leaves %.5f (r0/D)²", resolution)
	}
	if whole := Kolmogorov(0); math.Abs(whole-1) > 1e-12 {
		t.Errorf("no turbulence leaves %v", whole)
	}
}

func TestFactorInvertsRatio(t *testing.T) {
	s := New(func(u float64) float64 { return math.Pow(u, 1.2) })
	for _, ratio := range []float64{1e-6, 0.01, 0.3, 0.999999} {
		if got := s.Ratio(s.Factor(ratio)); math.Abs(got/ratio-1) > 1e-12 {
			t.Errorf("%g came back as %g", ratio, got)
		}
	}
}

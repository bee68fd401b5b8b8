package fft

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/stat"
)

func noise(n int) []float32 {
	random := rand.New(rand.NewPCG(1, uint64(n)))
	values := make([]float32, n)
	for i := range values {
		values[i] = float32(random.NormFloat64())
	}
	return values
}

func TestSize(t *testing.T) {
	for n, want := range map[int]int{0: 16, 16: 16, 17: 32, 65: 96, 320: 384, 1088: 1152, 1264: 1296} {
		if got := Size(n); got != want {
			t.Errorf("Size(%d) = %d, want %d", n, got, want)
		}
	}
}

func TestPlanAgreesWithGonumAndInverts(t *testing.T) {
	for _, n := range []int{16, 32, 48, 96, 144, 256} {
		input := noise(2 * n * n)
		re, im := slices.Clone(input[:n*n]), slices.Clone(input[n*n:])
		want := make([]complex128, n*n)
		for i := range want {
			want[i] = complex(float64(re[i]), float64(im[i]))
		}
		reference := fourier.NewCmplxFFT(n)
		for range 2 {
			turned := make([]complex128, n*n)
			for y := range n {
				for u, c := range reference.Coefficients(nil, want[y*n:][:n]) {
					turned[u*n+y] = c
				}
			}
			want = turned
		}
		plan := NewPlan(n)
		plan.Forward(re, im)
		for i := range want { // coefficients are about n in size
			if got := complex(float64(re[i]), float64(im[i])); cmplx.Abs(got-want[i]) > 2e-6*float64(n) {
				t.Fatalf("size %d, coefficient %d: %v, want %v", n, i, got, want[i])
			}
		}
		plan.Inverse(re, im)
		for i, got := range append(re, im...) {
			if math.Abs(float64(got/float32(n*n)-input[i])) > 3e-6 {
				t.Fatalf("size %d: sample %d did not come back", n, i)
			}
		}
	}
}

func TestConvolverAgreesWithADirectSum(t *testing.T) {
	const n, margin, kept, width = 96, 16, 64, 160
	src, dst := noise(n*width), make([]float32, kept*2*kept)
	// The response of the kernel δ(0) + ½[δ(±16, 0) + δ(0, ±16)].
	wave := func(u int) float64 { return math.Cos(2 * math.Pi * margin * float64(u) / n) }
	NewConvolver(n, margin, 2*kept).Convolve(dst, src, ConvolverGains(n, func(u, v int) float64 { return 1 + wave(u) + wave(v) }))
	for i, got := range dst {
		at := (i/(2*kept)+margin)*width + i%(2*kept) + margin
		want := src[at] + (src[at-margin]+src[at+margin]+src[at-margin*width]+src[at+margin*width])/2
		if math.Abs(float64(got-want)) > 5e-6 {
			t.Fatalf("sample %d: %g, want %g", i, got, want)
		}
	}
}

func TestSynthesizerPutsVarianceAtTheFrequenciesAskedFor(t *testing.T) {
	const n, draws = 48, 2000
	y := NewSynthesizer(n, 20, func(u, v int) float64 {
		if u+v == 5 && u*v == 0 {
			return 0.5 // four frequencies, so a variance of 1
		}
		return 0
	})
	a, b := y.NewRows(20), y.NewRows(20)
	var own, lagged, crossed []float64
	for key := range uint64(draws) {
		y.Draw(key)
		y.CopyRows(a, 0, 0, 20)
		y.CopyRows(b, 1, 0, 20)
		own = append(own, float64(b[7]*b[7]))
		lagged = append(lagged, float64(a[0]*a[3*y.Stride+1]))
		crossed = append(crossed, float64(a[7]*b[7]))
	}
	for _, c := range []struct {
		products []float64
		want     float64
	}{{own, 1}, {lagged, (math.Cos(2*math.Pi*15/n) + math.Cos(2*math.Pi*5/n)) / 2}, {crossed, 0}} {
		if mean, spread := stat.MeanStdDev(c.products, nil); math.Abs(mean-c.want) > 4*spread/math.Sqrt(draws) {
			t.Errorf("covariance %g, want %g", mean, c.want)
		}
	}
}

func BenchmarkForward1024(b *testing.B) {
	plan, re, im := NewPlan(1024), make([]float32, 1<<20), make([]float32, 1<<20)
	for b.Loop() {
		plan.Forward(re, im)
	}
}

func BenchmarkConvolveTile(b *testing.B) {
	c, src, dst := NewConvolver(256, 32, 384), noise(256*448), make([]float32, 192*384)
	gains := ConvolverGains(256, func(_, _ int) float64 { return 1 })
	for b.Loop() {
		c.Convolve(dst, src, gains)
	}
}

func BenchmarkDraw1152(b *testing.B) {
	y := NewSynthesizer(1152, 1024, func(_, _ int) float64 { return 1 })
	for b.Loop() {
		y.Draw(1)
	}
}

package optics

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"
)

// formula is a screen given as a function of metres from the axis.
type formula struct {
	Config
	phase func(x, y float64) float64
}

func (f formula) Row(dst []float32, x, y int) {
	for i := range dst {
		dst[i] = float32(f.phase(f.metres(x+i), f.metres(y)))
	}
}

func (c Config) metres(pixel int) float64 { return (float64(pixel) - float64(c.Pixels-1)/2) * c.Pitch }

func (c Config) wavenumber() float64 { return 2 * math.Pi / c.Wavelength }

// send returns the field at the receiver, and its statistics.
func send(t *testing.T, c Config, phases ...func(x, y float64) float64) ([]complex64, Statistics) {
	t.Helper()
	p, err := NewPropagator(c)
	if err != nil {
		t.Fatal(err)
	}
	var screens []Screen
	for _, phase := range phases {
		screens = append(screens, formula{c, phase})
	}
	field, receiver := make([]complex64, c.Pixels*c.Pixels), NewReceiver(p, 1)
	p.Propagate(field, screens)
	receiver.Add(field)
	return field, receiver.Statistics()
}

// checkField compares every pixel, rim and corners too.
func checkField(t *testing.T, c Config, field []complex64, tolerance float64, want func(x, y float64) complex128) {
	t.Helper()
	var worst float64
	for i, u := range field {
		worst = max(worst, cmplx.Abs(complex128(u)-want(c.metres(i%c.Pixels), c.metres(i/c.Pixels))))
	}
	t.Logf("%d px over %g m: the field is off by at most %.2g", c.Pixels, c.Length, worst)
	if !(worst <= tolerance) {
		t.Errorf("that is more than %g", tolerance)
	}
}

func evenPlanes(n int, length float64) (planes []Plane) {
	for i := range n {
		planes = append(planes, Plane{Position: length * (float64(i) + 0.5) / float64(n)})
	}
	return planes
}

func TestGaussianBeamInVacuum(t *testing.T) {
	for _, length := range []float64{0, 300, 1000, 3000} {
		c := Config{Pixels: 127, Pitch: 4e-3, Wavelength: 1550e-9, Length: length, Beam: Beam{Kind: Gaussian, Waist: 0.02}, Planes: evenPlanes(8, length)}
		field, s := send(t, c)
		q := complex(1, 2*length/(c.wavenumber()*0.02*0.02)) // 1 + iz/zR
		checkField(t, c, field, 1e-4, func(x, y float64) complex128 { return cmplx.Exp(complex(-(x*x+y*y)/(0.02*0.02), 0)/q) / q })
		width, power := s.LongTermWidth.Value/(0.02*cmplx.Abs(q))-1, s.Power.Value-1
		t.Logf("the width is off by %.2g and the power by %.2g", width, power)
		if !(math.Abs(width) < 1e-4 && math.Abs(power) < 1e-4) {
			t.Error("that is more than 1e-4")
		}
	}
}

func TestBeamThatOverfillsTheGrid(t *testing.T) {
	c := Config{Pixels: 32, Pitch: 4e-3, Wavelength: 1550e-9, Length: 5000, Beam: Beam{Kind: Gaussian, Waist: 0.012}, Planes: []Plane{{}}}
	field, _ := send(t, c)
	q := complex(1, 2*c.Length/(c.wavenumber()*0.012*0.012))
	checkField(t, c, field, 0.01/cmplx.Abs(q), func(x, y float64) complex128 { return cmplx.Exp(complex(-(x*x+y*y)/(0.012*0.012), 0)/q) / q })
}

func TestLaguerreGaussBeamKeepsItsChargeAndPower(t *testing.T) {
	for _, mode := range [][2]int{{0, 1}, {1, 0}, {-3, 2}, {12, 0}} {
		c := Config{Pixels: 128, Pitch: 4e-3, Wavelength: 1550e-9, Length: 1000, Beam: Beam{Kind: LaguerreGauss, Waist: 0.03, Charge: mode[0], RadialIndex: mode[1]}, Planes: []Plane{{}}}
		field, s := send(t, c) // in steps all the way, to check the closed form too
		checkField(t, c, field, 1e-4, c.Beam.after(c.Wavelength, c.Length))
		order := float64(2*mode[1]+1) + math.Abs(float64(mode[0]))
		width := 0.03 * math.Sqrt(order) * math.Hypot(1, 2*c.Length/(c.wavenumber()*0.03*0.03))
		own := s.OAM[oamReach]
		if !(math.Abs(s.LongTermWidth.Value/width-1) < 1e-4 && math.Abs(s.Power.Value-1) < 1e-4 && own.Charge == mode[0] && math.Abs(own.Value-1) < 1e-4) {
			t.Errorf("mode %v: width %g, want %g; power %g; OAM %+v", mode, s.LongTermWidth.Value, width, s.Power.Value, own)
		}
	}
}

// By Jacobi-Anger the phase a·sin θ moves the share J_m(a)² of the power by m charges.
func TestOAMSpectrumOfAnAzimuthalScreen(t *testing.T) {
	c := Config{Pixels: 128, Pitch: 1, Beam: Beam{Kind: LaguerreGauss, Waist: 20, Charge: 3}, Planes: []Plane{{}}}
	_, s := send(t, c, func(x, y float64) float64 { return 1.5*y/math.Hypot(x, y) + math.Atan2(y, x) })
	for _, share := range s.OAM {
		if want := math.Pow(math.Jn(share.Charge-4, 1.5), 2); !(math.Abs(share.Value-want) < 1e-4) {
			t.Errorf("charge %d has %g, want %g", share.Charge, share.Value, want)
		}
	}
}

// A plane wave has no edge: behind a grating that the grid does not repeat, on a
// steep tilt, it is the exact sum of diffraction orders out to the corners.
func TestPlaneWaveBehindAGrating(t *testing.T) {
	const depth, kappa, tilt = 0.7, 2 * math.Pi / 0.0731, 37.0
	for _, planes := range []int{1, 8, 32} {
		c := Config{Pixels: 128, Pitch: 4e-3, Wavelength: 1550e-9, Length: 1000, Planes: evenPlanes(planes, 1000)}
		flat, s := send(t, c)
		checkField(t, c, flat, 1e-3, func(_, _ float64) complex128 { return 1 })
		if !(s.Scintillation.Value < 1e-6) || !math.IsNaN(s.CoherenceRadius.Value) {
			t.Errorf("vacuum has scintillation %g and coherence radius %g", s.Scintillation.Value, s.CoherenceRadius.Value)
		}

		c.Planes[0].R0 = 0.07 // scatters about as widely as the grating
		phases := slices.Repeat([]func(x, y float64) float64{func(_, _ float64) float64 { return 0 }}, planes)
		phases[0] = func(x, y float64) float64 { return 100 + tilt*y + depth*math.Sin(kappa*x) }
		field, _ := send(t, c, phases...)
		z := c.Length - c.Planes[0].Position
		checkField(t, c, field, 1e-3, func(x, y float64) (u complex128) {
			for m := -8; m <= 8; m++ {
				kx := kappa * float64(m)
				u += cmplx.Rect(math.Jn(m, depth), 100+kx*x+tilt*y-(kx*kx+tilt*tilt)*z/(2*c.wavenumber()))
			}
			return u
		})
	}
}

func TestLightThatLeavesDoesNotComeRoundAgain(t *testing.T) {
	c := Config{Pixels: 64, Pitch: 4e-3, Wavelength: 1550e-9, Length: 10e3, Beam: Beam{Kind: Gaussian, Waist: 0.07}, Planes: []Plane{{}}}
	p, err := NewPropagator(c)
	if err != nil {
		t.Fatal(err)
	}
	for _, grids := range []float64{0.6, 0.9, 1, 1.1, 1.3} { // how far the beam is sent sideways
		slope := c.wavenumber() * grids * float64(p.Window().Dx()) * c.Pitch / c.Length
		if _, s := send(t, c, func(x, _ float64) float64 { return slope * x }); !(s.Power.Value < 1e-4) {
			t.Errorf("sent %g grids away, %g of the power arrives", grids, s.Power.Value)
		}
	}
}

func TestWanderAndWidthsOfATiltedBeam(t *testing.T) {
	c := Config{Pixels: 128, Pitch: 4e-3, Wavelength: 1550e-9, Length: 1000, Beam: Beam{Kind: Gaussian, Waist: 0.04}, Planes: []Plane{{Position: 200}}}
	_, s := send(t, c, func(x, y float64) float64 { return c.wavenumber() * (30e-6*x - 40e-6*y) })
	got := []float64{s.Wander.Value, s.ShortTermWidth.Value, s.LongTermWidth.Value}
	for i, want := range []float64{50e-6 * 800, s.VacuumWidth, math.Hypot(s.VacuumWidth, math.Sqrt2*50e-6*800)} {
		if !(math.Abs(got[i]/want-1) < 1e-4) {
			t.Errorf("figure %d is %g, want %g", i, got[i], want)
		}
	}
}

// A tilt of one wave across the aperture leaves Airy's (2·J1(π)/π)² on the axis.
func TestOverlapIsTheStrehlRatio(t *testing.T) {
	_, s := send(t, Config{Pixels: 200, Pitch: 1, Planes: []Plane{{}}}, func(x, _ float64) float64 { return 2 * math.Pi * x / 200 })
	if want := math.Pow(2*math.J1(math.Pi)/math.Pi, 2); !(math.Abs(s.Overlap.Value-want) < 2e-4) {
		t.Errorf("overlap %g, want %g", s.Overlap.Value, want)
	}
}

func TestStandardErrorOfAMean(t *testing.T) {
	p, err := NewPropagator(Config{Pixels: 32, Pitch: 1, Beam: Beam{Kind: Gaussian, Waist: 4}})
	if err != nil {
		t.Fatal(err)
	}
	receiver, field := NewReceiver(p, 4), make([]complex64, 32*32)
	for _, power := range []float64{1, 2, 3, 6} {
		p.Propagate(field, nil)
		for i := range field {
			field[i] *= complex(float32(math.Sqrt(power)), 0)
		}
		receiver.Add(field)
	}
	s := receiver.Statistics()
	if !(math.Abs(s.Power.Value-3) < 1e-5 && math.Abs(s.Power.Error-math.Sqrt(14.0/3/4)) < 1e-5 && math.Abs(s.Scintillation.Value-3.5/9) < 1e-5) {
		t.Errorf("power %+v, scintillation %+v", s.Power, s.Scintillation)
	}
}

func TestFarFieldIsAnAiryPattern(t *testing.T) {
	const d, shift = 63, 9
	f := NewFarField(d, 4)
	n := f.Size()
	field, image := make([]complex64, d*d), make([]float32, n*n)
	for i := range field {
		field[i] = complex64(cmplx.Rect(1, 2*math.Pi*shift*float64(i%d)/float64(n)))
	}
	f.Intensity(image, field)
	for i, got := range image {
		want, v := 1.0, math.Pi*d/float64(n)*math.Hypot(float64(i%n-n/2-shift), float64(i/n-n/2))
		if v > 0 {
			want = math.Pow(2*math.J1(v)/v, 2)
		}
		if !(math.Abs(float64(got)-want) < 2e-3) { // the circle is made of pixels
			t.Fatalf("pixel %d, %d is %g, want %g", i%n, i/n, got, want)
		}
	}
}

func TestPhasor(t *testing.T) {
	for phase := float32(-3000); phase < 3000; phase += 0.0173 {
		if c, s := phasor(phase); cmplx.Abs(complex128(complex(c, s))-cmplx.Rect(1, float64(phase))) > 3e-7 {
			t.Fatalf("phasor(%g) = %g, %g", phase, c, s)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, spoil := range map[string]func(*Config){
		"needs beam.waist":      func(c *Config) { c.Beam.Kind = Gaussian },
		"beam.waist is 1 px":    func(c *Config) { c.Beam = Beam{Kind: Gaussian, Waist: 1e-3} },
		"within ±50":            func(c *Config) { c.Beam = Beam{Kind: LaguerreGauss, Waist: 1, Charge: 51} },
		"needs a wavelength":    func(c *Config) { c.Wavelength = 0 },
		"plane 2 is at 1 m":     func(c *Config) { c.Planes = []Plane{{Position: 2}, {Position: 1}} },
		"plane 1 is at 2000 m":  func(c *Config) { c.Planes = []Plane{{Position: 2000}} },
		"and the limit is 6144": func(c *Config) { c.Length = 1e9 },
	} {
		c := Config{Pixels: 64, Pitch: 1e-3, Wavelength: 1e-6, Length: 1000, Planes: []Plane{{}}}
		spoil(&c)
		if _, err := NewPropagator(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// The propagator's steps and the closed form are two ways to the same focus.
func TestFocusedBeam(t *testing.T) {
	for _, focus := range []float64{1000, 600, -3000} {
		c := Config{Pixels: 96, Pitch: 2.5e-3, Wavelength: 1550e-9, Length: 1000, Beam: Beam{Kind: Gaussian, Waist: 0.03, Focus: focus}, Planes: []Plane{{}}}
		field, s := send(t, c)
		checkField(t, c, field, 1e-4, c.Beam.after(c.Wavelength, c.Length))
		want := 0.03 * math.Hypot(1-c.Length/focus, c.Wavelength*c.Length/(math.Pi*0.03*0.03))
		if !(math.Abs(s.VacuumWidth/want-1) < 1e-3) {
			t.Errorf("focused at %g m, the beam's radius is %g m, want %g", focus, s.VacuumWidth, want)
		}
	}
}

// A wedge moves a beam by its angle times the distance that is left.
func TestBeamAtADistantReceiver(t *testing.T) {
	const angle = 5e-6
	c := Config{Pixels: 96, Pitch: 6e-3, Wavelength: 1550e-9, Length: 500e3, Uplink: true, Beam: Beam{Kind: Gaussian, Waist: 0.02}, Planes: []Plane{{Position: 100}, {Position: 2000}}}
	field, s := send(t, c, func(_, _ float64) float64 { return 0 }, func(x, _ float64) float64 { return c.wavenumber() * angle * x })
	if !c.IsDistant() || c.Guard() != 0 || !(math.Abs(s.Power.Value-1) < 1e-4) {
		t.Fatalf("distant %v, guard %d, power %g", c.IsDistant(), c.Guard(), s.Power.Value)
	}
	beam, lever, received := c.Beam.after(c.Wavelength, c.Length), c.Length-2000, c
	received.Pitch = c.ReceiverPitch()
	checkField(t, received, field, 1e-3*cmplx.Abs(beam(0, 0)), func(x, y float64) complex128 {
		return beam(x-angle*lever, y) * cmplx.Rect(1, c.wavenumber()*(angle*x-angle*angle*lever/2-(x*x+y*y)/(2*c.Length)))
	})
}

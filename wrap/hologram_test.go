package wrap

import (
	"image"
	"math"
	"testing"
)

type phaseFunc func(x, y int) float64

func (f phaseFunc) Row(dst []float32, x, y int) {
	for i := range dst {
		dst[i] = float32(f(x+i, y))
	}
}

func swirl(x, y int) float64 { return 0.37*float64(x) - 0.011*float64(y*y) }

// wantedPhase is Render for one pixel, written the slow and obvious way.
func wantedPhase(c Config, x, y int) float64 {
	radius := float64(c.Aperture.Dx()) / 2
	px, py := float64(x-c.Aperture.Min.X)+0.5-radius, float64(y-c.Aperture.Min.Y)+0.5-radius
	regionX, regionY := x-c.Region.Min.X, y-c.Region.Min.Y
	if c.FlipX {
		px, regionX = 0-px, c.Region.Max.X-1-x
	}
	if c.FlipY {
		py, regionY = 0-py, c.Region.Max.Y-1-y
	}
	column, row := int(math.Floor(px+radius)), int(math.Floor(py+radius))
	phase := 2*math.Pi*(px*math.Sqrt(3)/2+py/2)/7.3 - 0.002*(px*px+py*py) + 3*math.Atan2(py, px)
	switch {
	case c.FullCoverage || math.Hypot(px, py) < radius:
		phase += 2 * px / radius * py / radius
		if image.Pt(x, y).In(c.Aperture) {
			phase += float64(c.Added[row*c.Aperture.Dx()+column])
		}
		if c.FullCoverage {
			column, row = regionX, regionY
		}
		phase += swirl(column, row)
	case c.Outside == OutsideFlat:
		phase = 0
	case c.Outside == OutsideCheckerboard:
		phase = math.Pi * float64((x+y)&1)
	}
	return float64(c.Sign)*phase + float64(c.Flatness[y*c.Width+x])
}

func ramp(n int, slope float32) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = slope * float32(i)
	}
	return values
}

func TestRenderAgreesWithTheObviousLoop(t *testing.T) {
	for variant := range 96 {
		on := func(bit int) bool { return variant>>bit&1 == 1 }
		bits, twoPi, d := 8, 218.0, 66+variant%3
		if on(0) {
			bits, twoPi = 10, 900.5
		}
		lut, _ := Linear(bits, twoPi)
		c := Config{
			Width: 131, Height: 90, LUT: lut, Sign: 1 - 2*(variant>>1&1), FlipX: on(2), FlipY: on(3), FullCoverage: on(4),
			Region: image.Rect(9, 4, 120, 88), Aperture: image.Rect(20, 7, 20+d, 7+d),
			Outside: []Outside{OutsideFlat, OutsideCarrier, OutsideCheckerboard}[variant>>5],
			Carrier: Carrier{PeriodPx: 7.3, AngleDeg: 30, LensRadPerPx2: -0.002, Vortex: 3, Shape: func(x, y float64) float64 { return 2 * x * y }},
			Added:   ramp(d*d, 0.003), Flatness: ramp(131*90, 0.001),
		}
		hologram, err := NewHologram(c)
		if err != nil {
			t.Fatal(err)
		}
		frame := NewFrame(c.Width, c.Height, bits)
		for i := range frame.Pix {
			frame.Pix[i] = 0xff
		}
		untouched := frame.At(0, 0)
		hologram.Render(frame, phaseFunc(swirl))
		for y := range c.Height {
			for x := range c.Width {
				gray := frame.At(x, y)
				if !image.Pt(x, y).In(c.Region) {
					if gray != untouched {
						t.Fatalf("variant %d wrote (%d, %d), outside its region", variant, x, y)
					}
					continue
				}
				// Half a gray, and half a table step.
				if miss := math.Remainder(lut.Phase(int(gray))-wantedPhase(c, x, y), 2*math.Pi); math.Abs(miss) > math.Pi/twoPi+math.Pi/16384+1e-5 {
					t.Fatalf("variant %d: pixel (%d, %d) is %g rad off", variant, x, y, miss)
				}
			}
		}
	}
}

func TestRenderAllocatesNothing(t *testing.T) {
	lut, _ := Linear(8, 256)
	hologram, _ := NewHologram(Config{Width: 200, Height: 100, LUT: lut, Aperture: image.Rect(0, 0, 100, 100)})
	frame := NewFrame(200, 100, 8)
	if n := testing.AllocsPerRun(10, func() { hologram.Render(frame, phaseFunc(swirl)) }); n != 0 {
		t.Errorf("%g allocations a frame", n)
	}
}

func TestBadConfigurationsAreRefused(t *testing.T) {
	lut, _ := Linear(8, 256)
	for name, spoil := range map[string]func(*Config){
		"aperture off the panel": func(c *Config) { c.Aperture = c.Aperture.Add(image.Pt(0, 1)) },
		"region off the panel":   func(c *Config) { c.Region = image.Rect(0, 0, 41, 20) },
		"short flatness":         func(c *Config) { c.Flatness = make([]float32, 7) },
		"short added phase":      func(c *Config) { c.Added = make([]float32, 7) },
		"infinite added phase":   func(c *Config) { c.Added = ramp(400, float32(math.Inf(1))) },
		"no LUT":                 func(c *Config) { c.LUT = nil },
		"sign":                   func(c *Config) { c.Sign = 2 },
	} {
		c := Config{Width: 40, Height: 20, LUT: lut, Aperture: image.Rect(0, 0, 20, 20)}
		spoil(&c)
		if _, err := NewHologram(c); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

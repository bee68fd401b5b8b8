package link

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func within(t *testing.T, name string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= share) {
		t.Errorf("%s = %.7g, want %.7g within %g", name, got, want, share)
	}
}

func sameFigures(t *testing.T, got, want Figures, share float64) {
	t.Helper()
	within(t, "r0", got.R0, want.R0, share)
	within(t, "Rytov variance", got.Rytov, want.Rytov, share)
	within(t, "isoplanatic angle", got.Isoplanatic, want.Isoplanatic, share)
}

// The tolerance is the rounding of the textbook coefficients.
func TestUniformPathHasTheTextbookFigures(t *testing.T) {
	const cn2, length, k = 5e-15, 1000, 2 * math.Pi / 1550e-9
	sameFigures(t, must(New(1550e-9, length, must(Constant(cn2)))).Figures(), Figures{
		R0:          math.Pow(0.423*k*k*cn2*length, -0.6),
		Rytov:       1.23 * cn2 * math.Pow(k, 7.0/6) * math.Pow(length, 11.0/6),
		Isoplanatic: math.Pow(2.914*k*k*cn2*3/8*math.Pow(length, 8.0/3), -0.6),
	}, 0.0015)
}

func TestHufnagelValley57(t *testing.T) {
	zenith := must(New(500e-9, 0, must(HufnagelValley(1.7e-14, 21, 0)))).Figures()
	within(t, "r0", zenith.R0, 4.96e-2, 0.005/4.96)
	within(t, "isoplanatic angle", zenith.Isoplanatic, 6.9e-6, 0.05/6.9)

	// ∫Cn² h^p dh in closed form, without the cut at 30 km.
	moment := func(p float64) float64 {
		term := func(power, scale float64) float64 { return math.Gamma(power+p+1) * math.Pow(scale, power+p+1) }
		return 0.00594*(21.0/27)*(21.0/27)*1e-50*term(10, 1000) + 2.7e-16*term(0, 1500) + 1.7e-14*term(0, 100)
	}
	within(t, "Rytov variance", zenith.Rytov, 2.2526*math.Pow(2*math.Pi/500e-9, 7.0/6)*moment(5.0/6), 2e-4)

	// At 60° every distance doubles. A satellite's range adds only vacuum.
	sameFigures(t, must(New(500e-9, 900e3, must(HufnagelValley(1.7e-14, 21, 60)))).Figures(), Figures{
		R0:          zenith.R0 * math.Pow(2, -3.0/5),
		Rytov:       zenith.Rytov * math.Pow(2, 11.0/6),
		Isoplanatic: zenith.Isoplanatic * math.Pow(2, -8.0/5),
	}, 1e-9)
}

func TestTablesRunFromTheirOwnEnd(t *testing.T) {
	x, cn2 := []float64{0, 300, 300, 1000}, []float64{1e-14, 1e-14, 0, 0}
	short := must(New(1e-6, 300, must(Constant(1e-14)))).Figures()
	sameFigures(t, must(New(1e-6, 0, must(NewAltitudeTable(x, cn2, 0)))).Figures(), short, 1e-8)

	early := must(New(1e-6, 0, must(NewTable(x, cn2)))).Figures()
	within(t, "r0", early.R0, short.R0, 1e-8)
	within(t, "Rytov variance", early.Rytov/short.Rytov, (math.Pow(1000, 11.0/6)-math.Pow(700, 11.0/6))/math.Pow(300, 11.0/6), 1e-8)

	ramp := must(New(1e-6, 0, must(NewTable([]float64{0, 300}, []float64{0, 2e-14})))).Figures()
	within(t, "a ramp's r0", ramp.R0, short.R0, 1e-8)
}

func TestPlanesKeepTheFigures(t *testing.T) {
	links := []*Link{
		must(New(1550e-9, 1000, must(Constant(5e-15)))),
		must(New(500e-9, 500e3, must(HufnagelValley(1.7e-14, 21, 45)))),
	}
	random := rand.New(rand.NewPCG(8, 8))
	for range 10 {
		var x, cn2 []float64
		for at := 0.0; len(x) < 12; at += 500 * random.ExpFloat64() {
			x, cn2 = append(x, at), append(cn2, math.Pow(10, -18+5*random.Float64())*float64(min(random.IntN(4), 1)))
		}
		links = append(links, must(New(1e-6, 0, must(NewTable(x, cn2)))))
	}
	for _, l := range links {
		for _, n := range []int{1, 2, 3, 4, 5, 8, 21, MaxPlanes} {
			planes := must(l.Planes(n))
			if len(planes) != n {
				t.Fatalf("%d planes, want %d", len(planes), n)
			}
			previous := 0.0
			for _, p := range planes {
				if !(p.Position > previous && p.Position <= l.Length && p.R0 > 0) {
					t.Fatalf("planes out of order or outside the path: %v", planes)
				}
				previous = p.Position
			}
			got, want := l.Stack(planes).Figures(), l.Figures()
			if n == 1 {
				want.Isoplanatic = got.Isoplanatic
			}
			sameFigures(t, got, want, 1e-9)
		}
	}
}

func TestVacuumHasPlanesAndNoWarnings(t *testing.T) {
	l := must(New(1e-6, 1000, must(Constant(0))))
	s := l.Stack(must(l.Planes(2)))
	if f := s.Figures(); !math.IsInf(f.R0, 1) || f.Rytov != 0 || f != l.Figures() || warnings(s, 64, 1) != nil {
		t.Errorf("figures %+v, warnings %q", f, warnings(s, 64, 1))
	}
}

func TestScaleKeepsTheFresnelNumber(t *testing.T) {
	across, along := Table{Wavelength: 633e-9, Pitch: 8e-6}.Scale(1550e-9, 0.5/256)
	within(t, "aperture", 0.5*across, 256*8e-6, 1e-12)
	within(t, "Fresnel number", 0.25*across*across/(633e-9*1000*along), 0.25/(1550e-9*1000), 1e-12)
}

func TestWarnings(t *testing.T) {
	for _, c := range []struct {
		cn2, length    float64
		planes, pixels int
		want           string
	}{
		{5e-15, 1000, 2, 256, ""},
		{5e-14, 1000, 2, 256, "too few planes: a Rytov variance of 0.994 takes 4"},
		{5e-15, 1000, 2, 64, "Fresnel zone is 3.5 px"},
		{1e-12, 1000, 32, 256, "r0 is 2.5 px"},
	} {
		l := must(New(1550e-9, c.length, must(Constant(c.cn2))))
		got := warnings(l.Stack(must(l.Planes(c.planes))), c.pixels, 0.5)
		if len(got) != min(len(c.want), 1) || !strings.Contains(strings.Join(got, ""), c.want) {
			t.Errorf("%+v: warnings %q", c, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	second := func(_ Profile, err error) error { return err }
	link := func(wavelength, length float64, p Profile) error { _, err := New(wavelength, length, p); return err }
	uniform := must(Constant(1e-15))
	_, tooMany := must(New(1e-6, 1, uniform)).Planes(MaxPlanes + 1)
	_, tooThin := must(New(1e-6, 0, must(NewTable([]float64{0, 500, 500, 500.001, 500.001, 1000}, []float64{0, 0, 1e-9, 1e-9, 0, 0})))).Planes(8)
	for want, err := range map[string]error{
		"is 5 m^(-2/3)":        second(Constant(5)),
		"is NaN":               second(Constant(math.NaN())),
		"zenith angle is 90":   second(HufnagelValley(1e-14, 21, 90)),
		"row 3: 1 m comes":     second(NewTable([]float64{0, 2, 1}, []float64{0, 0, 0})),
		"row 2: the structure": second(NewTable([]float64{0, 2}, []float64{0, -14})),
		"found 1":              second(NewTable([]float64{1}, []float64{0})),
		"wavelength is 1550 m": link(1550, 1000, uniform),
		"needs the path's len": link(1e-6, 0, uniform),
		"table ends at 2 m":    link(1e-6, 3, must(NewTable([]float64{0, 2}, []float64{0, 0}))),
		"from 1 to 64":         tooMany,
		"too thin":             tooThin,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func warnings(s Stack, pixels int, diameter float64) []string {
	all := s.SamplingWarnings(pixels, diameter)
	if few := s.TooFewPlanes(nil, nil); few != "" {
		all = append(all, few)
	}
	return all
}

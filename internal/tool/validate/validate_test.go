package validate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/dev/screentest"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
)

var long = os.Getenv("SLMRUN_LONG") != ""

// subjectsOf takes a built-in profile and settings, separated by spaces.
func subjectsOf(t *testing.T, words string) []Subject {
	t.Helper()
	fields := strings.Fields(words)
	bench := t.TempDir() + "/bench.toml"
	if err := os.WriteFile(bench, []byte("version = 1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	sets := append([]string{"seed=1", "aperture.diameter_px=48"}, fields[1:]...)
	settings, _, err := profiles.Load(profiles.Sources{Profile: fields[0], Bench: bench, Sets: sets})
	if err != nil {
		t.Fatal(err)
	}
	sc, err := scene.New(settings, scene.Options{NoHolograms: true})
	if err != nil {
		t.Fatal(err)
	}
	subjects, err := Subjects(sc, SweepFrames(sc))
	if err != nil {
		t.Fatal(err)
	}
	return subjects
}

// try holds the screens of a configuration, which spoil may alter, to a subject's theory.
func try(t *testing.T, s Subject, count int, spoil func(*taylor.Config)) *Result {
	t.Helper()
	trial, err := newTrial(t.Context(), s, count)
	if err != nil {
		t.Fatal(err)
	}
	actual := s.config
	actual.Layers = slices.Clone(actual.Layers)
	if spoil != nil {
		spoil(&actual)
	}
	flow, err := taylor.New(actual)
	if err != nil {
		t.Fatal(err)
	}
	result, err := trial.run(t.Context(), flow, falseAlarm, func(int) {})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

const (
	still   = "kolmogorov_weak "
	flowing = "kolmogorov_r0_5cm flow.direction_deg=20 "
	layered = flowing + "flow.layers=[{weight=3,speed=5},{weight=1,speed=12,direction_deg=100}] "
)

func TestRightScreensPass(t *testing.T) {
	cases := []string{
		still, still + "aperture.diameter_px=16", still + "screens.modes=3",
		still + "turbulence.alpha=0.1", still + "turbulence.alpha=2", still + "screens.remove_modes=2", still + "screens.remove_modes=100",
		still + "turbulence.alpha=2 screens.remove_modes=2", still + "turbulence.alpha=2 screens.remove_modes=150",
		still + "turbulence.alpha=2 screens.remove_modes=3", still + "aperture.coverage=panel slm.width=90 slm.height=50",
		"tatarskii flow.mode=independent turbulence.inner_scale=1", "oceanic flow.mode=independent",
		flowing, flowing + "flow.speed=0", flowing + "flow.speed=0.001", flowing + "flow.speed=9000", flowing + "turbulence.alpha=2",
		flowing + "flow.interpolation=nearest", flowing + "screens.remove_modes=8", flowing + "flow.speed=0 flow.boiling_time=0.02",
		flowing + "turbulence.alpha=0.5 aperture.diameter_px=17", layered,
	}
	if long {
		cases = append(cases, still+"aperture.diameter_px=413", layered+"flow.boiling_time=0.03", "tatarskii turbulence.inner_scale=0.5",
			flowing+"flow.speed=0 flow.boiling_time=0.01 flow.boiling=eddy aperture.diameter_px=16")
	}
	for _, words := range cases {
		t.Run(words, func(t *testing.T) {
			s, count := subjectsOf(t, words)[0], 100
			if s.config.Independent && s.Pixels < 100 {
				count = 500
			}
			if long {
				count *= 30
			}
			report := &Report{Results: []*Result{try(t, s, count, nil)}}
			if !report.Results[0].Pass {
				t.Error(report)
			}
			for _, plot := range report.Plots() {
				if err := plot.Write(io.Discard, "svg"); err != nil {
					t.Error(err)
				}
			}
			if err := report.WriteJSON(io.Discard); err != nil {
				t.Error(err)
			}
		})
	}
}

// Over many seeds every verdict is a pass, and the error bars are as large as the scatter.
func TestTheVerdictDoesNotDependOnTheSeed(t *testing.T) {
	seeds := 40
	if long {
		seeds = 1000
	}
	s := subjectsOf(t, still+"aperture.diameter_px=16")[0]
	var scores []float64
	for seed := range seeds {
		s.config.Seed = uint64(seed)
		r := try(t, s, 50+50*(seed%3), nil)
		if !r.Pass {
			t.Errorf("seed %d: %v", seed, &Report{Results: []*Result{r}})
		}
		scores = append(scores, (r.FittedR0-s.R0)/r.FittedR0Error)
	}
	screentest.Agrees(t, "the fitted r0's score", scores, 0, 0)
	screentest.Near(t, "its scatter", stat.StdDev(scores, nil), 1, 4/math.Sqrt(2*float64(seeds)))
}

func TestWrongScreensFail(t *testing.T) {
	method := func(m screens.Method, modes, subharmonics int) func(*taylor.Config) {
		return func(c *taylor.Config) {
			c.Screens.Method, c.Screens.Modes, c.Screens.Subharmonics = m, modes, subharmonics
		}
	}
	spectrum := func(p screens.PowerLaw) func(*taylor.Config) {
		return func(c *taylor.Config) { c.Screens.Spectrum = p }
	}
	for name, wrong := range map[string]struct {
		words, check string
		count        int
		spoil        func(*taylor.Config)
	}{
		"2 % too strong":      {still, "strength", 5000, spectrum(screens.PowerLaw{R0: 0.25 * math.Pow(1.02, -0.6)})},
		"2 % too weak":        {still, "tilt-free structure function", 5000, spectrum(screens.PowerLaw{R0: 0.25 * math.Pow(0.98, -0.6)})},
		"an outer scale":      {still, "Zernike variances", 500, spectrum(screens.PowerLaw{R0: 0.25, OuterScale: 10})},
		"fourier":             {still, "structure function", 200, method(screens.Fourier, 0, 0)},
		"subharmonics":        {still, "tilt-free structure function", 200, method(screens.Fourier, 0, 10)},
		"zernike":             {still, "tilt-free structure function", 200, method(screens.Zernike, 500, 0)},
		"uncorrelated modes":  {still, "Zernike covariances", 1000, method(screens.HybridReplace, 3, 0)},
		"a mode left in":      {still + "screens.remove_modes=10", "removed modes", 200, func(c *taylor.Config) { c.RemoveModes = 9 }},
		"wind 5 % too fast":   {flowing, "following the wind", 100, func(c *taylor.Config) { c.Layers[0].Speed *= 1.05 }},
		"wind reversed":       {flowing, "following the wind", 100, func(c *taylor.Config) { c.Layers[0].DirectionDeg += 180 }},
		"no interpolation":    {flowing, "tilt-free structure function", 100, func(c *taylor.Config) { c.Interpolation = taylor.Nearest }},
		"even weights":        {layered, "temporal structure function", 100, func(c *taylor.Config) { c.Layers[0].Weight = 1 }},
		"boiling too quickly": {flowing + "flow.boiling_time=0.03", "following the wind", 200, func(c *taylor.Config) { c.BoilingTime = 0.025 }},
	} {
		t.Run(name, func(t *testing.T) {
			r := try(t, subjectsOf(t, wrong.words)[0], wrong.count, wrong.spoil)
			if r.Pass || !slices.ContainsFunc(r.named(), func(c check) bool { return c.name == wrong.check && failures(c.comparisons) > 0 }) {
				t.Errorf("the %s passes:\n%v", wrong.check, &Report{Results: []*Result{r}})
			}
		})
	}
}

func TestBoilingByEddyIsToldFromUniform(t *testing.T) {
	if !long {
		t.Skip("the theory takes some seconds; set SLMRUN_LONG=1")
	}
	s := subjectsOf(t, flowing+"flow.boiling_time=0.2 flow.boiling=eddy")[0]
	if r := try(t, s, 1000, nil); !r.Pass {
		t.Error(&Report{Results: []*Result{r}})
	}
	if r := try(t, s, 50, func(c *taylor.Config) { c.BoilingScale = 0 }); failures(r.Following) == 0 {
		t.Errorf("one rate for all scales passes:\n%v", &Report{Results: []*Result{r}})
	}
}

// A narrow peak makes D ring at every lag. Interpolation dims that ringing, and
// the theory of the modes must follow it all the way out.
func TestTheTheoryOfARingingSpectrum(t *testing.T) {
	s := subjectsOf(t, flowing+"aperture.diameter_px=64")[0]
	peak, err := screens.NewTable([]float64{100, 120, 140}, []float64{0, 1e-4, 0})
	if err != nil {
		t.Fatal(err)
	}
	s.config.Screens.Spectrum = peak
	tilt := try(t, s, 100, nil).Orders[0]
	screentest.Near(t, "the variance of tilt", tilt.Measured, tilt.Expected, 4.5*tilt.Error/tilt.Expected)
}

func TestTheFittedR0IsThatOfTheScreens(t *testing.T) {
	r := try(t, subjectsOf(t, still+"turbulence.alpha=1.2")[0], 1000, func(c *taylor.Config) { c.Screens.Spectrum = screens.PowerLaw{R0: 0.2, Alpha: 1.2} })
	screentest.Near(t, "r0", r.FittedR0, 0.2, 4.5*r.FittedR0Error/0.2)
	screentest.Near(t, "its error", r.FittedR0Error, 0.0005, 0.5)
}

func TestSubjects(t *testing.T) {
	var got []string
	for _, s := range subjectsOf(t, "r0_sweep acquisition.sweep_values=[9,8,7,6,5,4,3,2,1]") {
		got = append(got, fmt.Sprint(s.R0, "@", s.Frame))
	}
	if want := "9@0 7@408 5@816 3@1224 1@1632"; strings.Join(got, " ") != want {
		t.Errorf("a sweep gives %v, want %s", got, want)
	}
	planes := subjectsOf(t, "link_1km")
	if len(planes) != 2 || planes[0].config.Seed == planes[1].config.Seed || planes[1].region().Disc {
		t.Errorf("a link gives %+v", planes)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Run(ctx, nil, subjectsOf(t, still), 1_000_000, func(int64) { cancel() })
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestThePaper(t *testing.T) {
	pixels, count := 24, 100
	if long {
		pixels, count = PaperPixels, PaperScreens
	}
	var done int64
	r, err := RunPaper(t.Context(), 1, pixels, count, func(n int64) { done = n })
	if err != nil {
		t.Fatal(err)
	}
	if !r.Passed() || len(r.Cells) != 12*11 || done != PaperTotal(count) {
		t.Errorf("%d cells, %d screens:\n%v", len(r.Cells), done, r)
	}
	for _, spectrum := range []string{"α = 5/3", "oceanic, ω = −0.8"} {
		if slices.Contains(r.Findings[0].Exceptions, spectrum) || slices.Contains(r.Findings[2].Exceptions, spectrum) {
			t.Errorf("the findings do not reappear for %s: %v", spectrum, r.Findings)
		}
	}
	if text := r.String(); !regexp.MustCompile(`(?s)hybrid, J = 21 +12 [^\n]* ms [^\n]* MiB.*\nPASS: `).MatchString(text) {
		t.Error(text)
	}
	// With so short an outer scale, the paper too finds Fourier screens sound at long lags.
	if !slices.Contains(r.Findings[0].Exceptions, "von Kármán, L0 = R") {
		t.Errorf("%v", r.Findings[0])
	}
	// Pure tilt scatters by 1/√n, all of which the control variate must take out.
	if _, spread := r.cell("α = 2", ourHybrid).long().deviation(); spread > 0.01 {
		t.Errorf("pure tilt is known to %g %%", spread)
	}
	for _, plot := range r.Plots() {
		if err := plot.Write(io.Discard, "svg"); err != nil {
			t.Error(err)
		}
	}
}

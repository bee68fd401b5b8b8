package scene

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/profiles"
)

// fromDefaults makes a scene of a small panel that states no strength of its own.
func fromDefaults(t *testing.T, sets string) *Scene {
	t.Helper()
	return load(t, Options{}, "", strings.Fields("seed=1 slm.width=64 slm.height=64 "+sets)...)
}

func screenOf(t *testing.T, sc *Scene, frame int64) []float32 {
	t.Helper()
	screen := make([]float32, sc.Planes[0].Pixels*sc.Planes[0].Pixels)
	if err := sc.Phase(screen, 0, frame); err != nil {
		t.Fatal(err)
	}
	return screen
}

// The long-exposure Strehl ratio is the mean of |⟨exp(iφ)⟩|² over the screens.
func TestScreensHaveTheStrehlRatioAskedFor(t *testing.T) {
	const screens, d = 1500, 64
	for _, spectrum := range []string{"", "turbulence.outer_scale=1m", "turbulence.alpha=1.2", "turbulence.spectrum=oceanic turbulence.diameter=5cm"} {
		sc := fromDefaults(t, "turbulence.strehl=0.3 flow.mode=independent "+spectrum)
		ratios := make([]float64, screens)
		for i := range ratios {
			screen := screenOf(t, sc, int64(i))
			var field, pixels complex128
			for y := range d {
				from, to := disc.Chord(d, y)
				for _, phase := range screen[y*d+from : y*d+to] {
					field, pixels = field+cmplx.Rect(1, float64(phase)), pixels+1
				}
			}
			ratios[i] = math.Pow(cmplx.Abs(field/pixels), 2)
		}
		mean, deviation := stat.MeanStdDev(ratios, nil)
		standardError := deviation / math.Sqrt(screens)
		t.Logf("%q: %.4f ± %.4f", spectrum, mean, standardError)
		if math.Abs(mean-0.3) > 4*standardError {
			t.Errorf("%q: the screens have a Strehl ratio of %.4f ± %.4f", spectrum, mean, standardError)
		}
	}
}

func TestSweepsOfAndUnderAStrengthReplay(t *testing.T) {
	for _, c := range []struct {
		sets, key, values string
		secondR0          float64
	}{
		{"", "d_over_r0", "2,5", 0.1},
		{"", "strehl", "0.4446,0.1747", 0.25},
		{"beam.waist=10cm", "w0_over_r0", "0.5,2", 0.05},
		{"", "seeing", "1,2", 0.050535},
		{"turbulence.r0_wavelength=1um turbulence.wavelength=1um", "seeing", "1,2", 0.10107},
		{"turbulence.d_over_r0=4", "diameter", "1,2", 0.5},
		{"turbulence.strehl=0.1747 turbulence.spectrum=von_karman", "outer_scale", "1,inf", 0.25},
		{"turbulence.r0=10cm turbulence.r0_wavelength=500nm turbulence.wavelength=1um", "wavelength", "500nm,1550nm", 0.38872},
	} {
		sc := fromDefaults(t, fmt.Sprintf("%s acquisition.realisations=1 acquisition.sweep_key=turbulence.%s acquisition.sweep_values=%s", c.sets, c.key, c.values))
		if r0 := sc.SettingsAt(1, 1).Turbulence.R0; math.Abs(r0/c.secondR0-1) > 3e-4 { // the references have four figures
			t.Errorf("%s with %s: r0 = %v at the second point, want %v", c.key, c.sets, r0, c.secondR0)
		}
		again := replay(t, sc)
		for frame := range int64(2) {
			if !slices.Equal(screenOf(t, sc, frame), screenOf(t, again, frame)) {
				t.Errorf("%s with %s: frame %d does not replay", c.key, c.sets, frame)
			}
		}
	}
}

func TestLiveStrengthIsAChangeOfR0(t *testing.T) {
	change := func(sc *Scene, key string, value float64) error {
		_, err := sc.Change(profiles.Change{Frame: 2, Overrides: profiles.Overrides{key: value}})
		return err
	}
	byRatio, byR0 := fromDefaults(t, "turbulence.strehl=0.5"), fromDefaults(t, "turbulence.strehl=0.5")
	if err, other := change(byRatio, "turbulence.d_over_r0", 4), change(byR0, r0Key, 0.125); err != nil || other != nil {
		t.Fatal(err, other)
	}
	if want := screenOf(t, byR0, 3); !slices.Equal(screenOf(t, byRatio, 3), want) || !slices.Equal(screenOf(t, replay(t, byRatio), 3), want) {
		t.Error("D/r0 = 4 is not r0 = 12.5 cm, live or replayed")
	}
	swept := fromDefaults(t, "acquisition.realisations=3 acquisition.sweep_key=turbulence.strehl acquisition.sweep_values=0.5,0.2")
	for _, key := range []string{r0Key, "turbulence.d_over_r0"} {
		if change(swept, key, 1) == nil {
			t.Errorf("%s was changed during a sweep of the strength", key)
		}
	}
}

func TestCircleIsSizedByEachPanelsPitch(t *testing.T) {
	const planes = "aperture.diameter = '0.4 mm'\n[[planes]]\nslm = { monitor = 1, pitch = '8 um' }\n[[planes]]\nslm = { monitor = 2, pitch = '12.5 um' }\n" +
		"[[planes]]\nslm.monitor = 3\naperture.diameter_px = 20\n"
	sc := build(t, planes)
	for _, sc := range []*Scene{sc, replay(t, sc)} {
		if a, b, c := sc.Planes[0].Pixels, sc.Planes[1].Pixels, sc.Planes[2].Pixels; a != 50 || b != 32 || c != 20 {
			t.Errorf("the circles have %d, %d and %d px", a, b, c)
		}
	}
	for sets, want := range map[string]string{
		"aperture.diameter=0.4mm":              "needs the size of a pixel",
		"aperture.diameter=1mm slm.pitch=8um":  "is 125 px, but the panel has room for 64 px (512 µm)",
		"aperture.diameter=50cm slm.pitch=8um": "the real-world aperture is turbulence.diameter",
	} {
		if _, err := try(t, Options{}, "", strings.Fields(sets)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %s", sets, err, want)
		}
	}
}

package analyze

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/experiment"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/device/virtual/virtualtest"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// shoot runs independent Kolmogorov screens on a square virtual panel, and returns the run folder.
func shoot(t testing.TB, pixels, screens int, sets ...string) string {
	t.Helper()
	settings, _, err := profiles.Load(profiles.Sources{NoBench: true, Sets: append([]string{
		"seed=1", "run.display=virtual", "camera.kind=virtual", "flow.mode=independent", "slm.refresh_rate=1e5", "trigger.settle=0",
		fmt.Sprint("slm.width=", pixels), fmt.Sprint("slm.height=", pixels),
		fmt.Sprint("acquisition.realisations=", screens), "acquisition.flat_every=10"}, sets...)})
	check(t, err)
	dir := filepath.Join(t.TempDir(), "run")
	_, err = experiment.New(settings).Run(t.Context(), experiment.Options{Folder: dir})
	check(t, err)
	return dir
}

func analyzed(t testing.TB, dir, images string, sets ...string) *Report {
	t.Helper()
	run, _, err := Open(dir, images, sets)
	check(t, err)
	defer func() { check(t, run.Close()) }()
	report, err := run.Analyze(t.Context(), Options{})
	check(t, err)
	return report
}

// flawed returns a bench with every flaw left uncorrected but the delay, on which the
// run would have to wait. The second result is its camera's geometry, as calibrate
// camera would give it.
func flawed(t *testing.T, seed, pixels int, more ...string) (sets, geometry []string) {
	sets = append(virtualtest.Flawed(seed, pixels, pixels), "virtual.delay=0", "virtual.settling=0", "carrier.period_px=8", "carrier.angle_deg=45", fmt.Sprint("seed=", seed))
	sets = append(sets, more...)
	settings, _, err := profiles.Load(profiles.Sources{NoBench: true, Sets: sets})
	check(t, err)
	sc, err := scene.New(settings, scene.Options{NoTurbulence: true})
	check(t, err)
	panel := &virtual.Panel{}
	check(t, panel.Open(sc))
	sensor, err := panel.Bench.Sensor()
	check(t, err)
	list := strings.NewReplacer(" ", ",")
	return sets, []string{"camera.axes_px=" + list.Replace(fmt.Sprint(sensor.Axes)), "camera.origin_px=" + list.Replace(fmt.Sprint(sensor.Origin))}
}

func skipUnlessLong(t *testing.T) {
	if os.Getenv("SLMRUN_LONG") == "" {
		t.Skip("it takes minutes; SLMRUN_LONG=1 runs it")
	}
}

func says(report *Report, want string) bool {
	return strings.Contains(strings.Join(report.Messages, "\n"), want)
}

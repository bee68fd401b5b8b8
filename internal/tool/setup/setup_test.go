package setup

import (
	"context"
	"errors"
	"image"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/trigger"
)

func lab(answers map[string]string) *Bench {
	monitor := func(index int, name, connector string) display.Monitor {
		return display.Monitor{Index: index, Name: name, Connector: connector, Primary: index == 0, RefreshRate: 60,
			Bounds: image.Rect(2000*index, 0, 2000*index+1920, 1200)}
	}
	return &Bench{
		Monitors: []display.Monitor{monitor(0, "DELL", "DP-1"), monitor(1, "DELL", "DP-2"), monitor(2, "LCOS-SLM", "HDMI-1")},
		Ports: []trigger.Port{
			{Name: "COM12", USB: "2341:0043", SerialNumber: "7E5"},
			{Name: "COM5", USB: "10c4:ea60", SerialNumber: "0001"},
			{Name: "COM6", USB: "10c4:ea60", SerialNumber: "0001"},
			{Name: "COM1"},
		},
		Answers: answers,
	}
}

// written returns the settings in the bench file, which must load, but for the usual carrier.
func written(t *testing.T, b *Bench) string {
	t.Helper()
	if _, err := b.Complete(); err != nil {
		t.Fatal(err)
	}
	settings, _, err := b.load()
	if err != nil {
		t.Fatal(err)
	}
	document, err := b.file(settings)
	path := filepath.Join(t.TempDir(), "bench.toml")
	if err = errors.Join(err, os.WriteFile(path, document, 0o644)); err != nil {
		t.Fatal(err)
	}
	if _, _, err := profiles.Load(profiles.Sources{Bench: path}); err != nil {
		t.Fatal(err)
	}
	lines := slices.DeleteFunc(strings.Split(string(document), "\n"), func(line string) bool { return line == "" || line[0] == '#' || line[0] == '[' })
	return strings.TrimSuffix(strings.Replace(strings.Join(lines[1:], "; ")+"; ", "period_px = 6; angle_deg = 45; ", "", 1), "; ")
}

func TestLastingNamesAreWritten(t *testing.T) {
	for want, answers := range map[string]map[string]string{
		`monitor = "LCOS-SLM"; model = "santec_slm_200"`:                                  {},
		`monitor = "LCOS-SLM"; model = "santec_slm_200"; mode = "external"; port = "7E5"`: {"trigger.mode": "external"},
		`monitor = "DP-2"; wavelength = "1550nm"; mode = "handshake"; port = "COM5"`:      {"slm.monitor": "1", "trigger.port": "COM5", "slm.wavelength": "1550nm"},
		`kind = "genicam"; device = "A-1"; display = "bridge"`:                            {"slm.monitor": "bridge", "camera.device": "A-1"},
		`monitor = "DP-2"; two_pi_gray = 200; diameter_px = 100; center_px = [900, 600]`:  {"slm.monitor": "dp-2", "slm.two_pi_gray": "200", "aperture.center_px": "900,600", "aperture.diameter_px": "100"},
	} {
		if got := written(t, lab(answers)); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestCamerasAreThoseOfTheDevices(t *testing.T) {
	for _, kind := range kinds.Cameras() {
		if !slices.Contains(cameraKinds, kind) {
			t.Errorf("setup does not know the camera %s", kind)
		}
	}
}

// The model is that with the fewest pixels, on which r0 comes nearest to the carrier's period.
func TestBuiltinsDrawNoWarning(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bench.toml")
	answers := map[string]string{"slm.monitor": "none", "slm.model": "hamamatsu_x15213", "slm.wavelength": "633 nm"}
	if _, err := job.Do(t.Context(), &job.Host{}, Request{Answers: answers, Path: path}.Run, func(job.Event) {}); err != nil {
		t.Fatal(err)
	}
	for _, profile := range profiles.Builtins() {
		settings, warnings, err := profiles.Load(profiles.Sources{Profile: profile.Name, Bench: path})
		if err != nil {
			t.Fatal(err)
		}
		sc, err := scene.New(settings, scene.Options{})
		if err != nil {
			t.Fatalf("%s: %v", profile.Name, err)
		}
		warnings = slices.Concat(warnings, sc.Warnings(), sc.Advice(true))
		if len(warnings) > 0 {
			t.Errorf("%s: %q", profile.Name, warnings)
		}
	}
}

func TestEveryExampleInTheTemplateLoads(t *testing.T) {
	for line := range strings.Lines(template) {
		if strings.Contains(line, " = ") {
			if _, err := profiles.Edit([]byte(strings.Replace(template, line, strings.TrimPrefix(line, "# "), 1)), nil); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestInterview(t *testing.T) {
	for typed, want := range map[string]string{
		"": `monitor = "LCOS-SLM"; model = "santec_slm_200"; mode = "handshake"; port = "7E5"; settle = "50 ms"; exposure = "10 ms"`,
		// Each wrong answer is followed by a right one.
		"DELL\r\n1\r\nnonsense\n9\n633\n633 nm\nno.csv\n2.9 pi\n\n\n7\n5\n2\n\n[1, 32]\n1,0\n57600\n-1 s\n0.2\n1 s\n": `monitor = "DP-2"; model = "thorlabs_exulus_hd2"; ` +
			`wavelength = "633 nm"; stroke = "2.9 pi"; calibration_wavelength = "633 nm"; mode = "bytes"; port = "COM5"; settle = 0.2; exposure = "1 s"; ` +
			`baud = 57600; off_bytes = [1, 0]; on_bytes = [1, 32]`,
		"bridge\n4\n\n\n\nnone\nwebcam\nb\n3.45 um\n200 mm\n40 mm\n4 mm\n1\n8\n": `model = "meadowlark_1920x1152"; diameter = "4 mm"; period_px = 8; angle_deg = 45; ` +
			`mode = "none"; kind = "bridge"; pixel = "3.45 um"; focal_length = "200 mm"; display = "bridge"`,
		"none\nother\n\n\n\n\nnone\ny\n3\nBasler-1\n\n\nnone\n": `mode = "none"; kind = "genicam"; device = "Basler-1"; display = "bridge"`,
		"\nother\n9.2 um\n\n210\n\nnone\n":                      `monitor = "LCOS-SLM"; pitch = "9.2 um"; two_pi_gray = 210; mode = "none"`,
	} {
		b := lab(map[string]string{})
		var dialogue strings.Builder
		if err := b.Interview(t.Context(), strings.NewReader(typed), &dialogue); err != nil {
			t.Fatalf("%v\n%s", err, &dialogue)
		}
		if got := written(t, b); got != want {
			t.Errorf("got  %s\nwant %s\n%s", got, want, &dialogue)
		}
	}
}

func TestInterviewEnds(t *testing.T) {
	b := &Bench{Answers: map[string]string{}}
	if err := b.Interview(t.Context(), strings.NewReader("1\n\n\n\nline\n"), io.Discard); err == nil || !strings.Contains(err.Error(), "trigger.port is needed") {
		t.Errorf("without a port: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	silent, keyboard := io.Pipe()
	defer keyboard.Close()
	if err := b.Interview(ctx, silent, io.Discard); !errors.Is(err, context.Canceled) {
		t.Errorf("at Ctrl-C: %v", err)
	}
}

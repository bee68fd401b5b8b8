package profiles

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// write saves a file in a new folder and returns its path.
func write(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustLoad(t testing.TB, profile string, sets ...string) (*Settings, []string) {
	t.Helper()
	s, warnings, err := Load(Sources{Profile: profile, NoBench: true, Sets: sets})
	if err != nil {
		t.Fatal(err)
	}
	return s, warnings
}

func TestBuiltinsLoadQuietlyAndReplay(t *testing.T) {
	for _, profile := range Builtins() {
		s, warnings := mustLoad(t, profile.Name)
		if len(warnings) > 0 || profile.Description == "" {
			t.Errorf("%s: description %q, warnings %q", profile.Name, profile.Description, warnings)
		}
		s.Replay = true
		again, warnings := mustLoad(t, write(t, "run.toml", string(s.TOML())))
		if !bytes.Equal(again.TOML(), s.TOML()) || len(warnings) > 0 {
			t.Errorf("%s came back with warnings %q as\n%s\nnot\n%s", profile.Name, warnings, again.TOML(), s.TOML())
		}
	}
}

func TestLayersApplyInOrder(t *testing.T) {
	profile := write(t, "p.toml", "seed = 7\n[turbulence]\nr0 = '1 cm'\ndiameter = 2\n[slm]\nwidth = 100\nheight = 100\n")
	bench := write(t, "b.toml", "[slm]\nwidth = 200\nheight = 200\nlut = 'luts/a.csv'\n")
	s, _, err := Load(Sources{Profile: profile, Bench: bench, Sets: []string{"slm.height=300", "turbulence.r0=3cm", "turbulence.r0 = 2 cm"}})
	if err != nil {
		t.Fatal(err)
	}
	if s.Seed != 7 || s.Turbulence.R0 != 0.02 || s.Turbulence.Diameter != 2 || s.SLM.Width != 200 || s.SLM.Height != 300 || s.Flow.Speed != 5 {
		t.Errorf("got\n%s", s.TOML())
	}
	if want := filepath.Join(filepath.Dir(bench), "luts", "a.csv"); s.SLM.LUT != want {
		t.Errorf("the LUT is %s, want %s, beside the file that names it", s.SLM.LUT, want)
	}
}

func TestBenchPlacesTheProfilesPlanes(t *testing.T) {
	profile := write(t, "p.toml", "[[planes]]\nturbulence.r0 = 1\n[[planes]]\nposition = 5\nturbulence.r0 = 2\n")
	bench := write(t, "b.toml", "[[planes]]\nslm.monitor = 1\n[[planes]]\nslm.monitor = 2\n")
	s, warnings, err := Load(Sources{Profile: profile, Bench: bench, Sets: []string{"turbulence.r0=3"}})
	if err != nil {
		t.Fatal(err)
	}
	if second, _, err := s.OfPlane(1); err != nil || second.Turbulence.R0 != 2 || second.SLM.Monitor != "2" || s.Planes[1].Position != 5 {
		t.Errorf("got %v and\n%s", err, s.TOML())
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "each of [[planes]] has its own") {
		t.Errorf("warnings: %q", warnings)
	}
	if _, _, err := Load(Sources{Profile: profile, Bench: write(t, "b.toml", "[[planes]]\n")}); err == nil {
		t.Error("one plane took the place of two")
	}
}

func TestBenchIsFoundInOrder(t *testing.T) {
	home := t.TempDir()
	for _, name := range []string{"XDG_CONFIG_HOME", "AppData", "HOME"} {
		t.Setenv(name, home)
	}
	t.Setenv("SLMRUN_BENCH", "")
	t.Chdir(t.TempDir())
	expect := func(named, want string) {
		t.Helper()
		if got, err := FindBench(named); got != want || err != nil {
			t.Errorf("found %q, %v; want %q", got, err, want)
		}
	}
	expect("", "")
	config, _ := os.UserConfigDir()
	for _, path := range []string{filepath.Join(config, "slmrun", "bench.toml"), "bench.toml"} {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, nil, 0o666)); err != nil {
			t.Fatal(err)
		}
		expect("", path)
	}
	fromEnvironment, named := write(t, "a.toml", ""), write(t, "b.toml", "")
	t.Setenv("SLMRUN_BENCH", fromEnvironment)
	expect("", fromEnvironment)
	expect(named, named)
	if _, err := FindBench("missing.toml"); err == nil {
		t.Error("a named bench file that is missing was passed over")
	}
}

func TestRecordIgnoresTheBenchUnlessNamed(t *testing.T) {
	record, bench := write(t, "run.toml", "replay = true\nslm.sign = 1\n"), write(t, "b.toml", "slm.sign = -1\n")
	t.Setenv("SLMRUN_BENCH", bench)
	for named, sign := range map[string]int{"": 1, bench: -1} {
		s, warnings, err := Load(Sources{Profile: filepath.Dir(record), Bench: named})
		if err != nil || s.SLM.Sign != sign || len(warnings) != 1 {
			t.Errorf("--bench %q: %v, warnings %q", named, err, warnings)
		}
	}
}

func TestSeedIsDrawnOnlyWhenLeftOut(t *testing.T) {
	a, _ := mustLoad(t, "")
	b, _ := mustLoad(t, "")
	if a.Seed == b.Seed || a.IsSet("seed") {
		t.Errorf("drew %d and %d", a.Seed, b.Seed)
	}
	for _, seed := range []uint64{0, 1<<53 + 1, math.MaxUint64} {
		s, _ := mustLoad(t, "", fmt.Sprint("seed=", seed))
		if again, _ := mustLoad(t, write(t, "run.toml", string(s.TOML()))); again.Seed != seed {
			t.Errorf("seed %d came back as %d", seed, again.Seed)
		}
	}
}

func TestValuesAreRead(t *testing.T) {
	for _, c := range []struct{ set, want string }{
		{"turbulence.r0=5cm", "0.05"},
		{`turbulence.r0="5,5 mm"`, "0.0055"},
		{"slm.wavelength=1550nm", "1.55e-06"},
		{"slm.pitch=8 µm", "8e-06"},
		{"slm.pitch=8μm", "8e-06"},
		{"slm.stroke=2π", "6.283185307179586"},
		{"turbulence.alpha=3/2", "1.5"},
		{"turbulence.outer_scale=inf", "inf"},
		{"turbulence.spectrum=von Kármán", `"von_karman"`},
		{"turbulence.spectrum=vonKarman", `"von_karman"`},
		{"flow.speed=36 km/h", "10"},
		{"flow.direction_deg=−90°", "-90"},
		{"flow.time_step=realtime", `"realtime"`},
		{"flow.time_step=250us", "0.00025"},
		{"trigger.settle=20ms", "0.02"},
		{"trigger.port=00123", `"00123"`},
		{"trigger.on_bytes=[1, 32]", "[1, 32]"},
		{"trigger.on_bytes=AB", "[65, 66]"},
		{"slm.monitor=1", `"1"`},
		{"slm.offset=4,0", "[4, 0]"},
		{"slm.model=PLUTO", `"holoeye_pluto_2.1"`},
		{`slm.lut=C:\new\table.csv`, `"C:\\new\\table.csv"`},
		{"aperture.center_px=[959.5, 540]", "[959.5, 540]"},
		{"flow.layers=[{speed='1 km/s'}]", "[{ direction_deg = 0, speed = 1000, weight = 1 }]"},
		{"carrier.modes=[{noll=4, rms_rad='0.5 waves'}]", "[{ noll = 4, rms_rad = 3.141592653589793 }]"},
	} {
		s, _ := mustLoad(t, "", c.set)
		key, _, _ := strings.Cut(c.set, "=")
		if v, _, _ := s.find(key); formatValue(plain(v)) != c.want {
			t.Errorf("--set %s gave %s, want %s", c.set, formatValue(plain(v)), c.want)
		}
	}
}

func TestFaultsNameThePlaceAndTheCause(t *testing.T) {
	for _, c := range []struct{ document, want string }{
		{"", "p.toml: holds no settings"},
		{"[turbulence]\nro = 1", `p.toml:2: unknown key "turbulence.ro"; the nearest is "turbulence.r0"`},
		{"r0 = 1", `p.toml:1: unknown key "r0"; the nearest is "turbulence.r0"`},
		{"[turbulance]\nr0 = 1", `p.toml:1: unknown key "turbulance"; the nearest is "turbulence"`},
		{"[flow]\ndirection = 1", `the nearest is "flow.direction_deg"`},
		{"[flow]\nseed = 1", `the nearest is "seed"`},
		{"\n[turbulence]\nr0 = '5 ms'", `p.toml:3: turbulence.r0 = "5 ms" has the wrong unit "ms"; the units are m, nm`},
		{"turbulence.r0 = 5 cm", `quantities go in quotes: turbulence.r0 = "5 cm"`},
		{"turbulence.r0 = “5 cm”", "straight quotes"},
		{"turbulence.enabled = False", "write false"},
		{"turbulence.r0 = '1,550 mm'", "decimals or thousands"},
		{"turbulence.r0 = -1", "must be from 1e-07 m"},
		{"turbulence.r0 = nan", "past its limits"},
		{"turbulence.alpha = 2.1", "above 0 and at most 2"},
		{"slm.wavelength = 1550", "a bare number is in metres"},
		{"slm.width = 100.5", "whole number"},
		{"slm.width = 100000", "from 16 to 16384"},
		{"seed = -1", "whole number from 0"},
		{"seed = 1\nseed = 2", "already"},
		{"version = 2\nfuture = 1", "newer than this slmrun"},
		{"turbulence.spectrum = 'pink'", "choose kolmogorov, von_karman"},
		{"turbulence.spectrum = 'table'", "needs turbulence.table"},
		{"turbulence.table = 'a.csv'", "is read only with"},
		{"screens.method = 'zernike'", `cannot flow: only "hybrid" can`},
		{"slm.lut = 'a.csv'\nslm.stroke = '2 pi'", "both give the panel's response"},
		{"slm.encoding = 'santec10'\nslm.bits = 8", "carries 10"},
		{"slm.model = 'meadowlark'", "names no single panel"},
		{"slm.sign = 0", "1 or -1"},
		{"carrier.period_px = 1", "finer than the pixels"},
		{"aperture.center_px = [1]", "list of 2 numbers"},
		{"flow.layers = [\n{speed = 1},\n{speed = 1, wieght = 2}]", `p.toml:3: unknown key "flow.layers[1].wieght"; the nearest is "weight"`},
		{"flow.layers = [" + strings.Repeat("{speed = 1},", 65) + "]", "has 65 entries; the limit is 64"},
		{"[planes]\nposition = 1", "write [[planes]]"},
		{"[[planes]]\n[[planes]]\nturbulence.diameter = 1", "p.toml:3: planes[1].turbulence.diameter is the same for all planes"},
		{"[[changes]]\nframe = 1\nslm.sign = -1", "p.toml:3: changes[0].slm.sign cannot change during a run"},
		{"[[changes]]\nturbulence.r0 = 1", `needs the key "frame"`},
		{"[acquisition]\nsweep_key = 'r0'", `the nearest is "turbulence.r0"`},
		{"[acquisition]\nsweep_key = 'turbulence.r0'\nsweep_values = ['1 s']", "p.toml:3: acquisition.sweep_values[0]"},
		{"[acquisition]\nsweep_key = 'turbulence.r0'\nsweep_values = [1]", "needs acquisition.realisations"},
		{"a = " + strings.Repeat("[", 100_000), "p.toml"},
		{strings.Repeat("a.", 300_000) + "a = 1", "far more keys or values"},
		{strings.Repeat("[[changes]]\n", MaxChanges+1), "limit of 200000 changes"},
		{"\x89PNG\x00\x00\x01\x02\x03", "not text"},
	} {
		_, _, err := Load(Sources{Profile: write(t, "p.toml", c.document), NoBench: true})
		if !errors.As(err, new(*Error)) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q gave %v\nwant %s", c.document, err, c.want)
		}
	}
}

func TestWhatIsOverriddenOrIdleIsTold(t *testing.T) {
	for _, c := range []struct{ profile, sets, want string }{
		{"kolmogorov_r0_5cm", "turbulence.outer_scale=5m", "so von_karman is used"},
		{"kolmogorov_r0_5cm", "turbulence.spectrum=von_karman", "until turbulence.outer_scale is given"},
		{"kolmogorov_r0_5cm", "flow.mode=independent", ""},
		{"von_karman", "turbulence.spectrum=kolmogorov", ""},
		{"three_layers", "flow.speed=1", "flow.speed has no effect beside flow.layers"},
		{"kolmogorov_weak", "flow.speed=1", `has no effect with flow.mode = "independent"`},
		{"link_1km", "turbulence.r0=1cm", "turbulence.r0 has no effect with path.cn2"},
		{"r0_sweep", "turbulence.r0=1cm", "since it is swept"},
		{"r0_sweep", "turbulence.strehl=0.3", "(given as turbulence.strehl) has no effect, since it is swept"},
		{"link_1km", "turbulence.d_over_r0=10", "(given as turbulence.d_over_r0) has no effect with path.cn2"},
		{"tabulated", "turbulence.strehl=0.3", "(given as turbulence.strehl) has no effect"},
		{"", "turbulence.d_over_r0=3 turbulence.r0_wavelength=1um", "has no effect on turbulence.d_over_r0"},
		{"r0_sweep", "acquisition.sweep_values=5,10,20cm", "reads the bare 5 as 5 m, not as 5 cm; give each value its unit"},
		{"r0_sweep", "acquisition.sweep_values=1,2m", ""},
		{"r0_sweep", "acquisition.sweep_key=turbulence.inner_scale turbulence.spectrum=tatarskii acquisition.sweep_values=0,5mm", ""},
		{"r0_sweep", "turbulence.r0=1cm acquisition.sweep_key=none", ""},
		{"", "trigger.port=COM3", `has no effect with trigger.mode = "none"`},
		{"", "slm.model=santec slm.width=64", "has 1920×1200 pixels"},
	} {
		_, warnings := mustLoad(t, c.profile, strings.Fields(c.sets)...)
		if got := strings.Join(warnings, "\n"); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s with %s warns %q, want %q", c.profile, c.sets, got, c.want)
		}
	}
	if s, _ := mustLoad(t, "von_karman", "turbulence.spectrum=kolmogorov"); !math.IsInf(s.Turbulence.OuterScale, 1) {
		t.Errorf("Kolmogorov kept an outer scale of %g m", s.Turbulence.OuterScale)
	}
}

func TestModelsSupplyWhatIsLeftOut(t *testing.T) {
	for _, m := range Models() {
		s, warnings := mustLoad(t, "", "slm.model="+m.Name)
		if p := s.SLM; p.Width != m.Width || p.Height != m.Height || p.Bits != m.Bits || p.Encoding != m.Encoding || p.Pitch != m.Pitch || warnings != nil {
			t.Errorf("%s gave %+v, warnings %q", m.Name, p, warnings)
		}
	}
	if s, _ := mustLoad(t, "", "slm.model=santec", "slm.encoding=gray"); s.SLM.Bits != 8 {
		t.Errorf("gray video has %d bits", s.SLM.Bits)
	}
}

func TestNonBreakingSpacesAreSpaces(t *testing.T) {
	document := strings.ReplaceAll("description_=_'a_b' #_it's\n_[turbulence]\n_r0_=_\"2_cm\"_\nspectrum_= 'von_karman'\n", "_", "\u00a0")
	if s, _ := mustLoad(t, write(t, "p.toml", document)); s.Turbulence.R0 != 0.02 || s.Turbulence.Spectrum != "von_karman" || s.Description != "a b" {
		t.Errorf("got\n%s", s.TOML())
	}
	mustLoad(t, "", "transmit.waist=1", "transmit.modes=LG(l=1,\u00a0p=1)")
	for _, name := range []string{"my lut.csv", "my\u00a0lut.csv"} {
		path := write(t, name, "")
		if s, _ := mustLoad(t, "", "slm.lut="+filepath.Join(filepath.Dir(path), "my\u00a0lut.csv")); s.SLM.LUT != path {
			t.Errorf("got %q, want %q", s.SLM.LUT, path)
		}
	}
}

func TestFilesAsNotepadSavesThem(t *testing.T) {
	const document = "# 8 µm\r\n[slm]\r\npitch = \"8 µm\"\r\nlut = \"C:\\Users\\new\\table.csv\"\r\nflatness = \"maps\\flat.bmp\"\r\n"
	for name, e := range map[string]encoding.Encoding{
		"UTF-8":     unicode.UTF8,
		"UTF-8 BOM": unicode.UTF8BOM,
		"UTF-16 LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"ANSI":      charmap.Windows1252,
	} {
		saved, err := e.NewEncoder().String(document)
		if err != nil {
			t.Fatal(err)
		}
		path := write(t, "p.toml.txt", saved)
		s, _ := mustLoad(t, strings.TrimSuffix(path, ".txt"))
		if p := s.SLM; p.Pitch != 8e-6 || p.LUT != `C:\Users\new\table.csv` || p.Flatness != filepath.Join(filepath.Dir(path), "maps", "flat.bmp") {
			t.Errorf("%s gave %+v", name, p)
		}
	}
}

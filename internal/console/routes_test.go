package console

import (
	"bytes"
	"encoding/json"
	"image"
	"image/png"
	"maps"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/profiles"
)

func TestStepSeekPauseAndStop(t *testing.T) {
	s := serve(t, small, "")
	if now := ask[statusAnswer](s, "GET /api/status", ""); now.State != run.Paused || now.Frame != -1 {
		t.Fatalf("before the first frame: %+v", now)
	}
	for _, path := range []string{"phase.npy", "gray.npy", "hologram.png", "phase.png", "far_field.png"} {
		s.refused(409, "no frame has been shown", "GET /api/"+path, "")
	}
	for _, c := range []struct {
		call, body string
		frame      int64
	}{
		{"step", "", 0}, {"step", "{}", 1}, {"step", "[]", 2},
		{"seek", `{"frame": 1e+06}`, 1e6}, {"step", "", 1e6 + 1}, {"seek?frame=5", "", 5}, {"seek", "frame=7.0", 7},
	} {
		shown := ask[shownAnswer](s, "POST /api/"+c.call, c.body)
		if now := s.currentStatus(); shown.Frame != c.frame || now.Frame != c.frame || math.Abs(shown.Time-1e-3*float64(c.frame)) > 1e-9 {
			t.Errorf("%s %s gave %+v and %+v, want frame %d", c.call, c.body, shown, now, c.frame)
		}
	}
	for _, c := range [][2]string{{"resume", "running"}, {"pause", "paused"}, {"stop", "stopped"}, {"stop", "stopped"}} {
		if now := ask[statusAnswer](s, "POST /api/"+c[0], ""); string(now.State) != c[1] {
			t.Errorf("after %s the state is %s", c[0], now.State)
		}
	}
	s.refused(409, "ended", "POST /api/step", "")
}

func TestStepWaitsUntilTheFrameHasSettled(t *testing.T) {
	s := serve(t, small, "", "run.display=virtual", "trigger.settle=40ms", "slm.refresh_rate=50")
	first, second := ask[shownAnswer](s, "POST /api/step", ""), ask[shownAnswer](s, "POST /api/step", "")
	if gap := second.ShownNS - first.ShownNS; gap < 60e6 {
		t.Errorf("a step was answered within %d ns, before scan-out and settling", gap)
	}
}

func TestEveryClientsSpellingOfAChange(t *testing.T) {
	s := serve(t, small, "")
	utf16 := "\xff\xfe" + strings.Join(strings.Split(`{"turbulence.r0": 0.02}`, ""), "\x00") + "\x00"
	for _, c := range [][2]string{
		{"PATCH /api/settings", `{"turbulence": {"r0": "2 cm"}}`},
		{"POST /api/settings", `{"turbulence.r0": 2E-2, "plane": 1}`},
		{"POST /api/settings", "\xef\xbb\xbf{\"turbulence.r0\": \"20 mm\"}\r\n"},
		{"POST /api/settings", "{\"turbulence.r0\": \"20000 \xb5m\"}"},
		{"POST /api/settings", utf16},
		{"POST /api/settings", "turbulence.r0=2+cm&turbulence.enabled=true&aperture.center_px=[30,22]"},
		{"PATCH /api/settings?turbulence.r0=0.02", ""},
	} {
		s.expect(200, "PATCH /api/settings", "turbulence.r0=1")
		s.expect(200, c[0], c[1], "Content-Type: application/x-www-form-urlencoded")
		got := ask[struct{ Turbulence struct{ R0 float64 } }](s, "GET /api/settings", "")
		if math.Abs(got.Turbulence.R0-0.02) > 1e-15 {
			t.Errorf("%q gave r0 = %g", c, got.Turbulence.R0)
		}
	}
}

func TestRefusalsNameTheCauseAndAlterNothing(t *testing.T) {
	s := serve(t, small, "", "run.frames=100")
	s.expect(200, "POST /api/step", "")
	state := func() string {
		return string(s.expect(200, "GET /api/status", "").body) + string(s.expect(200, "GET /api/settings", "").body)
	}
	before := state()
	const change, add = "PATCH /api/settings", "PUT /api/phase_map"
	wrongSize, wrongRows := mapOf(16, func(int, int) float32 { return 0 })
	withNaN, _ := mapOf(32, func(x, y int) float32 { return float32(math.Sqrt(float64(x - y))) })
	huge, _ := mapOf(32, func(int, int) float32 { return 1e9 })
	_, zeros := mapOf(32, func(int, int) float32 { return 0 })
	for _, c := range [][3]string{
		{change, `{"turbulence": {"r0": -1}}`, "turbulence.r0"},
		{change, `{"turbulence": {"r0": "2 ms"}}`, `wrong unit "ms"`},
		{change, `{"turbulence": {"ro": 0.1}}`, "turbulence.r0"},
		{change, `{"turbulence.r0": 0.01, "aperture.center_px": [0, 0]}`, "off the 64×48 px panel"},
		{change, `{"slm": {"width": 100}}`, "cannot change during a run"},
		{change, `{"trigger": {"port": "COM3"}}`, "cannot change during a run"},
		{change, `{"carrier": {"phase_map": "map.npy"}}`, "names a file"},
		{change, "slm.lut=lut.csv", "names a file"},
		{change, `{"turbulence": {"r0": 0.01}`, "unexpected end"},
		{change, `'{turbulence:{r0:0.01}}'`, "one JSON object"},
		{change, "[1]", "found a JSON array"},
		{change, "", "needs a setting"},
		{change, "flow.speed=1&flow.speed=2", "twice"},
		{change + "?plane=2", "flow.speed=1", "plane must be a whole number from 0 to 1"},
		{"POST /api/seek", "", "needs a frame"},
		{"POST /api/seek", "frame=1.5", "whole number"},
		{"POST /api/seek", "frame=-1", "whole number"},
		{"POST /api/seek", "frame=100", "frames 0 to 99"},
		{"POST /api/step", `{"frames": 5}`, `"frames"`},
		{"POST /api/save", "path=other.toml", `"path"`},
		{"GET /api/phase.npy?fame=3", "", `"fame"`},
		{add, "", "DELETE"},
		{add, "phase.npy", "neither"},
		{add, wrongSize, "shape [16 16]"},
		{add, wrongRows, "256 numbers"},
		{add, withNaN, "row 1, column 0"},
		{add, strings.Replace(zeros, "0", "null", 1), "row 0, column 0"},
		{add, strings.Replace(zeros, "0],[0", "0,0", 1), "row 0 has 64"},
		{add, huge[:500], "cannot read"},
		{add, huge, "1e+09"},
	} {
		s.refused(400, c[2], c[0], c[1])
	}
	s.refused(404, "/api/status", "GET /api/state", "")
	s.refused(405, "takes POST", "GET /api/step", "")
	s.refused(413, "64", change, strings.Repeat(" ", maxTextBytes)+"flow.speed=1")
	s.refused(413, "limit", add, strings.Repeat(" ", int(mapLimit(32)))+zeros)
	if after := state(); after != before {
		t.Errorf("before:\n%s\nafter:\n%s", before, after)
	}
}

// grayError is the largest difference between the panel and the phase that is
// served, with a map added, in gray levels.
func (s *served) grayError(added func(x, y int) float32) (worst float64) {
	phase, gray := s.array("/api/phase.npy"), s.array("/api/gray.npy")
	for y := 6; y < 26; y++ { // a square inside the circle
		for x := 6; x < 26; x++ {
			want := (phase.Data[y*32+x] + float64(added(x, y))) * 256 / (2 * math.Pi)
			worst = max(worst, math.Abs(math.Remainder(gray.Data[(y+8)*64+x+16]-want, 256)))
		}
	}
	return worst
}

func TestPhaseMapIsAddedToThePhaseThatIsServed(t *testing.T) {
	s := serve(t, small, "")
	const rounding = 0.501
	none, slope := func(int, int) float32 { return 0 }, func(x, y int) float32 { return 0.3*float32(x) - 0.1*float32(y) }
	file, rows := mapOf(32, slope)
	for _, body := range []string{file, rows} {
		s.expect(200, "POST /api/phase_map", body)
		s.expect(200, "POST /api/step", "")
		if s.grayError(slope) > rounding {
			t.Errorf("with the map %.10q, the panel is %g grays off", body, s.grayError(slope))
		}
		s.expect(200, "DELETE /api/phase_map", "")
		s.expect(200, "POST /api/step", "")
		if s.grayError(none) > rounding {
			t.Errorf("without the map, the panel is %g grays off", s.grayError(none))
		}
	}
	coming := s.array("/api/phase.npy?frame=4")
	s.expect(200, "POST /api/step", "")
	if r := s.expect(200, "GET /api/phase.npy", ""); r.Header.Get(frameHeader) != "4" || !reflect.DeepEqual(coming, s.array("/api/phase.npy")) {
		t.Errorf("frame %s is not the one that was fetched ahead", r.Header.Get(frameHeader))
	}
}

func TestHologramImageHasEveryGrayLevel(t *testing.T) {
	for _, sets := range [][]string{nil, {"slm.bits=10", "slm.encoding=santec10"}} {
		s := serve(t, small, "", sets...)
		s.expect(200, "POST /api/step", "")
		gray := s.array("/api/gray.npy")
		picture, err := png.Decode(bytes.NewReader(s.expect(200, "GET /api/hologram.png", "").body))
		s.must(err)
		if picture.Bounds() != image.Rect(0, 0, 64, 48) || (slices.Max(gray.Data) > 255) != (sets != nil) {
			t.Fatalf("%v: bounds %v, largest gray %g", sets, picture.Bounds(), slices.Max(gray.Data))
		}
		for i, want := range gray.Data {
			got, _, _, _ := picture.At(i%64, i/64).RGBA()
			if sets == nil {
				got >>= 8
			}
			if float64(got) != want {
				t.Fatalf("%v: pixel %d is %d, want %g", sets, i, got, want)
			}
		}
	}
}

func TestPlanesAreAddressedOneByOne(t *testing.T) {
	s := serve(t, twoPlanes, "")
	s.expect(200, "PATCH /api/settings?plane=2", "flow.speed=9")
	if first, second := s.inForce(1).Flow.Speed, s.inForce(2).Flow.Speed; first != 5 || second != 9 {
		t.Errorf("the speeds are %g and %g", first, second)
	}
	if got := ask[alignment](s, "GET /api/alignment?plane=2", ""); got != (alignment{[2]float64{47.5, 23.5}, 32, [2]int{64, 48}}) {
		t.Errorf("plane 2 is at %+v", got)
	}
	s.expect(200, "POST /api/step", "")
	for _, path := range []string{"/api/phase.npy", "/api/phase.png"} {
		if bytes.Equal(s.expect(200, "GET "+path, "").body, s.expect(200, "GET "+path+"?plane=2", "").body) {
			t.Errorf("%s is the same for both planes", path)
		}
	}
	file, _ := mapOf(32, func(int, int) float32 { return 1 })
	s.refused(400, "which one", "PUT /api/phase_map", file)
	s.expect(200, "PUT /api/phase_map?plane=2", file)
	s.refused(400, "[[planes]]", "POST /api/save", "")
}

func TestSavingLeavesOutWhatProfilesShouldDecide(t *testing.T) {
	s := serve(t, small, "", "carrier.period_px=8", "carrier.vortex=2")
	s.expect(200, "PATCH /api/settings", "carrier.period_px=0&aperture.center_px=[30.5,20.5]&turbulence.r0=1")
	s.expect(200, "POST /api/save", "")
	want := profiles.Overrides{"aperture.center_px": [2]float64{30.5, 20.5}, "aperture.diameter_px": 32, "carrier.period_px": 0.0}
	if got := <-s.saved; !reflect.DeepEqual(got, want) {
		t.Errorf("saved %v, want %v", got, want)
	}
}

// Scripts rely on every field of the first release, with its type.
func TestAnswersOfVersion1(t *testing.T) {
	s := serve(t, small, "")
	data, err := os.ReadFile("testdata/v1/answers.json")
	s.must(err)
	var samples []struct {
		Call, Body string
		Answer     map[string]any
	}
	s.must(json.Unmarshal(data, &samples))
	for _, sample := range samples {
		got := ask[map[string]any](s, sample.Call, sample.Body)
		for name, want := range sample.Answer {
			if reflect.TypeOf(got[name]) != reflect.TypeOf(want) {
				t.Errorf("%s: %s is %v, and was %v", sample.Call, name, got[name], want)
			}
		}
	}
}

func TestManualListsEveryRoute(t *testing.T) {
	s := serve(t, small, "")
	manual, err := os.ReadFile("../../docs/remote-control.md")
	s.must(err)
	for path := range maps.Keys(s.routes) {
		if strings.HasPrefix(path, "/api/") && !bytes.Contains(manual, []byte(" "+path+"`")) {
			t.Errorf("the manual lacks %s", path)
		}
	}
}

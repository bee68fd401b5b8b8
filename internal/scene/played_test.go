package scene

import (
	"encoding/binary"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/profiles"
)

// screensOf writes a stack, and returns the settings that play it.
func screensOf(t testing.TB, frames, height, width int, value func(frame, x, y int) float64) []string {
	t.Helper()
	values := make([]float32, frames*height*width)
	for i := range values {
		values[i] = float32(value(i/(height*width), i%width, i/width%height))
	}
	data := checked(binary.Append(npy.Header[float32](frames, height, width), binary.LittleEndian, values))
	return []string{"screens.method=file", "screens.file=" + writeFile(t, "screens.npy", data)}
}

func playedPhase(t *testing.T, sc *Scene, frame int64) []float32 {
	t.Helper()
	phase := make([]float32, 64*64)
	if err := sc.Phase(phase, 0, frame); err != nil {
		t.Fatal(err)
	}
	return phase
}

const middle = 32*64 + 32

func TestOwnPhasePlaysBackToTheSameGrays(t *testing.T) {
	optics := []string{"carrier.period_px=7", "slm.flips=x", "flow.direction_deg=30"}
	drawn := build(t, "", optics...)
	var phases [][]float32
	for frame := range int64(3) {
		phases = append(phases, playedPhase(t, drawn, frame))
	}
	for unit, radians := range map[string]float64{"rad": 1, "waves": 2 * math.Pi, "deg": math.Pi / 180, "nm": 2 * math.Pi / 1550} {
		file := screensOf(t, 3, 64, 64, func(frame, x, y int) float64 {
			if from, to := disc.Chord(64, y); x < from || x >= to {
				return math.NaN()
			}
			return float64(phases[frame][y*64+x]) / radians
		})
		sc := build(t, "", slices.Concat(optics, file, []string{"screens.file_unit=" + unit, "turbulence.wavelength=1550nm"})...)
		want, got := drawn.NewFrames(), sc.NewFrames()
		for _, frame := range []int64{2, 0, 1} {
			if drawn.Render(want, frame) != nil || sc.Render(got, frame) != nil {
				t.Fatal("a frame failed")
			}
			for i, gray := range got[0].Pix {
				if step := int8(gray - want[0].Pix[i]); step < -1 || step > 1 || unit == "rad" && step != 0 {
					t.Fatalf("in %s, pixel %d of frame %d is %d, want %d", unit, i, frame, gray, want[0].Pix[i])
				}
			}
		}
	}
}

func TestStackFollowsTheAcquisition(t *testing.T) {
	file := screensOf(t, 5, 64, 64, func(frame, _, _ int) float64 { return float64(frame + 1) })
	sc := build(t, "", append(file, "screens.file_r0=16mm", "acquisition.flat_every=2", "acquisition.realisations=3",
		"acquisition.sweep_key=turbulence.r0", `acquisition.sweep_values=["16 mm", "8 mm"]`)...)
	gain := math.Pow(2, 5.0/6)
	want := []float64{0, 1, 2, 0, 3, 0, 4 * gain, 5 * gain}
	if sc.Schedule.Frames() != int64(len(want)) || !strings.Contains(strings.Join(sc.Warnings(), ""), "only 8 of its 10 frames") {
		t.Fatalf("%d frames", sc.Schedule.Frames())
	}
	for frame, phase := range want {
		if got := playedPhase(t, sc, int64(frame))[middle]; math.Abs(float64(got)-phase) > 1e-5 {
			t.Errorf("frame %d has %g rad, want %g", frame, got, phase)
		}
	}
}

// Cubic interpolation is exact for a quadratic, so the whole way is known.
func TestLargeScreenIsCarriedOnTheWind(t *testing.T) {
	const width, height = 564, 164
	surface := func(x, y float64) float64 { return 0.3*x - 0.2*y + 1e-4*x*y }
	file := screensOf(t, 1, height, width, func(_, x, y int) float64 { return surface(float64(x), float64(y)) })
	for _, c := range []struct {
		wind         []string
		x, y, dx, dy float64 // of the aperture's corner
		frames       int64
	}{
		{[]string{"flow.speed=2.5"}, 500, 50, -2.5, 0, 201},
		{[]string{"flow.speed=4", "flow.direction_deg=180"}, 0, 50, 4, 0, 126},
		{[]string{"flow.speed=3", "flow.direction_deg=-30"}, 337, 0, -1.5 * math.Sqrt(3), 1.5, 67},
		{[]string{"flow.speed=0"}, 250, 50, 0, 0, 0},
	} {
		sc := build(t, "", slices.Concat(file, c.wind)...)
		if sc.Schedule.Frames() != c.frames {
			t.Errorf("%v: %d frames, want %d", c.wind, sc.Schedule.Frames(), c.frames)
		}
		for _, frame := range []int64{0, 1, 65, 3, max(c.frames-1, 0)} {
			for i, got := range playedPhase(t, sc, frame) {
				x, y := c.x+c.dx*float64(frame)+float64(i%64), c.y+c.dy*float64(frame)+float64(i/64)
				from, to := disc.Chord(64, i/64)
				atEdge := x < 1 || y < 1 || x > width-2 || y > height-2 // where the edge is repeated
				if miss := math.Abs(float64(got) - surface(x, y)); i%64 >= from && i%64 < to && (miss > 0.03 || miss > 1e-4 && !atEdge) {
					t.Fatalf("%v: pixel %d of frame %d is %g, want %g", c.wind, i, frame, got, surface(x, y))
				}
			}
		}
	}
}

func TestWrappedScreenIsNotInterpolated(t *testing.T) {
	file := screensOf(t, 1, 64, 200, func(_, x, _ int) float64 { return float64(x % 7) })
	for _, got := range playedPhase(t, build(t, "", append(file, "flow.speed=0.4")...), 3) {
		if got != float32(math.Round(float64(got))) {
			t.Fatalf("%g lies between two pixels", got)
		}
	}
	if _, err := try(t, Options{}, "", append(file, "screens.file_r0=1cm")...); err == nil || !strings.Contains(err.Error(), "is wrapped") {
		t.Errorf("got %v", err)
	}
}

func TestFaultsOfAFileNameTheFrame(t *testing.T) {
	stack := screensOf(t, 4, 64, 64, func(frame, x, y int) float64 {
		if frame == 2 && x == 40 && y == 9 {
			return math.Inf(1)
		}
		return 0
	})
	sc := build(t, "", append(stack, "acquisition.exposures=2")...)
	if err := sc.Render(sc.NewFrames(), 4); err == nil || !strings.Contains(err.Error(), "frame 4: ") || !strings.Contains(err.Error(), "+Inf at row 9, column 40") {
		t.Errorf("got %v", err)
	}
	playedPhase(t, sc, 6)

	zero := func(_, _, _ int) float64 { return 0 }
	large := screensOf(t, 1, 100, 100, zero)
	for want, sets := range map[string][]string{
		"is 32×32 px, but the aperture is 64×64; set aperture.diameter_px = 32": screensOf(t, 2, 32, 32, zero),
		"but the panel is 80×64":         slices.Concat(stack, []string{"aperture.coverage=panel"}),
		`only with flow.mode = "frozen"`: slices.Concat(large, []string{"flow.mode=independent"}),
		"one large screen has one wind":  slices.Concat(large, []string{"flow.layers=[{speed=1},{speed=2}]"}),
		"needs turbulence.wavelength":    slices.Concat(stack, []string{"screens.file_unit=nm"}),
		"does not hold gray levels":      slices.Concat(stack, []string{"screens.file_unit=gray"}),
		"another file for each":          slices.Concat(screensOf(t, 2, 32, 32, zero), []string{"path.cn2=1e-15", "path.length=1km", "path.wavelength=1um", "path.planes=2", "aperture.diameter_px=32"}),
		"needs screens.file":             stack[:1],
		"is played only with":            stack[1:],
	} {
		if _, err := try(t, Options{}, "", sets...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, c := range []struct {
		sets      []string
		key, want string
	}{{stack, "turbulence.r0", "screens.file_r0"}, {stack, "flow.speed", "no effect on a stack"}, {large, "flow.speed", "decides where that ends"}} {
		if _, err := build(t, "", c.sets...).Change(profiles.Change{Frame: 1, Overrides: profiles.Overrides{c.key: 0.5}}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestEachPlanePlaysItsOwnFile(t *testing.T) {
	var document string
	for plane, frames := range []int{5, 3} {
		file := screensOf(t, frames, 32, 32, func(_, _, _ int) float64 { return float64(plane + 1) })
		document += "[[planes]]\nscreens.file = '" + strings.TrimPrefix(file[1], "screens.file=") + "'\n"
	}
	sc, phase := build(t, document, "screens.method=file", "aperture.diameter_px=32"), make([]float32, 32*32)
	if err := sc.Phase(phase, 1, 2); err != nil || phase[16*32+16] != 2 || sc.Schedule.Frames() != 3 {
		t.Errorf("error %v, phase %g, %d frames", err, phase[16*32+16], sc.Schedule.Frames())
	}
}

// The files are sparse, so they take no room on the disk.
func TestTwentyGigabytesAreStreamed(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("files are not sparse here")
	}
	for _, shape := range [][]int{{1_250_000, 64, 64}, {71_000, 71_000}} {
		header, values := npy.Header[float32](shape...), int64(1)
		for _, n := range shape {
			values *= int64(n)
		}
		path := writeFile(t, "huge.npy", header)
		if err := os.Truncate(path, int64(len(header))+4*values); err != nil {
			t.Skip("no sparse files here: ", err)
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		sc := build(t, "", "screens.method=file", "screens.file="+path)
		for _, frame := range []int64{0, sc.Schedule.Frames() / 2, sc.Schedule.Frames() - 1} {
			playedPhase(t, sc, frame)
		}
		runtime.ReadMemStats(&after)
		if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 64<<20 || sc.Schedule.Frames() < 70_000 {
			t.Errorf("%v: %d frames took %d bytes", shape, sc.Schedule.Frames(), bytes)
		}
	}
}

func BenchmarkPlayed(b *testing.B) {
	ramp := func(_, x, y int) float64 { return float64(x+y) / 100 }
	for name, file := range map[string][]string{"stack": screensOf(b, 8, 1080, 1080, ramp), "large": screensOf(b, 1, 1500, 8000, ramp)} {
		b.Run(name, func(b *testing.B) {
			sc := build(b, "", append(file, "slm.width=1920", "slm.height=1080", "flow.speed=0.64", "flow.direction_deg=2")...)
			frames := sc.NewFrames()
			for frame := int64(0); b.Loop(); frame++ {
				if err := sc.Render(frames, frame%sc.Schedule.Frames()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

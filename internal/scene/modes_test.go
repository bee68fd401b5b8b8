package scene

import (
	"bytes"
	"cmp"
	"fmt"
	"hash/crc32"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/physics/modes"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// beamPanel is 256 px square, with an aperture of 240 px that stands for 240 mm.
// The iris takes 0.086 (r0/(2·period))^(−5/3) = 0.2 % of the fidelity, as the finest
// turbulence scatters past it.
const beamPanel = "slm.width=256 slm.height=256 aperture.diameter_px=240 turbulence.diameter=240mm turbulence.r0=120mm " +
	"carrier.period_px=6 carrier.angle_deg=35 transmit.waist=36mm "

func beamScene(t testing.TB, document, sets string) *Scene {
	t.Helper()
	return build(t, document, strings.Fields(beamPanel+sets)...)
}

// firstOrder plays the table: it lights the grays of a square panel, undoes the
// flips, and keeps what an iris round the first order passes, half way to the
// zero order. It returns that field in a plane's aperture, without the carrier.
func firstOrder(t testing.TB, sc *Scene, plane int, frame int64) []complex128 {
	t.Helper()
	c, err := sc.Geometry(plane, frame)
	if err != nil {
		t.Fatal(err)
	}
	settings, grays := sc.SettingsAt(frame, plane+1), render(t, sc, frame)[sc.Planes[plane].Panel]
	n, d, slm := c.Width, c.Aperture.Dx(), settings.SLM
	beam := *cmp.Or(slm.BeamCenterPx, new(Center(c.Aperture)))
	unflip := func(i, size int, flip bool) int {
		if flip {
			return size - 1 - i
		}
		return i
	}
	sin, cos := math.Sincos(c.Carrier.AngleDeg * math.Pi / 180)
	re, im := make([]float32, n*n), make([]float32, n*n)
	for i := range re {
		x, y := i%n, i/n
		gray, amplitude, phase := int(grays.At(x, y)), 1.0, 0.0
		if settings.Transmit.Encoding == "lee" {
			amplitude = float64(gray) / float64(int(1)<<slm.Bits-1)
		} else {
			phase = c.LUT.Phase(gray)
		}
		if c.Flatness != nil {
			phase -= float64(c.Flatness[i])
		}
		if slm.BeamRadiusPx != 0 && plane == 0 {
			amplitude *= math.Exp(-math.Pow(math.Hypot(float64(x)-beam[0], float64(y)-beam[1])/slm.BeamRadiusPx, 2))
		}
		u := float64(unflip(x-c.Aperture.Min.X, d, c.FlipX)) - float64(d-1)/2
		v := float64(unflip(y-c.Aperture.Min.Y, d, c.FlipY)) - float64(d-1)/2
		light := cmplx.Rect(amplitude, float64(c.Sign)*phase-2*math.Pi*(cos*u+sin*v)/c.Carrier.PeriodPx)
		re[i], im[i] = float32(real(light)), float32(imag(light))
	}
	plan := fft.NewPlan(n)
	plan.Forward(re, im)
	for i := range re {
		if math.Hypot(float64(min(i%n, n-i%n)), float64(min(i/n, n-i/n))) > float64(n)/c.Carrier.PeriodPx/2 {
			re[i], im[i] = 0, 0
		}
	}
	plan.Inverse(re, im)
	field := make([]complex128, d*d)
	for i := range field {
		at := (c.Aperture.Min.Y+unflip(i/d, d, c.FlipY))*n + c.Aperture.Min.X + unflip(i%d, d, c.FlipX)
		field[i] = complex(float64(re[at])/float64(n*n), float64(im[at])/float64(n*n))
	}
	return field
}

// fidelity compares a field with shape·exp(i·phase), for a waist in pixels.
func fidelity(field []complex128, shape modes.Shape, waistPx float64, phase []float32) float64 {
	d := int(math.Sqrt(float64(len(field))))
	var overlap, got, want complex128
	for i, u := range field {
		v := shape((float64(i%d)-float64(d-1)/2)/waistPx, (float64(i/d)-float64(d-1)/2)/waistPx) * cmplx.Rect(1, float64(phase[i]))
		overlap, got, want = overlap+u*cmplx.Conj(v), got+u*cmplx.Conj(u), want+v*cmplx.Conj(v)
	}
	return real(overlap*cmplx.Conj(overlap)) / real(got*want)
}

var leastFidelity = map[string]float64{"arrizon": 0.995, "bolduc": 0.99, "lee": 0.93}

func TestFirstOrderHoldsTheModeOnEveryPanel(t *testing.T) {
	lut := "gray,phase_rad\n"
	for gray := range 256 {
		lut += fmt.Sprintf("%d,%g\n", gray, 1+7*math.Pow(float64(gray)/255, 1.3))
	}
	flatness := arrayFile(t, 256, 256, func(x, y int) float64 { return 3e-4*float64(x*x) - 2e-4*float64(x*y) })
	shape := func(x, y float64) complex128 {
		return modes.LaguerreGauss(2, 0)(x, y) + 0.5i*modes.HermiteGauss(1, 0)(x, y)
	}
	for _, sets := range []string{
		"",
		"slm.sign=-1 slm.flips=x slm.lut=" + writeFile(t, "lut.csv", []byte(lut)),
		"slm.sign=-1 slm.flips=y aperture.center_px=124,131 slm.flatness_period=6.283185307 slm.flatness=" + flatness,
		"slm.flips=x slm.encoding=santec10 slm.beam_radius_px=110 slm.beam_center_px=150,110",
	} {
		for encoding, least := range leastFidelity {
			sc := beamScene(t, "transmit.modes = ['LG(l=2) + 0.5i*HG(m=1)']", sets+" transmit.encoding="+encoding)
			if got := fidelity(firstOrder(t, sc, 0, 3), shape, 36, phaseOf(t, sc, 0, 3)); got < least {
				t.Errorf("%s with %q has a fidelity of %.4f, want %g", encoding, sets, got, least)
			}
		}
	}
}

// The long form covers LG up to l = 10, p = 3 and HG up to order 6.
func TestFidelityAtFullSize(t *testing.T) {
	shapes := map[string]modes.Shape{"LG(l=10,p=3)": modes.LaguerreGauss(10, 3), "LG(l=0,p=3)": modes.LaguerreGauss(0, 3)}
	if os.Getenv("SLMRUN_LONG") != "" {
		for i := range 11 * 4 {
			shapes[fmt.Sprintf("LG(l=%d,p=%d)", i/4, i%4)] = modes.LaguerreGauss(i/4, i%4)
		}
		for i := range 7 * 7 {
			if m, n := i/7, i%7; m+n <= 6 {
				shapes[fmt.Sprintf("HG(m=%d,n=%d)", m, n)] = modes.HermiteGauss(m, n)
			}
		}
	}
	const full = "slm.width=1152 slm.height=1152 aperture.diameter_px=1080 turbulence.diameter=1080mm turbulence.enabled=false transmit.waist=108mm carrier.period_px=8 carrier.angle_deg=45"
	for encoding, least := range leastFidelity {
		worst, lowest := "", 1.0
		for formula, shape := range shapes {
			sc := beamScene(t, "", full+" transmit.encoding="+encoding+" transmit.modes="+formula)
			if got := fidelity(firstOrder(t, sc, 0, 0), shape, 108, make([]float32, 1080*1080)); got < lowest {
				worst, lowest = formula, got
			}
		}
		t.Logf("%s: at worst %.5f, for %s", encoding, lowest, worst)
		if lowest < least {
			t.Errorf("%s needs %g", encoding, least)
		}
	}
}

func TestPhaseOnlyIsTheVortex(t *testing.T) {
	got := render(t, beamScene(t, "", "transmit.modes=LG(l=5) receive.modes=LG(l=2) transmit.encoding=phase_only"), 2)[0]
	want := render(t, beamScene(t, "", "carrier.vortex=3"), 2)[0]
	for i := range got.Pix {
		if step := int8(got.Pix[i] - want.Pix[i]); step < -1 || step > 1 {
			t.Fatalf("pixel %d is %d, want %d", i, got.Pix[i], want.Pix[i])
		}
	}
}

func TestGraysOfEachEncoding(t *testing.T) {
	// Arrizón's phase swings by ±1.84 rad, 75 levels, about mid stroke.
	for encoding, allowed := range map[string]func(gray int) bool{
		"arrizon": func(gray int) bool { return gray >= 127-75 && gray <= 128+75 },
		"lee":     func(gray int) bool { return gray == 0 || gray == 255 },
	} {
		for i, gray := range render(t, beamScene(t, "", "transmit.modes=LG(l=1) transmit.encoding="+encoding), 0)[0].Pix {
			if !allowed(int(gray)) {
				t.Fatalf("%s shows gray %d at pixel %d", encoding, gray, i)
			}
		}
	}
}

// On the axis of the first order, the light is ⟨r|exp(iφ)|t⟩ over the hologram's peak.
func TestScaledPowerIsTheOverlap(t *testing.T) {
	charges := []int{0, 1, -2}
	sc := beamScene(t, "", "transmit.modes=LG(l=0),LG(l=1) receive.modes=LG(l=0),LG(l=1),LG(l=-2) slm.beam_radius_px=90 acquisition.flat_every=1 turbulence.r0=50mm")
	projector, err := sc.NewProjector()
	if err != nil {
		t.Fatal(err)
	}
	for frame := range int64(12) {
		slot, phase := sc.Schedule.Slot(frame), phaseOf(t, sc, 0, frame)
		transmit, receive := modes.LaguerreGauss(charges[slot.Transmit], 0), modes.LaguerreGauss(charges[slot.Receive], 0)
		var onAxis, overlap complex128
		for i, u := range firstOrder(t, sc, 0, frame) {
			x, y := (float64(i%240)-119.5)/36, (float64(i/240)-119.5)/36
			onAxis += u / 0.58187
			overlap += transmit(x, y) * cmplx.Conj(receive(x, y)) * cmplx.Rect(1/(math.Pi/2*36*36), float64(phase[i]))
		}
		if got, err := projector.Overlap(frame); err != nil || math.Abs(math.Sqrt(got)-cmplx.Abs(overlap)) > 1e-4 {
			t.Errorf("%+v: the projector gives %.5f (%v), the integral %.5f", slot, math.Sqrt(got), err, cmplx.Abs(overlap))
		}
		scale, err := sc.PowerScale(frame)
		if got := cmplx.Abs(onAxis) * math.Sqrt(scale); err != nil || math.Abs(got-cmplx.Abs(overlap)) > 0.005 {
			t.Errorf("%+v: the light gives an amplitude of %.4f (%v), the overlap %.4f", slot, got, err, cmplx.Abs(overlap))
		}
	}
}

func TestTransmitIsOnTheFirstPlaneAndReceiveOnTheLast(t *testing.T) {
	const planes = "[[planes]]\nslm.monitor = '1'\n[[planes]]\nslm.monitor = '2'\n[[planes]]\nslm.monitor = '3'\n"
	sc := beamScene(t, planes, "transmit.modes=LG(l=1) receive.modes=LG(l=0),LG(l=2) receive.waist=30mm")
	if got := fidelity(firstOrder(t, sc, 0, 1), modes.LaguerreGauss(1, 0), 36, phaseOf(t, sc, 0, 1)); got < 0.995 {
		t.Errorf("the first plane has a fidelity of %.4f", got)
	}
	if got := fidelity(firstOrder(t, sc, 2, 1), modes.LaguerreGauss(-2, 0), 30, phaseOf(t, sc, 2, 1)); got < 0.995 {
		t.Errorf("the last plane has a fidelity of %.4f", got)
	}
	if !sameFrames(render(t, sc, 1)[1:2], render(t, beamScene(t, planes, ""), 0)[1:2]) {
		t.Error("the modes alter the middle plane")
	}
}

func TestModesFollowChangesAndSweepsInAnyOrder(t *testing.T) {
	const document = `
transmit.modes = ['LG(l=1)']
receive.modes = ['plane', 'LG(l=2)']
acquisition = { realisations = 2, sweep_key = 'turbulence.diameter', sweep_values = ['240 mm', '300 mm'] }
[[changes]]
frame = 2
aperture.center_px = [120, 135]
carrier.angle_deg = 130
`
	sc := beamScene(t, document, "slm.beam_radius_px=100 slm.beam_center_px=140,120")
	for frame, waistPx := range map[int64]float64{0: 36, 2: 36, 4: 28.8} {
		if got := fidelity(firstOrder(t, sc, 0, frame), modes.LaguerreGauss(1, 0), waistPx, phaseOf(t, sc, 0, frame)); got < 0.995 {
			t.Errorf("frame %d has a fidelity of %.4f", frame, got)
		}
	}
	var forward [][]*wrap.Frame
	for frame := range sc.Schedule.Frames() {
		forward = append(forward, render(t, sc, frame))
	}
	again := replay(t, sc)
	for frame := len(forward) - 1; frame >= 0; frame-- {
		if !sameFrames(render(t, again, int64(frame)), forward[frame]) {
			t.Errorf("frame %d differs in the replay", frame)
		}
	}
}

func TestFieldFromAFileBesideItsProfile(t *testing.T) {
	values := make([]complex64, 240*240)
	for i := range values {
		values[i] = complex64(3e-9 * modes.LaguerreGauss(1, 1)((float64(i%240)-100)/30, (float64(i/240)-130)/30))
	}
	var file bytes.Buffer
	if err := npy.Write(&file, values, 240, 240); err != nil {
		t.Fatal(err)
	}
	field := writeFile(t, "field.npy", file.Bytes())
	profile := filepath.Join(filepath.Dir(field), "p.toml")
	if err := os.WriteFile(profile, []byte("transmit.modes = ['LG(l=1)', 'field.npy']"), 0o666); err != nil {
		t.Fatal(err)
	}
	sc := load(t, Options{}, profile, strings.Fields(beamPanel)...)
	shifted := func(x, y float64) complex128 { return modes.LaguerreGauss(1, 1)(x+19.5/30, y-10.5/30) }
	if got := fidelity(firstOrder(t, sc, 0, 1), shifted, 30, phaseOf(t, sc, 0, 1)); got < 0.995 {
		t.Errorf("the fidelity is %.4f", got)
	}
	var named []string
	_ = sc.Settings().MapFiles(func(_, path string) (string, error) { named = append(named, path); return path, nil })
	if !slices.Equal(named, []string{field}) {
		t.Errorf("a run folder would get copies of %q", named)
	}
	if _, err := profiles.ParseJSON([]byte(`{"receive": {"modes": ["field.npy"]}}`)); err == nil || !strings.Contains(err.Error(), "names a file") {
		t.Errorf("a remote request for a file gives %v", err)
	}
	if _, err := try(t, Options{}, "", "carrier.period_px=6", "transmit.modes="+field); err == nil || !strings.Contains(err.Error(), "is 240×240 px") {
		t.Errorf("a field of the wrong size gives %v", err)
	}
}

// The same numbers must hold under the build tag noasm, and on arm64.
func TestFramesWithModesAreTheSameOnEveryProcessor(t *testing.T) {
	const sets = "transmit.modes=LG(l=3,p=1)+i*HG(m=2) receive.modes=BG(l=1,k=4) slm.beam_radius_px=150 turbulence.enabled=false transmit.encoding="
	for encoding, want := range map[string]uint32{"arrizon": 0x517c7e05, "bolduc": 0xb2986ff6, "lee": 0x32fb2931, "phase_only": 0xd22862e3} {
		if got := crc32.ChecksumIEEE(render(t, beamScene(t, "", sets+encoding), 0)[0].Pix); got != want {
			t.Errorf("%s: the checksum is %#08x, want %#08x", encoding, got, want)
		}
	}
}

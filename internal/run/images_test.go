package run

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/analysis"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

// withSensor is a virtual camera that has the zero order beside the first.
var withSensor = []string{"run.display=virtual", "slm.refresh_rate=5000", "camera.kind=virtual", "carrier.period_px=4", "turbulence.r0=25cm"}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("finding the exposure takes many simulated exposures, which are slow under the race detector")
	}
}

// runToEnd returns the warnings.
func runToEnd(t *testing.T, open func(Options) (*Session, error), dir string) (s *Session, warnings string) {
	t.Helper()
	options := quietly(dir)
	options.Paused, options.Warn = false, func(given ...string) { warnings += strings.Join(given, "\n") }
	s, err := open(options)
	must(t, err)
	must(t, s.Start(t.Context()))
	_, err = s.Run(t.Context())
	must(t, errors.Join(err, s.Close()))
	return s, warnings
}

func newWith(t *testing.T, sets ...string) func(Options) (*Session, error) {
	return func(o Options) (*Session, error) { return New(smallSettings(t, slices.Concat(withSensor, sets)...), o) }
}

func TestAutomaticExposureSuitsTheFirstOrderAndIsRecorded(t *testing.T) {
	skipIfShort(t)
	for _, flaw := range []string{"virtual.loss=0", "virtual.loss=0.99", "virtual.unmodulated=0.8"} {
		dir := filepath.Join(t.TempDir(), "run")
		s, warnings := runToEnd(t, newWith(t, flaw, "turbulence.enabled=false", "run.frames=1"), dir)
		latest := s.Controller().CameraImage()
		level := float64(latest.Image.At(latest.Beam.Center.X, latest.Beam.Center.Y)) / float64(latest.Image.FullScale)
		if level < 0.5 || level > 0.85 || strings.Contains(warnings, "saturated") {
			t.Errorf("%s: the first order is at %.2f of the range; %s", flaw, level, warnings)
		}
		_, brightest := bench.Brightest(latest.Image, nil)
		if zeroOrderSaturates := int(latest.Image.At(brightest.X, brightest.Y)) >= latest.Image.FullScale; zeroOrderSaturates != (flaw == "virtual.unmodulated=0.8") {
			t.Errorf("%s: the zero order saturates: %v", flaw, zeroOrderSaturates)
		}
		if recorded := load(t, dir).Camera; time.Duration(recorded.Exposure) != latest.Image.Exposure || recorded.Bits != latest.Image.Bits {
			t.Errorf("%s: %+v is recorded of an exposure of %v", flaw, recorded, latest.Image.Exposure)
		}
	}
}

func TestSaturationInTheBeamDrawsOneWarning(t *testing.T) {
	_, warnings := runToEnd(t, newWith(t, "camera.exposure=50ms", "run.frames=3"), t.TempDir())
	if strings.Count(warnings, "saturated pixels") != 1 {
		t.Errorf("%q", warnings)
	}
}

// A shiftedCamera has 12 bits at the top of 16.
type shiftedCamera struct{ device.Camera }

func (c shiftedCamera) Image(ctx context.Context) (*sensor.Image, error) {
	img, err := c.Camera.Image(ctx)
	for i := 0; err == nil && i < len(img.Pix); i += 2 {
		img.Pix[i] &= 0xf0
	}
	return img, err
}

func TestFiguresCountASpotClippedAt65520(t *testing.T) {
	dir := t.TempDir()
	runToEnd(t, func(o Options) (*Session, error) {
		s, err := newWith(t, "camera.keep=figures", "camera.exposure=3ms", "turbulence.enabled=false", "run.frames=1")(o)
		must(t, err)
		open := s.Bench.NewCamera
		s.Bench.NewCamera = func(ctx context.Context) (device.Camera, error) {
			camera, err := open(ctx)
			return shiftedCamera{camera}, err
		}
		return s, nil
	}, dir)
	table, err := os.ReadFile(filepath.Join(dir, record.FiguresName))
	must(t, err)
	if bytes.Count(table, []byte("\n")) != 2 || bytes.HasSuffix(table, []byte(",0\n")) {
		t.Errorf("no pixel is saturated in\n%s", table)
	}
}

func TestADarkCameraIsRefused(t *testing.T) {
	skipIfShort(t)
	s, err := newWith(t, "virtual.loss=1")(quietly(t.TempDir()))
	must(t, err)
	defer s.Close()
	if err := s.Start(t.Context()); !isRefusal(err) || !strings.Contains(err.Error(), "no light") {
		t.Errorf("%v", err)
	}
}

func TestFiguresTakeTheImagesPlaceThroughAResume(t *testing.T) {
	skipIfShort(t)
	whole, resumed := t.TempDir(), t.TempDir()
	runToEnd(t, newWith(t, "camera.keep=figures", "run.frames=6"), whole)
	runToEnd(t, newWith(t, "camera.keep=figures", "run.frames=3"), resumed)
	// A kill may leave a row whose frame was never confirmed, and a torn one.
	path := filepath.Join(resumed, record.FiguresName)
	before, err := os.ReadFile(path)
	must(t, err)
	must(t, os.WriteFile(path, append(before, "3,1,2,3,4,5,6,7,0\n4,1"...), 0o666))
	runToEnd(t, func(o Options) (*Session, error) { return Resume(resumed, load(t, resumed, "run.frames=6"), o) }, "")

	want, err := os.ReadFile(filepath.Join(whole, record.FiguresName))
	must(t, err)
	got, err := os.ReadFile(path)
	must(t, err)
	if !bytes.Equal(got, want) || bytes.Count(got, []byte("\n")) != 7 {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if _, err := os.Stat(filepath.Join(resumed, record.ImageFolder)); err == nil {
		t.Error("images were kept")
	}
}

// BenchmarkStoreImage measures all that a run does with a 1024×1024 image of 12 bits,
// whose noise is that of a half-filled sensor: the checks, the figures, the PNG and the disk.
func BenchmarkStoreImage(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	var images [2]*sensor.Image
	for i := range images {
		images[i] = sensor.NewImage(1024, 1024, 12)
		images[i].FullScale = 4095
		for k := range 1024 * 1024 {
			images[i].Set(k, 0, uint16(2000+30*random.NormFloat64()))
		}
	}
	folder, err := record.Create(b.TempDir())
	must(b, err)
	store := &imageStore{dir: folder.Dir(), end: endless, shared: newShared()}
	must(b, store.open(folder, 0))
	defer func() { must(b, errors.Join(store.close(), folder.Close())) }()
	store.beam.square = &analysis.Square{Center: image.Pt(512, 512), Reach: 256}
	b.ReportAllocs()
	for frame := int64(0); b.Loop(); frame++ {
		must(b, store.store(record.Sample{Frame: frame, Proof: record.ByClock}, scene.Slot{}, images[frame%2], false))
	}
}

// A strayCamera finds an extra image when it is armed for a frame, or else when it is closed.
type strayCamera struct {
	device.Camera
	frame int64
}

func (c strayCamera) Arm(ctx context.Context, request device.Request) error {
	if request.Frame == c.frame {
		return device.ErrExtraImage
	}
	return c.Camera.Arm(ctx, request)
}

func (strayCamera) Close() error { return device.ErrExtraImage }

func TestAnExtraImageHasTheFrameBeforeTakenAgain(t *testing.T) {
	const frames = 4
	for _, found := range []int64{2, frames} {
		dir := t.TempDir()
		options := quietly(dir)
		options.Paused = false
		s, err := newWith(t, "camera.exposure=1ms", fmt.Sprint("run.frames=", frames))(options)
		must(t, err)
		must(t, s.Start(t.Context()))
		s.Bench.Camera = strayCamera{s.Bench.Camera, found}
		summary, err := s.Run(t.Context())
		must(t, s.Close())
		if !errors.Is(err, device.ErrExtraImage) || summary.Next != found-1 || summary.Complete {
			t.Errorf("found at frame %d: %v, %+v", found, err, summary)
		}
		runToEnd(t, func(o Options) (*Session, error) { return Resume(dir, load(t, dir), o) }, "")
		if rows := checkReplay(t, dir); len(rows) != frames+1 || !slices.Equal(framesWith(record.Unconfirmed, rows), []int64{found - 1}) {
			t.Errorf("found at frame %d: %+v", found, rows)
		}
	}
}

func TestAResumeRefusesImagesOfAnotherShape(t *testing.T) {
	dir := t.TempDir()
	runToEnd(t, newWith(t, "camera.exposure=1ms", "run.frames=2"), dir)
	var writer record.ImageWriter
	must(t, writer.Write(dir, 1, sensor.NewImage(20, 10, 8)))
	options := quietly("")
	options.Paused = false
	s, err := Resume(dir, load(t, dir, "run.frames=3"), options)
	must(t, err)
	defer s.Close()
	must(t, s.Start(t.Context()))
	if _, err := s.Run(t.Context()); !strings.Contains(fmt.Sprint(err), "earlier ones have 20×10 px of 8 bits") {
		t.Errorf("%v", err)
	}
}

func TestFiguresRefuseACarrierThatMoves(t *testing.T) {
	skipIfShort(t)
	s, err := newWith(t, "camera.keep=figures", "acquisition.sweep_key=carrier.angle_deg", "acquisition.sweep_values=0,90", "acquisition.realisations=1")(quietly(t.TempDir()))
	must(t, err)
	defer s.Close()
	if err := s.Start(t.Context()); !isRefusal(err) {
		t.Errorf("a sweep: %v", err)
	}
	steerNew(t, smallSettings(t, append(withSensor, "camera.keep=figures")...), t.TempDir(), func(c *Controller) {
		if _, err := c.Change(t.Context(), 0, profiles.Overrides{"carrier.period_px": 8}); !isRefusal(err) {
			t.Errorf("a live change: %v", err)
		}
	})
}

func TestTheVirtualTriggersOwnCameraNeverWarnsOfSaturation(t *testing.T) {
	_, warnings := runToEnd(t, newWith(t, "camera.kind=none", "carrier.period_px=0", "trigger.mode=handshake", "turbulence.enabled=false", "run.frames=1"), t.TempDir())
	if warnings != "" {
		t.Error(warnings)
	}
}

//go:build cgo && linux

package display

import (
	"errors"
	"image"
	"image/color"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/dev/rig"
)

// useRig stays on one thread, which under X11 need not be the first.
func useRig(t testing.TB, slms ...image.Point) *rig.Desktop {
	runtime.LockOSThread()
	t.Cleanup(runtime.UnlockOSThread)
	d := rig.Start(t, slms...)
	t.Setenv("DISPLAY", d.Display())
	return d
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func openMonitor(t testing.TB, want string) *Window {
	t.Helper()
	w, err := Open(must(Choose(must(Monitors()), want)))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { w.Close() })
	return w
}

var random = rand.NewChaCha8([32]byte{})

func noise(format Format, bounds image.Rectangle) Image {
	img := Image{Width: bounds.Dx(), Height: bounds.Dy(), Format: format, Offset: bounds.Min}
	img.Pix = make([]byte, img.Width*img.Height*map[bool]int{false: 1, true: 3}[format == RGB])
	_, _ = random.Read(img.Pix)
	return img
}

func wrongPixels(d *rig.Desktop, monitor int, img Image) (wrong int) {
	shot := must(d.Screenshot(monitor))
	for y := range shot.Rect.Dy() {
		for x := range shot.Rect.Dx() {
			var want [3]byte
			if i := (y-img.Offset.Y)*img.Width + x - img.Offset.X; image.Pt(x, y).In(img.bounds()) {
				switch img.Format {
				case Gray:
					want = [3]byte{img.Pix[i], img.Pix[i], img.Pix[i]}
				case RGB:
					want = [3]byte(img.Pix[3*i:])
				default:
					want[img.Format-Red] = img.Pix[i]
				}
			}
			if shot.RGBAAt(x, y) != (color.RGBA{want[0], want[1], want[2], 255}) {
				wrong++
			}
		}
	}
	return wrong
}

func wantShown(t *testing.T, d *rig.Desktop, monitor int, img Image) {
	t.Helper()
	if wrong := wrongPixels(d, monitor, img); wrong > 0 {
		t.Errorf("monitor %d, format %d at %v: %d wrong pixels", monitor, img.Format, img.bounds(), wrong)
	}
}

func pollUntil(t *testing.T, done func([]Key, error) bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(Poll()); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never happened")
		}
	}
}

var small = image.Pt(320, 240)

func TestEveryFormatIsPixelExact(t *testing.T) {
	d := useRig(t, image.Pt(1280, 1024))
	w := openMonitor(t, "")
	wantShown(t, d, 1, Image{})
	for format := Gray; format <= RGB; format++ {
		for _, bounds := range []image.Rectangle{image.Rect(0, 0, 1280, 1024), image.Rect(5, 2, 1276, 1023)} {
			img := noise(format, bounds)
			must(w.Show(img))
			wantShown(t, d, 1, img)
		}
	}
	wantShown(t, d, 0, Image{})
	if got := must(w.Inspect()); got.WrongPixels != 0 || got.Ramp != RampIdentity || got.Renderer == "" {
		t.Errorf("%+v", got)
	}

	for cause, img := range map[string]Image{
		"does not fit": noise(Gray, image.Rect(1, 0, 1281, 2)),
		"cannot have":  {Pix: make([]byte, 4), Width: 2, Height: 2, Format: RGB},
		"0×0":          {},
	} {
		if _, err := w.Show(img); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v, want %q", err, cause)
		}
	}
	if _, err := Open(w.monitor); err == nil {
		t.Error("the monitor was opened twice")
	}
	w.Close()
	if _, err := w.Show(noise(Gray, image.Rect(0, 0, 2, 2))); err == nil {
		t.Error("a closed window showed an image")
	}
}

func TestTwoMonitorsUnderAWindowManager(t *testing.T) {
	d := useRig(t, small, image.Pt(400, 200))
	d.StartWindowManager()
	d.Click(0)
	pointer := d.Pointer()
	for range 3 { // going fullscreen is a race
		a, b := openMonitor(t, "DUMMY1"), openMonitor(t, "DUMMY2")
		first, second := noise(Gray, image.Rectangle{Max: small}), noise(RGB, image.Rect(0, 0, 400, 200))
		if err := errors.Join(a.Load(first), b.Load(second)); err != nil {
			t.Fatal(err)
		}
		must(Swap(a, b))
		wantShown(t, d, 1, first)
		wantShown(t, d, 2, second)
		if d.Pointer() != pointer {
			t.Errorf("the pointer was moved to %v", d.Pointer())
		}

		uncover := d.Cover(0) // takes the keyboard, at which GLFW would minimise
		d.Click(0)
		must(a.SyncTest())
		uncover()
		wantShown(t, d, 1, first)
		wantShown(t, d, 2, second)
		a.Close()
		b.Close()
	}
}

func TestRepaintNeverShowsALoadedFrameEarly(t *testing.T) {
	d := useRig(t, small)
	w := openMonitor(t, "")
	shown, next := noise(Gray, image.Rectangle{Max: small}), noise(Gray, image.Rectangle{Max: small})
	must(w.Show(shown))
	if err := w.Load(next); err != nil {
		t.Fatal(err)
	}
	d.Cover(1)()
	pollUntil(t, func(_ []Key, err error) bool { return err == nil && wrongPixels(d, 1, shown) == 0 })
	must(w.Inspect())
	must(w.SyncTest())
	wantShown(t, d, 1, shown)
	must(Swap(w))
	wantShown(t, d, 1, next)
}

func TestKeys(t *testing.T) {
	d := useRig(t, small)
	openMonitor(t, "")
	d.Click(1)
	for _, chord := range [][]string{{"Left"}, {"Shift", "Up"}, {"Shift", "equal"}, {"minus"}, {"Escape"}} {
		d.Press(chord...)
	}
	var got []Key
	pollUntil(t, func(keys []Key, _ error) bool { got = append(got, keys...); return slices.Contains(got, KeyEscape) })
	if want := []Key{KeyLeft, KeyUp | KeyShift, KeyPlus, KeyMinus, KeyEscape}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPreviewScalesToFit(t *testing.T) {
	d := useRig(t, small)
	w := must(OpenPreview("preview", 1920, 1080))
	defer w.Close()
	must(w.Show(Image{Pix: slices.Repeat([]byte{200}, 1920*1080), Width: 1920, Height: 1080}))
	lit := 0
	for pixel := range slices.Chunk(must(d.Screenshot(0)).Pix, 4) {
		if pixel[0] == 200 {
			lit++
		}
	}
	if w.size != image.Pt(853, 479) || lit < 850*479 {
		t.Errorf("%d pixels lit in a window of %v", lit, w.size)
	}
}

// Upload and draw are timed apart. Without a GPU both are the processor's work.
func BenchmarkUpload(b *testing.B) { benchmark(b, (*Window).Load) }

func BenchmarkDraw(b *testing.B) {
	benchmark(b, func(w *Window, _ Image) error {
		_, err := Swap(w)
		return err
	})
}

func benchmark(b *testing.B, step func(*Window, Image) error) {
	for _, name := range []string{"gray", "rgb"} {
		b.Run(name, func(b *testing.B) {
			useRig(b)
			w := openMonitor(b, "")
			img := noise(map[string]Format{"gray": Gray, "rgb": RGB}[name], image.Rect(0, 0, 1920, 1080))
			must(w.Show(img))
			b.ReportAllocs()
			for b.Loop() {
				if err := step(w, img); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

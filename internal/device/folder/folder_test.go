package folder

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/profiles"
)

var check = rig.WantError

const width, height = 12, 8

// pixel is never 0, and tells the image and the place.
func pixel(number, i int) uint16 { return uint16(1 + (7*number+i)%250) }

// encode returns image number n in the format of a name. Those of 16 bits have 256 added.
func encode(t testing.TB, name string, number int) []byte {
	bounds := image.Rect(0, 0, width, height)
	narrow, wide, values := image.NewGray(bounds), image.NewGray16(bounds), make([]uint16, width*height)
	for i := range values {
		narrow.Pix[i], values[i] = uint8(pixel(number, i)), 256+pixel(number, i)
		binary.BigEndian.PutUint16(wide.Pix[2*i:], values[i])
	}
	var file bytes.Buffer
	switch filepath.Ext(name) {
	case ".bmp":
		check(t, bmp.Encode(&file, narrow), "")
	case ".TIF":
		check(t, tiff.Encode(&file, wide, nil), "")
	case ".npy":
		check(t, npy.Write(&file, values, height, width), "")
	case ".fits":
		for _, card := range [][2]string{{"SIMPLE", "T"}, {"BITPIX", "16"}, {"NAXIS", "2"}, {"NAXIS1", "12"}, {"NAXIS2", "8"}} {
			fmt.Fprintf(&file, "%-8s= %20s%50s", card[0], card[1], "")
		}
		fmt.Fprintf(&file, "%-2480s%s%s", "END", wide.Pix, make([]byte, 2880-len(wide.Pix)))
	default:
		check(t, png.Encode(&file, wide), "")
	}
	return file.Bytes()
}

// A vendor stands for the camera's own program.
type vendor struct {
	*testing.T
	*camera
	warnings []string
	frame    int64
}

func start(t *testing.T, oldFiles int) *vendor {
	v, s := &vendor{T: t}, profiles.Defaults()
	s.Camera.Folder, s.Camera.Timeout, s.Trigger.Mode = t.TempDir(), time.Minute, "handshake"
	for i := range oldFiles {
		check(t, os.WriteFile(filepath.Join(s.Camera.Folder, fmt.Sprintf("old%d.png", i)), encode(t, ".png", 1000+i), 0o666), "")
	}
	opened, err := OpenCamera(t.Context(), s, nil, func(warnings ...string) { v.warnings = append(v.warnings, warnings...) })
	check(t, err, "")
	v.camera = opened.(*camera)
	v.delays.add(0) // as if the program were known to be quick
	return v
}

func (v *vendor) path(name string) string { return filepath.Join(v.dir, name) }

func (v *vendor) write(name string, data []byte) {
	check(v, os.WriteFile(v.path(name), data, 0o666), "")
}

func (v *vendor) save(name string) { v.write(name, encode(v, name, int(v.frame))) }

func (v *vendor) rename(from, to string) { check(v, os.Rename(v.path(from), v.path(to)), "") }

func (v *vendor) date(name string, age time.Duration) {
	check(v, os.Chtimes(v.path(name), time.Time{}, time.Now().Add(-age)), "")
}

// shoot arms the camera, lets the program act, and checks that the image is this frame's.
func (v *vendor) shoot(act func()) error {
	v.Helper()
	if err := v.Arm(v.Context(), device.Request{Frame: v.frame, Triggered: true}); err != nil {
		return err
	}
	act()
	got, err := v.Image(v.Context())
	if err != nil {
		return err
	}
	for i := range width * height {
		if want := uint16(got.Bits/16*256) + pixel(int(v.frame), i); got.Width != width || got.At(i%width, i/width) != want {
			v.Fatalf("pixel %d of frame %d is not %d in %+v", i, v.frame, want, got)
		}
	}
	v.frame++
	return nil
}

func TestEveryFormatAmongOldAndStrayFiles(t *testing.T) {
	v := start(t, 3)
	for _, name := range []string{"z.png", "a b.bmp", "µ.TIF", "d.fits", "c.npy"} {
		check(t, v.shoot(func() {
			for _, stray := range []string{name + ".txt", "._" + name, "~" + name, name + ".tmp", "x.part.png", "Thumbs.db"} {
				v.save(stray)
			}
			check(t, os.Mkdir(v.path("folder of "+name), 0o777), "")
			v.save(name)
		}), "")
		if data, _ := os.ReadFile(v.path(name)); !bytes.Equal(data, encode(t, name, int(v.frame-1))) {
			t.Errorf("%s was altered", name)
		}
	}
	check(t, v.Close(), "")
	if v.warnings != nil {
		t.Error(v.warnings)
	}
}

func TestNoPartOfAFileIsTakenForTheWhole(t *testing.T) {
	for _, name := range []string{"a.png", "a.bmp", "a.TIF", "a.fits", "a.npy"} {
		v, whole := start(t, 0), encode(t, name, 0)
		pixelsEnd := len(bytes.TrimRight(whole, "\x00"))
		for _, length := range []int{0, 1, 20, pixelsEnd / 2, pixelsEnd - width} {
			// It grows, or is given its size first and filled later.
			for _, part := range [][]byte{whole[:length], slices.Concat(whole[:length], make([]byte, len(whole)-length))} {
				var file arrival
				v.write(name, part)
				v.writer.finished(&file, v.listing, name)
				if file.fault == nil && !file.mayBeUnfilled && name != "a.TIF" { // whose last bytes here are tags, not pixels
					t.Errorf("%s would pass with %d of its %d bytes", name, length, len(whole))
				}
				v.write(name, whole)
				if v.writer.finished(&file, v.listing, name) {
					t.Errorf("%s passed as soon as it had changed", name)
				}
			}
		}
	}
}

func TestSlowWriter(t *testing.T) {
	v := start(t, 0)
	check(t, v.shoot(func() {
		data := encode(t, "slow.npy", 0)
		file, err := os.Create(v.path("slow.npy"))
		check(t, err, "")
		go func() {
			defer file.Close()
			for piece := range slices.Chunk(data, 100) {
				time.Sleep(3 * shortRest)
				_, _ = file.Write(piece)
			}
		}()
	}), "")
}

func TestRenamedRemovedAndOverwrittenFiles(t *testing.T) {
	for _, oldFiles := range []int{2, fewFiles + 1} {
		v := start(t, oldFiles)
		check(t, v.shoot(func() { v.save("a.tmp"); v.rename("a.tmp", "a.png") }), "")
		v.rename("a.png", "final.png")
		check(t, v.shoot(func() { v.rename("old0.png", "kept.png"); v.save("a.png") }), "")
		v.date("a.png", -time.Second) // as a share does when the file is closed
		check(t, v.shoot(func() { v.save("a.png") }), "")
		check(t, os.Remove(v.path("a.png")), "")
		check(t, v.shoot(func() { v.save("old1.png"); v.date("old1.png", -time.Second) }), "")
		check(t, v.Close(), "")
	}
}

func TestFaultsAreNamed(t *testing.T) {
	colour := image.NewRGBA(image.Rect(0, 0, 1, 1))
	colour.Set(0, 0, color.RGBA{R: 9, A: 255})
	var coloured, scaled bytes.Buffer
	check(t, png.Encode(&coloured, colour), "")
	check(t, npy.Write(&scaled, []float32{1, 2, 3, 0.5}, 2, 2), "")
	for want, act := range map[string]func(*vendor){
		`^missing image: no file came within 50ms`:        func(*vendor) {},
		`^missing image: .* only b.jpg; save PNG`:         func(v *vendor) { v.save("b.jpg") },
		`^missing image: it cannot be read`:               func(v *vendor) { check(t, os.RemoveAll(v.dir), "") },
		`^extra image: b.png and c.png came for one`:      func(v *vendor) { v.save("b.png"); v.save("c.png") },
		`^damaged image, still after 50ms .*b.png`:        func(v *vendor) { v.write("b.png", encode(t, "b.png", 1)[:60]) },
		`^stale image: b.png is .* older`:                 func(v *vendor) { v.timeout = time.Minute; v.save("b.png"); v.date("b.png", time.Hour) },
		`^b.png is in colour`:                             func(v *vendor) { v.timeout = time.Minute; v.write("b.png", coloured.Bytes()) },
		`^b.npy holds 0.5 at row 1, column 1; .* counts,`: func(v *vendor) { v.timeout = time.Minute; v.write("b.npy", scaled.Bytes()) },
	} {
		v := start(t, 0)
		check(t, v.shoot(func() { v.save("a.png") }), "")
		v.timeout = 50 * time.Millisecond
		check(t, v.shoot(func() { act(v) }), want)
		check(t, v.Close(), "")
	}
}

func TestFilesThatComeBetweenFramesAreNamed(t *testing.T) {
	v := start(t, 0)
	v.save("early.png")
	check(t, v.shoot(nil), "^extra image: early.png came before any trigger")
	for name, want := range map[string]string{"a.png": "a.png changed after it was taken for frame 0", "b.png": "extra image: b.png came after a.png was taken for frame 0"} {
		for _, next := range []func() error{func() error { return v.shoot(nil) }, func() error { return v.Close() }} {
			v = start(t, 0)
			check(t, v.shoot(func() { v.save("a.png") }), "")
			v.save(name)
			check(t, next(), want)
			check(t, v.Close(), "") // it is reported once
		}
	}
}

func TestShareWhoseClockIsBehind(t *testing.T) {
	v := start(t, 0)
	for _, name := range []string{"a.png", "b.png"} {
		check(t, v.shoot(func() { v.save(name); v.date(name, time.Hour) }), "")
	}
	if len(v.warnings) != 1 {
		t.Errorf("the warnings are %q", v.warnings)
	}
}

// BenchmarkLook times one look at a folder that holds a long night's files.
func BenchmarkLook(b *testing.B) {
	dir := b.TempDir()
	for i := range 20_000 {
		check(b, os.WriteFile(filepath.Join(dir, fmt.Sprintf("image%05d.png", i)), nil, 0o666), "")
	}
	files, err := newListing(dir)
	for check(b, err, ""); b.Loop(); {
		_, _, _ = files.news(false)
	}
}

func TestAStrayFileBeforeASlowSaveIsNotTakenForTheImage(t *testing.T) {
	v := start(t, 0)
	v.delays = delays{20 * time.Second, 20 * time.Second, 0}
	var saving sync.WaitGroup
	defer saving.Wait()
	check(t, v.shoot(func() {
		v.save("stray.png")
		saving.Go(func() {
			time.Sleep(10 * shortRest)
			v.save("true.png")
		})
	}), "^extra image: stray.png and true.png came for one")
}

func TestASecondPageIsAnExtraImage(t *testing.T) {
	v := start(t, 0)
	err := v.shoot(func() { v.write("a.tif", twoPages(t)) })
	if check(t, err, "a.tif has a second page"); !errors.Is(err, device.ErrExtraImage) {
		t.Errorf("%v is no extra image", err)
	}
}

// twoPages follows a TIFF file with a copy of its directory, so that its pixels come twice.
func twoPages(t *testing.T) []byte {
	data := encode(t, ".TIF", 0)
	first := int(binary.LittleEndian.Uint32(data[4:]))
	next := first + 2 + 12*int(binary.LittleEndian.Uint16(data[first:]))
	both := slices.Concat(data, data[first:next+4])
	binary.LittleEndian.PutUint32(both[next:], uint32(len(data)))
	return both
}

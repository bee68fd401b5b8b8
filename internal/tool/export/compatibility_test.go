package export

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// exportAgain returns a file of testdata/v1, and what its run.toml gives today.
func exportAgain(t *testing.T, name string, r Request) (then, now []byte) {
	t.Helper()
	s, warnings, err := profiles.Load(profiles.Sources{Profile: "testdata/v1", NoBench: true})
	if err != nil || warnings != nil {
		t.Fatal(err, warnings)
	}
	sc, err := scene.New(s, scene.Options{})
	r.Path = filepath.Join(t.TempDir(), name)
	if err = errors.Join(err, r.Complete()); err != nil {
		t.Fatal(err)
	}
	e, err := Start(sc, r)
	if err == nil {
		err = e.Run(t.Context(), func(int64) {})
	}
	then, errThen := os.ReadFile(filepath.Join("testdata", "v1", name))
	now, errNow := os.ReadFile(r.Path)
	if err = errors.Join(err, errThen, errNow); err != nil {
		t.Fatal(err)
	}
	return then, now
}

// A published run must replay in every later release. The tolerances leave room
// for another order of float32 operations, and for no other screen.
func TestVersion1RecordGivesItsFrames(t *testing.T) {
	for _, c := range []struct {
		data      Data
		tolerance float64
	}{{Phase, 1e-3}, {Gray, 1}} {
		then, now := exportAgain(t, string(c.data)+".npy", Request{Data: c.data, Frames: 5, Plane: 1})
		a, errThen := npy.Decode(then)
		b, errNow := npy.Decode(now)
		if err := errors.Join(errThen, errNow); err != nil || !bytes.Equal(then[:128], now[:128]) {
			t.Fatalf("%v: the header %q became %q", err, then[:128], now[:128])
		}
		differing := 0
		for i := range a.Data {
			if math.Abs(a.Data[i]-b.Data[i]) > c.tolerance {
				differing++
			}
		}
		if differing > 2 { // a gray at the very edge of a wrap may cross it
			t.Errorf("%d of %d values of %s differ", differing, len(a.Data), c.data)
		}
	}
}

func TestVersion1HeadersAreKept(t *testing.T) {
	then, now := exportAgain(t, "gray.fits", Request{Data: Gray, Frames: 5})
	for card := range slices.Chunk(then[:bytes.Index(then, []byte("SETTINGS="))], 80) {
		if !bytes.Contains(now, card) && !bytes.HasPrefix(card, []byte("CREATOR")) {
			t.Errorf("FITS lost the card %q", card)
		}
	}
	const bmpHeaderBytes = 54 + 4*256
	then, now = exportAgain(t, "frame.bmp", Request{Start: 4, Frames: 1})
	if len(then) != len(now) || !bytes.Equal(then[:bmpHeaderBytes], now[:bmpHeaderBytes]) {
		t.Error("the BMP's header or size changed")
	}
}

package dataset_test

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/internal/file/filename"
	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/file/table"
)

// write runs the scripts in testdata, and returns the files that they made.
var write = sync.OnceValues(func() (map[string][]byte, error) {
	folder, err := os.MkdirTemp("", "writers")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	script, _ := filepath.Abs("testdata/write_test_files")
	for _, command := range []*exec.Cmd{exec.Command("/usr/bin/python3", script+".py"), exec.Command("octave-cli", "--norc", script+".m")} {
		command.Dir = folder
		if output, err := command.CombinedOutput(); err != nil {
			return nil, fmt.Errorf("%w: %s", err, output)
		}
	}
	entries, err := os.ReadDir(folder)
	files := map[string][]byte{}
	for _, e := range entries {
		if files[e.Name()], err = os.ReadFile(filepath.Join(folder, e.Name())); err != nil {
			break
		}
	}
	return files, err
})

// written returns the files of other programs whose names start with the prefix.
func written(t testing.TB, prefix string) map[string][]byte {
	rig.Need(t, "octave-cli")
	for _, module := range []string{"astropy", "h5py", "openpyxl", "PIL", "scipy", "tifffile"} {
		rig.Need(t, "/usr/lib/python3/dist-packages/"+module)
	}
	all, err := write()
	files := maps.Clone(all)
	maps.DeleteFunc(files, func(name string, _ []byte) bool { return !strings.HasPrefix(name, prefix) })
	if err != nil || len(files) == 0 {
		t.Fatalf("no files: %v", err)
	}
	return files
}

const width, height = 21, 19

func base(k, i int) float32 { return float32((37*k + 11*(i/width) + 3*(i%width)) % 100) }

// expected returns the frames that a stack's name promises.
func expected(name string) (frames [][]float32) {
	var count, gain, offset int
	_, _ = fmt.Sscanf(name[strings.Index(name, "."):], ".%d.%d.%d.", &count, &gain, &offset)
	for k := range count {
		frames = append(frames, make([]float32, width*height))
		for i := range frames[k] {
			frames[k][i] = float32(gain)*base(k, i) + float32(offset)
		}
	}
	return frames
}

func TestStacksOfOtherPrograms(t *testing.T) {
	for name, data := range written(t, "stack") {
		want := expected(name)
		s, err := raster.DecodeStack(name, data)
		if err != nil || s.Frames != len(want) || s.Width != width || s.Height != height {
			t.Errorf("%s: %v, %+v", name, err, s)
			continue
		}
		for _, k := range []int{4, 0, 2, 3, 1} {
			k %= s.Frames
			if r, err := s.Frame(k); err != nil || r.Coloured || !slices.Equal(r.Values, want[k]) {
				t.Fatalf("%s, frame %d: %v, %v", name, k, err, r)
			}
			part := make([]float32, 4)
			if err := s.ReadWindow(k, image.Rect(17, 5, 19, 7), part); err != nil || part[1] != want[k][5*width+18] || part[2] != want[k][6*width+17] {
				t.Fatalf("%s, a window of frame %d: %v, %v", name, k, err, part)
			}
		}
	}
}

func TestAnImageKeepsItsDepth(t *testing.T) {
	for prefix, bits := range map[string]int{"stack_twelve": 12, "stack_deep": 16, "stack_P.": 8, "stack_version4": 0, "image_text": 0} {
		for name, data := range written(t, prefix) {
			if r, err := raster.Decode(name, data, nil); err != nil || r.Bits != bits || !slices.Equal(r.Values, expected(name)[0]) {
				t.Errorf("%s: %v, %v", name, err, r)
			}
		}
	}
}

// A camera's program may still be writing. Only what follows the pixels may be missing.
func TestAFileThatIsCutShortSaysSo(t *testing.T) {
	for name, data := range written(t, "stack") {
		want := expected(name)
		for _, length := range []int{0, 1, 3, 9, 20, 100, 200, len(data) / 2, len(data) * 9 / 10, len(data) - 20, len(data) - 3} {
			s, err := raster.DecodeStack(name, data[:min(length, len(data))])
			for k := 0; err == nil && k < len(want); k++ {
				var r *raster.Raster
				if r, err = s.Frame(k); err == nil && !slices.Equal(r.Values, want[k]) {
					t.Errorf("%s at %d of %d bytes is read wrongly", name, length, len(data))
				}
			}
			// A FITS file may end after any extension, and version 4 has no signature.
			isTold := !strings.Contains(name, "scaled") && !strings.Contains(name, "version4")
			if err != nil && isTold && !errors.Is(err, raster.ErrCutShort) {
				t.Errorf("at %d of %d bytes: %v", length, len(data), err)
			}
		}
	}
}

func TestChecksumsAreTested(t *testing.T) {
	for _, name := range []string{"stack_packed_f8.5.5.2.mat", "stack_packed_f8.5.5.2.npz", "stack_f8.5.5.2.npz"} {
		good := written(t, name)[name]
		for at := len(good) / 2; at < len(good)/2+40; at++ {
			data := bytes.Clone(good)
			data[at] ^= 4
			s, err := raster.DecodeStack(name, data)
			if err == nil {
				_, err = s.Frame(0)
			}
			if err == nil {
				t.Errorf("%s is read with a wrong bit in byte %d", name, at)
			}
		}
	}
}

func TestComplexFields(t *testing.T) {
	for name, data := range written(t, "field") {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, data, 0o666); err != nil {
			t.Fatal(err)
		}
		f, err := raster.ReadField(path)
		if err != nil || f.Width != width || len(f.Values) != width*height {
			t.Fatalf("%s: %v", name, err)
		}
		for i, v := range f.Values {
			if v != complex(base(0, i), -base(1, i)) {
				t.Fatalf("%s: element %d is %v", name, i, v)
			}
		}
		if _, err := raster.Read(path, nil); err == nil || !strings.Contains(err.Error(), "complex") {
			t.Errorf("%s as real numbers: %v", name, err)
		}
	}
}

func checkTable(t *testing.T, name string, data []byte) {
	parsed, err := table.Parse(name, data)
	if err != nil {
		t.Error(err)
		return
	}
	parsed = parsed.Upright()
	if parsed.Width() != 2 || parsed.Rows() != 60 || strings.Contains(name, "named") && (parsed.Find("gray") != 0 || parsed.Find("rad") != 1) {
		t.Errorf("%s: %d×%d, headed %q", name, parsed.Rows(), parsed.Width(), parsed.Header)
		return
	}
	for i, divisor := range []float64{1, 1000} {
		column, err := parsed.Column(i)
		for row, v := range column {
			if err != nil || v != float64(950+row)/divisor {
				t.Errorf("%s: %v, %g in row %d", name, err, v, row)
				return
			}
		}
	}
}

func TestTablesOfOtherPrograms(t *testing.T) {
	for name, data := range written(t, "table") {
		checkTable(t, name, data)
	}
}

func TestANameChooses(t *testing.T) {
	files := written(t, "")
	for _, path := range []string{"two.mat::red", "two.mat::blue.gray, red.phase_rad", "two.xlsx::633 NM", "table_named.fits::1", "table_named.fits::GRAY,phase", "table.mat::lut"} {
		checkTable(t, path, files[filename.File(path)])
	}
	for _, path := range []string{"two.mat::a", "two.mat::c{1}", "two.mat::c", "two.fits::flat", "two.fits::1"} {
		if r, err := raster.Decode(path, files[filename.File(path)], nil); err != nil || !slices.Equal(r.Values, expected(".1.1.0.")[0]) {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestRefusalsNameTheCure(t *testing.T) {
	files := written(t, "")
	for path, want := range map[string]string{
		"two.mat":           "so name one as in two.mat::",
		"two.fits":          "PRIMARY (19×21), FLAT (19×21)",
		"two.fits::PACKED":  "funpack",
		"two.mat::green":    `nothing named "green"; it holds red.gray (60)`,
		"table.mat::note":   "table.mat::note holds text",
		"two.xlsx":          "two.xlsx::633 nm; they are 633 nm, 1064 nm",
		"two.xlsx::Sheet9":  `no sheet named "Sheet9"`,
		"table_rows.txt::a": "leave out ::a",
		"objects.npz":       "Python objects",
		"plain.h5":          "h5py.File",
		"new.mat":           "'-v7'",
		"octave_text.mat":   "save('-v7'",
		"octave_binary.mat": "save('-v7'",
	} {
		_, asTable := table.Parse(path, files[filename.File(path)])
		_, asImage := raster.Decode(path, files[filename.File(path)], nil)
		for _, err := range []error{asTable, asImage} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", path, err, want)
			}
		}
	}
}

// fuzz feeds both readers with mutations of the files of one format.
func fuzz(f *testing.F, extensions ...string) {
	for name, data := range written(f, "") {
		if slices.Contains(extensions, filepath.Ext(name)) && len(data) < 12<<10 {
			f.Add(data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if parsed, err := table.Parse("a", data); err == nil {
			if column, _ := parsed.Column(parsed.Width() - 1); parsed.Rows() < 1 || len(column) != parsed.Rows() {
				t.Errorf("%d values in %d rows", len(column), parsed.Rows())
			}
		}
		s, err := raster.DecodeStack("a", data)
		if err != nil || s.Width*s.Height > 1<<16 {
			return
		}
		if r, err := s.Frame(s.Frames - 1); err == nil && (len(r.Values) != s.Width*s.Height || len(r.Values) == 0) {
			t.Errorf("%d values in %d×%d px", len(r.Values), s.Width, s.Height)
		}
	})
}

func FuzzNumPy(f *testing.F)    { fuzz(f, ".npy", ".npz") }
func FuzzMAT(f *testing.F)      { fuzz(f, ".mat") }
func FuzzFITS(f *testing.F)     { fuzz(f, ".fits") }
func FuzzTIFF(f *testing.F)     { fuzz(f, ".tif") }
func FuzzBMP(f *testing.F)      { fuzz(f, ".bmp") }
func FuzzWorkbook(f *testing.F) { fuzz(f, ".xlsx") }

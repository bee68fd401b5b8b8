package calibration

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/file/table"
	"github.com/slmrun/slmrun/internal/file/text"
)

// SweepOptions say what a sweep's file does not. All may be left out for a file
// that slmrun wrote.
type SweepOptions struct {
	Method Method
	// Bits is by default the least of 8, 10, 12 and 16 that holds the grays.
	Bits int
	// Descending says that the file counts steps, and the gray was 2^Bits − 1 − step.
	Descending bool
	// Column, from 1, holds the readings in a table of more than two.
	Column int
	// Unit is that of a table of fringe phases.
	Unit Unit

	// Grays is a table of the gray in each image. By default it is the folder's
	// sweep.csv, or else the images' names or their number tell.
	Grays string
	// Region is the part of each image to measure, and Reference the fringes to
	// compare it with. By default they are found from what changes.
	Region, Reference image.Rectangle
}

// ReadSweep reads a table of readings, a folder of camera images, or a .npy
// file of either. A table that only lists images leads to its [ImageFolder].
func ReadSweep(path string, o SweepOptions) (*Sweep, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return readFolder(path, o)
	}
	limit := int64(maxTableBytes)
	if strings.HasSuffix(strings.ToLower(path), ".npy") {
		limit = raster.MaxBytes
	}
	data, err := text.ReadFile(path, limit)
	if err != nil {
		return nil, err
	}
	return parseSweep(path, data, o)
}

func parseSweep(name string, data []byte, o SweepOptions) (*Sweep, error) {
	if raster.IsImageName(name) {
		return nil, fmt.Errorf("%s is one image; name the folder that holds an image for each gray", name)
	}
	if npy.Is(data) {
		if a, err := npy.Decode(data); err == nil && len(a.Shape) == 3 && len(a.Data) > 0 {
			return arrayStack(name, a).sweep(o)
		}
	}
	t, err := table.Parse(name, data)
	if err != nil {
		return nil, err
	}
	t = t.Upright()
	if t.Find("image") >= 0 && noted(t, sweepVersionNote) > 0 {
		if _, err := os.Stat(ImageFolder(name)); err != nil {
			return nil, fmt.Errorf("%s lists the grays of a camera's images; put those in %s, or name their folder and give --grays %[1]s", name, ImageFolder(name))
		}
		o.Grays = name
		return readFolder(ImageFolder(name), o)
	}
	s, err := newSweep(t, o)
	if err != nil {
		return nil, err
	}
	g, r, err := sweepColumns(t, o.Column)
	if err != nil {
		return nil, err
	}
	if s.Reading, err = t.Column(r); err != nil {
		return nil, err
	}
	if s.Method == Fringes {
		if err := s.toRadians(t.Heading(r), o.Unit); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	if g < 0 {
		if !s.isEveryGray(t.Rows()) {
			return nil, fmt.Errorf("%s: one column of %d readings, which is not one for each gray (256, or 1024 at 10 bits); add a column of grays", name, t.Rows())
		}
		return s, s.setGrays(counting(t.Rows()), o.Descending, t.Place)
	}
	grays, err := t.Column(g)
	if err != nil {
		return nil, err
	}
	return s, s.setGrays(grays, o.Descending, t.Place)
}

var (
	sweepVersionNote = regexp.MustCompile(`^slmrun sweep\W+version (\d+)`)
	methodNote       = regexp.MustCompile(`^method: (\w+)$`)
)

// newSweep settles between the options and what the table's comments record.
func newSweep(t *table.Table, o SweepOptions) (*Sweep, error) {
	version := noted(t, sweepVersionNote)
	if version > sweepVersion {
		return nil, fmt.Errorf("%s: sweep version %g is newer than this slmrun, which reads version %d", t.Name, version, sweepVersion)
	}
	var method Method
	var bits int
	if version > 0 {
		method, bits = Method(note(t, methodNote)), int(min(noted(t, bitsNote), 99))
	}
	s := &Sweep{Method: cmp.Or(o.Method, method), Bits: cmp.Or(o.Bits, bits), Wavelength: noted(t, wavelengthNote) / 1e9}
	switch {
	case s.Method == "":
		return nil, fmt.Errorf("%s does not say how it was measured; give --method grating0, grating1, crossed, parallel or fringes", t.Name)
	case method != "" && method != s.Method:
		return nil, fmt.Errorf("%s was measured by %s, not %s; leave out --method", t.Name, method, s.Method)
	case bits != 0 && bits != s.Bits:
		return nil, fmt.Errorf("%s was measured at %d bits, not %d", t.Name, bits, s.Bits)
	case version > 0 && o.Descending:
		return nil, fmt.Errorf("%s holds the grays themselves, not steps; leave out --descending", t.Name)
	}
	if err := cmp.Or(s.Method.Check(), checkBits(cmp.Or(s.Bits, 8))); err != nil {
		return nil, fmt.Errorf("%s: %w", t.Name, err)
	}
	return s, nil
}

// sweepColumns returns the columns of the grays, −1 if there is none, and of the readings.
func sweepColumns(t *table.Table, chosen int) (gray, reading int, err error) {
	if chosen < 0 || chosen > t.Width() {
		return 0, 0, fmt.Errorf("%s has %d columns, and no column %d", t.Name, t.Width(), chosen)
	}
	gray, reading = t.Find(grayWords...), chosen-1
	if chosen == 0 {
		reading = t.Find("reading", "power", "intensity", "signal", "mean", "phase", "counts")
	}
	if gray == reading {
		gray = -1
	}
	others := slices.DeleteFunc(t.Numeric(), func(i int) bool { return i == gray || i == reading })
	if gray < 0 && len(others) > 0 && (reading >= 0 || len(others) > 1) {
		gray, others = others[0], others[1:]
	}
	if reading < 0 && len(others) == 0 && gray >= 0 && t.Width() == 2 {
		reading = 1 - gray // reading it will name the first bad cell
	}
	if reading < 0 && len(others) != 1 {
		return 0, 0, fmt.Errorf("%s: cannot tell which of %d columns holds the readings; give --column, or the header gray,reading (with decimal commas, separate columns by semicolons)", t.Name, t.Width())
	}
	if reading < 0 {
		reading = others[0]
	}
	return gray, reading, nil
}

// toRadians converts fringe phases. Unlabelled ones are taken as radians only
// if their span makes any other unit unlikely.
func (s *Sweep) toRadians(header string, unit Unit) error {
	span := floats.Max(s.Reading) - floats.Min(s.Reading)
	if unit == "" && unitIn(header) == "" && span > 5 && span < 30 {
		s.Warnings = append(s.Warnings, "the phases have no unit and are taken as radians; give --unit to confirm or change that")
		return nil
	}
	unit, err := chooseUnit(header, unit, span, "give --unit")
	floats.Scale(radiansPer[unit], s.Reading)
	return err
}

func (s *Sweep) isEveryGray(count int) bool {
	return count == 1<<cmp.Or(s.Bits, bitsFor(float64(count-1)))
}

func bitsFor(gray float64) int {
	for _, bits := range []int{8, 10, 12} {
		if gray <= float64(int(1)<<bits) { // 256 is a slip at 8 bits, not a sign of 10
			return bits
		}
	}
	return 16
}

// setGrays checks the grays, or steps, and settles the depth.
func (s *Sweep) setGrays(values []float64, descending bool, place func(row int) string) error {
	s.Bits = cmp.Or(s.Bits, bitsFor(floats.Max(values)))
	top := 1<<s.Bits - 1
	for i, v := range values {
		if v < 0 || v > float64(top) || math.Abs(v-math.Round(v)) > 1e-3 {
			return fmt.Errorf("%s: %g is not a gray level of %d bits, a whole number from 0 to %d; check --bits and the order of the columns", place(i), v, s.Bits, top)
		}
		gray := int(math.Round(v))
		if descending {
			gray = top - gray
		}
		s.Gray = append(s.Gray, gray)
	}
	return nil
}

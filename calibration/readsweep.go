package calibration

import (
	"cmp"
	"fmt"
	"image"
	"os"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	// Unit is that of a table of fringe phases. For the other methods it may be
	// "dBm", "dB" or "linear".
	Unit Unit

	// Grays is a table of the gray in each image. By default it is the folder's
	// sweep.csv, or else the images' names or their number tell.
	Grays string
	// Region is the part of each image to measure, and Reference the fringes to
	// compare it with. By default they are found from what changes.
	Region, Reference image.Rectangle
}

// ReadSweep reads a table of readings, a folder of camera images, or a file with
// a stack of them. A table that only lists images leads to its [ImageFolder].
func ReadSweep(path string, o SweepOptions) (*Sweep, error) {
	images, err := raster.OpenStack(path)
	if err == nil {
		defer func() { _ = images.Close() }()
		if images.Frames > 1 || images.Files != nil {
			return (&stack{images, path}).sweep(o)
		}
	}
	if info, statErr := os.Stat(path); statErr == nil && info.IsDir() {
		return nil, err
	}
	if raster.IsImageName(path) {
		return nil, cmp.Or(err, fmt.Errorf("%s is one image; name the folder that holds an image for each gray", path))
	}
	data, err := text.ReadFile(path, maxTableBytes)
	if err != nil {
		return nil, err
	}
	return parseSweep(path, data, o)
}

// parseSweep reads the contents of a table.
func parseSweep(name string, data []byte, o SweepOptions) (*Sweep, error) {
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
		return ReadSweep(ImageFolder(name), o)
	}
	s, err := newSweep(t, o)
	if err != nil {
		return nil, err
	}
	g, r, err := s.chooseColumns(t, o.Column)
	if err != nil {
		return nil, err
	}
	s.Reading, err = t.Column(r)
	if err != nil {
		return nil, err
	}
	if s.Method != Fringes {
		s.toPower(t, r, o.Unit)
	} else if err := s.toRadians(t.Heading(r), o.Unit); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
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
	return s, s.setListedGrays(t, grays, o.Descending)
}

// setListedGrays is setGrays for a column of a table. The command always ends a
// sweep on the top gray, so a file of its own that ends before is unfinished.
func (s *Sweep) setListedGrays(t *table.Table, grays []float64, descending bool) error {
	if err := s.setGrays(grays, descending, t.Place); err != nil {
		return err
	}
	if noted(t, sweepVersionNote) > 0 && note(t, detectorNote) != "" && s.Gray[len(s.Gray)-1] != 1<<s.Bits-1 {
		s.unfinished = t.Name
	}
	return nil
}

var (
	sweepVersionNote = regexp.MustCompile(`^slmrun sweep\W+version (\d+)`)
	methodNote       = regexp.MustCompile(`^method: (\w+)$`)
	detectorNote     = regexp.MustCompile(`^detector: (.+)$`)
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

// toRadians converts fringe phases. Unlabelled ones are taken as radians only
// if their span makes any other unit unlikely.
func (s *Sweep) toRadians(header string, unit Unit) error {
	var span float64
	if valid := slices.DeleteFunc(slices.Clone(s.Reading), isOverload); len(valid) > 0 {
		span = floats.Max(valid) - floats.Min(valid)
	}
	if unit == "" && unitIn(header) == "" && span > 5 && span < 30 {
		s.Warnings = append(s.Warnings, "the phases have no unit and are taken as radians; give --unit to confirm or change that")
		return nil
	}
	unit, err := chooseUnit(header, unit, span, "give --unit")
	floats.Scale(radiansPer[unit], s.Reading)
	return err
}

package calibration

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/slmrun/slmrun/internal/file/table"
	"github.com/slmrun/slmrun/internal/file/text"
)

const (
	lutVersion    = 1
	maxTableBytes = 16 << 20
	// maxStroke, in radians, is several times that of any liquid-crystal panel.
	maxStroke = 40 * math.Pi
)

// A Response is a panel's phase against gray level.
type Response struct {
	Bits       int       // depth of the gray levels
	Gray       []int     // rising
	Phase      []float64 // rad, at each Gray
	Wavelength float64   // m, at which it was measured; 0 if unknown
	// Warnings say what was assumed in reading a file, and how to confirm it.
	Warnings []string
}

// Stroke returns the range of the phase in radians.
func (r *Response) Stroke() float64 { return slices.Max(r.Phase) - slices.Min(r.Phase) }

// GrayAt returns the first gray, with its fraction, at which the phase passes a
// value in radians, and whether there is one.
func (r *Response) GrayAt(phase float64) (float64, bool) {
	for i := 1; i < len(r.Phase); i++ {
		if part := (phase - r.Phase[i-1]) / (r.Phase[i] - r.Phase[i-1]); part >= 0 && part <= 1 {
			return float64(r.Gray[i-1]) + part*float64(r.Gray[i]-r.Gray[i-1]), true
		}
	}
	return 0, false
}

// WriteCSV writes the response as a LUT file, with each note as a comment.
func (r *Response) WriteCSV(w io.Writer, notes ...string) error {
	var b strings.Builder
	b.WriteString(provenance("LUT", lutVersion, r.Bits, r.Wavelength, notes) + "gray,phase_rad\n")
	for i, g := range r.Gray {
		fmt.Fprintf(&b, "%d,%.5f\n", g, r.Phase[i])
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// LUTOptions say what a LUT's file does not.
type LUTOptions struct {
	// Bits is the panel's depth.
	Bits int
	// Unit may be left empty if the header names it.
	Unit Unit
	// Columns are those of the gray and of the phase, counted from 1. By default
	// they are found by the header, or else by what the two columns hold.
	Columns [2]int
}

// ReadLUT reads a table of gray level and phase for a panel of the given
// depth. The unit may be left empty if the header names it. A controller's
// .lut file, which holds drive codes, is refused.
func ReadLUT(path string, bits int, unit Unit) (*Response, error) {
	return LUTOptions{Bits: bits, Unit: unit}.Read(path)
}

// Read is [ReadLUT] with every option. The path may end in ::NAME, to choose a
// variable, a sheet or an extension of the file.
func (o LUTOptions) Read(path string) (*Response, error) {
	data, err := text.ReadFile(path, table.MaxBytes)
	if err != nil {
		return nil, err
	}
	return o.parse(path, data)
}

func (o LUTOptions) parse(name string, data []byte) (*Response, error) {
	if err := checkBits(o.Bits); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	t, err := table.Parse(name, data)
	if err != nil {
		if hasControllerName(name) {
			return nil, fmt.Errorf("%w; if it is a %s", err, controllerAdvice)
		}
		return nil, err
	}
	if noted(t, sweepVersionNote) > 0 {
		return nil, fmt.Errorf("%s is a sweep, not a LUT; make one from it with slmrun calibrate fit", name)
	}
	l := &lutTable{Table: t.Upright(), LUTOptions: o}
	if err := l.readColumns(); err != nil {
		return nil, err
	}
	if err := l.toRadians(); err != nil {
		return nil, err
	}
	r := &Response{Bits: o.Bits}
	if err := r.readProvenance(t); err != nil {
		return nil, err
	}
	if err := l.toGrayLevels(); err != nil {
		return nil, err
	}
	r.Gray, r.Phase, err = l.byGray()
	r.Warnings = l.warnings
	return r, err
}

func hasControllerName(name string) bool { return strings.EqualFold(filepath.Ext(name), ".lut") }

const controllerAdvice = "controller's table (a Meadowlark or Holoeye .lut), which maps gray to a drive code inside the controller and holds no phase. " +
	"Load it with the vendor's software; then give slm.two_pi_gray, or measure a phase table with slmrun calibrate"

var (
	versionNote    = regexp.MustCompile(`^slmrun LUT\W+version (\d+)`)
	bitsNote       = regexp.MustCompile(`^bits: (\d+)$`)
	wavelengthNote = regexp.MustCompile(`^wavelength: (\d+(?:\.\d+)?) nm$`)
)

// note returns what the pattern captures in a table's notes, or "".
func note(t *table.Table, pattern *regexp.Regexp) string {
	for _, line := range t.Notes {
		if m := pattern.FindStringSubmatch(line); m != nil {
			return m[1]
		}
	}
	return ""
}

// noted is note for a number, which is 0 if there is none.
func noted(t *table.Table, pattern *regexp.Regexp) float64 {
	v, err := strconv.ParseFloat(note(t, pattern), 64)
	if err != nil {
		return 0
	}
	return v
}

func (r *Response) readProvenance(t *table.Table) error {
	if v := noted(t, versionNote); v > lutVersion {
		return fmt.Errorf("%s: LUT version %g is newer than this slmrun, which reads version %d", t.Name, v, lutVersion)
	}
	if b := noted(t, bitsNote); b != 0 && b != float64(r.Bits) {
		return fmt.Errorf("%s: measured at %g bits, but the panel is set to %d; correct slm.bits or calibrate again", t.Name, b, r.Bits)
	}
	r.Wavelength = noted(t, wavelengthNote) / 1e9
	return nil
}

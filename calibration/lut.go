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

// ReadLUT reads a table of gray level and phase for a panel of the given
// depth. The unit may be left empty if the header names it. A controller's
// .lut file, which holds drive codes, is refused.
func ReadLUT(path string, bits int, unit Unit) (*Response, error) {
	data, err := text.ReadFile(path, maxTableBytes)
	if err != nil {
		return nil, err
	}
	return parseLUT(path, data, bits, unit)
}

func parseLUT(name string, data []byte, bits int, unit Unit) (*Response, error) {
	if err := checkBits(bits); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	vendorName := strings.EqualFold(filepath.Ext(name), ".lut")
	t, err := table.Parse(name, data)
	if err != nil {
		if vendorName {
			return nil, fmt.Errorf("%w; if it is %s", err, controllerAdvice)
		}
		return nil, err
	}
	if noted(t, sweepVersionNote) > 0 {
		return nil, fmt.Errorf("%s is a sweep, not a LUT; make one from it with slmrun calibrate fit", name)
	}
	t = t.Upright()
	gray, values, header, err := lutColumns(t)
	if err != nil {
		return nil, err
	}
	span := slices.Max(values) - slices.Min(values)
	if allWhole(values) && span >= 100 && unitIn(header) == "" && (vendorName || unitIn(string(unit)) != Degrees && span > 1000) {
		return nil, fmt.Errorf("%s: with whole numbers from %g to %g and no phase unit, this is %s", name, slices.Min(values), slices.Max(values), controllerAdvice)
	}
	if unit, err = chooseUnit(header, unit, span, "set slm.lut_unit"); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if stroke := span * radiansPer[unit]; !(stroke > 0 && stroke <= maxStroke) {
		return nil, fmt.Errorf("%s: read in %s the stroke is %.3gπ, which no panel has; check the unit and the phase column", name, unit, stroke/math.Pi)
	}

	r := &Response{Bits: bits}
	if err := r.readProvenance(t); err != nil {
		return nil, err
	}
	if gray == nil {
		if t.Rows() != 1<<bits {
			return nil, fmt.Errorf("%s: one column of %d phases, but %d bits need %d; add a gray column", name, t.Rows(), bits, 1<<bits)
		}
		gray = counting(t.Rows())
	}
	phase := make([]float64, len(values))
	for i, v := range values {
		phase[i] = v * radiansPer[unit]
	}
	return r, r.setRows(t, gray, phase)
}

const controllerAdvice = "a controller's table (a Meadowlark or Holoeye .lut), which maps gray to a drive code inside the controller and holds no phase. " +
	"Load it with the vendor's software; then give slm.two_pi_gray, or measure a phase table with slmrun calibrate"

var grayWords = []string{"gray", "grey", "graylevel", "greylevel", "grayscale", "greyscale", "gl", "grauwert", "gris", "level", "step"}

// lutColumns returns the gray column, nil if there is only a phase column, and
// the phase column with its header.
func lutColumns(t *table.Table) (gray, phase []float64, header string, err error) {
	numeric := t.Numeric()
	g, p := t.Find(grayWords...), t.Find("phase", "phaserad", "phi", "φ", "retardance", "retardation")
	if p < 0 {
		p = slices.IndexFunc(t.Header, func(h string) bool { return unitIn(h) != "" })
	}
	if g == p {
		g = -1
	}
	others := slices.DeleteFunc(slices.Clone(numeric), func(i int) bool { return i == g || i == p })
	if g < 0 && len(others) > 0 && len(numeric) > 1 {
		g, others = others[0], others[1:]
		if p >= 0 && len(others) > 0 {
			g, p = -1, -1
		}
	}
	if p < 0 && len(others) == 1 && len(numeric) <= 2 {
		p = others[0]
	}
	if p < 0 {
		return nil, nil, "", fmt.Errorf("%s: cannot tell which of %d columns of numbers are gray and phase; give them the header gray,phase_rad (with decimal commas, separate columns by semicolons)", t.Name, len(numeric))
	}
	if phase, err = t.Column(p); err != nil {
		return nil, nil, "", err
	}
	if g >= 0 {
		gray, err = t.Column(g)
	}
	return gray, phase, t.Heading(p), err
}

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

// setRows sorts the rows by gray and unwraps the phase. Tables made at even
// steps of phase repeat a gray on adjacent rows, which are averaged, or give
// fractional grays, which are interpolated.
func (r *Response) setRows(t *table.Table, gray, phase []float64) error {
	top := 1<<r.Bits - 1
	seen := map[float64]int{}
	for i, g := range gray {
		if g < 0 || g > float64(top) {
			return fmt.Errorf("%s: gray %g is outside 0 to %d, the range of %d bits; check slm.bits and the order of the columns", t.Place(i), g, top, r.Bits)
		}
		if j, ok := seen[g]; ok && j != i-1 {
			return fmt.Errorf("%s: gray %g was already given at %s; keep one row for each gray", t.Place(i), g, t.Place(j))
		}
		seen[g] = i
	}
	gray, phase = averageByKey(gray, phase)
	unwrapTable(phase)
	for i, g := range gray {
		whole := math.Round(g)
		if whole < gray[0] || whole > gray[len(gray)-1] || len(r.Gray) > 0 && r.Gray[len(r.Gray)-1] == int(whole) {
			continue
		}
		p := phase[i]
		if whole != g {
			p = interpolate(gray, phase, whole)
		}
		r.Gray, r.Phase = append(r.Gray, int(whole)), append(r.Phase, p)
	}
	if len(r.Gray) < 2 || len(r.Gray) == 2 && len(gray) > 2 {
		return fmt.Errorf("%s: gray runs only from %g to %g; a LUT needs gray levels, from 0 to %d, in its first column", t.Name, gray[0], gray[len(gray)-1], top)
	}
	return nil
}

// unwrapTable removes the falls of nearly 2π from a table saved modulo 2π.
func unwrapTable(phase []float64) {
	if len(phase) < 8 || slices.Max(phase)-slices.Min(phase) > 2.001*math.Pi {
		return
	}
	steps := differences(phase)
	trend := median(steps)
	for i, step := range steps {
		if step*trend < 0 && math.Abs(step) > 1.5*math.Pi {
			step += math.Copysign(2*math.Pi, trend)
		}
		phase[i+1] = phase[i] + step
	}
}

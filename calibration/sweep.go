package calibration

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

const sweepVersion = 1

// A Sweep is a detector's readings as a panel steps through its gray levels.
type Sweep struct {
	Method     Method
	Bits       int
	Wavelength float64 // m; 0 if unknown
	// Gray is in the order measured. A gray may be repeated.
	Gray []int
	// Reading is in any unit, but for Fringes in rad, wrapped or not.
	Reading []float64
	// Warnings say what was assumed in reading it.
	Warnings []string

	// saturation, unless nil, is the reading from which on the detector is known
	// to have been saturated.
	saturation *float64
	// unfinished is the name of a file that slmrun stopped writing before the top gray.
	unfinished string
}

func (s *Sweep) check() error {
	if err := errors.Join(s.Method.Check(), checkBits(s.Bits)); err != nil {
		return err
	}
	if len(s.Gray) != len(s.Reading) || len(s.Gray) == 0 {
		return fmt.Errorf("the sweep has %d grays and %d readings", len(s.Gray), len(s.Reading))
	}
	for i, g := range s.Gray {
		if g < 0 || g >= 1<<s.Bits {
			return fmt.Errorf("gray %d is outside 0 to %d, the range of %d bits", g, 1<<s.Bits-1, s.Bits)
		}
		if !(math.Abs(s.Reading[i]) < 1e100) {
			return fmt.Errorf("the reading at gray %d is %g", g, s.Reading[i])
		}
	}
	return nil
}

func checkBits(bits int) error {
	if bits < 1 || bits > 16 {
		return fmt.Errorf("a depth of %d bits is outside 1 to 16", bits)
	}
	return nil
}

// points returns each gray once with its mean reading: rising, or falling if
// the sweep starts from its highest gray.
func (s *Sweep) points() (grays, readings []float64) {
	readings = slices.Clone(s.Reading)
	first := map[int]float64{}
	for i, g := range s.Gray {
		grays = append(grays, float64(g))
		if phase, repeated := first[g]; !repeated {
			first[g] = readings[i]
		} else if s.Method == Fringes {
			readings[i] = phase + math.Remainder(readings[i]-phase, 2*math.Pi)
		}
	}
	grays, readings = averageByKey(grays, readings)
	if s.Method == Fringes {
		unwrap(readings)
	}
	if s.Gray[0] == slices.Max(s.Gray) {
		return reversed(grays), reversed(readings)
	}
	return grays, readings
}

// WriteHeader starts a sweep file, with each note as a comment. Rows of a gray,
// a comma and a number follow: the reading or, if images is set, the count of
// the camera's image, from 1.
func (s *Sweep) WriteHeader(w io.Writer, images bool, notes ...string) error {
	column := "reading"
	if images {
		column = "image"
	} else if s.Method == Fringes {
		column = "phase_rad"
	}
	notes = append([]string{"method: " + string(s.Method)}, notes...)
	_, err := io.WriteString(w, provenance("sweep", sweepVersion, s.Bits, s.Wavelength, notes)+"gray,"+column+"\n")
	return err
}

// provenance returns the comments that begin a file of ours.
func provenance(kind string, version, bits int, wavelength float64, notes []string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "# slmrun %s, version %d\n# bits: %d\n", kind, version, bits)
	if wavelength > 0 {
		fmt.Fprintf(&b, "# wavelength: %.7g nm\n", wavelength*1e9)
	}
	for _, note := range notes {
		fmt.Fprintf(&b, "# %s\n", strings.Join(strings.Fields(note), " "))
	}
	return b.String()
}

package calibration

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/file/text"
)

// A Flatness is a map that corrects a panel's curvature when it is added to
// every hologram.
type Flatness struct {
	Phase  []float32 // rad, row by row from the top; wrapped if the file is, unless scaled or resampled
	Period float64   // the file's value for one wave
	// Warning is not empty if something had to be assumed, such as the period, and
	// says what.
	Warning string
}

// FlatnessOptions say what a flatness map's file does not.
type FlatnessOptions struct {
	// Width and Height are the panel's, in pixels.
	Width, Height int
	// Period is the file's value for one wave, or 0 to find it.
	Period float64
	// Wavelength is that of the light, and MapWavelength that for which the map was
	// made, in m. Given both, the map is unwrapped and scaled to the same optical path.
	Wavelength, MapWavelength float64
	// Resample allows a map of another size, which is spread over the whole panel.
	Resample bool
	// Zernike, if not "", says that the file lists Zernike coefficients, and how
	// their modes are numbered: "noll", "ansi" or "fringe". A header may say so too.
	Zernike string
	// DiameterPx is that of the modes' circle, by default the panel's shorter side.
	DiameterPx float64
}

// ReadFlatness reads a map for a panel of width × height pixels from an image
// (Hamamatsu's BMP, PNG, TIFF), a table (Santec's CSV) or an array.
//
// The period is the file's value for one wave. If it is 0, it is found from the
// height of the map's wraps. A map without wraps is taken as radians if it holds
// fractions, and else as filling its format: 256, 1024 or 65536 counts a wave.
func ReadFlatness(path string, width, height int, period float64) (*Flatness, error) {
	return FlatnessOptions{Width: width, Height: height, Period: period}.Read(path)
}

// Read is [ReadFlatness] with every option. The path may end in ::NAME, to choose
// a variable, a sheet or an extension of the file.
func (o FlatnessOptions) Read(path string) (*Flatness, error) {
	data, err := text.ReadFile(path, raster.MaxBytes)
	if err != nil {
		return nil, err
	}
	return o.parse(path, data)
}

// A flatnessFile is a map while it is being read.
type flatnessFile struct {
	FlatnessOptions
	name     string
	warnings []string
}

func (f *flatnessFile) warnf(format string, args ...any) {
	f.warnings = append(f.warnings, fmt.Sprintf(format, args...))
}

func (o FlatnessOptions) parse(name string, data []byte) (*Flatness, error) {
	if !(o.Period >= 0) || math.IsInf(o.Period, 0) {
		return nil, fmt.Errorf("%s: the period %g must be positive, or 0 to detect it", name, o.Period)
	}
	if !(o.Wavelength >= 0 && o.MapWavelength >= 0 && o.DiameterPx >= 0) || math.IsInf(o.Wavelength+o.MapWavelength+o.DiameterPx, 0) {
		return nil, fmt.Errorf("%s: the wavelengths and the diameter must be positive, or 0 where unknown", name)
	}
	if o.MapWavelength > 0 && o.Wavelength == 0 {
		return nil, fmt.Errorf("%s is to be scaled from %.6g nm, but to what is unknown; set slm.wavelength", name, o.MapWavelength*1e9)
	}
	f := &flatnessFile{FlatnessOptions: o, name: name}
	phase, isList, err := f.readZernikeList(data)
	if err == nil && !isList {
		phase, err = f.readMap(data)
	}
	if err != nil {
		return nil, err
	}
	flatness := &Flatness{Phase: phase, Period: f.Period}
	if len(f.warnings) > 0 {
		flatness.Warning = name + ": " + strings.Join(f.warnings, ". Also, ")
	}
	return flatness, nil
}

// maxFlatness, in rad, is far beyond any panel's curvature.
const maxFlatness = 1e4

func (f *flatnessFile) readMap(data []byte) ([]float32, error) {
	r, err := raster.Decode(f.name, data, f.checkSize)
	if err != nil {
		return nil, err
	}
	if r.Coloured {
		return nil, fmt.Errorf("%s: the image is in colour; a flatness map must be gray", f.name)
	}
	if f.Period == 0 {
		f.Period = f.periodOf(r.Unit)
	}
	if f.Period == 0 {
		var assumed string
		if f.Period, assumed, err = findPeriod(r); err != nil {
			return nil, fmt.Errorf("%s: %w; set slm.flatness_period to the file's value for one wave", f.name, err)
		}
		if assumed != "" {
			f.warnf("%s; set slm.flatness_period to confirm or change that", assumed)
		}
	}
	for i, v := range r.Values {
		r.Values[i] = float32(float64(v) * 2 * math.Pi / f.Period)
		if !(math.Abs(float64(r.Values[i])) < maxFlatness) {
			return nil, fmt.Errorf("%s: the value %g at row %d, column %d is not a plausible phase", f.name, v, i/r.Width, i%r.Width)
		}
	}
	scale, isResized := f.scale(), r.Width != f.Width || r.Height != f.Height
	if scale == 1 && !isResized {
		return r.Values, nil
	}
	if tears := unwrapMap(r); tears > len(r.Values)/1000 {
		f.warnf("it does not unwrap cleanly, since %d steps between neighbours stay above half a wave, and so it is wrong in places; check slm.flatness_period, or give an unwrapped map", tears)
	}
	for i := range r.Values {
		r.Values[i] *= float32(scale)
	}
	if isResized {
		return resample(r, f.Width, f.Height), nil
	}
	return r.Values, nil
}

func (f *flatnessFile) checkSize(width, height int) error {
	const longestList, mostStretch = 3, 1.25
	stretch := float64(width*f.Height) / float64(height*f.Width)
	switch {
	case width == f.Width && height == f.Height:
	case min(width, height) <= longestList:
		return fmt.Errorf("%s: the map is %d×%d, but the panel is %d×%d; if it lists Zernike coefficients, set slm.flatness_zernike to noll, ansi or fringe", f.name, width, height, f.Width, f.Height)
	case !f.Resample:
		return fmt.Errorf("%s: the map is %d×%d, but the panel is %d×%d; use this panel's own map, correct slm.width and slm.height, or set slm.flatness_resample = true to spread it over the panel",
			f.name, width, height, f.Width, f.Height)
	case stretch > mostStretch || stretch < 1/mostStretch:
		f.warnf("the map is %d×%d, and is stretched out of shape to cover the %d×%d panel; check that it is of the whole panel, and not transposed", width, height, f.Width, f.Height)
	}
	return nil
}

var wavelengthInName = regexp.MustCompile(`(?i)(?:^|\D)(\d{3,4}(?:\.\d+)?)[ _-]?nm`)

// scale returns the factor on the map's phase. Where the file's name gives another
// wavelength and the options do not, it warns.
func (f *flatnessFile) scale() float64 {
	const tolerance = 0.02 // vendors supply a map for every 10 nm
	if f.MapWavelength > 0 {
		return f.MapWavelength / f.Wavelength
	}
	if m := wavelengthInName.FindStringSubmatch(filepath.Base(f.name)); m != nil && f.Wavelength > 0 {
		if nm, _ := strconv.ParseFloat(m[1], 64); math.Abs(nm/(f.Wavelength*1e9)-1) > tolerance {
			f.warnf(`by its name it was made for %s nm, but slm.wavelength is %.6g nm and it is used as it is; set slm.flatness_wavelength = "%[1]s nm" to scale it`, m[1], f.Wavelength*1e9)
		}
	}
	return 1
}

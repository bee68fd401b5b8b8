package export

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"strconv"

	"github.com/slmrun/slmrun/internal/file/fits"
)

// fitsVersion is that of the keywords in our FITS headers.
const fitsVersion = 1

func fitsHeader(r Request, s *source, shape []int) ([]byte, error) {
	sc := s.scene
	h := fits.NewHeader(s.element, shape...)
	h.Text("CREATOR", r.Creator, "")
	h.Int("SLMRUNV", fitsVersion, "version of these keywords")
	h.Text("CONTENT", string(r.Data), "phase, gray or rgb")
	h.Text("ROWORDER", "TOP-DOWN", "the first row is the panel's top")

	first := sc.SettingsAt(r.Start, r.Plane+1)
	t, d := first.Turbulence, sc.Planes[r.Plane].Pixels
	axis := func(n int, name, unit string, pixel, value, step float64) {
		h.Text(fmt.Sprint("CTYPE", n), name, "")
		h.Text(fmt.Sprint("CUNIT", n), unit, "")
		h.Float(fmt.Sprint("CRPIX", n), pixel, "")
		h.Float(fmt.Sprint("CRVAL", n), value, "")
		h.Float(fmt.Sprint("CDELT", n), step, "")
	}
	if r.Data == Phase {
		h.Text("BUNIT", "rad", "unwrapped; 0 outside the circle")
		axis(1, "X", "m", float64(d+1)/2, 0, t.Diameter/float64(d))
		axis(2, "Y", "m", float64(d+1)/2, 0, t.Diameter/float64(d))
		axis(3, "FRAME", "", 1, float64(r.Start), 1)
	} else {
		h.Text("BUNIT", "adu", "levels as sent to the panel")
		h.Int("SLMBITS", int64(first.SLM.Bits), "the panel's depth")
		h.Text("ENCODING", first.SLM.Encoding, "of a gray level in video")
	}
	h.Text("SEED", strconv.FormatUint(first.Seed, 10), "")
	h.Int("FRAME0", r.Start, "number of the first frame")
	h.Float("TIMESTEP", sc.Schedule.TimeStep(), "[s] emulated time between screens")
	h.Int("PLANE", int64(r.Plane+1), "counted from 1")
	isGenerated := first.Screens.Method != "file"
	if isGenerated {
		h.Text("SPECTRUM", t.Spectrum, "")
	}
	h.Text("METHOD", first.Screens.Method, "")
	quantity := func(key string, value float64, comment string) {
		if value > 0 && !math.IsInf(value, 1) {
			h.Float(key, value, comment)
		}
	}
	if isGenerated && t.Spectrum != "table" || !isGenerated && first.Screens.FileR0 > 0 {
		quantity("R0", t.R0, "[m] Fried parameter at the first frame")
	}
	if isGenerated && t.Spectrum != "table" {
		quantity("INNERSCL", t.InnerScale, "[m] inner scale")
	}
	if isGenerated && t.Spectrum != "table" && t.Spectrum != "oceanic" {
		quantity("OUTERSCL", t.OuterScale, "[m] outer scale")
		quantity("ALPHA", t.Alpha, "exponent of the structure function")
	}
	quantity("DIAMETER", t.Diameter, "[m] of the real-world aperture")
	quantity("PIXSCALE", t.Diameter/float64(d), "[m] real-world size of a pixel")
	quantity("WAVELEN", max(t.Wavelength, first.Path.Wavelength), "[m] at which R0 and the phase hold")

	// The file may be published, and its author's folders are no part of it.
	record := sc.Settings()
	_ = record.MapFiles(func(_, path string) (string, error) { return filepath.Base(path), nil })
	settings, err := json.Marshal(record)
	h.Text("LONGSTRN", "OGIP 1.0", "strings may go on over CONTINUE cards")
	h.Text("SETTINGS", string(settings), "")
	return h.Bytes(), err
}

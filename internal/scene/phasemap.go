package scene

import (
	"fmt"
	"math"
	"strings"

	"github.com/slmrun/slmrun/internal/file/raster"
)

// maxPhase, in rad, is where a float32 is still good to a gray level or two.
const maxPhase = 1e5

// readPhaseMap returns a carrier.phase_map of d×d px, in rad. An array or a table
// holds radians, and the gray levels of an image span one turn.
func (sc *Scene) readPhaseMap(path string, d int) ([]float32, error) {
	fits := func(width, height int) error {
		if width != d || height != d {
			return fmt.Errorf("%s is %d×%d px, but the aperture is %d×%[4]d px", path, width, height, d)
		}
		return nil
	}
	var data []byte
	if read := sc.options.ReadPhaseMap; read != nil {
		data = read(path)
	}
	var phase *raster.Raster
	var err error
	if data != nil {
		phase, err = raster.Decode(path, data, fits)
	} else {
		phase, err = raster.Read(path, fits)
	}
	switch {
	case err != nil:
		return nil, err
	case phase.Coloured:
		return nil, fmt.Errorf("%s is in colour; save it as gray levels, or as an array of radians", path)
	case phase.Unit != "" && !strings.HasPrefix(strings.ToLower(phase.Unit), "rad"):
		return nil, fmt.Errorf("%s says that its unit is %q; save it in radians", path, phase.Unit)
	case phase.Levels > 0:
		sc.warnf("carrier.phase_map is an image, so its %.0f gray levels are taken to span 2π; an array or a table would hold radians", phase.Levels)
		for i := range phase.Values {
			phase.Values[i] *= float32(2 * math.Pi / phase.Levels)
		}
	}
	for i, value := range phase.Values {
		if math.Abs(float64(value)) > maxPhase {
			return nil, fmt.Errorf("%s holds %g at row %d, column %d; a phase must be within ±%g rad", path, value, i/d, i%d, maxPhase)
		}
	}
	return phase.Values, nil
}

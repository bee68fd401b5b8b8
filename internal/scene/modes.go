package scene

import (
	"cmp"
	"fmt"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/physics/modes"
	"github.com/slmrun/slmrun/profiles"
)

// A modeList is transmit.modes or receive.modes, with the plane that shows it.
type modeList struct {
	table   string
	entries []profiles.OpticalMode
	waist   float64
	plane   *Plane
}

func (sc *Scene) transmitList() modeList {
	s := sc.settings
	return modeList{"transmit", s.Transmit.Modes, s.Transmit.Waist, sc.Planes[0]}
}

func (sc *Scene) receiveList() modeList {
	s := sc.settings
	return modeList{"receive", s.Receive.Modes, cmp.Or(s.Receive.Waist, s.Transmit.Waist), sc.Planes[len(sc.Planes)-1]}
}

// on reports whether the list has modes for a plane to show.
func (l modeList) on(p *Plane) bool { return len(l.entries) > 0 && l.plane == p }

func (sc *Scene) encoding() modes.Encoding { return modes.Encoding(sc.settings.Transmit.Encoding) }

// isShaped reports whether a plane's hologram is encoded. Micromirrors cannot
// show a phase, so on them every plane is.
func (sc *Scene) isShaped(p *Plane) bool {
	for _, list := range [...]modeList{sc.transmitList(), sc.receiveList()} {
		if list.on(p) || len(list.entries) > 0 && list.plane.Panel == p.Panel && sc.encoding() == modes.Lee {
			return true
		}
	}
	return false
}

// modeCache keeps every field that the frames need, so that a frame with another
// pair costs no more than one with the same. A sweep of turbulence.diameter or a
// move of the aperture replaces those that depend on it.
type modeCache struct {
	files    map[fieldKey]*modes.Field
	diameter float64 // turbulence.diameter, at which the formulas were sampled
	formulas map[fieldKey]*modes.Field
	light    illumination // for which the rest was made
	shown    map[shownKey]*modes.Field
	pairs    map[[2]*modes.Field]modes.Pair
	// bandwidths holds, for each plane, the sum over its lists of their greatest Bandwidth.
	bandwidths []float64
}

type fieldKey struct {
	entry  profiles.OpticalMode
	pixels int
	waist  float64
}

type shownKey struct {
	field      *modes.Field
	isTransmit bool
}

// field returns a mode as the settings give it, for an aperture of a real-world diameter.
func (sc *Scene) field(list modeList, index int, diameter float64) (*modes.Field, error) {
	c := &sc.modes
	if c.diameter != diameter {
		c.diameter = diameter
		clear(c.formulas)
		clear(c.shown)
		clear(c.pairs)
	}
	key := fieldKey{list.entries[index], list.plane.Pixels, list.waist}
	if field := cmp.Or(c.formulas[key], c.files[key]); field != nil {
		return field, nil
	}
	var err error
	if modes.NamesFile(string(key.entry)) {
		c.files[key], err = sc.readField(string(key.entry), key.pixels)
	} else {
		c.formulas[key], err = sampleFormula(string(key.entry), key.pixels, key.waist/diameter*float64(key.pixels))
	}
	if err != nil {
		return nil, sc.settings.Errorf(list.table+".modes", "cannot be used: %v", err)
	}
	return cmp.Or(c.formulas[key], c.files[key]), nil
}

func sampleFormula(formula string, pixels int, waistPx float64) (*modes.Field, error) {
	mode, err := modes.Parse(formula)
	if err != nil {
		return nil, fmt.Errorf("%q is not a mode: %w", formula, err)
	}
	if !mode.IsPlane() && waistPx < 1 {
		return nil, fmt.Errorf("the waist is %.2g px, finer than the pixels can show; it is a real-world length, so raise it or lower turbulence.diameter", waistPx)
	}
	field, err := mode.Sample(pixels, waistPx)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; lower the waist", formula, err)
	}
	return field, nil
}

func (sc *Scene) readField(path string, pixels int) (*modes.Field, error) {
	file, err := raster.ReadField(path)
	if err != nil {
		return nil, err
	}
	if file.Width != pixels || file.Height != pixels {
		return nil, fmt.Errorf("%s is %d×%d px, but a field must fill the aperture's square of %d×%[4]d px; resample it, or set aperture.diameter_px", path, file.Width, file.Height, pixels)
	}
	field, err := modes.FromValues(pixels, file.Values)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	sc.warnOfCorners(path, file)
	return field, nil
}

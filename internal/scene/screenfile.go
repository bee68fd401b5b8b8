package scene

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/digest"
	"github.com/slmrun/slmrun/internal/file/filename"
	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/profiles"
)

// A screenFile is one plane's screens.file, open and checked. The garbage
// collector closes it.
type screenFile struct {
	*raster.Stack
	unit string // a choice of screens.file_unit
	// shown is the size of a screen on the panel. With isDisc, only its circle counts.
	shown  image.Point
	isDisc bool
	// track is nil for a stack, and for one large screen its way past the aperture.
	track *track
	watch *digest.Watch // nil unless WatchScreens was called
}

// openScreenFiles opens each plane's file, and ends the schedule with the shortest.
func (sc *Scene) openScreenFiles() error {
	if sc.settings.Screens.Method != "file" {
		return nil
	}
	planned := sc.Schedule.Frames()
	for i, p := range sc.Planes {
		s := p.Settings
		sameFile := func(other *Plane) bool { return other.Settings.Screens.File == s.Screens.File }
		if s.Screens.File == "" || slices.ContainsFunc(sc.Planes[:i], sameFile) {
			return s.Errorf("screens.file", "must be another file for each of the %d planes: give one in each of [[planes]], or set path.planes = 1", len(sc.Planes))
		}
		f, err := sc.openScreenFile(p)
		if err != nil {
			return s.Errorf("screens.file", "cannot be played: %s%v", p.name, err)
		}
		sc.files = append(sc.files, f)
		if steps := f.steps(); steps > 0 {
			sc.Schedule.endAtStep(steps)
		}
	}
	if frames := sc.Schedule.Frames(); frames < planned {
		sc.warnf("screens.file ends after frame %d, so the acquisition has only %d of its %d frames", frames-1, frames, planned)
	}
	if key := sc.settings.Acquisition.SweepKey; key != "" {
		return sc.checkFileChange(key)
	}
	return nil
}

func (sc *Scene) openScreenFile(p *Plane) (f *screenFile, err error) {
	s := p.Settings
	if !sc.options.NoTurbulence {
		if err := checkUnchanged(s.Screens); err != nil {
			return nil, err
		}
	}
	f = &screenFile{shown: image.Pt(p.Pixels, p.Pixels), isDisc: !p.coversRegion()}
	if f.Stack, err = raster.OpenStack(s.Screens.File); err != nil {
		return nil, err
	}
	if f.isDisc {
		f.PreferSquare()
	} else {
		f.shown = p.Region.Size()
	}
	if f.unit, err = unitOf(f.Stack, s); err != nil {
		return nil, err
	}
	size := image.Pt(f.Width, f.Height)
	switch isLarger := size.X >= f.shown.X && size.Y >= f.shown.Y; {
	case size == f.shown: // a stack
	case isLarger && f.Frames == 1 && s.Flow.Mode == "frozen":
		f.track, err = newTrack(size.Sub(f.shown), s.Flow, sc.Schedule.timeStep*float64(p.Pixels)/s.Turbulence.Diameter)
	default:
		err = f.wrongSize(isLarger)
	}
	return f, err
}

func (f *screenFile) wrongSize(isLarger bool) error {
	place, advice := "the aperture", "a stack's screens must be square"
	switch {
	case !f.isDisc:
		place, advice = "the panel", `with aperture.coverage = "panel" they must be equal`
	case f.Width == f.Height:
		advice = fmt.Sprintf("set aperture.diameter_px = %d", f.Width)
	}
	if isLarger && f.Frames == 1 {
		advice += `; one large screen is carried on the wind only with flow.mode = "frozen"`
	}
	return fmt.Errorf("frame 0: %s is %d×%d px, but %s is %d×%d; %s", f.Place(0), f.Width, f.Height, place, f.shown.X, f.shown.Y, advice)
}

// checkUnchanged holds the file against the size and the hash that a run recorded.
func checkUnchanged(c profiles.Screens) error {
	const advice = "restore it, or to play it as it is set screens.file_bytes and screens.file_sha256 to none"
	path := filename.File(c.File)
	if c.FileBytes != 0 {
		bytes, _, err := digest.Size(path)
		if err != nil {
			return fmt.Errorf("%w; if it has moved, say where with --set screens.file=PATH", err)
		}
		if bytes != c.FileBytes {
			return fmt.Errorf("%s has changed: it has %d bytes, and the record says %d; %s", path, bytes, c.FileBytes, advice)
		}
	}
	if c.FileSHA256 == "" {
		return nil
	}
	hash, err := digest.SHA256(path)
	if err == nil && !strings.EqualFold(hash, c.FileSHA256) {
		err = fmt.Errorf("%s has changed: its SHA-256 begins %.12s, and the record's %.12s; %s", path, hash, c.FileSHA256, advice)
	}
	return err
}

// WatchScreens makes the scene fail once a file of screens is written to, for a caller that
// keeps a record of that file.
func (sc *Scene) WatchScreens() (err error) {
	for i, f := range sc.files {
		if f.watch, err = digest.NewWatch(filename.File(sc.Planes[i].Settings.Screens.File)); err != nil {
			return err
		}
	}
	return nil
}

// ScreensFault returns that failure. The files are not looked at for every frame, so the
// last one must be followed by a call with look.
func (sc *Scene) ScreensFault(look bool) (err error) {
	for _, f := range sc.files {
		if f.watch != nil && look {
			err = cmp.Or(err, f.watch.Check())
		} else if f.watch != nil {
			err = cmp.Or(err, f.watch.Fault())
		}
	}
	return err
}

// namedUnits turns the units that FITS headers name into those of screens.file_unit.
var namedUnits = map[string]string{
	"rad": "rad", "radian": "rad", "wave": "waves", "cycle": "waves", "deg": "deg", "degree": "deg",
	"m": "m", "meter": "m", "metre": "m", "um": "um", "µm": "um", "micron": "um", "nm": "nm",
}

var metresPerUnit = map[string]float64{"m": 1, "um": 1e-6, "nm": 1e-9}

// unitOf returns screens.file_unit, or else the file's own unit, or else radians.
func unitOf(stack *raster.Stack, s *profiles.Settings) (string, error) {
	named := namedUnits[strings.TrimSuffix(strings.ToLower(strings.TrimSpace(stack.Unit)), "s")]
	unit := cmp.Or(s.Screens.FileUnit, named)
	switch name := s.Screens.File; {
	case unit == "" && stack.Bits > 0:
		return "", fmt.Errorf(`%s holds whole numbers, which are hardly radians; set screens.file_unit = "gray" if its levels span 2π, or name their unit`, name)
	case unit == "" && stack.Unit != "":
		return "", fmt.Errorf("%s gives its unit as %q; say what that is with screens.file_unit", name, stack.Unit)
	case unit == "gray" && stack.Bits == 0:
		return "", fmt.Errorf(`%s does not hold gray levels; with numbers from 0 to 1 for 2π, set screens.file_unit = "waves"`, name)
	case metresPerUnit[unit] != 0 && s.Turbulence.Wavelength == 0 && s.Path.Wavelength == 0:
		return "", fmt.Errorf(`%s holds a path difference in %s, which needs turbulence.wavelength, such as "1550 nm"`, name, unit)
	}
	return cmp.Or(unit, "rad"), nil
}

// radians returns the phase that a value of 1 stands for.
func (f *screenFile) radians(s *profiles.Settings) float64 {
	switch f.unit {
	case "rad":
		return 1
	case "waves":
		return 2 * math.Pi
	case "deg":
		return math.Pi / 180
	case "gray":
		return 2 * math.Pi / cmp.Or(f.Levels, math.Ldexp(1, f.Bits))
	}
	return 2 * math.Pi * metresPerUnit[f.unit] / cmp.Or(s.Turbulence.Wavelength, s.Path.Wavelength)
}

// steps returns how many screens the file gives, or 0 if no wind ever ends it.
func (f *screenFile) steps() int64 {
	if f.track != nil {
		return f.track.steps
	}
	return int64(f.Frames)
}

// IsCarried reports whether the wind carries each of a plane's screens into the next.
func (sc *Scene) IsCarried(plane int) bool {
	if sc.files != nil {
		return sc.files[plane].track != nil
	}
	return sc.Planes[plane].Settings.Flow.Mode == "frozen"
}

// checkFileChange refuses a change, or a sweep, that a file's screens cannot follow.
func (sc *Scene) checkFileChange(key string) error {
	for i, f := range sc.files {
		switch isWind := strings.HasPrefix(key, "flow."); {
		case key == r0Key && sc.Planes[i].Settings.Screens.FileR0 == 0:
			return badinput.Errorf("%s cannot rescale the screens of a file until screens.file_r0 says what r0 they have", key)
		case f.track != nil && (isWind || key == "turbulence.diameter"):
			return badinput.Errorf("%s cannot change while the wind carries screens.file, since it decides where that ends", key)
		case isWind:
			return badinput.Errorf("%s has no effect on a stack of screens, which plays one screen a step", key)
		}
	}
	return nil
}

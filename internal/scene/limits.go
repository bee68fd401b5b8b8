package scene

import (
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/screens"
)

// The schema limits each setting by itself. These limit their products.
const (
	maxPixels       = 8192
	maxSpectrumRows = 100_000
	// maxNollBeyondCircle is the last mode of radial order 8.
	maxNollBeyondCircle = 45
	// maxMemory bounds the estimate for all planes, in bytes.
	maxMemory = 4 << 30
	// maxSegments bounds planes × (changes + points of the sweep).
	maxSegments = profiles.MaxChanges
	// maxRecordBytes keeps a run's record within the size of a settings file.
	maxRecordBytes = 30 << 20
)

func (sc *Scene) checkLimits() error {
	a := sc.settings.Acquisition
	if frames := float64(sc.Schedule.points()) * float64(sc.Schedule.patterns()) * float64(a.Exposures); frames > profiles.MaxFrame {
		return sc.settings.Errorf("acquisition.realisations", "makes an acquisition of %.3g frames; the limit is %.3g", frames, float64(profiles.MaxFrame))
	}
	if err := sc.checkRecord(len(sc.settings.Changes), 0); err != nil {
		return err
	}
	return sc.checkMemory(sc.unswept)
}

func (sc *Scene) checkMemory(at *point) error {
	bytes, layers, widest := sc.hologramBytes(), 0, 0
	for i, p := range sc.Planes {
		screen := p.screenAperture(at)
		if !sc.options.NoTurbulence {
			bytes += turbulenceBytes(at.planes[i], screen)
		}
		layers, widest = max(layers, len(p.Settings.Flow.AllLayers())), max(widest, screen.Bounds().Dx())
	}
	if bytes > maxMemory {
		return badinput.Errorf("%d × %d × %d px (planes × layers × screen), for a panel of %d×%d px, would take about %s of memory, and the limit is %s; use fewer planes, layers or pixels",
			len(sc.Planes), layers, widest, sc.Panels[0].Width, sc.Panels[0].Height, safefile.FormatBytes(bytes), safefile.FormatBytes(maxMemory))
	}
	return nil
}

// hologramBytes counts a few frames of each panel, and for each plane its static
// terms and its flatness map.
func (sc *Scene) hologramBytes() (bytes float64) {
	if sc.options.NoHolograms {
		return 0
	}
	for _, panel := range sc.Panels {
		pixels := float64(panel.Width) * float64(panel.Height)
		bytes += pixels * (6*float64((panel.Bits+7)/8) + 4)
		for k, i := range panel.Planes {
			if slm := sc.Planes[i].Settings.SLM; slm.Flatness != "" && (k == 0 || slm != sc.Planes[i-1].Settings.SLM) {
				bytes += 4 * pixels
			}
		}
	}
	return bytes
}

// turbulenceBytes is an estimate from above.
func turbulenceBytes(s *profiles.Settings, screen screens.Aperture) (bytes float64) {
	size, d := screen.Bounds().Size(), float64(screen.Pixels)
	// A sheet is float32 tiles round the screen, and the coarser bands under them.
	sheet := 4.4*float64(size.X+768)*float64(size.Y+384) + 6e6
	switch method := screens.Method(s.Screens.Method); {
	case method == "file": // a screen, and a little more of a large one
		bytes = 2 * sheet
	case s.Flow.BoilsByEddy(): // six sheets and their sum
		bytes = 7 * sheet * float64(len(s.Flow.AllLayers()))
	case s.Flow.Mode == "frozen" && s.Flow.BoilingTime > 0:
		bytes = 2 * sheet * float64(len(s.Flow.AllLayers()))
	case s.Flow.Mode == "frozen":
		bytes = sheet * float64(len(s.Flow.AllLayers()))
	case method == screens.Hybrid:
		bytes = 28*d*d + 6e6
	case method == screens.Zernike:
		bytes = 10 * d * d
	default: // on a grid four times as wide
		bytes = 250 * d * d
	}
	if s.Screens.RemoveModes > 0 {
		bytes += 4 * d * d
	}
	modes := float64(s.Screens.Modes + s.Screens.RemoveModes)
	return bytes + 32*modes*modes
}

func (sc *Scene) checkRecord(changes, bytes int) error {
	if events := changes + len(sc.settings.Acquisition.SweepValues); events*len(sc.Planes) > maxSegments {
		return badinput.Errorf("%d changes and sweep values on %d planes pass the limit of %d for their product; start another run", events, len(sc.Planes), maxSegments)
	}
	if bytes > maxRecordBytes {
		return badinput.Errorf("the record of the changes would pass the limit of %s; start another run", safefile.FormatBytes(maxRecordBytes))
	}
	return nil
}

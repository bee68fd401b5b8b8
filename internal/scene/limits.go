package scene

import (
	"github.com/slmrun/slmrun/internal/safefile"
	"github.com/slmrun/slmrun/profiles"
)

// The schema limits each setting by itself. These limit their products.
const (
	maxPixels = 8192
	// maxMemory bounds the estimate for all planes, in bytes.
	maxMemory = 4 << 30
	// maxMoments bounds planes × (changes + points of the sweep).
	maxMoments = 200_000
	// maxRecordBytes keeps a run's record within the size of a settings file.
	maxRecordBytes = 30 << 20
)

func (sc *Scene) checkLimits() error {
	a := sc.settings.Acquisition
	if frames := float64(sc.Schedule.points()) * float64(sc.Schedule.patterns()) * float64(a.Exposures); frames > profiles.MaxFrame {
		return sc.settings.Errorf("acquisition.realisations", "makes an acquisition of %.3g frames; the limit is %.3g", frames, float64(profiles.MaxFrame))
	}
	var bytes float64
	layers, widest := 0, 0
	for _, p := range sc.Planes {
		bytes += sc.memoryOf(p)
		layers, widest = max(layers, len(p.Settings.Flow.AllLayers())), max(widest, p.Pixels)
	}
	if bytes > maxMemory {
		return faultf("planes × layers × aperture = %d × %d × %d px would take about %s of memory; the limit is %s. Use fewer planes, layers or pixels",
			len(sc.Planes), layers, widest, safefile.FormatBytes(bytes), safefile.FormatBytes(maxMemory))
	}
	return sc.checkRecord(len(sc.settings.Changes), 0)
}

// memoryOf estimates what a plane takes, in bytes.
func (sc *Scene) memoryOf(p *Plane) float64 {
	return 4 * float64(p.Pixels) * float64(p.Pixels) * float64(len(p.Settings.Flow.AllLayers()))
}

func (sc *Scene) checkRecord(changes, bytes int) error {
	if events := changes + len(sc.settings.Acquisition.SweepValues); events*len(sc.Planes) > maxMoments {
		return faultf("%d changes and sweep values on %d planes pass the limit of %d for their product; start another run", events, len(sc.Planes), maxMoments)
	}
	if bytes > maxRecordBytes {
		return faultf("the record of the changes would pass the limit of %s; start another run", safefile.FormatBytes(maxRecordBytes))
	}
	return nil
}

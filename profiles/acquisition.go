package profiles

// Acquisition orders the frames of a measurement.
type Acquisition struct {
	// Exposures is the number of triggers on each pattern.
	Exposures int `key:"exposures" range:"[1,1e6]" help:"frames, and so triggers, on each pattern"`
	// FlatEvery puts a frame without turbulence before every so many
	// realisations; 0 is never.
	FlatEvery int64 `key:"flat_every" range:"[0,1e9]" absent:"never" help:"a pattern without turbulence goes before every so many screens, and before the first of each point of a sweep"`
	// Realisations is the number of screens, at each point of a sweep; 0 is no end.
	Realisations int64 `key:"realisations" range:"[1,1e9]" absent:"no end" help:"screens in all, or at each point of a sweep"`
	// SweepKey names a numeric setting that takes each of SweepValues in turn.
	SweepKey    string    `key:"sweep_key" help:"a numeric key of <turbulence>, <screens>, <flow> or <carrier>, or <path.cn2>, <path.length> or <path.zenith_deg>"`
	SweepValues []float64 `key:"sweep_values" most:"10000" help:"its values, with units. Each point has screens of its own; frozen flow goes on through a sweep of r0, wind or carrier"`
}

var defaultAcquisition = Acquisition{Exposures: 1}

// Used reports whether frames are anything but one realisation each, without end.
func (a Acquisition) Used() bool {
	return a.Exposures > 1 || a.FlatEvery > 0 || a.Realisations > 0 || a.SweepKey != ""
}

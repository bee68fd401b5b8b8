package record

import "time"

// A Calibration is one of "slmrun calibrate" whose results a run used.
type Calibration struct {
	Folder string    `json:"folder"`
	Date   time.Time `json:"date,omitzero"`
	// Steps and Quality leave out what the run did not use.
	Steps   []CalibrationStep `json:"steps"`
	Quality Quality           `json:"quality,omitzero"`
}

// A CalibrationStep is a step's name, and what it printed.
type CalibrationStep struct {
	Step   string   `json:"step"`
	Report []string `json:"report"`
}

// Quality is as in calibration.json. Zeros are unknown.
type Quality struct {
	MapMissPx      float64 `json:"map_miss_px,omitzero"`
	LUTUncertainty float64 `json:"lut_uncertainty_rad,omitzero"`
	Aberration     float64 `json:"aberration_rad,omitzero"`
	StrehlBefore   float64 `json:"strehl_before,omitzero"`
	StrehlAfter    float64 `json:"strehl_after,omitzero"`
	TagNoise       float64 `json:"tag_noise,omitzero"`
}

package profiles

// SLM describes a panel.
type SLM struct {
	// Model names one of Models, which supplies whatever is not given here.
	Model string `key:"model"`
	// Monitor is the monitor's index, or its name or a part of it.
	Monitor     string  `key:"monitor"`
	Width       int     `key:"width" range:"[16,16384]"`
	Height      int     `key:"height" range:"[16,16384]"`
	RefreshRate float64 `key:"refresh_rate" unit:"frequency" range:"[1,1e5]"`
	Pitch       float64 `key:"pitch" unit:"length" range:"[1e-7,1e-2]"`
	Bits        int     `key:"bits" range:"[8,16]"`
	Encoding    string  `key:"encoding" choices:"gray|red|green|blue|meadowlark10|santec10"`
	// Wavelength is that of the light on the panel.
	Wavelength float64 `key:"wavelength" unit:"length" range:"[1e-8,1e-3]"`

	// The response is at most one of LUT, TwoPiGray and Stroke (the phase in
	// radians over the whole gray range), known at CalibrationWavelength.
	LUT                   string  `key:"lut" unit:"file"`
	LUTUnit               string  `key:"lut_unit" choices:"auto|rad|pi|waves|deg"`
	TwoPiGray             float64 `key:"two_pi_gray" range:"[2,1e6]"`
	Stroke                float64 `key:"stroke" unit:"phase" range:"[0.1,200]"`
	CalibrationWavelength float64 `key:"calibration_wavelength" unit:"length" range:"[1e-8,1e-3]"`
	// Sign is −1 where phase falls as gray rises.
	Sign int `key:"sign" range:"[-1,1]"`

	// Flatness is the panel's correction map, and FlatnessPeriod the value in
	// it that stands for 2π; 0 has it detected.
	Flatness       string  `key:"flatness" unit:"file"`
	FlatnessPeriod float64 `key:"flatness_period" range:"(0,1e6]"`

	Flips string `key:"flips" choices:"none|x|y|xy"`
	// Offset is where the panel's first pixel sits in the video signal.
	Offset [2]int `key:"offset" range:"[0,16384]"`
}

var defaultSLM = SLM{Bits: 8, Encoding: "gray", LUTUnit: "auto", Sign: 1, Flips: "none"}

package profiles

// SLM describes a panel.
type SLM struct {
	// Model names one of Models, which supplies whatever is not given here.
	Model string `key:"model" help:"one of the [models](#panel-models), which supplies size, pitch, rate, bits and encoding where you do not"`
	// Monitor is the monitor's index, or its name or a part of it.
	Monitor     string  `key:"monitor" absent:"the only non-primary one" help:"an index or a part of a name, from <slmrun devices>"`
	Width       int     `key:"width" range:"[16,16384]" absent:"the model's, the monitor's, or 1920" help:"in pixels"`
	Height      int     `key:"height" range:"[16,16384]" absent:"the model's, the monitor's, or 1080" help:"in pixels"`
	RefreshRate float64 `key:"refresh_rate" unit:"frequency" range:"[1,1e5]" absent:"the model's, the monitor's, or 60 Hz" help:"the rate at which the panel takes frames"`
	Pitch       float64 `key:"pitch" unit:"length" range:"[1e-7,1e-2]" absent:"the model's" help:"needed for a lens, and to scale a link to the table"`
	Bits        int     `key:"bits" range:"[8,16]" help:"10 with a 10-bit encoding. Other depths, up to 16, can be exported as gray but not sent as video"`
	Encoding    string  `key:"encoding" choices:"gray|red|green|blue|meadowlark10|santec10" help:"R = G = B. Or one channel: <red>, <green>, <blue>. Or 10 bits: <meadowlark10> (R = v div 4, B = v mod 4), <santec10> (3, 3 and 4 bits at the top of R, G and B)"`
	// Wavelength is that of the light on the panel.
	Wavelength float64 `key:"wavelength" unit:"length" range:"[1e-8,1e-3]" help:"that of the lab's laser"`

	// The response is at most one of LUT, TwoPiGray and Stroke (the phase in
	// radians over the whole gray range), known at CalibrationWavelength.
	LUT                   string  `key:"lut" unit:"file" help:"a table of gray and phase; see [calibration](calibration.md)"`
	LUTUnit               string  `key:"lut_unit" choices:"auto|rad|pi|waves|deg" help:"<rad>, <pi>, <waves> or <deg>, where the table's header does not say"`
	LUTColumns            *[2]int `key:"lut_columns" range:"[1,65536]" absent:"found from the table" help:"<[gray, phase]>, counted from 1, where the table does not say"`
	TwoPiGray             float64 `key:"two_pi_gray" range:"[2,1e6]" absent:"2^bits" help:"G, the gray that gives 2π: gray = round(frac(sign·φ/2π)·G) mod G"`
	Stroke                float64 `key:"stroke" unit:"phase" range:"[0.1,200]" help:"the phase over the whole gray range, such as <'2.9 pi'>: G = 2^bits · 2π / stroke"`
	CalibrationWavelength float64 `key:"calibration_wavelength" unit:"length" range:"[1e-8,1e-3]" absent:"the one that the LUT records" help:"that at which the response is known"`
	// Sign is −1 where phase falls as gray rises.
	Sign int `key:"sign" range:"[-1,1]" help:"−1 where phase falls as gray rises"`

	// Flatness is the panel's correction map, and FlatnessPeriod the value in
	// it that stands for 2π; 0 has it detected.
	Flatness           string  `key:"flatness" unit:"file" help:"the panel's correction [map](file-formats.md#flatness-maps): an image, an array, a table, or a list of Zernike coefficients"`
	FlatnessPeriod     float64 `key:"flatness_period" range:"(0,1e6]" absent:"detected" help:"the value in that map that stands for 2π"`
	FlatnessWavelength float64 `key:"flatness_wavelength" unit:"length" range:"[1e-8,1e-3]" absent:"<slm.wavelength>" help:"the wavelength for which the map was made. It is unwrapped and scaled to <slm.wavelength>"`
	FlatnessResample   bool    `key:"flatness_resample" help:"<true> interpolates a map of another size over the whole panel"`
	FlatnessZernike    string  `key:"flatness_zernike" choices:"auto|noll|ansi|fringe" help:"<noll>, <ansi> or <fringe>: the map is a list of Zernike coefficients so numbered, where its header does not say"`
	FlatnessDiameterPx float64 `key:"flatness_diameter_px" range:"[16,32768]" absent:"the panel's shorter side" help:"the circle of those Zernike modes, in the middle of the panel"`

	Flips string `key:"flips" choices:"none|x|y|xy" help:"<x>, <y> or <xy> mirrors the pattern, to undo a mirror in the optics. The aperture and the flatness map stay where they are"`
	// Offset is where the panel's first pixel sits in the video signal.
	Offset [2]int `key:"offset" range:"[0,16384]" help:"the column and row of the video signal at which the panel starts"`

	// The light on the panel is Gaussian if BeamRadiusPx is given, and else even.
	BeamCenterPx *[2]float64 `key:"beam_center_px" range:"[-16384,32768]" absent:"the aperture's centre" help:"<[column, row]> of the laser beam's centre on the panel"`
	BeamRadiusPx float64     `key:"beam_radius_px" range:"[1,1e6]" absent:"even light" help:"the laser beam's 1/e² radius on the panel. <slmrun calibrate wavefront> measures both"`
}

var defaultSLM = SLM{Bits: 8, Encoding: "gray", LUTUnit: "auto", FlatnessZernike: "auto", Sign: 1, Flips: "none"}

func (*SLM) idleRules() []idleRule {
	return []idleRule{
		without("slm.lut", "slm.lut_unit", "slm.lut_columns"),
		without("slm.flatness", "slm.flatness_period", "slm.flatness_wavelength", "slm.flatness_resample", "slm.flatness_zernike", "slm.flatness_diameter_px"),
	}
}

package profiles

import "time"

// Virtual gives the simulated bench the flaws of a real one. Without them its
// panels are just what [slm] says.
type Virtual struct {
	// Stroke, in radians over the whole gray range, and Nonlinearity describe a
	// response that [slm] does not know. Seed picks its shape, and the noise.
	Stroke       float64 `key:"stroke" unit:"phase" range:"[0.1,200]" absent:"as <[slm]> says" help:"the true phase over the whole gray range"`
	Nonlinearity float64 `key:"nonlinearity" range:"[0,1]" help:"how far the true response bends, up to 1"`
	Seed         int     `key:"seed" range:"[0,2e9]" help:"picks the bend, the aberration and the noise"`
	// Curvature is the backplane's phase at the middle of its long edges, less
	// that at its centre.
	Curvature float64 `key:"curvature" unit:"phase" range:"[-1000,1000]" help:"the backplane's phase at the middle of its long edges, less that at its centre"`
	// Settling is the 1/e time of the liquid crystal.
	Settling time.Duration `key:"settling" unit:"time" range:"[0,60]" help:"the 1/e time of the liquid crystal"`
	// Noise is the detector's rms, as a fraction of full scale.
	Noise float64 `key:"noise" range:"[0,1]" help:"the detector's rms, and the camera's read noise, as a fraction of full scale"`
	// VideoRange "limited" squeezes the video's 0…255 into 16…235.
	VideoRange string `key:"video_range" choices:"full|limited" help:"<limited> squeezes 0…255 into 16…235"`

	// Aberration is smooth and random, without piston or tilt.
	Aberration float64 `key:"aberration" unit:"phase" range:"[0,100]" help:"the rms of a smooth, random aberration, over the largest circle on the panel"`
	// BeamCenterPx and BeamRadiusPx take the place of those of [slm].
	BeamCenterPx *[2]float64   `key:"beam_center_px" range:"[-16384,32768]" absent:"the aperture's centre" help:"<[column, row]> of the true centre of the beam"`
	BeamRadiusPx float64       `key:"beam_radius_px" range:"[1,1e6]" absent:"the beam of <[slm]>" help:"the true 1/e² radius of a Gaussian beam"`
	Overfill     bool          `key:"overfill" help:"the light outside the aperture reaches the camera too, as it does without an iris"`
	Unmodulated  float64       `key:"unmodulated" range:"[0,1]" help:"the share of the power that the crystal does not act on; 1 is a dead panel"`
	Loss         float64       `key:"loss" range:"[0,1]" help:"the share of the power that never reaches the camera; 1 is a dark camera"`
	BlurPx       float64       `key:"blur_px" range:"[0,10]" help:"the standard deviation of a Gaussian that spreads each pixel's phase to its neighbours"`
	Delay        time.Duration `key:"delay" unit:"time" range:"[0,60]" help:"the true time from the swap to the start of scan-out"`

	// Any of the next four hides the camera's place from [camera].
	CameraRotationDeg float64     `key:"camera_rotation_deg" unit:"degrees" range:"[-720,720]" help:"turns the image from higher columns toward higher rows"`
	CameraMirrored    bool        `key:"camera_mirrored" help:"reverses the image's columns, after that"`
	CameraShiftPx     *[2]float64 `key:"camera_shift_px" range:"[-1e5,1e5]" absent:"none" help:"<[columns, rows]> from the sensor's middle to the zero order"`
	CameraSampling    float64     `key:"camera_sampling" range:"[0.1,100]" absent:"as <[camera]> says, or 2.25" help:"camera pixels to λ/D, for the largest circle on the panel"`
	CameraSizePx      *[2]int     `key:"camera_size_px" range:"[16,16384]" absent:"enough for the first order and its halo" help:"<[width, height]> of the sensor"`
	BlackLevel        *float64    `key:"black_level" range:"[0,65535]" absent:"<camera.black_level>, or 0" help:"the true counts of an unlit pixel"`
	FullWell          float64     `key:"full_well" range:"[1,1e9]" absent:"no shot noise" help:"the electrons that a pixel holds at full scale, which set its shot noise"`

	// An unfinished calibration keeps a checksum of this table's JSON, which later fields must not alter.
	LongestDelay time.Duration `json:",omitzero" key:"longest_delay" unit:"time" range:"[0,60]" help:"each frame's delay is drawn evenly between <virtual.delay> and this"`
	RareDelay    time.Duration `json:",omitzero" key:"rare_delay" unit:"time" range:"[0,60]" help:"the delay of one frame in fifty"`
	StaleImages  int           `json:",omitzero" key:"stale_images" range:"[0,16]" help:"the camera hands out the image that it took so many before"`
}

var defaultVirtual = Virtual{VideoRange: "full"}

package profiles

import (
	"fmt"
	"math"
	"time"
)

// Camera says where the image of each frame comes from, and how it is laid out.
type Camera struct {
	Kind string `key:"kind" help:"or <virtual>, <folder>, <genicam>, <bridge>"`
	// Exposure is 0 for "auto".
	Exposure      Exposure `key:"exposure" help:"or a time. <auto> is settled before the first frame, and recorded"`
	Pixel         float64  `key:"pixel" unit:"length" range:"[1e-7,1e-2]" help:"the sensor's pixel pitch"`
	FocalLength   float64  `key:"focal_length" unit:"length" range:"[1e-4,1e3]" help:"of the lens before it. With <camera.pixel>, <slm.pitch> and <slm.wavelength> it gives the scale of the far field"`
	Bits          int      `key:"bits" range:"[1,16]" absent:"the camera's own" help:"the depth of a pixel, which tells where it saturates"`
	Folder        string   `key:"folder" unit:"folder" help:"for <folder>, where the camera's own program saves a file for each trigger"`
	Device        string   `key:"device" absent:"the only one" help:"for <genicam>, a name from <slmrun devices --cameras>"`
	TriggerSource string   `key:"trigger_source" absent:"the line that the camera is set to" help:"for <genicam>, the input to which the trigger is wired, such as <Line1>"`
	// RegionPx is nil for the whole sensor.
	RegionPx *[4]int       `key:"region_px" range:"[0,65536]" absent:"the whole sensor" help:"<[left, top, width, height]> of the part that is kept"`
	Timeout  time.Duration `key:"timeout" unit:"time" range:"[1e-3,86400]" help:"the longest wait for an image, beyond its exposure"`
	Keep     string        `key:"keep" choices:"images|figures" help:"<figures> stores a row of figures for each image, and not the image"`

	// Light at u and v cycles a panel pixel, along a row and down a column, falls
	// at OriginPx + u·AxesPx[0] + v·AxesPx[1]. These are columns and rows of the
	// whole sensor, whatever RegionPx is.
	OriginPx   *[2]float64    `key:"origin_px" range:"[-1e6,1e6]" help:"<[column, row]> of the zero order on the whole sensor, from <slmrun calibrate camera>"`
	AxesPx     *[2][2]float64 `key:"axes_px" range:"[-1e8,1e8]" help:"how far light moves, as <[columns, rows]>, for one cycle a panel pixel along a row, and the same down a column. It holds the scale, rotation and mirroring"`
	BlackLevel *float64       `key:"black_level" range:"[0,65535]" help:"the counts of an unlit pixel"`
}

var defaultCamera = Camera{Kind: "none", Timeout: 10 * time.Second, Keep: "images"}

// Exposure is a camera's exposure time, or 0 to have it chosen.
type Exposure time.Duration

func (e *Exposure) decode(raw any, _ string) error {
	if text, ok := raw.(string); ok && foldChoice(text) == "auto" {
		*e = 0
		return nil
	}
	seconds, err := field{unit: "time", bounds: interval{low: 1e-6, high: 86400}}.decodeNumber(raw)
	if err != nil {
		return fmt.Errorf(`%w; or write "auto"`, err)
	}
	*e = Exposure(math.Round(seconds*1e6) * 1e3) // cameras count in whole microseconds
	return nil
}

func (e *Exposure) encode() any {
	if *e == 0 {
		return "auto"
	}
	return time.Duration(*e).Seconds()
}

package scene

import (
	"cmp"
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// What a panel is taken to be when neither the settings nor a monitor tell.
const (
	defaultWidth, defaultHeight = 1920, 1080
	defaultRefreshRate          = 60
)

// Monitor is the video mode in which a panel was found. Zeros are unknown.
type Monitor struct {
	Width, Height, Bits int
	RefreshRate         float64
}

// Panel is one SLM.
type Panel struct {
	// SLM is that of the panel's first plane. The others may differ from it in
	// their calibration only.
	profiles.SLM
	// Settings are those of that plane, whose Errorf names the place of a key.
	Settings *profiles.Settings
	// Planes are the indices of the planes that it shows.
	Planes []int
}

// Panels lists the panels that the settings describe: one for each distinct
// slm.monitor. It reads no panel's files, and leaves 0 where a size or rate is
// the monitor's to decide.
func Panels(s *profiles.Settings) ([]Panel, error) {
	planes, _, err := newPlanes(s)
	if err != nil {
		return nil, err
	}
	return groupPanels(planes)
}

func groupPanels(planes []*Plane) ([]Panel, error) {
	var panels []Panel
	for i, plane := range planes {
		slm := plane.Settings.SLM
		at := slices.IndexFunc(panels, func(p Panel) bool { return strings.EqualFold(p.Monitor, slm.Monitor) })
		if at < 0 {
			at, panels = len(panels), append(panels, Panel{SLM: slm, Settings: plane.Settings})
		}
		panel := &panels[at]
		if key := firstDifference(panel.SLM, slm); key != "" {
			return nil, plane.Settings.Errorf(key, "differs between planes %d and %d, which are on one panel; make it the same, or give each plane its own slm.monitor", panel.Planes[0]+1, i+1)
		}
		plane.Panel, panel.Planes = at, append(panel.Planes, i)
	}
	return panels, nil
}

// firstDifference compares what belongs to the video signal.
func firstDifference(a, b profiles.SLM) string {
	switch {
	case a.Width != b.Width:
		return "slm.width"
	case a.Height != b.Height:
		return "slm.height"
	case a.RefreshRate != b.RefreshRate:
		return "slm.refresh_rate"
	case a.Bits != b.Bits:
		return "slm.bits"
	case a.Encoding != b.Encoding:
		return "slm.encoding"
	case a.Offset != b.Offset:
		return "slm.offset"
	}
	return ""
}

// On returns the panel with its size and rate complete: from the settings, else
// from the monitor, else 1920×1080 at 60 Hz.
func (p Panel) On(m Monitor) Panel {
	p.Width = cmp.Or(p.Width, max(m.Width-p.Offset[0], 0), defaultWidth)
	p.Height = cmp.Or(p.Height, max(m.Height-p.Offset[1], 0), defaultHeight)
	p.RefreshRate = cmp.Or(p.RefreshRate, m.RefreshRate, defaultRefreshRate)
	return p
}

// NewFrame returns a black frame for a panel whose size is complete.
func (p Panel) NewFrame() *wrap.Frame { return wrap.NewFrame(p.Width, p.Height, p.Bits) }

// Video returns the panel's encoding, or an error if that cannot carry its bits.
func (p Panel) Video() (wrap.Encoding, error) {
	encoding := wrap.Encoding(p.Encoding)
	if err := encoding.Check(p.Bits); err != nil {
		return "", p.Settings.Errorf("slm.bits", "= %d cannot be sent as video with this slm.encoding: %v", p.Bits, err)
	}
	return encoding, nil
}

// placePlanes gives each of the panel's planes its region.
func (p Panel) placePlanes(planes []*Plane) error {
	whole := image.Rect(0, 0, p.Width, p.Height)
	if !slices.ContainsFunc(p.Planes, func(i int) bool { return planes[i].regionPx != nil }) {
		for k, cell := range tile(whole.Size(), len(p.Planes)) {
			planes[p.Planes[k]].Region = cell
		}
		return nil
	}
	for k, i := range p.Planes {
		r := planes[i].regionPx
		if r == nil {
			return badinput.Errorf("plane %d shares its panel with others that have a region_px; give it one too, or its own slm.monitor", i+1)
		}
		key := fmt.Sprintf("planes[%d].region_px", i)
		region := image.Rect(r[0], r[1], r[0]+r[2], r[1]+r[3])
		if region.Empty() || !region.In(whole) {
			return p.Settings.Errorf(key, "= %v (left, top, width, height) is not a part of the %d×%d px panel", *r, p.Width, p.Height)
		}
		for _, other := range p.Planes[:k] {
			if region.Overlaps(planes[other].Region) {
				return p.Settings.Errorf(key, "= %v (left, top, width, height) overlaps the region of plane %d", *r, other+1)
			}
		}
		planes[i].Region = region
	}
	return nil
}

// tile cuts n equal cells, row by row, that hold the largest circles.
func tile(size image.Point, n int) []image.Rectangle {
	var cell image.Point
	columns := n
	for tried := n; tried >= 1; tried-- {
		c := image.Pt(size.X/tried, size.Y/((n+tried-1)/tried))
		if min(c.X, c.Y) > min(cell.X, cell.Y) {
			cell, columns = c, tried
		}
	}
	cells := make([]image.Rectangle, n)
	for i := range cells {
		cells[i] = image.Rectangle{Max: cell}.Add(image.Pt(i%columns*cell.X, i/columns*cell.Y))
	}
	return cells
}

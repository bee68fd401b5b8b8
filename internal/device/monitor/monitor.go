// Package monitor is the panel that is a monitor of the desktop, and the preview
// window that stands in for one.
package monitor

import (
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/wrap"
)

// hiddenRefreshes is how many frames triple buffering and compositors are known to
// hold back after a swap has returned.
const hiddenRefreshes = 2

// A Panel fills one monitor for each SLM.
type Panel struct {
	windowed
	Monitors []display.Monitor
	warn     device.Warn
}

// Info implements device.Panel.
func (p *Panel) Info() device.PanelInfo {
	info := device.PanelInfo{Kind: "monitor", Real: true, Visible: true, HiddenRefreshes: hiddenRefreshes}
	for _, m := range p.Monitors {
		info.Places = append(info.Places, fmt.Sprintf("on monitor %v", m))
		info.Modes = append(info.Modes, scene.Monitor{Width: m.Bounds.Dx(), Height: m.Bounds.Dy(), RefreshRate: m.RefreshRate})
	}
	return info
}

// Open implements device.Panel.
func (p *Panel) Open(sc *scene.Scene) error {
	// NVIDIA's driver under X follows the refresh of one monitor, which this variable names.
	const syncDevice = "__GL_SYNC_DISPLAY_DEVICE"
	if runtime.GOOS == "linux" && os.Getenv(syncDevice) == "" {
		_ = os.Setenv(syncDevice, p.Monitors[0].Connector) // the sync test tells if it has no effect
	}
	return p.open(sc, func(i int) (*display.Window, error) { return display.Open(p.Monitors[i]) })
}

// MeasureRefresh implements device.Synchroniser.
func (p *Panel) MeasureRefresh() (period time.Duration, err error) {
	for i, window := range p.windows {
		sync, err := window.SyncTest()
		if err != nil {
			return 0, err
		}
		if !sync.Locked {
			p.warn(fmt.Sprintf("monitor %v failed the sync test (%v), so frames are paced by the clock and may tear; see \"slmrun check\"", p.Monitors[i], sync))
			return 0, nil
		}
		period = max(period, sync.Mean)
	}
	return period, nil
}

// Pack implements device.Packer. At 8 bits the gray levels are the video.
func (p *Panel) Pack(picture *device.Picture) {
	for i, frame := range picture.Gray {
		if frame.Bits != 8 {
			wrap.Encoding(p.panels[i].Encoding).Pack(packed(picture, i, 3), frame)
		}
	}
}

var channels = map[wrap.Encoding]display.Format{
	wrap.Gray: display.Gray, wrap.Red: display.Red, wrap.Green: display.Green, wrap.Blue: display.Blue,
}

// Show implements device.Panel.
func (p *Panel) Show(picture *device.Picture) (int64, error) {
	return p.show(picture, func(panel scene.Panel) display.Format {
		if panel.Bits != 8 {
			return display.RGB
		}
		return channels[wrap.Encoding(panel.Encoding)]
	})
}

package virtual

import (
	"io"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/profiles"
)

// A Panel is the virtual bench as a device.Panel.
type Panel struct {
	// Bench is set by Open.
	Bench *Bench

	period time.Duration // of a scan-out
	// swept is the panel's own copy of the scene while the path is swept, which moves the
	// planes at each point. The run's own scene belongs to its producer.
	swept *scene.Scene
	point int
}

// Find returns a panel that is not yet open.
func Find(*profiles.Settings, device.Warn) (device.Panel, error) { return &Panel{}, nil }

// Info implements device.Panel.
func (*Panel) Info() device.PanelInfo {
	return device.PanelInfo{Kind: "virtual", Places: []string{"on the virtual bench"}, Simulated: true}
}

// Open aligns the bench's optics to the scene's first frame.
func (p *Panel) Open(sc *scene.Scene) (err error) {
	for _, panel := range sc.Panels {
		p.period = max(p.period, time.Duration(float64(time.Second)/panel.RefreshRate))
	}
	if strings.HasPrefix(sc.Settings().Acquisition.SweepKey, "path.") {
		if p.swept, err = sc.Still(); err != nil {
			return err
		}
	}
	if err := p.align(sc, 0); err != nil {
		return badinput.Mark(err)
	}
	return nil
}

func (p *Panel) align(sc *scene.Scene, frame int64) error {
	placed, err := sc.PlacedHolograms(frame)
	if err != nil {
		return err
	}
	path, err := sc.Path(frame)
	if err != nil {
		return err
	}
	config := ConfigOf(scene.Layout{Planes: placed, Path: path})
	settings := sc.SettingsAt(frame, 0)
	config.Flaws, config.Camera, config.SLM = settings.Virtual, settings.Camera, sc.Planes[0].Settings.SLM
	p.point = sc.Schedule.Slot(frame).Point
	p.Bench, err = New(config)
	return err
}

// ConfigOf describes the flawless bench of a layout.
func ConfigOf(layout scene.Layout) Config {
	config := Config{Path: layout.Path}
	for _, plane := range layout.Planes {
		config.Planes = append(config.Planes, Plane(plane))
	}
	return config
}

// Show implements device.Panel.
func (p *Panel) Show(picture *device.Picture) (int64, error) {
	if p.swept != nil && p.swept.Schedule.Slot(picture.Frame).Point != p.point {
		if err := p.align(p.swept, picture.Frame); err != nil {
			return 0, err
		}
	}
	p.Bench.config.Settle = max(picture.Wait-p.period, 0)
	p.Bench.Show(picture.Gray...)
	return clock.System{}.Now(), nil
}

// Poll implements device.Panel.
func (*Panel) Poll() ([]keys.Key, error) { return nil, nil }

// Close implements device.Panel.
func (*Panel) Close() error { return nil }

// WritePNG implements device.Illustrator.
func (p *Panel) WritePNG(w io.Writer, caption string) error { return p.Bench.WritePNG(w, caption) }

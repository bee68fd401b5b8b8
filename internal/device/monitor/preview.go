package monitor

import (
	"strings"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// A preview shows each SLM in an ordinary window, scaled to fit.
type preview struct{ windowed }

// FindPreview checks that there is a desktop, and opens nothing.
func FindPreview(*profiles.Settings, device.Warn) (device.Panel, error) {
	if _, err := display.Monitors(); err != nil {
		return nil, badinput.Errorf("cannot open a window: %v; --display virtual needs no desktop", err)
	}
	return &preview{}, nil
}

func (*preview) Info() device.PanelInfo {
	return device.PanelInfo{Kind: "window", Places: []string{"in a preview window"}, Visible: true}
}

func (p *preview) Open(sc *scene.Scene) error {
	return p.open(sc, func(i int) (*display.Window, error) {
		panel := sc.Panels[i]
		return display.OpenPreview(strings.TrimSpace("slmrun preview "+panel.Monitor), panel.Width, panel.Height)
	})
}

// Pack keeps the top eight bits: an eye is better served by gray than by packed colours.
func (*preview) Pack(picture *device.Picture) {
	for i, frame := range picture.Gray {
		if frame.Bits == 8 {
			continue
		}
		video := packed(picture, i, 1)
		for k := range video {
			video[k] = byte(uint32(frame.At(k, 0)) << 8 >> frame.Bits)
		}
	}
}

func (p *preview) Show(picture *device.Picture) (int64, error) {
	return p.show(picture, func(scene.Panel) display.Format { return display.Gray })
}

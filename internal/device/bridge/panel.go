package bridge

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/profiles"
)

type panel struct {
	bridge  *connection
	timeout time.Duration
	// paced is set if the settings give a refresh rate. Otherwise the driver sets the pace.
	paced bool
}

// Find connects to the bridge.
func Find(s *profiles.Settings, _ device.Warn) (device.Panel, error) {
	c, err := dial(context.Background(), s)
	if err != nil {
		return nil, err
	}
	if c.Panel == nil {
		c.close()
		return nil, badinput.Errorf("the bridge at %v has no panel; define slm in its file, or choose another --display", c.address)
	}
	return &panel{bridge: c, timeout: s.Bridge.Timeout, paced: s.SLM.RefreshRate > 0}, nil
}

func (p *panel) Info() device.PanelInfo {
	return device.PanelInfo{
		Kind: "bridge", Places: []string{fmt.Sprintf("on the bridge at %v", p.bridge.address)},
		Modes: []scene.Monitor{{Width: p.bridge.Panel.Width, Height: p.bridge.Panel.Height, Bits: p.bridge.Panel.Bits}},
		Real:  true, Unpaced: !p.paced,
	}
}

// Fit refuses frames of any other size or depth than the greeting's.
func (p *panel) Fit(sc *scene.Scene) error {
	slm, has := sc.Panels[0], *p.bridge.Panel
	differs := func(key string, given int) error {
		return slm.Settings.Errorf(key, "= %d, but the bridge's panel has %v; leave it out", given, has)
	}
	switch {
	case len(sc.Panels) > 1:
		return badinput.Errorf("the planes name %d monitors, but a bridge has one panel; leave out slm.monitor, and they share it", len(sc.Panels))
	case has.Bits < 8:
		return badinput.Errorf("the bridge's panel has %v, and slmrun makes 8 bits or more; give it bitdepth = 8, and reduce the levels in its set_phase", has)
	case slm.Offset != [2]int{}:
		return slm.Settings.Errorf("slm.offset", "is a place in a video signal, which the bridge's panel has not; leave it out")
	case slm.Width != has.Width:
		return differs("slm.width", slm.Width)
	case slm.Height != has.Height:
		return differs("slm.height", slm.Height)
	case slm.Bits != has.Bits:
		return differs("slm.bits", slm.Bits)
	}
	return nil
}

func (p *panel) Open(sc *scene.Scene) error { return p.Fit(sc) }

func (p *panel) Show(picture *device.Picture) (int64, error) {
	pixels := picture.Gray[0].Pix
	if len(pixels) != p.bridge.Panel.bytes() {
		return 0, p.fault(fmt.Errorf("a frame of %d bytes does not fit its %v", len(pixels), *p.bridge.Panel))
	}
	_, err := p.bridge.ask(context.Background(), request{
		verb: "SHOW", answer: "SHOWN", frame: picture.Frame, argument: strconv.Itoa(len(pixels)), pixels: pixels, timeout: p.timeout,
	})
	if errors.Is(err, errSilent) {
		err = fmt.Errorf("%w (bridge.timeout)", err)
	}
	if err != nil {
		return 0, p.fault(fmt.Errorf("frame %d: %w", picture.Frame, err))
	}
	return clock.System{}.Now(), nil
}

func (p *panel) Poll() ([]keys.Key, error) {
	if err := p.bridge.check(); err != nil {
		return nil, p.fault(err)
	}
	return nil, nil
}

func (p *panel) fault(err error) error {
	return fmt.Errorf("the panel at %v: %w", p.bridge.address, err)
}

// Close leaves the last frame on the panel.
func (p *panel) Close() error {
	p.bridge.close()
	return nil
}

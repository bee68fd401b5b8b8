// Package none is the panel that shows nothing, for timing and for logs alone.
package none

import (
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/profiles"
)

type panel struct{}

// Find returns the panel.
func Find(*profiles.Settings, device.Warn) (device.Panel, error) { return panel{}, nil }

func (panel) Info() device.PanelInfo {
	return device.PanelInfo{Kind: "none", Places: []string{"on no display"}, Simulated: true, Unpaced: true}
}

func (panel) Open(*scene.Scene) error             { return nil }
func (panel) Show(*device.Picture) (int64, error) { return clock.System{}.Now(), nil }
func (panel) Poll() ([]keys.Key, error)           { return nil, nil }
func (panel) Close() error                        { return nil }

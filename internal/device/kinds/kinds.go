// Package kinds turns settings into devices.
package kinds

import (
	"context"
	"maps"
	"slices"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/bridge"
	"github.com/slmrun/slmrun/internal/device/folder"
	"github.com/slmrun/slmrun/internal/device/genicam"
	"github.com/slmrun/slmrun/internal/device/monitor"
	"github.com/slmrun/slmrun/internal/device/none"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/profiles"
)

// A panelFinder learns what it can of a panel without showing anything.
type panelFinder func(*profiles.Settings, device.Warn) (device.Panel, error)

// A cameraOpener is given the open panel, with which a camera may share a connection.
type cameraOpener func(context.Context, *profiles.Settings, device.Panel, device.Warn) (device.Camera, error)

// panels lists the values of run.display, beside "auto".
var panels = map[string]panelFinder{
	"monitor": monitor.Find,
	"window":  monitor.FindPreview,
	"virtual": virtual.Find,
	"none":    none.Find,
	"bridge":  bridge.Find,
}

// cameras lists the values of camera.kind, beside "none".
var cameras = map[string]cameraOpener{
	"virtual": virtual.OpenCamera,
	"folder":  folder.OpenCamera,
	"genicam": genicam.OpenCamera,
	"bridge":  bridge.OpenCamera,
}

// Displays returns the values of --display.
func Displays() []string { return append([]string{auto}, slices.Sorted(maps.Keys(panels))...) }

// Cameras returns the values of camera.kind.
func Cameras() []string { return append([]string{"none"}, slices.Sorted(maps.Keys(cameras))...) }

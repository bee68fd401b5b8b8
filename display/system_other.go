//go:build cgo && !linux && !windows

package display

import "github.com/go-gl/glfw/v3.3/glfw"

func identify(handle *glfw.Monitor) (connector string, edid []byte) { return handle.GetName(), nil }

func keepAwake() {}

func resampled(*glfw.Monitor) bool { return false }

func rangeSetting(*glfw.Monitor) string { return "" }

func refreshOutputs() bool { return false }

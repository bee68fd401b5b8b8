//go:build cgo && !linux && !windows

package display

import "github.com/go-gl/glfw/v3.3/glfw"

func identify(handle *glfw.Monitor) (connector string, edid []byte) { return handle.GetName(), nil }

func keepAwake() {}

func allowSleep() {}

// reportsRamp is true where GLFW tells of a failed query itself.
func reportsRamp(*glfw.Monitor) bool { return true }

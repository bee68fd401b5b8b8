//go:build cgo && !linux

package display

import "github.com/go-gl/glfw/v3.3/glfw"

// resampled is false on Windows because GLFW makes the process aware of each
// monitor's scale, and only the windows of unaware processes are stretched.
func resampled(*glfw.Monitor) bool { return false }

// rangeSetting is known only to each vendor's control panel.
func rangeSetting(*glfw.Monitor) string { return "" }

// These work around GLFW's X11 code.
func refreshOutputs() bool         { return false }
func outputsChanging() bool        { return false }
func connected(*glfw.Monitor) bool { return true }

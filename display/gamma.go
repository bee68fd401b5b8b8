//go:build cgo

package display

import (
	"errors"
	"slices"

	"github.com/go-gl/glfw/v3.3/glfw"
)

// straightenRamp makes the monitor's gamma ramp the identity. GLFW puts the old one back when it stops.
func straightenRamp(screen *glfw.Monitor) (state Ramp, err error) {
	_, _ = attempt(func() error { // a driver without ramps complains
		ramp := readRamp(screen)
		if ramp == nil {
			return nil
		}
		state = RampIdentity
		if !isIdentity(ramp) {
			err = errors.New("its gamma ramp changes gray levels and cannot be reset: turn off night light and colour profiles")
			screen.SetGamma(1) // SetGammaRamp crashes in the binding
			if isIdentity(readRamp(screen)) {
				state, err = RampCorrected, nil
			}
		}
		return nil
	})
	return state, err
}

// readRamp returns nil if the query fails.
func readRamp(screen *glfw.Monitor) *glfw.GammaRamp {
	if !reportsRamp(screen) {
		return nil
	}
	return plausibleRamp(screen.GetGammaRamp())
}

// plausibleRamp returns nil for what drivers report in place of a ramp. Xvfb, for
// one, reports zeros and applies none.
func plausibleRamp(ramp *glfw.GammaRamp) *glfw.GammaRamp {
	if ramp == nil || len(ramp.Green) < 2 || slices.Max(slices.Concat(ramp.Red, ramp.Green, ramp.Blue)) == 0 {
		return nil
	}
	return ramp
}

// changesLevels is false for a failed query, which must not end a night's run.
func changesLevels(ramp *glfw.GammaRamp) bool { return ramp != nil && !isIdentity(ramp) }

// isIdentity reports whether every entry gives its own 8-bit level, whether
// the driver fills the ramp with i×256 or i×257.
func isIdentity(ramp *glfw.GammaRamp) bool {
	if ramp == nil {
		return false
	}
	for _, channel := range [][]uint16{ramp.Red, ramp.Green, ramp.Blue} {
		for i, value := range channel {
			if len(channel) == 256 {
				if int(value>>8) != i {
					return false
				}
			} else if off := int(value) - i*0xFFFF/max(1, len(channel)-1); off < -128 || off > 128 {
				return false
			}
		}
	}
	return true
}

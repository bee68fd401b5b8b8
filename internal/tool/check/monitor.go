package check

import (
	"fmt"
	"image"
	"math"
	"os"
	"strings"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device/monitor"
	"github.com/slmrun/slmrun/internal/scene"
)

// testPanel opens the panel, and reports whether it can show a hologram.
func (s suite) testPanel(b *bench.Bench, sc *scene.Scene) (lit bool) {
	monitors, isMonitor := b.Panel.(*monitor.Panel)
	if isMonitor {
		for i, m := range monitors.Monitors {
			s.report(judgeMonitor(m))
			s.report(judgeMode(m, sc.Panels[i]))
			s.report(judgeScaling(m, os.Getenv("WAYLAND_DISPLAY") != ""))
		}
	}
	err := b.OpenPanel()
	switch {
	case err != nil:
		s.report(Result{Verdict: Failed, Name: "window", Found: err.Error()})
		return false
	case isMonitor:
		for i, window := range monitors.Windows() {
			s.testWindow(window, monitors.Monitors[i])
		}
	case b.Panel.Info().Real:
		if err := b.Put(sc.NewFrames()...); err != nil {
			s.report(Result{Verdict: Failed, Name: "panel", Found: err.Error()})
			return false
		}
		s.report(Result{Verdict: Passed, Name: "panel", Found: b.String()})
	default:
		s.report(Result{Verdict: Skipped, Name: "monitor", Found: "these settings show nothing on an SLM"})
	}
	return true
}

func (s suite) testWindow(window *display.Window, m display.Monitor) {
	inspection, err := window.Inspect()
	var sync display.Sync
	if err == nil {
		sync, err = window.SyncTest()
	}
	if err != nil {
		s.report(Result{Failed, "window", err.Error(), "Check the video cable, and run this again."})
		return
	}
	s.report(judgeRamp(inspection.Ramp))
	s.report(judgeReadBack(inspection))
	s.report(judgeRange(m, inspection.RangeSetting))
	s.report(judgeSync(sync, inspection.Renderer))
}

func judgeMonitor(m display.Monitor) Result {
	if m.Primary {
		return Result{Warned, "monitor", m.String(), "Notices and new windows open on the primary monitor. Make the operator's own the primary one."}
	}
	return Result{Verdict: Passed, Name: "monitor", Found: m.String()}
}

func judgeMode(m display.Monitor, panel scene.Panel) Result {
	size := m.Bounds.Size()
	found := fmt.Sprintf("%d×%d at %g Hz", size.X, size.Y, m.RefreshRate)
	spare := size.Sub(image.Pt(panel.Width+panel.Offset[0], panel.Height+panel.Offset[1]))
	mismatch := fmt.Sprintf("%s, for a panel of %d×%d at %v", found, panel.Width, panel.Height, panel.Offset)
	const mend = "Set the monitor to the panel's own resolution, or correct slm.model, slm.width, slm.height and slm.offset."
	switch {
	case spare.X < 0 || spare.Y < 0:
		return Result{Failed, "mode", mismatch, mend}
	case m.Native != image.Point{} && m.Native != size:
		// A panel with several modes may be used in another one on purpose.
		verdict := Failed
		if panel.Model != "" && spare == (image.Point{}) {
			verdict = Warned
		}
		return Result{verdict, "mode", fmt.Sprintf("%s, but the monitor asks for %d×%d", found, m.Native.X, m.Native.Y),
			"In any other resolution the graphics card or the SLM may stretch the pattern. Choose that one in the display settings."}
	case panel.Offset == [2]int{} && (spare.X > monitor.SpareColumns || spare.Y > 0):
		return Result{Warned, "mode", mismatch, mend}
	case monitor.RatesDiffer(panel, m):
		return Result{Warned, "mode", fmt.Sprintf("%s, for a panel of %g Hz", found, panel.RefreshRate),
			"Choose the panel's own rate in the display settings, or correct slm.refresh_rate."}
	}
	return Result{Verdict: Passed, Name: "mode", Found: found}
}

func judgeScaling(m display.Monitor, wayland bool) Result {
	switch {
	case m.Resampled:
		return Result{Failed, "scaling", "the desktop is resampled on its way to the monitor",
			fmt.Sprintf(`Turn off fractional scaling, or run "xrandr --output %s --scale 1x1".`, m.Connector)}
	case wayland:
		return Result{Warned, "scaling", "Wayland may scale, recolour or blank the pattern unseen", "Log in to an Xorg session."}
	case math.Abs(m.Scale-1) > 0.01:
		return Result{Warned, "scaling", fmt.Sprintf("the desktop's scale is %.0f %%", 100*m.Scale),
			"The window is not magnified with it, but 100 % on this monitor leaves no doubt."}
	}
	return Result{Verdict: Passed, Name: "scaling", Found: "100 %"}
}

func judgeRamp(ramp display.Ramp) Result {
	switch ramp {
	case display.RampCorrected:
		return Result{Warned, "gamma", "the ramp changes gray levels; it is reset during a run and restored after",
			"Turn off night light and this monitor's colour profile: a run stops if they change the ramp again."}
	case display.RampUnknown:
		return Result{Warned, "gamma", "the driver reports no ramp", "See that night light and colour profiles are off for this monitor."}
	}
	return Result{Verdict: Passed, Name: "gamma", Found: "the ramp is the identity"}
}

func judgeReadBack(inspection display.Inspection) Result {
	found := fmt.Sprintf("%d wrong pixels, on %s", inspection.WrongPixels, inspection.Renderer)
	if inspection.WrongPixels > 0 {
		return Result{Failed, "read-back", found, "Set 8 bits a channel, and turn off antialiasing and colour enhancement in the graphics driver."}
	}
	return Result{Verdict: Passed, Name: "read-back", Found: found}
}

func judgeRange(m display.Monitor, setting string) Result {
	found := fmt.Sprintf("the driver's video range is %q", setting)
	mend := fmt.Sprintf(`Limited range squeezes the grays into 16 to 235. Run: xrandr --output %s --set "Broadcast RGB" Full`, m.Connector)
	switch {
	case setting == "":
		return Result{Verdict: Skipped, Name: "range", Found: `limited-range video and HDR show only optically: see "slmrun calibrate verify"`}
	case setting == "Full":
		return Result{Verdict: Passed, Name: "range", Found: found}
	case strings.HasPrefix(setting, "Limited"):
		return Result{Failed, "range", found, mend}
	}
	return Result{Warned, "range", found + ", which may be limited in a television mode such as 1920×1080", mend}
}

func judgeSync(sync display.Sync, renderer string) Result {
	result := Result{Verdict: Failed, Name: "vsync", Found: sync.String()}
	switch {
	case sync.Locked:
		result.Verdict = Passed
		return result
	case strings.Contains(renderer, "llvmpipe") || strings.Contains(renderer, "softpipe"):
		result.Mend = "OpenGL runs in software: install the graphics card's driver."
	case sync.Mean < sync.Nominal*9/10:
		result.Mend = "Turn vertical sync on in the graphics driver, and have it follow this monitor (NVIDIA under X: __GL_SYNC_DISPLAY_DEVICE)."
	default:
		result.Mend = "Close other programs, turn off variable refresh, and give all monitors the same rate."
	}
	result.Mend += " Until then runs are paced by the clock, and frames may tear."
	return result
}

//go:build cgo

package display

import (
	"fmt"
	"image"
	"time"

	"github.com/go-gl/glfw/v3.3/glfw"
)

// Poll handles the events of all windows, and returns the keys pressed since
// the last call. Call it several times a second even while the image stands
// still: it repaints, keeps the screen awake, and notices an unplugged monitor.
func Poll() (keys []Key, err error) {
	if !desktop.running {
		return nil, nil
	}
	defer recoverGLFW(&err)
	err = pump()
	for _, w := range desktop.windows {
		if err == nil && w.damaged {
			_, err = swap([]*Window{w}, false)
		}
	}
	keys, desktop.keys = desktop.keys, nil
	return keys, err
}

// pump handles events, and returns the fault of any window.
func pump() error {
	// GLFW moves an unplugged monitor's window to the desktop before it tells.
	if outputsChanging() {
		for _, w := range desktop.windows {
			w.moved = true
			if w.screen != nil && !connected(w.screen) {
				w.fail("was unplugged")
			}
		}
	}
	glfw.PollEvents()
	routine := time.Since(desktop.lastRoutine) >= time.Second
	if routine {
		desktop.lastRoutine = time.Now()
	}
	var fault error
	for _, w := range desktop.windows {
		if w.guarded && w.fault == nil && (routine || w.moved) {
			w.patrol()
		}
		if fault == nil {
			fault = w.fault
		}
	}
	return fault
}

// patrol checks what no event reports reliably.
func (w *Window) patrol() {
	w.moved = false
	keepAwake()
	switch {
	case boundsOf(w.screen).Size() != w.monitor.Bounds.Size() || resampled(w.screen):
		w.fail("was switched off or changed its mode")
	case !w.inPlace():
		w.fail("lost its window, which was moved, resized or minimised")
	case w.ramp != RampUnknown && changesLevels(readRamp(w.screen)):
		w.fail("had its gamma ramp changed, as a night light does")
	}
}

func (w *Window) inPlace() bool {
	bounds := boundsOf(w.screen)
	return image.Pt(w.handle.GetPos()) == bounds.Min && image.Pt(w.handle.GetFramebufferSize()) == bounds.Size() &&
		w.handle.GetAttrib(glfw.Visible) == glfw.True && w.handle.GetAttrib(glfw.Iconified) == glfw.False
}

// fail takes the window off the screen, lest it turn up on the operator's desktop.
func (w *Window) fail(what string) {
	if w.fault != nil {
		return
	}
	w.fault = fmt.Errorf("%w: monitor %v %s", ErrDisturbed, w.monitor, what)
	if w.handle.GetMonitor() != nil { // a fullscreen window cannot be hidden
		w.handle.SetMonitor(nil, w.monitor.Bounds.Min.X, w.monitor.Bounds.Min.Y, 1, 1, 0)
	}
	w.handle.Hide()
}

func onMonitorEvent(handle *glfw.Monitor, event glfw.PeripheralEvent) {
	for _, w := range desktop.windows {
		w.moved = true
		if event == glfw.Disconnected && w.screen != nil && *w.screen == *handle {
			w.screen = nil // GLFW frees it
			w.fail("was unplugged")
		}
	}
}

var keyNames = map[glfw.Key]Key{
	glfw.KeyEscape: KeyEscape, glfw.KeyEnter: KeyEnter, glfw.KeyKPEnter: KeyEnter, glfw.KeySpace: KeySpace,
	glfw.KeyLeft: KeyLeft, glfw.KeyRight: KeyRight, glfw.KeyUp: KeyUp, glfw.KeyDown: KeyDown,
}

// characters are found by what they type, since their place differs between keyboards.
var characters = map[rune]Key{'+': KeyPlus, '=': KeyPlus, '-': KeyMinus}

func (w *Window) listen() {
	press := func(key Key) {
		const most = 256 // for a caller that never polls
		if key != 0 && (len(desktop.keys) < most || key == KeyEscape) {
			desktop.keys = append(desktop.keys, key)
		}
	}
	w.handle.SetKeyCallback(func(_ *glfw.Window, code glfw.Key, _ int, action glfw.Action, mods glfw.ModifierKey) {
		key := keyNames[code]
		if mods&glfw.ModShift != 0 && KeyLeft <= key && key <= KeyDown {
			key |= KeyShift
		}
		if action != glfw.Release {
			press(key)
		}
	})
	w.handle.SetCharCallback(func(_ *glfw.Window, typed rune) { press(characters[typed]) })
	w.handle.SetCloseCallback(func(*glfw.Window) { press(KeyEscape) })
	w.handle.SetRefreshCallback(func(*glfw.Window) { w.damaged = true })
	w.handle.SetPosCallback(func(*glfw.Window, int, int) { w.moved = true })
	w.handle.SetIconifyCallback(func(*glfw.Window, bool) { w.moved = true })
	w.handle.SetFramebufferSizeCallback(func(_ *glfw.Window, width, height int) {
		w.size, w.moved, w.damaged = image.Pt(width, height), true, true
	})
}

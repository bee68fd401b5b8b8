//go:build cgo

package display

/*
#cgo LDFLAGS: -lX11 -lXrandr
#include <X11/Xlib.h>
#include <X11/extensions/Xrandr.h>
*/
import "C"

import (
	"unsafe"

	"github.com/go-gl/glfw/v3.3/glfw"
)

func xDisplay() *C.Display { return (*C.Display)(unsafe.Pointer(glfw.GetX11Display())) }

// identify returns a monitor's output, which is all that GLFW knows as its name, and its EDID.
func identify(handle *glfw.Monitor) (connector string, edid []byte) {
	name := []byte("EDID\x00")
	property := C.XInternAtom(xDisplay(), (*C.char)(unsafe.Pointer(&name[0])), C.True)
	output := C.RROutput(handle.GetX11Monitor())
	if property == C.None || output == C.None {
		return handle.GetName(), nil
	}
	var (
		kind          C.Atom
		bits          C.int
		length, after C.ulong
		data          *C.uchar
	)
	const words = 128 / 4
	status := C.XRRGetOutputProperty(xDisplay(), output, property, 0, words, C.False, C.False, C.AnyPropertyType, &kind, &bits, &length, &after, &data)
	if status == C.Success && data != nil {
		if bits == 8 {
			edid = C.GoBytes(unsafe.Pointer(data), C.int(length))
		}
		C.XFree(unsafe.Pointer(data))
	}
	return handle.GetName(), edid
}

// keepAwake restarts the idle time, which power saving and desktops' lockers
// count too. GLFW turns off only the X server's own saver.
func keepAwake() { C.XResetScreenSaver(xDisplay()) }

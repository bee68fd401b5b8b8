//go:build cgo

package display

/*
#cgo LDFLAGS: -lX11 -lXrandr
#include <X11/Xatom.h>
#include <X11/Xlib.h>
#include <X11/extensions/Xrandr.h>
*/
import "C"

import (
	"image"
	"slices"
	"unsafe"

	"github.com/go-gl/glfw/v3.3/glfw"
)

func xDisplay() *C.Display { return (*C.Display)(unsafe.Pointer(glfw.GetX11Display())) }

// refreshOutputs has the X server look at its outputs again if one is in use yet
// last known as disconnected, since GLFW would leave it out. It reports whether it did.
func refreshOutputs() (stale bool) {
	if primary := glfw.GetPrimaryMonitor(); primary != nil && primary.GetX11Monitor() == C.None {
		return false // the server has no RandR
	}
	root := C.XDefaultRootWindow(xDisplay())
	resources := C.XRRGetScreenResourcesCurrent(xDisplay(), root)
	if resources == nil {
		return false
	}
	defer C.XRRFreeScreenResources(resources)
	for _, output := range unsafe.Slice(resources.outputs, resources.noutput) {
		if info := C.XRRGetOutputInfo(xDisplay(), resources, output); info != nil {
			stale = stale || info.crtc != C.None && info.connection != C.RR_Connected
			C.XRRFreeOutputInfo(info)
		}
	}
	if stale { // otherwise not, as a probe is slow and can blank a screen
		C.XRRFreeScreenResources(C.XRRGetScreenResources(xDisplay(), root))
	}
	return stale
}

// outputsChanging looks ahead for the event at which GLFW would act on an unplugged monitor.
func outputsChanging() bool {
	var events, errors C.int
	if C.XEventsQueued(xDisplay(), C.QueuedAfterReading) == 0 || C.XRRQueryExtension(xDisplay(), &events, &errors) == C.False {
		return false
	}
	var event C.XEvent
	if C.XCheckTypedEvent(xDisplay(), events+C.RRNotify, &event) == C.False {
		return false
	}
	C.XPutBackEvent(xDisplay(), &event)
	return true
}

func connected(handle *glfw.Monitor) bool {
	resources := C.XRRGetScreenResourcesCurrent(xDisplay(), C.XDefaultRootWindow(xDisplay()))
	defer C.XRRFreeScreenResources(resources)
	output := C.RROutput(handle.GetX11Monitor())
	if !slices.Contains(unsafe.Slice(resources.outputs, resources.noutput), output) { // as on a dock that is gone
		return false
	}
	info := C.XRRGetOutputInfo(xDisplay(), resources, output)
	if info == nil {
		return false
	}
	defer C.XRRFreeOutputInfo(info)
	return info.connection == C.RR_Connected && info.crtc != C.None
}

// identify returns a monitor's output, which is all that GLFW knows as its name, and its EDID.
func identify(handle *glfw.Monitor) (connector string, edid []byte) {
	withProperty(handle, "EDID", C.XA_INTEGER, func(data unsafe.Pointer, length C.int) { edid = C.GoBytes(data, length) })
	return handle.GetName(), edid
}

func rangeSetting(handle *glfw.Monitor) (setting string) {
	withProperty(handle, "Broadcast RGB", C.XA_ATOM, func(data unsafe.Pointer, _ C.int) {
		name := C.XGetAtomName(xDisplay(), *(*C.Atom)(data))
		setting = C.GoString(name)
		C.XFree(unsafe.Pointer(name))
	})
	return setting
}

// withProperty lends the start of an output's property to use, if there is one of that type.
func withProperty(handle *glfw.Monitor, name string, kind C.Atom, use func(data unsafe.Pointer, length C.int)) {
	terminated := append([]byte(name), 0)
	property := C.XInternAtom(xDisplay(), (*C.char)(unsafe.Pointer(&terminated[0])), C.True)
	output := C.RROutput(handle.GetX11Monitor())
	if property == C.None || output == C.None {
		return
	}
	var (
		actual        C.Atom
		bits          C.int
		length, after C.ulong
		data          *C.uchar
	)
	const words = 128 / 4
	if C.XRRGetOutputProperty(xDisplay(), output, property, 0, words, C.False, C.False, kind, &actual, &bits, &length, &after, &data) != C.Success {
		return
	}
	defer C.XFree(unsafe.Pointer(data))
	if actual == kind && length > 0 {
		use(unsafe.Pointer(data), C.int(length))
	}
}

// resampled compares the part of the desktop that a monitor shows with its
// mode, which is all that GLFW reports.
func resampled(handle *glfw.Monitor) bool {
	crtc := C.RRCrtc(handle.GetX11Adapter())
	if crtc == C.None {
		return false
	}
	resources := C.XRRGetScreenResourcesCurrent(xDisplay(), C.XDefaultRootWindow(xDisplay()))
	defer C.XRRFreeScreenResources(resources)
	info := C.XRRGetCrtcInfo(xDisplay(), resources, crtc)
	if info == nil {
		return false
	}
	defer C.XRRFreeCrtcInfo(info)
	return image.Pt(int(info.width), int(info.height)) != boundsOf(handle).Size()
}

// keepAwake restarts the idle time, which power saving and desktops' lockers
// count too. GLFW turns off only the X server's own saver.
func keepAwake() { C.XResetScreenSaver(xDisplay()) }

// allowSleep has nothing to undo.
func allowSleep() {}

// reportsRamp is true where GLFW tells of a failed query itself.
func reportsRamp(*glfw.Monitor) bool { return true }

//go:build cgo

package display

import (
	"strings"
	"unsafe"

	"github.com/go-gl/glfw/v3.3/glfw"
	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"
)

var (
	enumDisplayDevices = windows.NewLazySystemDLL("user32.dll").NewProc("EnumDisplayDevicesW")
	powerCreateRequest = windows.NewLazySystemDLL("kernel32.dll").NewProc("PowerCreateRequest")
	powerSetRequest    = windows.NewLazySystemDLL("kernel32.dll").NewProc("PowerSetRequest")
	gdi32              = windows.NewLazySystemDLL("gdi32.dll")
	createDC           = gdi32.NewProc("CreateDCW")
	deleteDC           = gdi32.NewProc("DeleteDC")
	getDeviceGammaRamp = gdi32.NewProc("GetDeviceGammaRamp")
)

// displayDevice is DISPLAY_DEVICEW.
type displayDevice struct {
	size        uint32
	name        [32]uint16
	description [128]uint16
	flags       uint32
	id, key     [128]uint16
}

// identify returns a monitor's output and its EDID. GLFW's name for most
// monitors is only "Generic PnP Monitor".
func identify(handle *glfw.Monitor) (connector string, edid []byte) {
	adapter := handle.GetWin32Adapter() // like \\.\DISPLAY2
	connector = strings.TrimPrefix(adapter, `\\.\`)
	const attached, wantInterfaceName = 1, 1
	for i := uintptr(0); ; i++ {
		device := displayDevice{size: uint32(unsafe.Sizeof(displayDevice{}))}
		found, _, _ := enumDisplayDevices.Call(uintptr(unsafe.Pointer(windows.StringToUTF16Ptr(adapter))), i, uintptr(unsafe.Pointer(&device)), wantInterfaceName)
		if found == 0 {
			return connector, nil
		}
		// The interface's name is \\?\DISPLAY#<model>#<instance>#{<class>}.
		if parts := strings.Split(windows.UTF16ToString(device.id[:]), "#"); device.flags&attached != 0 && len(parts) == 4 {
			return connector, storedEDID(parts[1], parts[2])
		}
	}
}

func storedEDID(model, instance string) []byte {
	key, err := registry.OpenKey(registry.LOCAL_MACHINE, `SYSTEM\CurrentControlSet\Enum\DISPLAY\`+model+`\`+instance+`\Device Parameters`, registry.QUERY_VALUE)
	if err != nil {
		return nil
	}
	defer key.Close()
	edid, _, _ := key.GetBinaryValue("EDID")
	return edid
}

// reportsRamp tries the query that GLFW 3.3 makes. When that fails, GLFW returns
// whatever was in its memory as the ramp.
func reportsRamp(handle *glfw.Monitor) bool {
	driver, adapter := windows.StringToUTF16Ptr("DISPLAY"), windows.StringToUTF16Ptr(handle.GetWin32Adapter())
	context, _, _ := createDC.Call(uintptr(unsafe.Pointer(driver)), uintptr(unsafe.Pointer(adapter)), 0, 0)
	if context == 0 {
		return false
	}
	var ramp [3][256]uint16
	succeeded, _, _ := getDeviceGammaRamp.Call(context, uintptr(unsafe.Pointer(&ramp)))
	_, _, _ = deleteDC.Call(context)
	return uint32(succeeded) != 0
}

// awake is the power request, which ends with its handle and so with the process.
var awake windows.Handle

// keepAwake asks for the display and the system. GLFW's SetThreadExecutionState
// stops neither the screen saver nor the lock, as a power request does.
func keepAwake() {
	if awake != 0 {
		return
	}
	const simpleString, displayRequired, systemRequired = 1, 0, 1
	reason := struct { // REASON_CONTEXT, shown by "powercfg /requests"
		version, flags uint32
		text           *uint16
		_              [2]uint64
	}{flags: simpleString, text: windows.StringToUTF16Ptr("A pattern is on the SLM")}
	if request, _, _ := powerCreateRequest.Call(uintptr(unsafe.Pointer(&reason))); windows.Handle(request) != windows.InvalidHandle {
		awake = windows.Handle(request)
		_, _, _ = powerSetRequest.Call(request, displayRequired)
		_, _, _ = powerSetRequest.Call(request, systemRequired)
	}
}

func allowSleep() {
	if awake != 0 {
		_ = windows.CloseHandle(awake)
		awake = 0
	}
}

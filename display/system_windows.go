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
	enumDisplayDevices      = windows.NewLazySystemDLL("user32.dll").NewProc("EnumDisplayDevicesW")
	setThreadExecutionState = windows.NewLazySystemDLL("kernel32.dll").NewProc("SetThreadExecutionState")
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

// keepAwake restarts the idle timers of the system and the display. Without
// ES_CONTINUOUS there is nothing to undo. GLFW holds only the display.
func keepAwake() {
	const systemRequired, displayRequired = 1, 2
	_, _, _ = setThreadExecutionState.Call(systemRequired | displayRequired)
}

// resampled is false because GLFW makes the process aware of each monitor's
// scale, and Windows stretches only the windows of those that are not.
func resampled(*glfw.Monitor) bool { return false }

// rangeSetting is known only to each vendor's control panel.
func rangeSetting(*glfw.Monitor) string { return "" }

func refreshOutputs() bool { return false }

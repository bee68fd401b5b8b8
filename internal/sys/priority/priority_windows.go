package priority

import "golang.org/x/sys/windows"

var (
	kernel32          = windows.NewLazySystemDLL("kernel32.dll")
	getThreadPriority = kernel32.NewProc("GetThreadPriority")
	setThreadPriority = kernel32.NewProc("SetThreadPriority")
)

// raiseThread asks for THREAD_PRIORITY_HIGHEST, which needs no privilege.
func raiseThread() (lower func()) {
	const highest = 2
	thread := uintptr(windows.CurrentThread())
	before, _, _ := getThreadPriority.Call(thread)
	_, _, _ = setThreadPriority.Call(thread, highest)
	return func() { _, _, _ = setThreadPriority.Call(thread, before) }
}

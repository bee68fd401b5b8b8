// Package priority lets a thread that keeps time run before those that compute.
package priority

import "runtime"

// Raise ties the calling goroutine to its thread, and gives that a higher priority as
// far as the system allows it. Call restore on the same goroutine.
func Raise() (restore func()) {
	runtime.LockOSThread()
	lower := raiseThread()
	return func() {
		lower()
		runtime.UnlockOSThread()
	}
}

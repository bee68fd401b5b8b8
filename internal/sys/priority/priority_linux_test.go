package priority

import (
	"runtime"
	"testing"

	"golang.org/x/sys/unix"
)

func TestRaiseIsUndone(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	priority := func() int {
		value, err := unix.Getpriority(unix.PRIO_PROCESS, unix.Gettid())
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
	before := priority()
	allowed := unix.Setpriority(unix.PRIO_PROCESS, unix.Gettid(), 20-before-1) == nil
	_ = unix.Setpriority(unix.PRIO_PROCESS, unix.Gettid(), 20-before)
	restore := Raise()
	during := priority()
	restore()
	if (during > before) != allowed || priority() != before {
		t.Errorf("the priority went from %d to %d, and back to %d; raising it is allowed: %v", before, during, priority(), allowed)
	}
}

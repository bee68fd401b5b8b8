package priority

import (
	"time"

	"golang.org/x/sys/unix"
)

// shortSlice lets a thread that wakes take the core from one with the usual time slice
// of a few milliseconds. It needs no privilege, and kernels before 6.12 ignore it.
const shortSlice = 300 * time.Microsecond

// raiseThread asks for that slice, and lowers the thread's nice value by up to 15, as root
// or RLIMIT_NICE may. A real-time policy could starve the OpenGL driver's threads.
func raiseThread() (lower func()) {
	before, err := unix.SchedGetAttr(0, 0)
	if err != nil || before.Policy != unix.SCHED_NORMAL {
		return func() {}
	}
	wanted := *before
	wanted.Runtime, wanted.Nice = uint64(shortSlice), max(before.Nice-15, -20)
	for unix.SchedSetAttr(0, &wanted, 0) != nil && wanted.Nice < before.Nice {
		wanted.Nice++
	}
	return func() { _ = unix.SchedSetAttr(0, before, 0) }
}

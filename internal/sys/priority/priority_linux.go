package priority

import "golang.org/x/sys/unix"

// raiseThread lowers the thread's nice value, by up to 15, as root or RLIMIT_NICE may.
// A real-time policy could starve the OpenGL driver's threads, on which a swap waits.
func raiseThread() (lower func()) {
	thread := unix.Gettid()
	inverted, err := unix.Getpriority(unix.PRIO_PROCESS, thread)
	if err != nil {
		return func() {}
	}
	nice := 20 - inverted // as the system call counts
	for wanted := nice - 15; wanted < nice; wanted++ {
		if unix.Setpriority(unix.PRIO_PROCESS, thread, wanted) == nil {
			break
		}
	}
	return func() { _ = unix.Setpriority(unix.PRIO_PROCESS, thread, nice) }
}

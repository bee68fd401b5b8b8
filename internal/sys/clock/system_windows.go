package clock

import (
	"runtime"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// On Windows time.Now moves only at the timer interrupt, every 0.5 to 15.6 ms.
// The performance counter resolves under a microsecond.
var (
	kernel32       = windows.NewLazySystemDLL("kernel32.dll")
	counter        = kernel32.NewProc("QueryPerformanceCounter")
	ticksPerSecond = query(kernel32.NewProc("QueryPerformanceFrequency"))
	startTicks     = query(counter)
)

func query(proc *windows.LazyProc) (value int64) {
	_, _, _ = proc.Call(uintptr(unsafe.Pointer(&value))) // cannot fail since Windows XP
	return value
}

func sinceStart() time.Duration {
	ticks := query(counter) - startTicks
	return time.Duration(ticks/ticksPerSecond*1e9 + ticks%ticksPerSecond*1e9/ticksPerSecond)
}

// TimerSlack is how late a Go timer may wake its goroutine.
const TimerSlack = 2 * time.Millisecond

// nap leaves the caller to spin: no Windows timer is finer than 0.5 ms.
func nap(time.Duration) { runtime.Gosched() }

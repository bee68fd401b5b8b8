// Package parallel shares a loop among the processor's cores, cheaply enough
// to do so several times in a frame that takes a fraction of a millisecond.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/cpu"
)

// maxWorkers is where a frame's rows become too few to share further.
const maxWorkers = 16

// linger is how long an idle worker watches for the next loop before it
// sleeps. Waking a thread takes about as long.
const linger = 50 * time.Microsecond

var workers = min(runtime.GOMAXPROCS(0), maxWorkers)

// Workers returns how many calls may run at once.
func Workers() int { return workers }

// pool runs one loop at a time.
var pool struct {
	busy  sync.Mutex
	start sync.Once
	wake  chan struct{}

	do      func(worker, i int)
	shares  [maxWorkers]share
	running atomic.Int64 // calls not yet finished
}

// A share is the run of calls that one worker makes before it helps the others.
// A worker thus gets the same rows in frame after frame, and finds them in its cache.
type share struct {
	end     int64
	untaken atomic.Int64 // end and pool.do are read only after taking one
	_       cpu.CacheLinePad
}

// For calls do(0) … do(n−1), in any order and perhaps at the same time.
func For(n int, do func(i int)) { ForWorker(n, func(_, i int) { do(i) }) }

// ForWorker is For with the number of the worker, below Workers(), for calls
// that need scratch space. It allocates nothing. While another loop has the
// workers, the caller does everything itself, so loops may nest.
func ForWorker(n int, do func(worker, i int)) {
	if n < 2 || workers == 1 || !pool.busy.TryLock() {
		for i := range n {
			do(0, i)
		}
		return
	}
	defer pool.busy.Unlock()
	pool.start.Do(startWorkers)
	pool.do = do
	pool.running.Store(int64(n))
	for w := range workers {
		first, end := int64((w*n+workers-1)/workers), int64(((w+1)*n+workers-1)/workers)
		pool.shares[w].end = end
		pool.shares[w].untaken.Store(end - first)
	}
	for range min(n, workers) - 1 {
		select {
		case pool.wake <- struct{}{}:
		default:
		}
	}
	work(0)
	for began := time.Now(); pool.running.Load() > 0; {
		if time.Since(began) > 20*linger {
			time.Sleep(linger) // a long call: leave the core to others
		}
	}
	pool.do = nil
}

func startWorkers() {
	pool.wake = make(chan struct{}, workers-1)
	for worker := 1; worker < workers; worker++ {
		go func() {
			for range pool.wake {
				work(worker)
				for began := time.Now(); len(pool.wake) == 0 && time.Since(began) < linger; {
					runtime.Gosched()
				}
			}
		}()
	}
}

func work(worker int) {
	done := int64(0)
	for k := range workers {
		s := &pool.shares[(worker+k)%workers]
		for left := s.untaken.Load(); left > 0; left = s.untaken.Load() {
			if s.untaken.CompareAndSwap(left, left-1) {
				pool.do(worker, int(s.end-left))
				done++
			}
		}
	}
	pool.running.Add(-done)
}

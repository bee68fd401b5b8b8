package parallel

import (
	"sync"
	"sync/atomic"
	"testing"
)

func TestNestedAndConcurrentLoopsMakeEachCallOnce(t *testing.T) {
	var callers sync.WaitGroup
	for range 3 {
		callers.Go(func() {
			for n := range 60 {
				calls := make([]atomic.Int32, 3*n)
				For(n, func(i int) { For(3, func(j int) { calls[3*i+j].Add(1) }) })
				for i := range calls {
					if got := calls[i].Load(); got != 1 {
						t.Errorf("call %d of %d was made %d times", i, len(calls), got)
					}
				}
			}
		})
	}
	callers.Wait()
}

func TestAWorkerMakesOneCallAtATime(t *testing.T) {
	inUse := make([]atomic.Bool, Workers())
	ForWorker(100000, func(worker, _ int) {
		if inUse[worker].Swap(true) {
			t.Errorf("worker %d entered twice", worker)
		}
		inUse[worker].Store(false)
	})
}

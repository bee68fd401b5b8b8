package run

import (
	"sync"

	"github.com/slmrun/slmrun/internal/device"
)

// warnings passes each warning on once.
type warnings struct {
	to      device.Warn
	mu      sync.Mutex
	given   map[string]bool
	pending sync.WaitGroup
}

func (w *warnings) now(warnings ...string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.given == nil {
		w.given = map[string]bool{}
	}
	for _, warning := range warnings {
		if !w.given[warning] {
			w.given[warning] = true
			w.to(warning)
		}
	}
}

// later is for a run under way, which a frozen terminal must not hold up.
func (w *warnings) later(warnings ...string) { w.pending.Go(func() { w.now(warnings...) }) }

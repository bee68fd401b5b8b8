package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/wrap"
)

// ErrEscape reports that the operator pressed Esc in a panel's window, or closed it.
var ErrEscape = errors.New("stopped by Esc")

// Panels are the SLMs of a scene, wherever they are shown. They belong to the
// main goroutine.
type Panels struct {
	Mode Mode
	// Bench is set by Open in mode Virtual.
	Bench *virtual.Bench

	clock    clock.Clock
	settle   time.Duration
	warn     func(...string)
	monitors []display.Monitor // one a panel, in mode Monitor
	panels   []scene.Panel
	windows  []*display.Window
	pacing
	still picture // that Show reuses
}

// rateTolerance allows for monitors that give their rate in whole hertz.
const rateTolerance = 0.05

// fit takes the scene's panels, once, and checks that they can be shown.
func (p *Panels) fit(sc *scene.Scene) error {
	if p.panels != nil {
		return nil
	}
	p.panels = sc.Panels
	rate := math.Inf(1) // of the slowest panel
	for _, panel := range p.panels {
		rate = min(rate, panel.RefreshRate)
	}
	for i, monitor := range p.monitors {
		if err := p.checkFit(p.panels[i], monitor); err != nil {
			return err
		}
		if monitor.RefreshRate == 0 {
			continue
		}
		rate = min(rate, monitor.RefreshRate)
		if stated := p.panels[i].RefreshRate; math.Abs(stated/monitor.RefreshRate-1) > rateTolerance {
			p.warn(fmt.Sprintf("slm.refresh_rate is %g Hz, but monitor %v runs at %g Hz; frames keep to the slower", stated, monitor, monitor.RefreshRate))
		}
	}
	if p.Mode != None {
		p.period = time.Duration(float64(time.Second) / rate)
	}
	return nil
}

// Open opens the panels of a scene that was made with Monitors. They are black.
func (p *Panels) Open(sc *scene.Scene) error {
	if err := p.fit(sc); err != nil {
		return err
	}
	switch p.Mode {
	case None:
		return nil
	case Virtual:
		var err error
		if p.Bench, err = newBench(sc, 0); err != nil {
			return refusef("%v", err)
		}
		return nil
	}
	for i, panel := range p.panels {
		var window *display.Window
		var err error
		if p.Mode == Monitor {
			window, err = display.Open(p.monitors[i])
		} else {
			window, err = display.OpenPreview(strings.TrimSpace("slmrun preview "+panel.Monitor), panel.Width, panel.Height)
		}
		if err != nil {
			return err
		}
		p.windows = append(p.windows, window)
	}
	return nil
}

// testSync leaves the pacing to the swaps if every monitor's are in step with it.
func (p *Panels) testSync() error {
	p.vsync = false
	for i, window := range p.windows {
		sync, err := window.SyncTest()
		if err != nil {
			return err
		}
		if !sync.Locked {
			p.warn(fmt.Sprintf("monitor %v failed the sync test (%v), so frames are paced by the clock and may tear; see \"slmrun check\"", p.monitors[i], sync))
			p.vsync = false
			return nil
		}
		p.vsync = p.vsync || float64(p.period) <= (1+rateTolerance)*float64(sync.Nominal)
		// A scan-out is never taken to be shorter than it was measured.
		p.period = max(p.period, sync.Mean)
	}
	return nil
}

// Show puts a frame on each panel, and returns once it has been scanned out and
// trigger.settle has passed. The virtual bench lets that time pass at once.
func (p *Panels) Show(ctx context.Context, frames ...*wrap.Frame) error {
	shown, err := p.Put(frames...)
	if err != nil || p.windows == nil {
		return errors.Join(err, ctx.Err())
	}
	for settled := shown + int64(p.period+p.settle); ; {
		now := p.clock.Now()
		if err := p.Poll(); err != nil || now >= settled {
			return err
		}
		if err := p.clock.SleepUntil(ctx, min(settled, now+int64(pollInterval))); err != nil {
			return err
		}
	}
}

// Put is Show without the wait. It returns the time of the swap.
func (p *Panels) Put(frames ...*wrap.Frame) (shown int64, err error) {
	p.still.frames = frames
	p.pack(&p.still)
	return p.show(&p.still)
}

func (p *Panels) show(pic *picture) (int64, error) {
	if p.Bench = cmp.Or(pic.bench, p.Bench); p.Bench != nil {
		p.Bench.Show(pic.frames...)
	}
	if p.windows == nil {
		return p.clock.Now(), nil
	}
	for i, window := range p.windows {
		if err := window.Load(pic.video[i]); err != nil {
			return 0, err
		}
	}
	swapped, err := display.Swap(p.windows...)
	return swapped.UnixNano(), err
}

// Poll handles the windows' events. It fails with ErrEscape, or if a panel is gone.
func (p *Panels) Poll() error {
	if p.windows == nil {
		return nil
	}
	keys, err := display.Poll()
	if err == nil && slices.Contains(keys, display.KeyEscape) {
		return ErrEscape
	}
	return err
}

// String says what the frames are shown on.
func (p *Panels) String() string {
	var each []string
	for i, panel := range p.panels {
		text := fmt.Sprintf("%d×%d px", panel.Width, panel.Height)
		if p.Mode == Monitor {
			text += fmt.Sprintf(" on monitor %v", p.monitors[i])
		}
		each = append(each, text)
	}
	where := map[Mode]string{Window: " in a preview window", Virtual: " on the virtual bench", None: " on no display"}
	return strings.Join(each, " and ") + where[p.Mode]
}

// Close takes the windows away, and restores what opening them changed.
func (p *Panels) Close() {
	for _, window := range p.windows {
		_ = window.Close() // nothing more can be done for a desktop that is gone
	}
	p.windows = nil
}

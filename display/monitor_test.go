package display

import (
	"errors"
	"image"
	"strings"
	"testing"
	"time"
)

func TestChoose(t *testing.T) {
	all := []Monitor{
		{Index: 0, Name: "DELL U2720Q", Connector: "DP-1", Primary: true, Bounds: image.Rect(0, 0, 100, 100)},
		{Index: 1, Name: "LCOS-SLM", Connector: "HDMI-1", Bounds: image.Rect(100, 0, 200, 100)},
		{Index: 2, Name: "LCOS-SLM", Connector: "HDMI-10", Bounds: image.Rect(200, 0, 300, 100)},
		{Index: 3, Name: "HE PLUTO-2.1", Connector: "DP-4", Bounds: image.Rect(300, 0, 400, 100)},
	}
	for want, index := range map[string]int{"0": 0, "2": 2, "pluto": 3, "hdmi-1": 1, " HDMI-10 ": 2, "2720": 0} {
		if m, err := Choose(all, want); err != nil || m.Index != index {
			t.Errorf("%q: %v, %v", want, m, err)
		}
	}
	for want, cause := range map[string]string{
		"":         "several monitors could be",
		"LCOS-SLM": "name a connector: 1 LCOS-SLM on HDMI-1 100×100, 2",
		"4":        "matches nothing",
		"GAEA":     `"GAEA" matches nothing; connected: 0 DELL U2720Q on DP-1 100×100 (primary), 1`,
	} {
		if _, err := Choose(all, want); err == nil || !strings.Contains(err.Error(), cause) || errors.Is(err, ErrNoMonitor) {
			t.Errorf("%q: %v", want, err)
		}
	}
	if m, err := Choose(all[:2], ""); err != nil || m.Index != 1 {
		t.Errorf("two monitors: %v, %v", m, err)
	}
	if _, err := Choose(all[:1], ""); !errors.Is(err, ErrNoMonitor) {
		t.Errorf("one monitor: %v", err)
	}
	all[1].Bounds = all[0].Bounds
	if _, err := Choose(all[:2], ""); err == nil || !strings.Contains(err.Error(), "mirrors") {
		t.Errorf("mirrored: %v", err)
	}
}

func TestSyncTest(t *testing.T) {
	const period = time.Second / 60
	steady := func(mean, spread time.Duration) func(int) time.Duration {
		return func(swap int) time.Duration { return mean + spread*time.Duration(1-swap%2*2) }
	}
	missing := func(missed func(swap int) bool) func(int) time.Duration {
		return func(swap int) time.Duration {
			if missed(swap) {
				return 2 * period
			}
			return period
		}
	}
	for name, c := range map[string]struct {
		interval func(swap int) time.Duration
		locked   bool
		swaps    int
	}{
		"vsync":               {steady(period, 200*time.Microsecond), true, 51},
		"one hiccup":          {missing(func(swap int) bool { return swap == 20 }), true, 71},
		"55 Hz":               {steady(time.Second/55, 0), false, 201},
		"65 Hz":               {steady(time.Second/65, 0), false, 201},
		"59.94 Hz":            {steady(period*1001/1000, 0), true, 51},
		"a rate rounded down": {steady(period*600/609, 0), true, 51},
		"no vsync":            {steady(2*time.Millisecond, 100*time.Microsecond), false, 17},
		"another's rate":      {steady(time.Second/75, 0), false, 17},
		"half rate":           {steady(2*period, 0), false, 17},
		"jitter":              {steady(period, 1100*time.Microsecond), false, 201},
		"dropping":            {missing(func(swap int) bool { return swap%30 == 0 }), false, 201},
	} {
		var now time.Time
		swaps := 0
		sync, err := measureSync(period, func() (time.Time, error) {
			now = now.Add(c.interval(swaps))
			swaps++
			return now, nil
		})
		if err != nil || sync.Locked != c.locked || swaps != c.swaps {
			t.Errorf("%s: locked %v after %d swaps: %v, %v", name, sync.Locked, swaps, sync, err)
		}
	}
}

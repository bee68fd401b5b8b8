package run

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/trigger/triggertest"
)

func reportSpread(b *testing.B, times []time.Duration) {
	slices.Sort(times)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(times[len(times)/2].Seconds()*1e6, "µs-median")
	b.ReportMetric(times[len(times)*99/100].Seconds()*1e6, "µs-p99")
}

// BenchmarkTriggerOverhead measures what a triggered frame of 1920×1080 takes
// beyond its settling and the camera's own time, from the camera's side: the
// handover, both writes of the log, waking from the settle and the serial line.
func BenchmarkTriggerOverhead(b *testing.B) {
	const settle, frames = 10 * time.Millisecond, 300
	var overheads []time.Duration
	for b.Loop() {
		camera, err := triggertest.Start(triggertest.Config{})
		must(b, err)
		options := quietly(filepath.Join(b.TempDir(), "run"))
		options.Paused = false
		s, err := New(load(b, "kolmogorov_r0_5cm", "run.display=none", "trigger.mode=handshake", "trigger.port="+camera.Port(), "trigger.settle="+settle.String(), fmt.Sprint("run.frames=", frames)), options)
		must(b, err)
		must(b, s.Start(b.Context()))
		_, err = s.Run(b.Context())
		must(b, err)
		must(b, s.Close())
		triggers := camera.Triggers()
		for i := 1; i < len(triggers); i++ {
			overheads = append(overheads, triggers[i].At.Sub(triggers[i-1].At)-settle)
		}
		if rows := readRows(b, filepath.Join(s.Dir, record.LogName)); len(rows) != frames {
			b.Fatalf("%d rows", len(rows))
		}
		must(b, camera.Close())
	}
	reportSpread(b, overheads)
}

// BenchmarkStep measures what a logged step of 1920×1080 takes beyond its settling.
func BenchmarkStep(b *testing.B) {
	const settle = 10 * time.Millisecond
	var overheads []time.Duration
	settings := load(b, "kolmogorov_r0_5cm", "run.display=none", "trigger.settle="+settle.String())
	steerNew(b, settings, filepath.Join(b.TempDir(), "run"), func(c *Controller) {
		for b.Loop() {
			began := time.Now()
			_, err := c.Step(b.Context())
			must(b, err)
			overheads = append(overheads, time.Since(began)-settle)
		}
	})
	reportSpread(b, overheads)
}

// BenchmarkUnpaced is "--display none" at 1024×1024, with checksums and the log.
func BenchmarkUnpaced(b *testing.B) {
	options := quietly(filepath.Join(b.TempDir(), "run"))
	options.Paused = false
	s, err := New(load(b, "kolmogorov_r0_5cm", "run.display=none", "slm.width=1024", "slm.height=1024", fmt.Sprint("run.frames=", b.N)), options)
	must(b, err)
	must(b, s.Start(b.Context()))
	b.ReportAllocs()
	b.ResetTimer()
	_, err = s.Run(b.Context())
	b.StopTimer()
	must(b, err)
	must(b, s.Close())
}

package console

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestConcurrentRequests(t *testing.T) {
	s := serve(t, small, "", "run.display=virtual", "slm.refresh_rate=1000")
	s.expect(200, "POST /api/step", "")
	defer s.stall()()
	file, _ := mapOf(32, func(x, _ int) float32 { return float32(x) })
	var clients sync.WaitGroup
	for _, c := range [][2]string{
		{"GET /api/status"}, {"GET /api/settings"}, {"GET /api/alignment"}, {"GET /api/phase.npy"}, {"GET /api/gray.npy"},
		{"GET /api/hologram.png"}, {"GET /api/far_field.png"}, {"GET /page/view"}, {"GET /page/view"},
		{"POST /api/pause"}, {"POST /api/resume"}, {"POST /api/step"}, {"POST /api/step"},
		{"PATCH /api/settings", "turbulence.r0=7cm"}, {"PATCH /api/settings", "flow.speed=3&carrier.period_px=8"},
		{"PUT /api/phase_map", file}, {"DELETE /api/phase_map"},
	} {
		clients.Go(func() {
			for range 12 {
				if r, err := s.try(c[0], c[1]); err != nil || r.StatusCode != http.StatusOK {
					t.Errorf("%s: %v %s", c[0], err, r.body)
				}
				time.Sleep(5 * time.Millisecond)
			}
		})
	}
	clients.Wait()
	if now := s.currentStatus(); now.Changes != 4*12 || now.Shown < 1+2*12 || now.Shown != now.NextFrame && now.State == "paused" {
		t.Errorf("changes or frames were lost: %+v", now)
	}
}

// stall asks for more than any buffer holds and reads none of it, and leaves a
// second request unfinished, until the function returned is called.
func (s *served) stall() (leave func()) {
	const fetch = "GET /api/gray.npy HTTP/1.1\r\nHost: localhost\r\n\r\n"
	var connections []net.Conn
	for _, sent := range []string{strings.Repeat(fetch, 16), "PATCH /api/settings HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\n{"} {
		connection, err := net.Dial("tcp", net.JoinHostPort(loopback, s.place.port))
		s.must(err)
		_, err = io.WriteString(connection, sent)
		s.must(err)
		connections = append(connections, connection)
	}
	return func() {
		for _, connection := range connections {
			_ = connection.Close()
		}
	}
}

// watch makes the requests of five open pages and a stalled client, until the
// function returned is called. That gives the views that each page received.
func (s *served) watch() (leave func() float64) {
	const pages = 5
	ctx, cancel := context.WithCancel(s.Context())
	var views atomic.Int64
	var loops sync.WaitGroup
	poll := func(path string, pause time.Duration, count *atomic.Int64) {
		for last := ""; ctx.Err() == nil; time.Sleep(pause) {
			response, err := s.client.Get(s.URL() + path)
			if err != nil || response.StatusCode != http.StatusOK {
				s.Errorf("%s: %v, %v", path, response, err)
				return
			}
			_, _ = io.Copy(io.Discard, response.Body)
			_ = response.Body.Close()
			if frame := response.Header.Get(frameHeader); frame != last {
				last = frame
				count.Add(1)
			}
		}
	}
	for range pages {
		loops.Go(func() { poll("api/status", 250*time.Millisecond, nil) })
		loops.Go(func() { poll("page/view", 50*time.Millisecond, &views) })
	}
	unstall := s.stall()
	return func() float64 {
		cancel()
		seen := views.Load()
		loops.Wait()
		unstall()
		return float64(seen) / pages
	}
}

// serveFullSize serves the built-in profile at 1920×1080, with its previews built.
func serveFullSize(b *testing.B, display string) *served {
	s := serve(b, "kolmogorov_r0_5cm", "", "seed=1", "run.display="+display, "trigger.settle=0")
	for range 3 {
		s.expect(200, "POST /api/step", "")
		s.expect(200, "GET /page/view", "")
	}
	return s
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// window is how long one iteration of the next two benchmarks watches.
const window = 3 * time.Second

// The producer runs unpaced on every core, so all that the pages and their
// clients cost comes out of its rate. Turns with and without them alternate.
func BenchmarkFivePagesProducerCost(b *testing.B) {
	s := serveFullSize(b, "none")
	s.expect(200, "POST /api/resume", "")
	rate := func() float64 {
		first, began := s.currentStatus().Shown, time.Now()
		time.Sleep(window)
		return float64(s.currentStatus().Shown-first) / time.Since(began).Seconds()
	}
	var alone, costs, views []float64
	for b.Loop() {
		before := rate()
		leave := s.watch()
		watched := rate()
		views = append(views, leave()/window.Seconds())
		alone, costs = append(alone, before), append(costs, 100*(1-watched/before))
	}
	b.ReportMetric(median(alone), "frames/s")
	b.ReportMetric(median(costs), "%cost")
	b.ReportMetric(median(views), "views/s")
}

// The frames that are late with nobody watching are the machine's own doing.
func BenchmarkFivePagesLateFramesAt60Hz(b *testing.B) {
	s := serveFullSize(b, "virtual")
	s.expect(200, "POST /api/resume", "")
	var alone, watched, frames, views float64
	count := func() (late, shown float64) {
		before := s.currentStatus()
		time.Sleep(window)
		after := s.currentStatus()
		return float64(after.Late - before.Late), float64(after.Shown - before.Shown)
	}
	for b.Loop() {
		late, _ := count()
		alone += late
		leave := s.watch()
		late, shown := count()
		watched, frames, views = watched+late, frames+shown, views+leave()
	}
	b.ReportMetric(frames, "frames")
	b.ReportMetric(watched, "late")
	b.ReportMetric(alone, "late-unwatched")
	b.ReportMetric(views/window.Seconds()/float64(b.N), "views/s")
}

// A step's overhead is its round trip at the client, less the scan-out at 60 Hz.
func BenchmarkStepOverhead(b *testing.B) {
	for _, watched := range []bool{false, true} {
		b.Run(fmt.Sprint("five_pages=", watched), func(b *testing.B) {
			s := serveFullSize(b, "virtual")
			if watched {
				defer s.watch()()
			}
			var overheads []float64
			for b.Loop() {
				began := time.Now()
				s.expect(200, "POST /api/step", "")
				overheads = append(overheads, (time.Since(began)-time.Second/60).Seconds()*1e3)
			}
			slices.Sort(overheads)
			b.ReportMetric(median(overheads), "ms-median")
			b.ReportMetric(overheads[len(overheads)*95/100], "ms-p95")
		})
	}
}

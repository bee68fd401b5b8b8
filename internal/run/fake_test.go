package run

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/trigger"
	"github.com/slmrun/slmrun/wrap"
)

const (
	ms     = time.Millisecond
	period = 10 * ms
	settle = 35 * ms
)

// fakeClock is the time of a synctest bubble, which moves only while every
// goroutine waits, and is therefore exact on any machine.
type fakeClock struct{}

func (fakeClock) Now() int64 { return time.Now().UnixNano() }

func (c fakeClock) SleepUntil(_ context.Context, deadline int64) error {
	time.Sleep(time.Duration(deadline - c.Now()))
	return nil
}

// A span is the time for which a frame was exposed, or the instant it was swapped in.
type span struct {
	frame    int64
	from, to time.Time
}

// A fakeBench is a presenter with a screen, a producer and a camera whose
// timing a test dictates.
type fakeBench struct {
	*loop
	t          *testing.T
	controller *Controller
	logPath    string

	upload   time.Duration
	refresh  time.Duration // that a swap waits for, with Vsync
	warnings []string
	making   func(frame int64) time.Duration
	pattern  func(frame int64) int64
	exposure func(frame int64) (time.Duration, error)
	requests chan struct{}
	events   chan error // for Poll to return

	swaps, exposures []span
	longestUnpolled  time.Duration
	lastPoll         time.Time
}

// onFakeBench runs a test with a bench that has frames 0 to end−1 to show.
func onFakeBench(t *testing.T, end int64, test func(t *testing.T, b *fakeBench)) {
	folder, err := record.Create(t.TempDir())
	must(t, err)
	synctest.Test(t, func(t *testing.T) {
		log, err := folder.CreateLog(nil)
		must(t, err)
		b := &fakeBench{
			t: t, logPath: folder.Path(record.LogName), events: make(chan error, 1), refresh: period, lastPoll: time.Now(),
			making:  func(int64) time.Duration { return ms },
			pattern: func(frame int64) int64 { return frame },
		}
		b.loop = &loop{
			bench: &bench.Bench{Set: device.Set{Panel: fakeScreen{fakeBench: b}}, Clock: fakeClock{}}, log: log, shared: newShared(), end: end,
			Timing: bench.Timing{Period: period, Vsync: true, Settle: settle},
			warn:   func(warnings ...string) { b.warnings = append(b.warnings, warnings...) },
		}
		b.ring = newRing(8, false, b.produce)
		b.controller = &Controller{shared: b.shared}
		defer func() { must(t, log.Close()) }()
		test(t, b)
	})
	must(t, folder.Close())
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (b *fakeBench) produce(s *slot) {
	time.Sleep(b.making(s.row.Frame))
	s.Gray = []*wrap.Frame{wrap.NewFrame(1, 1, 16)}
	s.Gray[0].Set(0, 0, uint16(b.pattern(s.row.Frame)))
}

type fakeScreen struct {
	device.Panel
	*fakeBench
}

func (b fakeScreen) Show(p *device.Picture) (int64, error) {
	time.Sleep(b.upload)
	if b.Vsync {
		time.Sleep(time.Until(time.Now().Truncate(b.refresh).Add(b.refresh)))
	}
	b.swaps = append(b.swaps, span{int64(p.Gray[0].At(0, 0)), time.Now(), time.Now()})
	return time.Now().UnixNano(), nil
}

func (b fakeScreen) Poll() ([]keys.Key, error) {
	b.longestUnpolled, b.lastPoll = max(b.longestUnpolled, time.Since(b.lastPoll)), time.Now()
	select {
	case err := <-b.events:
		return nil, err
	default:
		return nil, nil
	}
}

type fakeCamera struct{ *fakeBench }

// withCamera attaches one whose exposures all take the same time.
func (b *fakeBench) withCamera(exposure time.Duration) {
	b.bench.Trigger, b.exposure = fakeCamera{b}, func(int64) (time.Duration, error) { return exposure, nil }
}

func (fakeCamera) Close() error { return nil }

func (b fakeCamera) Await(ctx context.Context) error {
	select {
	case <-b.requests:
		return nil
	case <-time.After(time.Minute):
		return context.DeadlineExceeded
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (b fakeCamera) Fire(ctx context.Context, frame int64) (trigger.Shot, error) {
	history, err := record.ReadFile(b.logPath, nil)
	if err != nil || history.Last.Frame != frame || history.Last.Status != record.Unconfirmed {
		b.t.Errorf("frame %d fired while the log ended in %+v (%v)", frame, history.Last, err)
	}
	began := time.Now()
	exposure, err := b.exposure(frame)
	select {
	case <-time.After(exposure):
	case <-ctx.Done():
		err = ctx.Err()
	}
	b.exposures = append(b.exposures, span{frame, began, time.Now()})
	return trigger.Shot{Triggered: began, Done: time.Now()}, err
}

// play runs the presenter beside an operator, and returns when both are done.
func (b *fakeBench) play(operator func(c *Controller)) (Summary, error) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		if operator != nil {
			operator(b.controller)
		}
	}()
	summary, err := b.run(b.t.Context())
	<-done
	return summary, err
}

func (b *fakeBench) rows() []record.Row {
	must(b.t, b.log.Flush())
	return readRows(b.t, b.logPath)
}

func readRows(t testing.TB, path string) (rows []record.Row) {
	t.Helper()
	_, err := record.ReadFile(path, func(row record.Row) { rows = append(rows, row) })
	must(t, err)
	return rows
}

func framesWith(status record.Status, rows []record.Row) (frames []int64) {
	for _, row := range rows {
		if row.Status == status {
			frames = append(frames, row.Frame)
		}
	}
	return frames
}

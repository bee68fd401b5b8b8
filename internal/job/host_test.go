package job

import (
	"cmp"
	"context"
	"errors"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/profiles"
)

func TestAJobRunsOnTheServingThreadAndAlone(t *testing.T) {
	var host Host
	var events []string
	listen := func(e Event) { events = append(events, e.String()) }
	inner := func(context.Context, *Job) (int, error) { return 1, nil }
	host.Serve(func() {
		stack, err := Do(t.Context(), &host, func(ctx context.Context, j *Job) (string, error) {
			j.Warn("dim")
			j.Begin("sweep", 2)(1)
			_, err := Do(ctx, &host, inner, listen)
			return string(debug.Stack()), err
		}, listen)
		if !errors.Is(err, ErrBusy) || !strings.Contains(stack, "(*Host).Serve(") {
			t.Errorf("a second job got %v, and the first ran in\n%s", err, stack)
		}
		if result, err := Do(t.Context(), &host, inner, listen); result != 1 || err != nil {
			t.Errorf("the next job gave %d, %v", result, err)
		}
	})
	if want := []string{"warning: dim", "sweep: 0 of 2", "sweep: 1 of 2"}; !slices.Equal(events, want) {
		t.Errorf("the events are %q", events)
	}
}

type closedPanel struct {
	device.Panel
	closed bool
}

func (p *closedPanel) Close() error {
	p.closed = true
	return nil
}

func TestEscInterruptsAJobAndItsBenchIsClosed(t *testing.T) {
	panel := &closedPanel{}
	_, err := Do(t.Context(), &Host{}, func(_ context.Context, j *Job) (*bench.Bench, error) {
		b, err := j.FindBench(profiles.Defaults(), kinds.Choice{Panel: panel})
		return b, cmp.Or(err, bench.ErrEscape)
	}, func(Event) {})
	if !errors.Is(err, context.Canceled) || !panel.closed {
		t.Errorf("%v; closed: %v", err, panel.closed)
	}
}

// Package preview draws small pictures of the frame that is on the panels, for
// any number of viewers at a fixed and small cost to the run.
package preview

import (
	"context"
	"slices"
	"time"

	"github.com/slmrun/slmrun/internal/run"
)

const (
	// share is the part of the time in which pictures are drawn. Larger scenes
	// and slower machines get them less often.
	share = 0.04
	// leastRest keeps a small scene's from coming faster than the eye needs.
	leastRest = 60 * time.Millisecond
)

// A Cache shares each View among all who ask for it. Nothing is drawn unless
// somebody asks.
type Cache struct {
	controller *run.Controller
	turn       chan struct{} // held by the one caller that may touch what follows
	painter    painter
	latest     map[int]entry // by plane
	costs      [3]time.Duration
	rested     time.Time
}

type entry struct {
	*View
	shown int64 // how many frames had been: a seek can show one number twice
	begun time.Time
}

// NewCache returns the previews of a run.
func NewCache(controller *run.Controller) *Cache {
	return &Cache{controller: controller, turn: make(chan struct{}, 1), painter: painter{controller: controller}, latest: map[int]entry{}}
}

// Current returns a view, which must not be altered, of a plane counted from 1.
// Its frame was on the panels at some time during the call.
func (c *Cache) Current(ctx context.Context, plane int) (*View, error) {
	asked := time.Now()
	select {
	case c.turn <- struct{}{}:
		defer func() { <-c.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	now := c.controller.Status()
	if e, ok := c.latest[plane]; ok && (e.begun.After(asked) || e.Frame == now.Frame && e.shown == now.Frames) {
		return e.View, nil
	}
	select {
	case <-time.After(time.Until(c.rested)):
	case <-c.controller.Done():
	case <-ctx.Done():
		return nil, ctx.Err()
	}

	e := entry{shown: c.controller.Status().Frames, begun: time.Now()}
	var err error
	if e.View, err = c.painter.paint(ctx, plane); err != nil {
		return nil, err
	}
	c.latest[plane] = e
	c.rested = time.Now().Add(c.restAfter(time.Since(e.begun)))
	return e.View, nil
}

// restAfter goes by the median of the last three costs, so that the first view,
// which builds the generators, does not freeze the page for a long while.
func (c *Cache) restAfter(cost time.Duration) time.Duration {
	c.costs = [3]time.Duration{c.costs[1], c.costs[2], cost}
	sorted := c.costs
	slices.Sort(sorted[:])
	return max(leastRest, time.Duration(float64(sorted[1])*(1/share-1)))
}

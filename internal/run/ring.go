package run

import (
	"bytes"
	"slices"
	"sync/atomic"
	"time"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/wrap"
)

// A slot is one frame on its way from the producer to the panels.
type slot struct {
	device.Picture
	place   scene.Slot
	row     record.Row   // the producer fills in Time, CRC and Extra
	err     error        // why it could not
	viewers atomic.Int32 // while there are any, the slot is not reused
}

// samePattern reports whether showing s after other would change nothing.
func (s *slot) samePattern(other *slot) bool {
	return s.place.Point == other.place.Point && slices.EqualFunc(s.Gray, other.Gray, func(a, b *wrap.Frame) bool { return bytes.Equal(a.Pix, b.Pix) })
}

// A ring keeps frames made ahead of need. The presenter alone calls its
// methods: it orders frames by number, and the producer returns them in turn.
// With no order outstanding the producer is idle, and the scene may be altered.
type ring struct {
	produce func(*slot) // makes row.Frame, and on first use the picture's memory
	// inline has the presenter make each frame itself. Where nothing is waited
	// for, a second goroutine would only add two thread switches a frame.
	inline bool

	orders, made chan *slot
	outstanding  int   // ordered and not yet taken
	next         int64 // the frame to order next
	head         *slot // the first of the outstanding, once it has been received
	free         []*slot
}

func newRing(depth int, inline bool, produce func(*slot)) *ring {
	r := &ring{produce: produce, inline: inline, orders: make(chan *slot, depth), made: make(chan *slot, depth)}
	if !inline {
		go func() {
			for s := range r.orders {
				produce(s)
				r.made <- s
			}
		}()
	}
	return r
}

// order keeps up to ahead frames outstanding, from frame on and before end.
func (r *ring) order(frame, end int64, ahead int) {
	if r.outstanding == 0 {
		r.next = frame
	}
	for ; r.outstanding < min(ahead, cap(r.orders)) && r.next < end; r.next++ {
		s := r.unused()
		s.row.Frame = r.next
		r.outstanding++
		if r.inline {
			r.produce(s)
			r.made <- s
		} else {
			r.orders <- s
		}
	}
}

// unused prefers the slot freed last, whose memory is still in the cache.
func (r *ring) unused() *slot {
	for i, s := range slices.Backward(r.free) {
		if s.viewers.Load() == 0 {
			r.free = slices.Delete(r.free, i, i+1)
			return s
		}
	}
	return &slot{}
}

// ready reports whether take has a frame to give.
func (r *ring) ready() bool {
	if r.head == nil && len(r.made) > 0 {
		r.head = <-r.made
	}
	return r.head != nil
}

func (r *ring) take() *slot {
	s := r.head
	r.head = nil
	r.outstanding--
	return s
}

func (r *ring) release(s *slot) { r.free = append(r.free, s) }

// discard drops every frame that was ordered, and leaves the producer idle.
func (r *ring) discard() {
	for r.outstanding > 0 {
		if r.head == nil {
			select {
			case r.head = <-r.orders:
			case r.head = <-r.made:
			}
		}
		r.release(r.take())
	}
}

func (r *ring) close() {
	r.discard()
	close(r.orders)
}

// ringDepth covers a quarter of a second, many times the longest burst of new
// tiles, as far as 48 MiB allow.
func ringDepth(period time.Duration, panels []scene.Panel) int {
	const cover, memory, least, most = 250 * time.Millisecond, 48 << 20, 4, 64
	if period == 0 {
		return least
	}
	pictureBytes := 0
	for _, panel := range panels {
		perPixel := 1
		if panel.Bits != 8 {
			perPixel = 2 + 3 // gray levels, and packed video
		}
		pictureBytes += perPixel * panel.Width * panel.Height
	}
	return max(least, min(int(cover/period), memory/pictureBytes, most))
}

package scene

import (
	"cmp"
	"strconv"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/profiles"
)

// Slot is a frame's place in the acquisition. All its numbers count from 0.
type Slot struct {
	// Point is the index of the sweep's value, and Value that value in SI.
	Point int
	Value float64
	// Realisation counts the screens of this point. A flat has the number of the
	// one that follows it.
	Realisation int64
	// Transmit and Receive are indices into the lists of modes, and 0 without one.
	Transmit, Receive int
	// Exposure counts the frames that show the same pattern.
	Exposure int
	// Flat marks a reference frame without turbulence.
	Flat bool
	// Step counts the screens of all points, and Time is Step time steps, in s.
	Step int64
	Time float64
}

// Schedule maps frame numbers to slots. It is a value that never changes, so
// any goroutine may use it.
//
// From the outermost loop inward, frames run through the points of a sweep, the
// screens (a flat, FlatEvery realisations, a flat, and so on), the transmit
// modes, the receive modes and the exposures.
type Schedule struct {
	acquisition       profiles.Acquisition
	timeStep          float64
	transmit, receive int   // the lengths of the lists of modes
	end               int64 // the frame at which the screens run out; 0 is never
}

func (s Schedule) hasModes() bool { return s.transmit+s.receive > 0 }

// Pairs returns how many pairs of a transmit and a receive mode each screen is
// shown with. It is 1 without modes.
func (s Schedule) Pairs() int { return max(s.transmit, 1) * max(s.receive, 1) }

// FramesPerScreen returns how many frames in a row show one screen or flat.
func (s Schedule) FramesPerScreen() int64 { return int64(s.Pairs()) * int64(s.acquisition.Exposures) }

// screens returns how many screens and flats a point has, or 0 if it has no end.
func (s Schedule) screens() int64 {
	a := s.acquisition
	if a.FlatEvery == 0 {
		return a.Realisations
	}
	return a.Realisations + (a.Realisations+a.FlatEvery-1)/a.FlatEvery
}

// patterns returns how many holograms a point has, or 0 if it has no end.
func (s Schedule) patterns() int64 { return s.screens() * int64(s.Pairs()) }

func (s Schedule) points() int { return max(1, len(s.acquisition.SweepValues)) }

func (s Schedule) firstFrame(point int) int64 {
	return int64(point) * s.patterns() * int64(s.acquisition.Exposures)
}

// Frames returns the length of the acquisition, or 0 if it has no end.
func (s Schedule) Frames() int64 { return cmp.Or(s.end, s.firstFrame(s.points())) }

// endAtStep ends the acquisition, unless it ends sooner, with the last frame of
// so many screens, at least one.
func (s *Schedule) endAtStep(steps int64) {
	a, last := s.acquisition, steps-1
	var point int64
	if a.Realisations > 0 {
		point, last = last/a.Realisations, last%a.Realisations
	}
	if point >= int64(s.points()) {
		return
	}
	if a.FlatEvery > 0 {
		last += last/a.FlatEvery + 1
	}
	end := (float64(point)*float64(s.screens()) + float64(last+1)) * float64(s.FramesPerScreen())
	if end <= profiles.MaxFrame && (s.Frames() == 0 || int64(end) < s.Frames()) {
		s.end = int64(end)
	}
}

// TimeStep returns the emulated time between screens, in s.
func (s Schedule) TimeStep() float64 { return s.timeStep }

// Slot returns the place of a frame. Past the end, the last point goes on.
func (s Schedule) Slot(frame int64) Slot {
	a := s.acquisition
	screen, pair := frame/s.FramesPerScreen(), int(frame%s.FramesPerScreen()/int64(a.Exposures))
	receive := max(s.receive, 1)
	slot := Slot{Transmit: pair / receive, Receive: pair % receive, Exposure: int(frame % int64(a.Exposures))}
	if len(a.SweepValues) > 0 {
		slot.Point = int(min(screen/s.screens(), int64(s.points()-1)))
		slot.Value = a.SweepValues[slot.Point]
		screen -= int64(slot.Point) * s.screens()
	}
	slot.Realisation = screen
	if a.FlatEvery > 0 {
		group, within := screen/(a.FlatEvery+1), screen%(a.FlatEvery+1)
		slot.Flat, slot.Realisation = within == 0, group*a.FlatEvery+max(within-1, 0)
	}
	slot.Step = int64(slot.Point)*a.Realisations + slot.Realisation
	slot.Time = float64(slot.Step) * s.timeStep
	return slot
}

// nextStep returns the first step that no frame before this one shows.
func (s Schedule) nextStep(frame int64) int64 {
	slot := s.Slot(frame)
	if frame%s.FramesPerScreen() > 0 && !slot.Flat {
		return slot.Step + 1
	}
	return slot.Step
}

// Columns names what AppendColumns adds to a row of the log: nothing where
// every frame is one more realisation.
func (s Schedule) Columns() []string {
	if !s.acquisition.Used() && !s.hasModes() {
		return nil
	}
	columns := []string{"kind", "realisation", "exposure"}
	if key := s.acquisition.SweepKey; key != "" {
		columns = append(columns, "point", key)
	}
	if s.hasModes() {
		columns = append(columns, "transmit", "receive")
	}
	return columns
}

// AppendColumns appends a frame's Columns, each after a comma.
func (s Schedule) AppendColumns(dst []byte, frame int64) []byte {
	if !s.acquisition.Used() && !s.hasModes() {
		return dst
	}
	slot, kind := s.Slot(frame), ",screen,"
	if slot.Flat {
		kind = ",flat,"
	}
	dst = strconv.AppendInt(append(dst, kind...), slot.Realisation, 10)
	dst = strconv.AppendInt(append(dst, ','), int64(slot.Exposure), 10)
	if s.acquisition.SweepKey != "" {
		dst = strconv.AppendInt(append(dst, ','), int64(slot.Point), 10)
		dst = strconv.AppendFloat(append(dst, ','), slot.Value, 'g', -1, 64)
	}
	if s.hasModes() {
		dst = strconv.AppendInt(append(dst, ','), int64(slot.Transmit), 10)
		dst = strconv.AppendInt(append(dst, ','), int64(slot.Receive), 10)
	}
	return dst
}

// Span checks a range of frames and returns its length. A count of 0 asks for
// the rest of the acquisition, and is returned as it is if that has no end.
func (s Schedule) Span(start, count int64) (int64, error) {
	end := s.Frames()
	switch {
	case start < 0 || count < 0:
		return 0, badinput.Errorf("the first frame (%d) and the number of frames (%d) cannot be negative", start, count)
	case start > profiles.MaxFrame || count > profiles.MaxFrame+1-start:
		return 0, badinput.Errorf("%d frames from frame %d on pass the limit, frame %d", count, start, int64(profiles.MaxFrame))
	case end == 0:
		return count, nil
	case s.end != 0 && (start >= end || start+count > end):
		return 0, badinput.Errorf("screens.file ends after frame %d, so there is no frame %d", end-1, max(start, start+count-1))
	case start >= end || start+count > end:
		return 0, badinput.Errorf("the acquisition has frames 0 to %d, so it has no frame %d", end-1, max(start, start+count-1))
	case count == 0:
		return end - start, nil
	}
	return count, nil
}

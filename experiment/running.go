package experiment

import (
	"context"
	"time"

	"github.com/slmrun/slmrun/internal/run"
)

// Running is a run under way. Any goroutine may use it.
type Running struct {
	// Turbulence and Devices are a line each for the operator: the strength and the
	// wind in the panel's pixels, and what shows and takes the frames.
	Turbulence, Devices string
	// Folder is the run folder, and URL that of the console. Either may be empty.
	Folder, URL string
	// First is the frame with which it begins. Unconfirmed counts the triggers that
	// were left in doubt before a resume.
	First, Unconfirmed int64

	controller *run.Controller
}

func newRunning(s *run.Session) *Running {
	return &Running{
		Turbulence: s.Turbulence(), Devices: s.Devices(), Folder: s.Dir, First: s.First, Unconfirmed: s.Unconfirmed(),
		controller: s.Controller(),
	}
}

// Progress is the state of a run at one moment.
type Progress struct {
	// Frame is on the panel, or is −1 before the first. End is the frame after the
	// last, or 0 without an end.
	Frame, End int64
	Late       int64
	// Rate is in frames a second, and Left the time to End. Each is 0 where it is unknown.
	Rate float64
	Left time.Duration
	// Waiting is set while the camera has yet to ask for the next frame.
	Paused, Waiting bool
}

// Progress never holds up the run.
func (r *Running) Progress() Progress {
	s := r.controller.Status()
	return Progress{s.Frame, s.End, s.Late, s.Rate, s.Left, s.State == run.Paused, s.Trigger == run.WaitingForRequest}
}

// Stop ends the run once any exposure under way is done. It does not wait for that,
// so a Panel, a Camera or Options.Started may call it too.
func (r *Running) Stop() {
	go func() { _ = r.controller.Stop(context.Background()) }() // it fails only if the run is over
}

// Done is closed when the run has ended and its log is written.
func (r *Running) Done() <-chan struct{} { return r.controller.Done() }

package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime/debug"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/console"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/profiles"
)

// Options say how to run. With the zero value, the frames are shown on the devices
// of the settings, from run.start on, until run.frames or the acquisition ends.
type Options struct {
	// Folder is the run folder, which must be new or empty. Without it, only a run with
	// a trigger or a camera gets one, under runs/.
	Folder string
	// Resume goes on with the run in Folder. Open that folder as the profile. Images that
	// are missing or damaged are taken again first.
	Resume bool
	// Duration, unless it is 0, stops the run after that time.
	Duration time.Duration
	// Panel and Camera, unless nil, take the place of the settings' own.
	Panel  Panel
	Camera Camera
	// Console, unless nil, serves the live page and remote control.
	Console *Console
	// Started, unless nil, is called just before the first frame, and should return soon.
	Started func(*Running)
	// Warn, unless nil, is given each of the run's warnings, by one goroutine at a time.
	Warn func(warning string)
	// Command and Version are noted in the run folder, so leave out any secret. Version is
	// that of slmrun, and by default the one that the program was built with.
	Command []string
	Version string
}

// Console configures the live page and remote control.
type Console struct {
	// Address is a port, or host:port. Any host but this one needs a Token.
	Address, Token string
	// Paused holds back the first frame until a client asks for it.
	Paused bool
	// Bench is the file that the page saves its alignment to, as in [profiles.FindBench].
	Bench string
}

// A Summary is what one call of Run measured.
type Summary struct {
	// Frames were shown, and Late of them after they were due. Starved counts the late
	// ones that had not been made in time.
	Frames, Late, Starved int64
	// Repeats counts the images that were taken again because their tag did not prove them.
	Repeats int64
	// Next is the frame that would have come next. Complete is set if there is none.
	Next     int64
	Complete bool
	Elapsed  time.Duration
	// Rate, in frames a second, and Jitter, the standard deviation of the time between
	// frames, leave out pauses.
	Rate   float64
	Jitter time.Duration
	// The round trip lasts from a trigger until the camera is done.
	MedianRoundTrip, LongestRoundTrip time.Duration
	// Folder is the run folder. It is empty if there is none, or if it was moved during the run.
	Folder string
	// Pictures are files that show the last frame to people, as the virtual bench and the camera saw it.
	Pictures []string
}

// faultLinger is how long the console outlives a failed run, so that clients learn the cause.
const faultLinger = 2 * time.Second

// Run shows frames until the last, a stop, the end of ctx or a fault. Whatever the
// error, it returns with the log saved and the devices closed. The summary is nil if
// no frame was due: the run could not start, or was resumed with none left.
func (e *Experiment) Run(ctx context.Context, o Options) (_ *Summary, err error) {
	warn := e.note
	if o.Warn != nil {
		warn = func(warnings ...string) {
			for _, warning := range warnings {
				o.Warn(warning)
			}
		}
	}
	session, err := e.newSession(o, warn)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	defer func() { err = errors.Join(err, session.Close()) }()
	if err := session.FindRetakes(ctx); err != nil {
		return nil, err
	}
	if session.Complete() {
		return nil, session.MendLog()
	}
	var server *console.Server
	if o.Console != nil {
		if server, err = o.Console.listen(warn); err != nil {
			return nil, badinput.Mark(err)
		}
		defer server.Close()
	}
	if err := session.Start(ctx); err != nil {
		return nil, err
	}
	running := newRunning(session)
	if server != nil {
		server.Serve(running.controller)
		running.URL = server.URL()
	}
	if o.Started != nil {
		o.Started(running)
	}
	s, err := session.Run(ctx)
	err = errors.Join(err, session.Close())
	summary := &Summary{
		Frames: s.Frames, Late: s.Late, Starved: s.Starved, Repeats: s.Repeats, Next: s.Next, Complete: s.Complete, Elapsed: s.Elapsed, Rate: s.Rate,
		Jitter: s.Jitter, MedianRoundTrip: s.MedianRoundTrip, LongestRoundTrip: s.LongestRoundTrip, Folder: session.Dir,
	}
	if session.Moved() {
		summary.Folder = ""
	} else if s.Frames > 0 {
		summary.Pictures = session.SavePictures()
	}
	if err != nil && server != nil {
		select {
		case <-time.After(faultLinger):
		case <-ctx.Done():
		}
	}
	return summary, err
}

func (e *Experiment) newSession(o Options, warn device.Warn) (*run.Session, error) {
	options := run.Options{Out: o.Folder, Paused: o.Console != nil && o.Console.Paused, Duration: o.Duration, Warn: warn}
	options.Command, options.Version = o.Command, cmp.Or(o.Version, moduleVersion())
	if o.Panel != nil {
		options.Panel = ownPanel{o.Panel}
	}
	if o.Camera != nil {
		options.Camera = &ownCamera{camera: o.Camera}
	}
	if o.Resume {
		return run.Resume(o.Folder, e.Settings(), options)
	}
	return run.New(e.Settings(), options)
}

func moduleVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if version, released := strings.CutPrefix(module.Version, "v"); released && module.Path == "github.com/slmrun/slmrun" {
				return version
			}
		}
	}
	return "devel"
}

func (c *Console) listen(warn device.Warn) (*console.Server, error) {
	server, err := console.Listen(console.Options{
		Address: c.Address, Token: c.Token,
		SaveToBench: func(values profiles.Overrides) (string, error) {
			path, err := bench.Save(c.Bench, values)
			if err != nil {
				return "", err
			}
			return filepath.Abs(path)
		},
	})
	const shortToken = 16 // a shorter one could be found by trying
	if err == nil && server.Exposed() && len(c.Token) < shortToken {
		warn(fmt.Sprintf("other machines can reach this run, and its token is easy to guess; use %d random characters or more", shortToken))
	}
	return server, err
}

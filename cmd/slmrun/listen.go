package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/internal/run/console"
	"github.com/slmrun/slmrun/profiles"
)

// A token shorter than this could be found by trying.
const shortToken = 16

// listenFlags are those of remote control.
type listenFlags struct {
	cmd            *cobra.Command
	address, token string
	// paused holds back the first frame until a client asks for it.
	paused bool
}

func addListenFlags(cmd *cobra.Command) *listenFlags {
	f := &listenFlags{cmd: cmd}
	cmd.Flags().StringVar(&f.address, "listen", "", "serve a live page and remote control at this `address`: a port such as 8080, or host:port")
	cmd.Flags().StringVar(&f.token, "token", "", "the `secret` that clients must give; needed to listen beyond this machine (default $SLMRUN_TOKEN)")
	cmd.Flags().BoolVar(&f.paused, "paused", false, "with --listen, show nothing until a client steps or resumes")
	completeWith(cmd, "listen")
	completeWith(cmd, "token")
	return f
}

// serve offers the run to clients until stop is called. It comes before anything
// is shown or written, and stop comes after the run has ended.
func (f *listenFlags) serve(controller *run.Controller, settings *settingsFlags) (stop func(), err error) {
	switch given := f.cmd.Flags().Changed; {
	case given("token") && f.token == "":
		return nil, errors.New("--token is empty; leave it out to listen without one")
	case given("listen"):
	case f.paused:
		return nil, errors.New("--paused needs --listen, or nothing could make the run go on")
	case given("token"):
		return nil, errors.New("--token needs --listen")
	default:
		return func() {}, nil
	}
	token := cmp.Or(f.token, os.Getenv("SLMRUN_TOKEN"))
	server, err := console.Listen(controller, console.Options{
		Address: f.address, Token: token,
		SaveToBench: func(values profiles.Overrides) (string, error) {
			if err := saveToBench(settings, values); err != nil {
				return "", err
			}
			path, err := profiles.FindBench(settings.Bench)
			if err != nil {
				return "", err
			}
			return filepath.Abs(path)
		},
	})
	if err != nil {
		return nil, err
	}
	if server.Exposed() && len(token) < shortToken {
		warn(fmt.Sprintf("other machines can reach this run, and its token is easy to guess; use %d random characters or more", shortToken))
	}
	fmt.Println("listening on", server.URL())
	return server.Close, nil
}

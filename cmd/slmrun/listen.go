package main

import (
	"cmp"
	"errors"
	"os"

	"github.com/slmrun/slmrun/experiment"
	"github.com/spf13/cobra"
)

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

// console returns what the flags ask for, or nil without --listen.
func (f *listenFlags) console(bench string) (*experiment.Console, error) {
	switch given := f.cmd.Flags().Changed; {
	case given("token") && f.token == "":
		return nil, errors.New("--token is empty; leave it out to listen without one")
	case given("listen"):
		return &experiment.Console{Address: f.address, Token: cmp.Or(f.token, os.Getenv("SLMRUN_TOKEN")), Paused: f.paused, Bench: bench}, nil
	case f.paused:
		return nil, errors.New("--paused needs --listen, or nothing could make the run go on")
	case given("token"):
		return nil, errors.New("--token needs --listen")
	}
	return nil, nil
}

package main

import (
	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/run"
)

// listenFlags are those of remote control.
type listenFlags struct {
	// paused holds back the first frame until a client asks for it.
	paused bool
}

func addListenFlags(*cobra.Command) *listenFlags { return &listenFlags{} }

// serve offers the run to clients until stop is called. It comes before anything
// is shown or written, and stop comes after the run has ended.
func (*listenFlags) serve(*run.Controller, *settingsFlags) (stop func(), err error) {
	return func() {}, nil
}

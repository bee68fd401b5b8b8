package setup

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/device/genicam"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/trigger"
)

// A Survey lists what is connected.
type Survey struct {
	// Cameras has it look for GenICam cameras too, by a broadcast.
	Cameras bool
}

// Connected is what a survey found, in the order Monitors, Serial ports and Cameras.
type Connected []Listing

// A Listing is the devices of one sort, a line for each, or why there are none.
type Listing struct {
	Title   string
	Devices []string
	Fault   error
}

// Run fails only if the serial ports cannot be listed.
func (s Survey) Run(context.Context, *job.Job) (Connected, error) {
	monitors, noDesktop := display.Monitors()
	slm, noDefault := display.Choose(monitors, "")
	connected := Connected{{Title: "Monitors", Fault: noDesktop}}
	for _, m := range monitors {
		line := fmt.Sprintf("%v, %g Hz", m, m.RefreshRate)
		if noDefault == nil && m == slm {
			line += ", the SLM unless slm.monitor names another"
		}
		connected[0].Devices = append(connected[0].Devices, line)
	}
	ports, err := trigger.Ports()
	connected = append(connected, listing("Serial ports", ports, err))
	if s.Cameras {
		cameras, fault := genicam.Cameras()
		connected = append(connected, listing("Cameras", cameras, fault))
	}
	return connected, err
}

func listing[Device fmt.Stringer](title string, devices []Device, fault error) Listing {
	l := Listing{Title: title, Fault: fault}
	for _, d := range devices {
		l.Devices = append(l.Devices, d.String())
	}
	return l
}

func (c Connected) String() (text string) {
	for _, l := range c {
		lines := cmp.Or(strings.Join(l.Devices, "\n  "), "none")
		if l.Fault != nil {
			lines = fmt.Sprintf("none (%v)", l.Fault)
		}
		text += fmt.Sprintf("%s\n  %s\n", l.Title, lines)
	}
	return text
}

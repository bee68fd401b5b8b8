package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/tool/setup"
)

func init() {
	cmd := &cobra.Command{
		Use:   "devices",
		Short: "List the monitors, serial ports and cameras",
		Long: `Devices lists the monitors and serial ports, and with --cameras the GenICam cameras.

slm.monitor takes a monitor's name, a part of it, its connector or its number.
trigger.port takes a port's name or its USB serial number.
camera.device takes a camera's name, a part of it, its serial number or its IP address.`,
		Args: cobra.NoArgs,
	}
	cameras := cmd.Flags().Bool("cameras", false, "also look for GigE and USB3 Vision cameras, by a broadcast on every network")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		connected, err := do(cmd, setup.Survey{Cameras: *cameras}.Run)
		fmt.Print(connected)
		return err
	}
	root.AddCommand(cmd)
}

package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/device/genicam"
	"github.com/slmrun/slmrun/trigger"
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
	cmd.RunE = func(*cobra.Command, []string) error {
		listMonitors()
		err := listPorts()
		if *cameras {
			listCameras()
		}
		return err
	}
	root.AddCommand(cmd)
}

func listMonitors() {
	fmt.Println("Monitors")
	monitors, err := display.Monitors()
	if err != nil {
		fmt.Printf("  none (%v)\n", err)
	} else if len(monitors) == 0 {
		fmt.Println("  none")
	}
	slm, noDefault := display.Choose(monitors, "")
	for _, m := range monitors {
		fmt.Printf("  %v, %g Hz", m, m.RefreshRate)
		if noDefault == nil && m == slm {
			fmt.Print(", the SLM unless slm.monitor names another")
		}
		fmt.Println()
	}
}

func listPorts() error {
	ports, err := trigger.Ports()
	if err != nil {
		return err
	}
	fmt.Println("Serial ports")
	if len(ports) == 0 {
		fmt.Println("  none")
	}
	for _, port := range ports {
		fmt.Printf("  %v\n", port)
	}
	return nil
}

func listCameras() {
	fmt.Println("Cameras")
	cameras, err := genicam.Cameras()
	if err != nil {
		fmt.Printf("  none (%v)\n", err)
	} else if len(cameras) == 0 {
		fmt.Println("  none")
	}
	for _, camera := range cameras {
		fmt.Printf("  %v\n", camera)
	}
}

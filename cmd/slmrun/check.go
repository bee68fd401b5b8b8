package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/tool/check"
)

func init() {
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Test the monitor, the frame rate, the trigger and the camera",
		Long: `Check tests the SLM's video mode, scaling, gamma ramp, read-back and vsync, whether
frames are made fast enough, the trigger, which it fires, and the camera. It says
how to mend each fault, and exits with status 1 if a test fails.

The frame rate is that of --profile, by default kolmogorov_r0_5cm.`,
		Example: `  slmrun check
  slmrun check --profile night.toml --shots 0`,
		Args: cobra.NoArgs,
	}
	sources := addSettingsFlags(cmd)
	addDisplayFlag(cmd)
	shots := cmd.Flags().Int("shots", 3, "fire the camera `N` times; 0 only opens the port")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		sources.Profile = cmp.Or(sources.Profile, "kolmogorov_r0_5cm")
		settings, err := sources.load()
		if err != nil {
			return err
		}
		if *shots < 0 {
			return badinput.Errorf("--shots must be 0 or more, not %d", *shots)
		}
		results, err := do(cmd, check.Job{Settings: settings, Shots: *shots}.Run)
		return cmp.Or(err, results.Verdict())
	}
	root.AddCommand(cmd)
}

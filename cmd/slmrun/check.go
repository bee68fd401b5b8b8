package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/internal/tool/check"
)

func init() {
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Test the monitor, the frame rate and the trigger",
		Long: `Check tests the SLM's video mode, scaling, gamma ramp, read-back and vsync, whether
frames are made fast enough, and the trigger, which it fires. It says how to mend
each fault, and exits with status 1 if a test fails.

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
		applyDisplayFlag(cmd, settings)
		if !slices.Contains(run.ModeNames, settings.Run.Display) {
			return badInputf("--display must be one of %s, not %q", strings.Join(run.ModeNames, ", "), settings.Run.Display)
		}
		if *shots < 0 {
			return badInputf("--shots must be 0 or more, not %d", *shots)
		}
		return runCheck(cmd.Context(), check.Bench{Settings: settings, Trigger: triggerConfig(settings.Trigger), Shots: *shots})
	}
	root.AddCommand(cmd)
}

func runCheck(ctx context.Context, bench check.Bench) error {
	var failed []string
	bench.Report = func(r check.Result) {
		fmt.Printf("%-4s  %-9s  %s\n", r.Verdict, r.Name, r.Found)
		if r.Mend != "" {
			fmt.Printf("%17s%s\n", "", r.Mend)
		}
		if r.Verdict == check.Failed {
			failed = append(failed, r.Name)
		}
	}
	if err := bench.Run(ctx); err != nil {
		return badInput(err)
	}
	if len(failed) > 0 {
		return errors.New("failed: " + strings.Join(failed, ", "))
	}
	return nil
}

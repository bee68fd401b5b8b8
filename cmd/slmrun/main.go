// Slmrun shows optical turbulence on a spatial light modulator and triggers a camera.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/slmrun/slmrun/internal/badinput"
)

// version is set by the linker in a release: -ldflags "-X main.version=1.0.0".
var version string

// root is the command to which each of the others adds itself.
var root = &cobra.Command{
	Use:   "slmrun",
	Short: "Put optical turbulence on a lab table",
	Long: `slmrun shows turbulent phase screens on a spatial light modulator and triggers a camera.
With flags but no command it does "run".

Exit status: 0 done, 1 failed while running, 2 bad input, 130 interrupted.`,
	Example: `  slmrun run von_karman
  slmrun --d-over-r0 10 --wind 2m/s --seed 3 --duration 10s
  slmrun export --profile kolmogorov_r0_5cm --frames 100 --data phase --out phase.npy`,
	SilenceErrors: true,
	SilenceUsage:  true,
}

// GLFW may be called from the process's first thread only, and the host runs jobs on
// the main goroutine.
func init() { runtime.LockOSThread() }

func main() {
	var status int
	host.Version = buildVersion()
	host.Serve(func() { status = execute(watchSignals(), os.Args[1:]) })
	os.Exit(status)
}

func execute(ctx context.Context, args []string) int {
	cobra.MousetrapHelpText = "" // a Windows shortcut may start a run
	root.Version = host.Version
	root.SetVersionTemplate("slmrun {{.Version}}\n")
	root.SetArgs(withDefaultCommand(args))
	started := false
	prepare(root, &started)

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if !started {
		fmt.Fprintf(os.Stderr, "slmrun: %s\nSee \"%s --help\".\n", strings.TrimSpace(err.Error()), cmd.CommandPath())
		return exitBadInput
	}
	status := exitStatus(err)
	if status == exitInterrupted {
		err = errors.New("interrupted")
	}
	fmt.Fprintln(os.Stderr, "slmrun:", err)
	return status
}

func withDefaultCommand(args []string) []string {
	if len(args) > 0 && (args[0] == cobra.ShellCompRequestCmd || args[0] == cobra.ShellCompNoDescRequestCmd) {
		return append(args[:1:1], withDefaultCommand(args[1:])...)
	}
	rootFlags := []string{"-h", "--help", "-v", "--version"}
	if len(args) == 0 || !strings.HasPrefix(args[0], "-") || slices.Contains(rootFlags, args[0]) {
		return args
	}
	if cmd, _, err := root.Find(args); err == nil && cmd != root {
		return args
	}
	return append([]string{"run"}, args...)
}

// prepare has every command read numbers and times as people write them, and set *started,
// which tells its own errors from those that cobra finds in the command line.
func prepare(cmd *cobra.Command, started *bool) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		switch flag.Value.Type() {
		case "int", "int64", "uint64":
			flag.Value = decimalValue{flag.Value}
		case "duration":
			flag.Value = timeValue{flag.Value}
		}
	})
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return run(cmd, args)
		}
	}
	for _, child := range cmd.Commands() {
		prepare(child, started)
	}
}

const (
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

func exitStatus(err error) int {
	switch {
	case errors.Is(err, context.Canceled):
		return exitInterrupted
	case badinput.Is(err):
		return exitBadInput
	}
	return exitFailed
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version[1:]
	}
	return "devel"
}

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/experiment"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/profiles"
)

type runFlags struct {
	cmd           *cobra.Command
	settings      *settingsFlags
	listen        *listenFlags
	frames, start int64
	out, resume   string
	duration      time.Duration
}

func init() {
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Show turbulence on the SLM and trigger the camera (the default command)",
		Long: `Run shows frames until the last, Esc or Ctrl-C.

A run folder holds run.toml, which replays the run, frames.csv, which has a row
for every frame and trigger, and the camera's images. A run with a trigger or a
camera always gets one, under runs/ unless --out names it.`,
		Example: `  slmrun --profile kolmogorov_r0_5cm
  slmrun --profile sweep.toml --out night1
  slmrun --resume night1`,
		Args: cobra.NoArgs,
	}
	f := &runFlags{cmd: cmd, settings: addSettingsFlags(cmd), listen: addListenFlags(cmd)}
	addDisplayFlag(cmd)
	cmd.Flags().Int64Var(&f.frames, "frames", 0, "end after `N` frames, counted from the run's first (default: with the acquisition, or never)")
	cmd.Flags().Int64Var(&f.start, "start", 0, "begin at frame `K`")
	cmd.Flags().DurationVar(&f.duration, "duration", 0, "end after this `time`, such as 10s or 8h")
	cmd.Flags().StringVarP(&f.out, "out", "o", "", "keep the settings and the log in this new `folder`")
	cmd.Flags().StringVar(&f.resume, "resume", "", "go on with the run in this `folder`, and take its missing or damaged images again")
	_ = cmd.MarkFlagDirname("resume")
	cmd.RunE = func(*cobra.Command, []string) error { return f.run() }
	root.AddCommand(cmd)
}

func addDisplayFlag(cmd *cobra.Command) {
	cmd.Flags().String("display", "auto", "`where` to show: "+strings.Join(kinds.Displays(), ", "))
	_ = cmd.RegisterFlagCompletionFunc("display", cobra.FixedCompletions(kinds.Displays(), cobra.ShellCompDirectiveNoFileComp))
}

func (f *runFlags) run() error {
	options, err := f.options()
	if err != nil {
		return badinput.Mark(err)
	}
	settings, err := f.load()
	if err != nil {
		return badinput.Mark(err)
	}
	stopWatching := func() {}
	options.Started = func(running *experiment.Running) {
		f.introduce(running)
		stopWatching = watchRun(running)
	}
	summary, err := do(f.cmd, func(ctx context.Context, j *job.Job) (*experiment.Summary, error) {
		j.NoteSeed(settings)
		options.Version, options.Command = j.Version, withoutToken(os.Args[1:])
		options.Warn = func(warning string) { j.Warn(warning) }
		return experiment.New(settings).Run(ctx, options)
	})
	stopWatching()
	if summary != nil {
		printSummary(summary)
	} else if err == nil {
		fmt.Printf("the run in %s is complete\n", f.resume)
	}
	return err
}

// withoutToken returns the command of some arguments as it may be published.
func withoutToken(args []string) []string {
	command := []string{root.Name()}
	for i, arg := range args {
		if strings.HasPrefix(arg, "--token=") {
			arg = "--token=…"
		} else if i > 0 && args[i-1] == "--token" {
			arg = "…"
		}
		command = append(command, arg)
	}
	return command
}

func (f *runFlags) options() (options experiment.Options, err error) {
	switch given := f.cmd.Flags().Changed; {
	case given("frames") && f.frames < 1:
		return options, fmt.Errorf("--frames must be at least 1, not %d; leave it out for a run without end", f.frames)
	case given("duration") && f.duration <= 0:
		return options, fmt.Errorf("--duration must be a positive time, such as 10s, not %v", f.duration)
	case given("out") && f.out == "", given("resume") && f.resume == "":
		return options, errors.New("--out and --resume need the name of a folder, but it is empty")
	case f.resume != "" && f.out != "" && filepath.Clean(f.out) != filepath.Clean(f.resume):
		return options, fmt.Errorf("a resumed run stays in its folder, so --out %s cannot go with --resume %s", f.out, f.resume)
	}
	options = experiment.Options{
		Folder: cmp.Or(f.resume, f.out), Resume: f.resume != "", Duration: f.duration,
	}
	options.Console, err = f.listen.console(f.settings.Bench)
	return options, err
}

// load lays the flags over the profile, or over the record of the run to resume.
func (f *runFlags) load() (*profiles.Settings, error) {
	sources := *f.settings
	if f.resume != "" {
		if err := record.CheckBegun(f.resume); err != nil {
			return nil, err
		}
		if sources.Profile != "" {
			warn("a resumed run keeps the settings in its run.toml, so --profile is not read")
		}
		sources.Profile, sources.NoBench = filepath.Join(f.resume, record.SettingsName), sources.Bench == ""
	}
	settings, err := sources.load()
	if err != nil {
		return nil, err
	}
	if f.cmd.Flags().Changed("frames") {
		settings.Run.Frames = f.frames
	}
	if f.cmd.Flags().Changed("start") {
		settings.Run.Start = f.start
	}
	return settings, nil
}

func (f *runFlags) introduce(running *experiment.Running) {
	fmt.Fprintln(os.Stderr, running.Turbulence)
	fmt.Fprintln(os.Stderr, "showing", running.Devices)
	if running.URL != "" {
		fmt.Println("listening on", running.URL)
	}
	if f.resume != "" {
		fmt.Fprintf(os.Stderr, "resuming at frame %d; unconfirmed triggers in the log: %d\n", running.First, running.Unconfirmed)
	}
	if running.Folder != "" {
		fmt.Println("run folder", running.Folder)
	}
}

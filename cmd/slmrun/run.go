package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/profiles"
)

type runFlags struct {
	cmd           *cobra.Command
	settings      *settingsFlags
	listen        *listenFlags
	frames, start int64
	out, resume   string
}

func init() {
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Show turbulence on the SLM and trigger the camera (the default command)",
		Long: `Run shows frames until the last, Esc or Ctrl-C.

A run folder holds run.toml, which replays the run, and frames.csv, which has a
row for every frame and trigger. A triggered run always gets one, under runs/
unless --out names it.`,
		Example: `  slmrun --profile kolmogorov_r0_5cm
  slmrun --profile sweep.toml --out night1
  slmrun --resume night1`,
		Args: cobra.NoArgs,
	}
	f := &runFlags{cmd: cmd, settings: addSettingsFlags(cmd), listen: addListenFlags(cmd)}
	addDisplayFlag(cmd)
	cmd.Flags().Int64Var(&f.frames, "frames", 0, "end after `N` frames, counted from the run's first (default: with the acquisition, or never)")
	cmd.Flags().Int64Var(&f.start, "start", 0, "begin at frame `K`")
	cmd.Flags().StringVarP(&f.out, "out", "o", "", "keep the settings and the log in this new `folder`")
	cmd.Flags().StringVar(&f.resume, "resume", "", "go on with the run in this `folder`")
	_ = cmd.MarkFlagDirname("resume")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context()) }
	root.AddCommand(cmd)
}

func addDisplayFlag(cmd *cobra.Command) {
	cmd.Flags().String("display", "auto", "`where` to show: auto, monitor, window, virtual or none")
	_ = cmd.RegisterFlagCompletionFunc("display", cobra.FixedCompletions(run.ModeNames, cobra.ShellCompDirectiveNoFileComp))
}

// applyDisplayFlag lets --display, if it was given, override run.display.
func applyDisplayFlag(cmd *cobra.Command, settings *profiles.Settings) {
	if flag := cmd.Flags().Lookup("display"); flag.Changed {
		settings.Run.Display = flag.Value.String()
	}
}

func (f *runFlags) run(ctx context.Context) (err error) {
	session, err := f.open()
	if err != nil {
		return badInput(err)
	}
	var stopServing func()
	defer func() {
		// Closing answers the clients that still wait, so it comes first.
		if err = errors.Join(err, session.Close()); stopServing != nil {
			stopServing()
		}
	}()
	if session.Complete() {
		fmt.Printf("the run in %s is complete\n", session.Dir)
		return session.MendLog()
	}
	controller := session.Controller()
	if stopServing, err = f.listen.serve(controller, f.settings); err != nil {
		return badInput(err)
	}
	if err := session.Start(ctx); err != nil {
		return err
	}
	f.introduce(session)

	stopWatching := watchRun(controller)
	summary, err := session.Run(ctx)
	stopWatching()

	printSummary(summary)
	if session.Dir != "" && !summary.Complete {
		fmt.Fprintf(os.Stderr, "to go on from frame %d: slmrun --resume %s\n", summary.Next, session.Dir)
	}
	if summary.Frames > 0 {
		savePicture(session.Panels, session.Dir, fmt.Sprintf("frame %d", controller.Status().Frame))
	}
	return err
}

func (f *runFlags) open() (*run.Session, error) {
	options := run.Options{Out: f.out, Paused: f.listen.paused, TriggerConfig: triggerConfig, Warn: warn}
	switch given := f.cmd.Flags().Changed; {
	case given("frames") && f.frames < 1:
		return nil, fmt.Errorf("--frames must be at least 1, not %d; leave it out for a run without end", f.frames)
	case given("out") && f.out == "", given("resume") && f.resume == "":
		return nil, errors.New("--out and --resume need the name of a folder, but it is empty")
	case f.resume == "":
		settings, err := f.load(f.settings.Profile)
		if err != nil {
			return nil, err
		}
		noteSeed(settings)
		return run.New(settings, options)
	case f.out != "" && filepath.Clean(f.out) != filepath.Clean(f.resume):
		return nil, fmt.Errorf("a resumed run stays in its folder, so --out %s cannot go with --resume %s", f.out, f.resume)
	case f.settings.Profile != "":
		warn("a resumed run keeps the settings in its run.toml, so --profile is not read")
	}
	return run.Resume(f.resume, f.load, options)
}

// load lays the flags over a profile.
func (f *runFlags) load(profile string) (*profiles.Settings, error) {
	sources := *f.settings
	sources.Profile, sources.NoBench = profile, f.resume != "" && sources.Bench == ""
	settings, err := sources.load()
	if err != nil {
		return nil, err
	}
	applyDisplayFlag(f.cmd, settings)
	if f.cmd.Flags().Changed("frames") {
		settings.Run.Frames = f.frames
	}
	if f.cmd.Flags().Changed("start") {
		settings.Run.Start = f.start
	}
	return settings, nil
}

func (f *runFlags) introduce(session *run.Session) {
	fmt.Fprintln(os.Stderr, "showing", session.Panels)
	if f.resume != "" {
		fmt.Fprintf(os.Stderr, "resuming at frame %d; unconfirmed triggers in the log: %d\n", session.First, session.Unconfirmed())
	}
	if session.Dir != "" {
		fmt.Println("run folder", session.Dir)
	}
}

// savePicture does nothing unless the panels are virtual. The run has not failed
// for want of its picture.
func savePicture(panels *run.Panels, dir, caption string) {
	if panels.Bench == nil {
		return
	}
	if path, err := panels.SavePicture(dir, caption); err != nil {
		warn("no picture of the virtual bench: " + err.Error())
	} else {
		fmt.Println("picture", path)
	}
}

// watchRun keeps the status line and stops the run on Esc in the terminal. It
// has its own goroutine, so a terminal that blocks cannot hold up a frame.
func watchRun(controller *run.Controller) (stop func()) {
	presses, restore := keys.Watch()
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		line := newStatusLine()
		defer line.close()
		for {
			select {
			case <-controller.Done():
				return
			case <-line.ticker.C:
				line.show(controller.Status())
			case press := <-presses:
				if press == keys.Escape {
					_ = controller.Stop(context.Background()) // it fails only if the run is over
				}
			}
		}
	}()
	return func() {
		<-finished
		restore()
	}
}

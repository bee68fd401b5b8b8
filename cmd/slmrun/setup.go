package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/tool/setup"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/trigger"
)

var answerFlags = []keyFlag{
	{"monitor", "slm.monitor", "the SLM's monitor: a `name`, connector or number"},
	{"model", "slm.model", "the panel's `model`"},
	{"pitch", "slm.pitch", "the pixel pitch, a `length` such as 8um"},
	{"wavelength", "slm.wavelength", "the light's wavelength, a `length` such as 633nm"},
	{"two-pi-gray", "slm.two_pi_gray", "the `gray` that gives 2π"},
	{"stroke", "slm.stroke", "the `phase` over all grays, such as 2.9pi"},
	{"lut", "slm.lut", "a `file` of gray and phase"},
	{"flatness", "slm.flatness", "the vendor's correction map, a `file`"},
	{"trigger", "trigger.mode", "the trigger's `mode`: none, handshake, external, line or bytes"},
	{"port", "trigger.port", "the trigger's `port` or USB serial number"},
	{"settle", "trigger.settle", "the liquid crystal's settling `time`, such as 50ms"},
	{"exposure", "trigger.exposure", "the `time` for which a frame is held after its trigger"},
}

type setupFlags struct {
	cmd              *cobra.Command
	sets             []string
	out              string
	user, yes, force bool
}

func init() {
	var models []string
	var table strings.Builder
	for _, model := range profiles.Models() {
		models = append(models, model.Name)
		fmt.Fprintf(&table, "\n  %-26s %s", model.Name, model.Title)
	}
	cmd := &cobra.Command{
		Use:   "setup",
		Short: "Find the SLM and the trigger, and write a bench file",
		Long: `Setup finds the SLM's monitor and the trigger's port, and writes a commented bench
file. It asks questions, unless it is given --yes or any setting as a flag.

Models:` + table.String(),
		Example: `  slmrun setup
  slmrun setup --model holoeye_pluto_2.1 --wavelength 633nm --trigger handshake`,
		Args: cobra.NoArgs,
	}
	f := &setupFlags{cmd: cmd}
	for _, flag := range answerFlags {
		cmd.Flags().String(flag.name, "", flag.usage)
	}
	cmd.Flags().StringArrayVar(&f.sets, "set", nil, "any other setting, as `key=value`; may be repeated")
	cmd.Flags().StringVarP(&f.out, "out", "o", "bench.toml", "the `file` to write")
	cmd.Flags().BoolVar(&f.user, "user", false, "write the user's own bench file, which applies in every folder")
	cmd.Flags().BoolVarP(&f.yes, "yes", "y", false, "ask nothing, and take what is found")
	cmd.Flags().BoolVar(&f.force, "force", false, "replace the file if it exists")
	cmd.MarkFlagsMutuallyExclusive("out", "user")
	_ = cmd.RegisterFlagCompletionFunc("model", cobra.FixedCompletions(models, cobra.ShellCompDirectiveNoFileComp))
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return badInput(f.setup(cmd.Context())) }
	root.AddCommand(cmd)
}

func (f *setupFlags) setup(ctx context.Context) error {
	if err := f.choosePath(); err != nil {
		return err
	}
	bench, err := f.answers()
	if err != nil {
		return err
	}
	if bench.Monitors, err = display.Monitors(); err != nil {
		warn(err.Error())
	}
	if bench.Ports, err = trigger.Ports(); err != nil {
		warn(err.Error())
	}
	if !f.yes && len(bench.Answers) == 0 {
		if err := bench.Interview(ctx, os.Stdin, os.Stderr); err != nil {
			return err
		}
	}
	notes, err := bench.Complete()
	if err != nil {
		return err
	}
	document, warnings, err := bench.File()
	if err != nil {
		return err
	}
	warn(append(notes, warnings...)...)
	write := safefile.WriteFile
	if safefile.CheckAbsent(f.out) != nil && f.force {
		write = safefile.Replace
	}
	if err := write(f.out, document); err != nil {
		return err
	}
	fmt.Printf("wrote %s\nnext: slmrun check%s\n", f.out, benchFlagFor(f.out))
	return nil
}

func (f *setupFlags) choosePath() error {
	if f.user {
		dir, err := os.UserConfigDir()
		if err != nil {
			return err
		}
		f.out = filepath.Join(dir, "slmrun", "bench.toml")
	}
	if f.out == "" {
		return errors.New("--out needs the name of a file, but it is empty")
	}
	if _, err := os.Lstat(f.out); err == nil && !f.force {
		return fmt.Errorf("%s exists: edit it, choose another --out, or replace it with --force", f.out)
	}
	return nil
}

func (f *setupFlags) answers() (*setup.Bench, error) {
	bench := &setup.Bench{Answers: map[string]string{}}
	for _, set := range f.sets {
		key, value, ok := strings.Cut(set, "=")
		if !ok {
			return nil, fmt.Errorf("--set %q is not of the form key=value, such as slm.sign=-1", set)
		}
		bench.Answers[strings.TrimSpace(key)] = strings.TrimSpace(value)
	}
	for _, answer := range answerFlags {
		if flag := f.cmd.Flags().Lookup(answer.name); flag.Changed {
			bench.Answers[answer.key] = flag.Value.String()
		}
	}
	return bench, nil
}

// benchFlagFor is what other commands need in order to read the file at path.
func benchFlagFor(path string) string {
	found, _ := profiles.FindBench("")
	a, _ := os.Stat(found)
	if b, _ := os.Stat(path); os.SameFile(a, b) {
		return ""
	}
	return fmt.Sprintf(` --bench "%s"`, path)
}

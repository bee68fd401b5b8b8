package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/profiles"
)

// settingsFlags are --profile, --bench, --set and the flags that are short for a --set.
type settingsFlags struct {
	profiles.Sources
	flags *pflag.FlagSet
}

// A keyFlag stands for one setting.
type keyFlag struct{ name, key, usage string }

var shortFlags = []keyFlag{
	{"r0", "turbulence.r0", "the strength as the Fried parameter, a `length` such as 5cm"},
	{"d-over-r0", "turbulence.d_over_r0", "the strength as the `ratio` of the aperture to r0"},
	{"strehl", "turbulence.strehl", "the strength as the long-exposure Strehl `ratio`"},
	{"wind", "flow.speed", "the wind's `speed`, such as 2m/s"},
	{"seed", "seed", "the `number` that picks the screens (default: drawn and printed)"},
}

// addSettingsFlags also lets a command that takes no argument take the profile as one.
func addSettingsFlags(cmd *cobra.Command) *settingsFlags {
	f, flags := &settingsFlags{flags: cmd.Flags()}, cmd.Flags()
	flags.StringVarP(&f.Profile, "profile", "p", "", "what turbulence: a built-in `name` (see \"slmrun profiles\") or a TOML file")
	flags.StringVar(&f.Bench, "bench", "", "what hardware: a TOML `file` (default $SLMRUN_BENCH, ./bench.toml, then the user's own)")
	flags.Var(setValue{&f.Sets, ""}, "set", "override a setting, as `key=value` (see \"slmrun help settings\"); may be repeated")
	for _, short := range shortFlags {
		flags.Var(setValue{&f.Sets, short.key + "="}, short.name, short.usage)
		completeWith(cmd, short.name)
	}
	flags.BoolFunc("independent", "a new screen every frame, in place of frozen flow", func(text string) error {
		independent, err := strconv.ParseBool(text)
		f.Sets = append(f.Sets, "flow.mode="+map[bool]string{true: "independent", false: "frozen"}[independent])
		return err
	})
	_ = cmd.RegisterFlagCompletionFunc("profile", completeProfiles)
	_ = cmd.RegisterFlagCompletionFunc("set", completeSet)
	if cmd.Args != nil && cmd.Args(cmd, nil) == nil && cmd.Args(cmd, []string{"profile"}) != nil {
		cmd.Use += " [PROFILE]"
		cmd.Args, cmd.ValidArgsFunction = f.takeProfile, completeProfileArgument
	}
	return f
}

// setValue adds to the list of --set, in the order of the command line.
type setValue struct {
	sets   *[]string
	prefix string
}

func (setValue) String() string { return "" }

func (v setValue) Type() string {
	if v.prefix == "" {
		return "stringArray"
	}
	return "string"
}

func (v setValue) Set(text string) error {
	*v.sets = append(*v.sets, v.prefix+text)
	return nil
}

var unitPattern = regexp.MustCompile(`^([nµumck]?m|[mck]?m/s|km/h|[nµum]?s|deg|pi|rad|arcsec)$`)

// takeProfile makes the one argument the profile.
func (f *settingsFlags) takeProfile(cmd *cobra.Command, args []string) error {
	for _, arg := range args {
		switch _, err := os.Stat(arg); {
		case err == nil:
		case strings.Contains(arg, "="):
			return fmt.Errorf("%s looks like a setting, which needs --set before it", arg)
		case unitPattern.MatchString(arg):
			return fmt.Errorf("the unit %s stands alone; join it to its number, as in 5%[1]s", arg)
		}
	}
	switch {
	case len(args) == 0:
		return nil
	case len(args) > 1 && cmd.Flags().Lookup("out") != nil:
		return fmt.Errorf("%s takes one profile, but got %q and %q; what it writes is named with --out", cmd.Name(), args[0], args[1])
	case len(args) > 1:
		return fmt.Errorf("%s takes one profile, but got %q and %q", cmd.Name(), args[0], args[1])
	case f.Profile == "rofile":
		return errors.New("-profile needs two dashes: --profile")
	case f.Profile != "":
		return fmt.Errorf("name the profile once, not as %s and as --profile %s", args[0], f.Profile)
	}
	return cmd.Flags().Set("profile", args[0])
}

// load layers the settings, with --display where the command has it, and prints their warnings.
func (f *settingsFlags) load() (*profiles.Settings, error) {
	settings, warnings, err := profiles.Load(f.Sources)
	warn(warnings...)
	if display := f.flags.Lookup("display"); err == nil && display != nil && display.Changed {
		settings.Run.Display = display.Value.String()
	}
	return settings, badinput.Mark(err)
}

// spanOf returns what --start and --frames ask for.
func spanOf(cmd *cobra.Command, start, frames int64) (span job.Span) {
	if span.Frames = frames; cmd.Flags().Changed("start") {
		span.Start = &start
	}
	return span
}

package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/slmrun/slmrun/internal/sys/guess"
	"github.com/slmrun/slmrun/profiles"
)

// commandSynonyms holds the words that people try for a command.
var commandSynonyms = map[string]string{
	"run":                 "start play show go display stream acquire measure record turbulence demo simulate resume replay serve gui",
	"export":              "save write generate gen make create render dump screens screen convert",
	"profiles":            "list ls presets preset examples models",
	"settings":            "keys options parameters params set",
	"setup":               "init config configure install wizard bench",
	"devices":             "monitors displays ports cameras detect find scan info",
	"check":               "test selftest doctor diagnose status benchmark",
	"pattern":             "align alignment grating blank flat image vortex lens",
	"plan":                "link design rytov",
	"propagate":           "simulate propagation",
	"validate":            "verify stats statistics prove",
	"analyze":             "analyse analysis evaluate report results plot crosstalk",
	"inspect":             "summary methods provenance integrity fsck checksum",
	"calibrate":           "calibration lut gamma",
	"calibrate sweep":     "lut gamma phase response measure",
	"calibrate settle":    "latency delay timing settling",
	"calibrate wavefront": "flatness aberration aberrations correction",
	"calibrate verify":    "check test",
	"completion":          "autocomplete bash zsh",
	"help":                "man manual docs usage",
}

// flagSynonyms holds the same for flags, in whichever command has them.
var flagSynonyms = map[string]string{
	"profile":     "config configuration preset file toml input settings c f i",
	"bench":       "hardware calibration-file b",
	"set":         "option param parameter override define s",
	"out":         "output outfile outdir output-dir dir folder save log record o",
	"frames":      "n count number num n-frames num-frames screens steps",
	"start":       "first from begin skip",
	"duration":    "time seconds runtime t",
	"display":     "virtual window headless simulate sim preview dry-run no-display d",
	"listen":      "web gui serve server http remote console host port",
	"paused":      "pause wait step",
	"resume":      "continue restart",
	"force":       "overwrite replace f",
	"yes":         "defaults non-interactive batch",
	"independent": "random uncorrelated",
	"data":        "phase unwrapped wrapped gray radians",
	"format":      "npy fits png bmp tiff mat type",
	"models":      "list-models panels",
}

func init() {
	root.Args, root.RunE = onlyCommands, func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	root.SetFlagErrorFunc(explainFlagError)
}

// onlyCommands is the Args of a command that holds others.
func onlyCommands(parent *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	word := args[0]
	unknown := fmt.Sprintf("unknown command %q for %q", word, parent.CommandPath())
	var candidates []guess.Candidate
	for _, cmd := range parent.Commands() {
		if !cmd.Hidden {
			path := strings.TrimPrefix(cmd.CommandPath(), root.Name()+" ")
			candidates = append(candidates, guess.Candidate{Name: cmd.Name(), Synonyms: strings.Fields(commandSynonyms[path])})
		}
	}
	names, match := guess.Best(word, candidates)
	_, isBuiltin := profiles.FindBuiltin(word)
	_, notOnDisk := os.Stat(word)
	switch {
	case parent == root && word == "version":
		return fmt.Errorf(`%s; try "slmrun --version"`, unknown)
	case parent == root && (isBuiltin || notOnDisk == nil && match > guess.SameWord || strings.HasSuffix(word, ".toml")):
		return fmt.Errorf(`%s; to show that profile, try "slmrun run %s"`, unknown, word)
	case parent == root && strings.Contains(word, "="):
		return fmt.Errorf(`%s; try "slmrun --set %s"`, unknown, word)
	case names == nil:
		return errors.New(unknown)
	}
	path := parent.CommandPath()
	return fmt.Errorf(`%s; try "%s %s"`, unknown, path, strings.Join(names, `" or "`+path+" "))
}

// explainFlagError adds to an unknown flag the flag or setting that was probably meant.
func explainFlagError(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	if before := cmd.Flags().Args(); cmd.HasSubCommands() && len(before) > 0 {
		return onlyCommands(cmd, before)
	}
	word := unknown.GetSpecifiedName()
	if letters := unknown.GetSpecifiedShortnames(); letters != "" { // such as -r0 for --r0
		word, _, _ = strings.Cut(letters, "=")
		err = fmt.Errorf("unknown flag: -%s", word)
	}
	if advice := suggestFlag(cmd, word); advice != "" {
		return fmt.Errorf("%w; %s", err, advice)
	}
	return err
}

func suggestFlag(cmd *cobra.Command, word string) string {
	var candidates []guess.Candidate
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		candidates = append(candidates, guess.Candidate{Name: flag.Name, Synonyms: strings.Fields(flagSynonyms[flag.Name])})
	})
	flags, flagMatch := guess.Best(word, candidates)
	keys, keyMatch := []string(nil), guess.None
	if cmd.Flags().Lookup("set") != nil {
		keys, keyMatch = guess.Best(word, keyCandidates(slices.DeleteFunc(settableKeys(), func(key profiles.Key) bool {
			return strings.HasPrefix(key.Name, "run.") // which are flags wherever they count
		})))
	}
	if owners := commandsWithFlag(root, word); owners != nil && min(flagMatch, keyMatch) > guess.SameWord {
		return "it belongs to " + strings.Join(owners, ", ")
	}
	var tries []string
	for _, name := range flags {
		if flagMatch <= keyMatch {
			tries = append(tries, "--"+name)
		}
	}
	for _, key := range keys {
		if try := flagForKey(cmd, key); keyMatch <= flagMatch && !slices.Contains(tries, try) {
			tries = append(tries, try)
		}
	}
	if tries == nil {
		return ""
	}
	return "try " + strings.Join(tries[:min(len(tries), 4)], " or ")
}

// flagForKey returns the shortest way in which a command takes a setting.
func flagForKey(cmd *cobra.Command, key string) string {
	flags := shortFlags
	if cmd.Name() == "setup" {
		flags = answerFlags
	}
	for _, flag := range flags {
		if flag.key == key {
			return "--" + flag.name
		}
	}
	return "--set " + key + "=…"
}

func commandsWithFlag(parent *cobra.Command, name string) (paths []string) {
	for _, cmd := range parent.Commands() {
		if cmd.Flags().Lookup(name) != nil {
			paths = append(paths, `"`+cmd.CommandPath()+`"`)
		}
		paths = append(paths, commandsWithFlag(cmd, name)...)
	}
	return paths
}

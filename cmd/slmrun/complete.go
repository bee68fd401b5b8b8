package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/profiles"
)

// completeWith has the shell offer a flag's choices.
func completeWith(cmd *cobra.Command, flag string, choices ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// completeProfiles offers the built-in names, and files where none matches.
func completeProfiles(_ *cobra.Command, _ []string, typed string) (names []string, _ cobra.ShellCompDirective) {
	for _, profile := range profiles.Builtins() {
		if strings.HasPrefix(profile.Name, typed) {
			names = append(names, cobra.CompletionWithDesc(profile.Name, profile.Description))
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}

func completeProfileArgument(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 || cmd.Flags().Changed("profile") {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return completeProfiles(cmd, args, typed)
}

// settableKeys leaves out those of [[planes]] and [[changes]], which --set cannot reach.
func settableKeys() []profiles.Key {
	return slices.DeleteFunc(profiles.Keys(), func(key profiles.Key) bool {
		return strings.HasPrefix(key.Name, "planes.") || strings.HasPrefix(key.Name, "changes.")
	})
}

// completeSet offers keys, and after the = the values of one.
func completeSet(_ *cobra.Command, _ []string, typed string) (offers []string, _ cobra.ShellCompDirective) {
	name, begun, hasValue := strings.Cut(typed, "=")
	directive := cobra.ShellCompDirectiveNoFileComp
	for _, key := range settableKeys() {
		switch {
		case !hasValue && strings.HasPrefix(key.Name, typed):
			offers = append(offers, cobra.CompletionWithDesc(key.Name+"=", meaningOf(key)))
			directive |= cobra.ShellCompDirectiveNoSpace
		case hasValue && key.Name == name:
			for _, value := range valuesOf(key, begun) {
				if !strings.HasPrefix(value, begun) {
					continue
				}
				offers = append(offers, name+"="+value)
				if strings.HasSuffix(value, "/") {
					directive |= cobra.ShellCompDirectiveNoSpace
				}
			}
		}
	}
	return offers, directive
}

func valuesOf(key profiles.Key, begun string) []string {
	switch key.Name {
	case "slm.model":
		return modelNames()
	case "run.display":
		return kinds.Displays()
	case "camera.kind":
		return kinds.Cameras()
	case "camera.exposure":
		return []string{"auto"}
	case "flow.time_step":
		return []string{"realtime"}
	case "path.cn2":
		return append(pathsBeside(begun), "hufnagel_valley")
	}
	if key.Unit == "file" || key.Unit == "folder" {
		return pathsBeside(begun)
	}
	return key.Choices
}

func modelNames() (names []string) {
	for _, model := range profiles.Models() {
		names = append(names, model.Name)
	}
	return names
}

// pathsBeside lists the folder of a path that is being typed. The shell cannot,
// since the word starts with the key.
func pathsBeside(begun string) (paths []string) {
	folder, _ := filepath.Split(begun)
	entries, _ := os.ReadDir(filepath.Clean(folder))
	for _, entry := range entries {
		path := folder + entry.Name()
		if entry.IsDir() {
			path += "/"
		}
		paths = append(paths, path)
	}
	return paths
}

package main

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/sys/guess"
	"github.com/slmrun/slmrun/profiles"
)

const settingsPreface = `Give a setting in a profile or a bench file, or as --set key=value. A quantity may have a unit,
as in 5cm; a bare number has the unit in brackets. "slmrun help settings WORD" shows those
that have to do with a word.`

func init() {
	settings := &cobra.Command{
		Use:   "settings [WORD]",
		Short: "List every setting with its unit and default",
		Long:  settingsPreface,
		Args:  cobra.ArbitraryArgs,
		RunE:  func(_ *cobra.Command, words []string) error { return printSettings(words) },
		ValidArgsFunction: func(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
			for _, key := range profiles.Keys() {
				names = append(names, key.Name)
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		},
	}
	root.AddCommand(settings)
	root.SetHelpCommand(&cobra.Command{
		Use:   "help [COMMAND | settings | WORD]",
		Short: "Explain a command or a setting",
		RunE: func(_ *cobra.Command, args []string) error {
			cmd, words, _ := root.Find(args)
			if cmd == settings || cmd == root && len(words) > 0 {
				return printSettings(words)
			}
			cmd.InitDefaultHelpFlag()
			cmd.InitDefaultVersionFlag()
			return cmd.Help()
		},
		ValidArgsFunction: func(_ *cobra.Command, args []string, typed string) (names []string, _ cobra.ShellCompDirective) {
			cmd, _, _ := root.Find(args)
			if cmd == settings {
				return settings.ValidArgsFunction(cmd, nil, typed)
			}
			for _, child := range cmd.Commands() {
				if child.IsAvailableCommand() {
					names = append(names, cobra.CompletionWithDesc(child.Name(), child.Short))
				}
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		},
	})
}

// printSettings prints those that have to do with the words, or all.
func printSettings(words []string) error {
	keys := profiles.Keys()
	var page strings.Builder
	if len(words) == 0 {
		page.WriteString(settingsPreface + "\n")
	} else {
		keys = keysAbout(strings.Join(words, "_"))
	}
	if len(keys) == 0 {
		return badinput.Errorf(`no command or setting has to do with %q; "slmrun help" and "slmrun help settings" list them`, strings.Join(words, " "))
	}
	for _, key := range keys {
		unit := ""
		if key.Unit != "" {
			unit = " [" + key.Unit + "]"
		}
		fmt.Fprintf(&page, "\n%-34s default: %s\n", key.Name+unit, plainText(cmp.Or(key.Default, "none")))
		page.WriteString(wrapText(meaningOf(key), "    ", 100))
	}
	_, err := fmt.Print(strings.TrimPrefix(page.String(), "\n"))
	return err
}

// keysAbout finds a word in the names of the settings, else in their meaning.
func keysAbout(word string) []profiles.Key {
	keys := profiles.Keys()
	meant, match := guess.Best(word, keyCandidates(keys))
	word = strings.ToLower(word)
	found := slices.DeleteFunc(slices.Clone(keys), func(key profiles.Key) bool {
		return !strings.Contains(key.Name, word) && (match > guess.SameWord || !slices.Contains(meant, key.Name))
	})
	if len(found) > 0 {
		return found
	}
	return slices.DeleteFunc(keys, func(key profiles.Key) bool {
		return !strings.Contains(strings.ToLower(key.Help), strings.ReplaceAll(word, "_", " ")) && !slices.Contains(meant, key.Name)
	})
}

func keyCandidates(keys []profiles.Key) (candidates []guess.Candidate) {
	for _, key := range keys {
		candidates = append(candidates, guess.Candidate{Name: key.Name, Synonyms: key.Synonyms})
	}
	return candidates
}

var (
	linkWithinPage = regexp.MustCompile(`\[([^\[\]]+)\]\(#[^)]*\)`)
	linkToPage     = regexp.MustCompile(`\[([^\[\]]+)\]\(([\w-]+\.md)[^)]*\)`)
)

// meaningOf completes a description that goes on from the default, as "or independent" does.
func meaningOf(key profiles.Key) string {
	if strings.HasPrefix(key.Help, "or ") || strings.HasPrefix(key.Help, "or, ") {
		return plainText(key.Default + " " + key.Help)
	}
	return plainText(key.Help)
}

// plainText takes the Markdown out of a setting's description.
func plainText(markdown string) string {
	text := linkToPage.ReplaceAllString(linkWithinPage.ReplaceAllString(markdown, "$1"), "$1 (docs/$2)")
	return strings.ReplaceAll(text, "`", "")
}

func wrapText(text, indent string, width int) (lines string) {
	line := ""
	for word := range strings.FieldsSeq(text) {
		if line != "" && len([]rune(indent+line+word)) >= width {
			lines, line = lines+indent+line+"\n", ""
		}
		line = strings.TrimSpace(line + " " + word)
	}
	return lines + indent + line + "\n"
}

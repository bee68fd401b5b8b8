package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/dev/promise"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func TestPromisedCommandsAndFlags(t *testing.T) {
	promise.Keep(t, "testdata/promised_flags.txt", describeCommands(root))
}

func describeCommands(parent *cobra.Command) (lines []string) {
	for _, cmd := range parent.Commands() {
		lines = append(append(lines, cmd.CommandPath()), describeCommands(cmd)...)
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			name := cmd.CommandPath() + " --" + flag.Name
			lines = append(lines, fmt.Sprintf("%s %s %q", name, flag.Value.Type(), strings.Trim(flag.DefValue, "[]")))
			if flag.Shorthand != "" {
				lines = append(lines, name+" -"+flag.Shorthand)
			}
		})
	}
	return lines
}

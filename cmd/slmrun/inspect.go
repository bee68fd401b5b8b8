package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/tool/inspect"
)

func init() {
	var request inspect.Job
	cmd := &cobra.Command{
		Use:   "inspect RUN",
		Short: "Say what a run folder holds, and check it",
		Long: `Inspect says when a run was made, by which version and command, with which calibration, and
what was swept. It checks the log, the inputs and each image against their checksums, and
alters nothing. "slmrun --resume RUN" takes missing or damaged images again.

Exit status: 1 if the folder is damaged, 2 if it is no run folder.`,
		Example: `  slmrun inspect night1
  slmrun inspect night1 --methods
  slmrun inspect night1 --json -`,
		Args: oneArgument("the run folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			request.Dir = args[0]
			result, err := do(cmd, request.Run)
			if err != nil {
				return err
			}
			fmt.Print(result.Text)
			if request.JSON != "" && request.JSON != "-" {
				noteWritten([]string{request.JSON})
			}
			return result.Verdict()
		},
	}
	cmd.Flags().StringVar(&request.JSON, "json", "", "write the report to this new `file`, or with - print it in place of the text")
	cmd.Flags().BoolVar(&request.Methods, "methods", false, "print a paragraph for a paper in place of the report")
	root.AddCommand(cmd)
}

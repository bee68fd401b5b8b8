package main

import (
	"context"
	"fmt"
	"os"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

func init() {
	cmd := &cobra.Command{
		Use:   "profiles",
		Short: "List and print profiles, and list the panel models",
		Long: `Profiles lists the built-in profiles. Given a built-in name, it prints that profile as a file to
start from. Given a file, --bench, --set or --resolved, it checks the settings and the files that
they name, and prints every setting in SI units with all layers applied.`,
		Example: `  slmrun profiles
  slmrun profiles von_karman > mine.toml
  slmrun profiles mine.toml --set turbulence.r0=2cm
  slmrun profiles --models`,
		Args: cobra.NoArgs,
	}
	settings := addSettingsFlags(cmd)
	resolved := cmd.Flags().Bool("resolved", false, "print every setting, with all layers applied")
	models := cmd.Flags().Bool("models", false, "list the panels that slm.model can name")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		builtin, isBuiltin := profiles.FindBuiltin(settings.Profile)
		layered := *resolved || settings.Bench != "" || len(settings.Sets) > 0
		switch {
		case *models:
			return listModels()
		case settings.Profile == "" && !layered:
			return listProfiles()
		case isBuiltin && !layered:
			_, err := fmt.Print(builtin.TOML)
			return err
		}
		return printResolved(cmd, settings)
	}
	root.AddCommand(cmd)
}

func newTable() *tabwriter.Writer { return tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0) }

func listProfiles() error {
	table := newTable()
	for _, profile := range profiles.Builtins() {
		_, _ = fmt.Fprintf(table, "%s\t%s\n", profile.Name, profile.Description)
	}
	return table.Flush()
}

func listModels() error {
	known := func(value float64, unit string) string {
		if value == 0 {
			return "?"
		}
		return fmt.Sprintf("%.4g %s", value, unit)
	}
	table := newTable()
	_, _ = fmt.Fprintln(table, "slm.model\tpixels\tpitch\trate\tbits\tencoding\tunconfirmed")
	for _, m := range profiles.Models() {
		_, _ = fmt.Fprintf(table, "%s\t%d×%d\t%s\t%s\t%d\t%s\t%s\n",
			m.Name, m.Width, m.Height, known(m.Pitch*1e6, "µm"), known(m.RefreshRate, "Hz"), m.Bits, m.Encoding, m.Unconfirmed)
	}
	_, _ = fmt.Fprintln(table, "\nNone of these has been tried on a physical panel.")
	return table.Flush()
}

func printResolved(cmd *cobra.Command, flags *settingsFlags) error {
	settings, err := flags.load()
	if err != nil {
		return err
	}
	resolved, err := do(cmd, func(_ context.Context, j *job.Job) (*profiles.Settings, error) {
		sc, err := j.Scene(settings, scene.Options{})
		if err != nil {
			return nil, err
		}
		j.Warn(sc.Warnings()...)
		j.NoteSeed(settings)
		j.Send(job.Note(sc.Summary(0)))
		return sc.Settings(), nil
	})
	if err == nil {
		_, err = os.Stdout.Write(resolved.TOML())
	}
	return err
}

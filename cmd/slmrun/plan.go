package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/tool/plan"
)

type planFlags struct {
	settings  *settingsFlags
	out, json string
}

func init() {
	f := &planFlags{}
	cmd := &cobra.Command{
		Use:   "plan",
		Short: "Choose the planes that stand for a link, and scale it to the table",
		Long: `Print the r0, Rytov variance, isoplanatic angle, τ0 and Greenwood frequency of the link in [path], what it
does to the light of [beam], the positions, strengths and winds of path.planes screens that match it, and the
distances on a table with this slm.wavelength and slm.pitch. Without a path, print the figures of the thin screen.`,
		Example: `  slmrun plan --profile link_1km --set slm.wavelength=633nm --set slm.pitch=8um --out table.toml
  slmrun plan --profile downlink_hv57 --set path.zenith_deg=45
  slmrun plan --profile uplink_hv57
  slmrun plan --profile downlink_hv57 --set path.cn2=site.csv --set path.cn2_kind=integrals`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.settings = addSettingsFlags(cmd)
	cmd.Flags().StringVarP(&f.out, "out", "o", "", "write a profile that runs the plan to this new TOML `file`, or with - print it")
	cmd.Flags().StringVar(&f.json, "json", "", "write the JSON to this new `file`, or with - print it in place of the tables")
	root.AddCommand(cmd)
}

func (f *planFlags) run(cmd *cobra.Command) error {
	settings, err := f.settings.load()
	if err != nil {
		return err
	}
	result, err := do(cmd, plan.Job{Settings: settings, Sources: f.settings.Sources, Profile: f.out, Report: f.json}.Run)
	if result != nil {
		fmt.Print(result.Text)
		warn(result.Warnings...)
		noteWritten(result.Written)
	}
	return err
}

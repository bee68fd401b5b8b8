package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/tool/plan"
	"github.com/slmrun/slmrun/profiles"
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
		Long: `Print the r0, Rytov variance and isoplanatic angle of the link in [path], the positions and strengths of
path.planes screens that match them, and the distances on a table with this slm.wavelength and slm.pitch.`,
		Example: `  slmrun plan --profile link_1km --set slm.wavelength=633nm --set slm.pitch=8um --out table.toml
  slmrun plan --profile downlink_hv57 --set path.zenith_deg=45`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return f.run() },
	}
	f.settings = addSettingsFlags(cmd)
	cmd.Flags().StringVarP(&f.out, "out", "o", "", "write a profile that runs the plan to this new TOML `file`, or with - print it")
	cmd.Flags().StringVar(&f.json, "json", "", "write the JSON to this new `file`, or with - print it in place of the tables")
	root.AddCommand(cmd)
}

func (f *planFlags) run() error {
	settings, err := f.settings.load()
	if err != nil {
		return err
	}
	sc, err := sceneWithoutDisplay(settings, scene.Options{NoHolograms: true})
	if err != nil {
		return err
	}
	p, err := plan.New(settings, sc)
	if err != nil {
		return badInput(err)
	}
	// Only the holograms tell whether the planes have room on their panels.
	if _, err := sceneWithoutDisplay(settings, scene.Options{NoTurbulence: true}); err != nil && f.out != "" {
		return badInputf("%s would not run: %w", f.out, err)
	} else if err != nil {
		p.Warnings = append(p.Warnings, "a run could not show this plan: "+err.Error())
	}
	files, err := f.outputs(p, settings)
	if err != nil {
		return badInput(err)
	}
	if text, ok := files["-"]; ok {
		fmt.Printf("%s", text)
		delete(files, "-")
	} else {
		fmt.Print(p)
	}
	warn(p.Warnings...)
	for _, path := range slices.Sorted(maps.Keys(files)) {
		if err := safefile.WriteFile(path, files[path]); err != nil {
			return err
		}
		fmt.Fprintln(os.Stderr, "wrote", path)
	}
	return nil
}

// outputs returns the files to write, by their names, which are free.
func (f *planFlags) outputs(p *plan.Plan, settings *profiles.Settings) (files map[string][]byte, err error) {
	files = map[string][]byte{}
	if f.out != "" {
		if filepath.Clean(f.out) == filepath.Clean(f.json) {
			return nil, fmt.Errorf("--out and --json both name %s", f.out)
		}
		// The hardware stays in the bench file, unless the rest cannot do without it.
		base, _, err := profiles.Load(profiles.Sources{Profile: f.settings.Profile, Sets: f.settings.Sets, NoBench: true})
		if err != nil {
			base = settings
		}
		files[f.out] = p.Profile(base)
	}
	if f.json != "" {
		if files[f.json], err = p.JSON(); err != nil {
			return nil, err
		}
	}
	for path := range files {
		if err := safefile.CheckAbsent(path); err != nil {
			return nil, err
		}
	}
	return files, nil
}

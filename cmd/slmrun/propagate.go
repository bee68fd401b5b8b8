package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/tool/propagate"
)

type propagateFlags struct {
	settings        *settingsFlags
	start, frames   int64
	out, plot, json string
}

func init() {
	f := &propagateFlags{}
	cmd := &cobra.Command{
		Use:   "propagate",
		Short: "Send a beam through the screens numerically",
		Long: `Send the light of [beam] along [path], through the screens that "run" shows, and print the scintillation
index, coherence radius, wander, width and orbital angular momentum at the receiver.
Without a path the receiver is right behind the screen.`,
		Example: `  slmrun propagate --profile link_1km --set flow.mode=independent --frames 200 --out fields.npy
  slmrun propagate --profile link_1km --set beam.kind=laguerre_gauss --set beam.waist=5cm --set beam.charge=3 --plot vortex.png`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if cmd.Flags().Changed("frames") && f.frames < 1 {
				return badInputf("--frames must be at least 1; found %d", f.frames)
			}
			return f.run(cmd)
		},
	}
	f.settings = addSettingsFlags(cmd)
	cmd.Flags().Int64VarP(&f.frames, "frames", "n", 0, "how many frames (default those of a recorded run or an acquisition, or else 100)")
	cmd.Flags().Int64Var(&f.start, "start", 0, "the first `frame`")
	cmd.Flags().StringVarP(&f.out, "out", "o", "", "write the fields to this .npy `file`, with the picture and the report beside it")
	cmd.Flags().StringVar(&f.plot, "plot", "", "write the picture to this .png, .svg or .pdf `file`")
	cmd.Flags().StringVar(&f.json, "json", "", "write the JSON to this new `file`, or with - print it in place of the table")
	root.AddCommand(cmd)
}

// nameOutputs checks the files' names, and supplies those that follow from --out.
func (f *propagateFlags) nameOutputs() error {
	if f.out != "" {
		ext := filepath.Ext(f.out)
		if !strings.EqualFold(ext, ".npy") {
			return badInputf("--out %s: the fields are written as a NumPy array, so the name must end in .npy", f.out)
		}
		stem := strings.TrimSuffix(f.out, ext)
		f.plot, f.json = cmp.Or(f.plot, stem+".png"), cmp.Or(f.json, stem+".json")
	}
	if f.plot != "" && !slices.Contains([]string{".png", ".svg", ".pdf"}, strings.ToLower(filepath.Ext(f.plot))) {
		return badInputf("--plot %s: the name must end in .png, .svg or .pdf", f.plot)
	}
	if json := filepath.Clean(f.json); f.json != "" && (json == filepath.Clean(f.out) || json == filepath.Clean(f.plot)) {
		return badInputf("--json %s: another output has that name", f.json)
	}
	return nil
}

func (f *propagateFlags) run(cmd *cobra.Command) error {
	if err := f.nameOutputs(); err != nil {
		return err
	}
	settings, err := f.settings.load()
	if err != nil {
		return err
	}
	sc, err := sceneWithoutDisplay(settings, scene.Options{NoHolograms: true})
	if err != nil {
		return err
	}
	takeRecordedSpan(cmd, settings.Run, &f.start, &f.frames)
	sim, err := propagate.New(sc, f.start, f.frames)
	if err != nil {
		return badInput(err)
	}
	sim.Pictured = f.plot != ""
	if f.out != "" {
		const bytesPerValue = 8
		if err := safefile.CheckSpace(f.out, bytesPerValue*float64(sim.Frames)*float64(sim.Pixels*sim.Pixels)); err != nil {
			return badInput(err)
		}
	}
	files := map[string]*safefile.File{}
	for _, path := range []string{f.out, f.plot, f.json} {
		if path == "" || path == "-" {
			continue
		}
		if files[path], err = safefile.Create(path); err != nil {
			return badInput(err)
		}
		defer files[path].Discard()
	}
	noteSeed(settings)
	warn(sc.Warnings()...)

	var fields io.Writer
	if f.out != "" {
		fields = files[f.out]
	}
	results, err := simulate(cmd.Context(), sim, fields)
	if err != nil {
		return err
	}
	report := io.Discard
	if f.json == "-" {
		report = os.Stdout
	} else if f.json != "" {
		report = files[f.json]
	}
	printResults(results, f.json != "-")
	if err := propagate.WriteJSON(report, sc.Settings(), results); err != nil {
		return err
	}
	if len(results) == 0 {
		warn("every frame is a flat reference, so there are no figures and no picture")
		delete(files, f.plot)
	} else if f.plot != "" {
		if err := results[len(results)-1].WritePicture(files[f.plot], f.plot); err != nil {
			return err
		}
	}
	for _, path := range slices.Sorted(maps.Keys(files)) {
		if err := files[path].Commit(); err != nil {
			return err
		}
		fmt.Fprintln(os.Stderr, "wrote", path)
	}
	return nil
}

// printResults prints the tables if they are wanted, and then each warning once.
func printResults(results []*propagate.Result, wantTables bool) {
	var tables, warnings []string
	for _, result := range results {
		tables, warnings = append(tables, result.String()), append(warnings, result.Warnings...)
	}
	if wantTables {
		fmt.Print(strings.Join(tables, "\n"))
	}
	slices.Sort(warnings)
	warn(slices.Compact(warnings)...)
}

// simulate runs under a progress bar, and streams the fields to w unless it is nil.
func simulate(ctx context.Context, sim *propagate.Simulation, w io.Writer) (results []*propagate.Result, err error) {
	var array *npy.Writer[complex64]
	if w != nil {
		if array, err = npy.NewWriter[complex64](w, int(sim.Frames), sim.Pixels, sim.Pixels); err != nil {
			return nil, err
		}
	}
	bar := newProgress("propagating", sim.Frames)
	defer bar.close()
	return sim.Run(ctx, func(frame int64, field []complex64) error {
		bar.set(frame - sim.Start + 1)
		if array == nil {
			return nil
		}
		return array.Write(field)
	})
}

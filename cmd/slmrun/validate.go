package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/tool/validate"
	"github.com/slmrun/slmrun/internal/tool/validate/stats"
	"github.com/slmrun/slmrun/profiles"
)

type validateFlags struct {
	settings          *settingsFlags
	paper             bool
	frames, pixels    int
	start             int64
	out, format, json string
}

// validation is the report of a profile, or of the paper's comparison.
type validation interface {
	fmt.Stringer
	Passed() bool
	WriteJSON(io.Writer) error
	Figures() []validate.Figure
}

// validator has had its input checked, and takes so many screens to give a report.
type validator struct {
	screens int64
	run     func(progress func(done int64)) (validation, error)
}

var plotFormats = []string{"png", "svg", "pdf"}

func init() {
	f := &validateFlags{}
	cmd := &cobra.Command{
		Use:   "validate",
		Short: "Measure the screens' statistics and hold them to theory",
		Long: `Validate draws independent screens of a profile, and prints their structure function, Zernike variances and
covariances, fitted r0 and temporal structure function beside theory. The exit status is 1 if any is off by
more than 0.3 % beyond sampling error. Right screens fail less than once in a thousand seeds.

With --paper it redoes the comparison of methods in Bachmann et al., "Accurate Zernike-Corrected Phase Screens
for Arbitrary Power Spectra", which takes some minutes, and judges the method hybrid.`,
		Example: `  slmrun validate --profile von_karman --out proof
  slmrun validate --profile three_layers --pixels 128 --frames 2000 --json report.json
  slmrun validate --paper --pixels 32 --frames 100`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.settings = addSettingsFlags(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&f.paper, "paper", false, "redo the paper's comparison of 12 spectra, in place of a profile")
	flags.IntVarP(&f.frames, "frames", "n", 0, "the `number` of independent screens (default: 100 to 5000 by their size; 1000 with --paper)")
	flags.IntVar(&f.pixels, "pixels", 0, "the aperture's diameter in `pixels` (default: aperture.diameter_px; 256 with --paper)")
	flags.Int64Var(&f.start, "start", 0, "take the settings in force at this `frame` (default: 0, and up to 5 points of a sweep)")
	flags.StringVarP(&f.out, "out", "o", "", "write the table, the JSON and the plots to this new `folder`")
	flags.StringVar(&f.format, "format", "png", "of the plots: `png`, svg or pdf")
	flags.StringVar(&f.json, "json", "", "write the JSON to this new `file`, or with - print it in place of the table")
	completeWith(cmd, "format", plotFormats...)
	root.AddCommand(cmd)
}

func (f *validateFlags) check(cmd *cobra.Command) error {
	const mostFrames, fewestPixels, mostPaperPixels = 1_000_000, 16, 2048
	given := cmd.Flags().Changed
	inOut, err := filepath.Rel(absolute(f.out), absolute(f.json))
	switch {
	case given("frames") && (f.frames < stats.FewestSamples || f.frames > mostFrames):
		return badinput.Errorf("--frames must be from %d, the fewest that give a sound verdict, to %d; found %d", stats.FewestSamples, mostFrames, f.frames)
	case given("pixels") && f.pixels < fewestPixels:
		return badinput.Errorf("--pixels must be at least %d; found %d", fewestPixels, f.pixels)
	case !slices.Contains(plotFormats, f.format):
		return badinput.Errorf("--format must be png, svg or pdf; found %q", f.format)
	case given("format") && f.out == "":
		return badinput.Errorf("--format is that of the plots, which need a folder: add --out")
	case f.out != "" && f.json != "" && f.json != "-" && err == nil && filepath.IsLocal(inOut):
		return badinput.Errorf("--json %s lies in the folder of --out, which gets a report.json anyway", f.json)
	case !f.paper:
		return nil
	case f.pixels > mostPaperPixels:
		return badinput.Errorf("--pixels must be at most %d with --paper; found %d", mostPaperPixels, f.pixels)
	case given("profile") || given("bench") || given("start") ||
		slices.ContainsFunc(f.settings.Sets, func(set string) bool { key, _, _ := strings.Cut(set, "="); return strings.TrimSpace(key) != "seed" }):
		return badinput.Errorf("--paper has its own spectra and methods, so it takes no --profile, --bench or --start, and no --set but the seed")
	}
	return nil
}

func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}

func (f *validateFlags) run(cmd *cobra.Command) error {
	if err := f.check(cmd); err != nil {
		return err
	}
	if f.pixels > 0 && !f.paper {
		f.settings.Sets = append(f.settings.Sets, fmt.Sprint("aperture.diameter_px=", f.pixels))
	}
	settings, err := f.settings.load()
	if err != nil {
		return err
	}
	v, err := f.prepare(cmd, settings)
	if err != nil {
		return badinput.Mark(err)
	}
	var folder *safefile.Dir
	if f.out != "" {
		if folder, err = safefile.CreateDir(f.out); err != nil {
			return badinput.Mark(err)
		}
		defer folder.Discard()
	}
	var file *safefile.File
	if f.json != "" && f.json != "-" {
		if file, err = safefile.Create(f.json); err != nil {
			return badinput.Mark(err)
		}
		defer file.Discard()
	}
	noteSeed(settings)

	bar := newProgress("validating", v.screens)
	report, err := v.run(bar.set)
	bar.close()
	if err == nil {
		err = f.write(report, file, folder)
	}
	if err == nil && !report.Passed() {
		err = errors.New("the screens do not agree with theory")
	}
	return err
}

func (f *validateFlags) prepare(cmd *cobra.Command, settings *profiles.Settings) (validator, error) {
	if f.paper {
		count := cmp.Or(f.frames, validate.PaperScreens)
		return validator{validate.PaperTotal(count), func(progress func(int64)) (validation, error) {
			return validate.RunPaper(cmd.Context(), settings.Seed, cmp.Or(f.pixels, validate.PaperPixels), count, progress)
		}}, nil
	}
	sc, err := sceneWithoutDisplay(settings, scene.Options{NoHolograms: true})
	if err != nil {
		return validator{}, err
	}
	warn(sc.Warnings()...)
	frames := validate.SweepFrames(sc)
	if cmd.Flags().Changed("start") {
		if _, err := sc.Schedule.Span(f.start, 1); err != nil {
			return validator{}, err
		}
		frames = []int64{f.start}
	} else if len(settings.Changes) > 0 || len(frames) < len(settings.Acquisition.SweepValues) {
		warn("the settings change during the run, and not all of their values are validated; --start takes those of any frame")
	}
	subjects, err := validate.Subjects(sc, frames)
	if err != nil {
		return validator{}, err
	}
	count, resolved := cmp.Or(f.frames, validate.DefaultScreens(subjects)), sc.Settings()
	return validator{int64(count * len(subjects)), func(progress func(int64)) (validation, error) {
		return validate.Run(cmd.Context(), resolved, subjects, count, progress)
	}}, nil
}

// write prints the report, and fills the file and the folder unless they are nil.
func (f *validateFlags) write(report validation, file *safefile.File, folder *safefile.Dir) error {
	var json bytes.Buffer
	if err := report.WriteJSON(&json); err != nil {
		return err
	}
	if f.json == "-" {
		fmt.Print(&json)
	} else {
		fmt.Print(report)
	}
	if file != nil {
		if _, err := file.Write(json.Bytes()); err != nil {
			return safefile.CannotWrite(f.json, err)
		}
		if err := file.Commit(); err != nil {
			return err
		}
		fmt.Fprintln(os.Stderr, "wrote", f.json)
	}
	if folder == nil {
		return nil
	}
	contents := map[string][]byte{"report.json": json.Bytes(), "report.txt": []byte(report.String())}
	for _, figure := range report.Figures() {
		var picture bytes.Buffer
		if err := figure.Write(&picture, f.format); err != nil {
			return err
		}
		contents[figure.Name+"."+f.format] = picture.Bytes()
	}
	for name, data := range contents {
		if err := safefile.WriteFile(folder.Join(name), data); err != nil {
			return err
		}
	}
	if err := folder.Commit(); err != nil {
		return err
	}
	fmt.Fprintln(os.Stderr, "wrote", f.out)
	return nil
}

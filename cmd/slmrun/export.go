package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/tool/export"
	"github.com/slmrun/slmrun/profiles"
)

func init() {
	cmd := &cobra.Command{
		Use:   "export --profile P --frames N --out F",
		Short: "Write the frames that run shows to .npy, FITS, .mat, TIFF, PNG or BMP",
		Long: `Export writes the very frames that "run" shows, one at a time, to a .npy, .fits, .mat or .tif
file or to a folder of images. With the same seed, slices made with --start join into one sequence.
Beside all but FITS it writes F.slmrun.toml, a profile that makes the export again.

  --data phase  float32 (N, d, d): the turbulence alone, unwrapped, in radians
  --data gray   uint8 or uint16 (N, H, W): the panel's gray levels
  --data rgb    uint8 (N, H, W, 3): the video sent down the cable`,
		Example: `  slmrun export kolmogorov_r0_5cm --frames 100 --data phase --out phase.mat
  slmrun export von_karman --seed 1 --start 100 --frames 100 --out part1.fits
  slmrun export oceanic --frames 60 --format bmp --out frames`,
		Args: cobra.NoArgs,
	}
	settings := addSettingsFlags(cmd)
	var request export.Request
	flags := cmd.Flags()
	flags.StringVarP(&request.Path, "out", "o", "", "a new .npy, .fits, .mat or .tif `file`, or a folder for images")
	flags.Int64VarP(&request.Frames, "frames", "n", 0, "the `number` of frames (default: those of a recorded run, or the rest of an acquisition)")
	flags.Int64Var(&request.Start, "start", 0, "the `number` of the first frame")
	flags.StringVar((*string)(&request.Data), "data", "", "`phase`, gray or rgb (default: phase, or gray for TIFF, PNG and BMP)")
	flags.StringVar((*string)(&request.Format), "format", "", "`npy`, fits, mat, tiff, png or bmp (default: by the name, or png for a folder)")
	plane := flags.Int("plane", 1, "of several planes, the `number` of the one whose phase or panel is written")
	completeWith(cmd, "data", "phase", "gray", "rgb")
	completeWith(cmd, "format", "npy", "fits", "mat", "tiff", "png", "bmp")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		request.Plane, request.Creator = *plane-1, "slmrun "+buildVersion()
		return runExport(cmd, settings, request)
	}
	root.AddCommand(cmd)
}

func runExport(cmd *cobra.Command, flags *settingsFlags, request export.Request) error {
	if cmd.Flags().Changed("frames") && request.Frames < 1 {
		return badinput.Errorf("--frames must be at least 1, not %d", request.Frames)
	}
	if err := request.Complete(); err != nil {
		return badinput.Mark(err)
	}
	settings, err := flags.load()
	if err != nil {
		return err
	}
	takeRecordedSpan(cmd, settings.Run, &request.Start, &request.Frames)
	sc, err := sceneWithoutDisplay(settings, scene.Options{NoHolograms: request.Data == export.Phase})
	if err != nil {
		return err
	}
	job, err := export.Start(sc, request)
	if err != nil {
		return badinput.Mark(err)
	}
	warn(sc.Warnings()...)
	warnOfChoices(cmd, settings, sc, request)
	if request.Data != export.Phase {
		warn(sc.Advice(false)...)
	}
	if term.IsTerminal(int(os.Stderr.Fd())) { // to a script, a good export says nothing there
		fmt.Fprintln(os.Stderr, sc.Summary(request.Start))
	}
	noteSeed(settings)

	bar := newProgress("export", job.Frames)
	err = job.Run(cmd.Context(), bar.set)
	bar.close()
	warn(sc.Warnings()...)
	if err == nil {
		fmt.Println(job)
	}
	return err
}

// warnOfChoices tells what export had to decide for the user.
func warnOfChoices(cmd *cobra.Command, settings *profiles.Settings, sc *scene.Scene, request export.Request) {
	if request.Start > 0 && !settings.IsSet("seed") {
		warn("without a seed, this slice continues no other; give every slice the same --set seed=N")
	}
	if !cmd.Flags().Changed("plane") && (len(sc.Panels) > 1 || len(sc.Planes) > 1 && request.Data == export.Phase) {
		warn(fmt.Sprintf("this is plane 1 of %d; --plane chooses another", len(sc.Planes)))
	}
}

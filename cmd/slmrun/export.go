package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/tool/export"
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
		if flags.Changed("frames") && request.Frames < 1 {
			return badinput.Errorf("--frames must be at least 1, not %d", request.Frames)
		}
		request.Plane = *plane - 1
		if err := request.Complete(); err != nil {
			return badinput.Mark(err)
		}
		loaded, err := settings.load()
		if err != nil {
			return err
		}
		written, err := do(cmd, export.Job{Request: request, Settings: loaded, Span: spanOf(cmd, request.Start, request.Frames), PlaneChosen: flags.Changed("plane")}.Run)
		if err == nil {
			fmt.Println(written)
		}
		return err
	}
	root.AddCommand(cmd)
}

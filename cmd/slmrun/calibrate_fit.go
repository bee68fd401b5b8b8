package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/tool/calibrate"
	"github.com/slmrun/slmrun/profiles"
)

// fitCommand is one use of "slmrun calibrate fit".
type fitCommand struct {
	file                  *sweepFileFlags
	out, plot, wavelength string
}

func newFitCommand() *cobra.Command {
	f := &fitCommand{}
	cmd := &cobra.Command{
		Use:   "fit SWEEP",
		Short: "Turn a sweep into a LUT",
		Long: `Fit reads a sweep, ours or another program's: a table of gray and reading (text, NumPy,
MATLAB, FITS or Excel), or a folder of camera images. It writes the LUT and a plot of the fit.
The phase is counted from the sweep's first row.`,
		Example: `  slmrun calibrate fit sweep.csv --out lut.csv
  slmrun calibrate fit Raw0.csv --method grating1 --descending --wavelength 820nm --out lut.csv
  slmrun calibrate fit images --grays sweep.csv --out lut.csv`,
		Args: oneArgument("the sweep's file or folder"),
		RunE: f.run,
	}
	f.file = addSweepFileFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.file.Method), "method", "", "the `method` by which it was measured, if it does not say: "+methodUsage)
	flags.IntVar(&f.file.Bits, "bits", 0, "the panel's `depth` (default: from the highest gray)")
	flags.StringVar(&f.wavelength, "wavelength", "", "the `wavelength` to record in the LUT, such as 633nm (default: the sweep's)")
	flags.StringVarP(&f.out, "out", "o", "", "the LUT `file` to write; without it the fit is only reported")
	flags.StringVar(&f.plot, "plot", "", "the plot `file`: .png, .svg or .pdf (default: the LUT's name with .png)")
	return cmd
}

func (f *fitCommand) run(_ *cobra.Command, args []string) error {
	sweep, err := f.prepare(args[0])
	if err != nil {
		return badinput.Mark(err)
	}
	fit, err := calibrate.NewFit(sweep, args[0])
	if err != nil {
		warn(sweep.Warnings...)
		return badinput.Mark(err)
	}
	warn(fit.Warnings...)
	fmt.Println(strings.Join(fit.Report(), "\n"))
	if f.out != "" {
		if err := writeWhole(f.out, func(w io.Writer) error { return fit.WriteLUT(w, buildVersion()) }); err != nil {
			return err
		}
		fmt.Printf("wrote %s; name it in the bench file as slm.lut\n", f.out)
	}
	if f.plot == "" {
		return nil
	}
	if err := writeWhole(f.plot, func(w io.Writer) error { return fit.Plot(w, f.plot) }); err != nil {
		return err
	}
	fmt.Println("wrote", f.plot)
	return nil
}

func (f *fitCommand) prepare(path string) (*calibration.Sweep, error) {
	if f.out != "" {
		f.plot = cmp.Or(f.plot, pngBeside(f.out))
		if filepath.Clean(f.plot) == filepath.Clean(f.out) {
			return nil, fmt.Errorf("the LUT and its plot cannot both be %s; give the LUT a name that ends in .csv", f.out)
		}
		if err := safefile.CheckAbsent(f.out); err != nil {
			return nil, err
		}
	}
	if f.plot != "" {
		if err := checkPlotName(f.plot); err != nil {
			return nil, err
		}
	}
	sweep, err := f.file.read(path)
	if err != nil || f.wavelength == "" {
		return sweep, err
	}
	settings, _, err := profiles.Load(profiles.Sources{NoBench: true, Sets: []string{"slm.wavelength=" + f.wavelength}})
	if err != nil {
		return nil, fmt.Errorf("--wavelength %q is not a wavelength with its unit, such as 633nm", f.wavelength)
	}
	sweep.Wavelength = settings.SLM.Wavelength
	return sweep, nil
}

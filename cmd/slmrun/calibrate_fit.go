package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/tool/calibrate"
)

// fitCommand is one use of "slmrun calibrate fit".
type fitCommand struct {
	calibrate.FitJob
	file *sweepFileFlags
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
	flags.StringVar(&f.Wavelength, "wavelength", "", "the `wavelength` to record in the LUT, such as 633nm (default: the sweep's)")
	flags.StringVarP(&f.Out, "out", "o", "", "the LUT `file` to write; without it the fit is only reported")
	flags.StringVar(&f.Plot, "plot", "", "the plot `file`: .png, .svg or .pdf (default: the LUT's name with .png)")
	return cmd
}

func (f *fitCommand) run(cmd *cobra.Command, args []string) (err error) {
	f.Path = args[0]
	if f.SweepOptions, err = f.file.options(); err != nil {
		return err
	}
	fitted, err := do(cmd, f.Run)
	if fitted == nil {
		return err
	}
	fmt.Println(strings.Join(fitted.Report(), "\n"))
	if fitted.LUTFile != "" {
		fmt.Printf("wrote %s; name it in the bench file as slm.lut\n", fitted.LUTFile)
	}
	if fitted.PlotFile != "" {
		fmt.Println("wrote", fitted.PlotFile)
	}
	return err
}

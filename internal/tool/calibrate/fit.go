package calibrate

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/chart"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/profiles"
)

// A FitJob turns the sweep at Path into a LUT.
type FitJob struct {
	Path string
	calibration.SweepOptions
	// Wavelength, with its unit, is recorded in the place of the sweep's own unless it is empty.
	Wavelength string
	// Out and Plot are the files to write, or empty. The plot goes beside Out unless it is named.
	Out, Plot string
}

// Fitted is the result of a FitJob.
type Fitted struct {
	*Fit
	// LUTFile and PlotFile are empty unless they were written.
	LUTFile, PlotFile string
}

// Run returns the fit even if a file cannot be written.
func (f FitJob) Run(_ context.Context, j *job.Job) (*Fitted, error) {
	sweep, err := f.prepare()
	if err != nil {
		return nil, badinput.Mark(err)
	}
	fit, err := NewFit(sweep, f.Path)
	if err != nil {
		j.Warn(sweep.Warnings...)
		return nil, badinput.Mark(err)
	}
	j.Warn(fit.Warnings...)
	fitted := &Fitted{Fit: fit}
	if fitted.LUTFile, err = writeNew(f.Out, func(w io.Writer) error { return fit.WriteLUT(w, j.Version) }); err == nil {
		fitted.PlotFile, err = writeNew(f.Plot, func(w io.Writer) error { return fit.Plot(w, f.Plot) })
	}
	return fitted, err
}

func (f *FitJob) prepare() (_ *calibration.Sweep, err error) {
	if f.Out != "" {
		if filepath.Clean(cmp.Or(f.Plot, pngBeside(f.Out))) == filepath.Clean(f.Out) {
			return nil, fmt.Errorf("the LUT and its plot cannot both be %s; give the LUT a name that ends in .csv", f.Out)
		}
		if err := safefile.CheckAbsent(f.Out); err != nil {
			return nil, err
		}
	}
	if f.Plot, err = plotName(f.Plot, f.Out); err != nil {
		return nil, err
	}
	sweep, err := calibration.ReadSweep(f.Path, f.SweepOptions)
	if err != nil || f.Wavelength == "" {
		return sweep, err
	}
	settings, _, err := profiles.Load(profiles.Sources{NoBench: true, Sets: []string{"slm.wavelength=" + f.Wavelength}})
	if err != nil {
		return nil, fmt.Errorf("--wavelength %q is not a wavelength with its unit, such as 633nm", f.Wavelength)
	}
	sweep.Wavelength = settings.SLM.Wavelength
	return sweep, nil
}

func pngBeside(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) + ".png" }

// plotName returns the one that was given, or else that beside a file, if any. It refuses,
// before any work is done, a plot that could not be written.
func plotName(given, beside string) (string, error) {
	if given == "" && beside == "" {
		return "", nil
	}
	name := cmp.Or(given, pngBeside(beside))
	return name, cmp.Or(chart.CheckName(name), safefile.CheckAbsent(name))
}

// writeNew makes a new file, unless the path is empty, and returns the path of what it wrote.
func writeNew(path string, fill func(w io.Writer) error) (string, error) {
	if path == "" {
		return "", nil
	}
	var contents bytes.Buffer
	if err := fill(&contents); err != nil {
		return "", err
	}
	if err := safefile.WriteFile(path, contents.Bytes()); err != nil {
		return "", err
	}
	return path, nil
}

// A Fit is a fitted sweep, with what its LUT file records of where it came from.
type Fit struct {
	*calibration.Result
	method calibration.Method
	source string
}

// NewFit fits the sweep that was read from path.
func NewFit(sweep *calibration.Sweep, path string) (*Fit, error) {
	result, err := calibration.Fit(sweep)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &Fit{result, sweep.Method, filepath.Base(path)}, nil
}

// Report returns the fit's figures, a line for each.
func (f *Fit) Report() []string {
	lines := []string{
		fmt.Sprintf("stroke: %.2fπ (%.2f rad) over grays %d to %d", f.Stroke()/math.Pi, f.Stroke(), f.Gray[0], f.Gray[len(f.Gray)-1]),
		fmt.Sprintf("residual: %.2f %% rms of the modulation", 100*f.Residual),
		fmt.Sprintf("uncertainty: %.3f rad rms", math.Ceil(1000*f.Uncertainty)/1000),
	}
	for i, name := range []string{"π", "2π"} {
		if gray, ok := f.GrayAt(float64(i+1) * math.Pi); ok {
			lines = append(lines, fmt.Sprintf("%s: gray %.1f", name, gray))
		}
	}
	return lines
}

// WriteLUT writes the LUT file, with the report and the warnings as comments.
// The version is that of slmrun.
func (f *Fit) WriteLUT(w io.Writer, version string) error {
	notes := append([]string{"method: " + string(f.method), "sweep: " + f.source, madeNote("fitted", version)}, f.Report()...)
	for _, warning := range f.Warnings {
		notes = append(notes, "warning: "+warning)
	}
	return f.WriteCSV(w, notes...)
}

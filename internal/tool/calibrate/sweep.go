// Package calibrate runs calibration sweeps on a panel and a detector, and
// plots what package calibration makes of them.
package calibrate

import (
	"context"
	"fmt"
	"image"
	"io"
	"math"
	"strconv"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/wrap"
)

// A Detector takes one reading, counted from 0, of the gray that is shown.
type Detector struct {
	Name string
	// Camera is set if Read only takes an image, and its number means nothing.
	Camera bool
	Read   func(ctx context.Context, count, gray int) (float64, error)
}

// A Procedure is one sweep.
type Procedure struct {
	Method     calibration.Method
	Wavelength float64 // m, for the record
	Step       int     // between grays
	Repeats    int     // readings of each gray
	Period     int     // of the grating, px

	// The patterns are drawn in Region of Frame, for light that falls on Beam.
	Frame        *wrap.Frame
	Region, Beam image.Rectangle
	// Show puts Frame on the panel, and returns once that has settled.
	Show func(ctx context.Context) error
	// Progress, unless nil, is told how many of the Grays are done.
	Progress func(done int64)
}

// Grays returns those that are measured: every Step from 0, and the top one.
func (p *Procedure) Grays() (grays []int) {
	top := 1<<p.Frame.Bits - 1
	for g := 0; g < top; g += p.Step {
		grays = append(grays, g)
	}
	return append(grays, top)
}

// Run writes a sweep file, a row as each reading arrives.
func (p *Procedure) Run(ctx context.Context, w io.Writer, detector Detector, notes ...string) error {
	header := calibration.Sweep{Method: p.Method, Bits: p.Frame.Bits, Wavelength: p.Wavelength}
	if err := header.WriteHeader(w, detector.Camera, append(notes, "detector: "+detector.Name)...); err != nil {
		return err
	}
	for i, gray := range p.Grays() {
		p.Method.Draw(p.Frame, p.Region, p.Beam, uint16(gray), 0, p.Period)
		if err := p.Show(ctx); err != nil {
			return err
		}
		for count := i * p.Repeats; count < (i+1)*p.Repeats; count++ {
			reading, err := detector.Read(ctx, count, gray)
			if detector.Camera {
				reading = float64(count + 1)
			}
			if err == nil && (math.IsNaN(reading) || math.IsInf(reading, 0)) {
				err = fmt.Errorf("the reading is %g; check the detector's range", reading)
			}
			if ctx.Err() != nil {
				return ctx.Err()
			} else if err != nil {
				return fmt.Errorf("%s, at gray %d: %w", detector.Name, gray, err)
			}
			if _, err := fmt.Fprintf(w, "%d,%s\n", gray, formatReading(reading)); err != nil {
				return err
			}
		}
		if p.Progress != nil {
			p.Progress(int64(i + 1))
		}
	}
	return nil
}

// formatReading gives every digit. A fourth decimal keeps 1.234 among whole
// numbers from looking like a thousands separator.
func formatReading(v float64) string {
	if s := strconv.FormatFloat(v, 'g', -1, 64); s != strconv.FormatFloat(v, 'f', 3, 64) {
		return s
	}
	return strconv.FormatFloat(v, 'f', 4, 64)
}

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

// A Procedure is the patterns and readings of one sweep.
type Procedure struct {
	Method     calibration.Method
	Wavelength float64 // m, for the record
	Step       int     // between grays
	Repeats    int     // readings of each gray
	Period     int     // of the grating, px
	// Stripes, unless zero, replaces Period: the grating's cycles a pixel along a
	// row and down a column.
	Stripes [2]float64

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

func (p *Procedure) usesGrating() bool {
	return p.Method == calibration.Grating0 || p.Method == calibration.Grating1
}

// showGray puts up the pattern that measures a gray against gray 0.
func (p *Procedure) showGray(ctx context.Context, gray int) error {
	if p.Stripes == [2]float64{} {
		p.Method.Draw(p.Frame, p.Region, p.Beam, uint16(gray), 0, p.Period)
		return p.Show(ctx)
	}
	for y := p.Region.Min.Y; y < p.Region.Max.Y; y++ {
		for x := p.Region.Min.X; x < p.Region.Max.X; x++ {
			// The small offset keeps the stripes' edges off whole pixels, where rounding would fray them.
			cycles := p.Stripes[0]*float64(x) + p.Stripes[1]*float64(y) + 1e-6
			p.Frame.Set(x, y, uint16(gray*int(2*(cycles-math.Floor(cycles)))))
		}
	}
	return p.Show(ctx)
}

// WriteHeader starts a sweep file.
func (p *Procedure) WriteHeader(w io.Writer, detector Detector, notes ...string) error {
	header := calibration.Sweep{Method: p.Method, Bits: p.Frame.Bits, Wavelength: p.Wavelength}
	return header.WriteHeader(w, detector.Camera, append(notes, "detector: "+detector.Name)...)
}

// Run takes the readings from the one numbered first on, and writes a row as each arrives.
func (p *Procedure) Run(ctx context.Context, w io.Writer, detector Detector, first int) error {
	grays := p.Grays()
	for count := first; count < len(grays)*p.Repeats; count++ {
		gray := grays[count/p.Repeats]
		if count == first || count%p.Repeats == 0 {
			if err := p.showGray(ctx, gray); err != nil {
				return err
			}
		}
		reading, err := detector.read(ctx, count, gray)
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintf(w, "%d,%s\n", gray, formatReading(reading)); err != nil {
			return err
		}
		if p.Progress != nil {
			p.Progress(int64((count + 1) / p.Repeats))
		}
	}
	return nil
}

// read is Read with its checks. For a camera it gives the image's number, from 1.
func (d Detector) read(ctx context.Context, count, gray int) (float64, error) {
	reading, err := d.Read(ctx, count, gray)
	if d.Camera {
		reading = float64(count + 1)
	}
	if err == nil && (math.IsNaN(reading) || math.IsInf(reading, 0)) {
		err = fmt.Errorf("the reading is %g; check the detector's range", reading)
	}
	switch {
	case ctx.Err() != nil:
		return 0, ctx.Err()
	case err != nil:
		return 0, fmt.Errorf("%s, at gray %d: %w", d.Name, gray, err)
	}
	return reading, nil
}

// formatReading gives every digit. A fourth decimal keeps 1.234 among whole
// numbers from looking like a thousands separator.
func formatReading(v float64) string {
	if s := strconv.FormatFloat(v, 'g', -1, 64); s != strconv.FormatFloat(v, 'f', 3, 64) {
		return s
	}
	return strconv.FormatFloat(v, 'f', 4, 64)
}

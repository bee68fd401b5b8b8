package analyze

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/slmrun/slmrun/internal/analysis"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/safefile"
)

// Options say what to write.
type Options struct {
	// Out is a folder that is new or empty. Without it nothing is written.
	Out string
	// PlotFormat is png, svg or pdf.
	PlotFormat string
	// Progress, unless nil, is told how many images have been read. Each is read twice.
	Progress func(images int64)
}

// A pass is one analysis of a run.
type pass struct {
	*Run
	Options
	images    analysis.Images
	stretches []*stretch
	pairs     *pairs
	report    *Report
	out       *safefile.Dir // nil if nothing is written
	table     *bufio.Writer // with a row for each image
	done      int64

	// view is the latest that was located, for the stretches whose optics are viewOf.
	view   *analysis.View
	viewOf string
}

// Analyze measures every point of the run. The folder appears only once it is whole.
func (r *Run) Analyze(ctx context.Context, o Options) (*Report, error) {
	a := &pass{Run: r, Options: o, images: r.images(ctx), stretches: r.stretches(),
		report: &Report{Version: reportVersion, Run: r.dir, SweepKey: r.settings.Acquisition.SweepKey}}
	measured := withScreens(a.stretches)
	if len(measured) == 0 {
		return nil, badinput.Errorf("%s has no frame with turbulence to measure", r.dir)
	}
	if o.Out != "" {
		out, err := safefile.CreateDir(o.Out)
		if err != nil {
			return nil, badinput.Mark(err)
		}
		defer out.Discard()
		a.out = out
	}
	if err := a.pair(ctx); err != nil {
		return nil, err
	}
	a.report.Matching, a.report.Messages = a.summarize()
	for _, s := range measured {
		a.report.Points = append(a.report.Points, a.newPoint(s))
	}
	err := a.write("images.csv", func(w io.Writer) error {
		a.table = bufio.NewWriter(w)
		columns := imageColumns
		if a.receivesModes() {
			columns = crosstalkColumns
		}
		fmt.Fprintln(a.table, columns)
		for i, s := range measured {
			if err := a.measure(ctx, s, a.report.Points[i]); err != nil {
				return err
			}
			if a.report.Matching.Doubtful {
				a.report.Points[i].withholdAgreement()
			}
		}
		return a.table.Flush()
	})
	if err != nil {
		return nil, err
	}
	a.report.gatherMessages()
	if a.out == nil {
		return a.report, nil
	}
	if err := errors.Join(a.write("report.json", a.report.writeJSON), a.write("points.csv", a.report.writePoints), a.plotSummary(),
		a.write("match.csv", a.writeMatches), a.plotMatches()); err != nil {
		return nil, err
	}
	return a.report, a.out.Commit()
}

// write makes a file in the folder. Without one, what is produced goes nowhere.
func (a *pass) write(name string, produce func(io.Writer) error) error {
	if a.out == nil {
		return produce(io.Discard)
	}
	file, err := os.Create(a.out.Join(name))
	if err != nil {
		return err
	}
	return errors.Join(produce(file), file.Close())
}

func (a *pass) newPoint(s *stretch) *Point {
	p := &Point{Index: s.point, Value: unknown, FirstFrame: s.first, Images: len(s.screens), Independent: unknown, Resolution: unknown, Captured: unknown, Messages: []string{}}
	for _, f := range p.figures() {
		*f = noFigure
	}
	if a.report.SweepKey != "" {
		p.Value = Number(a.scene.Schedule.Slot(s.first).Value)
	}
	return p
}

// measure fills in a point. What keeps it from being measured is a message, and no error.
func (a *pass) measure(ctx context.Context, s *stretch, p *Point) (err error) {
	if len(s.screens) == 0 {
		p.sayf("every image with turbulence was left out")
		return nil
	}
	if a.receivesModes() {
		p.Crosstalk, err = a.measureCrosstalk(ctx, s, p)
		return err
	}
	if len(a.settings.Transmit.Modes) > 1 {
		p.sayf("D/r0, the Strehl ratio, wander and scintillation need one beam, and crosstalk needs receive.modes; add those, or run the profile bench_check")
		return nil
	}
	expected, err := a.expectationAt(s.first)
	if err != nil {
		p.sayf("%v", err)
		return nil
	}
	p.DOverR0.Expected, p.ShortDOverR0.Expected = Number(expected.dOverR0), Number(expected.dOverR0)
	flats, screens := sharing(a.stretches, s)
	if len(flats) == 0 && a.settings.Acquisition.FlatEvery > 0 {
		p.sayf("no image of a flat is left, and every figure is measured against them")
		return nil
	}
	if len(flats) == 0 {
		p.sayf("there are no flats, and every figure is measured against them; run again with acquisition.flat_every = 10")
		return nil
	}
	optics, scaleKeys := a.opticsAt(s.first)
	if a.view == nil || a.viewOf != s.optics {
		a.view, err = analysis.Locate(a.images, flats, screens, optics)
		a.viewOf = s.optics
	}
	if errors.Is(err, analysis.ErrNoSpot) {
		p.sayf("%v; check the laser, the exposure, and that the camera sees the carrier's first order", err)
		return nil
	} else if err != nil {
		return err
	}
	p.Flats = len(flats)
	describeScale(p, a.view.Scale, scaleKeys)

	result, err := a.view.Measure(analysis.Series{Images: s.screens, Screens: s.steps, Model: expected.model, Layers: expected.layers, Each: a.addRow})
	if err != nil {
		return err
	}
	c := comparison{Point: p, view: a.view, result: result, expected: expected, screens: s.steps, hasCarrier: optics.Carrier > 0 || a.hasIdealCamera()}
	c.conclude()
	if a.report.Matching.Moved > 0 {
		withdraw(&p.Wander, &p.Scintillation)
	}
	return a.plotPoint(&c)
}

const imageColumns = "frame,point,realisation,time_s,power,on_axis,x_px,y_px,saturated,match"

// addRow writes the figures of one image. The table's errors wait for its Flush.
func (a *pass) addRow(index int, f analysis.ImageFigures) {
	slot := a.scene.Schedule.Slot(a.frames[index])
	fmt.Fprintf(a.table, "%d,%d,%d,%.12g,%.5g,%.5g,%.4f,%.4f,%d,%s\n", a.frames[index], slot.Point, slot.Realisation, slot.Time, f.Power, f.OnAxis, f.X, f.Y, f.Saturated, a.matchCell(index))
	a.done++
	if a.Progress != nil {
		a.Progress(a.done)
	}
}

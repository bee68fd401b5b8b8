package analyze

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/pairing"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
)

// A pairs says which image each frame has.
type pairs struct {
	*pairing.Result
	flaws []flaw
	// renamed is the shift of the files' names that their checksums prove. The result's
	// images are counted with that undone.
	renamed int
	// unpredicted says why the frames have no far field, if they have none.
	unpredicted string
	// image holds each frame's, or −1.
	image []int
}

// pair matches the images with the frames, and takes those that have none out of the stretches.
func (a *pass) pair(ctx context.Context) error {
	p := &pairs{flaws: make([]flaw, len(a.frames)), image: slices.Repeat([]int{-1}, len(a.frames))}
	run := a.describe()
	run.Read = func(i int, dst []float32) (bool, error) {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		p.flaws[i] = a.readIntact(i-p.renamed, i, dst)
		return p.flaws[i] == flaw{}, nil
	}
	if a.Progress != nil {
		run.Progress = func(images int) { a.Progress(int64(images)) }
	}
	p.unpredicted = a.whyUnpredicted()
	run.TiltOnly = p.unpredicted != ""
	var err error
	if run.Phase, err = a.phases(ctx); err != nil {
		p.unpredicted = fmt.Sprintf("the screens cannot be made again: %v", err)
	}
	if p.Result, err = pairing.Match(run); err != nil {
		return err
	}
	if p.renamed = a.renamedBy(p.flaws, pairing.MostShift); p.renamed != 0 {
		if p.Result, err = pairing.Match(run); err != nil {
			return err
		}
	}
	for i, f := range p.Images {
		if f.State == pairing.Kept && f.Shows >= 0 && f.Shows < len(p.image) && (p.image[f.Shows] < 0 || f.Shows == i) {
			p.image[f.Shows] = i
		}
	}
	for _, s := range a.stretches {
		a.keep(s, func(index int) bool { return p.image[index] >= 0 })
	}
	read := a.images.Read
	a.images.Read = func(index int, dst []float32) error { return read(p.image[index]-p.renamed, dst) }
	a.pairs, a.done = p, int64(len(a.frames))
	return nil
}

// describe gives the frames and their optics as plain values.
func (a *pass) describe() *pairing.Run {
	run := &pairing.Run{Frames: make([]pairing.Frame, len(a.frames)), Width: a.images.Width, Height: a.images.Height, Diameter: a.scene.Planes[0].Pixels}
	known := map[string]int{}
	for series, s := range a.stretches {
		if _, met := known[s.optics]; !met {
			o, _ := a.opticsAt(s.first)
			axes, _ := bench.Places(a.settings.Camera)
			if axes.Scale() == 0 { // an upright camera is the best guess
				scale := o.Resolution * float64(run.Diameter)
				axes = sensor.Map{Along: r2.Vec{X: scale}, Down: r2.Vec{Y: scale}}
			}
			known[s.optics] = len(run.Optics)
			run.Optics = append(run.Optics, pairing.Optics{Resolution: o.Resolution, Room: o.Room(), Spot: o.Spot, Axes: axes, Wide: o.Extent > 1})
		}
		for k, index := range slices.Concat(s.screens, s.flats) {
			slot := a.scene.Schedule.Slot(a.frames[index])
			if k >= len(s.screens) {
				slot.Step = pairing.Flat
			}
			run.Frames[index] = pairing.Frame{Screen: slot.Step, Modes: int32(slot.Transmit*max(len(a.settings.Receive.Modes), 1) + slot.Receive),
				Series: int32(series), Optics: int32(known[s.optics]), Proven: a.stored[index].tagged}
		}
	}
	return run
}

// whyUnpredicted says why a frame's far field does not follow from one screen, if it does not.
func (r *Run) whyUnpredicted() string {
	switch route, err := r.scene.Route(r.frames[0]); {
	case r.receivesModes() || len(r.settings.Transmit.Modes) > 1:
		return "the modes change from frame to frame"
	case len(r.scene.Planes) > 1:
		return "the path has several planes"
	case err != nil || route.Length > 0:
		return "the path has a length"
	}
	return ""
}

// phases gives each frame's turbulence, summed over the planes of the first one's size.
func (r *Run) phases(ctx context.Context) (phase func(index int, dst []float32) error, err error) {
	turbulent, err := scene.New(r.settings, scene.Options{NoHolograms: true})
	if err != nil {
		return nil, err
	}
	d := r.scene.Planes[0].Pixels
	one := make([]float32, d*d)
	if err := turbulent.Phase(one, 0, r.frames[len(r.frames)-1]); err != nil {
		return nil, err
	}
	return func(index int, dst []float32) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		err := turbulent.Phase(dst, 0, r.frames[index])
		for plane := 1; plane < len(turbulent.Planes) && err == nil; plane++ {
			if turbulent.Planes[plane].Pixels == d {
				err = turbulent.Phase(one, plane, r.frames[index])
				kernels.AddScaled(dst, one, 1)
			}
		}
		return badinput.Mark(err)
	}, nil
}

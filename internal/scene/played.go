package scene

import (
	"cmp"
	"fmt"
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/disc"
)

// played is the Source that takes its screens from a file. It holds one screen,
// and of a large one a little more than the aperture sees.
type played struct {
	*screenFile
	scale   float64 // rad for a value of 1
	isCubic bool
	gain    float32

	step   int64     // of screen, or −1
	screen []float32 // in the file's unit, and 0 outside the circle

	held   image.Rectangle // the part of a large screen that is in values
	values []float32
}

func (sc *Scene) newPlayed(p *Plane, at *point) (Source, error) {
	s, f := at.planes[p.index], sc.files[p.index]
	source := &played{screenFile: f, scale: f.radians(s), step: -1, screen: make([]float32, f.shown.X*f.shown.Y)}
	if err := source.SeekStep(0, 1); err != nil {
		return nil, badinput.Errorf("%sframe 0: %v", p.name, err)
	}
	// Phase that was wrapped can be neither interpolated nor scaled.
	isWrapped := source.isWrapped()
	source.isCubic, source.step = s.Flow.Interpolation == "cubic" && !isWrapped, -1
	if r0 := s.Screens.FileR0; r0 != 0 {
		if isWrapped {
			return nil, s.Errorf("screens.file_r0", "scales the phase, but that of %s is wrapped; unwrap it, or remove this", s.Screens.File)
		}
		source.scale *= math.Pow(r0/s.Turbulence.R0, exponent(&s.Turbulence)/2)
	}
	return source, nil
}

func (p *played) SeekStep(step int64, gain float64) error {
	p.gain = float32(gain * p.scale)
	if step == p.step {
		return nil
	}
	if steps := p.steps(); steps > 0 && step >= steps {
		return fmt.Errorf("screens.file ends after %d screens", steps)
	}
	p.step = -1
	var index int
	var corner image.Point
	var err error
	if p.track == nil {
		index = int(step)
		err = p.ReadWindow(index, image.Rectangle{Max: p.shown}, p.screen)
	} else {
		corner, err = p.cut(step)
	}
	if p.watch != nil {
		if err != nil {
			_ = p.watch.Check() // which may explain it
		}
		err = cmp.Or(p.watch.AfterReading(index), err)
	}
	if err != nil {
		return err
	}
	if bad, found := p.clip(); found {
		at := bad.Add(corner)
		return fmt.Errorf("%s gives %g at row %d, column %d (from 0), inside the aperture; a phase must be a finite number within ±%g rad",
			p.Place(index), float64(p.screen[bad.Y*p.shown.X+bad.X])*p.scale, at.Y, at.X, float64(maxPhase))
	}
	p.step = step
	return nil
}

func (p *played) Row(dst []float32, x, y int) {
	clear(dst)
	kernels.AddScaled(dst, p.screen[y*p.shown.X+x:], p.gain)
}

// inside returns the columns of a row that the panel shows.
func (p *played) inside(y int) (from, to int) {
	if p.isDisc {
		return disc.Chord(p.shown.X, y)
	}
	return 0, p.shown.X
}

// clip clears the screen outside the circle, and looks inside it for a pixel that is no phase.
func (p *played) clip() (bad image.Point, found bool) {
	limit := float32(maxPhase / p.scale)
	for y := range p.shown.Y {
		row := p.screen[y*p.shown.X:][:p.shown.X]
		from, to := p.inside(y)
		clear(row[:from])
		clear(row[to:])
		for x, value := range row[from:to] {
			if !(value <= limit && value >= -limit) {
				return image.Pt(from+x, y), true
			}
		}
	}
	return bad, false
}

// isWrapped reports whether the screen keeps within 2π, and jumps by nearly as much.
func (p *played) isWrapped() bool {
	var low, high, jump float32
	for y := range p.shown.Y {
		from, to := p.inside(y)
		for x := from; x < to; x++ {
			i := y*p.shown.X + x
			low, high = min(low, p.screen[i]), max(high, p.screen[i])
			if x > from {
				jump = max(jump, p.screen[i]-p.screen[i-1], p.screen[i-1]-p.screen[i])
			}
		}
	}
	return p.unit == "gray" || float64(high-low)*p.scale < 2.01*math.Pi && float64(jump)*p.scale > 1.5*math.Pi
}

package scene

import (
	"errors"
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/split"
	"github.com/slmrun/slmrun/profiles"
)

// A track is the way of the aperture's corner over one large screen, in pixels as
// x + iy. It runs against the wind, through the middle, from edge to edge.
type track struct {
	start, velocity complex128
	steps           int64 // 0 without wind
}

// newTrack takes the room by which the screen is larger than the aperture, and
// the pixels a step that a wind of 1 m/s gives.
func newTrack(room image.Point, flow profiles.Flow, pixelsPerSpeed float64) (*track, error) {
	const rounding = 1e-6 // px
	layers := flow.AllLayers()
	if len(layers) > 1 {
		return nil, errors.New(`one large screen has one wind; remove flow.layers, or set path.wind = "flow"`)
	}
	sin, cos := math.Sincos(layers[0].DirectionDeg * math.Pi / 180)
	speed := layers[0].Speed * pixelsPerSpeed
	t := &track{velocity: complex(-speed*cos, -speed*sin)}
	length := min((float64(room.X)+rounding)/math.Abs(cos), (float64(room.Y)+rounding)/math.Abs(sin))
	if speed == 0 {
		length = 0
	}
	start := func(room int, share float64) float64 { return math.Round((float64(room) + length*share) / 2) }
	t.start = complex(start(room.X, cos), start(room.Y, sin))
	if speed > 0 {
		t.steps = int64(min(length/speed, profiles.MaxFrame)) + 1
	}
	return t, nil
}

// cut fills the screen with what the aperture sees of a large screen at a step,
// and returns the corner of that.
func (p *played) cut(step int64) (corner image.Point, err error) {
	at := p.track.start + p.track.velocity*complex(float64(step), 0)
	column, across := p.weights(real(at), p.Width-p.shown.X)
	row, down := p.weights(imag(at), p.Height-p.shown.Y)
	corner = image.Pt(column, row)
	if err := p.hold(image.Rectangle{corner.Sub(image.Pt(1, 1)), corner.Add(p.shown).Add(image.Pt(2, 2))}); err != nil {
		return corner, err
	}
	line := func(y int) []float32 { return p.values[(row+y-p.held.Min.Y)*p.held.Dx()+column-1-p.held.Min.X:] }
	for y := range p.shown.Y {
		dst := p.screen[y*p.shown.X:][:p.shown.X]
		if across[1] == 1 && down[1] == 1 {
			copy(dst, line(y)[1:])
			continue
		}
		clear(dst)
		kernels.ShiftAdd(dst, line(y-1), line(y), line(y+1), line(y+2), &down, &across)
	}
	return corner, nil
}

// weights returns the pixel at or before a position from 0 to room, and the
// weights of the four from the one before it on.
func (p *played) weights(position float64, room int) (pixel int, weights [4]float32) {
	const ticksPerPixel = 1 << 16 // so that a shift which is whole but for rounding is whole
	position = math.Round(min(max(position, 0), float64(room))*ticksPerPixel) / ticksPerPixel
	if !p.isCubic {
		position = math.Round(position)
	}
	for i, weight := range split.CatmullRom(position - math.Floor(position)) {
		weights[i] = float32(weight)
	}
	return int(position), weights
}

// hold reads a part of the large screen, unless it is there already, and some more
// around it. Beyond the screen's edge, the edge is repeated.
func (p *played) hold(needed image.Rectangle) error {
	const lookAhead = 128 // px
	if needed.In(p.held) {
		return nil
	}
	bounds := image.Rect(0, 0, p.Width, p.Height)
	held := needed.Inset(-lookAhead).Intersect(bounds.Inset(-2))
	inFile := held.Intersect(bounds)
	p.held = image.Rectangle{}
	if size := held.Dx()*held.Dy() + kernels.ShiftSlack; len(p.values) < size {
		p.values = make([]float32, size)
	}
	if err := p.ReadWindow(0, inFile, p.values); err != nil {
		return err
	}
	// Rows are spread out from the last, so that none is overwritten before it has moved.
	left := inFile.Min.X - held.Min.X
	row := func(y int) []float32 { return p.values[(y-held.Min.Y)*held.Dx():][:held.Dx()] }
	for y := inFile.Max.Y - 1; y >= inFile.Min.Y; y-- {
		dst := row(y)
		copy(dst[left:], p.values[(y-inFile.Min.Y)*inFile.Dx():][:inFile.Dx()])
		for x := range left {
			dst[x] = dst[left]
		}
		for x := left + inFile.Dx(); x < len(dst); x++ {
			dst[x] = dst[x-1]
		}
	}
	for y := held.Min.Y; y < held.Max.Y; y++ {
		if nearest := min(max(y, 0), p.Height-1); nearest != y {
			copy(row(y), row(nearest))
		}
	}
	p.held = held
	return nil
}

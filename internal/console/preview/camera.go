package preview

import (
	"image"
	"math"
	"reflect"
	"slices"

	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/wrap"
)

const (
	// leastSamples across the aperture give a far field of ±96 λ/D.
	leastSamples = 192
	// With this many to r0, under 1 % of the light falls beyond the far field's edge.
	samplesPerR0    = 4
	samplesPerWaist = 8
)

// A camera predicts the far field from the gray levels, on a flawless virtual
// bench that has only every few pixels of the panels, which makes it some
// twenty times cheaper than the full one.
type camera struct {
	config virtual.Config
	bench  *virtual.Bench
	frames []*wrap.Frame // one for each plane
	reach  float64       // of the last picture, in λ/D
}

// expose returns an exposure that is good until the next.
func (c *camera) expose(full virtual.Config, frames []*wrap.Frame) (*virtual.Exposure, error) {
	d := full.Planes[0].Hologram.Aperture.Dx()
	stride := strideFor(full)
	config := virtual.Config{Path: full.Path}
	config.Path.Pitch *= float64(stride)
	grids := make([]grid, len(full.Planes))
	for i, plane := range full.Planes {
		if plane.Hologram.Aperture.Dx() != d {
			_, err := virtual.New(full) // which says so, in the user's pixels
			return nil, err
		}
		grids[i] = newGrid(plane.Hologram, stride)
		config.Planes = append(config.Planes, virtual.Plane{Panel: i, Hologram: grids[i].coarsen(plane.Hologram), Shaped: plane.Shaped, Micromirrors: plane.Micromirrors})
	}
	if !reflect.DeepEqual(config, c.config) {
		bench, err := virtual.New(config)
		if err != nil {
			return nil, err
		}
		c.config, c.bench, c.frames = config, bench, nil
		for _, plane := range config.Planes {
			c.frames = append(c.frames, wrap.NewFrame(plane.Hologram.Width, plane.Hologram.Height, plane.Hologram.LUT.Bits()))
		}
	}
	for i, small := range c.frames {
		g, large := grids[i], frames[full.Planes[i].Panel]
		for y := range small.Height {
			for x := range small.Width {
				small.Set(x, y, large.At(g.origin.X+stride*x, g.origin.Y+stride*y))
			}
		}
	}
	c.bench.Show(c.frames...)
	exposure, err := c.bench.Expose()
	if err != nil {
		return nil, err
	}
	// The samples span a little less than the aperture.
	scaled := *exposure
	scaled.Resolution = float64(exposure.Size*stride) / float64(d)
	return &scaled, nil
}

// strideFor is odd, so that samples can lie evenly about the aperture's centre.
func strideFor(full virtual.Config) int {
	if slices.ContainsFunc(full.Planes, func(p virtual.Plane) bool { return p.Shaped }) {
		return 1 // or the other orders, which are the brighter ones, would fold onto the first
	}
	path := full.Path
	widest := float64(full.Planes[0].Hologram.Aperture.Dx()) / leastSamples
	strength := 0.0
	for _, plane := range path.Planes {
		if plane.R0 > 0 {
			strength += math.Pow(plane.R0, -5.0/3)
		}
	}
	if path.Pitch > 0 {
		widest = min(widest, math.Pow(strength, -0.6)/samplesPerR0/path.Pitch)
		if beam := path.Beam; beam.Waist > 0 {
			order := float64(2*beam.RadialIndex + max(beam.Charge, -beam.Charge))
			widest = min(widest, beam.Waist/math.Sqrt(order+1)/samplesPerWaist/path.Pitch)
		}
	}
	return (max(int(widest), 1) - 1) | 1
}

// A grid is the pixels origin + stride·(x, y) of a panel.
type grid struct {
	origin   image.Point
	stride   int
	aperture image.Rectangle // in samples
}

func newGrid(h wrap.Config, stride int) grid {
	d := h.Aperture.Dx()
	n := d / stride
	n -= (d - n) % 2
	inset := (d - 1 - stride*(n-1)) / 2
	first := h.Aperture.Min.Add(image.Pt(inset, inset))
	origin := first.Mod(image.Rect(0, 0, stride, stride))
	return grid{origin, stride, image.Rect(0, 0, n, n).Add(first.Sub(origin).Div(stride))}
}

// atOrAfter returns the first sample that is not before a pixel.
func (g grid) atOrAfter(p image.Point) image.Point {
	return p.Sub(g.origin).Add(image.Pt(g.stride-1, g.stride-1)).Div(g.stride)
}

// coarsen describes a hologram in samples, as far as a bench looks at it.
func (g grid) coarsen(h wrap.Config) wrap.Config {
	size, stride := g.atOrAfter(image.Pt(h.Width, h.Height)), float64(g.stride)
	c := wrap.Config{
		Width: size.X, Height: size.Y, LUT: h.LUT, Sign: h.Sign, FlipX: h.FlipX, FlipY: h.FlipY, Aperture: g.aperture,
		Carrier: wrap.Carrier{PeriodPx: h.Carrier.PeriodPx / stride, AngleDeg: h.Carrier.AngleDeg, LensRadPerPx2: h.Carrier.LensRadPerPx2 * stride * stride},
		Region:  image.Rectangle{g.atOrAfter(h.Region.Min), g.atOrAfter(h.Region.Max)},
	}
	if h.Flatness != nil {
		c.Flatness = make([]float32, 0, size.X*size.Y)
		for y := g.origin.Y; y < h.Height; y += g.stride {
			for x := g.origin.X; x < h.Width; x += g.stride {
				c.Flatness = append(c.Flatness, h.Flatness[y*h.Width+x])
			}
		}
	}
	return c
}

package chart

import (
	"image"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Picture is a grid of values, row by row from the top. NaN is left blank.
type Picture struct {
	Values  []float64
	Columns int
	// The outer edges, in the units of the axes. Top is less than Bottom.
	Left, Right, Top, Bottom float64
	// Signed values run from −1, blue, to 1, red. Others run from 0, black, to 1, white.
	Signed bool
}

// Picture draws one with square pixels, and turns the vertical axis to rise downward,
// as rows do. Call it before drawing anything else.
func (c *Chart) Picture(p Picture) {
	colours := moreland.ExtendedBlackBody().Palette(256).Colors()
	if p.Signed {
		colours = moreland.SmoothBlueRed().Palette(255).Colors()
	}
	// Each value becomes a block, since every format's viewer would blur single pixels.
	rows, block := len(p.Values)/p.Columns, max(600/p.Columns, 1)
	img := image.NewNRGBA(image.Rect(0, 0, p.Columns*block, rows*block))
	for y := range rows * block {
		for x := range p.Columns * block {
			v := p.Values[y/block*p.Columns+x/block]
			if p.Signed {
				v = (v + 1) / 2
			}
			if !math.IsNaN(v) {
				img.Set(x, y, colours[int(min(max(v, 0), 1)*float64(len(colours)-1))])
			}
		}
	}
	c.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	c.Add(placedImage{img, p})
	const aspect = 1.52 // of the axes' box under a title of one line
	middleX, middleY, height := (p.Left+p.Right)/2, (p.Top+p.Bottom)/2, max(p.Bottom-p.Top, (p.Right-p.Left)/aspect)
	c.X.Min, c.X.Max = middleX-aspect*height/2, middleX+aspect*height/2
	c.Y.Min, c.Y.Max = middleY-height/2, middleY+height/2
}

// A placedImage is a plot.Plotter. gonum's own cannot draw on an inverted axis.
type placedImage struct {
	img   image.Image
	edges Picture
}

func (i placedImage) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	c.DrawImage(vg.Rectangle{Min: vg.Point{X: x(i.edges.Left), Y: y(i.edges.Bottom)}, Max: vg.Point{X: x(i.edges.Right), Y: y(i.edges.Top)}}, i.img)
}

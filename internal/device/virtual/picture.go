package virtual

import (
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"

	"golang.org/x/image/draw"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/palette/moreland"

	"github.com/slmrun/slmrun/wrap"
)

// The picture's layout, in pixels.
const (
	tileSide  = 540
	widestRow = 1400 // of holograms
	margin    = 20
	lineSpace = 34
)

var (
	backdrop = image.NewUniform(color.RGBA{0x15, 0x17, 0x1c, 0xff})
	bright   = image.NewUniform(color.RGBA{0xe8, 0xea, 0xee, 0xff})
	dim      = image.NewUniform(color.RGBA{0x98, 0x9f, 0xab, 0xff})
)

// WritePNG draws what the panels show beside what the camera sees, with a line
// of caption below.
func (b *Bench) WritePNG(w io.Writer, caption string) error {
	exposure, err := b.Expose()
	if err != nil {
		return err
	}
	typeface, err := opentype.Parse(goregular.TTF)
	if err != nil {
		return err
	}
	face, err := opentype.NewFace(typeface, &opentype.FaceOptions{Size: 17, DPI: 72})
	if err != nil {
		return err
	}
	tiles, right := b.layOut()
	view := image.Rect(right, lineSpace+margin/2, right+tileSide, lineSpace+margin/2+tileSide)
	canvas := image.NewRGBA(image.Rect(0, 0, view.Max.X+margin, view.Max.Y+lineSpace+margin/2))
	draw.Draw(canvas, canvas.Rect, backdrop, image.Point{}, draw.Src)
	write := func(ink image.Image, x, y int, s string) {
		(&font.Drawer{Dst: canvas, Src: ink, Face: face, Dot: fixed.P(x, y)}).DrawString(s)
	}
	for i, f := range b.frames {
		gray := grayImage(f)
		draw.CatmullRom.Scale(canvas, tiles[i].Add(image.Pt(0, view.Min.Y)), gray, gray.Rect, draw.Src, nil)
	}
	title := fmt.Sprintf("Hologram, %d×%d px", b.frames[0].Width, b.frames[0].Height)
	if len(b.frames) > 1 {
		title = fmt.Sprintf("Holograms on %d panels", len(b.frames))
	}
	write(bright, margin, lineSpace, title)
	write(bright, view.Min.X, lineSpace, "Far field")
	write(dim, view.Min.X+80, lineSpace, fmt.Sprintf("square-root scale, peak %.2g of a flat wave's", slices.Max(exposure.Pix)))
	write(dim, margin, view.Max.Y+lineSpace-6, caption)

	across := exposure.paint(canvas, view)
	units := roundBelow(across / 4)
	corner := image.Pt(view.Min.X+margin, view.Max.Y-margin)
	draw.Draw(canvas, image.Rectangle{corner, corner.Add(image.Pt(int(tileSide*units/across+0.5), 3))}, bright, image.Point{}, draw.Src)
	write(bright, corner.X, corner.Y-8, fmt.Sprintf("%g λ/D", units))
	return (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(w, canvas)
}

// layOut puts the panels in a grid that is tileSide high, and returns the left
// edge of what follows.
func (b *Bench) layOut() (tiles []image.Rectangle, right int) {
	aspect := 0.0
	for _, f := range b.frames {
		aspect = max(aspect, float64(f.Width)/float64(f.Height))
	}
	rows := int(math.Sqrt(float64(len(b.frames))) + 0.5)
	columns := (len(b.frames) + rows - 1) / rows
	const gap = margin / 2
	height := (tileSide+gap)/rows - gap
	width := max(1, min(int(float64(height)*aspect), widestRow/columns))
	for i, f := range b.frames {
		scale := min(float64(width)/float64(f.Width), float64(height)/float64(f.Height))
		tile := image.Rect(0, 0, int(scale*float64(f.Width)+0.5), int(scale*float64(f.Height)+0.5))
		tiles = append(tiles, tile.Add(image.Pt(margin+i%columns*(width+gap), i/columns*(height+gap))))
	}
	return tiles, max(columns*(width+gap)-gap, tileSide/2) + 2*margin
}

func grayImage(f *wrap.Frame) *image.Gray {
	img := image.NewGray(image.Rect(0, 0, f.Width, f.Height))
	for i := range img.Pix {
		img.Pix[i] = uint8(f.At(i%f.Width, i/f.Width) >> (f.Bits - 8))
	}
	return img
}

// paint draws the middle of the exposure, where its light is, and returns how
// many λ/D that is across.
func (e *Exposure) paint(canvas *image.RGBA, view image.Rectangle) float64 {
	peak, centre := max(slices.Max(e.Pix), math.SmallestNonzeroFloat32), e.Size/2
	reach := int(6 * e.Resolution)
	for i, v := range e.Pix {
		if v > peak/10 {
			x, y := i%e.Size-centre, i/e.Size-centre
			reach = max(reach, 2*max(x, -x, y, -y))
		}
	}
	reach = min(reach, centre-1)
	// The intensity is band-limited, and its root is not: enlarge it first.
	crop := image.NewGray16(image.Rect(-reach, -reach, reach+1, reach+1))
	for y := -reach; y <= reach; y++ {
		for x := -reach; x <= reach; x++ {
			crop.SetGray16(x, y, color.Gray16{Y: uint16(math.MaxUint16 * max(e.Pix[(centre+y)*e.Size+centre+x]/peak, 0))})
		}
	}
	large := image.NewGray16(view)
	draw.CatmullRom.Scale(large, view, crop, crop.Rect, draw.Src, nil)
	colours := moreland.ExtendedBlackBody().Palette(256).Colors()
	for y := view.Min.Y; y < view.Max.Y; y++ {
		for x := view.Min.X; x < view.Max.X; x++ {
			canvas.Set(x, y, colours[int(math.Sqrt(float64(large.Gray16At(x, y).Y)))])
		}
	}
	return float64(2*reach+1) / e.Resolution
}

// roundBelow returns the largest of 1, 2, 5, 10, 20… that is at most v, or 1.
func roundBelow(v float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(max(v, 1))))
	for _, factor := range []float64{5, 2} {
		if factor*decade <= v {
			return factor * decade
		}
	}
	return decade
}

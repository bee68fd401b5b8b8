// Package sensor holds a camera's images, and the one rule for each thing that is
// read from them: saturation, the black level, spots, and where a grating's light falls.
package sensor

import (
	"image"
	"image/color"
	"time"
)

// An Image is one exposure, in the camera's own counts.
type Image struct {
	// Pix is row-major. A pixel takes one byte up to 8 bits and two, little-endian, above.
	Pix                 []byte
	Width, Height, Bits int
	// Origin is the sensor's column and row of the first pixel.
	Origin image.Point
	// FullScale is the count from which a pixel is saturated.
	FullScale int
	// Exposure is the one that was asked for, and Time when it was.
	Exposure time.Duration
	Time     time.Time
}

// NewImage returns an image of zeros.
func NewImage(width, height, bits int) *Image {
	return &Image{Pix: make([]byte, width*height*((bits+7)/8)), Width: width, Height: height, Bits: bits}
}

// Bounds returns the image's own columns and rows, which count from 0.
func (m *Image) Bounds() image.Rectangle { return image.Rect(0, 0, m.Width, m.Height) }

// At returns the counts in the image's own column x and row y.
func (m *Image) At(x, y int) uint16 {
	i := y*m.Width + x
	if m.Bits <= 8 {
		return uint16(m.Pix[i])
	}
	return uint16(m.Pix[2*i]) | uint16(m.Pix[2*i+1])<<8
}

// Set is the inverse of At.
func (m *Image) Set(x, y int, counts uint16) {
	if i := y*m.Width + x; m.Bits <= 8 {
		m.Pix[i] = byte(counts)
	} else {
		m.Pix[2*i], m.Pix[2*i+1] = byte(counts), byte(counts>>8)
	}
}

// Gray returns a part of the image's Bounds, with its counts unscaled, for an encoder.
func (m *Image) Gray(part image.Rectangle) image.Image {
	if m.Bits <= 8 {
		return (&image.Gray{Pix: m.Pix, Stride: m.Width, Rect: m.Bounds()}).SubImage(part)
	}
	gray := image.NewGray16(part)
	for y := part.Min.Y; y < part.Max.Y; y++ {
		for x := part.Min.X; x < part.Max.X; x++ {
			gray.SetGray16(x, y, color.Gray16{Y: m.At(x, y)})
		}
	}
	return gray
}

// Everywhere is a window that holds any image.
var Everywhere = image.Rect(0, 0, 1<<20, 1<<20)

// Patch returns the part that lies in a window of the sensor.
func (m *Image) Patch(window image.Rectangle) *Patch {
	p := NewPatch(window.Intersect(m.Bounds().Add(m.Origin)))
	for y := p.Rect.Min.Y; y < p.Rect.Max.Y; y++ {
		first := p.Index(p.Rect.Min.X, y)
		for i := range p.Rect.Dx() {
			counts := m.At(p.Rect.Min.X+i-m.Origin.X, y-m.Origin.Y)
			p.Pix[first+i], p.Saturated[first+i] = float32(counts), int(counts) >= m.FullScale
		}
	}
	return p
}

package preview

import (
	"encoding/binary"
	"image"

	"github.com/slmrun/slmrun/wrap"
)

// The largest sides of the pictures, in pixels.
const (
	hologramSide = 640
	detailSide   = 64
)

func eightBits(f *wrap.Frame, x, y int) uint8 { return uint8(f.At(x, y) >> (f.Bits - 8)) }

// shrink averages squares of pixels. Merely picking some would turn a fine
// carrier into a coarse one that is not there.
func shrink(f *wrap.Frame) *image.Gray {
	step := (max(f.Width, f.Height) + hologramSide - 1) / hologramSide
	step = min(step, f.Width, f.Height)
	small := image.NewGray(image.Rect(0, 0, f.Width/step, f.Height/step))
	// Columns are summed eight at a time, in lanes of 16 bits: the even ones in
	// one word and the odd ones in the next.
	const lanes = 0x00ff00ff00ff00ff
	words := (f.Width + 7) / 8
	row, sums := make([]byte, 8*words), make([]uint64, 2*words)
	scale := (1<<24 + step*step - 1) / (step * step)
	for y := range small.Rect.Dy() {
		clear(sums)
		for from := y * step; from < (y+1)*step; from++ {
			readRow(row, f, from)
			for i := range words {
				eight := binary.LittleEndian.Uint64(row[8*i:])
				sums[2*i] += eight & lanes
				sums[2*i+1] += eight >> 8 & lanes
			}
		}
		column := uint(0)
		for x, out := 0, small.Pix[y*small.Stride:][:small.Stride]; x < len(out); x++ {
			sum := 0
			for end := column + uint(step); column < end; column++ {
				sum += int(uint16(sums[column/8*2+column&1] >> (column & 6 * 8)))
			}
			out[x] = uint8(sum * scale >> 24)
		}
	}
	return small
}

func readRow(dst []byte, f *wrap.Frame, y int) {
	if f.Bits == 8 {
		copy(dst, f.Pix[y*f.Width:][:f.Width])
		return
	}
	for x := range f.Width {
		dst[x] = eightBits(f, x, y)
	}
}

// detail returns the pixels round the aperture's centre, one for one.
func detail(f *wrap.Frame, aperture image.Rectangle) *image.Gray {
	side := min(detailSide, aperture.Dx())
	corner := aperture.Min.Add(aperture.Max).Sub(image.Pt(side, side)).Div(2)
	crop := image.NewGray(image.Rect(0, 0, side, side))
	for i := range crop.Pix {
		if at := corner.Add(image.Pt(i%side, i/side)); at.In(image.Rect(0, 0, f.Width, f.Height)) {
			crop.Pix[i] = eightBits(f, at.X, at.Y)
		}
	}
	return crop
}

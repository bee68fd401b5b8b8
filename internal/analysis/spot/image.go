// Package spot finds the spots of a grating's orders in a camera's images, and the
// map from the grating's frequency to their place.
package spot

import (
	"image"
	"math"
	"slices"

	"github.com/slmrun/slmrun/wrap"
)

// An Image holds counts for a part of a sensor. Positions are columns and rows of
// the whole sensor, with a pixel's centre at whole numbers.
type Image struct {
	Rect      image.Rectangle
	Pix       []float32
	Saturated []bool
}

// NewImage returns a dark image.
func NewImage(r image.Rectangle) *Image {
	return &Image{r, make([]float32, r.Dx()*r.Dy()), make([]bool, r.Dx()*r.Dy())}
}

// Crop returns the part of a camera's frame that lies in a window. The frame's first
// pixel is at corner.
func Crop(frame *wrap.Frame, corner image.Point, window image.Rectangle) *Image {
	img := NewImage(window.Intersect(image.Rect(0, 0, frame.Width, frame.Height).Add(corner)))
	var top uint16
	for y := img.Rect.Min.Y; y < img.Rect.Max.Y; y++ {
		row := img.Pix[img.Index(img.Rect.Min.X, y):][:img.Rect.Dx()]
		for i := range row {
			counts := frame.At(img.Rect.Min.X+i-corner.X, y-corner.Y)
			row[i], top = float32(counts), max(top, counts)
		}
	}
	// A camera that fills the top bits of a wider word stops just short of full scale.
	limit := 0.98 * float32(int(1)<<frame.Bits-1)
	if top >= math.MaxUint8 && top&(top+1) == 0 && countOf(img.Pix, float32(top)) >= 3 {
		limit = min(limit, float32(top)) // and one that fills the low bits, at a power of 2
	}
	for i, counts := range img.Pix {
		img.Saturated[i] = counts >= limit
	}
	return img
}

func countOf(values []float32, wanted float32) (n int) {
	for _, v := range values {
		if v == wanted {
			n++
		}
	}
	return n
}

// Index returns where a pixel is in Pix.
func (m *Image) Index(x, y int) int { return (y-m.Rect.Min.Y)*m.Rect.Dx() + x - m.Rect.Min.X }

// Point is the inverse of Index.
func (m *Image) Point(i int) image.Point {
	return m.Rect.Min.Add(image.Pt(i%m.Rect.Dx(), i/m.Rect.Dx()))
}

// Add adds a multiple of an image that covers this one, and returns this one. A pixel
// that is saturated in either stays so.
func (m *Image) Add(factor float64, other *Image) *Image {
	for y := m.Rect.Min.Y; y < m.Rect.Max.Y; y++ {
		to, from := m.Index(m.Rect.Min.X, y), other.Index(m.Rect.Min.X, y)
		for i := range m.Rect.Dx() {
			m.Pix[to+i] += float32(factor) * other.Pix[from+i]
			m.Saturated[to+i] = m.Saturated[to+i] || other.Saturated[from+i]
		}
	}
	return m
}

// Sum returns the total of the counts.
func (m *Image) Sum() (sum float64) {
	for _, counts := range m.Pix {
		sum += float64(counts)
	}
	return sum
}

// Floor returns the level of the unlit pixels, which must be the majority, and their
// rms noise. Neither is rounded to whole counts.
func (m *Image) Floor() (level, noise float64) {
	const mostSamples = 1 << 16
	var samples []float32
	for i := 0; i < len(m.Pix); i += len(m.Pix)/mostSamples | 1 {
		samples = append(samples, m.Pix[i])
	}
	slices.Sort(samples)
	// Light only adds, so the lower half tells the noise: its quartile is 0.67σ down.
	median := float64(samples[len(samples)/2])
	reach := 6 * (median - float64(samples[len(samples)/4]) + 0.5)
	var count, sum, squares float64
	for _, sample := range samples {
		if d := float64(sample) - median; math.Abs(d) <= reach {
			count, sum, squares = count+1, sum+d, squares+d*d
		}
	}
	const roundingVariance = 1.0 / 12
	return median + sum/count, math.Sqrt(max(squares/count-sum*sum/(count*count), roundingVariance))
}

// Smoothed returns the means of 3×3 pixels. The outermost pixels stay as they are.
func (m *Image) Smoothed() *Image {
	smooth, width := &Image{m.Rect, slices.Clone(m.Pix), m.Saturated}, m.Rect.Dx()
	for y := 1; y < m.Rect.Dy()-1; y++ {
		above, row, below := m.Pix[(y-1)*width:][:width], m.Pix[y*width:][:width], m.Pix[(y+1)*width:][:width]
		for x := 1; x < width-1; x++ {
			smooth.Pix[y*width+x] = (above[x-1] + above[x] + above[x+1] + row[x-1] + row[x] + row[x+1] + below[x-1] + below[x] + below[x+1]) / 9
		}
	}
	return smooth
}

// Peak returns the greatest count, and whether that pixel is saturated. It passes over
// a hot pixel, none of whose neighbours has a twentieth of its light above black.
func (m *Image) Peak(black float64) (counts float64, saturated bool) {
	counts, width := black, m.Rect.Dx()
	for i := width + 1; i < len(m.Pix)-width-1; i++ {
		if v := float64(m.Pix[i]); v > counts && float64(max(m.Pix[i-1], m.Pix[i+1], m.Pix[i-width], m.Pix[i+width]))-black > (v-black)/20 {
			counts, saturated = v, m.Saturated[i]
		}
	}
	return counts, saturated
}

// Binned returns the sums of n×n pixels. Its first pixel is at 0, 0.
func (m *Image) Binned(n int) *Image {
	binned := NewImage(image.Rectangle{Max: m.Rect.Size().Div(n)})
	for y := range binned.Rect.Dy() * n {
		for x := range binned.Rect.Dx() * n {
			from, to := y*m.Rect.Dx()+x, binned.Index(x/n, y/n)
			binned.Pix[to] += m.Pix[from]
			binned.Saturated[to] = binned.Saturated[to] || m.Saturated[from]
		}
	}
	return binned
}

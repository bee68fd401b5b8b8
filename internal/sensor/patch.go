package sensor

import (
	"image"
	"slices"
)

// A Patch holds counts for a part of a sensor, to calculate with. Positions are columns and rows of
// the whole sensor, with a pixel's centre at whole numbers.
type Patch struct {
	Rect      image.Rectangle
	Pix       []float32
	Saturated []bool
}

// NewPatch returns a dark patch.
func NewPatch(r image.Rectangle) *Patch {
	return &Patch{r, make([]float32, r.Dx()*r.Dy()), make([]bool, r.Dx()*r.Dy())}
}

// Index returns where a pixel is in Pix.
func (m *Patch) Index(x, y int) int { return (y-m.Rect.Min.Y)*m.Rect.Dx() + x - m.Rect.Min.X }

// Point is the inverse of Index.
func (m *Patch) Point(i int) image.Point {
	return m.Rect.Min.Add(image.Pt(i%m.Rect.Dx(), i/m.Rect.Dx()))
}

// Add adds a multiple of a patch that covers this one, and returns this one. A pixel
// that is saturated in either stays so.
func (m *Patch) Add(factor float64, other *Patch) *Patch {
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
func (m *Patch) Sum() (sum float64) {
	for _, counts := range m.Pix {
		sum += float64(counts)
	}
	return sum
}

// Smoothed returns the means of 3×3 pixels. The outermost pixels stay as they are.
func (m *Patch) Smoothed() *Patch {
	smooth, width := &Patch{m.Rect, slices.Clone(m.Pix), m.Saturated}, m.Rect.Dx()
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
func (m *Patch) Peak(black float64) (counts float64, saturated bool) {
	counts, width := black, m.Rect.Dx()
	for i := width + 1; i < len(m.Pix)-width-1; i++ {
		if v := float64(m.Pix[i]); v > counts && float64(max(m.Pix[i-1], m.Pix[i+1], m.Pix[i-width], m.Pix[i+width]))-black > (v-black)/20 {
			counts, saturated = v, m.Saturated[i]
		}
	}
	return counts, saturated
}

// Binned returns the sums of n×n pixels. Its first pixel is at 0, 0.
func (m *Patch) Binned(n int) *Patch {
	binned := NewPatch(image.Rectangle{Max: m.Rect.Size().Div(n)})
	for y := range binned.Rect.Dy() * n {
		for x := range binned.Rect.Dx() * n {
			from, to := y*m.Rect.Dx()+x, binned.Index(x/n, y/n)
			binned.Pix[to] += m.Pix[from]
			binned.Saturated[to] = binned.Saturated[to] || m.Saturated[from]
		}
	}
	return binned
}

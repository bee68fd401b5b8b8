package sensor

import (
	"math"
	"math/bits"
)

// A Top is the highest count that a camera has given.
type Top struct {
	Count float32
	// pixels of one image have it, and below of them one count less.
	pixels, below int
}

// TopOf returns that of an image's counts.
func TopOf(counts []float32) (t Top) {
	for _, count := range counts {
		if count >= t.Count-1 {
			t.add(count)
		}
	}
	return t
}

// Top returns that of the image.
func (m *Image) Top() (t Top) {
	for i := range m.Width * m.Height {
		if count := float32(m.At(i, 0)); count >= t.Count-1 {
			t.add(count)
		}
	}
	return t
}

func (t *Top) add(count float32) {
	switch {
	case count == t.Count:
		t.pixels++
	case count == t.Count+1:
		*t = Top{count, 1, t.pixels}
	case count > t.Count:
		*t = Top{count, 1, 0}
	default:
		t.below++
	}
}

// Or returns the top of two images together.
func (t Top) Or(other Top) Top {
	if other.Count > t.Count || other.Count == t.Count && other.piled() {
		return other
	}
	return t
}

// piled reports pixels that have gathered at the top, as those of noise or of a
// smooth peak do not.
func (t Top) piled() bool { return t.pixels >= 3 && t.pixels > t.below }

// FullScale returns the count from which a pixel is saturated, for a camera that declares
// so many bits, or with 0 for one whose depth is unknown. It is +Inf if nothing tells.
//
// A camera may have fewer bits than it declares, at the bottom of the word (4095) or at the
// top (65520), and some stop just short of their range (1022). The counts show that.
func (t Top) FullScale(declaredBits int) float32 {
	depth := depthOf(t.Count)
	if declaredBits == 0 {
		if depth > 0 && depth%2 == 0 {
			return t.Count
		}
		return float32(math.Inf(1))
	}
	full := float32(int(1)<<declaredBits - 1)
	if declaredBits == 16 {
		full = 1<<16 - 1<<6 // where 10 bits at the top of the word end
	}
	if t.piled() && (depth > 0 || t.Count >= 0.98*full) {
		return min(full, t.Count)
	}
	return full
}

// depthOf returns the bits, from 8 to 16, of a camera whose last count this is, or 0.
func depthOf(value float32) int {
	if !(value >= 255 && value <= 65535) || value != float32(uint16(value)) {
		return 0
	}
	count := uint16(value)
	ones := bits.OnesCount16(count)
	if ones < 8 || ones+bits.LeadingZeros16(count) < 16 && ones+bits.TrailingZeros16(count) < 16 {
		return 0
	}
	return ones
}

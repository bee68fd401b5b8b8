package device

import (
	"image"
	"slices"

	"github.com/slmrun/slmrun/wrap"
)

// A spot is the brightest light that a hologram adds to an image.
type spot struct {
	at               image.Point
	level            float64 // as a share of the range above the background
	found, saturated bool
}

// findSpot takes an image, and one of the blank panel or nil.
func findSpot(img, blank *wrap.Frame) spot {
	pixels, full := img.Width*img.Height, FullScale(img.Bits)
	background, noise := backgroundOf(img)
	brightest, gain := 0, 0
	for i := range pixels {
		before := background
		if blank != nil {
			before = int(blank.At(i, 0))
		}
		if added := int(img.At(i, 0)) - before; added > gain && (blank == nil || added > 2*(brightestNear(blank, i)-background)) {
			brightest, gain = i, added
		}
	}
	peak := int(img.At(brightest, 0))
	found := float64(gain) > max(10*noise, 0.02*float64(full))
	return spot{
		at: image.Pt(brightest%img.Width, brightest/img.Width), level: float64(peak-background) / float64(max(full-background, 1)),
		found: found, saturated: found && peak >= full || 2*background > full,
	}
}

// brightestNear returns the highest count within three pixels of pixel i. A hologram
// can alter the rings of a bright zero order by more than its first order holds, so
// only light that falls clear of those rings counts.
func brightestNear(img *wrap.Frame, i int) (counts int) {
	const reach = 3
	near := image.Rect(-reach, -reach, reach+1, reach+1).Add(image.Pt(i%img.Width, i/img.Width)).Intersect(image.Rect(0, 0, img.Width, img.Height))
	for y := near.Min.Y; y < near.Max.Y; y++ {
		for x := near.Min.X; x < near.Max.X; x++ {
			counts = max(counts, int(img.At(x, y)))
		}
	}
	return counts
}

// backgroundOf returns the median of a sample of the pixels, and their noise in
// counts rms, from the lower half of them, which holds no spot.
func backgroundOf(img *wrap.Frame) (median int, noise float64) {
	const samples = 10_000
	pixels := img.Width * img.Height
	var sample []int
	for i := 0; i < pixels; i += pixels/samples | 1 {
		sample = append(sample, int(img.At(i, 0)))
	}
	slices.Sort(sample)
	median = sample[len(sample)/2]
	return median, float64(median - sample[len(sample)*159/1000])
}

// FullScale returns the counts at which a pixel is taken to be saturated. At 16
// bits that is where a 10-bit camera that fills the top bits ends.
func FullScale(bits int) int {
	if bits == 16 {
		return 1<<16 - 1<<6
	}
	return 1<<bits - 1
}

// Brightest returns an image's brightest pixel, and whether that stands out from the noise.
func Brightest(img *wrap.Frame) (at image.Point, lit bool) {
	spot := findSpot(img, nil)
	return spot.at, spot.found
}

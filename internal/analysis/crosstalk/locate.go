package crosstalk

import (
	"errors"
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/analysis/spot"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"
)

// A Sample is an image from which the first order can be found.
type Sample struct {
	// Load returns the part of the image that lies in a window.
	Load func(window image.Rectangle) (*spot.Image, error)
	// Brightness is what theory gives the first order's centre, in any one unit.
	Brightness float64
}

// ErrNotFound is the error of Find where no pixel follows the samples' brightness.
var ErrNotFound = errors.New("no spot in the images brightens and dims with the modes")

// Find returns the point in a window whose light best follows the samples'
// brightness, to a twentieth of a pixel. Being brightest would not tell the first
// order from the others: the zero order is far brighter, and varies with the modes too.
func Find(samples []Sample, window image.Rectangle) (r2.Vec, error) {
	brightness := make([]float64, len(samples))
	for i, sample := range samples {
		brightness[i] = sample.Brightness
	}
	mean, deviation := stat.PopMeanStdDev(brightness, nil)
	if !(deviation > 1e-3*mean) {
		return r2.Vec{}, ErrNotFound
	}
	for i := range brightness {
		brightness[i] = stat.StdScore(brightness[i], mean, deviation)
	}
	pixel, err := bestPixel(samples, brightness, window)
	if err != nil {
		return r2.Vec{}, err
	}
	return bestPoint(samples, brightness, pixel)
}

// A regression holds the sums that fit counts to a brightness of mean 0 and variance 1.
type regression struct{ counts, squares, products float64 }

func (r *regression) add(counts, brightness float64) {
	r.counts, r.squares, r.products = r.counts+counts, r.squares+counts*counts, r.products+counts*brightness
}

// score is the rms of the counts that the brightness explains, less twice the rms
// of what it does not. It is above 0 at a correlation above 0.89.
func (r regression) score(samples int) float64 {
	n := float64(samples)
	explained, mean := r.products/n, r.counts/n
	return explained - 2*math.Sqrt(max(r.squares/n-mean*mean-explained*explained, 0))
}

func bestPixel(samples []Sample, brightness []float64, window image.Rectangle) (best r2.Vec, err error) {
	var fits []regression
	var img *spot.Image
	for k, sample := range samples {
		img, err = sample.Load(window)
		if err != nil {
			return best, err
		}
		if fits == nil {
			fits = make([]regression, len(img.Pix))
		}
		for i, counts := range img.Pix {
			fits[i].add(float64(counts), brightness[k])
		}
	}
	// Among a million pixels of noise some correlate by chance, but by less than this.
	_, noise := img.Floor()
	highest, err := 3*noise, ErrNotFound
	for i, fit := range fits {
		if score := fit.score(len(samples)); score > highest {
			best, highest, err = r2.Vec{X: float64(img.Point(i).X), Y: float64(img.Point(i).Y)}, score, nil
		}
	}
	return best, err
}

// bestPoint tries the points within a pixel of the best one.
func bestPoint(samples []Sample, brightness []float64, pixel r2.Vec) (r2.Vec, error) {
	const steps = 20 // to a pixel
	probes, points := []Probe{}, []r2.Vec{}
	for row := -steps; row <= steps; row++ {
		for column := -steps; column <= steps; column++ {
			point := r2.Add(pixel, r2.Vec{X: float64(column) / steps, Y: float64(row) / steps})
			probes, points = append(probes, NewProbe(point)), append(points, point)
		}
	}
	fits, window := make([]regression, len(probes)), probes[0].Window.Union(probes[len(probes)-1].Window)
	for k, sample := range samples {
		img, err := sample.Load(window)
		if err != nil || img.Rect != window {
			return pixel, err // the caller finds that the spot is at the edge
		}
		for i, probe := range probes {
			counts, _ := probe.Read(img)
			fits[i].add(counts, brightness[k])
		}
	}
	best := 0
	for i, fit := range fits {
		if fit.score(len(samples)) > fits[best].score(len(samples)) {
			best = i
		}
	}
	return points[best], nil
}

// Centre returns the centre of the spot near a guess, in the flat of a mode projected
// on itself. That spot is the transform of a real field, so it is symmetric about
// the axis. It is compact, and has nothing to do with the screens.
func Centre(flat *spot.Image, guess r2.Vec, black float64) r2.Vec {
	light := spot.NewImage(flat.Rect)
	for i, counts := range flat.Pix {
		light.Pix[i] = counts - float32(black)
	}
	// The spot reaches as far as its row stays above a tenth of the guess's light.
	x, y := int(math.Round(guess.X)), int(math.Round(guess.Y))
	reach := 1
	for x+reach < light.Rect.Max.X && light.Pix[light.Index(x+reach, y)] > light.Pix[light.Index(x, y)]/10 {
		reach++
	}
	return spot.Locate(light, guess, 2*float64(reach)+2).At
}

package crosstalk

import (
	"cmp"
	"errors"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/sensor"
)

// A Sample is an image from which the first order can be found.
type Sample struct {
	// Load returns the part of the image that lies in a window, less the black level.
	Load func(window image.Rectangle) (*sensor.Patch, error)
	// Brightness is what theory gives the first order's centre, in any one unit.
	Brightness float64
}

// ErrNotFound is the error of Find where no pixel follows the samples' brightness.
var ErrNotFound = errors.New("no spot in the images brightens and dims with the modes")

// Find returns the point in a window whose light best follows the samples'
// brightness, to a twentieth of a pixel. The first sample must be the brightest.
// Being bright would not tell the first order from the others: the zero order is
// far brighter, and varies with the modes too.
func Find(samples []Sample, window image.Rectangle) (r2.Vec, error) {
	pixel, err := bestPixel(samples, window)
	if err != nil {
		return r2.Vec{}, err
	}
	return bestPoint(samples, pixel)
}

// A regression holds the sums that fit counts = slope·brightness.
type regression struct{ squares, products float64 }

func (r *regression) add(counts, brightness float64) {
	r.squares, r.products = r.squares+counts*counts, r.products+counts*brightness
}

// fitter returns the function that completes a regression on the samples. It gives
// the standard deviation that the brightness explains and the rms residual, in counts.
func fitter(samples []Sample) func(regression) (explained, residual float64) {
	brightness := make([]float64, len(samples))
	for i, sample := range samples {
		brightness[i] = sample.Brightness
	}
	mean, deviation := stat.PopMeanStdDev(brightness, nil)
	n := float64(len(samples))
	return func(r regression) (float64, float64) {
		slope := r.products / (n * (mean*mean + deviation*deviation))
		return slope * deviation, math.Sqrt(max(r.squares-slope*r.products, 0) / n)
	}
}

// roughness is a measure of an image's noise that holds where that is clipped at 0:
// the upper quartile of the steps between neighbours, which is 1 to 1.6 times its rms.
func roughness(img *sensor.Patch) float32 {
	steps := []float32{0}
	for i := 1; i < len(img.Pix); i += len(img.Pix)>>14 | 1 {
		steps = append(steps, max(img.Pix[i]-img.Pix[i-1], img.Pix[i-1]-img.Pix[i]))
	}
	slices.Sort(steps)
	return steps[3*len(steps)/4]
}

func bestPixel(samples []Sample, window image.Rectangle) (r2.Vec, error) {
	bright, err := samples[0].Load(window)
	if err != nil || len(bright.Pix) == 0 {
		return r2.Vec{}, cmp.Or(err, ErrNotFound)
	}
	fits, darkest := make([]regression, len(bright.Pix)), slices.Clone(bright.Pix)
	for _, sample := range samples {
		img, err := sample.Load(window)
		if err != nil {
			return r2.Vec{}, err
		}
		for i, counts := range img.Pix {
			fits[i].add(float64(counts), sample.Brightness)
			darkest[i] = min(darkest[i], counts)
		}
	}
	fit := fitter(samples)
	score := func(r regression) float64 {
		explained, residual := fit(r)
		return explained - 2*residual
	}
	// Among a million pixels of noise some fit by chance, but they make no spot.
	smooth, least := bright.Smoothed(), 3*roughness(bright)
	var candidates []int
	for i, r := range fits {
		if smooth.Pix[i] > least && bright.Point(i).In(bright.Rect.Inset(1)) && score(r) > 0 {
			candidates = append(candidates, i)
		}
	}
	slices.SortFunc(candidates, func(a, b int) int { return cmp.Compare(score(fits[b]), score(fits[a])) })
	zeroOrder, inView := steadyPeak(bright, darkest)
	for _, i := range candidates {
		// A side lobe of the zero order has brighter light half way to that.
		at := position(bright, i)
		if !inView || bright.Pix[i] >= brightestIn(bright, sensor.Around(at, r2.Norm(r2.Sub(at, zeroOrder))/2))/2 {
			return at, nil
		}
	}
	return r2.Vec{}, ErrNotFound
}

func position(img *sensor.Patch, i int) r2.Vec {
	return r2.Vec{X: float64(img.Point(i).X), Y: float64(img.Point(i).Y)}
}

// steadyPeak returns the middle of the pixels that, even at their darkest, are
// nearly the brightest of an image.
func steadyPeak(img *sensor.Patch, darkest []float32) (middle r2.Vec, found bool) {
	least, count := 0.8*slices.Max(img.Pix), 0.0
	for i, counts := range darkest {
		if counts >= least {
			middle, count = r2.Add(middle, position(img, i)), count+1
		}
	}
	return r2.Scale(1/max(count, 1), middle), count > 0
}

func brightestIn(img *sensor.Patch, window image.Rectangle) (counts float32) {
	window = window.Intersect(img.Rect)
	for y := window.Min.Y; y < window.Max.Y; y++ {
		counts = max(counts, slices.Max(img.Pix[img.Index(window.Min.X, y):][:window.Dx()]))
	}
	return counts
}

// bestPoint returns the point, within a pixel of the best one, whose fit is closest.
func bestPoint(samples []Sample, pixel r2.Vec) (r2.Vec, error) {
	const steps = 20 // to a pixel
	var probes []Probe
	for row := -steps; row <= steps; row++ {
		for column := -steps; column <= steps; column++ {
			probes = append(probes, NewProbe(r2.Add(pixel, r2.Vec{X: float64(column) / steps, Y: float64(row) / steps}), 0, false))
		}
	}
	fits, window := make([]regression, len(probes)), probes[0].Window.Union(probes[len(probes)-1].Window)
	for _, sample := range samples {
		img, err := sample.Load(window)
		if err != nil || img.Rect != window { // at the image's edge, the pixel must do
			return pixel, err
		}
		for i, probe := range probes {
			counts, _ := probe.Read(img)
			fits[i].add(counts, sample.Brightness)
		}
	}
	best, least, fit := pixel, math.Inf(1), fitter(samples)
	for i, r := range fits {
		if explained, residual := fit(r); explained > 0 && residual/explained < least {
			best, least = probes[i].At, residual/explained
		}
	}
	return best, nil
}

// Centre returns the centre of the spot near a guess, and its least half width at half
// maximum. It takes the flat of a mode projected on itself, less the black level. That
// spot is the transform of a real field, so it is symmetric about the axis, and it
// owes nothing to theory.
func Centre(flat *sensor.Patch, guess r2.Vec) (centre r2.Vec, halfWidth float64) {
	centre = sensor.Locate(flat, guess, 2*slices.Max(distancesTo(0.1, flat, guess))+2).At
	return centre, slices.Min(distancesTo(0.5, flat, centre))
}

// distancesTo returns how far the light stays above a share of that at a point, in
// eight directions.
func distancesTo(share float32, img *sensor.Patch, from r2.Vec) (distances []float64) {
	start := image.Pt(int(math.Round(from.X)), int(math.Round(from.Y)))
	for _, step := range []image.Point{{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}} {
		at := start
		for at.In(img.Rect) && img.Pix[img.Index(at.X, at.Y)] > share*img.Pix[img.Index(start.X, start.Y)] {
			at = at.Add(step)
		}
		distances = append(distances, math.Hypot(float64(at.X-start.X), float64(at.Y-start.Y)))
	}
	return distances
}

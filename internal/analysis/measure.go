package analysis

import (
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/analysis/theory"
	"github.com/slmrun/slmrun/internal/file/raster"
)

const (
	// screenBlocks is the most blocks that errors are taken from.
	screenBlocks = 32
	// The window reaches so many widths of the long exposure, which is 3.8 λ/r0, and
	// at least so many λ/D.
	windowWidths, narrowestWindow = 9, 16
	// batch is how many images are read before their figures are handed on in order.
	batch = 256
)

// A Series is the images of one kind of turbulence.
type Series struct {
	// Images are their indices in the order of time, and Screens how many different
	// screens they show, each for as many images.
	Images  []int
	Screens int
	// Model is the turbulence as it was set. Its strength is fitted, and nothing else.
	Model *theory.Model
	// Layers is nil for independent screens.
	Layers []theory.Layer
	// Each, unless nil, is given the figures of every image, in order.
	Each func(index int, f ImageFigures)
}

// An Estimate is a figure with its standard error. Both are NaN if it could not be measured.
type Estimate struct{ Value, Error float64 }

var unmeasured = Estimate{math.NaN(), math.NaN()}

// A Result holds what a series measured, and how far to trust it.
type Result struct {
	// Strength multiplies the model's spectrum. It comes from the long exposure, and
	// holds for any beam. ShortStrength comes from the single exposures, whose tilt it
	// ignores, and is given only if the flat is as the model's beam would make it.
	Strength, ShortStrength Estimate
	// Strehl is the long exposure over the flat at the flat's peak. ExpectedStrehl is
	// the same for this flat, blurred by the model.
	Strehl         Estimate
	ExpectedStrehl float64
	// Wander is the centroid's rms distance from the flat's, in λ/D, and
	// ExpectedWander the model's, read in the same way.
	Wander         Estimate
	ExpectedWander float64
	// Scintillation is the variance of the light at the flat's peak, over its squared mean.
	Scintillation Estimate
	// Power is all the light of the screens over that of the flats.
	Power Estimate

	// Captured is the share of the long exposure that lies in the window.
	Captured float64
	// Independent is how many independent screens would give the long exposure as well.
	Independent float64
	// Speckles is the same for the errors of Strehl and Scintillation. Under frozen flow the slow
	// tilt gives each a further error, which is not in their Estimate.
	Speckles                          float64
	StrehlByTilt, ScintillationByTilt float64
	// Saturated counts the images that have a pixel at full scale, and Clipped is
	// about the share of all light that they lose.
	Saturated int
	Clipped   float64
	// HaloOverNoise is the long exposure's peak over the noise of a pixel in one image,
	// and HaloCounts that peak in counts if the camera rounds it without noise, else +Inf.
	HaloOverNoise, HaloCounts float64
	// IdealFlat is set if the flat is as sharp as the model's beam would make it.
	IdealFlat bool

	Pictures Pictures
}

// Measure reads a series once, in memory that does not grow with its length.
func (v *View) Measure(series Series) (*Result, error) {
	sampleMean, _, err := v.reader.sampleMean(series.Images, 12)
	if err != nil {
		return nil, err
	}
	width := v.widthOf(sampleMean)
	c := v.canvas
	c.reach = min(c.reach, int(max(windowWidths*width, narrowestWindow*v.resolution)))
	flat := v.canvas.inner(v.flat, c.reach)
	m := &measurement{view: v, series: series, flat: flat, width: width, probe: newProbe(v, c, width, flat)}
	if err := m.gather(); err != nil {
		return nil, err
	}
	return m.result(), nil
}

// widthOf returns the standard deviation, in cells, of a rough long exposure about the flat's peak.
func (v *View) widthOf(sampleMean *raster.Raster) float64 {
	light := make([]float32, v.canvas.area())
	v.canvas.fill(light, sampleMean.Values, v.Black)
	rings := ringSums(&raster.Raster{Width: v.canvas.side(), Height: v.canvas.side(), Values: light}, v.canvas.middle(), 0)
	return max(bestWidth(rings[:ringsToAPixel*v.canvas.reach], math.Inf(1)), v.width)
}

// A measurement is a series on its way through a View.
type measurement struct {
	view   *View
	series Series
	probe  *probe
	flat   []float32
	width  float64 // of the long exposure, roughly, in cells

	images       *blockSums
	longExposure []float32
	blocks       []blockFigures
	saturated    int
	clipped      float64
}

// blockFigures are the sums, and then the means, of a block's images.
type blockFigures struct{ images, power, onAxis, onAxisSquare, shiftSquare, lowSquare, highSquare float64 }

func (m *measurement) gather() error {
	v, s, c := m.view, m.series, m.probe.canvas
	count := min(screenBlocks, s.Screens)
	m.images, m.blocks = newBlockSums(c, count), make([]blockFigures, count)
	blockOf := func(image int) int { return image * s.Screens / len(s.Images) * count / s.Screens }
	figures, first := make([]ImageFigures, batch), 0
	for indices := range slices.Chunk(s.Images, batch) {
		err := v.reader.each(indices, func(worker, i int, pixels []float32) {
			figures[i] = m.probe.figures(m.images.add(worker, blockOf(first+i), pixels), v.Black)
			figures[i].Saturated = v.saturatedPixels(pixels, c.reach*2/3)
		})
		if err != nil {
			return err
		}
		for i, f := range figures[:len(indices)] {
			b := &m.blocks[blockOf(first+i)]
			*b = blockFigures{b.images + 1, b.power + f.Power, b.onAxis + f.OnAxis, b.onAxisSquare + f.OnAxis*f.OnAxis,
				b.shiftSquare + f.X*f.X + f.Y*f.Y, b.lowSquare + f.lowSquare, b.highSquare + f.highSquare}
			if f.Saturated > 0 {
				m.saturated++
				m.clipped += v.clippedLight(f.Saturated) / m.probe.flat.power / float64(len(s.Images))
			}
			if s.Each != nil {
				s.Each(indices[i], f)
			}
		}
		first += len(indices)
	}
	m.longExposure = m.images.mean(v.Black)
	return nil
}

// mean returns that of a figure over all images, from its sum in each block.
func (m *measurement) mean(sum func(b blockFigures) float64, correlation theory.Correlation) Estimate {
	var all float64
	var means []float64
	for _, b := range m.blocks {
		all, means = all+sum(b), append(means, sum(b)/b.images)
	}
	return Estimate{all / float64(len(m.series.Images)), standardError(means, m.series.Screens, correlation)}
}

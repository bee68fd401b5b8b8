package analysis

import (
	"cmp"
	"errors"
	"image"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/compute/kernels"
)

// ErrNoSpot is the error of flats in which no spot stands out of the noise.
var ErrNoSpot = errors.New("the flats show no spot of light")

const (
	// Fine pixels are binned, but never to fewer than fewestCells to λ/D.
	fewestCells = 2.2
	// longestReach, in cells, bounds the memory of a View and the time of a fit.
	longestReach = 320
	// flatBlocks is the most groups in which flats are averaged.
	flatBlocks = 12
)

// A View is the first order as the flats show it: the reference for any series of
// screens on the same optics. It is not for concurrent use.
type View struct {
	Scale Scale
	// Flats counts the images without turbulence, and SaturatedFlats those whose spot is saturated.
	Flats, SaturatedFlats int
	// Center is the column and row at which the flat peaks.
	Center [2]float64
	// Black is the count of an unlit pixel, and HotPixels how many pixels are replaced by their neighbours.
	Black     float64
	HotPixels int
	// ClippedAtZero is set if the camera cuts its own noise off at 0 counts.
	ClippedAtZero bool
	// NearOrder is set if another order, and not the sensor, limits the field, and NearTag if a tag's spot does.
	NearOrder, NearTag bool
	// Margin is the distance from the spot to the nearest edge of the image, in the spot's widths.
	Margin float64

	optics      Optics
	reader      *reader
	canvas      canvas
	resolution  float64 // cells to λ/D; where Scale is unknown, a guess that only sizes windows
	width       float64 // of the flat's spot, in cells
	noise       float64 // of a cell in one image
	wholeCounts bool    // the camera's counts are whole numbers
	flat        []float32
	flatBlocks  [][]float32
	offset      [2]float64 // of the flat's peak from the middle cell
}

// Locate finds the first order by comparing a few flats with a few screens, and
// then averages all the flats. Both are lists of indices into the images.
func Locate(images Images, flats, screens []int, optics Optics) (*View, error) {
	if min(images.Width, images.Height) < 16 {
		return nil, errors.New("the images are less than 16 px wide or high")
	}
	r := &reader{Images: images}
	s, err := newSurvey(r, flats, screens, optics)
	if err != nil {
		return nil, err
	}
	if !(s.height > 4*s.noise) {
		return nil, ErrNoSpot
	}
	v := &View{Scale: findScale(s, optics), Flats: len(flats), HotPixels: len(r.hot), optics: optics, reader: r}
	v.layOut(s)
	if err := v.averageFlats(flats); err != nil {
		return nil, err
	}
	v.offset = v.canvas.peakOffset(v.flat)
	middle := v.canvas.corner().Add(image.Pt(1, 1).Mul(v.canvas.reach * v.canvas.bin))
	for axis, first := range []int{middle.X, middle.Y} {
		v.Center[axis] = float64(first) + float64(v.canvas.bin-1)/2 + v.offset[axis]*float64(v.canvas.bin)
	}
	return v, nil
}

// layOut makes the canvas as large as the sensor, the other orders and the tags allow.
func (v *View) layOut(s *survey) {
	// An Airy pattern's best Gaussian has a standard deviation of 0.43 λ/D.
	resolution, sensor := cmp.Or(v.Scale.Resolution, s.width/0.43), s.flat.Bounds()
	bin := max(int(resolution/fewestCells), 1)
	edges := []int{s.peak.X, s.peak.Y, sensor.Dx() - 1 - s.peak.X, sensor.Dy() - 1 - s.peak.Y}
	reach := float64(slices.Max(edges))
	if distance := v.optics.Carrier * resolution; distance > 0 && 0.7*distance < reach {
		if _, found := s.otherOrder(0.8*distance, 1.2*distance); found {
			reach, v.NearOrder = 0.7*distance, true
		}
	}
	if distance := v.optics.Tag * resolution; distance > 0 && 0.7*distance < reach {
		reach, v.NearOrder, v.NearTag = 0.7*distance, false, true
	}
	v.canvas = canvas{center: s.peak, reach: min(max(int(reach)/bin, 8), longestReach), bin: bin, sensor: sensor}
	v.resolution, v.width = resolution/float64(bin), s.width/float64(bin)
	v.Margin = float64(slices.Min(edges)) / s.width
}

// averageFlats also takes the black level and the noise from the canvas's rim.
func (v *View) averageFlats(flats []int) error {
	blocks := newBlockSums(v.canvas, min(flatBlocks, len(flats)))
	saturated, first := make([]bool, len(flats)), make([][]float32, min(len(flats), 2))
	err := v.reader.each(flats, func(worker, i int, pixels []float32) {
		cells := blocks.add(worker, i*len(blocks.sums)/len(flats), pixels)
		saturated[i] = v.saturatedPixels(pixels, min(v.canvas.reach, int(8*v.width))) > 0
		if i < len(first) {
			first[i] = slices.Clone(cells)
		}
		if i == 0 {
			v.wholeCounts = !slices.ContainsFunc(pixels, func(count float32) bool { return count != float32(int32(count)) })
		}
	})
	if err != nil {
		return err
	}
	for _, is := range saturated {
		if is {
			v.SaturatedFlats++
		}
	}
	rim := v.canvas.radial(func(share float64) float64 {
		if share > 0.7 && share <= 1 {
			return 1
		}
		return 0
	})
	v.Black = kernels.Dot(blocks.mean(0), rim) / total(rim)
	v.flat, v.flatBlocks = blocks.mean(v.Black), blocks.means(v.Black)
	v.measureNoise(first, rim)
	return nil
}

// measureNoise takes the difference of two flats, in which no pattern is left, or
// else one flat's scatter.
func (v *View) measureNoise(flats [][]float32, rim []float32) {
	var scatter Moments
	var zeros float64
	for i, inside := range rim {
		if inside == 0 {
			continue
		}
		value := float64(flats[0][i])
		if value == 0 {
			zeros++
		}
		if len(flats) > 1 {
			value = (value - float64(flats[1][i])) / math.Sqrt2
		}
		scatter.Add(value)
	}
	v.noise = math.Sqrt(scatter.variance())
	v.ClippedAtZero = v.noise > 0 && (zeros > 0.1*scatter.count || v.Black < v.noise*float64(v.canvas.bin)) && v.Black > 0
}

// saturatedPixels counts those at full scale within so many cells of the spot.
func (v *View) saturatedPixels(pixels []float32, reach int) (saturated int) {
	square := squareAbout(v.canvas.center, reach*v.canvas.bin).Intersect(v.canvas.sensor)
	for y := square.Min.Y; y < square.Max.Y; y++ {
		for _, count := range pixels[y*v.reader.Width:][square.Min.X:square.Max.X] {
			if count >= v.reader.fullScale {
				saturated++
			}
		}
	}
	return saturated
}

// clippedLight estimates what so many saturated pixels lose, in the counts of cells.
// It takes them for the top of one Gaussian as small as a speckle, which loses the most.
func (v *View) clippedLight(saturated int) float64 {
	if saturated == 0 {
		return 0
	}
	speckle := 4 / math.Pi * v.resolution * v.resolution // its light over its peak, in cells
	depth := min(float64(saturated)/float64(v.canvas.bin*v.canvas.bin)/speckle, 5)
	return (float64(v.reader.fullScale) - v.Black) * speckle * (math.Expm1(depth) - depth)
}

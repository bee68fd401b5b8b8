package pairing

import (
	"image"
	"math"
	"slices"
	"sync"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/sensor"
)

// sample returns some images of screens in a row, from a few places in the list. Of repeated
// exposures it takes the first and the last, which a shift alters, and one between.
func (m *matcher) sample(images []int) (sample []int) {
	const most, places = 96, 4
	for start, end := 0, 0; start < len(images); start = end {
		for end < len(images) && m.alike(images[start], images[end]) {
			end++
		}
		between := start + int(kernels.Mix(0, uint64(start))%uint64(end-start))
		sample = append(sample, slices.Compact([]int{images[start], images[between], images[end-1]})...)
	}
	if len(sample) <= most {
		return sample
	}
	var some []int
	for place := range places {
		some = append(some, sample[place*(len(sample)-most/places)/(places-1):][:most/places]...)
	}
	return slices.Compact(some)
}

// A survey is the first look at a sample, on the whole sensor, in square tiles.
type survey struct {
	width, tile int
	tiles       image.Point
	lit, unlit  []int
	// unrest is each tile's variance from image to image, and noise that of a pixel, rms.
	unrest []float64
	noise  float64
	// images are those of the sample that could be read.
	images []int
}

func (m *matcher) survey(sample []int) (*survey, error) {
	s := &survey{width: m.Width, tile: min(max(min(m.Width, m.Height)/32, 1), 16)}
	s.tiles = image.Pt(m.Width/s.tile, m.Height/s.tile)
	sums, squares, count := make([]float64, m.Width*m.Height), make([]float64, m.Width*m.Height), 0.0
	var adding sync.Mutex
	err := m.each(spread(sample, 48), func(_, _ int, pixels []float32) {
		adding.Lock()
		defer adding.Unlock()
		for i, v := range pixels {
			sums[i], squares[i] = sums[i]+float64(v), squares[i]+float64(v)*float64(v)
		}
		count++
	})
	if err != nil || count == 0 {
		return s, err
	}
	means := make([]float32, s.tiles.X*s.tiles.Y)
	s.unrest = make([]float64, len(means))
	for t := range means {
		var mean float64
		for y := range s.tile {
			for i := s.corner(t) + y*s.width; i < s.corner(t)+y*s.width+s.tile; i++ {
				mean, s.unrest[t] = mean+sums[i]/count, s.unrest[t]+max(squares[i]/count-sums[i]*sums[i]/(count*count), 0)
			}
		}
		means[t], s.unrest[t] = float32(mean)/float32(s.tile*s.tile), s.unrest[t]/float64(s.tile*s.tile)
	}
	s.noise = math.Sqrt(quantile(s.unrest, 0.25))
	level, scatter := sensor.Background(means)
	for t, mean := range means {
		if float64(mean) <= level {
			s.unlit = append(s.unlit, t)
		} else if float64(mean) > level+4*scatter {
			s.lit = append(s.lit, t)
		}
	}
	s.unlit = spread(s.unlit, 256)
	s.images = those(sample, func(i int) bool { return m.Images[i].State == Kept })
	return s, nil
}

// corner returns the index of a tile's first pixel.
func (s *survey) corner(tile int) int {
	return (tile/s.tiles.X*s.width + tile%s.tiles.X) * s.tile
}

// center returns a tile's column and row.
func (s *survey) center(tile int) complex128 {
	half := float64(s.tile-1) / 2
	return complex(float64(tile%s.tiles.X*s.tile)+half, float64(tile/s.tiles.X*s.tile)+half)
}

// restless returns the place whose light varies most, among those admitted. Turbulence
// leaves the zero order steady, so that is an order of the carrier, whichever frames the images show.
func (s *survey) restless(admit func(at complex128) bool) (at complex128, found bool) {
	most := 0.0
	for t, unrest := range s.unrest {
		if unrest > most && admit(s.center(t)) {
			at, most = s.center(t), unrest
		}
	}
	return at, most > 0
}

// A glimpse is the little that is kept of every image.
type glimpse struct {
	// light is the sum of the lit tiles above black, noise its error, and sharpness the sum of the squares.
	black, light, noise, sharpness float32
	// sketch holds sums of those pixels with random signs, which keep the distances between images.
	sketch [16]float32
}

func (s *survey) glimpse(pixels []float32) (g glimpse) {
	if len(s.unlit) == 0 {
		return g
	}
	area := float64(s.tile * s.tile)
	floor := valuesOf(s.unlit, func(t int) (sum float64) {
		for y := range s.tile {
			for _, v := range pixels[s.corner(t)+y*s.width:][:s.tile] {
				sum += float64(v)
			}
		}
		return sum
	})
	var mean, square float64
	for _, sum := range floor {
		mean, square = mean+sum/float64(len(floor)), square+sum*sum/float64(len(floor))
	}
	lit := float64(len(s.lit))
	g.black, g.noise = float32(mean/area), float32(math.Sqrt(max(square-mean*mean, 0)*lit*(1+lit/float64(len(floor)))))
	for _, t := range s.lit {
		for y := range s.tile {
			first := s.corner(t) + y*s.width
			random := kernels.Mix(1, uint64(first))
			for x, v := range pixels[first:][:s.tile] {
				v -= g.black
				g.light, g.sharpness = g.light+v, g.sharpness+v*v
				g.sketch[(random>>32+uint64(x))%16] += v * float32(int(random>>x&1)*2-1)
			}
		}
	}
	return g
}

package virtual

import (
	"image"
	"math"
	"time"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/sensor"
)

// FullScaleExposure is the time in which the peak of a flawless flat wave takes a
// very small pixel from black to saturation.
const FullScaleExposure = time.Millisecond

// cellMean turns samples of a smooth function into its means over their cells. It
// is exact for polynomials up to the seventh degree.
var cellMean = [...]float32{367. / 967680, -5058. / 967680, 57249. / 967680, 862564. / 967680, 57249. / 967680, -5058. / 967680, 367. / 967680}

// A focus is the light on the sensor's region.
type focus struct {
	Sensor
	pupil *pupil
	zoom  *fft.Zoom
	// The light is found on a grid of subsamples to a pixel's side, with a margin for cellMean.
	subsamples int
	grid       image.Point
	points     []float32
	// envelope is the far field of one square pixel of the panel, and light the mean
	// over each pixel of the sensor. A flat wave's peak is 1.
	envelope, light []float32
	current         bool // light is that of what the bench shows
	normals         []float32
	counters        []uint64
}

func (b *Bench) newFocus() (*focus, error) {
	s, err := b.Sensor()
	if err != nil {
		return nil, err
	}
	pupil, err := b.newPupil()
	if err != nil {
		return nil, err
	}
	f := &focus{Sensor: s, pupil: pupil, subsamples: s.subsamples(float64(b.modulators[0].Aperture.Dx()))}
	size, step := s.Region.Size(), 1/float64(f.subsamples)
	f.grid = size.Mul(f.subsamples).Add(image.Pt(len(cellMean)-1, len(cellMean)-1))
	left, top := float64(s.Region.Min.X)-s.Origin[0], float64(s.Region.Min.Y)-s.Origin[1]
	back := 0.5 - step/2 + step*float64(len(cellMean)/2) // from the first pixel's centre to the first point
	f.zoom = fft.NewZoom(f.pupil.window.Size(), fft.Lattice{Size: f.grid, First: s.frequency(left-back, top-back), Along: s.frequency(step, 0), Down: s.frequency(0, step)})
	f.points, f.envelope, f.light = make([]float32, f.grid.X*f.grid.Y), make([]float32, size.X*size.Y), make([]float32, size.X*size.Y)
	for i := range f.envelope {
		at := s.frequency(left+float64(i%size.X), top+float64(i/size.X))
		amplitude := sinc(at[0]) * sinc(at[1])
		f.envelope[i] = float32(amplitude * amplitude * step * step)
	}
	for i := 0; i < len(f.light); i += kernels.NormalsPerCounter {
		f.counters = append(f.counters, uint64(i))
	}
	f.normals = make([]float32, len(f.counters)*kernels.NormalsPerCounter)
	return f, nil
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

// integrate sets light from the pupil.
func (f *focus) integrate() {
	f.zoom.Power(f.points, f.pupil.re, f.pupil.im)
	width := f.Region.Dx()
	column, cells := make([]float32, f.grid.X), make([]float32, width*f.subsamples)
	for y := range f.Region.Dy() {
		clear(column)
		for sub := range f.subsamples {
			for k, weight := range cellMean {
				kernels.AddScaled(column, f.points[(y*f.subsamples+sub+k)*f.grid.X:], weight)
			}
		}
		clear(cells)
		for k, weight := range cellMean {
			kernels.AddScaled(cells, column[k:], weight)
		}
		for x, envelope := range f.envelope[y*width:][:width] {
			var sum float32
			for _, cell := range cells[x*f.subsamples:][:f.subsamples] {
				sum += cell
			}
			if sum < 0 {
				sum = 0
			}
			f.light[y*width+x] = sum * envelope
		}
	}
	f.current = true
}

// Capture returns the camera's image of what the bench shows, with the zero order
// and every other where it falls. Its noise depends on the seed and the frame's
// number alone. The light is taken at one instant, however long the exposure.
func (b *Bench) Capture(frame int64, exposure time.Duration) (*sensor.Image, error) {
	if b.focus == nil {
		made, err := b.newFocus()
		if err != nil {
			return nil, err
		}
		b.focus = made
	}
	f, flaws := b.focus, b.config.Flaws
	if !f.current {
		f.pupil.fill(b)
		f.integrate()
	}
	fullScale, black := math.Ldexp(1, f.Bits)-1, 0.0
	if flaws.BlackLevel != nil {
		black = *flaws.BlackLevel
	} else if b.config.Camera.BlackLevel != nil {
		black = *b.config.Camera.BlackLevel
	}
	gain := max(fullScale-black, 0) * (1 - flaws.Loss) * exposure.Seconds() / FullScaleExposure.Seconds()
	// Shot noise is drawn as a Gaussian of Poisson's variance, together with the read noise.
	readNoise := flaws.Noise * fullScale
	readVariance, countsPerElectron := readNoise*readNoise, 0.0
	if flaws.FullWell > 0 {
		countsPerElectron = fullScale / flaws.FullWell
	}
	noisy := readVariance > 0 || countsPerElectron > 0
	if noisy {
		kernels.Normals(f.normals, f.counters, kernels.Mix(kernels.Mix(uint64(flaws.Seed), sensorStream), uint64(frame)))
	}
	img := sensor.NewImage(f.Region.Dx(), f.Region.Dy(), f.Bits)
	for i, light := range f.light {
		counts := gain * float64(light)
		if noisy {
			counts += float64(f.normals[i]) * math.Sqrt(readVariance+counts*countsPerElectron)
		}
		level := min(max(int64(counts+black+0.5), 0), int64(fullScale))
		if f.Bits <= 8 {
			img.Pix[i] = byte(level)
		} else {
			img.Pix[2*i], img.Pix[2*i+1] = byte(level), byte(level>>8)
		}
	}
	return img, nil
}

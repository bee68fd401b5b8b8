package screens

import (
	"math"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/spectral"
	"github.com/slmrun/slmrun/internal/physics/split"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

// pairedField is filtered noise that comes two screens at a time.
type pairedField struct {
	*fft.Synthesizer
	kept, stream int
	key          uint64
	drawn        bool
}

func newPairedField(n, kept int, amplitudes *split.Amplitudes, stream int) *pairedField {
	return &pairedField{Synthesizer: fft.NewSynthesizer(n, kept, amplitudes.At), kept: kept, stream: stream}
}

// draw makes sure that a screen's field is drawn.
func (p *pairedField) draw(seed uint64, index int64) {
	if key := keyOf(seed, index&^1, p.stream); key != p.key || !p.drawn {
		p.Draw(key)
		p.key, p.drawn = key, true
	}
}

// rows returns part of a drawn screen's field, as a copy in a buffer from NewRows.
func (p *pairedField) rows(buffer []float32, index int64, first, count int) split.Grid {
	p.CopyRows(buffer, int(index&1), first, count)
	return split.Grid{Samples: buffer, Stride: p.Stride, Rows: count}
}

// padding is the paper's ratio of the grid to the aperture.
const padding = 4

// fourier draws the plain Fourier screen: the spectrum at each frequency of the
// grid but zero, and none beyond Nyquist.
type fourier struct {
	field        *pairedField
	buffer       []float32
	subharmonics []subharmonic
	normals      normals
	x            []float32
}

// subharmonic is a wave and its negative, with frequencies in rad a radius.
type subharmonic struct{ kx, ky, deviation float64 }

func newFourier(density spectral.Density, d, levels int) *fourier {
	n := fft.Size(padding * d)
	amplitudes := split.Sample(n, func(u, v float64) float64 {
		if u == 0 && v == 0 {
			return 0
		}
		return density(math.Hypot(u, v))
	})
	f := &fourier{field: newPairedField(n, d, amplitudes, bandsStream), x: zernike.Coordinates(d)}
	f.buffer = f.field.NewRows(d)
	// Each level divides the central cell in nine (Lane, Glindemann and Dainty, 1992).
	step, radius := 2*math.Pi/float64(n), float64(d)/2
	for range levels {
		step /= 3
		for _, cell := range [][2]float64{{1, 0}, {0, 1}, {1, 1}, {1, -1}} {
			deviation := step * math.Sqrt(2*density(step*math.Hypot(cell[0], cell[1])))
			f.subharmonics = append(f.subharmonics, subharmonic{cell[0] * step * radius, cell[1] * step * radius, deviation})
		}
	}
	f.normals = newNormals(2 * len(f.subharmonics))
	return f
}

func (f *fourier) draw(square []float32, seed uint64, index int64) {
	f.field.draw(seed, index)
	d, field := len(f.x), f.field.rows(f.buffer, index, 0, len(f.x))
	low := f.drawSubharmonics(keyOf(seed, index, subharmonicsStream))
	for y := range d {
		row := square[y*d:][:d]
		low.Row(row, f.x, disc.Coordinate(d, y))
		kernels.AddScaled(row, field.Row(0, y), 1)
	}
}

// drawSubharmonics sums the waves' Taylor series. None turns by more than
// 0.37 rad over a radius, so degree 5 is good to 4e-6. The constant, a piston of
// thousands of radians, is left out.
func (f *fourier) drawSubharmonics(key uint64) (sum zernike.Quintic) {
	normals := f.normals.draw(key)
	for i, wave := range f.subharmonics {
		along := complex(wave.deviation, 0) * complex128(complex(normals[2*i], normals[2*i+1]))
		for k := range sum {
			term := along
			for l := range len(sum) - k {
				sum[k][l] += real(term)
				term *= complex(0, wave.ky/float64(l+1))
			}
			along *= complex(0, wave.kx/float64(k+1))
		}
	}
	sum[0][0] = 0
	return sum
}

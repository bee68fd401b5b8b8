package taylor

import (
	"image"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/split"
)

// A tile is what one overlap-save transform keeps of two squares side by side.
const (
	transformSize = 256
	tileHeight    = transformSize - 2*split.Reach
	tileWidth     = 2 * tileHeight
	noiseWidth    = tileWidth + 2*split.Reach
	noiseBlocks   = noiseWidth / kernels.NormalsPerCounter
)

// place is a position on the endless plane, in samples or in tiles.
type place struct{ x, y int64 }

// tileMaker is the scratch space for making a tile.
type tileMaker struct {
	convolver *fft.Convolver
	upsampler *split.Upsampler
	counters  [transformSize * noiseBlocks]uint64
	noise     []float32
	tile      split.Grid
}

// idleMakers serves all flows, and unlike a sync.Pool keeps its makers through
// a garbage collection.
var idleMakers = make(chan *tileMaker, 64)

func takeMaker() *tileMaker {
	select {
	case m := <-idleMakers:
		return m
	default:
		return &tileMaker{
			convolver: fft.NewConvolver(transformSize, split.Reach, tileWidth),
			upsampler: split.NewUpsampler(tileWidth),
			noise:     kernels.Floats(transformSize * noiseWidth),
			tile:      split.Grid{Samples: kernels.Floats(tileHeight * tileWidth), Stride: tileWidth, Rows: tileHeight},
		}
	}
}

func (m *tileMaker) release() {
	select {
	case idleMakers <- m:
	default:
	}
}

// filter sets m.tile to one band's share of a tile. The noise is keyed by its
// position, so neighbours see the same noise where they overlap, and leave no seam.
func (m *tileMaker) filter(key uint64, tile place, gains fft.Gains) {
	m.drawNoise(key, place{tile.x * (tileWidth / kernels.NormalsPerCounter), tile.y * tileHeight}, noiseBlocks, transformSize)
	m.convolver.Convolve(m.tile.Samples, m.noise, gains)
}

// drawNoise fills m.noise with rows of the plane's white noise. Along x, the first
// place and the width count blocks of kernels.NormalsPerCounter samples.
func (m *tileMaker) drawNoise(key uint64, first place, blocks, rows int) {
	for row := range rows {
		y := kernels.Mix(key, uint64(first.y+int64(row)))
		for block := range blocks {
			m.counters[row*blocks+block] = kernels.Mix(y, uint64(first.x+int64(block)))
		}
	}
	kernels.Normals(m.noise, m.counters[:rows*blocks], key)
}

// tilesAcross returns the most tiles that a rectangle of samples can touch.
func tilesAcross(size image.Point) image.Point {
	return image.Pt((size.X+tileWidth-2)/tileWidth+1, (size.Y+tileHeight-2)/tileHeight+1)
}

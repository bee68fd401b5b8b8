package taylor

import (
	"image"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/split"
)

// field is the part now in view of an endless sum of one band and all coarser ones.
//
// The plane is wound on a ring of memory: sample (x, y) lies at y·Stride + x, modulo
// the ring's length. No two samples in view meet there, a row is always in one
// piece, and a new tile overwrites only what the wind has carried out of view.
// The ring's start is repeated after its end, so that no read has to wrap.
type field struct {
	band    int
	gains   fft.Gains
	coarser *field
	grid    split.Grid

	// The grid holds the tiles first ≤ tile < end of the plane that belongs to key.
	key        uint64
	first, end place

	missing  []place
	makeTask func(worker, i int)
}

// newField prepares for views of the given size in samples.
func newField(gains []fft.Gains, band int, view image.Point) *field {
	tiles := tilesAcross(view)
	f := &field{band: band, gains: gains[band], missing: make([]place, 0, tiles.X*tiles.Y)}
	f.grid = split.Grid{Stride: tiles.X * tileWidth, Rows: tiles.Y * tileHeight}
	f.grid.Samples = kernels.Floats(f.grid.Stride*(f.grid.Rows+1) + kernels.ShiftSlack)
	f.makeTask = f.makeTile
	if band+1 < len(gains) {
		f.coarser = newField(gains, band+1, image.Pt(split.Coarser(f.grid.Stride), split.Coarser(f.grid.Rows)))
	}
	return f
}

func modulo(a int64, n int) int { return int((a%int64(n) + int64(n)) % int64(n)) }

func floorDivide(a int64, n int) int64 { return (a - int64(modulo(a, n))) / int64(n) }

// locate returns where a sample of the plane lies in the grid.
func (f *field) locate(sample place) (x, y int) {
	return modulo(sample.x, f.grid.Stride), modulo(sample.y+floorDivide(sample.x, f.grid.Stride), f.grid.Rows)
}

// view makes whichever tiles it lacks under a rectangle of the plane that belongs to a key.
func (f *field) view(key uint64, corner place, size image.Point) {
	first := place{floorDivide(corner.x, tileWidth), floorDivide(corner.y, tileHeight)}
	end := place{floorDivide(corner.x+int64(size.X)-1, tileWidth) + 1, floorDivide(corner.y+int64(size.Y)-1, tileHeight) + 1}
	f.missing = f.missing[:0]
	for y := first.y; y < end.y; y++ {
		for x := first.x; x < end.x; x++ {
			if key != f.key || x < f.first.x || x >= f.end.x || y < f.first.y || y >= f.end.y {
				f.missing = append(f.missing, place{x, y})
			}
		}
	}
	if len(f.missing) == 0 {
		return
	}
	f.key, f.first, f.end = key, first, end
	if f.coarser != nil {
		under := image.Pt(split.Coarser(int(end.x-first.x)*tileWidth), split.Coarser(int(end.y-first.y)*tileHeight))
		f.coarser.view(key, coarseCorner(first), under)
	}
	parallel.ForWorker(len(f.missing), f.makeTask)
}

func coarseCorner(tile place) place {
	return place{tile.x * (tileWidth / 4), tile.y * (tileHeight / 4)}
}

func (f *field) makeTile(_, i int) {
	tile, maker := f.missing[i], takeMaker()
	defer maker.release()
	maker.filter(kernels.Mix(f.key, uint64(f.band)), tile, f.gains)
	if f.coarser != nil {
		x, y := f.coarser.locate(coarseCorner(tile))
		maker.upsampler.Add(maker.tile, f.band, f.coarser.grid, x, y)
	}
	x, y := f.locate(place{tile.x * tileWidth, tile.y * tileHeight})
	for row := range tileHeight {
		samples := maker.tile.Row(0, row)[:tileWidth]
		copy(f.grid.Row(x, y+row), samples)
		if (y+row)%f.grid.Rows == 0 {
			copy(f.grid.Samples[f.grid.Rows*f.grid.Stride+x:], samples)
		}
	}
}

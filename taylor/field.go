package taylor

import (
	"image"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/split"
)

// guard is the number of first columns that a field repeats after its last, so
// that no stencil has to wrap.
const guard = 16

// field is the part now in view of an endless sum of one band and all coarser
// ones. Its tiles lie on a torus, where a new one takes the slot of one that
// the wind has carried out of view.
type field struct {
	band    int
	gains   fft.Gains
	coarser *field

	key   uint64
	slots image.Point
	held  []heldTile
	grid  split.Grid

	missing  []place
	makeTask func(worker, i int)
}

type heldTile struct {
	key   uint64
	tile  place
	valid bool
}

// newField prepares for views of the given size in samples.
func newField(gains []fft.Gains, band int, view image.Point) *field {
	f := &field{band: band, gains: gains[band], slots: tilesAcross(view)}
	f.held, f.missing = make([]heldTile, f.slots.X*f.slots.Y), make([]place, 0, f.slots.X*f.slots.Y)
	f.grid = split.Grid{Stride: f.width() + guard, Rows: f.slots.Y * tileHeight}
	f.grid.Samples = kernels.Floats(f.grid.Stride*f.grid.Rows + kernels.ShiftSlack)
	f.makeTask = f.makeTile
	if band+1 < len(gains) {
		f.coarser = newField(gains, band+1, image.Pt(split.Coarser(f.width()), split.Coarser(f.grid.Rows)))
	}
	return f
}

func (f *field) width() int { return f.slots.X * tileWidth }

func modulo(a int64, n int) int { return int((a%int64(n) + int64(n)) % int64(n)) }

func floorDivide(a int64, n int) int64 { return (a - int64(modulo(a, n))) / int64(n) }

// locate returns where a sample of the plane lies in the grid.
func (f *field) locate(sample place) (x, y int) {
	return modulo(sample.x, f.width()), modulo(sample.y, f.grid.Rows)
}

func (f *field) slot(tile place) *heldTile {
	return &f.held[modulo(tile.y, f.slots.Y)*f.slots.X+modulo(tile.x, f.slots.X)]
}

// view makes whichever tiles it lacks under a rectangle of the plane that belongs to a key.
func (f *field) view(key uint64, corner place, size image.Point) {
	first := place{floorDivide(corner.x, tileWidth), floorDivide(corner.y, tileHeight)}
	last := place{floorDivide(corner.x+int64(size.X)-1, tileWidth), floorDivide(corner.y+int64(size.Y)-1, tileHeight)}
	f.key, f.missing = key, f.missing[:0]
	for y := first.y; y <= last.y; y++ {
		for x := first.x; x <= last.x; x++ {
			if wanted := (heldTile{key, place{x, y}, true}); *f.slot(wanted.tile) != wanted {
				*f.slot(wanted.tile) = wanted
				f.missing = append(f.missing, wanted.tile)
			}
		}
	}
	if len(f.missing) > 0 && f.coarser != nil {
		under := image.Pt(split.Coarser(int(last.x-first.x+1)*tileWidth), split.Coarser(int(last.y-first.y+1)*tileHeight))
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
		if x == 0 {
			copy(f.grid.Row(f.width(), y+row), samples[:guard])
		}
	}
}

// addRow adds a multiple of the samples from x, y ≥ 0 of the grid on to dst.
func (f *field) addRow(dst []float32, x, y int, weight float32) {
	for len(dst) > 0 {
		n := min(len(dst), f.width()-x)
		kernels.AddScaled(dst[:n], f.grid.Row(x, y), weight)
		dst, x = dst[n:], 0
	}
}

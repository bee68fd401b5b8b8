package pairing

import (
	"math"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/disc"
)

// A screen is a frame's turbulence, on a grid just fine enough for the light that is compared.
type screen struct {
	// field is the mean of exp(iφ) in each cell, and 0 outside the circle.
	field []complex64
	// slopes are the means of the gradient of φ, in λ/D, under the weights 1, x, y and r² − ½.
	// A smooth beam's centroid is a sum of them, whatever its aberration.
	slopes [4]complex128
}

// screens makes them, and keeps the latest. It is for one goroutine.
type screens struct {
	*Run
	// halo is about the radius of the light, and reach that of what is compared, in λ/D.
	halo, reach float64
	// A cell is bin pixels wide, and the aperture side cells.
	bin, side int
	phase     []float32
	kept      map[Frame]*screen
}

// newScreens sizes the grid for the strongest of a few frames.
func newScreens(run *Run, frames []int, room float64) (*screens, error) {
	d := run.Diameter
	s := &screens{Run: run, phase: make([]float32, d*d), kept: map[Frame]*screen{}}
	for _, frame := range spread(frames, 8) {
		if err := run.Phase(frame, s.phase); err != nil {
			return nil, err
		}
		s.halo = max(s.halo, s.dOverR0())
	}
	const aberration, farthest, fieldUsed = 7, 40, 0.4
	s.reach = min(s.halo+aberration, farthest, fieldUsed*float64(d))
	if room > 0 {
		s.reach = min(s.reach, max(room/2, 3))
	}
	s.bin = max(int(fieldUsed*float64(d)/max(s.reach, min(s.halo, farthest))), 1)
	s.side = (d + s.bin - 1) / s.bin
	return s, nil
}

// dOverR0 estimates that of the phase in hand, from its differences along the rows.
func (s *screens) dOverR0() float64 {
	d := s.Diameter
	lag, sum, count := max(d/32, 1), 0.0, 0.0
	for y := 0; y < d; y += lag {
		from, to := disc.Chord(d, y)
		for x := from; x+lag < to; x += lag {
			step := float64(s.phase[y*d+x+lag] - s.phase[y*d+x])
			sum, count = sum+step*step, count+1
		}
	}
	return float64(d) / float64(lag) * math.Pow(sum/count/6.88, 3.0/5)
}

func (s *screens) at(frame int) (*screen, error) {
	const mostCells = 1 << 21
	key := Frame{Screen: s.Frames[frame].Screen, Series: s.Frames[frame].Series}
	if kept := s.kept[key]; kept != nil {
		return kept, nil
	}
	if err := s.Phase(frame, s.phase); err != nil {
		return nil, err
	}
	if len(s.kept) >= min(mostCells/(s.side*s.side), 512) {
		clear(s.kept)
	}
	s.kept[key] = &screen{s.field(), s.slopes()}
	return s.kept[key], nil
}

func (s *screens) field() []complex64 {
	d := s.Diameter
	field, angles := make([]complex64, s.side*s.side), make([]uint32, d)
	sin, cos, re, im := make([]float32, d), make([]float32, d), make([]float32, d), make([]float32, d)
	share := 1 / float32(s.bin*s.bin)
	for row := range s.side {
		clear(re)
		clear(im)
		for y := row * s.bin; y < min((row+1)*s.bin, d); y++ {
			from, to := disc.Chord(d, y)
			for x, phase := range s.phase[y*d+from : y*d+to] {
				angles[x] = uint32(int64(phase * (1 << 32 / (2 * math.Pi))))
			}
			kernels.SinCos(sin[:to-from], cos[:to-from], angles[:to-from])
			kernels.AddScaled(re[from:to], cos, share)
			kernels.AddScaled(im[from:to], sin, share)
		}
		for x := range d {
			field[row*s.side+x/s.bin] += complex(re[x], im[x])
		}
	}
	return field
}

func (s *screens) slopes() (slopes [4]complex128) {
	d := s.Diameter
	stride, radius, length := max(d/32, 1), float64(d)/2, 0.0
	for y := stride / 2; y < d; y += stride {
		from, to := disc.Chord(d, y)
		for x := from; x < to-1; x += stride { // and the same with rows and columns exchanged
			next := min(x+stride, to-1)
			along, down := float64(s.phase[y*d+next]-s.phase[y*d+x]), float64(s.phase[next*d+y]-s.phase[x*d+y])
			u, v := float64(x+next+1)/2/radius-1, (float64(y)+0.5)/radius-1
			slopes[0] += complex(along, down)
			slopes[1] += complex(along*u, down*v)
			slopes[2] += complex(along*v, down*u)
			slopes[3] += scaled(complex(along, down), u*u+v*v-0.5)
			length += float64(next - x)
		}
	}
	for k := range slopes {
		slopes[k] = scaled(slopes[k], float64(d)/(2*math.Pi*length))
	}
	return slopes
}

package calibration

import (
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/physics/split"
)

// unwrapMap unwraps a map of radians in place, unless it spans more than a wave
// and so is not wrapped. The middle pixel keeps its value. It returns how many
// steps between neighbours are still above π, which is 0 for a smooth map.
//
// The unwrapped region always grows over its smallest step, so that noise and
// edges are reached last and spoil nothing beyond themselves.
func unwrapMap(r *raster.Raster) (tears int) {
	phase := r.Values
	if slices.Max(phase)-slices.Min(phase) > 2.02*math.Pi {
		return 0
	}
	type step struct{ from, to int32 }
	const grades = 32 // of a step's size, from 0 to π
	var waiting [grades + 1][]step
	done, smallest := make([]bool, len(phase)), 0
	waves := func(s step) float64 { return float64(phase[s.from]-phase[s.to]) / (2 * math.Pi) }
	offer := func(from, to int) {
		if s := (step{int32(from), int32(to)}); !done[to] {
			grade := int(2 * grades * math.Abs(waves(s)-math.Round(waves(s))))
			waiting[grade], smallest = append(waiting[grade], s), min(smallest, grade)
		} else if math.Abs(waves(s)) > 0.5 {
			tears++
		}
	}
	middle := r.Height/2*r.Width + r.Width/2
	offer(middle, middle)
	for smallest <= grades {
		queue := waiting[smallest]
		if len(queue) == 0 {
			smallest++
			continue
		}
		s := queue[0]
		waiting[smallest] = queue[1:]
		i := int(s.to)
		if done[i] {
			continue
		}
		phase[i] += float32(2 * math.Pi * math.Round(waves(s)))
		done[i] = true
		if i%r.Width > 0 {
			offer(i, i-1)
		}
		if i%r.Width < r.Width-1 {
			offer(i, i+1)
		}
		if i >= r.Width {
			offer(i, i-r.Width)
		}
		if i+r.Width < len(phase) {
			offer(i, i+r.Width)
		}
	}
	return tears
}

// resample spreads a map of at least 3×3 values over width × height pixels. Each
// value stands at the centre of its cell, and cubics join them.
func resample(r *raster.Raster, width, height int) []float32 {
	across, down := tapsFor(r.Width, width), tapsFor(r.Height, height)
	out, row := make([]float32, 0, width*height), make([]float64, r.Width)
	for _, rows := range down {
		clear(row)
		for _, t := range rows {
			for x, v := range r.Values[t.index*r.Width:][:r.Width] {
				row[x] += t.weight * float64(v)
			}
		}
		for _, columns := range across {
			sum := 0.0
			for _, t := range columns {
				sum += t.weight * row[t.index]
			}
			out = append(out, float32(sum))
		}
	}
	return out
}

type tap struct {
	index  int
	weight float64
}

// tapsFor returns, for each of so many pixels, the cells that give its value.
// Beyond the outer cells the map goes on as the parabola through the last three,
// so that defocus and astigmatism are exact up to the panel's edge.
func tapsFor(cells, pixels int) [][]tap {
	taps := make([][]tap, pixels)
	for p := range taps {
		whole, part := math.Modf((float64(p)+0.5)*float64(cells)/float64(pixels) + 0.5)
		for k, weight := range split.CatmullRom(part) {
			i := int(whole) - 2 + k
			edge := min(max(i, 0), cells-1)
			if i == edge {
				taps[p] = append(taps[p], tap{i, weight})
				continue
			}
			inward, beyond := 1, float64(edge-i)
			if i > edge {
				inward, beyond = -1, -beyond
			}
			taps[p] = append(taps[p],
				tap{edge, weight * (beyond + 1) * (beyond + 2) / 2},
				tap{edge + inward, -weight * beyond * (beyond + 2)},
				tap{edge + 2*inward, weight * beyond * (beyond + 1) / 2})
		}
	}
	return taps
}

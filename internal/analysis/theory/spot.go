package theory

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
)

// Wander returns the spot's rms distance from the axis, where that is read from the
// phase of the transfer function at a short lag. That phase is the mean difference in
// phase over the lag, weighted by the light. As the lag shrinks, the distance becomes
// that of the centroid.
func (m *Model) Wander(lag float64) float64 {
	var variance float64
	for _, turned := range []bool{false, true} {
		var points []point
		var weights []float64
		power := m.Beam.differenceWeights(lag, func(x, y, weight float64) {
			if turned {
				x, y = y, x
			}
			points, weights = append(points, m.pointAt(x, y)), append(weights, weight)
		})
		// Weights that add up to 0 give a sum of phases the variance −½ ΣΣ w w′ D.
		for i, p := range points {
			for k, q := range points[:i] {
				variance -= weights[i] * weights[k] * m.between(p, q) / (power * power)
			}
		}
	}
	return math.Sqrt(max(variance, 0)) / (2 * math.Pi * lag)
}

// differenceWeights visits the nodes of a rule for ∫ A(x) A(x + lag) [φ(x + lag) − φ(x)],
// with the lag along x, and returns ∫ A(x) A(x + lag).
func (b Beam) differenceWeights(lag float64, visit func(x, y, weight float64)) (power float64) {
	const rows = 32
	reach := 0.5 // beyond which a narrow beam has no light
	if b.Radius > 0 {
		reach = min(reach, 2.2*b.Radius)
	}
	widest := min(math.Acos(lag), math.Asin(2*reach))
	angles, angleWeights := make([]float64, rows), make([]float64, rows)
	quad.Legendre{}.FixedLocations(angles, angleWeights, -widest, widest)
	for row, angle := range angles {
		y, half := math.Sin(angle)/2, math.Cos(angle)/2
		within := func(x float64) float64 {
			if math.Abs(x) > half {
				return 0
			}
			return b.amplitude(x, y)
		}
		// The weight jumps where a point's partner leaves the aperture.
		inner := math.Abs(half - lag)
		for _, part := range []struct {
			from, to float64
			nodes    int
		}{{-half, -inner, 2}, {-min(inner, reach), min(inner, reach), 24}, {inner, half, 2}} {
			xs, widths := make([]float64, part.nodes), make([]float64, part.nodes)
			quad.Legendre{}.FixedLocations(xs, widths, part.from, part.to)
			for i, x := range xs {
				area := widths[i] * half * angleWeights[row] * within(x)
				power += area * within(x+lag)
				if weight := area * (within(x-lag) - within(x+lag)); weight != 0 {
					visit(x, y, weight)
				}
			}
		}
	}
	return power
}

// Scintillation describes the light on the axis, in the focus.
type Scintillation struct {
	// Index is its variance over its squared mean.
	Index float64
	// Scatter is the relative standard error of an Index from n screens, times √n.
	Scatter float64
}

// SimulatedScreens is how many screens Scintillation is found from.
const SimulatedScreens = 4000

// Scintillation draws screens of a seed of its own, since the fourth moment of the
// field has no closed form.
func (m *Model) Scintillation() (Scintillation, error) {
	const seed, pixelsToR0 = 0x5ca1ab1e, 3
	d := max(32, 4*int(math.Sqrt(float64(m.RemovedModes))))
	for d < 160 && m.Structure(pixelsToR0/float64(d)) > friedStructure {
		d += 16
	}
	var amplitudes []float64 // of the pixels in the circle, row by row
	for y := range d {
		from, to := disc.Chord(d, y)
		for x := from; x < to; x++ {
			amplitudes = append(amplitudes, m.Beam.amplitude(disc.Coordinate(d, x)/2, disc.Coordinate(d, y)/2))
		}
	}
	config := taylor.Config{Screens: screens.Config{Spectrum: m.Spectrum, Aperture: screens.Aperture{Pixels: d, Diameter: 1}}, Seed: seed, Independent: true, RemoveModes: m.RemovedModes}
	light, faults := make([]float64, SimulatedScreens), make([]error, parallel.Workers())
	parallel.For(len(faults), func(worker int) {
		flow, err := taylor.New(config)
		faults[worker] = err
		row := make([]float32, d)
		for i := worker; i < len(light) && err == nil; i += len(faults) {
			flow.MoveTo(int64(i))
			light[i] = onAxis(flow, row, amplitudes)
		}
	})
	if faults[0] != nil {
		return Scintillation{}, faults[0]
	}
	mean, variance := stat.MeanVariance(light, nil)
	index := variance / (mean * mean)
	for i, v := range light { // what each screen adds to the index, to first order
		light[i] = v*v/(mean*mean) - 2*(1+index)*v/mean
	}
	return Scintillation{index, stat.StdDev(light, nil) / index}, nil
}

// phasors holds exp(iφ) round the circle. Its steps lose 2e-7 of the light.
var phasors = func() (table [4096][2]float32) {
	for i := range table {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(table)))
		table[i] = [2]float32{float32(cos), float32(sin)}
	}
	return table
}()

// onAxis returns |Σ A exp(iφ)|² over the circle.
func onAxis(flow *taylor.Flow, row []float32, amplitudes []float64) float64 {
	const steps = len(phasors)
	var re, im float64
	for y := range row {
		from, to := disc.Chord(len(row), y)
		flow.Row(row[from:to], from, y)
		for x, phase := range row[from:to] {
			phasor := phasors[int(math.Floor(float64(phase)*(float64(steps)/(2*math.Pi))))&(steps-1)]
			re, im = re+amplitudes[x]*float64(phasor[0]), im+amplitudes[x]*float64(phasor[1])
		}
		amplitudes = amplitudes[to-from:]
	}
	return re*re + im*im
}

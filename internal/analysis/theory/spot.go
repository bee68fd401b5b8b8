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

// Wander returns the rms distance of the spot's centroid from the axis. The
// centroid is the mean gradient of the phase, weighted by the intensity I. By parts
// that is ∮ I φ n ds − ∫ φ ∇I dA, a sum of phases whose variance D gives.
func (m *Model) Wander() float64 {
	type node struct {
		point
		gx, gy float64 // its weight in each component of the gradient
	}
	var nodes []node
	addRing := func(radius, weight float64, spokes int) {
		for k := range spokes {
			sin, cos := math.Sincos(2 * math.Pi * (float64(k) + 0.5) / float64(spokes))
			share := weight * 2 * math.Pi * radius / float64(spokes) * math.Exp(-m.Beam.falloff()*radius*radius)
			nodes = append(nodes, node{m.pointAt(radius*cos, radius*sin), share * cos, share * sin})
		}
	}
	addRing(0.5, 1, 192)
	power := math.Pi / 4
	if a := m.Beam.falloff(); a > 0 {
		power = -math.Expm1(-a/4) * math.Pi / a
		radii, weights := make([]float64, 12), make([]float64, 12)
		quad.Legendre{}.FixedLocations(radii, weights, 0, min(0.5, 2.5*m.Beam.Radius))
		for i, radius := range radii {
			addRing(radius, 2*a*radius*weights[i], 48)
		}
	}
	var variance float64
	for i, p := range nodes {
		for _, q := range nodes[:i] {
			variance -= (p.gx*q.gx + p.gy*q.gy) * m.between(p.point, q.point)
		}
	}
	return math.Sqrt(max(variance, 0)) / power / (2 * math.Pi)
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

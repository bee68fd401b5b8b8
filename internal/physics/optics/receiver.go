package optics

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/slmrun/slmrun/internal/physics/disc"
)

const (
	// oamReach is how many charges on either side of the beam's are reported.
	oamReach = 10
	// brightest is the share of the vacuum peak from which a pixel counts for the
	// scintillation index: all of a plane wave, a Gaussian's axis, a vortex's ring.
	brightest = 0.98
)

// Where each sum lies in a block. Each frame adds its own value.
const (
	sumFrames     = iota
	sumIntensity  // the mean of I/I_vacuum over the brightest pixels
	sumIntensity2 // and of its square
	sumPower      // the power on the d×d pixels, as a share of that sent
	sumRadius2    // ⟨r²⟩ of the intensity about the axis, px²
	sumCentroid2  // |⟨r⟩|², px²
	sumOverlap
	sumOAMTotal
	sumOAM                                 // one for each charge
	sumCoherence = sumOAM + 2*oamReach + 1 // one for each lag: the mean of Re u(x)u*(x+lag)
)

// A Receiver gathers the statistics of the fields that a Propagator delivers.
type Receiver struct {
	config      Config
	blocks      *blocks
	bright      []int       // pixels of the scintillation index
	vacuum      []complex64 // the field without turbulence
	vacuumWidth float64
	pitch       float64 // at the receiver, r
	sent        float64 // the power of a finite beam, in pixels of the receiver
	charge      int     // about which the shares are reported
	lags        []int   // of the coherence function, px; a plane wave's only
	sorter      *oamSorter
	mean        []float64
}

// NewReceiver returns a receiver for so many frames from p.
func NewReceiver(p *Propagator, frames int64) *Receiver {
	d := p.config.Pixels
	r := &Receiver{config: p.config, sorter: newOAMSorter(d), mean: make([]float64, d*d)}
	r.pitch = p.config.ReceiverPitch()
	r.sent = p.config.power() / (r.pitch * r.pitch)
	if p.config.Beam.isPlane() {
		for lag := 0; lag <= d*3/4; lag += 1 + lag/5 {
			r.lags = append(r.lags, lag)
		}
	}
	r.blocks = newBlocks(frames, sumCoherence+len(r.lags))

	field := make([]complex64, d*d)
	p.Propagate(field, nil)
	r.vacuum = field
	_, radius2, _ := moments(field, d)
	r.vacuumWidth = math.Sqrt(2*radius2) * r.pitch
	r.charge, _ = p.config.Beam.mode()
	if p.config.Beam.Kind == Given {
		r.charge = r.sorter.strongest(field)
	}
	least := brightest
	if p.config.IsDistant() && p.config.Beam.Kind == Gaussian {
		least = 1 - 1e-4 // the pixels next to the axis: wander adds much to the index beside it
	}
	var peak float64
	eachInCircle(d, func(i int) { peak = max(peak, intensity(field[i])) })
	eachInCircle(d, func(i int) {
		if intensity(field[i]) >= least*peak {
			r.bright = append(r.bright, i)
		}
	})
	return r
}

// Add takes in the next frame's field.
func (r *Receiver) Add(field []complex64) {
	sums := r.blocks.next()
	for i, u := range field {
		r.mean[i] += intensity(u)
	}
	for _, i := range r.bright {
		v := intensity(field[i]) / intensity(r.vacuum[i])
		sums[sumIntensity] += v / float64(len(r.bright))
		sums[sumIntensity2] += v * v / float64(len(r.bright))
	}
	sums[sumOverlap] += overlap(field, r.vacuum, r.config.Pixels)
	sums[sumOAMTotal] += r.sorter.add(sums[sumOAM:sumCoherence], r.charge-oamReach, field)
	for i, lag := range r.lags {
		sums[sumCoherence+i] += coherence(field, r.config.Pixels, lag)
	}
	if !r.config.Beam.isPlane() {
		power, radius2, centroid2 := moments(field, r.config.Pixels)
		sums[sumPower] += power / r.sent
		sums[sumRadius2] += radius2
		sums[sumCentroid2] += centroid2
	}
}

// BrightRadius2 returns the mean r², in m², of the pixels that give the scintillation index.
func (r *Receiver) BrightRadius2() (mean float64) {
	d := r.config.Pixels
	for _, i := range r.bright {
		x, y := float64(i%d)-float64(d-1)/2, float64(i/d)-float64(d-1)/2
		mean += (x*x + y*y) * r.pitch * r.pitch / float64(len(r.bright))
	}
	return mean
}

// MeanIntensity returns the d×d long exposure.
func (r *Receiver) MeanIntensity() []float64 {
	return floats.ScaleTo(make([]float64, len(r.mean)), 1/float64(r.blocks.added), r.mean)
}

// moments returns the power of a field, and ⟨r²⟩ and |⟨r⟩|² of its intensity in px².
func moments(field []complex64, d int) (power, radius2, centroid2 float64) {
	axis := float64(d-1) / 2
	var cx, cy float64
	for row := range d {
		y := float64(row) - axis
		for column, u := range field[row*d:][:d] {
			x, v := float64(column)-axis, intensity(u)
			power += v
			cx += v * x
			cy += v * y
			radius2 += v * (x*x + y*y)
		}
	}
	return power, radius2 / power, (cx*cx + cy*cy) / (power * power)
}

// coherence returns the mean of Re u(x)u*(x+lag) along rows and columns, over
// the pairs that lie in the circle.
func coherence(field []complex64, d, lag int) float64 {
	var sum, pairs float64
	add := func(a, b []complex64) {
		var dot float32
		for i, u := range a {
			dot += real(u)*real(b[i]) + imag(u)*imag(b[i])
		}
		sum, pairs = sum+float64(dot), pairs+float64(len(a))
	}
	for y := range d {
		from, to := disc.Chord(d, y)
		if row := field[y*d:][from:to]; lag < len(row) {
			add(row[lag:], row)
		}
		if y+lag < d {
			lowerFrom, lowerTo := disc.Chord(d, y+lag)
			from, to = max(from, lowerFrom), min(to, lowerTo)
			add(field[y*d:][from:to], field[(y+lag)*d:][from:to])
		}
	}
	return sum / pairs
}

// overlap returns the share of the field's power within the circle that is in
// the shape of the reference.
func overlap(field, reference []complex64, d int) float64 {
	var product complex128
	var power, referencePower float64
	eachInCircle(d, func(i int) {
		product += complex128(field[i]) * cmplx.Conj(complex128(reference[i]))
		power += intensity(field[i])
		referencePower += intensity(reference[i])
	})
	return abs2(product) / (power * referencePower)
}

func eachInCircle(d int, do func(pixel int)) {
	for y := range d {
		first, end := disc.Chord(d, y)
		for x := first; x < end; x++ {
			do(y*d + x)
		}
	}
}

func intensity(u complex64) float64 { return abs2(complex128(u)) }

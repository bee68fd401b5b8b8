package taylor

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/split"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

// lowBands draws the Zernike part as generator 2 does. Each band is filtered
// noise, as the Fourier bands are, but on a grid so coarse that a few samples
// cover the aperture. Their sum is projected on the modes. It is a Gaussian field
// with a continuous spectrum, so its past tells no more of its future than air's does.
type lowBands struct {
	bands  []lowBand
	radius float64 // px
	// tilt is the deviation of a2 and a3 from the power below the last band.
	tilt       float64
	covariance func() *mat.SymDense
}

type lowBand struct {
	spacing    float64 // px
	amplitudes *split.Amplitudes
	taps       []float32
	// gain gives the band its exact tilt, which a sharp spectrum loses in a short kernel.
	gain float64
	// A patch is size samples square, and starts at a multiple of pace.
	size, pace int
}

const (
	lowDesignSize = 4 * split.Reach
	// The finest low band has 4.4 samples across the aperture, and a pace of 4.
	mostPatchSize = 12
	patchStride   = 80 // holds the noise under a patch
)

// newLowBands takes the variance of the gradient that lies below the ranges.
func newLowBands(plan *split.Plan, ranges []split.Range, slopeBelow, radius float64) *lowBands {
	l := &lowBands{radius: radius, tilt: radius / 2 * math.Sqrt(slopeBelow)}
	for _, r := range ranges {
		a, across := plan.Amplitudes(r, lowDesignSize).Truncated(), 2*radius/r.Spacing
		lag := 1e-4 * r.Spacing
		if slope := a.SplineStructure([]float64{0, lag}).At(1, 0) / (lag * lag); slope > 0 {
			pace := max(int(across), 1)
			l.bands = append(l.bands, lowBand{r.Spacing, a, a.Taps(patchStride), math.Sqrt(plan.Slope(r) / slope), pace + int(across) + 4, pace})
		}
	}
	l.covariance = sync.OnceValue(func() *mat.SymDense { return l.findCovariance(plan.Modes) })
	return l
}

func (l *lowBands) modeCovariance() *mat.SymDense { return l.covariance() }

func (l *lowBands) findCovariance(modes int) *mat.SymDense {
	lags := zernike.NodeLags(l.radius)
	structure := mat.NewDense(len(lags), len(lags), nil)
	for _, b := range l.bands {
		d := b.amplitudes.SplineStructure(lags)
		d.Scale(b.gain*b.gain, d)
		structure.Add(structure, d)
	}
	return addTilt(zernike.NodeCovariance(structure, modes), l.tilt)
}

// lowBandsDraw is one realisation, of which it keeps what lies under the aperture.
type lowBandsDraw struct {
	*lowBands
	patches []patch
}

// patch holds some of a band's B-spline coefficients.
type patch struct {
	held    patchPlace
	samples [mostPatchSize][mostPatchSize]float64
}

type patchPlace struct {
	key    uint64
	corner place
	valid  bool
}

func (l *lowBands) newDraw() modeDraw { return &lowBandsDraw{l, make([]patch, len(l.bands))} }

func (d *lowBandsDraw) add(coefficients []float64, key uint64, offset complex128, weight float64) {
	x, y := -float64(ticks(real(offset)))/(1<<tickBits), -float64(ticks(imag(offset)))/(1<<tickBits)
	var phase zernike.NodeValues
	for i := range d.bands {
		b, p, key := &d.bands[i], &d.patches[i], kernels.Mix(key, uint64(i))
		// Each grid has a random origin, so that no place on the plane is special.
		var across, down nodeStencils
		left, top := across.set(b, x/b.spacing+uniform(key, 0), d.radius), down.set(b, y/b.spacing+uniform(key, 1), d.radius)
		if wanted := (patchPlace{kernels.Mix(key, 2), place{left, top}, true}); p.held != wanted {
			p.fill(b, wanted)
		}
		p.addTo(&phase, b.size, &across, &down, weight*b.gain)
	}
	phase.AddModes(coefficients)
	tilt := normalPair(key, uint64(len(d.bands)))
	coefficients[1] += weight * d.tilt * real(tilt)
	coefficients[2] += weight * d.tilt * imag(tilt)
}

// nodeStencils say, for each node along one axis, which four samples of a patch it takes.
type nodeStencils [zernike.NodesAcross]struct {
	first   int
	weights [4]float64
}

// set is for an aperture whose centre is given in samples. It returns the first
// sample of the patch under it.
func (s *nodeStencils) set(b *lowBand, centre, radiusPx float64) int64 {
	radius := radiusPx / b.spacing
	start := math.Floor((centre-radius)/float64(b.pace)) * float64(b.pace)
	for i, node := range zernike.Nodes {
		at := centre - start + radius*node
		s[i].first = int(at)
		s[i].weights = split.SplineWeights(at - float64(s[i].first))
	}
	return int64(start)
}

// fill convolves the noise directly, since a transform would make far more samples than are wanted.
func (p *patch) fill(b *lowBand, wanted patchPlace) {
	maker := takeMaker()
	defer maker.release()
	side, corner := b.size+2*split.Reach, wanted.corner
	skip := modulo(corner.x, kernels.NormalsPerCounter)
	blocks := (skip + side + kernels.NormalsPerCounter - 1) / kernels.NormalsPerCounter
	maker.drawNoise(wanted.key, place{floorDivide(corner.x, kernels.NormalsPerCounter), corner.y}, blocks, side)
	noise := maker.noise
	for row := range side {
		copy(noise[row*patchStride:][:side], noise[row*blocks*kernels.NormalsPerCounter+skip:])
	}
	for y := range b.size {
		for x := range b.size {
			p.samples[y][x] = kernels.Dot(b.taps, noise[y*patchStride+x:])
		}
	}
	p.held = wanted
}

// addTo adds the patch's splines to the phase at the nodes. It leaves out a
// constant, which in a coarse band is far larger than the rest.
func (p *patch) addTo(phase *zernike.NodeValues, size int, across, down *nodeStencils, weight float64) {
	var columns [zernike.NodesAcross][mostPatchSize]float64
	piston := p.samples[1][1]
	for y := range size {
		for i := range across {
			columns[i][y] = weigh(p.samples[y][across[i].first:], &across[i].weights) - piston
		}
	}
	for k := range down {
		for i := range columns {
			phase[k*zernike.NodesAcross+i] += weight * weigh(columns[i][down[k].first:], &down[k].weights)
		}
	}
}

func weigh(samples []float64, weights *[4]float64) float64 {
	_ = samples[3]
	return samples[0]*weights[0] + samples[1]*weights[1] + samples[2]*weights[2] + samples[3]*weights[3]
}

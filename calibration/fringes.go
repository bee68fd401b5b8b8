package calibration

import (
	"errors"
	"image"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"

	"github.com/slmrun/slmrun/internal/file/raster"
)

// A carrier is the fringes' frequency along the lines, rows or columns, that cross them.
type carrier struct {
	columns   bool
	frequency float64 // cycles a pixel
}

// size returns how many lines a region has, and their length.
func (c carrier) size(region image.Rectangle) (lines, length int) {
	if c.columns {
		return region.Dx(), region.Dy()
	}
	return region.Dy(), region.Dx()
}

// line fills dst with line i of the region, less its mean and times the taper.
func (c carrier) line(dst, taper []float64, r *raster.Raster, region image.Rectangle, i int) {
	at, stride := (region.Min.Y+i)*r.Width+region.Min.X, 1
	if c.columns {
		at, stride = region.Min.Y*r.Width+region.Min.X+i, r.Width
	}
	for j := range dst {
		dst[j] = float64(r.Values[at+j*stride]) * taper[j]
	}
	floats.AddScaled(dst, -floats.Sum(dst)/floats.Sum(taper), taper)
}

// findCarrier returns the highest peak in the spectra of the rows and columns.
// The beam's own profile falls away from frequency 0, and makes no peak.
func findCarrier(r *raster.Raster, region image.Rectangle) (carrier, error) {
	var best carrier
	var highest float64
	for _, c := range []carrier{{columns: false}, {columns: true}} {
		lines, length := c.size(region)
		if length < 16 {
			continue
		}
		fft, taper, line := fourier.NewFFT(length), window.Hann(ones(length)), make([]float64, length)
		power, sampled := make([]float64, length/2+1), min(lines, 64)
		for i := range sampled {
			c.line(line, taper, r, region, i*lines/sampled)
			for k, v := range fft.Coefficients(nil, line) {
				power[k] += real(v*cmplx.Conj(v)) / float64(sampled*length*length)
			}
		}
		background := median(power)
		for k := 3; k+1 < len(power); k++ {
			if p := power[k]; p > max(highest, power[k-1], power[k+1], 5*background) {
				best, highest = carrier{c.columns, float64(k) / float64(length)}, p
			}
		}
	}
	if highest == 0 {
		return best, errors.New("no fringes are seen; tilt the interferometer until five or more cross the beam, or give --region")
	}
	return best, nil
}

// mostBands bounds the memory kept of each image.
const mostBands = 128

// A patch follows the fringes in one part of the images. Each line is compared
// with itself in the first image, which cancels their tilt and curvature.
type patch struct {
	region image.Rectangle
	first  []complex128   // each line's Fourier coefficient
	bands  [][]complex128 // for each image, the shift of each band of lines, as a phasor
}

func (p *patch) add(r *raster.Raster, c carrier) {
	lines, length := c.size(p.region)
	taper, line := window.Hann(ones(length)), make([]float64, length)
	sin, cos := make([]float64, length), make([]float64, length)
	for j := range length {
		sin[j], cos[j] = math.Sincos(-2 * math.Pi * c.frequency * float64(j))
	}
	bands := make([]complex128, min(lines, mostBands))
	for i := range lines {
		c.line(line, taper, r, p.region, i)
		z := complex(floats.Dot(line, cos), floats.Dot(line, sin))
		if p.bands == nil {
			p.first = append(p.first, z)
		}
		bands[i*len(bands)/lines] += z * cmplx.Conj(p.first[i])
	}
	p.bands = append(p.bands, bands)
}

// shifts returns the phasor of each image, over the bands from ≤ i < to.
func (p *patch) shifts(from, to int) (z []complex128) {
	for _, bands := range p.bands {
		z = append(z, cmplxs.Sum(bands[from:min(to, len(bands))]))
	}
	return z
}

// split returns the shifts on either side of the edge that leaves both most coherent.
func (p *patch) split() (before, after []complex128) {
	edge, best := 0, 0.0
	for i := 1; i < len(p.bands[0]); i++ {
		if coherence := cmplxs.Norm(p.shifts(0, i), 1) + cmplxs.Norm(p.shifts(i, mostBands), 1); coherence > best {
			edge, best = i, coherence
		}
	}
	return p.shifts(0, edge), p.shifts(edge, mostBands)
}

// against returns test·conj(reference), and how much its phase moves, from 0 to
// 2, discounted where either is only a small part of the light.
func against(test, reference []complex128) (z []complex128, motion float64) {
	z = cmplxs.MulConjTo(make([]complex128, len(test)), test, reference)
	var light float64
	for i, v := range z {
		motion += cmplx.Abs(v) - real(v)
		light += math.Pow((cmplx.Abs(test[i])+cmplx.Abs(reference[i]))/2, 2)
	}
	return z, motion / light
}

// readFringes sets each reading to the Fourier phase of the test half less that
// of the reference half. The edge between them may cross the fringes anywhere,
// or run along them through the middle.
func (s *stack) readFringes(sweep *Sweep, o SweepOptions) error {
	var c carrier
	var patches []*patch // the whole, then its reference or its two halves
	err := s.each(o, func(r *raster.Raster) (err error) {
		if patches == nil {
			c, patches, err = layPatches(r, o)
		}
		for _, p := range patches {
			p.add(r, c)
		}
		return err
	})
	if err != nil {
		return err
	}
	z := patches[0].shifts(0, mostBands)
	if !o.Reference.Empty() {
		z, _ = against(z, patches[1].shifts(0, mostBands))
	} else {
		across, acrossMotion := against(patches[0].split())
		along, alongMotion := against(patches[1].shifts(0, mostBands), patches[2].shifts(0, mostBands))
		const leastMotion = 0.02 // a stroke of about 0.1π
		switch {
		case acrossMotion > max(alongMotion, leastMotion):
			z = across
		case alongMotion > leastMotion:
			z = along
		default:
			sweep.Warnings = append(sweep.Warnings, "the fringes all move together, so with no reference half any drift of the interferometer counts as phase")
		}
	}
	for _, v := range z {
		sweep.Reading = append(sweep.Reading, cmplx.Phase(v))
	}
	return nil
}

func layPatches(r *raster.Raster, o SweepOptions) (carrier, []*patch, error) {
	whole := o.Region
	if whole.Empty() && !o.Reference.Empty() {
		return carrier{}, nil, errors.New("a reference needs a region to compare with it; give --region too")
	} else if whole.Empty() {
		whole = r.Bounds()
	}
	c, err := findCarrier(r, whole)
	if err != nil {
		return c, nil, err
	}
	if !o.Reference.Empty() {
		if _, length := c.size(o.Reference); float64(length)*c.frequency < 2 {
			return c, nil, errors.New("the reference is less than two fringes wide")
		}
		return c, []*patch{{region: whole}, {region: o.Reference}}, nil
	}
	near, far, middle := whole, whole, whole.Min.Add(whole.Size().Div(2))
	if c.columns {
		near.Max.Y, far.Min.Y = middle.Y, middle.Y
	} else {
		near.Max.X, far.Min.X = middle.X, middle.X
	}
	return c, []*patch{{region: whole}, {region: near}, {region: far}}, nil
}

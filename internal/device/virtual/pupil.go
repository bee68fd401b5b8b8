package virtual

import (
	"image"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/optics"
)

// A pupil is the light that enters the camera's lens, with every order in it. It is
// scaled so that a flawless flat wave sums to 1 over the aperture.
type pupil struct {
	// window counts from the aperture's corner, behind the flips.
	window image.Rectangle
	re, im []float32
	// beamline is nil for a plane wave on one plane. Its field has the beam and the
	// backplanes in it and the carriers taken out, so fixed is then the last carrier.
	beamline *beamline
	// skirt is set if the light round the aperture passes the beamline's planes too.
	skirt     bool
	amplitude []float32
	fixed     []uint32 // the phase that no gray changes, in 2⁻³² turn
	// The light has two parts: one of amplitude modulated, and a reflection.
	modulated  float32
	reflection complex64
	rows       []pupilRow // for each worker
}

type pupilRow struct {
	sin, cos []float32
	angles   []uint32
}

// turns converts radians to the units of kernels.SinCos.
func turns(phase float64) uint32 { return uint32(int64(phase * (1 << 32 / (2 * math.Pi)))) }

func (b *Bench) newPupil() (*pupil, error) {
	flaws, path := b.config.Flaws, b.config.Path
	m := b.modulators[len(b.modulators)-1]
	d := m.Aperture.Dx()
	p := &pupil{window: image.Rect(0, 0, d, d), modulated: float32(math.Sqrt(1 - flaws.Unmodulated))}
	p.reflection = complex64(cmplx.Rect(math.Sqrt(flaws.Unmodulated), 2*math.Pi*rand.New(rand.NewPCG(uint64(flaws.Seed), reflectionStream)).Float64()))
	if len(b.modulators) > 1 || path.Length > 0 || path.Beam.Kind != optics.PlaneWave && path.Beam.Kind != "" {
		if path.IsDistant() { // the lens stands for the last leg, and its focus for the receiver
			path = path.ToLastPlane()
		}
		var err error
		if p.beamline, err = b.newBeamline(path); err != nil {
			return nil, err
		}
	}
	// A shaped beam needs no iris, whose rings would bury its weak first order.
	iris := !m.shaped && !flaws.Overfill
	if p.skirt = flaws.Overfill && p.beamline != nil; p.skirt || !iris && p.beamline == nil {
		p.window = m.behindFlips(m.Region)
	}
	width, count := p.window.Dx(), p.window.Dx()*p.window.Dy()
	p.re, p.im, p.amplitude, p.fixed = make([]float32, count), make([]float32, count), make([]float32, count), make([]uint32, count)
	for range parallel.Workers() {
		p.rows = append(p.rows, pupilRow{make([]float32, width), make([]float32, width), make([]uint32, width)})
	}
	p.light(m, b.illumination(), iris)
	return p, nil
}

// light sets amplitude and fixed, for the last plane.
func (p *pupil) light(m *modulator, beam func(x, y int) float64, iris bool) {
	d, sum := m.Aperture.Dx(), 0.0
	gratingX, gratingY := m.grating()
	var flawless []complex64
	if p.beamline != nil {
		flawless = p.beamline.throughVacuum()
	}
	for y := p.window.Min.Y; y < p.window.Max.Y; y++ {
		from, to := disc.Chord(d, y)
		for x := p.window.Min.X; x < p.window.Max.X; x++ {
			at, inside := m.onFrame(x, y), from <= x && x < to
			if !at.In(m.Region) || !inside && iris {
				continue
			}
			i, u, v := (y-p.window.Min.Y)*p.window.Dx()+x-p.window.Min.X, float64(x)-float64(d-1)/2, float64(y)-float64(d-1)/2
			var amplitude float64
			if p.beamline != nil {
				if p.amplitude[i], p.fixed[i] = 1, turns(gratingX*u+gratingY*v); inside {
					amplitude = cmplx.Abs(complex128(flawless[y*d+x]))
				} else if p.skirt {
					p.amplitude[i] = float32(beam(x, y))
				}
			} else {
				amplitude = beam(x, y)
				p.amplitude[i], p.fixed[i] = float32(amplitude), turns(float64(m.Sign)*m.backplane(at.X, at.Y)-m.Carrier.LensRadPerPx2*(u*u+v*v))
			}
			if inside {
				sum += amplitude
			}
		}
	}
	for i := range p.amplitude {
		p.amplitude[i] /= float32(max(sum, 1)) // a beam that misses the aperture stays dark
	}
}

// illumination returns the laser's amplitude at a pixel of the window.
func (b *Bench) illumination() func(x, y int) float64 {
	m := b.modulators[0]
	radius, given := b.config.SLM.BeamRadiusPx, b.config.SLM.BeamCenterPx
	if flaws := b.config.Flaws; flaws.BeamRadiusPx > 0 {
		radius, given = flaws.BeamRadiusPx, flaws.BeamCenterPx
	}
	if radius == 0 {
		return func(_, _ int) float64 { return 1 }
	}
	centre := [2]float64{float64(m.Aperture.Min.X+m.Aperture.Max.X-1) / 2, float64(m.Aperture.Min.Y+m.Aperture.Max.Y-1) / 2}
	if given != nil {
		centre = *given
	}
	return func(x, y int) float64 {
		const darkBeyond = 16 // r²/w², where float32 could not tell the light from none
		at := m.onFrame(x, y)
		u, v := (float64(at.X)-centre[0])/radius, (float64(at.Y)-centre[1])/radius
		if u*u+v*v > darkBeyond {
			return 0
		}
		return math.Exp(-u*u - v*v)
	}
}

// fill computes the light of what the bench now shows.
func (p *pupil) fill(b *Bench) {
	var field []complex64
	if p.beamline != nil {
		field = p.beamline.throughPlanes()
	}
	const rowsPerTask = 32
	width, height := p.window.Dx(), p.window.Dy()
	parallel.ForWorker((height+rowsPerTask-1)/rowsPerTask, func(worker, task int) {
		for y := task * rowsPerTask; y < min((task+1)*rowsPerTask, height); y++ {
			row, re, im := p.rows[worker], p.re[y*width:][:width], p.im[y*width:][:width]
			if p.skirt {
				p.passSkirt(re, im, row.sin, field, p.window.Min.Y+y)
			} else if p.beamline != nil {
				for x, u := range field[y*width:][:width] {
					re[x], im[x] = real(u), imag(u)
				}
			} else {
				p.modulate(re, im, row.angles, b.modulators[0], p.window.Min.Y+y)
			}
			kernels.SinCos(row.sin, row.cos, p.fixed[y*width:][:width])
			for x, amplitude := range p.amplitude[y*width:][:width] {
				u, v := amplitude*(p.modulated*re[x]+real(p.reflection)), amplitude*(p.modulated*im[x]+imag(p.reflection))
				re[x], im[x] = u*row.cos[x]-v*row.sin[x], u*row.sin[x]+v*row.cos[x]
			}
		}
	})
}

// passSkirt sets re and im along row y of the window: to the beamline's field in the
// aperture, and round it to what each plane in turn does to a straight ray.
func (p *pupil) passSkirt(re, im, phase []float32, field []complex64, y int) {
	planes := p.beamline.modulators
	d := planes[0].Aperture.Dx()
	from, to := disc.Chord(d, y)
	ray := slices.Repeat([]complex128{1}, len(re))
	for _, m := range planes {
		m.Row(phase, p.window.Min.X, y)
		for i := range ray {
			if at := m.onFrame(p.window.Min.X+i, y); at.In(m.Region) {
				ray[i] *= cmplx.Rect(m.reflectance(at.X, at.Y), float64(phase[i]))
			} else {
				ray[i] = 0
			}
		}
	}
	for i, u := range ray {
		if x := p.window.Min.X + i; from <= x && x < to {
			u = complex128(field[y*d+x])
		}
		re[i], im[i] = float32(real(u)), float32(imag(u))
	}
}

// modulate sets re and im to exp(i·sign·retardance), or to the micromirrors'
// reflectance, along row y of the window.
func (p *pupil) modulate(re, im []float32, angles []uint32, m *modulator, y int) {
	if m.micromirrors {
		for x := range re {
			re[x], im[x] = 0, 0
			if at := m.onFrame(p.window.Min.X+x, y); at.In(m.Region) {
				re[x] = float32(m.reflectance(at.X, at.Y))
			}
		}
		return
	}
	first, last := m.onFrame(p.window.Min.X, y), m.onFrame(p.window.Max.X-1, y)
	left := min(first.X, last.X)
	clear(re)
	if on := image.Rect(left, first.Y, left+len(re), first.Y+1).Intersect(m.Region); !on.Empty() {
		m.retardanceRow(re[on.Min.X-left:on.Max.X-left], on.Min.X, on.Min.Y)
	}
	if m.FlipX {
		slices.Reverse(re)
	}
	for x, retardance := range re {
		angles[x] = turns(float64(m.Sign) * float64(retardance))
	}
	kernels.SinCos(im, re, angles)
}

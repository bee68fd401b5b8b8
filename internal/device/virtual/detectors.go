package virtual

import (
	"image"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/slmrun/slmrun/internal/sensor"
)

// Aim turns the detectors below, whose full scale is 1, from the first plane to another.
func (b *Bench) Aim(plane int) { b.aim = b.modulators[plane] }

// sampledRows is how many rows of the aperture a photodiode's reading is summed over.
const sampledRows = 8

// lit returns the part of the panel that a calibration's beam falls on.
func (m *modulator) lit() image.Rectangle { return m.Aperture.Intersect(m.Region) }

// average returns the mean of f over the beam, in steps of stride columns.
func (m *modulator) average(stride int, f func(x, y int) float64) float64 {
	lit, sum, count := m.lit(), 0.0, 0.0
	for row := range sampledRows {
		for x := lit.Min.X; x+stride <= lit.Max.X; x += stride {
			sum += f(x, lit.Min.Y+(2*row+1)*lit.Dy()/(2*sampledRows))
			count++
		}
	}
	return sum / max(count, 1)
}

// Order returns the power in order 0 or 1 of a grating that repeats every period
// columns. The photodiode takes the whole spot however curvature blurs it, so
// the periods add in power.
func (b *Bench) Order(order, period int) float64 {
	m, n := b.aim, float64(period)
	power := m.average(period, func(x, y int) float64 {
		var sum complex128
		for i := range period {
			sum += cmplx.Rect(1/n, m.retardance(x+i, y)-2*math.Pi*float64(order*i)/n)
		}
		return real(sum * cmplx.Conj(sum))
	})
	if order != 0 {
		power *= math.Pow(n*math.Sin(math.Pi/n)/2, 2) // a binary grating of π gives 1
	}
	return power + b.noise()
}

// Polarised returns the power behind two polarisers at 45° to the crystal,
// crossed or parallel. The crystal's retardance at gray 0 is drawn from the seed.
func (b *Bench) Polarised(crossed bool) float64 {
	m := b.aim
	offset := 2 * math.Pi * rand.New(rand.NewPCG(uint64(b.config.Flaws.Seed), polariserStream)).Float64()
	power := m.average(1, func(x, y int) float64 { return (1 - math.Cos(m.retardance(x, y)+offset)) / 2 })
	if !crossed {
		power = 1 - power
	}
	return power + b.noise()
}

// Fringes returns an image of the aperture in an interferometer, whose fringes
// run along the columns. Where there is noise, vibration moves them all together.
func (b *Bench) Fringes() *sensor.Image {
	const width, height, fringes, visibility = 96, 32, 9.3, 0.8
	m, lit := b.aim, b.aim.lit()
	vibration := 30 * b.noise()
	img := sensor.NewImage(width, height, 16)
	for y := range height {
		for x := range width {
			phase := m.phase(lit.Min.X+(2*x+1)*lit.Dx()/(2*width), lit.Min.Y+(2*y+1)*lit.Dy()/(2*height))
			level := (1+visibility*math.Cos(2*math.Pi*fringes*float64(x)/width+phase+vibration))/2 + b.noise()
			img.Set(x, y, uint16(math.Round(math.MaxUint16*min(max(level, 0), 1))))
		}
	}
	return img
}

package analysis

import (
	"math/cmplx"

	"github.com/slmrun/slmrun/internal/file/raster"
)

// Pictures hold what the plots of a series show. They are empty if the fit failed.
type Pictures struct {
	// Flat and LongExposure are squares about the flat's peak, as shares of it. A pixel
	// of theirs is Pitch λ/D wide.
	Flat, LongExposure *raster.Raster
	Pitch              float64
	// Transfer is the long exposure's transfer function over the flat's, at Lags in diameters.
	Lags, Transfer []float64
}

func (m *measurement) pictures(f *fitter, fitted fit) Pictures {
	c, v := m.probe.canvas, m.view
	shown := min(c.reach, int(max(5*m.width, 6*v.resolution)))
	picture := func(cells []float32) *raster.Raster {
		r := &raster.Raster{Width: 2*shown + 1, Height: 2*shown + 1, Values: c.inner(cells, shown)}
		for i := range r.Values {
			r.Values[i] /= m.flat[c.area()/2]
		}
		return r
	}
	p := Pictures{Flat: picture(m.flat), LongExposure: picture(m.longExposure), Pitch: 1 / v.resolution}

	light := make([]float32, c.area())
	for i, value := range m.longExposure {
		light[i] = (value - float32(fitted.pedestal)) * m.probe.window[i] / float32(fitted.amplitude)
	}
	long := c.transform(f.plan, f.flat.n, light)
	frequencies, both := long.ringMeans(func(i int) float64 { return real(long.at(i) * cmplx.Conj(f.flat.at(i))) })
	_, flat := long.ringMeans(func(i int) float64 { return squared(cmplx.Abs(f.flat.at(i))) })
	// The ratio ends where the flat has next to nothing left, or the fit nothing but noise.
	blur := m.series.Model.LongExposure(max(fitted.strength, 1e-9))
	for ring := 1; ring < len(both); ring++ {
		lag := frequencies[ring] * v.resolution
		if lag > min(f.usable, 0.9) || flat[ring] < 1e-3*flat[0] || blur(lag) < 1e-3 {
			break
		}
		p.Lags, p.Transfer = append(p.Lags, lag), append(p.Transfer, both[ring]/flat[ring])
	}
	return p
}

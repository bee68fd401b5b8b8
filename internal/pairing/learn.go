package pairing

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/slmrun/slmrun/internal/compute/parallel"
)

// A lesson is what a sample says of the table.
type lesson struct {
	training
	// shift is 0 unless the images follow the screens at another.
	shift int
	// tracked is set if the centroids leave no doubt of it, and steady if it is plainly the same throughout.
	tracked, steady bool
	// unrelated is set if the images plainly do not follow the screens.
	unrelated bool
	flowing   bool
}

// follows reports whether the images are those of the screens, by their centroids or their speckle.
func (l lesson) follows() bool { return l.tracked || l.proven }

// usualResolution is the first guess at the pixels to λ/D. It is low, since too wide a window holds other orders.
const usualResolution = 2.2

// learn tries up to three orders of the carrier, since a wrong LUT can make the second the brightest.
func (m *matcher) learn(s *survey, optics Optics) (best lesson, err error) {
	screens, err := newScreens(m.Run, s.images, optics.Room)
	if err != nil {
		return best, err
	}
	resolution := cmp.Or(optics.Resolution, usualResolution)
	apart := max(0.45*optics.Room, 3) * resolution
	var tried []complex128
	for len(tried) < 3 {
		center, found := s.restless(func(at complex128) bool {
			if spot := optics.Spot; spot != nil && len(tried) == 0 && optics.Room > 0 {
				return cmplx.Abs(at-complex(spot[0], spot[1])) < apart+float64(s.tile)
			}
			return !slices.ContainsFunc(tried, func(other complex128) bool { return cmplx.Abs(at-other) < 1.5*apart })
		})
		if !found && len(tried) == 0 && optics.Spot != nil {
			optics.Spot = nil
			continue
		}
		if !found {
			break
		}
		tried = append(tried, center)
		l, err := m.learnAt(center, s, screens, optics)
		if err != nil {
			return best, err
		}
		if len(tried) == 1 || l.follows() && (!best.follows() || l.lead > best.lead) {
			best = l
		}
		if best.proven || optics.Room == 0 || best.follows() && optics.Spot != nil {
			break
		}
	}
	return best, nil
}

// A view is the lit images of a sample, round one order.
type view struct {
	window    window
	center    complex128
	images    []int
	cells     [][]float32
	centroids []complex128
	noise     float64 // the variance of a centroid, in pixels
}

func (m *matcher) view(s *survey, center complex128, resolution, reach float64) (*view, error) {
	v := &view{window: m.newWindow(center, resolution, 1.25*reach), center: center}
	radius, cells := reach*resolution, make([][]float32, len(s.images))
	err := m.each(s.images, func(_, k int, pixels []float32) { cells[k] = v.window.cut(pixels, m.Width, s.glimpse(pixels).black) })
	if err != nil {
		return nil, err
	}
	mean := make([]float32, v.window.cells.X*v.window.cells.Y)
	for _, one := range cells {
		for i, value := range one {
			mean[i] += value
		}
	}
	for range 3 {
		if light, moment, _ := v.window.moments(mean, v.center, radius); light > 0 && cmplx.Abs(moment) < light*radius {
			v.center += scaled(moment, 1/light)
		}
	}
	lights, moments, variances := make([]float64, len(cells)), make([]complex128, len(cells)), make([]float64, len(cells))
	parallel.For(len(cells), func(k int) {
		if cells[k] != nil {
			lights[k], moments[k], variances[k] = v.window.moments(cells[k], v.center, radius)
		}
	})
	usual := quantile(lights, 0.9)
	for k, light := range lights {
		if light > usual/4 && usual > 0 {
			v.images, v.cells, v.centroids = append(v.images, s.images[k]), append(v.cells, cells[k]), append(v.centroids, scaled(moments[k], 1/max(light, usual/2)))
			v.noise = variances[k] * math.Pow(s.noise/float64(v.window.bin)/usual, 2)
		}
	}
	return v, nil
}

func (m *matcher) learnAt(center complex128, s *survey, screens *screens, optics Optics) (l lesson, err error) {
	var v *view
	var t tracking
	resolution := cmp.Or(optics.Resolution, usualResolution)
	for range 3 { // an unknown scale is approached in steps, since it sizes the window
		if v, err = m.view(s, center, resolution, screens.reach); err != nil || len(v.images) < fewestSteps {
			return l, err
		}
		if t, err = track(v.images, v.centroids, screens); err != nil {
			return l, err
		}
		found := cmplx.Abs(t.camera.axis)
		if optics.Resolution > 0 || t.evidence < someEvidence || found > 0.7*resolution && found < 1.3*resolution {
			break
		}
		center, resolution = v.center, min(max(found, 1.5), 3*resolution)
	}
	// Without a far field no speckle can bear out a hint, so a close fit to a few screens must do.
	tracked := t.sure() || m.TiltOnly && t.steady() && t.evidence >= 1.5*someEvidence
	l = lesson{tracked: tracked, steady: t.steady(), flowing: !t.independent}
	if l.tracked {
		l.shift = t.shift
	}
	if m.TiltOnly {
		return l, nil
	}
	fit := func(shift int) (training, error) {
		return m.bestModel(v, screens, cameras(t, optics, m.Diameter), t, shift, s.noise/float64(v.window.bin))
	}
	if l.training, err = fit(l.shift); err != nil {
		return l, err
	}
	// Under a slow flow a model fits nearly as well at any shift. So one that the centroids
	// cannot prove needs the flats, or else a model that does far better than none.
	var ofFlats int
	if !l.tracked && l.proven && l.flowing {
		if ofFlats, err = m.placeFlats(l.model, v); err != nil {
			return l, err
		}
	}
	if ofFlats != 0 || !l.proven && t.shift != l.shift {
		shift := cmp.Or(ofFlats, t.shift)
		shifted, err := fit(shift)
		if err != nil {
			return l, err
		}
		if shifted.proven && (ofFlats != 0 || shifted.lead > 2*l.lead) {
			l.training, l.shift = shifted, shift
		}
	}
	if l.proven && !l.tracked && t.independent {
		l.shift = l.closest
	}
	// Jitter, noise or a tip-tilt mirror could hide a relation, but would not leave the steps their size.
	size := t.seen / (t.given * resolution * resolution)
	wouldShow := t.tilted && !optics.Wide && t.steps >= 3*fewestSteps && t.given > 0.15 && t.seen > 8*v.noise && (optics.Resolution == 0 || size > 0.1 && size < 2)
	l.unrelated = wouldShow && !l.follows() && l.lead < goodLead/4 && t.share < 0.3
	return l, nil
}

// cameras lists the first guesses, the likeliest first. They have no centre.
func cameras(t tracking, optics Optics, diameter int) (list []camera) {
	add := func(c camera) {
		if !slices.ContainsFunc(list, func(other camera) bool { return c.mirrored == other.mirrored && cmplx.Abs(c.axis/other.axis-1) < 0.25 }) {
			list = append(list, c)
		}
	}
	if found := t.camera; t.evidence >= someEvidence {
		given := camera{axis: cmplx.Rect(cmp.Or(optics.Resolution, cmplx.Abs(found.axis)), cmplx.Phase(found.axis)), mirrored: found.mirrored}
		add(given)
		add(found)
		// Where tilt was removed, the beam's shape decides which way the centroid goes.
		if t.share < 0.9 || t.given < 0.5 {
			add(camera{axis: -given.axis, mirrored: given.mirrored})
		}
	}
	if axes := optics.Axes; axes.Scale() > 0 && t.share < 0.9 {
		add(camera{axis: scaled(complex(axes.Along.X, axes.Along.Y), 1/float64(diameter)), mirrored: axes.Mirrored()})
	}
	return list
}

package pairing

import (
	"math"
	"slices"
)

// shiftOfFlats needs no far field. Flats are like each other and sharp, and screens are
// neither, so it returns a shift at which that is plainly truer than at none, or else 0.
func (m *matcher) shiftOfFlats(images []int) int {
	flats := groups(those(images, func(i int) bool { return m.Frames[i].Screen == Flat }), func(i int) int32 { return m.Frames[i].Modes })
	usable := func(i int) bool {
		_, found := slices.BinarySearch(images, i)
		return found && m.Images[i].State == Kept
	}
	// try compares each flat with the one before it that has screens between.
	try := func(shift int) (t flatTrial) {
		var sharpnesses []float64
		for _, list := range flats {
			repeats := 1
			for repeats < len(list) && list[repeats] == list[0]+repeats {
				repeats++
			}
			for k := repeats; k < len(list); k++ {
				if i, j := list[k-repeats]-shift, list[k]-shift; usable(i) && usable(j) {
					a, b := &m.glimpses[i], &m.glimpses[j]
					t.pairs, t.unlike, t.sharpness = t.pairs+1, t.unlike+a.distance(b), t.sharpness+float64(a.sharpness+b.sharpness)
					sharpnesses = append(sharpnesses, float64(a.sharpness), float64(b.sharpness))
				}
			}
		}
		return flatTrial{shift, t.pairs, t.unlike / float64(t.pairs), t.sharpness / float64(2*t.pairs), quantile(sharpnesses, 0.2)}
	}
	var trials []flatTrial
	for size := 1; size <= min(m.flatPeriod(images)/2, MostShift); size++ {
		trials = append(trials, try(-size), try(size))
	}
	trials = those(trials, func(t flatTrial) bool { return t.pairs >= 2 })
	none, usual := try(0), quantile(valuesOf(trials, func(t flatTrial) float64 { return t.sharpness }), 0.4)
	best := none
	for _, t := range trials {
		plainlyAlike := 4*t.unlike < none.unlike && t.sharpness > 0.9*none.sharpness
		// Noise can hide a likeness, but not that nearly every image is much sharper than the rest.
		plainlySharp := (t.pairs >= 3 || 2*t.unlike < none.unlike) && t.dull > 1.5*max(usual, none.sharpness)
		if t.unlike < best.unlike && (plainlyAlike || plainlySharp) {
			best = t
		}
	}
	return best.shift
}

// A flatTrial holds the means over the images that a shift takes for flats, and the sharpness that four in five exceed.
type flatTrial struct {
	shift, pairs            int
	unlike, sharpness, dull float64
}

// flatPeriod returns the longest way from the start of one run of flats to that of the next.
func (m *matcher) flatPeriod(images []int) (period int) {
	starts := those(images, func(i int) bool { return m.Frames[i].Screen == Flat && (i == 0 || m.Frames[i-1].Screen != Flat) })
	for k := 1; k < len(starts); k++ {
		period = max(period, starts[k]-starts[k-1])
	}
	return period
}

// distance is 0 for images that differ only in brightness, and about 1 for unrelated ones.
func (g *glimpse) distance(other *glimpse) float64 {
	var both, one, two float64
	for k, v := range g.sketch {
		a, b := float64(v), float64(other.sketch[k])
		both, one, two = both+a*b, one+a*a, two+b*b
	}
	const rounding = 1e-6
	return 1 - both*both/(one*two) + rounding
}

// findFalseFlats marks the flats that are as dull as screens,
// where true flats are far sharper. They are a sample of all the images.
func (m *matcher) findFalseFlats(images []int) {
	images = those(images, func(i int) bool { return m.Images[i].State == Kept && m.has(m.Images[i].Shows) })
	shown := func(i int) Frame { return m.Frames[m.Images[i].Shows] }
	sharpness := func(i int) float64 { // as it would be if the laser had not dimmed
		return float64(m.glimpses[i].sharpness) / math.Pow(min(float64(m.Images[i].Light), 1), 2)
	}
	var tried, wrong int
	for _, like := range groups(images, func(i int) [2]int32 { return [2]int32{shown(i).Series, shown(i).Modes} }) {
		flats := those(like, func(i int) bool { return shown(i).Screen == Flat })
		ofScreens := quantile(valuesOf(those(like, func(i int) bool { return shown(i).Screen != Flat }), sharpness), 0.5)
		ofFlats := quantile(valuesOf(flats, func(i int) float64 {
			return float64(m.glimpses[i].sharpness) / math.Pow(max(float64(m.Images[i].Light), 1), 2)
		}), 0.9)
		if !(ofFlats > 1.5*ofScreens) {
			continue
		}
		tried += len(flats)
		for _, i := range flats {
			if sharpness(i) < min(ofScreens+(ofFlats-ofScreens)/3, 0.7*ofFlats) {
				m.Images[i].State = OfNone
				wrong++
			}
		}
	}
	m.Unsteady = m.Unsteady || wrong >= 2 && 10*wrong > tried
}

package pairing

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// z is an image's match as Fisher's z.
func (j *jury) z(i int) float64 { return math.Atanh(float64(j.Images[i].Match)) }

// judge takes a second look at the poor matches of each series.
func (j *jury) judge() error {
	matched := those(j.images, func(i int) bool { return j.Images[i].State == Kept && !math.IsNaN(j.z(i)) })
	j.ofFlats = 0.75 * quantile(valuesOf(those(matched, func(i int) bool { return j.Frames[j.Images[i].Shows].Screen == Flat }), j.z), 0.75)
	for _, series := range groups(matched, func(i int) int32 { return j.Frames[j.Images[i].Shows].Series }) {
		if err := j.judgeSeries(series); err != nil {
			return err
		}
	}
	return nil
}

// A standard is what the screens of a series score, in Fisher's z: right ones, with their
// deviation, and unrelated ones.
type standard struct{ right, deviation, unrelated float64 }

func (s standard) gap() float64 { return s.right - s.unrelated }

// tells reports whether right and wrong lie far enough apart to judge one image. A narrow
// gap must be very sharp, since a wrong model leaves one too.
func (s standard) tells() bool {
	return s.gap() > 8*s.deviation || s.gap() > max(4*s.deviation, goodLead)
}

// standardOf takes the upper heap of the scores for right, however few are in it.
func standardOf(zs []float64, unrelated float64) standard {
	s := standard{unrelated: unrelated}
	halfway := (quantile(zs, 0.9) + s.unrelated) / 2
	if zs = those(zs, func(z float64) bool { return z > halfway }); len(zs) < fewestSteps {
		return standard{deviation: math.Inf(1)}
	}
	s.right, s.deviation = middle(zs)
	s.deviation = max(s.deviation*(1+4/float64(len(zs))), s.gap()/20)
	return s
}

// A review is the second look at an image: the best of the frames nearby, and of the unrelated ones.
type review struct{ rival, control score }

func (j *jury) review(images []int, reviews map[int]review) error {
	images = those(images, func(i int) bool { _, done := reviews[i]; return !done })
	return j.compare(images, func(i int) []int { return slices.Concat(j.unrelated(j.Images[i].Shows), j.nearby(i)) }, func(i int, scores []score) {
		controls := len(j.unrelated(j.Images[i].Shows))
		best := func(scores []score) score {
			return slices.MaxFunc(append(slices.Clip(scores), score{z: math.Inf(-1)}), func(a, b score) int { return cmp.Compare(a.z, b.z) })
		}
		// A sharp core makes any image somewhat like a flat, so it must be as like as the flats are.
		rivals := those(scores[controls:], func(s score) bool { return j.Frames[s.frame].Screen != Flat || !(s.z < j.ofFlats) })
		reviews[i] = review{best(rivals), best(scores[:controls])}
	})
}

func (j *jury) judgeSeries(series []int) error {
	screens, reviews := those(series, func(i int) bool { return j.Frames[j.Images[i].Shows].Screen != Flat }), map[int]review{}
	controls := valuesOf(screens, func(i int) float64 { return math.Atanh(float64(j.Images[i].Control)) })
	unrelated := quantile(slices.DeleteFunc(controls, math.IsNaN), 0.5)
	s := standardOf(valuesOf(screens, j.z), unrelated)
	if !s.tells() && j.follows() && !j.steady && j.lead > goodLead/2 { // too few may be of their frames to set a standard
		screens = spread(screens, 48)
		if err := j.review(screens, reviews); err != nil {
			return err
		}
		s = standardOf(valuesOf(screens, func(i int) float64 { return max(j.z(i), reviews[i].rival.z) }), unrelated)
	}
	if !s.tells() {
		return nil
	}
	for _, i := range series {
		j.Images[i].Told = true
	}
	doubtful := those(series, func(i int) bool { return !j.Frames[i].Proven && j.z(i) < s.right-2.5*s.deviation })
	if j.flowing {
		doubtful = j.sudden(series, doubtful, s)
	}
	if err := j.review(doubtful, reviews); err != nil {
		return err
	}
	// To leave out the poorer matches of a sound run would bias its figures. So an image goes only
	// if another frame fits it plainly better, or its own hardly better than an unrelated one.
	const leastFall = math.Ln2 // twice the usual residual
	for _, i := range doubtful {
		switch own, r := j.z(i), reviews[i]; {
		case j.Images[i].State != Kept:
		case r.rival.z > own+max(2.5*s.deviation, s.gap()/4, leastLead) && r.rival.z > s.right-max(3*s.deviation, s.gap()/3):
			j.record(i, r.rival)
		case own < s.right-max(5*s.deviation, s.gap()/2, leastFall) && own < r.control.z+s.gap()/4 && !j.liesRight(i, r.control):
			j.Images[i].State = OfNone
		}
	}
	return nil
}

// liesRight reports whether an image has a neighbour's pointing, and that or its match sets its
// frame apart from a control. So does a sound one into which the light of another order has strayed.
func (j *jury) liesRight(i int, control score) bool {
	const near = 0.25 // λ/D
	return slices.ContainsFunc([]int{i - 1, i + 1}, func(other int) bool {
		if !j.has(other) || !j.Images[other].Told {
			return false
		}
		off := func(pointing complex64) float64 { return cmplx.Abs(complex128(pointing - j.Images[other].Pointing)) }
		own := off(j.Images[i].Pointing)
		return own < near && (j.z(i) > control.z || 2*own < off(j.pointingOf(control)))
	})
}

// sudden keeps of some poor matches the stretches that begin or end with a jump. Screens are
// held against screens, and flats against flats.
func (j *jury) sudden(series, poor []int, s standard) (kept []int) {
	isPoor := func(i int) bool { _, found := slices.BinarySearch(poor, i); return found }
	for _, like := range groups(series, func(i int) bool { return j.Frames[j.Images[i].Shows].Screen == Flat }) {
		// jumps reports whether the match at a place lies half its fall below that at another.
		jumps := func(k, other int) bool {
			return other >= 0 && other < len(like) && j.z(like[other])-j.z(like[k]) > max(s.right-j.z(like[k]), s.gap()/2)/2
		}
		for _, step := range []int{1, -1} {
			fallen := false
			for n := range like {
				k := n
				if step < 0 {
					k = len(like) - 1 - n
				}
				if fallen = isPoor(like[k]) && (jumps(k, k-step) || fallen && !jumps(k-step, k)); fallen {
					kept = append(kept, like[k])
				}
			}
		}
	}
	slices.Sort(kept)
	return slices.Compact(kept)
}

// nearby lists an image's own frame, and the nearest few on each side of the one that it is
// taken for, without any two that are alike.
func (j *jury) nearby(i int) (frames []int) {
	const eachSide = 4
	shows := j.Images[i].Shows
	add := func(frame int) bool {
		isNew := !j.alike(frame, shows) && !slices.ContainsFunc(frames, func(other int) bool { return j.alike(frame, other) })
		if isNew {
			frames = append(frames, frame)
		}
		return isNew
	}
	add(i)
	for _, step := range []int{-1, 1} {
		for frame, found := shows+step, 0; found < eachSide && j.has(frame) && (frame-shows)*step <= MostShift; frame += step {
			if add(frame) {
				found++
			}
		}
	}
	return frames
}

package pairing

import (
	"math"
	"math/cmplx"
	"slices"
)

// A jury holds each image of one optics against its frame. What a right match scores
// differs from table to table and with the strength, so each series sets its own standard.
type jury struct {
	*matcher
	images []int
	survey *survey
	lesson
	// controls holds a few frames with screens, from all over each series.
	controls map[int32][]int
	// ofFlats is the least that an image of a flat scores, or NaN.
	ofFlats float64
}

// batch is how many images have their screens in memory at once.
const batch = 32

func (m *matcher) newJury(images []int, s *survey, l lesson) *jury {
	j := &jury{matcher: m, images: images, survey: s, lesson: l, controls: map[int32][]int{}}
	for _, series := range groups(those(images, func(i int) bool { return m.Frames[i].Screen != Flat }), func(i int) int32 { return m.Frames[i].Series }) {
		j.controls[m.Frames[series[0]].Series] = spread(series, 4)
	}
	return j
}

// A score is how well an image matches a frame.
type score struct {
	frame    int
	z        float64
	pointing complex128
}

// compare reads images, and gives visit the score of each frame that is listed for one.
func (j *jury) compare(images []int, frames func(i int) []int, visit func(i int, scores []score)) error {
	for some := range slices.Chunk(images, batch) {
		scores, screens := make([][]score, len(some)), make([][]*screen, len(some))
		for k, i := range some {
			for _, frame := range frames(i) {
				s, err := j.model.screens.at(frame)
				if err != nil {
					return err
				}
				scores[k], screens[k] = append(scores[k], score{frame: frame}), append(screens[k], s)
			}
		}
		err := j.each(some, func(worker, k int, pixels []float32) {
			j.glimpses[some[k]] = j.survey.glimpse(pixels)
			if screens[k] == nil {
				return
			}
			roots := j.model.roots(j.model.window.cut(pixels, j.Width, j.glimpses[some[k]].black))
			for n, s := range screens[k] {
				scores[k][n].z, scores[k][n].pointing = j.model.compare(j.model.desks[worker], roots, s)
			}
		})
		if err != nil {
			return err
		}
		for k, i := range some {
			visit(i, scores[k])
		}
	}
	return nil
}

// unrelated returns the controls for a frame, the farthest first.
func (j *jury) unrelated(frame int) []int {
	controls := those(j.controls[j.Frames[frame].Series], func(c int) bool { return !j.alike(c, frame) })
	slices.SortFunc(controls, func(a, b int) int { return max(b-frame, frame-b) - max(a-frame, frame-a) })
	return controls
}

// pointingOf turns a score's from the screen's axes to the camera's.
func (j *jury) pointingOf(s score) complex64 {
	c := j.model.camera
	return complex64(scaled(c.step(s.pointing), 1/cmplx.Abs(c.axis)))
}

func (j *jury) record(i int, s score) {
	f := &j.Images[i]
	f.Shows, f.Match, f.Pointing = s.frame, float32(math.Tanh(s.z)), j.pointingOf(s)
}

// look takes every image afresh for that of the frame at a shift, unless it is proven. It finds its
// glimpse, its match, its control, and whether it is dark.
func (j *jury) look(shift int) error {
	nan := float32(math.NaN())
	for _, i := range j.images {
		j.Images[i] = Finding{Shows: i, Match: nan, Control: nan, Light: nan}
		if !j.Frames[i].Proven {
			j.Images[i].Shows += shift
		}
	}
	// A control costs as much as a match, and only their median is needed.
	stride := min(len(j.images)/128+1, 8)
	err := j.compare(j.images, func(i int) []int {
		shows := j.Images[i].Shows
		if j.model == nil || !j.has(shows) {
			return nil
		}
		controls := j.unrelated(shows)
		if len(controls) == 0 || i%stride != 0 {
			return []int{shows}
		}
		return []int{shows, controls[i/stride%min(len(controls), 2)]}
	}, func(i int, scores []score) {
		if j.Progress != nil {
			j.Progress(i + 1)
		}
		if len(scores) > 0 && j.Images[i].State == Kept {
			j.record(i, scores[0])
			if len(scores) > 1 {
				j.Images[i].Control = float32(math.Tanh(scores[1].z))
			}
		}
	})
	j.findDark(j.images)
	return err
}

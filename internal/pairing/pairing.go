// Package pairing finds from the light which frame each image of a run shows. It takes
// plain values, and knows no device, no settings and no folder.
//
// [Match] learns the table from a sample of the images: how the camera is turned, from
// their centroids, and then the beam with its aberration, from their speckle. That gives
// each frame a far field, against which every image is held.
package pairing

import (
	"cmp"
	"slices"

	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/sensor"
)

// Flat is the Screen of a frame without turbulence.
const Flat = -1

// A Frame says what the panel was given.
type Frame struct {
	// Screen is the same in frames that show the same turbulence, and Modes in those
	// with the same pair of modes.
	Screen int64
	Modes  int32
	// Series is the same in frames in a row under one set of settings, and Optics is an
	// index into Run.Optics.
	Series, Optics int32
	// Proven is set if better evidence than a match ties the image to this frame.
	Proven bool
}

// same reports whether two frames give the same light.
func (f Frame) same(g Frame) bool {
	return f.Screen == g.Screen && f.Modes == g.Modes && f.Optics == g.Optics && (f.Screen == Flat || f.Series == g.Series)
}

// Optics is what is believed of the way to the camera. All of it may be 0.
type Optics struct {
	// Resolution is the camera's pixels to λ/D, and Room the distance in λ/D from the first
	// order to the nearest other spot, be that an order or a tag.
	Resolution, Room float64
	// Spot is the column and row near which the first order should be.
	Spot *[2]float64
	// Axes are tried for the camera's orientation where the centroids do not tell it.
	Axes sensor.Map
	// Wide is set if turbulent light from beyond the aperture reaches the camera.
	Wide bool
}

// A Run is frames in the order shown, and an image that was stored for each.
type Run struct {
	Frames        []Frame
	Optics        []Optics
	Width, Height int
	// Read fills dst with an image's counts, or reports that it is not to be had. It is
	// called from several goroutines.
	Read func(image int, dst []float32) (ok bool, err error)
	// Phase fills dst, Diameter × Diameter, with a frame's turbulence in rad. It is nil
	// if that is not to be had.
	Phase    func(frame int, dst []float32) error
	Diameter int
	// TiltOnly is set where the far field is not that of one beam behind that phase, as with
	// several planes or modes. Its centroid still follows the tilt.
	TiltOnly bool
	// Progress, unless nil, is told how far into the run the images have been looked at.
	Progress func(images int)
}

// A State says whether an image can be used.
type State uint8

// Kept is no proof: it says that nothing speaks against the image.
const (
	Kept State = iota
	Unread
	Dark
	// OfAnother is an image of another frame, and OfNone one unlike every frame that was tried.
	OfAnother
	OfNone
)

// A Finding is what became of one image.
type Finding struct {
	State State
	// Shows is the index of the frame that the image is taken for. With a shift it may
	// lie beyond the run's ends.
	Shows int
	// Match is the correlation of the square roots of the image and of that frame's far
	// field, at the best pointing. Control is the same for an unrelated frame, in a long run only of every
	// few images. Light is over that of like images. Each is NaN where unknown.
	Match, Control, Light float32
	// Pointing is where the image lies from its far field, in λ/D along a row and down a column.
	Pointing complex64
	// Told is set if right and wrong matches lay far enough apart to judge the image by itself.
	Told bool
}

// A Result holds a Finding for each image.
type Result struct {
	Images []Finding
	// Shift is not 0 if image i shows frame i + Shift throughout. The states allow for it.
	Shift int
	// ByFlats is set if only the flats told it. They cannot tell it from one that is greater by their period.
	ByFlats bool
	// Unrelated is set if the images should follow the screens plainly, and do so at no
	// shift up to MostShift.
	Unrelated bool
	// Unsteady is set if images could not be judged singly, but the flats show that many are wrong.
	Unsteady bool
	// Flowing is set if a screen is much like the next. Then a model that is a little wrong
	// makes the match and the pointing drift, and only their jumps are evidence.
	Flowing bool
}

// MostShift is the largest shift that is looked for, either way.
const MostShift = 32

// A matcher is one Match under way.
type matcher struct {
	*Run
	Result
	buffers  [][]float32 // an image for each worker
	glimpses []glimpse
}

// Match reads each image once, and a sample and the doubtful ones again. It keeps no
// image beyond a sample, and some 150 bytes for each.
func Match(run *Run) (*Result, error) {
	m := &matcher{Run: run, Result: Result{Images: make([]Finding, len(run.Frames))}, glimpses: make([]glimpse, len(run.Frames))}
	for range parallel.Workers() {
		m.buffers = append(m.buffers, make([]float32, run.Width*run.Height))
	}
	all := make([]int, len(run.Frames))
	for i := range all {
		all[i] = i
	}
	var placed []int // the images whose shift is known
	for _, images := range groups(all, func(i int) int32 { return run.Frames[i].Optics }) {
		known, err := m.matchOptics(images)
		if err != nil {
			return nil, err
		}
		if known {
			placed = append(placed, images...)
		}
	}
	m.settle(placed)
	return &m.Result, nil
}

// matchOptics judges images that share their optics, and reports whether it found their shift.
func (m *matcher) matchOptics(images []int) (known bool, err error) {
	sample := m.sample(images)
	survey, err := m.survey(sample)
	if err != nil {
		return false, err
	}
	var lesson lesson
	if m.Phase != nil && len(survey.images) >= fewestSteps {
		if lesson, err = m.learn(survey, m.Optics[m.Frames[images[0]].Optics]); err != nil {
			return false, err
		}
	}
	m.Flowing = m.Flowing || lesson.flowing
	unproven := those(images, func(i int) bool { return !m.Frames[i].Proven })
	j := m.newJury(images, survey, lesson)
	if err := j.look(lesson.shift); err != nil {
		return false, err
	}
	var ofFlats int
	if (!lesson.tracked || !lesson.steady) && lesson.shift == 0 && len(unproven) == len(images) {
		ofFlats = m.shiftOfFlats(images)
		m.Unrelated = m.Unrelated || lesson.unrelated && ofFlats == 0
	}
	if ofFlats != 0 {
		if m.ByFlats = true; !lesson.proven {
			j.model = nil
		}
		if err := j.look(ofFlats); err != nil {
			return false, err
		}
	}
	if err := j.judge(); err != nil {
		return false, err
	}
	m.findFalseFlats(unproven)
	return lesson.follows() || ofFlats != 0, nil
}

// alike reports whether two indices are of frames with the same light. One beyond the run is like no other.
func (m *matcher) alike(a, b int) bool {
	return a == b || m.has(a) && m.has(b) && m.Frames[a].same(m.Frames[b])
}

func (m *matcher) has(frame int) bool { return frame >= 0 && frame < len(m.Frames) }

// settle takes a shift for the whole run's if nine in ten of the images that can tell
// have it, and then marks the images that show another frame than it gives them.
func (m *matcher) settle(placed []int) {
	placed = slices.DeleteFunc(placed, func(i int) bool { return m.Images[i].State != Kept })
	votes, shift := map[int]int{}, 0
	for _, i := range placed {
		if shows := m.Images[i].Shows; !m.alike(shows, i) {
			if votes[shows-i]++; votes[shows-i] > votes[shift] {
				shift = shows - i
			}
		}
	}
	against := 0
	for _, i := range placed {
		if !m.alike(m.Images[i].Shows, i+shift) {
			against++
		}
	}
	if 9*against <= votes[shift] {
		m.Shift = shift
	}
	slices.Sort(placed)
	for i := range m.Images {
		f := &m.Images[i]
		_, isPlaced := slices.BinarySearch(placed, i)
		switch {
		case m.Frames[i].Proven:
		case f.State == Kept && isPlaced && !m.alike(f.Shows, i+m.Shift):
			f.State = OfAnother
		default:
			f.Shows = i + m.Shift
		}
	}
}

// each reads the listed images, and visits those that can be had, in any order and
// perhaps at once. k is the place in the list.
func (m *matcher) each(images []int, visit func(worker, k int, pixels []float32)) error {
	faults := make([]error, len(m.buffers))
	parallel.ForWorker(len(images), func(worker, k int) {
		if faults[worker] != nil {
			return
		}
		var ok bool
		if ok, faults[worker] = m.Read(images[k], m.buffers[worker]); ok {
			visit(worker, k, m.buffers[worker])
		} else {
			m.Images[images[k]].State = Unread
		}
	})
	return cmp.Or(faults...)
}

package analyze

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/pairing"
	"github.com/slmrun/slmrun/internal/record"
)

// Matching says how the images belong to the frames.
type Matching struct {
	// Images counts those of confirmed frames, and Checked those that could be judged one by one.
	Images  int `json:"images"`
	Checked int `json:"checked"`
	// Match is the median over the screens that were kept, and Control the same against unrelated frames.
	Match   Number `json:"match"`
	Control Number `json:"control"`
	// Shift is the frame that each image shows, less the one that it was stored for. The figures allow for it.
	Shift int `json:"shift"`
	// ShiftUntested is set under slow flow without flats or tags, where a small shift gives the light of a beam that is off centre.
	ShiftUntested bool `json:"shift_untested"`
	// Unrelated is set if the images do not follow the run's screens at all.
	Unrelated bool `json:"unrelated"`
	// Doubtful is set if wrong images may have slipped through: many were found, or a shift
	// could not be checked in each.
	Doubtful bool `json:"doubtful"`
	// Moved is how far the pointing has moved in λ/D, and 0 unless that is plain.
	Moved Number `json:"pointing_moved"`
	// These count the images that were left out.
	Missing    int `json:"missing"`
	Damaged    int `json:"damaged"`
	Dark       int `json:"dark"`
	OtherFrame int `json:"other_frame"`
	NoFrame    int `json:"no_frame"`
	// NotMatched says why no image has a match.
	NotMatched string `json:"not_matched,omitempty"`
}

func (m *Matching) leftOut() int { return m.Missing + m.Damaged + m.Dark + m.OtherFrame + m.NoFrame }

// judgedSingly reports whether most of the images with light were checked one by one.
func (m *Matching) judgedSingly() bool { return 2*m.Checked >= m.Images-m.Missing-m.Damaged-m.Dark }

func (m *Matching) String() string {
	text := "images were not matched with their frames, since " + m.NotMatched
	if m.NotMatched == "" {
		text = fmt.Sprintf("images match their frames by %.3f, and unrelated ones by %.3f", m.Match, m.Control)
		if !m.judgedSingly() {
			text += ", which is too close to judge single images"
		}
	}
	if m.ShiftUntested {
		text += "; under this slow flow a shift of a few frames can pass, which flats or tags would show"
	}
	if m.leftOut() > 0 {
		text += fmt.Sprintf("; %d of %d are left out", m.leftOut(), m.Images)
	}
	return text
}

// The states of an image, as match.csv has them.
const kept, missing, damaged, dark, otherFrame, noFrame = "kept", "missing", "damaged", "dark", "other_frame", "no_frame"

func (p *pairs) state(i int) string {
	if p.flaws[i].missing {
		return missing
	}
	return [...]string{pairing.Kept: kept, pairing.Unread: damaged, pairing.Dark: dark, pairing.OfAnother: otherFrame, pairing.OfNone: noFrame}[p.Images[i].State]
}

func median(values []float64) Number {
	if values = slices.DeleteFunc(values, math.IsNaN); len(values) == 0 {
		return unknown
	}
	slices.Sort(values)
	return Number(values[len(values)/2])
}

// summarize counts what the pairing found, and says it.
func (a *pass) summarize() (m *Matching, messages []string) {
	p := a.pairs
	in := map[string][]int{}
	m = &Matching{Images: len(a.frames), Shift: p.Shift + p.renamed, Unrelated: p.Unrelated}
	for i, f := range p.Images {
		in[p.state(i)] = append(in[p.state(i)], i)
		if f.Told {
			m.Checked++
		}
	}
	var matches, controls []float64
	m.ShiftUntested = p.Flowing && m.Shift == 0 && slices.ContainsFunc(a.stored, func(s stored) bool { return !s.tagged })
	for _, s := range a.stretches {
		m.ShiftUntested = m.ShiftUntested && len(s.flats) == 0
		for _, index := range s.screens {
			f := p.Images[p.image[index]]
			matches, controls = append(matches, float64(f.Match)), append(controls, float64(f.Control))
		}
	}
	switch m.Match, m.Control = median(matches), median(controls); {
	case m.Match.Known():
	case matches == nil:
		m.NotMatched = "none with turbulence is left"
	default:
		m.NotMatched = cmp.Or(p.unpredicted, "they are too few, or tell too little of how the camera lies")
	}
	m.Missing, m.Damaged, m.Dark, m.OtherFrame, m.NoFrame = len(in[missing]), len(in[damaged]), len(in[dark]), len(in[otherFrame]), len(in[noFrame])
	// A panel that is late for most images looks like a shift, unless each can be judged.
	m.Doubtful = m.Unrelated || p.Unsteady || 10*(m.OtherFrame+m.NoFrame) > m.Images || p.Shift != 0 && !m.judgedSingly()

	if m.Shift != 0 {
		evidence := "The figures are for images paired with the frames that they show"
		if p.ByFlats {
			evidence = "Only the flats tell so, which cannot tell a shift that is greater by their period. The figures allow for this one"
		}
		messages = append(messages, fmt.Sprintf("the images are shifted by %d: they show %s. %s; %s", max(m.Shift, -m.Shift), offsetName(m.Shift), evidence, a.shiftAdvice(m.Shift)))
	}
	if m.Unrelated {
		messages = append(messages, fmt.Sprintf("the images do not follow this run's screens, at any shift up to %d frames; check that they are this run's and in its order, and trigger.settle", pairing.MostShift))
	}
	for _, kind := range []struct{ state, text string }{
		{missing, "missing"},
		{damaged, "damaged: unreadable, or not what the camera gave"},
		{dark, "dark"},
		{otherFrame, "of another frame" + p.commonestOffset(in[otherFrame])},
		{noFrame, "unlike their frames"},
	} {
		if images := in[kind.state]; images != nil {
			messages = append(messages, fmt.Sprintf("%d of %d images are left out as %s (%s)", len(images), m.Images, kind.text, a.nameFrames(images)))
		}
	}
	if m.Missing+m.Damaged > 0 && a.places == nil && p.renamed == 0 {
		messages = append(messages, fmt.Sprintf("slmrun --resume %s takes missing and damaged images again", a.dir))
	}
	switch {
	case !m.Doubtful || m.Unrelated:
	case m.Shift != 0:
		messages = append(messages, "the shift may not be the same in every image, so no point is said to agree")
	default:
		messages = append(messages, "with so many wrong images, others may have passed, so no point is said to agree; "+a.shiftAdvice(p.usualOffset(in[otherFrame])))
	}
	if first, farthest := p.move(); first >= 0 {
		m.Moved = Number(farthest)
		messages = append(messages, fmt.Sprintf("the pointing has moved from about frame %d on, by up to %.2g λ/D, so wander and scintillation cannot be measured; match.png shows it", a.frames[first], farthest))
	}
	return m, messages
}

func offsetName(offset int) string {
	switch {
	case offset == -1:
		return "the frame before"
	case offset == 1:
		return "the frame after"
	case offset < 0:
		return fmt.Sprintf("the frame %d before", -offset)
	}
	return fmt.Sprintf("the frame %d after", offset)
}

func (a *pass) shiftAdvice(shift int) string {
	switch {
	case a.pairs.renamed != 0:
		return "their checksums show that the files were renumbered"
	case a.places != nil:
		return "look for an image too many or too few among them, and check trigger.settle"
	case shift < 0:
		return "a late panel does this, and so does a camera that hands out an old image: slmrun calibrate settle measures the wait"
	}
	return "match.csv and match.png, which --out writes, show each image"
}

// usualOffset returns the one that over half of some images have, or 0.
func (p *pairs) usualOffset(images []int) int {
	counts := map[int]int{}
	for _, i := range images {
		offset := p.Images[i].Shows - i - p.Shift
		if counts[offset]++; 2*counts[offset] > len(images) {
			return offset
		}
	}
	return 0
}

func (p *pairs) commonestOffset(images []int) string {
	if offset := p.usualOffset(images); offset != 0 && len(images) > 2 {
		return ", most often " + offsetName(offset)
	}
	return ""
}

func (a *pass) nameFrames(images []int) string {
	frames := make([]int64, len(images))
	for k, i := range images {
		frames[k] = a.frames[i]
	}
	return record.ListFrames(frames)
}

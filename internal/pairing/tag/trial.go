package tag

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
)

const (
	// steadyWithin is the share by which a steady spot may fall short, and the one before linger.
	// With ε of its step to go, a crystal dims the spot and the beam alike, by 6.6·ε².
	steadyWithin = 0.05
	// Light that has shown one tag for this long is steady, however dim, and is no older frame's.
	surelySteady = time.Second
	// A trial is given up after this wait and so many images.
	longestWait, fewestImages = 3 * time.Second, 8
)

// A Trial judges the images of one frame in turn, until one can be kept.
type Trial struct {
	reader      *Reader
	tag, before int
	// amounts are those of the latest image.
	amounts []float64
	images  int
	// waited is the time since the first image, and shownFor that since the first of those
	// in a row that showed the tag, or negative.
	waited, shownFor time.Duration
}

// Try begins the trial of a frame with a tag, which follows one with another or the same.
func (r *Reader) Try(tag, before int) *Trial {
	return &Trial{reader: r, tag: tag, before: before, shownFor: -1}
}

// Judge reports whether an image's light is the frame's, and steady. The image was asked
// for at least a wait after the one before, which must be enough for the crystal to settle.
func (t *Trial) Judge(g Glimpse, wait time.Duration) bool {
	t.amounts = t.reader.Read(g)
	t.images, t.waited = t.images+1, t.waited+wait
	if t.shown() != t.tag {
		t.shownFor = -1
		return false
	}
	again := t.shownFor >= 0
	if t.shownFor += wait; !again {
		t.shownFor = 0
	}
	// A first image must be steady beyond its error. After it the wait vouches for the
	// next, which must only not contradict that.
	errors := 1.0
	if again {
		errors = -3
	}
	noise := t.reader.Noise()
	bright := 1-t.amounts[t.tag]+errors*max(noise, math.Sqrt(t.reader.scatter)) <= steadyWithin
	alone := t.amounts[t.before]+errors*noise <= steadyWithin
	steady := t.shownFor >= surelySteady || t.Proves() && bright && alone
	if steady {
		t.reader.Follow(g, t.tag)
	}
	return steady
}

// shown returns the tag whose spot outshines all others in the latest image, or −1.
func (t *Trial) shown() int {
	const dimmest, brightest = 0.25, 3
	k := floats.MaxIdx(t.amounts)
	own, rival := t.amounts[k], slices.Sorted(slices.Values(t.amounts))[len(t.amounts)-2]
	if own >= max(dimmest, 4*t.reader.Noise(), 2*rival) && own <= brightest {
		return k
	}
	return -1
}

// Proves is false where the frame before had the same tag, as after a jump. Then only the wait tells them apart.
func (t *Trial) Proves() bool { return t.tag != t.before }

// Share returns the frame's share of the latest image's light, beside that of the frame before.
func (t *Trial) Share() float64 {
	own := t.amounts[t.tag]
	return own / (own + max(t.amounts[t.before], 0))
}

// Fault returns nil while further images are worth taking, and then what the latest showed.
func (t *Trial) Fault() error {
	if t.waited < longestWait || t.images < fewestImages {
		return nil
	}
	cause := "its tag cannot be told from other light at the spots; keep the beam and its halo off them"
	switch shown, most := t.shown(), slices.Max(t.amounts); {
	case shown == t.tag:
		cause = "its tag comes and goes; steady the laser and the beam"
	case shown == t.before:
		cause = "the light is still that of the frame before; see that the panel and the camera have not frozen"
	case shown >= 0:
		cause = "the light has another frame's tag; see that nothing else drives the panel, and that the beam has not moved"
	case most < 0.25:
		cause = "no tag's spot is lit any more; see that the laser is on, and that the beam and the camera have not moved"
	}
	return fmt.Errorf("after %d images in %v, %s", t.images, t.waited.Round(100*time.Millisecond), cause)
}

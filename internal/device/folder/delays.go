package folder

import (
	"slices"
	"time"
)

// delays are the latest times from a trigger until its file appeared. A stray file that
// comes sooner must not be taken for the image, or every later frame would get the image
// of the one before. So no file is taken until the true one is due, when both are there.
type delays []time.Duration

const (
	keptDelays = 9
	// firstHold serves until a delay is known.
	firstHold = time.Second
)

func (d *delays) add(delay time.Duration) { *d = append((*d)[max(len(*d)+1-keptDelays, 0):], delay) }

// hold returns how long after its trigger a file may be taken.
func (d delays) hold() time.Duration {
	if len(d) == 0 {
		return firstHold
	}
	return slices.Sorted(slices.Values(d))[len(d)/2] * 5 / 4
}

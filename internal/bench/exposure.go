package bench

import (
	"cmp"
	"time"
)

// The limits of automatic exposure. Beyond a second, a turbulence run would crawl.
const (
	shortestExposure = 10 * time.Microsecond
	longestExposure  = time.Second
	firstExposure    = time.Millisecond
)

// A Level is how far the light that matters fills the camera's range.
type Level struct {
	// Share is that of the range above black, and 0 if no such light is seen.
	Share     float64
	Saturated bool
}

// An exposure is left alone while its level lies between these multiples of the target.
const lowestOfTarget, highestOfTarget = 0.55 / 0.7, 0.8 / 0.7

func (l Level) exceeds(target float64) bool { return l.Saturated || l.Share > highestOfTarget*target }
func (l Level) suits(target float64) bool {
	return !l.exceeds(target) && l.Share >= lowestOfTarget*target
}

// AutoExpose calls look with one exposure after another, from a first guess or 0, until the
// level is near a target share or the camera can come no nearer. It returns the last of each.
func (b *Bench) AutoExpose(guess time.Duration, target float64, look func(time.Duration) (Level, error)) (time.Duration, Level, error) {
	const mostTries = 12
	exposure := b.NearestExposure(cmp.Or(guess, firstExposure))
	for try := 1; ; try++ {
		level, err := look(exposure)
		factor := 8.0
		if level.Saturated {
			factor = 1.0 / 6
		} else if level.Share > 0 {
			factor = min(target/level.Share, 30)
		}
		next := b.NearestExposure(time.Duration(factor * float64(exposure)))
		if err != nil || level.suits(target) || next == exposure || try == mostTries || !b.Camera.Info().Adjustable {
			return exposure, level, err
		}
		exposure = next
	}
}

// NearestExposure returns one, in whole microseconds, that the camera can take and slmrun can wait for.
func (b *Bench) NearestExposure(exposure time.Duration) time.Duration {
	info := b.Camera.Info()
	shortest := (cmp.Or(info.MinExposure, shortestExposure) + time.Microsecond - 1).Truncate(time.Microsecond)
	longest := min(cmp.Or(info.MaxExposure, longestExposure), longestExposure).Truncate(time.Microsecond)
	return max(min(exposure.Round(time.Microsecond), longest), shortest)
}

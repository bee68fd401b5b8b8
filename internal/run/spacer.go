package run

import (
	"errors"
	"slices"

	"github.com/slmrun/slmrun/internal/device"
)

// errSpacerSeen ends the exposures of a spacer, none of whose images is kept.
var errSpacerSeen = errors.New("the camera has seen the spacer")

// needsSpacer reports a frame that has the tag of the one before, because the sound frames
// between them were passed over. Its tag alone would then prove nothing.
func (l *loop) needsSpacer(frame int64) bool {
	if l.retakes == nil || l.images.prover == nil {
		return false
	}
	return frame <= l.retakes.then && l.images.prover.tagOf(frame) == l.images.prover.before
}

// showSpacer shows a frame with another tag, until the camera has seen that. Its triggers
// get unconfirmed rows of the frame.
func (l *loop) showSpacer(s *slot) (err error) {
	spacer, row := device.Picture{Frame: s.Frame, Wait: l.Steady()}, s.row
	for _, gray := range s.Gray {
		clone := *gray
		clone.Pix = slices.Clone(gray.Pix)
		spacer.Gray = append(spacer.Gray, &clone)
	}
	l.ring.discard() // which frees the scene
	if err := l.retakes.drawTag(spacer.Gray, s.Frame, l.images.prover.tagOf(s.Frame+1)); err != nil {
		return err
	}
	l.bench.Pack(&spacer)
	if l.shown, err = l.bench.Panel.Show(&spacer); err != nil {
		return err
	}
	row.Shown, row.Done = l.shown, 0
	l.images.prover.begin(s.Frame + 1)
	if err := l.exposeUntilProven(&row, spacer.Gray, attempt{frame: s.Frame, isSpacer: true}); !errors.Is(err, errSpacerSeen) {
		return err
	}
	return l.awaitFurtherRequest()
}

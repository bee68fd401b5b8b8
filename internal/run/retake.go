package run

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/slmrun/slmrun/internal/analysis"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/wrap"
)

// retakes are the confirmed frames whose images a resumed run takes again, before it goes on.
type retakes struct {
	frames []int64 // in order, and before then
	then   int64
	// log has their rows, and main those from then on.
	log, main *record.Log
	shape     record.ImageShape // of the sound images
	drawTag   func(dst []*wrap.Frame, frame int64, tag int) error
}

// FindRetakes reads a resumed run's images, so that it begins with those that are missing
// or damaged. It precedes Complete and Start, and every error is bad input.
func (s *Session) FindRetakes(ctx context.Context) error {
	if s.kept == "" {
		return nil
	}
	if s.kept == "figures" { // which are not taken again, but must be fit to be added to
		return badinput.Mark(errors.Join(record.ReadSamples(s.Dir, func(record.Sample) {}), record.ReadFigures(s.Dir, analysis.FigureColumns, func(int64) {})))
	}
	survey, faults, err := record.NewSurvey(s.Dir)
	if err = errors.Join(err, errors.Join(faults...)); err != nil {
		return badinput.Mark(err)
	}
	const quickImages = 5000
	if len(survey.Frames) > quickImages {
		s.warnings.now(fmt.Sprintf("the %d images so far are checked before the run goes on", len(survey.Frames)))
	}
	if err := survey.CheckImages(ctx, func(int64) {}); err != nil {
		return badinput.Mark(err)
	}
	r := &retakes{then: s.First, shape: survey.Shape}
	doubtsTable := slices.Contains(s.folder.Edited(), record.SamplesName)
	for _, found := range survey.Frames {
		if doubtsTable && (found.Flaw == record.Altered || found.Flaw == record.Misplaced) {
			return badinput.Errorf("the image of frame %d lacks its checksum, but %s has been edited too; restore that file, or move it away to go on without checksums", found.Frame, s.folder.Path(record.SamplesName))
		}
		if found.Flaw != record.Sound {
			r.frames = append(r.frames, found.Frame)
		}
	}
	switch {
	case r.frames == nil:
	case s.Bench.NewCamera == nil:
		s.warnings.now(fmt.Sprintf("images are missing or damaged, and there is no camera to take them again: %s", record.ListFrames(r.frames)))
	default:
		s.warnings.now(fmt.Sprintf("images that are missing or damaged are taken again first: %s", record.ListFrames(r.frames)))
		s.retakes, s.First, s.end = r, r.frames[0], max(s.end, r.then)
	}
	return nil
}

// goesOnAt returns the frame with which the session goes on in frames.csv.
func (s *Session) goesOnAt() int64 {
	if s.retakes != nil {
		return s.retakes.then
	}
	return s.First
}

// imagesEnd returns where the session's images would end, if none were passed over.
func (s *Session) imagesEnd() int64 {
	if s.retakes == nil || s.end == endless {
		return s.end
	}
	return s.First + int64(len(s.retakes.frames)) + s.end - s.retakes.then
}

// clearWayForImages sets aside every image that the session would overwrite.
func (s *Session) clearWayForImages() (err error) {
	moved, err := s.folder.SetAsideImagesFrom(s.goesOnAt())
	if moved > 1 || moved == 1 && s.unlogged() <= s.goesOnAt() { // an unconfirmed trigger may have left one
		s.warnings.now(fmt.Sprintf("the log confirms no frame from %d on, so their images (%d) are now in %s", s.goesOnAt(), moved, record.OwnPath(s.Dir, record.AsideFolder)))
	}
	r := s.retakes
	if r == nil || err != nil {
		return err
	}
	if r.log, err = s.folder.OpenRetakes(s.scene.Schedule.Columns()); err != nil {
		return badinput.Mark(err)
	}
	r.main, r.drawTag, s.images.earlier = s.log, s.scene.DrawTag, r.shape
	for _, frame := range r.frames {
		if err := s.folder.SetAsideImage(frame); err != nil {
			return err
		}
	}
	return nil
}

// has reports a frame that is to be taken again. r may be nil.
func (r *retakes) has(frame int64) (found bool) {
	if r != nil {
		_, found = slices.BinarySearch(r.frames, frame)
	}
	return found
}

// after returns the first frame to take from one on, and the log of its row.
func (r *retakes) after(frame int64) (int64, *record.Log) {
	if done, _ := slices.BinarySearch(r.frames, frame); done < len(r.frames) {
		return r.frames[done], r.log
	}
	return max(frame, r.then), r.main
}

// passSoundFrames moves the presenter past the frames that have their images. After the last
// retake of a run that has no more frames, the log stays the one with the latest row.
func (l *loop) passSoundFrames() {
	if l.retakes == nil {
		return
	}
	next, log := l.retakes.after(l.next)
	if next != l.next {
		l.ring.discard()
		l.next = next
		l.breakRhythm()
		l.publish()
	}
	if next < l.end {
		l.log = log
	}
}

// isRetaking reports whether the next frame is one to take again.
func (l *loop) isRetaking() bool { return l.retakes != nil && l.next < l.retakes.then }

// conclude corrects the summary of a run that ended among its retakes, or just after them.
func (r *retakes) conclude(s *Session, summary *Summary, fault error) error {
	summary.Next, _ = r.after(summary.Next)
	if errors.Is(fault, device.ErrExtraImage) && summary.Next == r.then {
		// The stray image may be the one that was stored, as in doubtLastImage.
		frame, unconfirmed, err := r.log.Unconfirm()
		if fault = errors.Join(fault, err); unconfirmed {
			summary.Next = frame
		}
	}
	summary.Complete = summary.Next >= s.end
	if summary.Next < r.then && !s.folder.Moved() { // readers that know only frames.csv must not find an unconfirmed image
		fault = errors.Join(fault, s.folder.SetAsideImage(summary.Next))
	}
	return fault
}

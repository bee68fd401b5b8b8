package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/pairing/tag"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/sensor"
)

// A prover reads the tags in a run's images. It is used by one exchange at a time.
type prover struct {
	reader *tag.Reader
	tagOf  func(frame int64) int
	// before is the tag that was shown before the present frame's.
	before int
	trial  *tag.Trial // of that frame
}

// begin follows the showing of a frame.
func (p *prover) begin(frame int64) {
	own := p.tagOf(frame)
	p.trial, p.before = p.reader.Try(own, p.before), own
}

// errUnproven has a frame's image taken again.
var errUnproven = errors.New("the image does not show its frame's steady light")

// prove says what vouches for an image, which was asked for a wait after the one before.
// Without a prover that is the clock.
func (p *prover) prove(img *sensor.Image, frame int64, wait time.Duration) (record.Sample, error) {
	sample := record.Sample{Time: img.Time.UnixNano(), Frame: frame, Share: math.NaN(), Proof: record.ByClock}
	if p == nil {
		return sample, nil
	}
	glimpse, err := tag.Cut(img, p.reader.Windows)
	if err != nil {
		return sample, err
	}
	if !p.trial.Judge(glimpse, wait) {
		if fault := p.trial.Fault(); fault != nil {
			return sample, fmt.Errorf("frame %d cannot be proven: %w", frame, fault)
		}
		return sample, errUnproven
	}
	if p.trial.Proves() {
		sample.Share, sample.Proof = p.trial.Share(), record.ByTag
	}
	return sample, nil
}

// testLag finds out, where slmrun can ask the camera, whether its images answer the patterns.
func (s *Session) testLag(ctx context.Context) (lag bench.Lag, err error) {
	if !s.mayAsk() || !s.Bench.SeesPanel() {
		return lag, nil
	}
	if lag, err = s.Bench.TestLag(ctx, s.First, s.images.exposure, false); err != nil || !s.readsTags() {
		return lag, cmp.Or(err, lag.Err())
	}
	s.Bench.AllowFor(lag)
	return lag, nil
}

// mayAsk reports a camera that is known to give an image without its trigger. One that has
// a trigger and an exposure may be set to wait for that.
func (s *Session) mayAsk() bool {
	camera := s.images.settings
	return s.images.camera.Adjustable && (s.Bench.Trigger == nil || camera.Exposure == 0 || camera.Keep == "figures")
}

func (s *Session) readsTags() bool {
	return s.scene.HasTags() && s.Bench.SeesPanel() && !s.images.isIdeal()
}

// learnTags goes on without them where they cannot be read, unless a lag is proven.
func (s *Session) learnTags(ctx context.Context, lag bench.Lag) error {
	if !s.readsTags() {
		s.warnings.now(lag.Doubt()...)
		return nil
	}
	var reader *tag.Reader
	learn := func() (err error) {
		reader, err = s.Bench.LearnTags(ctx, s.First, s.images.exposure, !s.mayAsk())
		return err
	}
	err := learn()
	if errors.Is(err, tag.ErrFaint) && !s.mayAsk() { // or the camera, which had no test for lag, is stale
		const stale = 2
		err = s.Bench.Patiently(stale, learn)
	}
	switch advice := bench.TagAdvice(err); {
	case err == nil:
		s.images.prover = &prover{reader: reader, tagOf: s.scene.TagOf, before: s.scene.TagOf(s.First + 1)}
		if lag.Stale > 0 {
			s.warnings.now(fmt.Sprintf("%s hands out the image that it took %d before; the tags allow for that, with further exposures", s.images.camera.Name, lag.Stale))
		}
		return nil
	case advice == "":
		return err
	case lag.Err() != nil:
		return fmt.Errorf("%w; the tags cannot be read, since %w", lag.Err(), err)
	default:
		s.warnings.now(fmt.Sprintf("the tags cannot be read, since %v, so only the clock says which frame an image belongs to; %s", err, advice))
		return nil
	}
}

// logTriggersOfTags gives each trigger that learnTags fired an unconfirmed row of the first frame.
func (s *Session) logTriggersOfTags() error {
	if len(s.Bench.Fired) == 0 {
		return nil
	}
	first := &slot{row: record.Row{Frame: s.First, Status: record.Unconfirmed}}
	if s.produce(first); first.err != nil {
		return first.err
	}
	log := s.log
	if s.retakes != nil {
		log = s.retakes.log
	} else { // the frame gets its first row, and so can no longer be changed
		s.history.Rows, s.history.Last = s.history.Rows+int64(len(s.Bench.Fired)), first.row
	}
	for _, fired := range s.Bench.Fired {
		first.row.Triggered = fired.UnixNano()
		if err := log.Announce(&first.row); err != nil {
			return err
		}
	}
	return nil
}

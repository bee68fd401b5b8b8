package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// Start opens the devices, measures what the settings leave to them, and only then
// opens the run folder, so that a missing device leaves nothing written.
func (s *Session) Start(ctx context.Context) error {
	for _, step := range []func(context.Context) error{s.Bench.Open, s.synchronise, s.prepareImages} {
		if err := step(ctx); errors.Is(err, bench.ErrEscape) {
			return context.Canceled
		} else if err != nil {
			return err
		}
	}
	if err := s.begin(); err != nil {
		return err
	}
	if s.images != nil {
		if err := cmp.Or(s.images.open(s.folder, s.goesOnAt()), s.logTriggersOfTags()); err != nil {
			return err
		}
	}
	settings, modes := s.resolved(), s.Bench.Panel.Info().Modes
	s.phaseCopy.settings, s.phaseCopy.options = settings, scene.Options{Monitors: modes, NoHolograms: true}
	s.settingsCopy.settings, s.settingsCopy.options = settings, scene.Options{Monitors: modes, NoHolograms: true, NoTurbulence: true}
	s.shared.update(func(status *Status) { status.Next = s.First })
	return nil
}

// synchronise measures the panel's refresh, if it has one to follow.
func (s *Session) synchronise(context.Context) error {
	if _, ok := s.Bench.Panel.(device.Synchroniser); !ok {
		return nil
	}
	// The test takes most of a second, in which the first frame may as well be up.
	if !s.options.Paused {
		first := &slot{row: record.Row{Frame: s.First}}
		s.produce(first)
		if first.err != nil {
			return first.err
		}
		if _, err := s.Bench.Panel.Show(&first.Picture); err != nil {
			return err
		}
	}
	if err := s.Bench.Synchronise(); err != nil || !s.Bench.Timing.Vsync || !s.settings.Flow.TimeStep.Realtime {
		return err
	}
	return s.followMeasuredRate()
}

// followMeasuredRate makes a real-time wind take the period that was measured, where
// the rate came from the monitor or the model: Windows reports 59.94 Hz as 59. The
// record of a run has that rate, so a replay has the same frames.
func (s *Session) followMeasuredRate() error {
	timing, settings := s.Bench.Timing, s.settings
	measured := math.Round(100/timing.Period.Seconds()) / 100 // which the sync test resolves
	if settings.IsSet("slm.refresh_rate") || settings.Replay {
		const tolerance = 0.005
		if stated := 1 / s.scene.Schedule.TimeStep(); math.Abs(measured/stated-1) > tolerance {
			s.warnings.now(fmt.Sprintf("slm.refresh_rate is %.5g Hz, but the monitor runs at %.5g Hz, so the real-time wind is off by %+.1f %%; leave it out to follow the monitor", stated, measured, 100*(measured/stated-1)))
		}
		return nil
	}
	settings, err := settings.With(profiles.Overrides{"slm.refresh_rate": measured})
	if err != nil {
		return err
	}
	s.settings = settings
	err = s.makeScene()
	s.Bench.Timing = timing
	return err
}

// prepareImages settles the exposure, and refuses a run whose images cannot be kept.
func (s *Session) prepareImages(ctx context.Context) error {
	if s.Bench.Camera == nil {
		return nil
	}
	settings, info := s.scene.SettingsAt(s.First, 0), s.Bench.CameraInfo()
	s.images = &imageStore{
		dir: s.Dir, settings: settings.Camera, camera: info, end: s.imagesEnd(), warn: s.warnings.later, shared: s.shared,
		exposure: time.Duration(settings.Camera.Exposure),
	}
	if info.Width > 0 && info.Bits > 0 {
		if err := s.images.checkSpace(s.First, info.Width, info.Height, info.Bits); err != nil {
			return badinput.Mark(err)
		}
	}
	s.images.beam = newBeam(settings.Camera, s.Bench.HasCarrier(s.First) && !s.images.isIdeal(), s.scene.SettingsAt(s.First, len(s.scene.Planes)).Carrier.PeriodPx, s.scene.TagFrequencies())
	s.images.earlier = record.StoredShape(s.Dir, s.First-1)
	shaped := len(settings.Transmit.Modes)+len(settings.Receive.Modes) > 0
	moves := movesBeam(settings.Acquisition.SweepKey) || slices.ContainsFunc(s.settings.Changes, anyMovesBeam)
	s.images.unmeasurable.Store(shaped || moves)
	figuresOnly := settings.Camera.Keep == "figures"
	switch {
	case figuresOnly && !info.Adjustable:
		return settings.Errorf("camera.keep", `= "figures" needs a camera that slmrun can expose by itself, to find the beam, and %s is not one`, info.Name)
	case figuresOnly && moves:
		return settings.Errorf("camera.keep", `= "figures" measures one place on the sensor, so the carrier's period and angle cannot change during the run`)
	case figuresOnly && shaped:
		return settings.Errorf("camera.keep", `= "figures" cannot give the crosstalk of modes; keep the images, with a small camera.region_px`)
	}
	s.recallLight()
	lag, err := s.testLag(ctx)
	switch {
	case err != nil:
	case s.readsTags(): // the usual wait is then often too short, and no tag vouches for these images
		err = s.Bench.Patiently(0, func() error { return s.findBeam(ctx) })
	default:
		err = s.findBeam(ctx)
	}
	if err != nil {
		return err
	}
	return s.learnTags(ctx, lag)
}

// findBeam settles the exposure, and learns where the light falls if the run needs that.
func (s *Session) findBeam(ctx context.Context) (err error) {
	var found bench.FirstOrder
	switch {
	case s.images.camera.Adjustable && s.images.exposure == 0:
		found, err = s.Bench.ExposeForFlats(ctx, s.First)
	case s.images.settings.Keep == "figures":
		found, err = s.Bench.FindFirstOrder(ctx, s.First, s.images.exposure)
	default:
		return nil
	}
	if errors.Is(err, bench.ErrNoLight) {
		return badinput.Mark(err)
	}
	s.images.exposure = found.Exposure
	s.images.beam.learn(found)
	return err
}

// Turbulence describes the first frame's strength and wind in a line.
func (s *Session) Turbulence() string { return s.scene.Summary(s.First) }

// Devices says in a line what shows and takes the frames. It follows Start.
func (s *Session) Devices() string {
	line := s.Bench.String()
	if s.images != nil {
		line += ", seen by " + s.images.camera.Name
		if s.images.camera.Adjustable {
			line += fmt.Sprintf(" with an exposure of %v", s.images.exposure)
		}
		if s.images.prover != nil {
			line += ", and proven by tags"
		}
	}
	return line
}

package run

import (
	"image"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/profiles"
)

// begin takes the folder, and writes all that precedes the first row.
func (s *Session) begin() (err error) {
	var calibrations []record.Calibration
	switch {
	case s.folder != nil:
		if err = s.MendLog(); err == nil {
			err = s.clearWayForImages()
		}
	case s.Dir == "":
		return nil
	default:
		if s.folder, err = record.Create(s.Dir); err != nil {
			return badinput.Mark(err)
		}
		s.log, err = s.folder.CreateLog(s.scene.Schedule.Columns())
		calibrations = calibrationsOf(s.settings)
	}
	if err != nil {
		return err
	}
	inputs, err := recordSettings(s.folder, s.resolved())
	if err != nil {
		return err
	}
	session := record.Session{Version: s.options.Version, Command: s.options.Command, Next: s.goesOnAt()}
	if s.retakes != nil {
		session.Retakes = len(s.retakes.frames)
	}
	return s.folder.Begin(session, s.describeCamera(), calibrations, inputs)
}

func (s *Session) describeCamera() *record.Camera {
	if s.images == nil {
		return nil
	}
	info := s.images.camera
	camera := &record.Camera{Name: info.Name, Width: info.Width, Height: info.Height, Bits: info.Bits}
	if whole := s.Bench.Camera.Info(); s.images.isIdeal() {
		axis := image.Pt(whole.Width/2, whole.Height/2).Sub(bench.Origin(s.images.settings))
		camera.Ideal = &record.Ideal{Resolution: info.IdealResolution, Axis: [2]float64{float64(axis.X), float64(axis.Y)}}
	}
	return camera
}

// resolved returns a clone of the settings as run.toml is to have them. Naming
// the display that was found keeps a resumed run from falling back to another.
func (s *Session) resolved() *profiles.Settings {
	settings := s.scene.Settings()
	settings.Run.Display, settings.Camera.Kind = s.Bench.Panel.Info().Kind, s.Bench.CameraKind
	if s.images != nil && !s.images.isIdeal() {
		settings.Camera.Exposure, settings.Camera.Bits = profiles.Exposure(s.images.exposure), s.Bench.CameraInfo().Bits
	}
	return settings
}

// MendLog opens a resumed run's log, and puts right a torn last line. Start does
// so too; this is for a run that is Complete.
func (s *Session) MendLog() (err error) {
	if s.log, err = s.folder.ContinueLog(s.history, s.scene.Schedule.Columns(), s.inDoubt); err != nil {
		return badinput.Mark(err)
	}
	return nil
}

package run

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/profiles"
)

// Resume prepares to go on with the run in dir, from its log alone. The settings
// may differ from its record in the wiring and the length, but in nothing that would
// alter a frame or an image. Every error is bad input.
func Resume(dir string, settings *profiles.Settings, options Options) (_ *Session, err error) {
	folder, err := record.Open(dir)
	if err != nil {
		return nil, err
	}
	s := &Session{Dir: dir, options: options, folder: folder}
	defer s.closeOnError(&err)

	path := folder.Path(record.SettingsName)
	recorded, _, err := profiles.Load(profiles.Sources{Profile: path, NoBench: true})
	if err != nil {
		return nil, err
	}
	settings.Camera.Exposure = cmp.Or(settings.Camera.Exposure, recorded.Camera.Exposure)
	if err := checkSameFrames(recorded, settings); err != nil {
		return nil, err
	}
	if s.history, err = record.ReadFile(folder.Path(record.LogName), nil); err != nil {
		return nil, err
	}
	if err := s.prepare(settings); err != nil {
		return nil, err
	}
	s.First = s.history.Next(s.First)
	if record.HasCamera(dir, recorded) {
		s.kept = recorded.Camera.Keep
	}
	if err := s.checkHistory(); err != nil {
		return nil, err
	}
	return s, s.checkFiles()
}

// checkFiles refuses an edited input, which the last frame need not show. The record and
// the log may have been edited on purpose, as they always could.
func (s *Session) checkFiles() error {
	if _, faults := record.Edited(s.Dir, s.folder.About().Inputs); faults != nil {
		return fmt.Errorf("%w; restore it, or begin a new run with --start %d", faults[0], s.First)
	}
	for _, name := range s.folder.Edited() {
		s.warnings.now(fmt.Sprintf("%s is not as the run left it; it is taken as it is, and the folder keeps a note of that", s.folder.Path(name)))
	}
	return nil
}

// checkSameFrames refuses settings that differ in more than the wiring and the length.
func checkSameFrames(recorded, wanted *profiles.Settings) error {
	if (recorded.Trigger.Mode == "none") != (wanted.Trigger.Mode == "none") {
		return wanted.Errorf("trigger.mode", "= %q, but the run began with %q, and its log cannot mix frames with and without a trigger", wanted.Trigger.Mode, recorded.Trigger.Mode)
	}
	essentials := func(s *profiles.Settings) [][]byte {
		s = s.Clone()
		s.Trigger, s.SLM.Monitor, s.Run = recorded.Trigger, "", profiles.Run{Start: s.Run.Start}
		camera := recorded.Camera
		s.Camera.Folder, s.Camera.Device, s.Camera.Timeout, s.Bridge = camera.Folder, camera.Device, camera.Timeout, recorded.Bridge
		s.Camera.TriggerSource = camera.TriggerSource
		for _, plane := range s.Planes {
			delete(plane.Overrides, "slm.monitor")
		}
		// A file given anew is judged by its contents, not by where it lies.
		fingerprintInputs(s)
		return bytes.Split(s.TOML(), []byte("\n"))
	}
	before, now := essentials(recorded), essentials(wanted)
	table := ""
	for i := range min(len(before), len(now)) {
		if !bytes.Equal(before[i], now[i]) {
			return fmt.Errorf("a resumed run keeps its settings, but %s would become %s; only the trigger, slm.monitor, --display, --frames, bridge.address and the camera's wiring and timeout can be given anew",
				describeLine(table, before[i]), describeLine(table, now[i]))
		}
		if bytes.HasPrefix(before[i], []byte("[")) {
			table = strings.Trim(string(before[i]), "[]") + "."
		}
	}
	if len(before) != len(now) {
		return errors.New("a resumed run keeps its planes and changes, but others were given")
	}
	return nil
}

func describeLine(table string, line []byte) string {
	setting, _, _ := strings.Cut(string(line), " #")
	if !strings.Contains(setting, "=") {
		return "nothing"
	}
	return table + setting
}

// checkHistory makes the last logged frame again, to be sure that the run goes
// on with the same sequence, and the row that stands in for a torn one.
func (s *Session) checkHistory() error {
	h, scratch := &s.history, &slot{}
	if h.Rows > 0 {
		scratch.row.Frame = h.Last.Frame
		s.produce(scratch)
		if scratch.err != nil {
			return scratch.err
		}
		if scratch.row.CRC != h.Last.CRC {
			return fmt.Errorf("%s has frame %d with the checksum %08x, but it now comes out as %08x: %s or an input beside it was edited, or this is another processor or version of slmrun; restore it, or begin a new run with --start %d",
				s.folder.Path(record.LogName), h.Last.Frame, h.Last.CRC, scratch.row.CRC, record.SettingsName, s.First)
		}
	}
	if h.Torn && s.exposes() && !s.Complete() {
		scratch.row.Frame, scratch.row.Status = s.First, record.Unconfirmed
		s.produce(scratch)
		s.inDoubt = &scratch.row
	}
	return scratch.err
}

// unlogged returns the first frame for which no earlier session has a row.
func (s *Session) unlogged() int64 {
	switch {
	case s.inDoubt != nil:
		return s.inDoubt.Frame + 1
	case s.history.Rows > 0:
		return s.history.Last.Frame + 1
	}
	return 0
}

// Unconfirmed returns how many triggers an earlier session left in doubt.
func (s *Session) Unconfirmed() int64 {
	if s.inDoubt != nil {
		return s.history.Unconfirmed + 1
	}
	return s.history.Unconfirmed
}

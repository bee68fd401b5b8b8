package record

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/slmrun/slmrun/profiles"
)

// A Replay holds frames that are made again against the log of their run. It warns of the
// first that differs, and is then over. A nil one is over too.
type Replay struct {
	dir  string
	warn func(...string)
	file *os.File // nil once it is over
	rows *scanner
}

// OpenReplay returns nil unless the settings came from the record in a run folder.
func OpenReplay(s *profiles.Settings, warn func(...string)) *Replay {
	path := s.FileOf("replay")
	if !s.Replay || !strings.EqualFold(filepath.Base(path), SettingsName) {
		return nil
	}
	r := &Replay{dir: filepath.Dir(path), warn: warn}
	var err error
	if r.file, err = os.Open(filepath.Join(r.dir, LogName)); err != nil {
		return nil // the record was copied without its log
	}
	r.rows, err = newScanner(r.file)
	r.endOn(err)
	return r
}

func (r *Replay) endOn(err error) {
	if err != nil && !errors.Is(err, io.EOF) {
		r.warn(fmt.Sprintf("the frames cannot be held against their log: %s:%v", r.file.Name(), err))
	}
	if err != nil {
		r.Close()
	}
}

// Logged reports whether Check can judge a frame. The log is read once, so it cannot go back.
func (r *Replay) Logged(frame int64) bool {
	for r != nil && r.file != nil {
		if r.rows.Rows > 0 && r.rows.Last.Frame >= frame {
			return r.rows.Last.Frame == frame
		}
		r.endOn(r.rows.scan())
	}
	return false
}

// Check is given a frame's checksum as it now comes out.
func (r *Replay) Check(frame int64, crc uint32) {
	if !r.Logged(frame) || r.rows.Last.CRC == crc {
		return
	}
	about, _ := ReadAbout(r.dir) // without which no cause is known
	edited, _ := Edited(r.dir, about.Inputs)
	cause := "a setting was given anew, " + SettingsName + " or an input was edited, or this is another processor or version of slmrun"
	if sum, known := about.Files[SettingsName]; known && sum.Check(filepath.Join(r.dir, SettingsName)) != nil {
		edited = append(edited, SettingsName)
	} else if known {
		cause = "its record is whole, so a setting was given anew, or this is another processor or version of slmrun"
	}
	if edited != nil {
		cause = strings.Join(edited, " and ") + " changed after the run"
	}
	r.warn(fmt.Sprintf("these are not the frames that the run showed: %s has frame %d with the checksum %08x, but it now comes out as %08x; %s",
		r.file.Name(), frame, r.rows.Last.CRC, crc, cause))
	r.Close()
}

// Close ends the checking. It may be called more than once.
func (r *Replay) Close() {
	if r != nil && r.file != nil {
		_ = r.file.Close() // it was only read
		r.file = nil
	}
}

package inspect

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/slmrun/slmrun/internal/record"
)

// readLog counts the rows, and reports whether the log can be read to its end.
func (in *inspection) readLog() bool {
	log := &in.Log
	var previous record.Row
	var began, ended int64
	step := int64(-1)
	history, err := record.ReadFile(in.path(record.LogName), func(row record.Row) {
		if previous.Status == record.Unconfirmed && previous.Frame == row.Frame {
			log.Repeated++
		}
		if previous, ended = row, max(ended, row.Shown, row.Done); began == 0 {
			began = row.Shown
		}
		if row.Status == record.Unconfirmed {
			log.Unconfirmed++
			return
		}
		if log.Confirmed++; log.Confirmed == 1 {
			log.First = row.Frame
		}
		if log.Last = row.Frame; row.Status == record.Late {
			log.Late++
		}
		if in.scene == nil {
			return
		}
		slot := in.scene.Schedule.Slot(row.Frame)
		for len(log.ofPoints) <= slot.Point {
			log.ofPoints = append(log.ofPoints, 0)
		}
		if log.ofPoints[slot.Point]++; slot.Flat {
			log.Flats++
		} else if slot.Step != step {
			log.Screens, step = log.Screens+1, slot.Step
		}
	})
	if began != 0 {
		log.Began, log.Ended = time.Unix(0, began).Truncate(time.Second), time.Unix(0, ended).Truncate(time.Second)
	}
	if in.history = history; err != nil {
		// The line at fault says more than a checksum.
		in.Damage = slices.DeleteFunc(in.Damage, func(d Damage) bool { return d.File == record.LogName })
		in.damage(record.LogName, err)
		return false
	}
	if history.Torn {
		in.notef("the last line of %s is torn, as after a crash; --resume mends it", record.LogName)
	}
	if skipped := log.Last - log.First + 1 - log.Confirmed; log.Confirmed > 0 && skipped > 0 {
		in.notef("%s between the first and the last have no confirmed row, as after a seek", count(skipped, "frame"))
	}
	return true
}

// Frames are made again up to this many pixels, which takes some seconds. A longer run is
// checked in stretches, since a step costs less than a seek.
const mostPixels, stretches = 1 << 32, 32

// checkFrames makes frames again, and holds them against their rows.
func (in *inspection) checkFrames(ctx context.Context) error {
	rows := in.history.Rows
	if !in.hasHolograms || rows == 0 {
		return nil
	}
	gray, pixels := in.scene.NewFrames(), int64(0)
	for _, panel := range gray {
		pixels += int64(panel.Width * panel.Height)
	}
	stride, length := (rows+stretches-1)/stretches, max(1, mostPixels/pixels/stretches)
	progress := in.job.Begin("frames", rows)
	var differ []int64
	var columns []byte
	var failure error
	place, made := int64(-1), &in.Log.Remade
	_, err := record.ReadFile(in.path(record.LogName), func(row record.Row) {
		if place++; place >= rows || failure != nil || ctx.Err() != nil {
			return
		}
		if columns = in.scene.Schedule.AppendColumns(columns[:0], row.Frame); !bytes.Equal(columns, row.Extra) {
			in.damage(record.LogName, fmt.Errorf("%s:%d: frame %d has %q after its checksum, but %s calls for %q", in.path(record.LogName), place+2, row.Frame, row.Extra, record.SettingsName, columns))
		}
		if place%stride >= length && place != rows-1 {
			return
		}
		if failure = in.scene.Render(gray, row.Frame); failure != nil {
			return
		}
		if *made++; record.FrameCRC(gray) != row.CRC {
			differ = append(differ, row.Frame)
		}
		progress(place + 1)
	})
	in.damage(record.LogName, err)
	if failure != nil {
		in.Damage = append(in.Damage, Damage{File: record.LogName, Message: "a frame cannot be made again: " + failure.Error()})
	}
	in.judgeFrames(slices.Compact(differ))
	return ctx.Err()
}

func (in *inspection) judgeFrames(differ []int64) {
	of := "all"
	if in.Log.Remade < in.history.Rows {
		of = fmt.Sprint(in.Log.Remade, " of")
	}
	finding := fmt.Sprintf("what is made again differs from the checksum in %s for %s", in.path(record.LogName), record.ListFrames(differ))
	wasEdited := slices.ContainsFunc(in.Sessions, func(s record.Session) bool { return s.Edited != nil })
	switch {
	case differ == nil:
		in.checkedf("%s %s of the log against frames made again", of, count(in.history.Rows, "row"))
	case len(in.Damage) > 0:
		in.Damage = append(in.Damage, Damage{File: record.LogName, Message: finding, Frames: differ})
	case in.intact[record.SettingsName] && in.intact[record.LogName] && !wasEdited && in.Sessions != nil && in.Sessions[0].Next <= differ[0] && in.settings.Screens.Method != "file":
		in.notef("%s, though every file is whole: this is another processor or version of slmrun, and a replay here would differ", finding)
	default:
		finding += fmt.Sprintf("; the log, %s or an input was altered, or this is another processor or version of slmrun", record.SettingsName)
		in.Damage = append(in.Damage, Damage{File: record.LogName, Message: finding, Frames: differ})
	}
}

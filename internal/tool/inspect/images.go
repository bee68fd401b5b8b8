package inspect

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/slmrun/slmrun/internal/analysis"
	"github.com/slmrun/slmrun/internal/record"
)

// checkImages checks the images of a run with a camera, or their figures.
func (in *inspection) checkImages(ctx context.Context) error {
	if in.settings == nil || !record.HasCamera(in.Run, in.settings) {
		return nil
	}
	survey, faults, err := record.NewSurvey(in.Run)
	if in.damage(record.LogName, err); err != nil {
		return nil
	}
	for _, fault := range faults {
		in.Damage = append(in.Damage, Damage{File: record.ImageFolder, Message: fault.Error()})
	}
	in.Images = &Images{Kept: in.settings.Camera.Keep, Proofs: map[record.Proof]int64{}}
	if in.Images.Kept == "figures" {
		in.checkFigures(survey)
	} else if err := survey.CheckImages(ctx, in.job.Begin("images", int64(len(survey.Frames)))); ctx.Err() != nil {
		return ctx.Err()
	} else {
		in.damage(record.ImageFolder, err)
	}
	im := in.Images
	im.Width, im.Height = survey.Shape.Width, survey.Shape.Height
	flawed := map[record.Flaw][]int64{}
	for _, found := range survey.Frames {
		if found.Flaw != record.Sound {
			flawed[found.Flaw] = append(flawed[found.Flaw], found.Frame)
			continue
		}
		if im.Sound++; found.Verified() && im.Kept == "images" {
			im.Verified++
		}
		if found.Proof() != "" {
			im.Proofs[found.Proof()]++
		}
		if found.Retaken {
			im.Retaken++
		}
	}
	in.reportFlaws(survey, flawed)
	in.reportStrays(survey.Strays)
	if timed := im.Proofs[record.ByClock]; in.settings.Tag.Enabled && timed > 0 {
		in.notef("tag.enabled is set, but for %s only the clock says which frame is shown", count(timed, "image"))
	}
	samples := filepath.Base(record.OwnPath(in.Run, record.SamplesName))
	if im.Verified > 0 {
		in.checkedf("%s against %s", count(im.Verified, "image"), samples)
	}
	if bare := im.Sound - im.Verified; bare > 0 && im.Kept == "images" {
		in.checkedf("%s for being whole, of one size and no copies", count(bare, "image"))
		in.notef("%s has no checksum for %s, so a swap among those, or one from another run, would not show", samples, count(bare, "image"))
	}
	return nil
}

// checkFigures marks the frames that have no row as missing.
func (in *inspection) checkFigures(survey *record.Survey) {
	for i := range survey.Frames {
		survey.Frames[i].Flaw = record.Missing
	}
	in.damage(record.FiguresName, record.ReadFigures(in.Run, analysis.FigureColumns, func(frame int64) {
		if found := survey.Find(frame); found != nil {
			found.Flaw = record.Sound
		}
	}))
}

var flaws = []struct{ name, words string }{
	record.Missing:    {"missing", "is missing"},
	record.Unreadable: {"unreadable", "cannot be read"},
	record.Altered:    {"altered", "lacks its checksum, so it was altered or comes from another run"},
	record.Misplaced:  {"misplaced", "is that of another frame"},
	record.Misshapen:  {"misshapen", "has another size or depth than most"},
	record.Duplicate:  {"duplicate", "is the very file of a frame with another pattern"},
	record.Doubtful:   {"unconfirmed", "was being taken again when the run stopped"},
}

func (in *inspection) reportFlaws(survey *record.Survey, flawed map[record.Flaw][]int64) {
	for flaw, called := range flaws {
		frames := flawed[record.Flaw(flaw)]
		if frames == nil {
			continue
		}
		if in.Images.Kept == "figures" {
			in.Damage = append(in.Damage, Damage{record.FiguresName, fmt.Sprintf("%s has no row for %s", in.path(record.FiguresName), record.ListFrames(frames)), called.name, frames})
			continue
		}
		message := fmt.Sprintf("%s: the image %s", record.ListFrames(frames), called.words)
		if first := survey.Find(frames[0]); first.Flaw == record.Misplaced || first.Flaw == record.Duplicate {
			message += fmt.Sprintf("; %s is frame %d's", record.ImagePath(in.Run, first.Frame), first.Other)
		} else {
			message += fmt.Sprintf(" (%s%s)", record.ImagePath(in.Run, first.Frame), map[bool]string{true: ", …"}[len(frames) > 1])
		}
		in.Damage = append(in.Damage, Damage{record.ImageFolder, message, called.name, frames})
	}
}

// reportStrays leaves out what a run that is still going has added since its log was read.
func (in *inspection) reportStrays(frames []int64) {
	if len(frames) == 0 {
		return
	}
	next := in.history.Next(in.settings.Run.Start)
	if now, err := record.ReadFile(in.path(record.LogName), nil); err == nil && now.Rows > in.history.Rows {
		frames = slices.DeleteFunc(frames, func(frame int64) bool { return frame >= next })
	} else if in.history.Torn { // whose row that may be
		frames = slices.DeleteFunc(frames, func(frame int64) bool { return frame == next })
	}
	if len(frames) > 0 {
		message := fmt.Sprintf("%s: there is an image in %s, but no row in %s", record.ListFrames(frames), filepath.Join(in.Run, record.ImageFolder), record.LogName)
		in.Damage = append(in.Damage, Damage{record.LogName, message, "stray", frames})
	}
}

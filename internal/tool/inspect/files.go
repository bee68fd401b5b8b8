package inspect

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/file/filename"
	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/file/text"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// checkFiles holds the record, the tables and the inputs against about.json.
func (in *inspection) checkFiles() {
	var err error
	in.about, err = record.ReadAbout(in.Run)
	in.damage(record.AboutName, err)
	in.Sessions, in.Calibrations, in.Camera = in.about.Sessions, in.about.Calibrations, in.about.Camera
	var sound []string
	for _, sums := range []map[string]record.Checksum{in.about.Files, in.about.Inputs} {
		for _, name := range slices.Sorted(maps.Keys(sums)) {
			err := sums[name].Check(in.path(name))
			if in.damage(name, err); err == nil {
				sound, in.intact[name] = append(sound, name), !sums[name].MayGrow
			}
		}
	}
	if sound != nil {
		in.checkedf("the checksums of %s", list(sound))
	}
	if err == nil && len(in.Sessions) == 0 {
		in.notef("the folder has no checksums of its files, and no note of its version and command, as those of slmrun 1.0 have none")
	} else if err == nil && in.Sessions[len(in.Sessions)-1].Ended.IsZero() {
		in.notef("the last session has not ended, or was killed, or its folder was moved; the rows that it added have no checksum")
	}
	for _, session := range in.Sessions {
		if session.Edited != nil {
			in.notef("the session of %s went on from %s, which was not as the run had left it", session.Began.Format(time.DateTime), list(session.Edited))
		}
	}
	if aside, _ := os.Stat(record.OwnPath(in.Run, record.AsideFolder)); aside != nil {
		in.notef("%s keeps files that the run replaced", filepath.Join(in.Run, aside.Name()))
	}
}

// readSettings also checks the inputs that carry their own checksums: phase maps, and files of screens.
func (in *inspection) readSettings() {
	path := in.path(record.SettingsName)
	if _, err := os.Stat(path); err != nil {
		in.damage(record.SettingsName, err)
		return
	}
	settings, _, err := profiles.Load(profiles.Sources{Profile: path, NoBench: true})
	if in.damage(record.SettingsName, err); err != nil {
		return
	}
	in.settings = settings
	maps := map[string]bool{}
	_ = settings.Clone().MapFiles(func(key, path string) (string, error) {
		file := filename.File(path)
		if name := filepath.Base(file); record.IsPhaseMap(name) && !maps[name] {
			maps[name] = true
			data, err := text.ReadFile(file, 2*raster.MaxBytes)
			if err == nil && record.PhaseMapName(data) != name {
				err = fmt.Errorf("%s lacks the hash that is its name", in.path(name))
			}
			in.damage(name, err)
		} else if input := (Input{Key: key, File: in.nameOf(file)}); !maps[name] && !slices.ContainsFunc(in.Inputs, input.is) {
			input.Remarks = lutRemarks(key, file)
			in.Inputs = append(in.Inputs, input)
		}
		return path, nil
	})
	if len(maps) > 0 {
		in.checkedf("%s against the hashes in their names", count(int64(len(maps)), "phase map"))
	}
	if in.scene, err = scene.New(settings, scene.Options{}); err == nil {
		if in.hasHolograms = true; settings.Screens.FileSHA256 != "" {
			in.checkedf("the screens against their SHA-256")
		}
		return
	}
	if !slices.ContainsFunc(in.Inputs, func(i Input) bool { return in.isDamaged(i.File) }) {
		in.Damage = append(in.Damage, Damage{File: record.SettingsName, Message: "the frames cannot be made again: " + err.Error()})
	}
	in.scene, _ = scene.New(settings, scene.Options{NoHolograms: true, NoTurbulence: true})
}

// nameOf returns the name of a file in the folder, and the path of any other.
func (in *inspection) nameOf(file string) string {
	if here, _ := filepath.Abs(in.Run); filepath.Dir(file) == here {
		return filepath.Base(file)
	}
	return file
}

// lutRemarks returns what "slmrun calibrate" wrote at the top of a LUT about its date and quality.
func lutRemarks(key, path string) (remarks []string) {
	const mostBytes = 4 << 20
	if key != "slm.lut" {
		return nil
	}
	data, _ := text.ReadFile(path, mostBytes) // a larger one is none of ours
	table, isOurs := strings.CutPrefix(string(data), "# slmrun LUT")
	for line := range strings.Lines(table) {
		name, _, _ := strings.Cut(line, ":")
		if isOurs && slices.Contains([]string{"# fitted", "# stroke", "# uncertainty"}, name) {
			remarks = append(remarks, strings.TrimSpace(line[1:]))
		}
	}
	return remarks
}

// describe fills in what the settings say.
func (in *inspection) describe() {
	s := in.settings
	if s == nil {
		return
	}
	in.Description, in.Seed, in.Display, in.Changes = s.Description, fmt.Sprint(s.Seed), s.Run.Display, len(s.Changes)
	if a := s.Acquisition; a.SweepKey != "" {
		in.Sweep = &Sweep{Key: a.SweepKey, Frames: make([]int64, len(a.SweepValues))}
		for _, value := range a.SweepValues {
			in.Sweep.Values = append(in.Sweep.Values, number(value))
		}
		copy(in.Sweep.Frames, in.Log.ofPoints)
	}
	if in.scene == nil {
		return
	}
	first := cmp.Or(in.Log.First, s.Run.Start)
	in.Turbulence = in.scene.Summary(first)
	if planned, err := in.scene.Schedule.Span(s.Run.Start, s.Run.Frames); err == nil && planned > 0 {
		in.Log.Planned, in.Log.Complete = planned, in.history.Next(s.Run.Start) >= s.Run.Start+planned
	}
	if in.Log.Confirmed > 0 {
		in.Methods = in.methods()
	}
}

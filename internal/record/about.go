package record

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/file/text"
)

// AboutName is the file that tells what the settings do not. Older folders lack it.
const AboutName = "about.json"

const aboutVersion, mostAboutBytes = 1, 16 << 20

// About is the contents of that file.
type About struct {
	Version      int           `json:"version"`
	Camera       *Camera       `json:"camera,omitempty"`
	Calibrations []Calibration `json:"calibrations,omitempty"`
	Sessions     []Session     `json:"sessions,omitempty"`
	// Files has the checksums of the settings and the tables, and Inputs those of the
	// copies, by their names in the folder.
	Files  map[string]Checksum `json:"files,omitempty"`
	Inputs map[string]Checksum `json:"inputs,omitempty"`
}

// A Session is a run from its start, or from a resume, to its next stop.
type Session struct {
	// Ended is zero until it has, and stays so if it was killed or its folder moved.
	Began   time.Time `json:"began"`
	Ended   time.Time `json:"ended,omitzero"`
	Version string    `json:"slmrun"`
	Command []string  `json:"command,omitempty"`
	// Next is the frame at which it went on with the log, and Retakes the images that it was to take again first.
	Next    int64 `json:"first_frame"`
	Retakes int   `json:"retakes,omitzero"`
	// Repeats counts the images that their tags did not prove, and that it took again at once.
	Repeats int64 `json:"repeats,omitzero"`
	// Edited names the files that it found other than they had been left, and went on with.
	Edited []string `json:"found_edited,omitempty"`
	Fault  string   `json:"fault,omitempty"`
}

// A Camera is what a run's camera said of itself and of the images. Zeros are unknown.
type Camera struct {
	Name   string `json:"name"`
	Width  int    `json:"width,omitzero"`
	Height int    `json:"height,omitzero"`
	Bits   int    `json:"bits,omitzero"`
	Ideal  *Ideal `json:"ideal,omitempty"`
}

// An Ideal camera is simulated. It sees the first order alone, through pixels that have
// no area and never saturate.
type Ideal struct {
	Resolution float64 `json:"px_per_lambda_over_d"`
	// Axis is the images' column and row of a flat's peak.
	Axis [2]float64 `json:"axis_px"`
}

// ReadAbout returns the zero value for a folder that lacks the file.
func ReadAbout(dir string) (About, error) {
	path := OwnPath(dir, AboutName)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return About{}, nil
	}
	data, err := text.ReadFile(path, mostAboutBytes)
	if err != nil {
		return About{}, err
	}
	about, err := parseAbout(data)
	if err != nil {
		return About{}, fmt.Errorf("%s %w", path, err)
	}
	return about, nil
}

func parseAbout(data []byte) (about About, err error) {
	err = json.Unmarshal(data, &about)
	if about.Version > aboutVersion || err == nil && about.Version != aboutVersion {
		return about, fmt.Errorf("has version %d, and this slmrun reads version %d", about.Version, aboutVersion)
	}
	for _, sums := range []map[string]Checksum{about.Files, about.Inputs} {
		for name, sum := range sums {
			if !filepath.IsLocal(name) || sum.Bytes < 0 {
				err = fmt.Errorf("it has %d bytes for the file %q", sum.Bytes, name)
			}
		}
	}
	if err != nil {
		return about, fmt.Errorf("is not as slmrun wrote it (%w); restore the file, or move it away", err)
	}
	return about, nil
}

// Edited returns those of the files in dir that differ from their checksums, and says how each does.
func Edited(dir string, sums map[string]Checksum) (names []string, faults []error) {
	for _, name := range slices.Sorted(maps.Keys(sums)) {
		if err := sums[name].Check(filepath.Join(dir, name)); err != nil {
			names, faults = append(names, name), append(faults, err)
		}
	}
	return names, faults
}

// About returns what the folder's file holds.
func (f *Folder) About() About { return f.about }

// Begin notes a session, which follows WriteSettings, with the names of the inputs' copies.
// What is already known of the camera, the calibrations and an input stays.
func (f *Folder) Begin(session Session, camera *Camera, calibrations []Calibration, inputs []string) error {
	a := &f.about
	if a.Camera == nil {
		a.Camera = camera
	}
	if a.Calibrations == nil {
		a.Calibrations = calibrations
	}
	if a.Inputs == nil {
		a.Inputs = map[string]Checksum{}
	}
	for _, name := range inputs {
		sum, err := f.watch(filepath.Join(f.abs, name), true)
		if err != nil {
			return err
		}
		if _, known := a.Inputs[name]; !known {
			a.Inputs[name] = sum
		}
	}
	session.Began, session.Edited = now(), f.edited
	a.Sessions, f.begun = append(a.Sessions, session), true
	settings, err := sumOf(f.settings.file, f.settings.size)
	if err != nil {
		return err
	}
	f.seal(SettingsName, settings)
	for name, sum := range a.Files {
		sum.MayGrow = true
		a.Files[name] = sum
	}
	return f.saveAbout()
}

// NoteFault keeps why the session failed.
func (f *Folder) NoteFault(fault error) {
	if f.begun && fault != nil {
		f.about.Sessions[len(f.about.Sessions)-1].Fault = fault.Error()
	}
}

// NoteRepeats keeps the session's count of those.
func (f *Folder) NoteRepeats(count int64) {
	if f.begun {
		f.about.Sessions[len(f.about.Sessions)-1].Repeats = count
	}
}

func now() time.Time { return time.Now().Truncate(time.Second) }

func (f *Folder) seal(name string, sum Checksum) {
	if f.about.Files == nil {
		f.about.Files = map[string]Checksum{}
	}
	f.about.Files[name] = sum
}

// willCut gives up a file's checksum if the file is about to lose a part that it covers,
// so that a kill in between leaves no sign of damage.
func (f *Folder) willCut(name string, size int64) error {
	if f.about.Files[name].Bytes <= size {
		return nil
	}
	delete(f.about.Files, name)
	return f.saveAbout()
}

func (f *Folder) saveAbout() error {
	f.about.Version = aboutVersion
	data, err := json.MarshalIndent(f.about, "", "  ")
	if err != nil {
		return err
	}
	return safefile.Replace(OwnPath(f.dir, AboutName), append(data, '\n'))
}

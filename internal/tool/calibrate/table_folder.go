package calibrate

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/file/text"
	"github.com/slmrun/slmrun/profiles"
)

// The files in a calibration's folder, beside a plot for each step.
const (
	benchName    = "bench.toml"
	recordName   = "calibration.json"
	sweepName    = "sweep.csv"
	lutName      = "lut.csv"
	flatnessName = "flatness.npy"
)

const recordVersion = 1

// A folder holds a calibration's results. Its exported fields are the record from which
// an interrupted one goes on.
type folder struct {
	Version int `json:"version"`
	// Checksum is that of the settings that the findings depend on.
	Checksum string     `json:"table"`
	Findings []*finding `json:"steps"`
	Quality  Quality    `json:"quality,omitzero"`

	path string
}

// openFolder writes nothing. The folder is absent, empty or an unfinished calibration's.
func openFolder(path string, s *profiles.Settings, panelBits int, cameraKind, benchFile string) (*folder, error) {
	whole, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	slm := s.SLM
	slm.Bits = panelBits
	table, err := json.Marshal([]any{slm, s.Aperture, s.Carrier, cameraKind, s.Camera.RegionPx, s.Virtual, benchFile != ""})
	if err != nil {
		return nil, err
	}
	checksum := fmt.Sprintf("%x", sha256.Sum256(table))
	f := &folder{Version: recordVersion, Checksum: checksum, path: whole}
	entries, err := os.ReadDir(path)
	has := func(name string) bool {
		return slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == name })
	}
	switch {
	case errors.Is(err, fs.ErrNotExist) || err == nil && len(entries) == 0:
		return f, nil
	case err != nil:
		return nil, fmt.Errorf("--out must be a folder: %w", err)
	case !has(recordName):
		return nil, fmt.Errorf("%s is not empty, and holds no unfinished calibration; give --out a new folder", path)
	case has(benchName):
		return nil, fmt.Errorf("%s holds a finished calibration; give --out a new folder, and --bench %s to build on this one", path, filepath.Join(path, benchName))
	}
	data, err := text.ReadFile(f.join(recordName), 1<<20)
	if err == nil {
		f.Version = 0
		err = json.Unmarshal(data, f)
	}
	switch {
	case err != nil || slices.Contains(f.Findings, nil):
		return nil, fmt.Errorf("%s is damaged, so the calibration cannot go on; give --out a new folder", filepath.Join(path, recordName))
	case f.Version != recordVersion:
		return nil, fmt.Errorf("%s has version %d, and this slmrun resumes version %d; give --out a new folder", filepath.Join(path, recordName), f.Version, recordVersion)
	case f.Checksum != checksum:
		return nil, fmt.Errorf("%s was begun with other settings of the panel, aperture, carrier or camera; repeat those to go on, or give --out a new folder", path)
	}
	return f, nil
}

func (f *folder) join(name string) string { return filepath.Join(f.path, name) }

// finding returns that of a step that is done, or nil.
func (f *folder) finding(step Step) *finding {
	if i := slices.IndexFunc(f.Findings, func(found *finding) bool { return found.Step == step }); i >= 0 {
		return f.Findings[i]
	}
	return nil
}

func (f *folder) record(found *finding) error {
	f.Findings = append(f.Findings, found)
	return f.save()
}

func (f *folder) save() error {
	data, err := json.MarshalIndent(f, "", "  ")
	if err != nil {
		return err
	}
	return safefile.Replace(f.join(recordName), append(data, '\n'))
}

// write makes a step's file, in the place of any from an earlier try. The record goes
// first, since it marks the folder as ours.
func (f *folder) write(name string, fill func(w io.Writer) error) error {
	var contents bytes.Buffer
	if err := fill(&contents); err != nil {
		return err
	}
	if err := f.save(); err != nil {
		return err
	}
	return safefile.Replace(f.join(name), contents.Bytes())
}

// withPaths returns the values with the whole path of each of the folder's files.
func (f *folder) withPaths(values profiles.Overrides) profiles.Overrides {
	values = maps.Clone(values)
	for key, value := range values {
		if value == lutName || value == flatnessName {
			values[key] = f.join(value.(string))
		}
	}
	return values
}

// finish writes the bench file: the one in force, with the findings and with copies of
// the files that it still names. It returns the findings' values.
func (f *folder) finish(s *profiles.Settings, benchFile string) (profiles.Overrides, error) {
	measured := profiles.Overrides{}
	for _, found := range f.Findings {
		maps.Copy(measured, found.Values)
	}
	var document []byte
	values := profiles.Overrides{}
	if benchFile != "" {
		var err error
		if document, err = os.ReadFile(benchFile); err != nil {
			return nil, err
		}
		if values, err = f.adoptFiles(s, benchFile, measured); err != nil {
			return nil, err
		}
	}
	maps.Copy(values, measured)
	document, err := profiles.Edit(document, values)
	if err != nil {
		return nil, fmt.Errorf("cannot add the results to a copy of %s: %w; they are in %s", benchFile, err, f.join(recordName))
	}
	return f.withPaths(measured), safefile.WriteFile(f.join(benchName), document)
}

// adoptFiles copies in the files that a bench file names and the findings do not replace,
// since its paths count from its own folder, and returns their new names.
func (f *folder) adoptFiles(inForce *profiles.Settings, benchFile string, measured profiles.Overrides) (profiles.Overrides, error) {
	own, _, err := profiles.Load(profiles.Sources{Bench: benchFile})
	if err != nil { // it is valid only together with the profile or a --set
		own = inForce.Clone()
	}
	values := profiles.Overrides{}
	if own.Camera.Folder != "" {
		values["camera.folder"] = own.Camera.Folder
	}
	return values, own.MapFiles(func(key, path string) (string, error) {
		// The files of a list, such as transmit.modes, are a profile's business.
		if _, replaced := measured[key]; replaced || !isFileSetting(key) {
			return path, nil
		}
		file, part, hasPart := strings.Cut(path, "::")
		data, err := os.ReadFile(file)
		if err != nil {
			return path, err
		}
		name := key + "-" + filepath.Base(file)
		values[key] = name
		if hasPart {
			values[key] = name + "::" + part
		}
		return path, safefile.Replace(f.join(name), data)
	})
}

func isFileSetting(key string) bool {
	return key == "path.cn2" || slices.ContainsFunc(profiles.Keys(), func(k profiles.Key) bool { return k.Name == key && k.Unit == "file" })
}

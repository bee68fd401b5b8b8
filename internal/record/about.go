package record

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/file/text"
)

// AboutName is the file that tells what the settings do not. Older folders lack it.
const AboutName = "about.json"

const aboutVersion, mostAboutBytes = 1, 16 << 20

// About is the contents of that file.
type About struct {
	Version int     `json:"version"`
	Camera  *Camera `json:"camera,omitempty"`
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

// WriteAbout replaces the folder's file.
func (f *Folder) WriteAbout(about About) error {
	about.Version = aboutVersion
	data, err := json.MarshalIndent(about, "", "  ")
	if err != nil {
		return err
	}
	return safefile.Replace(f.Path(AboutName), append(data, '\n'))
}

// ReadAbout returns the zero value for a folder that lacks the file.
func ReadAbout(dir string) (about About, err error) {
	path := filepath.Join(dir, AboutName)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return about, nil
	}
	data, err := text.ReadFile(path, mostAboutBytes)
	if err != nil {
		return about, err
	}
	if err := json.Unmarshal(data, &about); err != nil {
		return about, fmt.Errorf("%s is not as slmrun wrote it (%w); restore the file, or move it away", path, err)
	}
	if about.Version != aboutVersion {
		return about, fmt.Errorf("%s has version %d, and this slmrun reads version %d", path, about.Version, aboutVersion)
	}
	return about, nil
}

package run

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/slmrun/slmrun/internal/file/text"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/profiles"
)

const (
	calibrationName      = "calibration.json"
	mostCalibrationBytes = 1 << 20
)

// calibrationsOf finds the calibrations whose results are among the settings. Their records lie
// beside the bench file, the LUT or the flatness map. One that cannot be read is passed over,
// for a run does not need it.
func calibrationsOf(s *profiles.Settings) (found []record.Calibration) {
	var folders []string
	for _, beside := range []string{s.SLM.LUT, s.SLM.Flatness, s.FileOf("camera.axes_px"), s.FileOf("trigger.settle"), s.FileOf("tag.spots")} {
		folder, err := filepath.Abs(filepath.Dir(beside))
		if beside == "" || err != nil || slices.Contains(folders, folder) {
			continue
		}
		folders = append(folders, folder)
		path := filepath.Join(folder, calibrationName)
		data, _ := text.ReadFile(path, mostCalibrationBytes)
		if c := usedPart(data, folder, s); c.Steps != nil {
			if info, err := os.Stat(path); err == nil && c.Date.IsZero() {
				c.Date = info.ModTime().Truncate(time.Second)
			}
			found = append(found, c)
		}
	}
	return found
}

// usedPart returns the steps of a calibration.json whose values the settings still have.
func usedPart(data []byte, folder string, s *profiles.Settings) record.Calibration {
	var file struct {
		Date  time.Time
		Steps []struct {
			record.CalibrationStep
			Values profiles.Overrides
		}
		Quality record.Quality
	}
	if json.Unmarshal(data, &file) != nil {
		return record.Calibration{}
	}
	c, later := record.Calibration{Folder: folder, Date: file.Date}, profiles.Overrides{}
	for _, step := range slices.Backward(file.Steps) {
		values := profiles.Overrides{}
		for key, value := range step.Values {
			if name, isName := value.(string); isName && (key == "slm.lut" || key == "slm.flatness") {
				values = profiles.Overrides{key: filepath.Join(folder, name)} // which decides alone
				break
			} else if later[key] == nil {
				values[key] = value
			}
		}
		maps.Copy(later, step.Values)
		if with, err := s.With(values); len(values) == 0 || err != nil || !bytes.Equal(with.TOML(), s.TOML()) {
			continue
		}
		c.Steps = slices.Insert(c.Steps, 0, step.CalibrationStep)
		switch q := file.Quality; step.Step {
		case "camera":
			c.Quality.MapMissPx = q.MapMissPx
		case "lut":
			c.Quality.LUTUncertainty = q.LUTUncertainty
		case "tag":
			c.Quality.TagNoise = q.TagNoise
		case "wavefront":
			c.Quality.Aberration, c.Quality.StrehlBefore, c.Quality.StrehlAfter = q.Aberration, q.StrehlBefore, q.StrehlAfter
		}
	}
	return c
}

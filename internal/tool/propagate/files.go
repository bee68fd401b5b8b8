package propagate

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/chart"
	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/file/safefile"
)

// Paths name a simulation's files. Any may be empty, and a Report of "-" is no file.
type Paths struct{ Fields, Picture, Report string }

// Complete checks the names, and supplies those that follow from Fields.
func (p Paths) Complete() (Paths, error) {
	if p.Fields != "" {
		ext := filepath.Ext(p.Fields)
		if !strings.EqualFold(ext, ".npy") {
			return p, fmt.Errorf("--out %s: the fields are written as a NumPy array, so the name must end in .npy", p.Fields)
		}
		stem := strings.TrimSuffix(p.Fields, ext)
		p.Picture, p.Report = cmp.Or(p.Picture, stem+".png"), cmp.Or(p.Report, stem+".json")
	}
	if p.Picture != "" && chart.CheckName(p.Picture) != nil {
		return p, fmt.Errorf("--plot %s: the name must end in .png, .svg or .pdf", p.Picture)
	}
	if report := filepath.Clean(p.Report); p.Report != "" && (report == filepath.Clean(p.Fields) || report == filepath.Clean(p.Picture)) {
		return p, fmt.Errorf("--json %s: another output has that name", p.Report)
	}
	return p, nil
}

// A Recording is a simulation whose files have been begun. Discard must follow.
type Recording struct {
	simulation *Simulation
	paths      Paths
	files      map[string]*safefile.File
}

// Record begins the files of complete paths. Every error is bad input, and leaves nothing behind.
func (s *Simulation) Record(paths Paths) (*Recording, error) {
	const bytesPerValue = 8
	s.Pictured = paths.Picture != ""
	if paths.Fields != "" {
		if err := safefile.CheckSpace(paths.Fields, bytesPerValue*float64(s.Frames)*float64(s.Pixels*s.Pixels)); err != nil {
			return nil, err
		}
	}
	r := &Recording{s, paths, map[string]*safefile.File{}}
	for _, path := range []string{paths.Fields, paths.Picture, paths.Report} {
		if path == "" || path == "-" {
			continue
		}
		file, err := safefile.Create(path)
		if err != nil {
			r.Discard()
			return nil, err
		}
		r.files[path] = file
	}
	return r, nil
}

// Run simulates, streams the fields to their file, and tells progress how many frames are done.
func (r *Recording) Run(ctx context.Context, progress func(done int64)) (_ []*Result, err error) {
	s := r.simulation
	var array *npy.Writer[complex64]
	if r.paths.Fields != "" {
		if array, err = npy.NewWriter[complex64](r.files[r.paths.Fields], int(s.Frames), s.Pixels, s.Pixels); err != nil {
			return nil, err
		}
	}
	return s.Run(ctx, func(frame int64, field []complex64) error {
		progress(frame - s.Start + 1)
		if array == nil {
			return nil
		}
		return array.Write(field)
	})
}

// Finish writes the picture and the report, which for "-" goes to stdout, and
// returns the names of the finished files. Without results there is no picture.
func (r *Recording) Finish(results []*Result, stdout io.Writer) (written []string, err error) {
	report := io.Discard
	if r.paths.Report == "-" {
		report = stdout
	} else if r.paths.Report != "" {
		report = r.files[r.paths.Report]
	}
	if err := WriteJSON(report, r.simulation.scene.Settings(), results); err != nil {
		return nil, err
	}
	if r.paths.Picture != "" && len(results) > 0 {
		if err := results[len(results)-1].WritePicture(r.files[r.paths.Picture], r.paths.Picture); err != nil {
			return nil, err
		}
	}
	for _, path := range slices.Sorted(maps.Keys(r.files)) {
		if path == r.paths.Picture && len(results) == 0 {
			continue
		}
		if err := r.files[path].Commit(); err != nil {
			return written, err
		}
		written = append(written, path)
	}
	return written, nil
}

// Discard removes the files that are not finished.
func (r *Recording) Discard() {
	for _, file := range r.files {
		file.Discard()
	}
}

// Warnings returns each warning of some results once.
func Warnings(results []*Result) (warnings []string) {
	if len(results) == 0 {
		return []string{"every frame is a flat reference, so there are no figures and no picture"}
	}
	for _, result := range results {
		warnings = append(warnings, result.Warnings...)
	}
	slices.Sort(warnings)
	return slices.Compact(warnings)
}

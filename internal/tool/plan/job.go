package plan

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// A Job says what to plan, and which files are wanted. A name may be empty, or "-" for
// the result's Text.
type Job struct {
	Settings *profiles.Settings
	// Sources are where those came from.
	Sources         profiles.Sources
	Profile, Report string
}

// A Result is a plan, and the files that were written of it.
type Result struct {
	*Plan
	// Text is the plan's tables, or the file that was named "-".
	Text    string
	Written []string
}

// Run makes the plan and its files.
func (r Job) Run(_ context.Context, j *job.Job) (*Result, error) {
	sc, err := j.Scene(r.Settings, scene.Options{NoHolograms: true})
	if err != nil {
		return nil, err
	}
	p, err := New(r.Settings, sc)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	// Only the holograms tell whether the planes have room on their panels.
	_, unshowable := j.Scene(r.Settings, scene.Options{NoTurbulence: true})
	files, err := p.files(r, unshowable)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	result := &Result{Plan: p, Text: cmp.Or(string(files["-"]), p.String())}
	delete(files, "-")
	for _, path := range slices.Sorted(maps.Keys(files)) {
		if err := safefile.WriteFile(path, files[path]); err != nil {
			return result, err
		}
		result.Written = append(result.Written, path)
	}
	return result, nil
}

// files returns the contents of the files by their names, which are free.
func (p *Plan) files(r Job, unshowable error) (files map[string][]byte, err error) {
	if unshowable != nil {
		if r.Profile != "" {
			return nil, fmt.Errorf("%s would not run: %w", r.Profile, unshowable)
		}
		p.Warnings = append(p.Warnings, "a run could not show this plan: "+unshowable.Error())
	}
	files = map[string][]byte{}
	if r.Profile != "" {
		if filepath.Clean(r.Profile) == filepath.Clean(r.Report) {
			return nil, fmt.Errorf("--out and --json both name %s", r.Profile)
		}
		// The hardware stays in the bench file, unless the rest cannot do without it.
		r.Sources.NoBench = true
		base, _, err := profiles.Load(r.Sources)
		if err != nil {
			base = p.settings
		}
		files[r.Profile] = p.Profile(base)
	}
	if r.Report != "" {
		if files[r.Report], err = p.JSON(); err != nil {
			return nil, err
		}
	}
	for path := range files {
		if err := safefile.CheckAbsent(path); err != nil {
			return nil, err
		}
	}
	return files, nil
}

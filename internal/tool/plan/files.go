package plan

import (
	"fmt"
	"path/filepath"

	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/profiles"
)

// A Request says where the settings came from, and which files are wanted. A name
// may be empty, or "-" for the standard output.
type Request struct {
	Sources         profiles.Sources
	Profile, Report string
	// Unshowable is why a run could not show the plan, or nil.
	Unshowable error
}

// Files returns the contents of the files by their names, which are free. Every
// error is bad input.
func (p *Plan) Files(r Request) (files map[string][]byte, err error) {
	if r.Unshowable != nil {
		if r.Profile != "" {
			return nil, fmt.Errorf("%s would not run: %w", r.Profile, r.Unshowable)
		}
		p.Warnings = append(p.Warnings, "a run could not show this plan: "+r.Unshowable.Error())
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

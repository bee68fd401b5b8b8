package setup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/trigger"
)

// Request says what bench file to write.
type Request struct {
	// Answers maps settings to values as --set takes them.
	Answers map[string]string
	// Path is the file, unless User asks for the one that applies in every folder.
	Path        string
	User, Force bool
	// Keyboard, if it is not nil, answers questions that are written to Screen.
	Keyboard io.Reader
	Screen   io.Writer
}

// Written describes the bench file that Run made.
type Written struct {
	Path string
	// Applies is set if commands find it without --bench.
	Applies  bool
	Settings *profiles.Settings
}

// Run looks at what is connected, asks, checks the result as a run would, and saves it.
func (r Request) Run(ctx context.Context, j *job.Job) (Written, error) {
	path, err := r.path()
	if err != nil {
		return Written{}, err
	}
	b := &Bench{Answers: r.Answers}
	b.Monitors, err = display.Monitors()
	if err != nil {
		j.Warn(err.Error())
	}
	b.Ports, err = trigger.Ports()
	if err != nil {
		j.Warn(err.Error())
	}
	if r.Keyboard != nil {
		if err := b.Interview(ctx, r.Keyboard, r.Screen); err != nil {
			return Written{}, err
		}
	}
	notes, err := b.Complete()
	if err != nil {
		return Written{}, err
	}
	settings, warnings, err := b.load()
	if err != nil {
		return Written{}, err
	}
	document, err := b.file(settings)
	if err != nil {
		return Written{}, err
	}
	j.Warn(append(notes, warnings...)...)
	write := safefile.WriteFile
	if safefile.CheckAbsent(path) != nil && r.Force {
		write = safefile.Replace
	}
	if err := write(path, document); err != nil {
		return Written{}, err
	}
	return Written{path, applies(path), settings}, nil
}

func (r Request) path() (string, error) {
	path := r.Path
	if r.User {
		dir, err := os.UserConfigDir()
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, "slmrun", "bench.toml")
	}
	if path == "" {
		return "", errors.New("--out needs the name of a file, but it is empty")
	}
	if _, err := os.Lstat(path); err == nil && !r.Force {
		return "", fmt.Errorf("%s exists: edit it, choose another --out, or replace it with --force", path)
	}
	return path, nil
}

func applies(path string) bool {
	found, _ := profiles.FindBench("")
	a, _ := os.Stat(found)
	b, _ := os.Stat(path)
	return os.SameFile(a, b)
}

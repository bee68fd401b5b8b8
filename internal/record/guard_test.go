//go:build !windows

// Windows lets no open file be replaced, nor its folder moved.

package record

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestAChangedFolderStopsTheRunAndLosesNoRow(t *testing.T) {
	const settings = "seed = 3\n"
	rows := func(n int64) string {
		lines := []byte(fixedHeader + "\n")
		for frame := range n {
			lines = taken(frame).appendLine(lines)
		}
		return string(lines)
	}
	write := func(name, data string) func(string) error {
		return func(dir string) error { return os.WriteFile(filepath.Join(dir, name), []byte(data), 0o666) }
	}
	for _, c := range []struct {
		change      func(dir string) error
		want, aside string
		atTheEnd    bool
	}{
		{change: write(LogName, rows(1)), want: "frames.csv was written to", aside: rows(1)},
		{change: write(LogName, strings.Replace(rows(2), "\n1,", "\n7,", 1)), want: "frames.csv was written to", atTheEnd: true},
		{change: func(dir string) error {
			return errors.Join(write("saved", rows(1))(dir), os.Rename(filepath.Join(dir, "saved"), filepath.Join(dir, LogName)))
		}, want: "frames.csv was replaced", aside: rows(1)},
		{change: func(dir string) error { return os.Remove(filepath.Join(dir, LogName)) }, want: "frames.csv was moved or removed"},
		{change: write(SettingsName, "seed = 4\n"), want: "run.toml was written to"},
		{change: write("lut.csv", "ab"), want: "lut.csv was altered"},
		{change: func(dir string) error { return os.Rename(filepath.Join(dir, ImageFolder), filepath.Join(dir, "old")) }, want: "camera was moved"},
		{change: func(dir string) error { return os.Chtimes(filepath.Join(dir, "lut.csv"), time.Time{}, time.Unix(1, 0)) }},
	} {
		folder, err := Create(t.TempDir())
		must(t, err)
		log, err := folder.CreateLog(nil)
		must(t, err)
		must(t, errors.Join(write("lut.csv", "a")(folder.dir), os.Mkdir(folder.Path(ImageFolder), 0o777), folder.WriteSettings([]byte(settings))))
		must(t, errors.Join(folder.Begin(Session{}, nil, nil, []string{"lut.csv"}), folder.Check()))
		must(t, errors.Join(log.Append(taken(0)), log.Append(taken(1)), log.Flush(), c.change(folder.dir)))
		folder.patrol()
		stopped := log.Append(taken(2)) // which was on the panel by then
		if stopped != nil {
			wantError(t, log.Announce(taken(3)), c.want)
		}
		err = errors.Join(stopped, log.Close(), folder.Close())

		if (stopped == nil) != (c.want == "" || c.atTheEnd) || c.want == "" && err != nil || c.want != "" && strings.Count(fmt.Sprint(err), c.want) != 1 {
			t.Errorf("%q: stopped by %v, and ended with %v", c.want, stopped, err)
		}
		wantFile(t, folder.Path(LogName), rows(3))
		wantFile(t, folder.Path(SettingsName), settings)
		if c.aside != "" {
			wantFile(t, filepath.Join(folder.Path(AsideFolder), LogName), c.aside)
		}
		about, err := ReadAbout(folder.dir)
		if _, faults := Edited(folder.dir, about.Files); err != nil || faults != nil || len(about.Files) != 2 {
			t.Errorf("%q: %+v: %v, %v", c.want, about, faults, err)
		}
	}
}

package record

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/file/text"
)

// AsideFolder, in a run folder, keeps whatever would else have been overwritten.
const AsideFolder = "set-aside"

// OwnPath returns where the run folder dir has one of its own files. Version 1 had fewer
// of those, so that an input may have the name. "slmrun-" then comes before it.
func OwnPath(dir, name string) string {
	const mostSettingsBytes = 256 << 20
	switch name {
	case SamplesName, AboutName, RetakesName, AsideFolder:
		input := regexp.MustCompile(`(?i)(description = )?"` + regexp.QuoteMeta(name) + `("|::)`)
		settings, _ := text.ReadFile(filepath.Join(dir, SettingsName), mostSettingsBytes) // a new folder has none
		for _, match := range input.FindAllSubmatch(settings, -1) {
			if match[1] == nil {
				return filepath.Join(dir, "slmrun-"+name)
			}
		}
	}
	return filepath.Join(dir, name)
}

// asidePath returns a free name for what is at path.
func (f *Folder) asidePath(path string) (string, error) {
	if f.aside == "" {
		f.aside = OwnPath(f.dir, AsideFolder)
	}
	if err := os.Mkdir(f.aside, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", err
	}
	extension := filepath.Ext(path)
	return safefile.UnusedName(filepath.Join(f.aside, strings.TrimSuffix(filepath.Base(path), extension)), extension), nil
}

// setAside moves whatever is at path out of the way.
func (f *Folder) setAside(path string) error {
	if safefile.CheckAbsent(path) == nil {
		return nil
	}
	aside, err := f.asidePath(path)
	if err != nil {
		return err
	}
	return safefile.Rename(path, aside)
}

// SetAsideImage moves a frame's image out of the way, if it has one.
func (f *Folder) SetAsideImage(frame int64) error { return f.setAside(ImagePath(f.dir, frame)) }

// SetAsideImagesFrom does so for every frame from one on, and returns how many images it moved.
func (f *Folder) SetAsideImagesFrom(first int64) (moved int, err error) {
	var frames []int64
	err = listImages(f.dir, func(frame int64) {
		if frame >= first {
			frames = append(frames, frame)
		}
	})
	for ; err == nil && moved < len(frames); moved++ {
		err = f.SetAsideImage(frames[moved])
	}
	return moved, err
}

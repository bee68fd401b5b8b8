package folder

import (
	"hash/crc32"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/raster"
)

// Up to this many files, each look also checks whether an old one has been written anew.
const fewFiles = 256

// A stamp changes when a file is written, and stays when it is renamed.
type stamp struct{ size, modified int64 }

// A known file was there at the start, or has been taken as an image.
type known struct {
	stamp
	taken bool
	crc   uint32 // of a file that was taken
	look  uint32 // the latest that saw it
}

// A listing tells which files of a folder are new. It reads the folder each
// time, since network shares give no notice of changes.
type listing struct {
	dir   string
	files map[string]known
	look  uint32
	// latest is the name of the file that was last taken.
	latest string
	// overwrites is set once the camera's program has been seen to use a name again.
	overwrites bool
}

func newListing(dir string) (*listing, error) {
	l := &listing{dir: dir, files: map[string]known{}}
	names, err := l.names()
	for _, name := range names {
		at, _ := l.stamp(name)
		l.files[name] = known{stamp: at}
	}
	return l, err
}

// isImage leaves out the hidden and temporary names under which programs write before they rename.
func isImage(name string) bool {
	name = strings.ToLower(name)
	extension := filepath.Ext(name)
	inner := filepath.Ext(strings.TrimSuffix(name, extension))
	return slices.Contains([]string{".png", ".bmp", ".tif", ".tiff", ".fits", ".fit", ".fts", ".npy"}, extension) &&
		!strings.ContainsAny(name[:1], ".~") && !slices.Contains([]string{".tmp", ".part", ".partial"}, inner)
}

func (l *listing) names() ([]string, error) {
	dir, err := os.Open(l.dir)
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	return dir.Readdirnames(0)
}

// stamp reports false for what is gone, or is no file.
func (l *listing) stamp(name string) (stamp, bool) {
	info, err := os.Stat(filepath.Join(l.dir, name))
	if err != nil || !info.Mode().IsRegular() {
		return stamp{}, false
	}
	return stamp{info.Size(), info.ModTime().UnixNano()}, true
}

// read goes through OpenInRoot, which on Windows lets the camera's program rename the file meanwhile.
func (l *listing) read(name string) ([]byte, error) {
	file, err := os.OpenInRoot(l.dir, name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, raster.MaxBytes))
}

// news returns the images that are new or have been written anew, and the other
// new names. Unless thorough, it may miss an old file's change in a large folder.
func (l *listing) news(thorough bool) (images, strays []string, err error) {
	names, err := l.names()
	if err != nil {
		return nil, nil, err
	}
	l.look++
	thorough = thorough || l.overwrites || len(names) <= fewFiles
	for _, name := range names {
		file, isKnown := l.files[name]
		if isKnown {
			file.look = l.look
			l.files[name] = file
		}
		switch {
		case isKnown && !thorough && name != l.latest:
		case isImage(name):
			if at, isFile := l.stamp(name); isFile && (!isKnown || !l.unchanged(name, at)) {
				images = append(images, name)
			}
		case !isKnown:
			strays = append(strays, name)
		}
	}
	images = slices.DeleteFunc(images, l.followRenaming)
	// A name that has gone is forgotten only now, as its new name may have been missed by a look.
	maps.DeleteFunc(l.files, func(_ string, file known) bool { return l.look-file.look > 2 })
	slices.Sort(images)
	slices.Sort(strays)
	return images, strays, nil
}

// unchanged allows for shares, which may set a file's time only when its writer closes it.
func (l *listing) unchanged(name string, at stamp) bool {
	file := l.files[name]
	if at == file.stamp {
		return true
	}
	if !file.taken || at.size != file.size || !l.holds(name, file.crc) {
		return false
	}
	file.stamp = at
	l.files[name] = file
	return true
}

func (l *listing) holds(name string, crc uint32) bool {
	data, err := l.read(name)
	return err == nil && crc32.ChecksumIEEE(data) == crc
}

// followRenaming reports whether a new name is that of a known file whose old name has gone.
func (l *listing) followRenaming(name string) bool {
	at, _ := l.stamp(name)
	for old, file := range l.files {
		if file.stamp != at || old == name {
			continue
		}
		if _, stillThere := l.stamp(old); stillThere || file.taken && !l.holds(name, file.crc) {
			continue
		}
		delete(l.files, old)
		file.look = l.look
		l.files[name] = file
		if l.latest == old {
			l.latest = name
		}
		return true
	}
	return false
}

// take marks a file as the image of a frame.
func (l *listing) take(name string, at stamp, crc uint32) {
	_, again := l.files[name]
	l.files[name] = known{stamp: at, taken: true, crc: crc, look: l.look}
	l.latest, l.overwrites = name, l.overwrites || again
}

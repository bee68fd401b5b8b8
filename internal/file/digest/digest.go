// Package digest identifies a file, or a folder of images, that is too large to copy.
package digest

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"

	"github.com/slmrun/slmrun/internal/file/raster"
)

// Size returns the bytes of a file, or of a folder's images together.
func Size(path string) (bytes int64, isFolder bool, err error) {
	files, isFolder, err := list(path)
	for _, file := range files {
		bytes += file.bytes
	}
	return bytes, isFolder, err
}

// SHA256 returns a file's hash as sha256sum prints it. A folder's is the hash of
// what sha256sum prints for its images, in the order in which they are played.
func SHA256(path string) (string, error) {
	files, isFolder, err := list(path)
	if err != nil {
		return "", err
	}
	if !isFolder {
		return files[0].hash()
	}
	listing := sha256.New()
	for _, file := range files {
		hash, err := file.hash()
		if err != nil {
			return "", err
		}
		_, _ = fmt.Fprintf(listing, "%s  %s\n", hash, filepath.Base(file.path)) // a hash cannot fail
	}
	return hex.EncodeToString(listing.Sum(nil)), nil
}

// A version is a file as it is now.
type version struct {
	path            string
	bytes, modified int64
}

func list(path string) (files []version, isFolder bool, err error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, false, err
	}
	if !info.IsDir() {
		return []version{{path, info.Size(), info.ModTime().UnixNano()}}, false, nil
	}
	names, err := raster.ListFrames(path)
	for _, name := range names {
		file := filepath.Join(path, name)
		if info, err = os.Stat(file); err != nil {
			break
		}
		files = append(files, version{file, info.Size(), info.ModTime().UnixNano()})
	}
	return files, true, err
}

// known holds the hash of each version, since a run asks for it more than once.
var known sync.Map

func (v version) hash() (string, error) {
	if hash, ok := known.Load(v); ok {
		return hash.(string), nil
	}
	file, err := os.Open(v.path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	sum := sha256.New()
	if _, err := io.CopyBuffer(sum, io.LimitReader(file, v.bytes), make([]byte, min(v.bytes+1, 1<<20))); err != nil {
		return "", err
	}
	hash := hex.EncodeToString(sum.Sum(nil))
	known.Store(v, hash)
	return hash, nil
}

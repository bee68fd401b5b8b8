// Package safefile writes files and folders that appear only once they are
// whole, and never in the place of something else.
package safefile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// File is written under a name that ends in ".partial" until Commit.
type File struct {
	*os.File
	path string
}

// Create starts the file at path, making its folder if need be. If the name is
// taken the error matches fs.ErrExist. Defer Discard, and Commit on success.
func Create(path string) (*File, error) {
	if err := CheckAbsent(path); err != nil {
		return nil, err
	}
	if err := makeFolderOf(path); err != nil {
		return nil, err
	}
	return createBeside(path)
}

func makeFolderOf(path string) error {
	return cannot("write", path, os.MkdirAll(filepath.Dir(path), 0o777))
}

func createBeside(path string) (*File, error) {
	file, err := os.OpenFile(partialName(path), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, cannot("write", path, err)
	}
	return &File{file, path}, nil
}

// Commit flushes the file to the disk, closes it and gives it its name.
func (f *File) Commit() error {
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return cannot("write", f.path, err)
	}
	// A link, unlike a rename, fails if the name was taken meanwhile. FAT and
	// some network shares have no links.
	if os.Link(f.Name(), f.path) == nil {
		_ = os.Remove(f.Name()) // the file is whole, even if a scanner holds its other name
		return nil
	}
	return renameIfAbsent(f.Name(), f.path)
}

// Discard removes the file unless it was committed.
func (f *File) Discard() {
	_ = f.Close()
	_ = os.Remove(f.Name())
	forget(f.Name())
}

// WriteFile writes a new file at once.
func WriteFile(path string, data []byte) error { return Copy(path, bytes.NewReader(data)) }

// Copy is WriteFile for all that a reader gives.
func Copy(path string, data io.Reader) error {
	file, err := Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := io.Copy(file, data); err != nil {
		return cannot("write", path, err)
	}
	return file.Commit()
}

// Replace writes the file whether or not it exists. After a crash it holds
// either the old contents or the new. It keeps permissions and symbolic links.
func Replace(path string, data []byte) error {
	if err := makeFolderOf(path); err != nil {
		return err
	}
	return ReplaceBy(path, func(file io.Writer) error {
		_, err := file.Write(data)
		return err
	})
}

// ReplaceBy is Replace for what fill writes, in a folder that must exist.
func ReplaceBy(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	file, err := createBeside(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if old, err := os.Stat(path); err == nil {
		_ = file.Chmod(old.Mode().Perm()) // not every file system has permissions
	}
	err = errors.Join(fill(file), file.Sync(), file.Close())
	if err == nil {
		err = Rename(file.Name(), path)
	}
	return cannot("write", path, err)
}

// Dir is a folder that has a name ending in ".partial" until Commit.
type Dir struct{ partial, path string }

// CreateDir starts the folder at path, which must be absent or empty.
func CreateDir(path string) (*Dir, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if !isEmptyDir(path) {
		if err := CheckAbsent(path); err != nil {
			return nil, err
		}
	}
	dir := &Dir{partialName(path), path}
	if err := os.MkdirAll(dir.partial, 0o777); err != nil {
		return nil, cannot("write", path, err)
	}
	return dir, nil
}

// Join returns the path at which to write the folder's file of that name.
func (d *Dir) Join(name string) string { return filepath.Join(d.partial, name) }

// Commit gives the folder its name.
func (d *Dir) Commit() error {
	if isEmptyDir(d.path) {
		if err := os.Remove(d.path); err != nil {
			return cannot("write", d.path, err)
		}
	}
	return renameIfAbsent(d.partial, d.path)
}

// Discard removes the folder unless it was committed.
func (d *Dir) Discard() {
	_ = os.RemoveAll(d.partial)
	forget(d.partial)
}

// CheckAbsent returns an error that matches fs.ErrExist if the name is taken.
func CheckAbsent(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return existsError(path)
	}
	return nil
}

type existsError string

func (e existsError) Error() string {
	return string(e) + " already exists and is never overwritten; choose another name or remove it"
}

func (existsError) Unwrap() error { return fs.ErrExist }

func isEmptyDir(path string) bool {
	if info, err := os.Lstat(path); err != nil || !info.IsDir() {
		return false
	}
	entries, err := os.ReadDir(path)
	return err == nil && len(entries) == 0
}

func renameIfAbsent(from, to string) error {
	if err := CheckAbsent(to); err != nil {
		return err
	}
	return cannot("write", to, Rename(from, to))
}

// Rename outwaits the virus scanners and indexers that hold a new file open for
// a moment on Windows.
func Rename(from, to string) error {
	for wait := time.Millisecond; ; wait *= 2 {
		err := os.Rename(from, to)
		if err == nil || wait > 300*time.Millisecond {
			return err
		}
		time.Sleep(wait)
	}
}

// CannotWrite explains a failed write by the name that the user gave.
func CannotWrite(path string, err error) error { return cannot("write", path, err) }

// cannot names the user's path in place of the temporary one.
func cannot(verb, path string, err error) error {
	if err == nil {
		return nil
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("cannot %s %s: %w", verb, path, err)
}

// UnusedName returns base+extension, with a number between them if that is taken.
func UnusedName(base, extension string) string {
	for n, name := 2, base+extension; ; n++ {
		if _, err := os.Lstat(name); err != nil {
			return name
		}
		name = fmt.Sprintf("%s-%d%s", base, n, extension)
	}
}

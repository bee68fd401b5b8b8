// Package dataset opens any file of arrays (.npy, .npz, .mat or FITS), whatever
// its name, and chooses among them by FILE::NAME.
package dataset

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/array"
	"github.com/slmrun/slmrun/internal/file/filename"
	"github.com/slmrun/slmrun/internal/file/fits"
	"github.com/slmrun/slmrun/internal/file/mat"
	"github.com/slmrun/slmrun/internal/file/npy"
)

// HeadBytes is how much of a file's start Is needs.
const HeadBytes = 1024

var formats = []struct {
	is   func(head []byte) bool
	list func(r io.ReaderAt, size int64) ([]*array.Array, error)
}{{npy.Is, npy.List}, {npy.IsArchive, npy.ListArchive}, {fits.Is, fits.List}, {mat.Is, mat.List}}

// Is reports whether head is the start of a file of arrays.
func Is(head []byte) bool {
	for _, format := range formats {
		if format.is(head) {
			return true
		}
	}
	return false
}

// Head returns the start of a file, for Is.
func Head(r io.ReaderAt) []byte {
	head := make([]byte, HeadBytes)
	n, _ := r.ReadAt(head, 0)
	return head[:n]
}

// A Set is the arrays that a path names.
type Set struct {
	// Arrays hold numbers, and none is empty. There is at least one.
	Arrays []*array.Array
	// Listed says that the user named each of Arrays.
	Listed bool
	file   string
	all    []*array.Array
}

// Open lists the arrays of r, which is the file that path names and has that
// size. After :: the path may name a variable, a struct, a FITS extension (by its
// number too), or several of those with commas between. Errors name the path.
func Open(path string, r io.ReaderAt, size int64) (*Set, error) {
	file, names := filename.Split(path)
	s, head := &Set{file: file}, Head(r)
	for _, format := range formats {
		if format.is(head) {
			var err error
			if s.all, err = format.list(r, size); err != nil {
				return nil, fmt.Errorf("%s: %w", file, err)
			}
			break
		}
	}
	chosen := s.all
	if names != "" {
		var err error
		if chosen, err = s.choose(names); err != nil {
			return nil, err
		}
	}
	for _, a := range chosen {
		if a.Unreadable == "" && a.Len() > 0 {
			s.Arrays = append(s.Arrays, a)
		} else if s.Listed || len(chosen) == 1 {
			return nil, fmt.Errorf("%s holds %s", s.Path(a), lack(a))
		}
	}
	if len(s.Arrays) == 0 {
		return nil, fmt.Errorf("%s holds no array of numbers%s", path, s.Contents())
	}
	return s, nil
}

func lack(a *array.Array) string {
	if a.Unreadable != "" {
		return a.Unreadable
	}
	return fmt.Sprintf("an empty array, of shape %v", a.Shape)
}

func (s *Set) choose(names string) (chosen []*array.Array, err error) {
	list := strings.Split(names, ",")
	if len(s.find(names)) > 0 {
		list = []string{names}
	}
	s.Listed = true
	for _, name := range list {
		name = strings.TrimSpace(name)
		found := s.find(name)
		if len(found) == 0 {
			return nil, fmt.Errorf("%s has nothing named %q%s", s.file, name, s.Contents())
		}
		chosen, s.Listed = append(chosen, found...), s.Listed && len(found) == 1
	}
	return chosen, nil
}

// find returns the arrays that a name stands for, by the strictest rule that finds any.
func (s *Set) find(name string) []*array.Array {
	for _, matches := range []func(a *array.Array) bool{
		func(a *array.Array) bool { return a.Name() == name },
		func(a *array.Array) bool { return a.Group == name || a.Number == name },
		func(a *array.Array) bool {
			return strings.EqualFold(a.Name(), name) || strings.EqualFold(a.Group, name)
		},
		func(a *array.Array) bool { return strings.EqualFold(a.Label, name) },
		func(a *array.Array) bool { // within a cell array, a struct array or a nested struct
			rest, ok := strings.CutPrefix(a.Name(), name)
			return ok && strings.IndexAny(rest, "{(.") == 0
		},
	} {
		found := slices.DeleteFunc(slices.Clone(s.all), func(a *array.Array) bool { return !matches(a) })
		if len(found) > 0 && name != "" {
			return found
		}
	}
	return nil
}

// Path returns FILE::NAME for an array.
func (s *Set) Path(a *array.Array) string { return filename.Join(s.file, a.Name()) }

// Contents lists what the file holds, as the end of a message.
func (s *Set) Contents() string {
	const most = 12
	var items []string
	for _, a := range s.all[:min(len(s.all), most)] {
		what := a.Unreadable
		if what == "" {
			what = a.Squeeze(1).Size()
		}
		items = append(items, strings.TrimSpace(fmt.Sprintf("%s (%s)", a.Name(), what)))
	}
	if len(s.all) > most {
		items = append(items, fmt.Sprintf("and %d more", len(s.all)-most))
	}
	if len(items) == 0 {
		return ""
	}
	return "; it holds " + strings.Join(items, ", ")
}

// Ambiguous is the error of a file in which several things could be meant. The
// example is the name of one.
func (s *Set) Ambiguous(things, example string) error {
	return fmt.Errorf("%s has several %s, so name one as in %s%s", s.file, things, filename.Join(s.file, example), s.Contents())
}

// RefuseName returns an error if path has a ::NAME. It is for formats that hold
// only one thing.
func RefuseName(path string) error {
	if file, name := filename.Split(path); name != "" {
		return fmt.Errorf("%s has no parts with names, as .mat, .npz, .xlsx and FITS files do; leave out ::%s", file, name)
	}
	return nil
}

package raster

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/dataset"
)

// ListFrames returns the names of the images and arrays in a folder, in the order
// of the numbers in them, so that img2 comes before img10. Hidden files are left out.
func ListFrames(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var names []string
	keys := map[string]string{}
	for _, e := range entries {
		if name := e.Name(); !e.IsDir() && name[0] != '.' && IsFrameName(name) {
			names, keys[name] = append(names, name), padNumbers(name)
		}
	}
	// A workspace or a table that was saved beside the images is not one of them.
	if slices.ContainsFunc(names, IsImageName) {
		names = slices.DeleteFunc(names, func(name string) bool { return !IsImageName(name) && extension(name) != ".npy" })
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(keys[a], keys[b]) })
	return names, nil
}

var digits = regexp.MustCompile(`\d+`)

func padNumbers(name string) string {
	return digits.ReplaceAllStringFunc(strings.ToLower(name), func(n string) string { return fmt.Sprintf("%020s", n) })
}

func openFolder(path string) (*Stack, error) {
	if err := dataset.RefuseName(path); err != nil {
		return nil, err
	}
	files, err := ListFrames(path)
	if err != nil {
		return nil, err
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s holds no PNG, BMP, TIFF, JPEG, FITS, .npy or .mat images", path)
	}
	s := &Stack{name: path, Frames: len(files), Files: files}
	err = s.withFile(0, func(first *Stack) error {
		s.Width, s.Height, s.Levels, s.Bits, s.Unit = first.Width, first.Height, first.Levels, first.Bits, first.Unit
		return checkSize(s.Width, s.Height)
	})
	s.decode = func(k int, dst []float32) (coloured bool, err error) {
		err = s.withFile(k, func(one *Stack) error {
			if err := s.checkSame(one.Width, one.Height); err != nil {
				return fmt.Errorf("%w; keep only images of one size in the folder", err)
			}
			coloured, err = one.readAny(0, dst)
			return err
		})
		return coloured, err
	}
	return s, s.placed(0, err)
}

// withFile opens the file of frame k for the time of use.
func (s *Stack) withFile(k int, use func(*Stack) error) error {
	one, err := OpenStack(s.Place(k))
	if err != nil {
		return err
	}
	defer func() { _ = one.Close() }()
	if one.Frames > 1 {
		return fmt.Errorf("it holds %d images, and a file in a folder may hold one; name the file itself", one.Frames)
	}
	return use(one)
}

func (s *Stack) checkSame(width, height int) error {
	if width != s.Width || height != s.Height {
		return fmt.Errorf("it is %d×%d px, and the first image %d×%d", width, height, s.Width, s.Height)
	}
	return nil
}

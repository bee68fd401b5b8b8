package raster

import (
	"fmt"
	"image"
	"io"
	"slices"

	"github.com/slmrun/slmrun/internal/file/array"
	"github.com/slmrun/slmrun/internal/file/dataset"
)

// A cube is an array seen as frames. Without its frame axis it has the axes row,
// column and, if it is in colour, channel.
type cube struct {
	*array.Array
	frameAxis int // −1 if it is one image
}

const channels = 3

func (s *Stack) openArrays(r io.ReaderAt, size int64, single bool) error {
	set, err := dataset.Open(s.name, r, size)
	if err != nil {
		return err
	}
	// Among several arrays, a row or a column is taken for part of a table.
	cubes := []*cube{}
	for _, a := range set.Arrays {
		isPlane := len(a.Squeeze(1).Shape) > 1 || single && len(set.Arrays) == 1
		if c := newCube(a, single); c != nil && isPlane && (!a.IsColumn || set.Listed) {
			cubes = append(cubes, c)
		}
	}
	// A matrix of a few columns beside a large one is a table or a transform.
	const smallestImage = 8
	isSmall := func(c *cube) bool { return slices.Min(c.frame(0).Shape[:2]) < smallestImage }
	if large := slices.DeleteFunc(slices.Clone(cubes), isSmall); len(large) > 0 {
		cubes = large
	}
	switch len(cubes) {
	case 0:
		return fmt.Errorf("%s %w of rows and columns%s", s.name, ErrNoImages, set.Contents())
	case 1:
		s.setCube(cubes[0])
		return nil
	}
	return set.Ambiguous("images", cubes[0].Name())
}

// newCube returns nil if the array cannot be frames.
func newCube(a *array.Array, single bool) *cube {
	isColour := func(axis int) bool { return a.Shape[axis] == channels && a.Bits == 8 && a.Imag == nil }
	switch axes := len(a.Shape); {
	case axes == 4 && a.FramesLast && isColour(2):
		return &cube{a, 3}
	case axes == 4 && !a.FramesLast && isColour(3):
		return &cube{a, 0}
	case axes == 3 && isColour(2) && !a.FramesLast && min(a.Shape[0], a.Shape[1]) > channels:
		return &cube{a, -1}
	case single, a.FramesLast:
		a = a.Squeeze(2)
	default:
		a = a.Squeeze(3)
	}
	switch axes := len(a.Shape); {
	case axes == 2:
		return &cube{a, -1}
	case axes == 3 && a.FramesLast:
		return &cube{a, 2}
	case axes == 3 && a.Shape[2] == 1: // an image with one channel
		return &cube{a.Slice(2, 0), -1}
	case axes == 3:
		return &cube{a, 0}
	}
	return nil
}

func (s *Stack) setCube(c *cube) {
	first := c.frame(0)
	s.cube, s.Height, s.Width, s.Bits, s.Unit = c, first.Shape[0], first.Shape[1], c.Bits, c.Unit
	if c.frameAxis >= 0 {
		s.Frames = c.Shape[c.frameAxis]
	}
}

// PreferSquare counts an array's frames along its other end if only that makes
// them square: NumPy's order in a .mat file, or MATLAB's in a .npy or FITS file.
func (s *Stack) PreferSquare() {
	if c := s.cube; c != nil && len(c.Shape) == 3 && c.frameAxis >= 0 && s.Width != s.Height && c.Shape[c.frameAxis] == c.Shape[1] {
		s.setCube(&cube{c.Array, 2 - c.frameAxis})
	}
}

func (c *cube) frame(k int) *array.Array {
	if c.frameAxis < 0 {
		return c.Array
	}
	return c.Slice(c.frameAxis, k)
}

func (c *cube) read(k int, window image.Rectangle, dst []float32) (coloured bool, err error) {
	part := c.frame(k).Crop(0, window.Min.Y, window.Dy()).Crop(1, window.Min.X, window.Dx())
	if len(part.Shape) == 2 {
		return false, array.Read(dst, part)
	}
	rgb := make([]float32, part.Len())
	if err := array.Read(rgb, part); err != nil {
		return false, err
	}
	for i := range dst {
		red, green, blue := rgb[channels*i], rgb[channels*i+1], rgb[channels*i+2]
		dst[i], coloured = (red+green+blue)/channels, coloured || red != green || red != blue
	}
	return coloured, nil
}

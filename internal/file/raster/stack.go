package raster

import (
	"bytes"
	"fmt"
	"image"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/slmrun/slmrun/internal/file/dataset"
	"github.com/slmrun/slmrun/internal/file/filename"
	"github.com/slmrun/slmrun/internal/file/text"
	"github.com/slmrun/slmrun/internal/file/tiff"
)

// A Stack is frames of one size, which are read when they are asked for and in
// any order. Memory does not grow with the file. Frames count from 0, and may be
// read concurrently.
type Stack struct {
	Frames, Width, Height int
	// Levels, Bits and Unit are those of the first frame, as in a Raster.
	Levels float64
	Bits   int
	Unit   string
	// Files has the name of each frame's file if the stack is a folder.
	Files []string

	name   string
	closer io.Closer
	// A stack is either an array, of which any part can be read, or images, which
	// are decoded whole.
	cube   *cube
	decode func(k int, dst []float32) (coloured bool, err error)

	mutex       sync.Mutex
	latest      []float32 // the image that ReadWindow decoded last
	latestFrame int
}

// OpenStack opens a folder of images, or a file of any size, whose path may end
// in ::NAME. One image is a stack of one frame.
func OpenStack(path string) (*Stack, error) {
	file, err := os.Open(filename.File(path))
	if err != nil {
		return nil, err
	}
	s, err := openFile(path, file)
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	s.closer = file
	return s, nil
}

func openFile(path string, file *os.File) (*Stack, error) {
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return openFolder(path)
	}
	return open(path, file, info.Size(), false)
}

// DecodeStack is OpenStack for the contents of the file called name.
func DecodeStack(name string, data []byte) (*Stack, error) {
	return open(name, bytes.NewReader(data), int64(len(data)), false)
}

// open tells the format by the contents. With single, one frame is expected.
func open(name string, r io.ReaderAt, size int64, single bool) (*Stack, error) {
	s, head := &Stack{name: name, Frames: 1}, dataset.Head(r)
	if dataset.Is(head) {
		return s, s.openArrays(r, size, single)
	}
	var err error
	switch foreign := text.Foreign(head); {
	case tiff.Is(head):
		err = s.openPages(r, size, single)
	case isPicture(head):
		err = s.openPicture(r, size)
	case IsFrameName(name) && startsLikeAFrame(head):
		err = ErrCutShort
	case foreign != nil:
		return nil, fmt.Errorf("%s %w: %w", name, ErrNoImages, foreign)
	case IsImageName(name):
		return nil, fmt.Errorf("%s: not a readable PNG, BMP, TIFF or JPEG", name)
	default:
		return nil, fmt.Errorf("%s %w; name a .npy, .npz, .mat, FITS or TIFF file, or a folder of images", name, ErrNoImages)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return s, dataset.RefuseName(name)
}

// startsLikeAFrame reports whether head, which is too short for its format to be
// known, may yet grow into an image or an array.
func startsLikeAFrame(head []byte) bool {
	const matHeaderBytes = 128
	starts := []string{"\x89PNG", "BM", "\xff\xd8\xff", "II*", "II+", "MM\x00", "\x93NUMPY", "SIMPLE  =", "PK\x03\x04", "MATLAB 5"}
	return len(head) < matHeaderBytes && slices.ContainsFunc(starts, func(start string) bool {
		n := min(len(head), len(start))
		return string(head[:n]) == start[:n]
	})
}

// Close closes the file.
func (s *Stack) Close() error {
	if s.closer == nil {
		return nil
	}
	return s.closer.Close()
}

// Place names frame k for a message.
func (s *Stack) Place(k int) string {
	switch {
	case s.Files != nil:
		return filepath.Join(s.name, s.Files[k])
	case s.Frames == 1:
		return s.name
	}
	return fmt.Sprintf("%s, image %d", s.name, k+1)
}

func (s *Stack) checkSingle() error {
	if s.Frames > 1 {
		return fmt.Errorf("%s holds %d images of %d×%d px; save one, as slmrun export does with --frames 1", s.name, s.Frames, s.Width, s.Height)
	}
	return nil
}

func (s *Stack) bounds() image.Rectangle { return image.Rect(0, 0, s.Width, s.Height) }

// Frame returns frame k, all of whose values are finite.
func (s *Stack) Frame(k int) (*Raster, error) {
	if err := checkSize(s.Width, s.Height); err != nil {
		return nil, fmt.Errorf("%s: %w", s.name, err)
	}
	r := &Raster{Width: s.Width, Height: s.Height, Values: make([]float32, s.Width*s.Height), Levels: s.Levels, Bits: s.Bits, Unit: s.Unit}
	var err error
	if r.Coloured, err = s.readFinite(k, r.Values); err != nil {
		return nil, err
	}
	return r, nil
}

// Read is Frame into the Width×Height values of dst.
func (s *Stack) Read(k int, dst []float32) error {
	_, err := s.readFinite(k, dst[:s.Width*s.Height])
	return err
}

func (s *Stack) readFinite(k int, dst []float32) (coloured bool, err error) {
	if err := s.checkWindow(k, s.bounds()); err != nil {
		return false, err
	}
	coloured, err = s.readAny(k, dst)
	if err == nil {
		err = checkFinite(dst, s.Width)
	}
	return coloured, s.placed(k, err)
}

func (s *Stack) readAny(k int, dst []float32) (coloured bool, err error) {
	if s.cube != nil {
		return s.cube.read(k, s.bounds(), dst)
	}
	return s.decode(k, dst)
}

// ReadWindow fills dst with a part of frame k, row by row. It lets NaN and
// infinities pass. Of an array it reads that part alone, so a frame may be larger
// than memory; an image is decoded whole, and kept for the next call.
func (s *Stack) ReadWindow(k int, window image.Rectangle, dst []float32) error {
	if err := s.checkWindow(k, window); err != nil || window.Empty() {
		return err
	}
	if s.cube != nil {
		_, err := s.cube.read(k, window, dst[:window.Dx()*window.Dy()])
		return s.placed(k, err)
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.latest == nil {
		s.latest, s.latestFrame = make([]float32, s.Width*s.Height), -1
	}
	if k != s.latestFrame {
		s.latestFrame = -1
		if _, err := s.decode(k, s.latest); err != nil {
			return s.placed(k, err)
		}
		s.latestFrame = k
	}
	whole := Raster{Width: s.Width, Values: s.latest}
	for y := range window.Dy() {
		copy(dst[y*window.Dx():], whole.Row(window, y))
	}
	return nil
}

func (s *Stack) checkWindow(k int, window image.Rectangle) error {
	if k < 0 || k >= s.Frames || !window.In(s.bounds()) {
		return fmt.Errorf("%s holds %d images of %d×%d px, and so no pixels %v of image %d", s.name, s.Frames, s.Width, s.Height, window, k+1)
	}
	return nil
}

// placed starts an error with the place of frame k, unless it has it already.
func (s *Stack) placed(k int, err error) error {
	if err == nil || strings.HasPrefix(err.Error(), s.Place(k)) {
		return err
	}
	return fmt.Errorf("%s: %w", s.Place(k), err)
}

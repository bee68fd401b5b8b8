package record

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/file/tiff"
	"github.com/slmrun/slmrun/profiles"
)

// A Flaw is what is wrong with a frame's image.
type Flaw uint8

// The flaws.
const (
	Sound      Flaw = iota
	Missing         // there is no file
	Unreadable      // as an image
	Altered         // it lacks its checksum
	Misplaced       // it has the checksum of another frame's
	Misshapen       // it has no checksum, and another size or depth than most
	Duplicate       // it has no checksum, and is the very file of a frame with another pattern
	Doubtful        // it was being taken again when the run stopped
)

// A Finding is what a Survey knows of one confirmed frame.
type Finding struct {
	Frame int64
	// Other is the frame of which a Misplaced or Duplicate image is.
	Other int64
	Flaw  Flaw
	// Retaken is set if retakes.csv has a confirmed row for it.
	Retaken bool

	proof                  uint8 // 1 more than its index in Proofs, or 0 without a row in camera.csv
	uniform, unread        bool
	pattern, stored, found uint32 // the checksums of frames.csv, camera.csv and the file's counts
}

// Proof is empty for a frame that has no row in camera.csv.
func (f Finding) Proof() Proof {
	if f.proof == 0 {
		return ""
	}
	return Proofs[f.proof-1]
}

// Verified reports an image that CheckImages found to have its checksum.
func (f Finding) Verified() bool { return f.proof != 0 && f.Flaw == Sound && !f.unread }

// A Survey joins a run's tables. It takes 40 bytes for each confirmed frame.
type Survey struct {
	// Frames are in order.
	Frames []Finding
	// Shape is that of most images, and Strays are the frames that have an image and no row
	// in the log. CheckImages finds both.
	Shape  ImageShape
	Strays []int64

	dir         string
	unconfirmed map[int64]bool
}

// HasCamera reports whether the run in dir, which has those settings, took images.
func HasCamera(dir string, s *profiles.Settings) bool {
	_, noImages := os.Stat(filepath.Join(dir, ImageFolder))
	_, noSamples := os.Stat(OwnPath(dir, SamplesName))
	isIdeal := s.Run.Display == "virtual" && s.Trigger.Mode != "none" && cmp.Or(s.Trigger.Port, "virtual") == "virtual"
	return s.Camera.Kind != "none" || isIdeal || noImages == nil || noSamples == nil
}

// NewSurvey reads the log of a run with a camera. It fails if that cannot be read. Faults
// are those of the other tables, whose rows before the fault still count.
func NewSurvey(dir string) (s *Survey, faults []error, err error) {
	s = &Survey{dir: dir, unconfirmed: map[int64]bool{}}
	_, err = ReadFile(filepath.Join(dir, LogName), func(row Row) {
		if row.Status == Unconfirmed {
			s.unconfirmed[row.Frame] = true
		} else {
			s.Frames = append(s.Frames, Finding{Frame: row.Frame, pattern: row.CRC})
		}
	})
	if err != nil {
		return nil, nil, err
	}
	err = ReadSamples(dir, func(sample Sample) {
		if f := s.Find(sample.Frame); f != nil {
			f.proof, f.stored = uint8(slices.Index(Proofs, sample.Proof)+1), sample.CRC
		}
	})
	_, retakesErr := ReadRetakes(dir, func(row Row) {
		if f := s.Find(row.Frame); f != nil && row.Status == Unconfirmed {
			f.Flaw = Doubtful
		} else if f != nil {
			f.Flaw, f.Retaken = Sound, true
		}
	})
	return s, slices.DeleteFunc([]error{err, retakesErr}, func(err error) bool { return err == nil }), nil
}

// Find returns nil for a frame that is not confirmed.
func (s *Survey) Find(frame int64) *Finding {
	i, found := slices.BinarySearchFunc(s.Frames, frame, func(f Finding, frame int64) int { return cmp.Compare(f.Frame, frame) })
	if !found {
		return nil
	}
	return &s.Frames[i]
}

// CheckImages reads every image, on all cores, and gives each finding its flaw.
func (s *Survey) CheckImages(ctx context.Context, progress func(done int64)) error {
	err := listImages(s.dir, func(frame int64) {
		if s.Find(frame) == nil && !s.unconfirmed[frame] {
			s.Strays = append(s.Strays, frame)
		}
	})
	if err != nil {
		return err
	}
	slices.Sort(s.Strays)
	s.Shape = s.usualShape()
	readers, done := make([]imageReader, parallel.Workers()), 0
	for batch := range slices.Chunk(s.Frames, 16*len(readers)) {
		if err := ctx.Err(); err != nil {
			return err
		}
		parallel.ForWorker(len(batch), func(worker, i int) { s.judge(&batch[i], &readers[worker]) })
		done += len(batch)
		progress(int64(done))
	}
	s.findOwners()
	s.findDuplicates()
	return nil
}

// usualShape takes a vote of a few images from all over the run.
func (s *Survey) usualShape() (usual ImageShape) {
	const voters = 15
	votes := map[ImageShape]int{}
	for i := 0; i < len(s.Frames); i += len(s.Frames)/voters + 1 {
		if shape := StoredShape(s.dir, s.Frames[i].Frame); shape != (ImageShape{}) {
			if votes[shape]++; votes[shape] > votes[usual] {
				usual = shape
			}
		}
	}
	return usual
}

func (s *Survey) judge(f *Finding, r *imageReader) {
	shape, counts, err := r.read(ImagePath(s.dir, f.Frame))
	f.found = crc32.ChecksumIEEE(counts)
	switch size := shape.Bits / 8; {
	case errors.Is(err, fs.ErrNotExist):
		f.Flaw = Missing
	case err != nil && s.Shape.Width*s.Shape.Height > tiff.MaxPixels:
		f.unread = true // the camera is larger than the limit of the readers
	case err != nil:
		f.Flaw = Unreadable
	case f.proof != 0 && f.found != f.stored:
		f.Flaw = Altered
	case f.proof == 0 && shape != s.Shape && s.Shape != (ImageShape{}):
		f.Flaw = Misshapen
	default:
		f.uniform = bytes.Equal(counts[size:], counts[:len(counts)-size])
	}
}

// findOwners tells which altered images are those of other frames.
func (s *Survey) findOwners() {
	owners := map[uint32]int64{}
	for _, f := range s.Frames {
		if f.Flaw == Altered {
			owners[f.found] = -1
		}
	}
	for _, f := range s.Frames {
		if owners[f.stored] < 0 && f.proof != 0 {
			owners[f.stored] = f.Frame
		}
	}
	for i, f := range s.Frames {
		if f.Flaw == Altered && owners[f.found] >= 0 {
			s.Frames[i].Flaw, s.Frames[i].Other = Misplaced, owners[f.found]
		}
	}
}

// findDuplicates looks among the images that have no checksum for a file that was copied over
// another. It takes only pairs, in a run whose images mostly differ: a camera that is dark,
// frozen or free of noise repeats itself more often than that.
func (s *Survey) findDuplicates() {
	var bare []*Finding
	for i := range s.Frames {
		if f := &s.Frames[i]; f.proof == 0 && f.Flaw == Sound && !f.uniform && !f.unread {
			bare = append(bare, f)
		}
	}
	slices.SortFunc(bare, func(a, b *Finding) int { return cmp.Compare(a.found, b.found) })
	same := func(i, k int) bool { return i >= 0 && k < len(bare) && bare[i].found == bare[k].found }
	var pairs []int
	repeats := 0
	for i := range bare {
		if same(i, i+1) && bare[i].pattern != bare[i+1].pattern {
			if repeats++; !same(i-1, i) && !same(i, i+2) {
				pairs = append(pairs, i)
			}
		}
	}
	if repeats > 1+len(bare)/20 {
		return
	}
	for _, i := range pairs {
		a, b := bare[i], bare[i+1]
		one, err := os.ReadFile(ImagePath(s.dir, a.Frame))
		if other, _ := os.ReadFile(ImagePath(s.dir, b.Frame)); err == nil && bytes.Equal(one, other) { // for checksums collide
			a.Flaw, a.Other, b.Flaw, b.Other = Duplicate, b.Frame, Duplicate, a.Frame
		}
	}
}

// An imageReader reuses its memory.
type imageReader struct {
	values []float32
	counts []byte
}

// read returns the bytes of which a sample has the checksum.
func (r *imageReader) read(path string) (ImageShape, []byte, error) {
	stack, err := raster.OpenStack(path)
	if err != nil {
		return ImageShape{}, nil, err
	}
	defer func() { _ = stack.Close() }()
	shape, pixels := ImageShape{stack.Width, stack.Height, stack.Bits}, stack.Width*stack.Height
	if stack.Frames != 1 || shape.Bits != 8 && shape.Bits != 16 || pixels < 1 || pixels > tiff.MaxPixels {
		return shape, nil, fmt.Errorf("%s is not one image of 8 or 16 bits", path)
	}
	r.values = slices.Grow(r.values[:0], pixels)[:pixels]
	if err := stack.Read(0, r.values); err != nil {
		return shape, nil, err
	}
	r.counts = slices.Grow(r.counts[:0], 2*pixels)[:pixels*shape.Bits/8]
	for i, value := range r.values {
		if count := uint16(value); shape.Bits == 8 {
			r.counts[i] = byte(count)
		} else {
			r.counts[2*i], r.counts[2*i+1] = byte(count), byte(count>>8)
		}
	}
	return shape, r.counts, nil
}

// listImages gives visit the frame of each image in a run folder, in no order.
func listImages(dir string, visit func(frame int64)) error {
	folder, err := os.Open(filepath.Join(dir, ImageFolder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer func() { _ = folder.Close() }()
	for {
		names, err := folder.Readdirnames(1024)
		for _, name := range names {
			if frame, err := strconv.ParseInt(strings.TrimSuffix(name, ".png"), 10, 64); err == nil && name == filepath.Base(ImagePath("", frame)) {
				visit(frame)
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// ListFrames spells frames, which are in order, as in "frames 3, 7 to 9 and 12 more".
func ListFrames(frames []int64) string {
	const mostRanges = 8
	if len(frames) == 1 {
		return fmt.Sprint("frame ", frames[0])
	}
	var ranges []string
	for len(frames) > 0 && len(ranges) < mostRanges {
		n := 1
		for n < len(frames) && frames[n] == frames[0]+int64(n) {
			n++
		}
		if n < 3 {
			ranges, frames = append(ranges, fmt.Sprint(frames[0])), frames[1:]
		} else {
			ranges, frames = append(ranges, fmt.Sprintf("%d to %d", frames[0], frames[n-1])), frames[n:]
		}
	}
	if len(frames) > 0 {
		return fmt.Sprintf("frames %s and %d more", strings.Join(ranges, ", "), len(frames))
	}
	return "frames " + strings.Join(ranges, ", ")
}

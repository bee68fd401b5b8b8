package calibration

import (
	"fmt"
	"image"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/file/table"
)

// maxImages allows four exposures of every gray at 10 bits.
const maxImages = 4096

// graysFile is the table, in a folder of images, that gives the gray of each.
const graysFile = "sweep.csv"

// A stack is a camera's images of one sweep. They are read one at a time.
type stack struct {
	*raster.Stack
	name string
}

// ImageFolder returns the folder, beside a sweep's file, in which its images are looked for.
func ImageFolder(sweepPath string) string {
	return strings.TrimSuffix(sweepPath, filepath.Ext(sweepPath)) + "_images"
}

// each visits the images in order.
func (s *stack) each(o SweepOptions, visit func(r *raster.Raster) error) error {
	if !o.Region.Union(o.Reference).In(image.Rect(0, 0, s.Width, s.Height)) {
		return fmt.Errorf("%s: the region to measure leaves the image, which is %d×%d px", s.Place(0), s.Width, s.Height)
	}
	for i := range s.Frames {
		r, err := s.Frame(i)
		if err != nil {
			return err
		}
		if err := visit(r); err != nil {
			return fmt.Errorf("%s: %w", s.Place(i), err)
		}
	}
	return nil
}

func (s *stack) sweep(o SweepOptions) (*Sweep, error) {
	if s.Frames > maxImages {
		return nil, fmt.Errorf("%s holds %d images, and the limit is %d", s.name, s.Frames, maxImages)
	}
	sweep, err := s.grays(o)
	if err != nil {
		return nil, err
	}
	if sweep.Method == Fringes {
		return sweep, s.readFringes(sweep, o)
	}
	return sweep, s.readSpots(sweep, o)
}

// grays returns the sweep without its readings.
func (s *stack) grays(o SweepOptions) (*Sweep, error) {
	if beside := filepath.Join(s.name, graysFile); o.Grays == "" {
		if _, err := os.Stat(beside); err == nil {
			o.Grays = beside
		}
	}
	if o.Grays != "" {
		return s.listedGrays(o)
	}
	sweep, err := newSweep(&table.Table{Name: s.name}, o)
	if err != nil {
		return nil, err
	}
	grays := s.namedGrays()
	if grays == nil && sweep.isEveryGray(s.Frames) {
		grays = counting(s.Frames)
	}
	if grays == nil {
		return nil, fmt.Errorf("%s: cannot tell the gray of each of %d images; name them as in gray_128.png, or give --grays, the file that calibrate sweep wrote or any column of grays", s.name, s.Frames)
	}
	return sweep, sweep.setGrays(grays, o.Descending, s.Place)
}

func (s *stack) listedGrays(o SweepOptions) (*Sweep, error) {
	t, err := table.Read(o.Grays)
	if err != nil {
		return nil, err
	}
	t = t.Upright()
	sweep, err := newSweep(t, o)
	if err != nil {
		return nil, err
	}
	grays, err := t.Column(max(t.Find(grayWords...), 0))
	if err != nil {
		return nil, err
	}
	if err := sweep.setListedGrays(t, grays, o.Descending); err != nil {
		return nil, err
	}
	if sweep.unfinished != "" && s.Frames == len(grays)+1 {
		s.Frames-- // the sweep stopped between an image and its row
	}
	if len(grays) != s.Frames {
		return nil, fmt.Errorf("%s holds %d images, but %s lists %d grays; the camera missed a trigger, or the folder holds other images", s.name, s.Frames, o.Grays, len(grays))
	}
	return sweep, nil
}

var (
	grayInName = regexp.MustCompile(`(?i)(?:gr[ae]y(?:level|scale)?|level|(?:^|[^a-z])gl?)[-_ =]?(\d+)`)
	lastNumber = regexp.MustCompile(`(\d+)\D*$`)
)

// namedGrays returns the grays in the files' names, or nil. A bare number is a
// gray only if the numbers go up in even steps of more than one, as no camera's
// counter does.
func (s *stack) namedGrays() []float64 {
	numbers := func(pattern *regexp.Regexp) (found []float64) {
		for _, name := range s.Files {
			m := pattern.FindStringSubmatch(name)
			if m == nil {
				return nil
			}
			v, _ := strconv.ParseFloat(m[1], 64) // too many digits give +Inf, which is no gray
			found = append(found, v)
		}
		return found
	}
	if grays := numbers(grayInName); len(grays) > 1 && slices.Min(grays) < slices.Max(grays) {
		return grays
	}
	if grays := numbers(lastNumber); len(grays) > 2 {
		steps := differences(grays[:len(grays)-1]) // the last step may stop at the top gray
		if slices.Min(steps) > 1 && slices.Min(steps) == slices.Max(steps) && !(&Sweep{}).isEveryGray(s.Frames) {
			return grays
		}
	}
	return nil
}

package calibration

import (
	"cmp"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/file/table"
	"github.com/slmrun/slmrun/internal/file/text"
)

// maxImages allows four exposures of every gray at 10 bits.
const maxImages = 4096

// graysFile is the table, in a folder of images, that gives the gray of each.
const graysFile = "sweep.csv"

// A stack is a camera's images of one sweep. They are read one at a time.
type stack struct {
	name  string
	files []string // in order; nil for an array
	count int
	load  func(i int) (*raster.Raster, error)
}

// ImageFolder returns the folder, beside a sweep's file, in which its images are looked for.
func ImageFolder(sweepPath string) string {
	return strings.TrimSuffix(sweepPath, filepath.Ext(sweepPath)) + "_images"
}

func readFolder(path string, o SweepOptions) (*Sweep, error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	s := &stack{name: path}
	for _, e := range entries {
		if name := e.Name(); !e.IsDir() && name[0] != '.' && (raster.IsImageName(name) || strings.EqualFold(filepath.Ext(name), ".npy")) {
			s.files = append(s.files, name)
		}
	}
	s.count = len(s.files)
	if s.count == 0 {
		return nil, fmt.Errorf("%s holds no PNG, BMP, TIFF, JPEG or .npy images", path)
	}
	slices.SortStableFunc(s.files, func(a, b string) int { return cmp.Compare(padNumbers(a), padNumbers(b)) })
	s.load = func(i int) (*raster.Raster, error) {
		name := s.place(i)
		data, err := text.ReadFile(name, raster.MaxBytes)
		if err != nil {
			return nil, err
		}
		return raster.Decode(name, data, func(_, _ int) error { return nil })
	}
	return s.sweep(o)
}

func arrayStack(name string, a *npy.Array) *stack {
	height, width := a.Shape[1], a.Shape[2]
	return &stack{name: name, count: a.Shape[0], load: func(i int) (*raster.Raster, error) {
		return raster.FromArray(name, a.Data[i*width*height:][:width*height], width)
	}}
}

func (s *stack) place(i int) string {
	if s.files == nil {
		return fmt.Sprintf("%s, image %d", s.name, i+1)
	}
	return filepath.Join(s.name, s.files[i])
}

var digits = regexp.MustCompile(`\d+`)

// padNumbers makes img2 sort before img10.
func padNumbers(name string) string {
	return digits.ReplaceAllStringFunc(strings.ToLower(name), func(n string) string { return fmt.Sprintf("%020s", n) })
}

// each visits the images in order, and checks that they are of one size and
// hold the regions.
func (s *stack) each(o SweepOptions, visit func(r *raster.Raster) error) error {
	var bounds image.Rectangle
	for i := range s.count {
		r, err := s.load(i)
		if err != nil {
			return err
		}
		if i == 0 {
			bounds = r.Bounds()
		}
		if r.Bounds() != bounds {
			return fmt.Errorf("%s is %d×%d px, and the first image %d×%d; keep only the sweep's images in the folder", s.place(i), r.Width, r.Height, bounds.Dx(), bounds.Dy())
		}
		if !o.Region.Union(o.Reference).In(bounds) {
			return fmt.Errorf("%s: the region to measure leaves the image, which is %d×%d px", s.place(i), r.Width, r.Height)
		}
		if err := visit(r); err != nil {
			return fmt.Errorf("%s: %w", s.place(i), err)
		}
	}
	return nil
}

func (s *stack) sweep(o SweepOptions) (*Sweep, error) {
	if s.count > maxImages {
		return nil, fmt.Errorf("%s holds %d images, and the limit is %d", s.name, s.count, maxImages)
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
	if grays == nil && sweep.isEveryGray(s.count) {
		grays = counting(s.count)
	}
	if grays == nil {
		return nil, fmt.Errorf("%s: cannot tell the gray of each of %d images; name them as in gray_128.png, or give --grays, the file that calibrate sweep wrote or any column of grays", s.name, s.count)
	}
	return sweep, sweep.setGrays(grays, o.Descending, s.place)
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
	if len(grays) != s.count {
		return nil, fmt.Errorf("%s holds %d images, but %s lists %d grays; the camera missed a trigger, or the folder holds other images", s.name, s.count, o.Grays, len(grays))
	}
	return sweep, sweep.setGrays(grays, o.Descending, t.Place)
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
		for _, name := range s.files {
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
		if slices.Min(steps) > 1 && slices.Min(steps) == slices.Max(steps) && !(&Sweep{}).isEveryGray(s.count) {
			return grays
		}
	}
	return nil
}

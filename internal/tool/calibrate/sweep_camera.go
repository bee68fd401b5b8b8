package calibrate

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/wrap"
)

// A liveCamera takes a sweep's images through the bench, and saves the part of
// each that holds the spot.
type liveCamera struct {
	bench    *device.Bench
	exposure time.Duration
	spot     image.Rectangle // empty for the whole image
	taken    int64
}

// usesLiveCamera reports whether the bench's camera is the detector. A rehearsal
// leaves a real camera alone unless it is asked for, and the virtual camera has
// neither polarisers nor an interferometer before it.
func (s *Sweeper) usesLiveCamera() bool {
	switch strings.ToLower(strings.TrimSpace(s.bench.Settings.Camera.Kind)) {
	case "none":
		return false
	case "virtual":
		return s.usesGrating()
	}
	return s.options.Detector.Camera || !s.bench.Panel.Info().Simulated
}

func (s *Sweeper) openLiveCamera(ctx context.Context) (Detector, error) {
	if err := s.checkImageFolder(); err != nil {
		return Detector{}, err
	}
	if strings.EqualFold(s.bench.Settings.Camera.Kind, "virtual") {
		s.bench.NewTrigger = nil // the virtual camera needs none, and a real one must not fire
	}
	if err := s.bench.Open(ctx); err != nil {
		return Detector{}, err
	}
	return s.liveDetector(ctx)
}

// liveDetector chooses the stripes, the exposure and the spot, unless a resumed
// sweep has them already. The bench is open.
func (s *Sweeper) liveDetector(ctx context.Context) (Detector, error) {
	const layout = "%g %g cycles/px, %d µs, columns %d to %d, rows %d to %d"
	if panel, ok := s.bench.Panel.(*virtual.Panel); ok {
		s.aimVirtual(panel.Bench)
	}
	c := &liveCamera{bench: s.bench, exposure: time.Duration(s.bench.Settings.Camera.Exposure)}
	if s.earlier != nil {
		// A file of another detector has no such note, and is refused by its name.
		var micros int64
		_, _ = fmt.Sscanf(s.earlier.notes["camera"], layout, &s.Stripes[0], &s.Stripes[1], &micros, &c.spot.Min.X, &c.spot.Max.X, &c.spot.Min.Y, &c.spot.Max.Y)
		c.exposure = time.Duration(micros) * time.Microsecond
	} else {
		if s.options.Period == 0 && s.Beam.Dx() >= 48*defaultPeriod {
			s.Period = 2 * defaultPeriod // half the error from blur, and still 24 λ/D from order 0
		}
		s.Stripes = s.stripesInView()
		if err := c.probe(ctx, &s.Procedure); err != nil {
			return Detector{}, err
		}
		s.notes = append(s.notes, "camera: "+fmt.Sprintf(layout, s.Stripes[0], s.Stripes[1], c.exposure.Microseconds(), c.spot.Min.X, c.spot.Max.X, c.spot.Min.Y, c.spot.Max.Y))
	}
	folder := calibration.ImageFolder(s.options.Out)
	return Detector{Name: "live camera", Camera: true, Read: func(ctx context.Context, count, gray int) (float64, error) {
		img, err := c.expose(ctx)
		if err != nil {
			return 0, err
		}
		return 0, saveSweepImage(folder, count, gray, cropped(img, c.spot))
	}}, nil
}

// stripesInView returns the carrier's frequency, whose first order the camera is
// aimed at, unless the camera is known to see that of the upright stripes. Those
// are wider, so the blur between pixels matters less.
func (s *Sweeper) stripesInView() (stripes [2]float64) {
	hologram, err := s.scene.Geometry(s.options.Plane-1, 0)
	if err != nil || s.Method != calibration.Grating1 || s.options.Period != 0 {
		return stripes
	}
	camera, info := s.bench.Settings.Camera, s.bench.CameraInfo()
	if camera.OriginPx != nil && camera.AxesPx != nil {
		view := image.Rect(0, 0, info.Width, info.Height).Inset(spotSide / 4)
		if r := camera.RegionPx; r != nil {
			view = view.Add(image.Pt(r[0], r[1]))
		}
		for _, u := range []float64{1 / float64(s.Period), -1 / float64(s.Period)} {
			x, y := camera.OriginPx[0]+u*camera.AxesPx[0][0], camera.OriginPx[1]+u*camera.AxesPx[0][1]
			if image.Pt(int(math.Round(x)), int(math.Round(y))).In(view) {
				return stripes
			}
		}
	}
	return scene.CarrierFrequency(hologram)
}

func (c *liveCamera) expose(ctx context.Context) (*wrap.Frame, error) {
	c.taken++
	return c.bench.Expose(ctx, c.taken-1, c.exposure)
}

// cropped returns a part of an image, or with an empty rectangle all of it.
func cropped(img *wrap.Frame, part image.Rectangle) image.Image {
	whole := image.Rect(0, 0, img.Width, img.Height)
	part = part.Intersect(whole)
	if part.Empty() {
		part = whole
	}
	if img.Bits <= 8 {
		return (&image.Gray{Pix: img.Pix, Stride: img.Width, Rect: whole}).SubImage(part)
	}
	kept := image.NewGray16(part)
	for y := part.Min.Y; y < part.Max.Y; y++ {
		for x := part.Min.X; x < part.Max.X; x++ {
			kept.SetGray16(x, y, color.Gray16{Y: img.At(x, y)})
		}
	}
	return kept
}

// saveSweepImage replaces only an image whose row a stopped sweep did not write.
func saveSweepImage(folder string, count, gray int, img image.Image) error {
	var encoded bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&encoded, img); err != nil {
		return err
	}
	return safefile.Replace(filepath.Join(folder, fmt.Sprintf("%04d_gray_%d.png", count+1, gray)), encoded.Bytes())
}

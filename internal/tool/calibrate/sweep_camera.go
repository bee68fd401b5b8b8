package calibrate

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"image"
	"image/png"
	"path/filepath"
	"time"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
)

// A liveCamera takes a sweep's images through the bench, and saves the part of
// each that holds the spot.
type liveCamera struct {
	bench    *bench.Bench
	exposure time.Duration
	spot     image.Rectangle // empty for the whole image
	taken    int64
}

// usesLiveCamera reports whether the bench's camera is the detector. A rehearsal
// leaves a real camera alone unless it is asked for, and a built-in camera has
// neither polarisers nor an interferometer before it.
func (s *sweeper) usesLiveCamera() bool {
	switch {
	case s.bench.NewCamera == nil:
		return false
	case s.bench.BuiltIn:
		return s.usesGrating()
	}
	return s.options.Detector.Camera || !s.bench.Panel.Info().Simulated
}

func (s *sweeper) openLiveCamera(ctx context.Context) (Detector, error) {
	if err := s.checkImageFolder(); err != nil {
		return Detector{}, err
	}
	if err := s.bench.OpenToCalibrate(ctx); err != nil {
		return Detector{}, err
	}
	lag, err := s.bench.TestLag(ctx, 0, time.Duration(s.scene.Settings().Camera.Exposure), true)
	if err := cmp.Or(err, lag.Err()); err != nil {
		return Detector{}, err
	}
	return s.liveDetector(ctx)
}

// liveDetector chooses the stripes, the exposure and the spot, unless a resumed
// sweep has them already. The bench is open.
func (s *sweeper) liveDetector(ctx context.Context) (Detector, error) {
	const layout = "%g %g cycles/px, %d µs, columns %d to %d, rows %d to %d"
	c := &liveCamera{bench: s.bench}
	if !s.options.ownExposure {
		c.exposure = time.Duration(s.scene.Settings().Camera.Exposure)
	}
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
		return 0, saveSweepImage(folder, count, gray, img, c.spot)
	}}, nil
}

// stripesInView returns the carrier's frequency, whose first order the camera is
// aimed at, unless the camera is known to see that of the upright stripes. Those
// are wider, so the blur between pixels matters less.
func (s *sweeper) stripesInView() (stripes [2]float64) {
	if s.Method != calibration.Grating1 || s.options.Period != 0 {
		return stripes
	}
	camera, info := s.scene.Settings().Camera, s.bench.CameraInfo()
	if places, known := bench.Places(camera); known && !s.options.alongCarrier {
		view := image.Rect(0, 0, info.Width, info.Height).Inset(spotSide / 4).Add(bench.Origin(camera))
		for _, angle := range []float64{0, 180} {
			if sensor.Nearest(places.At(sensor.Frequency(float64(s.Period), angle))).In(view) {
				return stripes
			}
		}
	}
	return scene.CarrierFrequency(s.hologram)
}

func (c *liveCamera) expose(ctx context.Context) (*sensor.Image, error) {
	c.taken++
	return c.bench.Expose(ctx, c.taken-1, c.exposure)
}

// saveSweepImage keeps a part of an image, or for an empty one all of it. It replaces only
// an image whose row a stopped sweep did not write.
func saveSweepImage(folder string, count, gray int, img *sensor.Image, part image.Rectangle) error {
	if part = part.Intersect(img.Bounds()); part.Empty() {
		part = img.Bounds()
	}
	var encoded bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&encoded, img.Gray(part)); err != nil {
		return err
	}
	return safefile.Replace(filepath.Join(folder, fmt.Sprintf("%04d_gray_%d.png", count+1, gray)), encoded.Bytes())
}

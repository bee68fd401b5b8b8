package calibrate

import (
	"context"
	"fmt"
	"image"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/wrap"
)

// optics is what a session needs to show gratings and to take their images.
type optics struct {
	// layout has the LUT, the flatness map, the sign, the flips and the lens of the
	// settings, so frequencies and phases here mean what they mean in a run.
	layout    wrap.Config
	holograms map[bool]*wrap.Hologram // by grating.everywhere, made when first used
	frame     *wrap.Frame

	carrier r2.Vec     // cycles a pixel; zero if there is none yet
	places  sensor.Map // zero if the camera is not found yet
	black   float64    // counts

	view      image.Rectangle // the part of the sensor that the images hold, known from the first
	fullScale float64
	exposure  time.Duration
	number    int64 // of the next exposure
	// taken counts the exposures of the present part of the work, of about expected.
	taken, expected int64
	progress        func(done int64)
}

// alignOptics follows the scene.
func (s *session) alignOptics() (err error) {
	if s.layout, err = s.scene.Geometry(len(s.scene.Planes)-1, 0); err != nil {
		return err
	}
	s.carrier = sensor.Frequency(s.layout.Carrier.PeriodPx, s.layout.Carrier.AngleDeg)
	s.layout.Carrier = wrap.Carrier{LensRadPerPx2: s.layout.Carrier.LensRadPerPx2}
	s.layout.Outside = wrap.OutsideFlat
	s.holograms, s.frame = map[bool]*wrap.Hologram{}, s.scene.NewFrames()[0]
	if places, known := bench.Places(s.settings.Camera); known && s.settings.Camera.BlackLevel != nil {
		s.places, s.black = places, *s.settings.Camera.BlackLevel
	}
	return nil
}

func (s *session) knowsCamera() bool { return s.carrier != r2.Vec{} && s.places.Scale() > 0 }

// diameter is the aperture's, in pixels, and resolution the camera's pixels to λ/D.
func (o *optics) diameter() int       { return o.layout.Aperture.Dx() }
func (o *optics) resolution() float64 { return o.places.Scale() / float64(o.diameter()) }

// turned returns a frequency turned by a right angle. That grating leaves the zero
// order as it was, and sends none of its own orders where the first one's were.
func turned(f r2.Vec) r2.Vec { return r2.Vec{X: -f.Y, Y: f.X} }

// A grating is a sawtooth of phase. Its zero value is a flat aperture.
type grating struct {
	frequency r2.Vec
	// depth is in waves. Under 1 it dims the first order, and leaves its shape alone.
	depth float64
	// everywhere spreads it over the whole panel.
	everywhere bool
	// added is nil, or a phase in rad on the diameter² pixels round the aperture. It
	// bends the teeth, so the first order has it and the zero order has not.
	added    []float32
	diameter int
}

// Row makes a grating a [wrap.Source].
func (g grating) Row(dst []float32, x, y int) {
	const offset = 1.0 / 64 // keeps the pixels of a whole period off the wrap
	for i := range dst {
		turns := g.frequency.X*float64(x+i) + g.frequency.Y*float64(y) + offset
		if g.added != nil {
			turns += float64(g.added[y*g.diameter+x+i]) / (2 * math.Pi)
		}
		dst[i] = float32(2 * math.Pi * g.depth * (turns - math.Floor(turns)))
	}
}

// draw puts a grating in the frame.
func (o *optics) draw(g grating) error {
	if o.holograms[g.everywhere] == nil {
		layout := o.layout
		layout.FullCoverage = g.everywhere
		hologram, err := wrap.NewHologram(layout)
		if err != nil {
			return err
		}
		o.holograms[g.everywhere] = hologram
	}
	g.diameter = o.diameter()
	o.holograms[g.everywhere].Render(o.frame, g)
	return nil
}

// show returns once a grating's light is steady.
func (s *session) show(ctx context.Context, g grating) error {
	if err := s.draw(g); err != nil {
		return err
	}
	return s.bench.Show(ctx, s.frame)
}

// expose returns a window of the next image.
func (s *session) expose(ctx context.Context, window image.Rectangle) (*sensor.Patch, error) {
	img, err := s.bench.Expose(ctx, s.number, s.exposure)
	if err != nil {
		return nil, err
	}
	s.number++
	s.advance()
	s.view, s.fullScale = img.Bounds().Add(img.Origin), float64(img.FullScale)
	if !window.Overlaps(s.view) {
		return nil, fmt.Errorf("the first order falls outside the camera's %d×%d px; %s", img.Width, img.Height, measureAgain)
	}
	return img.Patch(window), nil
}

const measureAgain = `if the camera or the carrier has moved, run "slmrun calibrate camera" again`

// look shows a grating, and returns the mean of several images of it.
func (s *session) look(ctx context.Context, g grating, window image.Rectangle, images int) (*sensor.Patch, error) {
	if err := s.show(ctx, g); err != nil {
		return nil, err
	}
	var mean *sensor.Patch
	for range images {
		img, err := s.expose(ctx, window)
		if err != nil {
			return nil, err
		}
		if mean == nil {
			mean = sensor.NewPatch(img.Rect)
		}
		mean.Add(1/float64(images), img)
	}
	return mean, nil
}

// autoExpose shows a grating, and sets the exposure that brings the peak in a window near a
// share of full scale, if the camera lets it. It returns the image at that exposure.
func (s *session) autoExpose(ctx context.Context, g grating, window image.Rectangle, share float64) (img *sensor.Patch, err error) {
	if err := s.show(ctx, g); err != nil {
		return nil, err
	}
	_, _, err = s.bench.AutoExpose(s.exposure, share, func(exposure time.Duration) (_ bench.Level, err error) {
		s.exposure = exposure
		if img, err = s.expose(ctx, window); err != nil {
			return bench.Level{}, err
		}
		peak, saturated := img.Peak(s.black)
		return bench.Level{Share: (peak - s.black) / (s.fullScale - s.black), Saturated: saturated}, nil
	})
	return img, err
}

// exposeFirstOrder is autoExpose for the carrier, with a phase added. Where no exposure keeps
// the first order from saturating it makes the grating shallower. It returns that grating.
func (s *session) exposeFirstOrder(ctx context.Context, added []float32, share float64) (grating, error) {
	const shallowest = 0.04 // which leaves 0.2 % of the light, in ten gray levels
	window := sensor.Around(s.places.At(s.carrier), 0.7*s.spotRadius(s.carrier))
	for g := (grating{frequency: s.carrier, depth: 1, added: added}); g.depth > shallowest; g.depth *= 0.7 {
		img, err := s.autoExpose(ctx, g, window, share)
		if err != nil {
			return g, err
		}
		if peak, saturated := img.Peak(s.black); !saturated && peak < 0.92*s.fullScale {
			return g, nil
		}
	}
	return grating{}, fmt.Errorf("%s is saturated; shorten its exposure, or put a filter in the beam", s.bench.CameraInfo().Name)
}

// background returns the mean of several images without the grating's first order.
func (s *session) background(ctx context.Context, g grating, window image.Rectangle, images int) (*sensor.Patch, error) {
	return s.look(ctx, grating{frequency: turned(g.frequency), depth: g.depth}, window, images)
}

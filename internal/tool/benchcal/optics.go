package benchcal

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/analysis/spot"
	"github.com/slmrun/slmrun/wrap"
)

// optics is what a session needs to show gratings and to take their images.
type optics struct {
	// layout has the LUT, the flatness map, the sign, the flips and the lens of the
	// settings, so frequencies and phases here mean what they mean in a run.
	layout    wrap.Config
	holograms map[bool]*wrap.Hologram // by grating.everywhere, made when first used
	frame     *wrap.Frame

	carrier r2.Vec   // cycles a pixel; zero if there is none yet
	places  spot.Map // zero if the camera is not found yet
	black   float64  // counts

	sensor    image.Rectangle // the part that the images hold, known from the first
	fullScale float64
	exposure  time.Duration
	number    int64 // of the next exposure
	// taken counts the exposures of the present part of the work, of about expected.
	taken, expected int64
}

// alignOptics follows the scene.
func (s *session) alignOptics() (err error) {
	if s.layout, err = s.scene.Geometry(0, 0); err != nil {
		return err
	}
	s.carrier = r2.Vec{}
	if k := s.layout.Carrier; k.PeriodPx != 0 {
		s.carrier = frequency(k.PeriodPx, k.AngleDeg)
	}
	s.layout.Carrier = wrap.Carrier{LensRadPerPx2: s.layout.Carrier.LensRadPerPx2}
	s.layout.Outside = wrap.OutsideFlat
	s.holograms, s.frame = map[bool]*wrap.Hologram{}, s.scene.NewFrames()[0]
	if c := s.bench.Settings.Camera; c.OriginPx != nil && c.AxesPx != nil && c.BlackLevel != nil {
		point := func(p [2]float64) r2.Vec { return r2.Vec{X: p[0], Y: p[1]} }
		s.places, s.black = spot.Map{Origin: point(*c.OriginPx), Along: point(c.AxesPx[0]), Down: point(c.AxesPx[1])}, *c.BlackLevel
	}
	return nil
}

func (s *session) knowsCamera() bool { return s.carrier != r2.Vec{} && s.places.Scale() > 0 }

// diameter is the aperture's, in pixels, and resolution the camera's pixels to λ/D.
func (o *optics) diameter() int       { return o.layout.Aperture.Dx() }
func (o *optics) resolution() float64 { return o.places.Scale() / float64(o.diameter()) }

func frequency(periodPx, angleDeg float64) r2.Vec {
	sin, cos := math.Sincos(angleDeg * math.Pi / 180)
	return r2.Vec{X: cos / periodPx, Y: sin / periodPx}
}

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

// wholeSensor is a window that holds any image.
var wholeSensor = image.Rect(0, 0, 1<<20, 1<<20)

// expose returns a window of the next image.
func (s *session) expose(ctx context.Context, window image.Rectangle) (*spot.Image, error) {
	s.exposure = s.within(cmp.Or(s.exposure, time.Millisecond))
	frame, err := s.bench.Expose(ctx, s.number, s.exposure)
	if err != nil {
		return nil, err
	}
	s.number++
	s.advance()
	var corner image.Point
	if r := s.bench.Settings.Camera.RegionPx; r != nil {
		corner = image.Pt(r[0], r[1])
	}
	s.sensor, s.fullScale = image.Rect(0, 0, frame.Width, frame.Height).Add(corner), math.Ldexp(1, frame.Bits)-1
	if !window.Overlaps(s.sensor) {
		return nil, fmt.Errorf("the first order falls outside the camera's %d×%d px; %s", frame.Width, frame.Height, measureAgain)
	}
	return spot.Crop(frame, corner, window), nil
}

const measureAgain = `if the camera or the carrier has moved, run "slmrun calibrate camera" again`

// look shows a grating, and returns the mean of several images of it.
func (s *session) look(ctx context.Context, g grating, window image.Rectangle, images int) (*spot.Image, error) {
	if err := s.show(ctx, g); err != nil {
		return nil, err
	}
	var mean *spot.Image
	for range images {
		img, err := s.expose(ctx, window)
		if err != nil {
			return nil, err
		}
		if mean == nil {
			mean = spot.NewImage(img.Rect)
		}
		mean.Add(1/float64(images), img)
	}
	return mean, nil
}

// within returns the nearest exposure, in whole microseconds, that the camera can take
// and a calibration can wait for.
func (s *session) within(exposure time.Duration) time.Duration {
	info := s.bench.CameraInfo()
	shortest := (max(info.MinExposure, 10*time.Microsecond) + time.Microsecond - 1).Truncate(time.Microsecond)
	longest := min(cmp.Or(info.MaxExposure, time.Second), time.Second).Truncate(time.Microsecond)
	return max(min(exposure.Round(time.Microsecond), longest), shortest)
}

// meter shows a grating, and sets the exposure that brings the peak in a window near a
// share of full scale, if the camera lets it. It returns the image at that exposure.
func (s *session) meter(ctx context.Context, g grating, window image.Rectangle, share float64) (*spot.Image, error) {
	img, err := s.look(ctx, g, window, 1)
	for try := 0; err == nil && try < 8 && s.bench.CameraInfo().Adjustable; try++ {
		peak, saturated := img.Peak(s.black)
		factor := min(share*(s.fullScale-s.black)/(peak-s.black), 30)
		if saturated {
			factor = 1.0 / 8
		}
		next := s.within(time.Duration(factor * float64(s.exposure)))
		if next == s.exposure || factor > 0.85 && factor < 1.4 {
			break
		}
		s.exposure = next
		img, err = s.expose(ctx, window)
	}
	return img, err
}

// meterFirstOrder is meter for the carrier, with a phase added. Where no exposure keeps
// the first order from saturating it makes the grating shallower. It returns that grating.
func (s *session) meterFirstOrder(ctx context.Context, added []float32, share float64) (grating, error) {
	const shallowest = 0.04 // which leaves 0.2 % of the light, in ten gray levels
	window := spot.Around(s.places.At(s.carrier), 0.7*s.spotRadius(s.carrier))
	for g := (grating{frequency: s.carrier, depth: 1, added: added}); g.depth > shallowest; g.depth *= 0.7 {
		img, err := s.meter(ctx, g, window, share)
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
func (s *session) background(ctx context.Context, g grating, window image.Rectangle, images int) (*spot.Image, error) {
	return s.look(ctx, grating{frequency: turned(g.frequency), depth: g.depth}, window, images)
}

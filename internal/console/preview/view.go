package preview

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"slices"

	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/wrap"
)

// A View is the pictures of one plane in one frame, and their scales.
type View struct {
	Frame    int64         `json:"frame"`
	Phase    PhaseScale    `json:"phase"`
	FarField FarFieldScale `json:"far_field"`
	// Camera is nil until a camera has given an image.
	Camera *Measured `json:"camera"`
	// Images are PNG files: "hologram", "detail" (the pixels at the aperture's
	// centre), "phase", "far_field" unless FarField has an Error, and "camera".
	Images map[string][]byte `json:"-"`
}

// A painter keeps its large buffers from one view to the next.
type painter struct {
	controller    *run.Controller
	frames        []*wrap.Frame
	phase         []float32
	limits        map[int]float64 // of each plane's phase scale
	camera        camera
	encoding      encoderBuffer
	measuredReach float64 // of the last picture of the camera's image, in its pixels
}

func (p *painter) paint(ctx context.Context, plane int) (*View, error) {
	if p.frames == nil {
		d := slices.Max(p.controller.Diameters())
		p.frames, p.phase, p.limits = p.controller.NewFrames(), make([]float32, d*d), map[int]float64{}
	}
	frame, err := p.controller.Frames(p.frames)
	if err != nil {
		return nil, err
	}
	layout, err := p.controller.Layout(ctx, frame)
	if err != nil {
		return nil, err
	}
	if err := p.controller.Phase(p.phase, plane, frame); err != nil {
		return nil, err
	}
	gray, aperture := p.frames[layout.Planes[plane-1].Panel], layout.Planes[plane-1].Hologram.Aperture
	view := &View{Frame: frame, Images: map[string][]byte{}}
	pictures := map[string]image.Image{"hologram": shrink(gray), "detail": detail(gray, aperture)}
	pictures["phase"], view.Phase = paintPhase(p.phase, aperture.Dx(), p.limits[plane])
	p.limits[plane] = view.Phase.Limit
	if exposure, err := p.camera.expose(virtual.ConfigOf(layout), p.frames); err != nil {
		view.FarField.Error = "no far field can be predicted: " + err.Error()
	} else {
		pictures["far_field"], view.FarField = p.camera.paint(exposure)
	}

	if latest := p.controller.CameraImage(); latest.Image != nil {
		pictures["camera"], view.Camera = p.paintMeasured(latest)
	}

	// Compressing would take longer than all the rest.
	encoder := png.Encoder{CompressionLevel: png.NoCompression, BufferPool: &p.encoding}
	for name, picture := range pictures {
		var file bytes.Buffer
		size := picture.Bounds().Size()
		file.Grow((size.X+2)*size.Y + 2048)
		if err := encoder.Encode(&file, picture); err != nil {
			return nil, err
		}
		view.Images[name] = file.Bytes()
	}
	return view, nil
}

// An encoderBuffer is a pool of one, which saves a megabyte for each picture.
type encoderBuffer struct{ kept *png.EncoderBuffer }

func (e *encoderBuffer) Get() *png.EncoderBuffer  { return e.kept }
func (e *encoderBuffer) Put(b *png.EncoderBuffer) { e.kept = b }

// legend samples a palette as CSS colours, for a colour bar.
func legend(colours color.Palette) []string {
	const steps = 16
	stops := make([]string, steps+1)
	for i := range stops {
		r, g, b, _ := colours[i*(len(colours)-1)/steps].RGBA()
		stops[i] = fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)
	}
	return stops
}

// rescale returns the end of a scale, a power of two, that holds need. It keeps
// the previous one while that will do, so that the picture does not flicker.
func rescale(previous, need, least float64) float64 {
	if need <= previous && need > previous/3 {
		return previous
	}
	for least < need {
		least *= 2
	}
	return least
}

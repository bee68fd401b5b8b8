package run

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"image"
	"image/png"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/trigger"
)

const (
	// VirtualPort is the trigger.port of the virtual bench's camera.
	VirtualPort = "virtual"

	cameraFolder = "camera"
	// sensorSide, in pixels, is at most how much of the far field is kept.
	sensorSide = 512
)

// benchPlanes only reads the scene, so the producer may be at work on it.
func benchPlanes(sc *scene.Scene, frame int64) (planes []virtual.Plane, err error) {
	for i, plane := range sc.Planes {
		hologram, err := sc.Geometry(i, frame)
		if err != nil {
			return nil, err
		}
		planes = append(planes, virtual.Plane{Panel: plane.Panel, Hologram: hologram})
	}
	return planes, nil
}

func benchConfig(sc *scene.Scene, frame int64, planes []virtual.Plane) (virtual.Config, error) {
	route, err := sc.Route(frame)
	if err != nil {
		return virtual.Config{}, err
	}
	settings := sc.SettingsAt(frame, 0)
	return virtual.Config{Planes: planes, Path: route.Optics(sc.Planes[0].Pixels), Flaws: settings.Virtual, Settle: settings.Trigger.Settle}, nil
}

// newBench returns a virtual bench that is aligned to a frame of the scene.
func newBench(sc *scene.Scene, frame int64) (*virtual.Bench, error) {
	planes, err := benchPlanes(sc, frame)
	if err != nil {
		return nil, err
	}
	config, err := benchConfig(sc, frame, planes)
	if err != nil {
		return nil, err
	}
	return virtual.New(config)
}

// A sweptBench follows a sweep of the path, which moves the planes at each point.
type sweptBench struct {
	point int
	bench *virtual.Bench
}

// at returns nil where the panels' own bench serves. It runs on the producer.
func (b *sweptBench) at(s *Session, frame int64) (_ *virtual.Bench, err error) {
	if s.Panels.Mode != Virtual || !strings.HasPrefix(s.settings.Acquisition.SweepKey, "path.") {
		return nil, nil
	}
	if point := s.scene.Schedule.Slot(frame).Point; b.bench == nil || point != b.point {
		b.point = point
		b.bench, err = newBench(s.scene, frame)
	}
	return b.bench, err
}

// A virtualCamera saves the far field at each trigger, named by its frame.
type virtualCamera struct {
	panels   *Panels
	dir      string
	exposure time.Duration
}

func (*virtualCamera) Await(context.Context) error { return nil }

func (c *virtualCamera) Fire(ctx context.Context, frame int64) (shot trigger.Shot, err error) {
	shot.Triggered = clock.Time()
	if err = c.save(frame); err == nil {
		err = clock.System{}.SleepUntil(ctx, shot.Triggered.Add(c.exposure).UnixNano())
	}
	shot.Done = clock.Time()
	return shot, err
}

func (c *virtualCamera) save(frame int64) error {
	field, err := c.panels.Bench.Expose()
	if err != nil {
		return err
	}
	var file bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&file, sensorImage(field)); err != nil {
		return err
	}
	// An image that is there already belongs to an unconfirmed trigger of this frame.
	return safefile.Replace(filepath.Join(c.dir, fmt.Sprintf("%06d.png", frame)), file.Bytes())
}

// sensorImage takes the middle of the far field at 16 bits. Full scale is the
// peak of a flat wave that fills the aperture, so that frames can be compared.
func sensorImage(e *virtual.Exposure) *image.Gray16 {
	side := min(e.Size, sensorSide)
	img, margin := image.NewGray16(image.Rect(0, 0, side, side)), e.Size/2-side/2
	for y := range side {
		for x, intensity := range e.Pix[(margin+y)*e.Size+margin:][:side] {
			counts := math.Round(math.MaxUint16 * float64(min(max(intensity, 0), 1)))
			binary.BigEndian.PutUint16(img.Pix[img.PixOffset(x, y):], uint16(counts))
		}
	}
	return img
}

// SavePicture writes the hologram beside the camera's view, under a name that is
// not yet taken in dir, and returns its path. It needs the virtual bench.
func (p *Panels) SavePicture(dir, caption string) (path string, err error) {
	var file bytes.Buffer
	if err := p.Bench.WritePNG(&file, caption); err != nil {
		return "", err
	}
	path = unusedName(filepath.Join(dir, "virtual-bench"), ".png")
	return path, safefile.WriteFile(path, file.Bytes())
}

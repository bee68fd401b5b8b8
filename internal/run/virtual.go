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
	"time"

	"github.com/slmrun/slmrun/internal/clock"
	"github.com/slmrun/slmrun/internal/safefile"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/virtual"
	"github.com/slmrun/slmrun/trigger"
)

const (
	// VirtualPort is the trigger.port of the virtual bench's camera.
	VirtualPort = "virtual"

	cameraFolder = "camera"
	// sensorSide, in pixels, is at most how much of the far field is kept.
	sensorSide = 512
)

// benchConfig describes a virtual bench that is aligned to a frame of the scene.
func benchConfig(sc *scene.Scene, frame int64) (virtual.Config, error) {
	settings := sc.SettingsAt(frame, 0)
	route, err := sc.Route(frame)
	if err != nil {
		return virtual.Config{}, err
	}
	config := virtual.Config{Path: route.Optics(sc.Planes[0].Pixels), Flaws: settings.Virtual, Settle: settings.Trigger.Settle}
	for i, plane := range sc.Planes {
		hologram, err := sc.HologramConfig(i, frame)
		if err != nil {
			return config, err
		}
		config.Planes = append(config.Planes, virtual.Plane{Panel: plane.Panel, Hologram: hologram})
	}
	return config, nil
}

// A virtualCamera saves the far field at each trigger, named by its frame.
type virtualCamera struct {
	bench    *virtual.Bench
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
	field, err := c.bench.Expose()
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

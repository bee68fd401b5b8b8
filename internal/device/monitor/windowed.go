package monitor

import (
	"errors"
	"image"
	"slices"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sys/keys"
)

// windowed is what monitors and previews share: a window for each SLM.
type windowed struct {
	panels  []scene.Panel
	windows []*display.Window
}

func (w *windowed) open(sc *scene.Scene, openOne func(i int) (*display.Window, error)) error {
	w.panels = sc.Panels
	for i := range w.panels {
		window, err := openOne(i)
		if err != nil {
			return err
		}
		w.windows = append(w.windows, window)
	}
	return nil
}

// Windows returns those that are open, one for each SLM.
func (w *windowed) Windows() []*display.Window { return w.windows }

// packed returns room in the picture for the video of panel i.
func packed(picture *device.Picture, i, bytesPerPixel int) []byte {
	if picture.Packed == nil {
		picture.Packed = make([][]byte, len(picture.Gray))
	}
	size := bytesPerPixel * picture.Gray[i].Width * picture.Gray[i].Height
	picture.Packed[i] = slices.Grow(picture.Packed[i][:0], size)[:size]
	return picture.Packed[i]
}

func (w *windowed) show(picture *device.Picture, formatOf func(scene.Panel) display.Format) (int64, error) {
	for i, window := range w.windows {
		frame, panel := picture.Gray[i], w.panels[i]
		video := display.Image{
			Pix: frame.Pix, Width: frame.Width, Height: frame.Height,
			Format: formatOf(panel), Offset: image.Pt(panel.Offset[0], panel.Offset[1]),
		}
		if frame.Bits != 8 {
			video.Pix = picture.Packed[i]
		}
		if err := window.Load(video); err != nil {
			return 0, err
		}
	}
	swapped, err := display.Swap(w.windows...)
	return swapped.UnixNano(), err
}

var keyNames = map[display.Key]keys.Key{
	display.KeyEscape: keys.Escape, display.KeyLeft: keys.Left, display.KeyRight: keys.Right, display.KeyUp: keys.Up, display.KeyDown: keys.Down,
}

// Poll implements device.Panel.
func (w *windowed) Poll() (pressed []keys.Key, err error) {
	events, err := display.Poll()
	for _, event := range events {
		key, known := keyNames[event&^display.KeyShift]
		if event&display.KeyShift != 0 {
			key |= keys.Shift
		}
		if known {
			pressed = append(pressed, key)
		}
	}
	return pressed, err
}

// Close implements device.Panel.
func (w *windowed) Close() (err error) {
	for _, window := range w.windows {
		err = errors.Join(err, window.Close())
	}
	w.windows = nil
	return err
}

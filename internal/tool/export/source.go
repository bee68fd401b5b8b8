package export

import (
	"encoding/binary"

	"github.com/slmrun/slmrun/internal/file/fits"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/wrap"
)

// source gives frames as little-endian bytes, row by row.
type source struct {
	scene               *scene.Scene
	element             fits.Element
	width, height, bits int
	bytes               int // of a frame
	// frame returns a buffer that the next call fills afresh.
	frame func(number int64) ([]byte, error)
	gray  []*wrap.Frame // of every panel, which frame fills too; nil for phase
}

func newSource(sc *scene.Scene, data Data, plane int) (*source, error) {
	if data == Phase {
		d := sc.Planes[plane].Pixels
		phase, buffer := make([]float32, d*d), make([]byte, 4*d*d)
		return &source{sc, fits.Float32, d, d, 32, len(buffer), func(number int64) ([]byte, error) {
			if err := sc.Phase(phase, plane, number); err != nil {
				return nil, err
			}
			return binary.Append(buffer[:0], binary.LittleEndian, phase)
		}, nil}, nil
	}

	index := sc.Planes[plane].Panel
	panel, frames := sc.Panels[index], sc.NewFrames()
	gray := frames[index]
	s := &source{scene: sc, element: fits.Uint8, width: panel.Width, height: panel.Height, bits: panel.Bits, bytes: len(gray.Pix), gray: frames}
	pack := func(dst []byte) { copy(dst, gray.Pix) }
	if data == RGB {
		encoding, err := panel.Video()
		if err != nil {
			return nil, err
		}
		s.bits, s.bytes, pack = 8, 3*s.width*s.height, func(dst []byte) { encoding.Pack(dst, gray) }
	} else if panel.Bits > 8 {
		s.element = fits.Uint16
	}
	buffer := make([]byte, s.bytes)
	s.frame = func(number int64) ([]byte, error) {
		err := sc.Render(frames, number)
		pack(buffer)
		return buffer, err
	}
	return s, nil
}

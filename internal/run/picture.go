package run

import (
	"bytes"
	"image"
	"slices"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/wrap"
)

// A picture is one frame on all panels: its gray levels, and what is sent down
// the cables. At 8 bits the two share their memory.
type picture struct {
	frames []*wrap.Frame
	video  []display.Image
	bench  *virtual.Bench // takes over from the panels' own, if it is not nil
}

func (p *picture) equal(other *picture) bool {
	return p.bench == other.bench && slices.EqualFunc(p.frames, other.frames, func(a, b *wrap.Frame) bool { return bytes.Equal(a.Pix, b.Pix) })
}

var channels = map[wrap.Encoding]display.Format{
	wrap.Gray: display.Gray, wrap.Red: display.Red, wrap.Green: display.Green, wrap.Blue: display.Blue,
}

// pack makes the picture's video. Any goroutine may call it, so that the
// presenter need not.
func (p *Panels) pack(pic *picture) {
	if p.Mode != Monitor && p.Mode != Window {
		return
	}
	if pic.video == nil {
		pic.video = make([]display.Image, len(pic.frames))
	}
	for i, frame := range pic.frames {
		video, encoding := &pic.video[i], wrap.Encoding(p.panels[i].Encoding)
		video.Width, video.Height = frame.Width, frame.Height
		video.Offset = image.Pt(p.panels[i].Offset[0], p.panels[i].Offset[1])
		pixels := frame.Width * frame.Height
		switch {
		case frame.Bits == 8 && p.Mode == Window:
			video.Pix = frame.Pix
		case frame.Bits == 8:
			video.Pix, video.Format = frame.Pix, channels[encoding]
		case p.Mode == Window: // an eye is better served by gray than by packed colours
			video.Pix = slices.Grow(video.Pix[:0], pixels)[:pixels]
			for k := range video.Pix {
				video.Pix[k] = byte(uint32(frame.At(k, 0)) << 8 >> frame.Bits)
			}
		default:
			video.Pix, video.Format = slices.Grow(video.Pix[:0], 3*pixels)[:3*pixels], display.RGB
			encoding.Pack(video.Pix, frame)
		}
	}
}

// pictureBytes is the most memory that a picture takes.
func (p *Panels) pictureBytes() (total int) {
	for _, panel := range p.panels {
		perPixel := 1
		if panel.Bits != 8 {
			perPixel = 2 + 3
		}
		total += perPixel * panel.Width * panel.Height
	}
	return total
}

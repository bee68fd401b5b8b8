package bridge

import (
	"testing"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/wrap"
)

// BenchmarkShow sends 1920×1152 frames to a Python panel that does nothing.
func BenchmarkShow(b *testing.B) {
	address, _ := rig.StartBridge(b, `
class slm:
    shape, bitdepth = (1152, 1920), 8
    def set_phase(gray): pass
`)
	panel, err := Find(load(b, address), nil)
	check(b, err, "")
	defer panel.Close()
	picture := &device.Picture{Gray: []*wrap.Frame{wrap.NewFrame(1920, 1152, 8)}}
	b.SetBytes(int64(len(picture.Gray[0].Pix)))
	b.ReportAllocs()
	for b.Loop() {
		picture.Frame++
		_, err := panel.Show(picture)
		check(b, err, "")
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "frames/s")
}

package run

import (
	"hash/crc32"
	"math/rand/v2"
	"testing"

	"github.com/slmrun/slmrun/wrap"
)

func TestChecksumIsThatOfAllPanelsEndToEnd(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for _, frames := range [][]*wrap.Frame{
		{wrap.NewFrame(1, 1, 8)},
		{wrap.NewFrame(pieceBytes, 2, 8)},
		{wrap.NewFrame(1021, 769, 10), wrap.NewFrame(17, 19, 8), wrap.NewFrame(pieceBytes+1, 1, 8)},
	} {
		whole := crc32.NewIEEE()
		for _, frame := range frames {
			_, _ = random.Read(frame.Pix)
			_, _ = whole.Write(frame.Pix)
		}
		if got := newChecksummer(frames).sum(frames); got != whole.Sum32() {
			t.Errorf("%d frames: %08x, want %08x", len(frames), got, whole.Sum32())
		}
	}
}

func BenchmarkChecksum(b *testing.B) {
	frames := []*wrap.Frame{wrap.NewFrame(1024, 1024, 8)}
	_, _ = rand.NewChaCha8([32]byte{}).Read(frames[0].Pix)
	sums := newChecksummer(frames)
	b.SetBytes(1 << 20)
	for b.Loop() {
		sums.sum(frames)
	}
}

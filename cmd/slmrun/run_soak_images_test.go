//go:build linux

package main

import (
	"encoding/binary"
	"fmt"
	"image"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/trigger/triggertest"
)

// soakDevices are a panel and a camera whose trigger line is a file, which gains
// the frame's number at each pulse. An image holds that number, and the checksum
// of what the panel showed, over and over.
const soakDevices = `
import zlib, numpy
line = open(%q, "rb", buffering=0)

class slm:
    shape, bitdepth = (32, 40), 8
    def set_phase(gray):
        slm.crc = zlib.crc32(gray)

class camera:
    shape, bitdepth = (24, 32), 16
    def set_exposure(seconds): pass
    def flush():
        return len(line.read()) // 4
    def get_image():
        number = line.read(4)
        if not number:
            raise TimeoutError("no trigger")
        return numpy.resize(numpy.frombuffer(number + slm.crc.to_bytes(4, "big"), ">u2"), camera.shape)
`

// TestSoakWithImages runs a panel and a wired camera through the Python bridge. It
// meets one fault after another in its first half, and watches the memory of both
// programs through the second. SLMRUN_SOAK=1 gives the full length.
func TestSoakWithImages(t *testing.T) {
	t.Parallel()
	frames, faults := int64(300), int64(5)
	if os.Getenv("SLMRUN_SOAK") != "" {
		frames, faults = 20_000, 100
	}
	l, random := newLab(t), rand.New(rand.NewPCG(14, 0))
	line, err := os.Create(filepath.Join(l.dir, "line"))
	l.must(err)
	defer line.Close()
	devices := fmt.Sprintf(soakDevices, line.Name())
	address, bridge := rig.StartBridge(t, devices)

	// At the frame stopAt, the trigger waits to be told how many pulses reach the camera.
	var stopAt atomic.Int64
	reached, pulses := make(chan struct{}), make(chan int)
	box := l.plugIn(triggertest.Config{OnTrigger: func(frame int64) triggertest.Reply {
		count := 1
		if target := stopAt.Load(); frame >= target && stopAt.CompareAndSwap(target, frames) {
			reached <- struct{}{}
			count = <-pulses
		}
		for range count {
			_, _ = line.Write(binary.BigEndian.AppendUint32(nil, uint32(frame)))
		}
		return triggertest.Done
	}}, `run.display = "bridge"`+"\n"+`camera = { kind = "bridge", exposure = "1 ms", timeout = 60 }`+"\nbridge.timeout = 60\nslm = { width = 40, height = 32 }")
	command := fmt.Sprintf("slmrun --profile kolmogorov_r0_5cm --set flow.mode=independent --frames %d --out night", frames)
	runTo := func(frame int64) *process {
		stopAt.Store(frame)
		p := l.start(command, "--set", "bridge.address="+address)
		command = "slmrun --resume night"
		l.awaitSignal(reached, p)
		return p
	}
	goOnBriefly := func() {
		pulses <- 1
		time.Sleep(time.Duration(random.Int64N(int64(4 * time.Millisecond))))
	}

	for fault := range faults {
		switch p := runTo((fault + 1) * frames / 2 / faults); fault % 5 {
		case 0: // slmrun is killed in an exposure, whose image is then left in the camera
			l.must(p.Process.Kill())
			p.ends(-1)
			pulses <- 1
		case 1: // or at any point of the cycle
			goOnBriefly()
			l.must(p.Process.Kill())
			p.ends(-1)
		case 2:
			pulses <- 0
			p.ends(1, "missing image", "--resume")
		case 3:
			pulses <- 2
			p.ends(1, "extra image", "--resume")
		case 4:
			goOnBriefly()
			l.must(bridge.Kill())
			p.ends(1, "closed the connection", "--resume")
			address, bridge = rig.StartBridge(t, devices)
		}
	}

	p := runTo(frames * 3 / 4)
	early := [2]float64{l.peakMiB(p.Process), l.peakMiB(bridge)}
	stopAt.Store(frames - 1)
	pulses <- 1
	l.awaitSignal(reached, p)
	late := [2]float64{l.peakMiB(p.Process), l.peakMiB(bridge)}
	pulses <- 1
	p.ends(0)

	unconfirmed := l.audit("night", frames, box)
	l.auditImages("night", frames)
	t.Logf("%d images, %d faults, %d triggers, %d unconfirmed rows; peak MiB of slmrun and the bridge %.1f at three quarters and %.1f at the end\n%s",
		frames, faults, len(box.Triggers()), len(unconfirmed), early, late, p.text())
	if faults > 50 && (late[0] > early[0]+2 || late[1] > early[1]+2) {
		t.Errorf("memory grew from %.1f to %.1f MiB", early, late)
	}
}

// auditImages checks that each confirmed row has an image of its own number and its own pattern, and that there is no other.
func (l *lab) auditImages(folder string, frames int64) {
	dir := filepath.Join(l.dir, folder)
	_, err := record.ReadFile(filepath.Join(dir, record.LogName), func(row record.Row) {
		if row.Status == record.Unconfirmed {
			return
		}
		file, err := os.Open(record.ImagePath(dir, row.Frame))
		l.must(err)
		defer file.Close()
		decoded, err := png.Decode(file)
		l.must(err)
		for pixels := decoded.(*image.Gray16).Pix; len(pixels) > 0; pixels = pixels[8:] {
			if frame, crc := binary.BigEndian.Uint32(pixels), binary.BigEndian.Uint32(pixels[4:]); int64(frame) != row.Frame || crc != row.CRC {
				l.Fatalf("the row %+v has the image of frame %d, with the pattern %08x", row, frame, crc)
			}
		}
	})
	l.must(err)
	if images, _ := filepath.Glob(filepath.Join(dir, record.ImageFolder, "*.png")); int64(len(images)) != frames {
		l.Fatalf("%d images for %d frames", len(images), frames)
	}
}
